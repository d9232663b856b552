//! Reads and writes pixels in another format than the image's own.

use kiln_host::DefaultFloats;
use kiln_pipeline::Extent;

use super::codec::{self, Rgba};
use super::transfer::{read_lines, share_rows};
use crate::{Component, Conversion, Error, Format, Image, Rect, Result, Rows};

const VALUES: Format = Format::new(Component::F64, 4, Conversion::Float).unwrap();

impl Image {
    /// Like [`read`](Self::read), with the pixels converted to `format`, which must not be packed or
    /// fixed-point. Values are rounded and clamped to what it holds.
    ///
    /// ```
    /// use kiln::{Component, Conversion, Format, Image, Rows};
    ///
    /// let image = Image::from_pixels(Format::RGBA8, 2, 1, &[1, 2, 3, 4, 5, 6, 7, 8])?;
    /// let rgb = Format::new(Component::U8, 3, Conversion::Normalized).unwrap();
    /// let mut pixels = [0; 6];
    /// image.read_as(rgb, image.rect(), &mut pixels, Rows::TOP_DOWN)?;
    /// assert_eq!(pixels, [1, 2, 3, 5, 6, 7]);
    /// # Ok::<(), kiln::Error>(())
    /// ```
    pub fn read_as(&self, format: Format, rect: Rect, pixels: &mut [u8], rows: Rows) -> Result<()> {
        let _floats = DefaultFloats::enter();
        if format == self.format() {
            return self.read(rect, pixels, rows);
        }
        check_convertible(format)?;
        let Some([row_len, stride]) = self.check_transfer(format, rect, pixels.len(), rows)? else {
            return Ok(());
        };
        let stored_len = rect.width as usize * self.format().bytes();
        let pixels = &mut pixels[..(rect.height as usize - 1) * stride + row_len];
        let surface = self.surface();
        share_rows(self.threads, pixels, stride, |first, chunk| {
            // A few rows at a time stay in the cache, and most of them pair up into quads.
            const BATCH: usize = 8;
            let mut stored = vec![0; BATCH.min(rect.height as usize) * stored_len];
            for (first, lines) in (first..).step_by(BATCH).zip(chunk.chunks_mut(stride.saturating_mul(BATCH)))
            {
                let stored = &mut stored[..lines.len().div_ceil(stride) * stored_len];
                read_lines(surface, rect, first, stored, [stored_len; 2], rows, false);
                for (line, stored) in lines.chunks_mut(stride).zip(stored.chunks(stored_len)) {
                    codec::convert(self.format(), stored, format, &mut line[..row_len]);
                }
            }
        });
        Ok(())
    }

    /// An image of the same size and samples in `format`. `recode` gets the bytes of each row of each sample,
    /// and fills those of the new row.
    ///
    /// ```
    /// use kiln::{Format, Image, Rows};
    ///
    /// let image = Image::from_pixels(Format::RGBA8, 1, 1, &[1, 2, 3, 4])?;
    /// let alpha = image.recoded(Format::STENCIL, |row, new| new[0] = row[3])?;
    /// assert_eq!(alpha.to_vec(Rows::BOTTOM_UP)?, [4]);
    /// # Ok::<(), kiln::Error>(())
    /// ```
    pub fn recoded(&self, format: Format, mut recode: impl FnMut(&[u8], &mut [u8])) -> Result<Self> {
        let Extent { layout, width, height, samples, .. } = self.extent;
        let mut image =
            Self { threads: self.threads, ..Self::allocate(format, layout, [width, height], samples)? };
        let [mut row, mut new] =
            [self.format(), format].map(|format| vec![0; width as usize * format.bytes()]);
        let (source, target) = (self.surface(), image.surface_mut()?);
        for y in (0..height).filter(|_| width > 0) {
            for sample in 0..samples {
                source.read_row(0, y, sample, &mut row);
                recode(&row, &mut new);
                target.write_row(0, y, sample, &new);
            }
        }
        Ok(image)
    }

    /// Like [`write`](Self::write), for pixels of any format that [`read_as`](Self::read_as) takes.
    pub fn write_as(&mut self, format: Format, rect: Rect, pixels: &[u8], rows: Rows) -> Result<()> {
        let _floats = DefaultFloats::enter();
        if format == self.format() {
            return self.write(rect, pixels, rows);
        }
        check_convertible(format)?;
        self.upload(format, rect, pixels, rows)
    }

    /// The values of the pixels in `rect`, bottom row first.
    pub fn read_values(&self, rect: Rect, values: &mut [Rgba]) -> Result<()> {
        self.read_as(VALUES, rect, bytemuck::cast_slice_mut(values), Rows::BOTTOM_UP)
    }

    /// Sets the pixels in `rect` to the nearest that the format has to `values`, bottom row first.
    pub fn write_values(&mut self, rect: Rect, values: &[Rgba]) -> Result<()> {
        self.write_as(VALUES, rect, bytemuck::cast_slice(values), Rows::BOTTOM_UP)
    }
}

fn check_convertible(format: Format) -> Result<()> {
    match codec::is_supported(format) {
        true => Ok(()),
        false => Err(Error::WrongFormat { format, purpose: "converted pixels" }),
    }
}
