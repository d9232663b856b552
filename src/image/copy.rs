//! Carries out blits, each by the fastest way that fits it.

use kiln_host::DefaultFloats;
use kiln_pipeline::Layout;

use super::quad_copy;
use super::recoding::Recoding;
use super::stretch::{Axis, Stretch};
use crate::{Blit, Filter, Format, Image, Rect, Result, Swizzle};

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
        if only_moves
            && blit.swizzle == Swizzle::IDENTITY
            && quad_copy::applies(&source.extent, &self.extent, shift)
            && let Some(recoding) = Recoding::of(source, self.format(), &blit)
        {
            self.arrange(Layout::Quads)?;
            return self.change_from(source, size, move |source, target, threads| {
                quad_copy::run(source, target, threads, rect, shift, recoding)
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
