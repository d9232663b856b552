//! The presenter that copies pictures to the memory of OSMesa's caller.

use std::sync::{Arc, Mutex};

use kiln::{Component, Conversion, Format, Image, Rect, Rows};

use crate::objects::drawable::Presenter;
use crate::objects::registry::lock;
use crate::prelude::*;

/// How the caller stores a pixel.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct PixelLayout {
    /// Which of red, green, blue and alpha come in turn.
    pub channels: &'static [usize],
    pub kind: GLenum,
}

impl PixelLayout {
    fn bytes(self) -> usize {
        if self.kind == gl::UNSIGNED_SHORT_5_6_5 { 2 } else { self.format(self.channels.len()).bytes() }
    }

    /// The first channels in their usual order, as numbers of this kind.
    fn format(self, channels: usize) -> Format {
        let (component, conversion) = match self.kind {
            gl::UNSIGNED_SHORT => (Component::U16, Conversion::Normalized),
            gl::FLOAT => (Component::F32, Conversion::Float),
            _ => (Component::U8, Conversion::Normalized),
        };
        Format::new(component, channels, conversion).expect("there are three or four channels")
    }

    /// The format, if images can convert to it by themselves.
    fn plain(self) -> Option<Format> {
        match (self.kind, self.channels) {
            (gl::UNSIGNED_SHORT_5_6_5, _) => None,
            (gl::UNSIGNED_BYTE, [2, 1, 0, 3]) => Some(Format::RGBA8.bgra()),
            (_, [0, 1, 2] | [0, 1, 2, 3]) => Some(self.format(self.channels.len())),
            _ => None,
        }
    }

    /// Stores pixels that have all four channels.
    fn convert(self, rgba: &[u8], row: &mut [u8]) {
        let len = self.format(4).bytes() / 4;
        let narrow = |channel: u8, largest: u16| (u16::from(channel) * largest + 127) / 255;
        for (to, from) in row.chunks_exact_mut(self.bytes()).zip(rgba.chunks_exact(4 * len)) {
            if self.kind == gl::UNSIGNED_SHORT_5_6_5 {
                let packed = narrow(from[0], 31) << 11 | narrow(from[1], 63) << 5 | narrow(from[2], 31);
                to.copy_from_slice(&packed.to_ne_bytes());
            } else {
                for (to, channel) in to.chunks_exact_mut(len).zip(self.channels) {
                    to.copy_from_slice(&from[channel * len..][..len]);
                }
            }
        }
    }
}

/// The copy of the depth buffer that `OSMesaGetDepthBuffer` hands out. Its bottom row is always first.
pub struct DepthCopy {
    pub bits: u8,
    /// Words, so that it is aligned for either size of value.
    pub words: Vec<u32>,
}

#[derive(Default)]
pub struct ClientBuffer {
    /// 0 before the first buffer, and after the context's end.
    pub address: usize,
    pub layout: PixelLayout,
    pub size: [u32; 2],
    /// The pixels from one row to the next, or 0 for the width.
    pub row_length: u32,
    pub top_first: bool,
    pub depth: Option<DepthCopy>,
}

impl ClientBuffer {
    /// Whether the caller's memory is meant for pictures of this size.
    fn takes(&self, image: &Image) -> bool {
        self.address != 0 && [image.width(), image.height()] == self.size
    }

    fn store_colors(&self, image: &Image) -> Result {
        let [width, height] = self.size.map(|side| side as usize);
        let (row_len, stride) =
            (width * self.layout.bytes(), width.max(self.row_length as usize) * self.layout.bytes());
        let address = std::ptr::with_exposed_provenance_mut(self.address);
        // SAFETY: OSMesa's caller promises a buffer of this size for as long as the context draws to it.
        let pixels: &mut [u8] =
            unsafe { crate::arguments::pointers::slice_mut(address, (height - 1) * stride + row_len) };
        if let Some(format) = self.layout.plain() {
            let rows = Rows { stride: Some(stride), top_first: self.top_first };
            return Ok(image.read_as(format, image.rect(), pixels, rows)?);
        }
        // Two rows at a time, since that is how a framebuffer stores them.
        let format = self.layout.format(4);
        let mut rgba = vec![0; 2 * width * format.bytes()];
        for y in (0..height).step_by(2) {
            let rows = 2.min(height - y);
            let rect = Rect { y: y as i32, ..Rect::sized(width as u32, rows as u32) };
            image.read_as(format, rect, &mut rgba, Rows::BOTTOM_UP)?;
            for (y, source) in (y..y + rows).zip(rgba.chunks(width * format.bytes())) {
                let row = if self.top_first { height - 1 - y } else { y };
                self.layout.convert(source, &mut pixels[row * stride..][..row_len]);
            }
        }
        Ok(())
    }

    fn store_depths(&mut self, image: &Image) -> Result {
        let Some(DepthCopy { bits, words }) = &mut self.depth else { return Ok(()) };
        image.read(image.rect(), bytemuck::cast_slice_mut(words), Rows::BOTTOM_UP)?;
        let largest = f64::from(u32::MAX >> (32 - *bits));
        for position in 0..words.len() {
            let depth = (f64::from(f32::from_bits(words[position])) * largest).round() as u32;
            match bits {
                16 => bytemuck::cast_slice_mut(words)[position] = depth as u16,
                _ => words[position] = depth,
            }
        }
        Ok(())
    }
}

/// The context keeps the buffer too, since any thread may ask about it.
impl Presenter for Arc<Mutex<ClientBuffer>> {
    fn show(&mut self, colors: &Image) -> Result {
        let buffer = lock(self);
        if buffer.takes(colors) { buffer.store_colors(colors) } else { Ok(()) }
    }

    fn show_depths(&mut self, depths: &Image) -> Result {
        let mut buffer = lock(self);
        if buffer.takes(depths) { buffer.store_depths(depths) } else { Ok(()) }
    }
}
