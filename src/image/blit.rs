//! Copies between images, with scaling and conversion.

use kiln_host::DefaultFloats;
use kiln_pipeline::Layout;

use super::quad_rows::Recoding;
use super::resolve;
use super::stretch::{Axis, Stretch};
use crate::{Filter, Format, Image, Rect, Result, Swizzle};

/// What [`Image::blit`] copies, and how.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Blit {
    /// Two opposite corners in the source.
    pub from: [[i32; 2]; 2],
    /// Where they land. Exchanging their x or their y mirrors the picture.
    pub to: [[i32; 2]; 2],
    /// Pixels outside it do not change.
    pub scissor: Rect,
    /// How the source is scaled. Integers always take the nearest pixel.
    pub filter: Filter,
    /// A multisampled source gives its first sample and not the mean, as depth should. Integers always do.
    pub first_sample: bool,
    /// The source holds sRGB, which is decoded before filtering.
    pub from_srgb: bool,
    /// Where each channel of the result comes from.
    pub swizzle: [Swizzle; 4],
    /// The result is encoded as sRGB.
    pub to_srgb: bool,
}

impl Blit {
    /// Stretches `from` over `to`, with the nearest pixels.
    pub fn new(from: Rect, to: Rect) -> Self {
        let corners = |r: Rect| {
            [[r.x, r.y], [r.x.saturating_add_unsigned(r.width), r.y.saturating_add_unsigned(r.height)]]
        };
        Self {
            from: corners(from),
            to: corners(to),
            scissor: Rect::EVERYTHING,
            filter: Filter::Nearest,
            first_sample: false,
            from_srgb: false,
            swizzle: Swizzle::IDENTITY,
            to_srgb: false,
        }
    }

    /// How far the corners are apart along an axis, in the source and in the target.
    pub(super) fn lengths(&self, axis: usize) -> [i64; 2] {
        [self.from, self.to].map(|[start, end]| i64::from(end[axis]) - i64::from(start[axis]))
    }

    /// Leaves out what cannot affect the result, so that more blits are plain copies.
    fn simplified(mut self, source: &Image, target: &Image) -> Self {
        let integer = source.format().is_integer();
        if integer || [0, 1].map(|axis| self.lengths(axis)).iter().all(|[from, to]| from.abs() == to.abs()) {
            self.filter = Filter::Nearest;
        }
        self.first_sample |= integer || source.samples() == 1 || target.samples() > 1;
        let copies = self.first_sample && self.filter == Filter::Nearest && self.swizzle == Swizzle::IDENTITY;
        if copies && self.from_srgb && self.to_srgb {
            (self.from_srgb, self.to_srgb) = (false, false);
        }
        self
    }
}

impl Image {
    /// Copies part of `source` into this image: moved, mirrored, scaled, converted and resolved as needed.
    /// Pixels that would come from outside the source do not change. Between two multisampled images,
    /// each sample is copied by itself.
    ///
    /// ```
    /// use kiln::{Blit, Format, Image, Rows};
    ///
    /// let mut samples = Image::multisampled(Format::RGBA8, 2, 2)?;
    /// samples.clear(samples.rect(), [1.0, 0.0, 0.0, 1.0], [true; 4])?;
    /// let mut picture = Image::new(Format::RGBA8, 2, 2)?;
    /// picture.blit(&samples, &Blit::new(samples.rect(), samples.rect()))?;
    /// assert_eq!(picture.to_vec(Rows::TOP_DOWN)?[..4], [255, 0, 0, 255]);
    /// # Ok::<(), kiln::Error>(())
    /// ```
    pub fn blit(&mut self, source: &Image, blit: &Blit) -> Result<()> {
        let _floats = DefaultFloats::enter();
        let blit = blit.simplified(source, self);
        // A resolved image may never be drawn to, and is still worth reading with the renderer's threads.
        self.threads.0 = self.threads.0.max(source.threads.0);
        let clip = blit.scissor.intersection(self.rect());
        if clip.is_empty() {
            return Ok(());
        }
        let columns = Axis::new(&blit, 0, source.width(), clip.x, clip.width);
        let rows = Axis::new(&blit, 1, source.height(), clip.y, clip.height);
        let rect =
            Rect { x: columns.first as i32, y: rows.first as i32, width: columns.len(), height: rows.len() };
        if rect.is_empty() {
            return Ok(());
        }
        let same_numbers = self.format() == source.format() && !blit.from_srgb && !blit.to_srgb;
        let same_bits = same_numbers && blit.swizzle == Swizzle::IDENTITY;
        let bytes =
            same_bits && source.format().is_bytes() || same_numbers && source.format() == Format::RGBA8;
        let only_moves = [0, 1].map(|axis| blit.lengths(axis)).iter().all(|[from, to]| from == to);
        let shift = [columns.shift(), rows.shift()];
        let size =
            rect.width as usize * rect.height as usize * source.format().bytes() * source.samples() as usize;
        let same_encoding = self.format() == source.format() && blit.from_srgb == blit.to_srgb;
        if same_encoding
            && blit.swizzle == Swizzle::IDENTITY
            && only_moves
            && resolve::applies(&source.extent, &self.extent, shift, blit.first_sample)
        {
            self.arrange(Layout::Quads)?;
            return self.change_from(source, size, move |source, target, threads| {
                resolve::copy(source, target, threads, rect, shift, &blit)
            });
        }
        if only_moves
            && blit.swizzle == Swizzle::IDENTITY
            && let Some(recoding) = Recoding::of(source, self, &blit, rect, shift)
        {
            self.arrange(Layout::Quads)?;
            return self.change_from(source, size, move |source, target, threads| {
                recoding.run(source, target, threads, rect, shift)
            });
        }
        if bytes && source.format().bytes() == 4 && !blit.first_sample {
            // Resolving in place is so much faster that a second pass pays.
            let ((x, width), (y, height)) = (columns.span(), rows.span());
            let read = Rect { x: x as i32, y: y as i32, width: width as u32, height: height as u32 };
            let mut resolved =
                Self::allocate(Format::RGBA8, Layout::Quads, [source.width(), source.height()], 1)?;
            resolved.blit(source, &Blit::new(read, read))?;
            return self.blit(&resolved, &blit);
        }
        self.change_from(source, size, move |source, target, threads| {
            let (stretch, from) = (Stretch { source, blit, columns, rows, threads }, source.extent());
            match blit.filter {
                Filter::Nearest if (same_bits || bytes) && blit.first_sample => {
                    stretch.by_bands(target, 4, Stretch::copy_bits)
                }
                Filter::Linear if bytes && from.samples == 1 => match from.format.bytes() {
                    1 => stretch.by_bands(target, 16, Stretch::filter_bytes::<1>),
                    2 => stretch.by_bands(target, 16, Stretch::filter_bytes::<2>),
                    _ => stretch.by_bands(target, 16, Stretch::filter_bytes::<4>),
                },
                _ => stretch.by_bands(target, 64, Stretch::filter_values),
            }
        })
    }
}
