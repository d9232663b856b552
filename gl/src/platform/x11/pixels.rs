//! Converts between images and the server's pixels.

use kiln::{Format, Image, Rect, Rows};
use x11rb::protocol::xproto::{ImageOrder, Setup};

use super::Visual;
use crate::prelude::*;

/// How many rows are converted at a time. They stay in the cache.
const BATCH: u32 = 16;

/// How the server lays out the images of one visual, top row first.
pub struct PixelFormat {
    pub depth: u8,
    /// The bits of red, green, blue and alpha.
    masks: [u32; 4],
    /// For each channel, the bits that stand for each byte.
    tables: Box<[[u32; 256]; 4]>,
    bytes: usize,
    row_alignment: usize,
    big_endian: bool,
    /// The pixels are those of [`Format::bgra`], which images convert to on all threads.
    is_bgra: bool,
}

fn shift_and_largest(mask: u32) -> (u32, u64) {
    let shift = mask.trailing_zeros() % 32;
    (shift, (mask >> shift).into())
}

impl PixelFormat {
    /// Pictures without `alpha` are opaque.
    pub fn new(setup: &Setup, visual: &Visual, alpha: bool) -> Option<Self> {
        let format = setup.pixmap_formats.iter().find(|format| format.depth == visual.depth)?;
        let bytes = Some(usize::from(format.bits_per_pixel / 8)).filter(|bytes| (1..=4).contains(bytes))?;
        let ([red, green, blue], big_endian) =
            (visual.masks, setup.image_byte_order == ImageOrder::MSB_FIRST);
        let masks = [red, green, blue, visual.alpha_mask()];
        let mut tables = Box::new(masks.map(|mask| {
            let (shift, largest) = shift_and_largest(mask);
            std::array::from_fn(|byte| (((byte as u64 * largest + 127) / 255) as u32) << shift)
        }));
        if !alpha {
            tables[3].fill(masks[3]);
        }
        let is_bgra = (bytes, big_endian, visual.masks) == (4, false, [0xff_0000, 0xff00, 0xff])
            && (alpha || masks[3] == 0);
        let row_alignment = usize::from(format.scanline_pad / 8).max(1);
        Some(Self { depth: visual.depth, masks, tables, bytes, row_alignment, big_endian, is_bgra })
    }

    pub fn stride(&self, width: u32) -> usize {
        (width as usize * self.bytes).next_multiple_of(self.row_alignment)
    }

    pub fn pixel(&self, rgba: [u8; 4]) -> u32 {
        (0..4).fold(0, |pixel, channel| pixel | self.tables[channel][usize::from(rgba[channel])])
    }

    /// Writes the pixels of `rect` to `target`.
    pub fn encode(&self, image: &Image, rect: Rect, target: &mut [u8]) -> Result {
        let stride = self.stride(rect.width);
        if self.is_bgra {
            let rows = Rows { stride: Some(stride), top_first: true };
            return Ok(image.read_as(Format::RGBA8.bgra(), rect, target, rows)?);
        }
        let encode_row = match self.bytes {
            1 => Self::encode_row::<1>,
            2 => Self::encode_row::<2>,
            3 => Self::encode_row::<3>,
            _ => Self::encode_row::<4>,
        };
        let mut rgba = vec![[0; 4]; (BATCH * rect.width) as usize];
        for (part, lines) in batches(rect).zip(target.chunks_mut(BATCH as usize * stride)) {
            image.read_as(Format::RGBA8, part, rgba.as_flattened_mut(), Rows::TOP_DOWN)?;
            for (line, row) in lines.chunks_mut(stride).zip(rgba.chunks(rect.width as usize)) {
                encode_row(self, row, line);
            }
        }
        Ok(())
    }

    fn encode_row<const BYTES: usize>(&self, row: &[[u8; 4]], line: &mut [u8]) {
        for (to, rgba) in line.as_chunks_mut::<BYTES>().0.iter_mut().zip(row) {
            to.copy_from_slice(&self.pixel(*rgba).to_le_bytes()[..BYTES]);
            if self.big_endian {
                to.reverse();
            }
        }
    }

