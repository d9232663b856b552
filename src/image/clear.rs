//! Fills rectangles with one pixel.

use kiln_host::DefaultFloats;
use kiln_jit::{RowSource, copy_rows};
use kiln_pipeline::{Band, Extent, Layout};
use smallvec::SmallVec;

use super::codec::{self, Rgba};
use crate::{Error, Image, Rect, Result};

/// So much would leave the caches before it is drawn to, and is stored past them.
const STREAMED_BYTES: usize = 16 << 20;

impl Image {
    /// Sets the chosen `channels` of every sample in `rect` to `value`, and readies the image to be drawn
    /// to. It costs in proportion to what was drawn since the last clear to this value.
    pub fn clear(&mut self, rect: Rect, value: Rgba, channels: [bool; 4]) -> Result<()> {
        let _floats = DefaultFloats::enter();
        let format = self.format();
        let mut pixel = [0; 16];
        codec::encode(format, &[value], &mut pixel);
        let written = |byte: usize| channels.get(byte / format.component().bytes()) == Some(&true);
        let mask: [u8; 16] = std::array::from_fn(|byte| if written(byte) { 0xff } else { 0 });
        self.arrange(Layout::Quads)?;
        self.fill(rect, &pixel, &mask)
    }

    /// Sets the bits in `mask` of each pixel in `rect` to those of `pixel`. Both are one pixel's bytes.
    /// What lies outside the image is ignored.
    pub fn fill(&mut self, rect: Rect, pixel: &[u8], mask: &[u8]) -> Result<()> {
        let size = self.format().bytes();
        let (Some(pixel), Some(mask)) = (pixel.get(..size), mask.get(..size)) else {
            return Err(Error::ShortSlice { needed: size, len: pixel.len().min(mask.len()) });
        };
        let rect = rect.intersection(self.rect());
        let [quads, edges @ ..] = split_at_quads(rect, self.rect());
        let extent = self.extent;
        // Cells remember only pixels that repeat within four bytes.
        let is_wide = size > 4 && pixel.iter().any(|byte| *byte != pixel[0]);
        let by_quads = is_wide && extent.layout == Layout::Quads && mask.iter().all(|byte| *byte == 0xff);
        let bytes = if self.pixels.is_idle() { self.surface().bytes_to_clear(rect, pixel) } else { 0 };
        let [pixel, mask] = [pixel, mask].map(SmallVec::<[u8; 16]>::from_slice);
        self.change(bytes, move |surface, threads| {
            let bytes = surface.bytes_to_clear(rect, &pixel);
            surface.for_each_band(threads, rect, bytes, |band| {
                match by_quads {
                    true => fill_quads(band, &extent, quads, &pixel),
                    false => band.clear_with(quads, &pixel, &mask, |run, word| {
                        copy_rows([([run], RowSource::Repeated(word))].into_iter(), bytes >= STREAMED_BYTES)
                    }),
                }
                edges.iter().for_each(|edge| band.clear(*edge, &pixel, &mask));
            })
        })
    }
}

/// Fills the band's first row of quads in `rect`, and copies it to the others.
fn fill_quads(band: &mut Band, extent: &Extent, rect: Rect, pixel: &[u8]) {
    let rect = rect.intersection(band.rect());
    if rect.is_empty() {
        return;
    }
    let (left, bottom, bytes) = (rect.x as u32, (rect.y - band.rect().y) as u32, band.bytes_to_change(rect));
    let first =
        extent.offset(left, bottom, 0)..extent.offset((left + rect.width).next_multiple_of(2), bottom, 0);
    bytes[first.clone()].chunks_exact_mut(pixel.len()).for_each(|stored| stored.copy_from_slice(pixel));
    for y in (bottom..bottom + rect.height).step_by(2).skip(1) {
        bytes.copy_within(first.clone(), extent.offset(left, y, 0));
    }
}

/// The whole quads of `rect`, which are filled much faster, and the odd rows and columns around them.
fn split_at_quads(rect: Rect, image: Rect) -> [Rect; 5] {
    let cuts = |start: i32, len: u32, limit: u32| {
        let (start, end) = (start as u32, start as u32 + len);
        let first = start.next_multiple_of(2).min(end);
        [start, first, if end == limit { end } else { (end & !1).max(first) }, end]
    };
    let (xs, ys) = (cuts(rect.x, rect.width, image.width), cuts(rect.y, rect.height, image.height));
    [[1, 2, 1, 2], [0, 1, 1, 2], [2, 3, 1, 2], [0, 3, 0, 1], [0, 3, 2, 3]].map(
        |[left, right, bottom, top]| Rect {
            x: xs[left] as i32,
            y: ys[bottom] as i32,
            width: xs[right] - xs[left],
            height: ys[top] - ys[bottom],
        },
    )
}
