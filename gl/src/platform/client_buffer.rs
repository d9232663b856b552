//! Copies the default framebuffer to the memory of OSMesa's caller.

use kiln::{Image, Rect, Rows};

use crate::prelude::*;

/// How the caller stores a pixel.
#[derive(Clone, Copy, PartialEq)]
pub struct PixelLayout {
    /// Which of red, green, blue and alpha come in turn.
    pub channels: &'static [usize],
    pub kind: GLenum,
}

impl PixelLayout {
    const RGBA8: Self = Self { channels: &[0, 1, 2, 3], kind: gl::UNSIGNED_BYTE };

    fn bytes(self) -> usize {
        match self.kind {
            gl::UNSIGNED_SHORT_5_6_5 => 2,
            gl::UNSIGNED_SHORT => 2 * self.channels.len(),
            gl::FLOAT => 4 * self.channels.len(),
            _ => self.channels.len(),
        }
    }

    fn convert(self, rgba: &[[u8; 4]], row: &mut [u8]) {
        fn store<const N: usize>(row: &mut [u8], values: impl Iterator<Item = [u8; N]>) {
            row.as_chunks_mut().0.iter_mut().zip(values).for_each(|(slot, value)| *slot = value);
        }
        let channels = rgba.iter().flat_map(|pixel| self.channels.iter().map(|&channel| pixel[channel]));
        let narrow = |channel: u8, largest: u16| (u16::from(channel) * largest + 127) / 255;
        match (self.kind, self.channels) {
            (gl::UNSIGNED_SHORT_5_6_5, _) => {
                store(
                    row,
                    rgba.iter().map(|&[r, g, b, _]| {
                        (narrow(r, 31) << 11 | narrow(g, 63) << 5 | narrow(b, 31)).to_ne_bytes()
                    }),
                );
            }
            (gl::UNSIGNED_SHORT, _) => store(row, channels.map(|channel| [channel; 2])),
            (gl::FLOAT, _) => store(row, channels.map(|channel| (f32::from(channel) / 255.0).to_ne_bytes())),
            (_, [2, 1, 0, 3]) => store(row, rgba.iter().map(|&[r, g, b, a]| [b, g, r, a])),
            (_, [0, 1, 2]) => store(row, rgba.iter().map(|&[r, g, b, _]| [r, g, b])),
            _ => store(row, channels.map(|channel| [channel])),
        }
    }
}

/// The copy of the depth buffer that `OSMesaGetDepthBuffer` hands out.
pub struct DepthCopy {
    pub bits: u8,
    /// Words, so that it is aligned for either size of value.
    pub words: Vec<u32>,
}

pub struct ClientBuffer {
    pub address: usize,
    pub layout: PixelLayout,
    pub size: [u32; 2],
    /// The pixels from one row to the next, or 0 for the width.
    pub row_length: u32,
    pub top_first: bool,
    pub depth: Option<DepthCopy>,
}

impl ClientBuffer {
    fn store_color(&self, image: &Image) -> Result {
        let [width, height] = self.size.map(|side| side as usize);
        let (row_len, stride) =
            (width * self.layout.bytes(), width.max(self.row_length as usize) * self.layout.bytes());
        let address = std::ptr::with_exposed_provenance_mut(self.address);
        // SAFETY: OSMesa's caller promises a buffer of this size for as long as the context draws to it.
        let pixels: &mut [u8] = unsafe { crate::abi::slice_mut(address, (height - 1) * stride + row_len) };
        if self.layout == PixelLayout::RGBA8 {
            return Ok(image.read(
                image.rect(),
                pixels,
                Rows { stride: Some(stride), top_first: self.top_first },
            )?);
        }
        // Two rows at a time, since that is how a framebuffer stores them.
        let mut rgba = vec![[0; 4]; 2 * width];
        for y in (0..height).step_by(2) {
            let rows = 2.min(height - y);
            image.read(
                Rect { y: y as i32, ..Rect::sized(width as u32, rows as u32) },
                rgba.as_flattened_mut(),
                Rows::BOTTOM_UP,
            )?;
            for (y, source) in (y..y + rows).zip(rgba.chunks(width)) {
                let row = if self.top_first { height - 1 - y } else { y };
                self.layout.convert(source, &mut pixels[row * stride..][..row_len]);
            }
        }
        Ok(())
    }

    fn store_depth(&mut self, image: &Image) -> Result {
        let Some(DepthCopy { bits, words }) = &mut self.depth else { return Ok(()) };
        let rows = Rows { stride: None, top_first: self.top_first };
        image.read(image.rect(), bytemuck::cast_slice_mut(words), rows)?;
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

impl Context {
    /// Brings the caller's memory up to date, if the context has any.
    pub fn present(&mut self) -> Result {
        let Some(mut buffer) = self.client_buffer.take() else { return Ok(()) };
        let outcome = self.present_to(&mut buffer);
        self.client_buffer = Some(buffer);
        outcome
    }

    fn present_to(&mut self, buffer: &mut ClientBuffer) -> Result {
        if let Some(image) = self.changed_window_color()? {
            buffer.store_color(image)?;
        }
        if buffer.depth.is_some()
            && let Some(image) = self.window_depth()?
        {
            buffer.store_depth(image)?;
        }
        Ok(())
    }
}