    /// Writes what [`encode`](Self::encode) made back into `rect`, with the alpha that the server has no use for.
    pub fn restore(&self, source: &[u8], image: &mut Image, rect: Rect) -> Result {
        if !self.is_bgra {
            return self.decode(source, image, rect);
        }
        let rows = Rows { stride: Some(self.stride(rect.width)), top_first: true };
        Ok(image.write_as(Format::RGBA8.bgra(), rect, source, rows)?)
    }

    /// Writes the server's pixels into `rect`. Channels that the visual lacks stay as they are.
    pub fn decode(&self, source: &[u8], image: &mut Image, rect: Rect) -> Result {
        let stride = self.stride(rect.width);
        let mut rgba = vec![[0; 4]; (BATCH * rect.width) as usize];
        for (part, lines) in batches(rect).zip(source.chunks(BATCH as usize * stride)) {
            image.read_as(Format::RGBA8, part, rgba.as_flattened_mut(), Rows::TOP_DOWN)?;
            for (line, row) in lines.chunks(stride).zip(rgba.chunks_mut(rect.width as usize)) {
                line.chunks_exact(self.bytes)
                    .zip(row)
                    .for_each(|(bytes, rgba)| self.decode_pixel(bytes, rgba));
            }
            image.write_as(Format::RGBA8, part, rgba.as_flattened(), Rows::TOP_DOWN)?;
        }
        Ok(())
    }

    fn decode_pixel(&self, bytes: &[u8], rgba: &mut [u8; 4]) {
        let append = |pixel: u32, byte: &u8| pixel << 8 | u32::from(*byte);
        let pixel =
            if self.big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) };
        for (byte, mask) in rgba.iter_mut().zip(self.masks).filter(|(_, mask)| *mask != 0) {
            let (shift, largest) = shift_and_largest(mask);
            *byte = ((u64::from((pixel & mask) >> shift) * 255 + largest / 2) / largest) as u8;
        }
    }
}

/// Cuts `rect` into bands, from the top down.
fn batches(rect: Rect) -> impl Iterator<Item = Rect> {
    (0..rect.height).step_by(BATCH as usize).map(move |above| {
        let height = BATCH.min(rect.height - above);
        Rect { y: rect.y + (rect.height - above - height) as i32, height, ..rect }
    })
}

#[cfg(test)]
mod tests {
    use x11rb::protocol::xproto;

    use super::*;

    /// No server at hand has these layouts.
    #[test]
    fn big_endian_and_three_byte_pixels_have_the_right_bytes() {
        let cases: [(u8, u8, [u32; 3], &[u8]); 2] = [
            (16, 16, [0xf800, 0x07e0, 0x001f], &[0xf8, 0x00, 0, 0, 0x00, 0x1f, 0, 0]),
            (24, 24, [0xff_0000, 0xff00, 0xff], &[255, 0, 0, 0, 0, 0, 255, 0]),
        ];
        let blue_under_red = [0, 0, 255, 0, 255, 0, 0, 0];
        for (depth, bits_per_pixel, masks, expected) in cases {
            let setup = Setup {
                image_byte_order: ImageOrder::MSB_FIRST,
                pixmap_formats: vec![xproto::Format { depth, bits_per_pixel, scanline_pad: 32 }],
                ..Setup::default()
            };
            let format =
                PixelFormat::new(&setup, &Visual { id: 1, depth, masks, is_true_color: true }, true).unwrap();
            let (image, mut bytes) =
                (Image::from_pixels(Format::RGBA8, 1, 2, &blue_under_red).unwrap(), [0; 8]);
            format.encode(&image, image.rect(), &mut bytes).unwrap();
            assert_eq!(bytes, expected);
            let mut decoded = Image::new(Format::RGBA8, 1, 2).unwrap();
            format.decode(&bytes, &mut decoded, image.rect()).unwrap();
            assert_eq!(decoded.to_vec(Rows::BOTTOM_UP).unwrap(), blue_under_red);
        }
    }
}
