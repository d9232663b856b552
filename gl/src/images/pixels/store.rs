//! `glPixelStore`: where pixels lie in the caller's memory.

use std::ops::Range;

use super::{Layout, PixelFormat};
use crate::prelude::*;

/// Each parameter for unpacking, and its twin for packing.
const PARAMETERS: [(GLenum, GLenum); 8] = {
    use gl::*;
    [
        (UNPACK_ALIGNMENT, PACK_ALIGNMENT),
        (UNPACK_ROW_LENGTH, PACK_ROW_LENGTH),
        (UNPACK_SKIP_PIXELS, PACK_SKIP_PIXELS),
        (UNPACK_SKIP_ROWS, PACK_SKIP_ROWS),
        (UNPACK_IMAGE_HEIGHT, PACK_IMAGE_HEIGHT),
        (UNPACK_SKIP_IMAGES, PACK_SKIP_IMAGES),
        (UNPACK_SWAP_BYTES, PACK_SWAP_BYTES),
        (UNPACK_LSB_FIRST, PACK_LSB_FIRST),
    ]
};
/// OpenGL ES has only this many of them.
const ES_PARAMETERS: usize = 4;
/// From this one on, they are flags.
const FIRST_FLAG: usize = 6;

/// The values of one direction, in the order of [`PARAMETERS`].
#[derive(Clone, Copy)]
pub struct PixelStore([u32; 8]);

impl Default for PixelStore {
    fn default() -> Self {
        Self([4, 0, 0, 0, 0, 0, 0, 0])
    }
}

impl PixelStore {
    /// How a block of pixels lies, and its bytes from the caller's pointer. Only a `volume` skips images.
    pub fn locate(
        &self,
        format: PixelFormat,
        size: [u32; 3],
        volume: bool,
    ) -> Result<(Layout, Range<usize>)> {
        let [alignment, row_length, skip_pixels, skip_rows, image_height, skip_images, swap, lsb_first] =
            self.0.map(u128::from);
        let [width, height, depth] = size.map(u128::from);
        let or = |chosen: u128, default: u128| if chosen == 0 { default } else { chosen };
        let bits = format.bits() as u128;
        let row = (or(row_length, width) * bits).div_ceil(8).next_multiple_of(alignment);
        let image = row * or(image_height, height);
        let start = if volume { skip_images * image } else { 0 } + skip_rows * row + skip_pixels * bits / 8;
        let first_bit = skip_pixels * bits % 8;
        let bytes = match size.contains(&0) {
            true => 0..0,
            false => {
                start
                    ..start
                        + (depth - 1) * image
                        + (height - 1) * row
                        + (first_bit + width * bits).div_ceil(8)
            }
        };
        ensure!(bytes.end <= isize::MAX as u128, INVALID_VALUE, "the pixels would not fit in memory");
        let layout = Layout {
            format,
            size,
            row_stride: row as usize,
            image_stride: image as usize,
            first_bit: first_bit as usize,
            swap_bytes: swap != 0 && format.word_bytes() > 1,
            lsb_first: lsb_first != 0,
        };
        Ok((layout, bytes.start as usize..bytes.end as usize))
    }
}

impl Context {
    /// Whether the parameter is for packing, and its place.
    fn pixel_store_parameter(&self, pname: GLenum) -> Option<(bool, usize)> {
        let known = if self.api == Api::Es { &PARAMETERS[..ES_PARAMETERS] } else { &PARAMETERS };
        let index = known.iter().position(|(unpack, pack)| pname == *unpack || pname == *pack)?;
        Some((pname == known[index].1, index))
    }

    #[doc(alias = "glPixelStore{f,i}")]
    pub fn pixel_store(&mut self, pname: GLenum, value: Numbers) -> Result {
        let (packs, index) = self.pixel_store_parameter(pname).ok_or_else(|| bad_enum("parameter", pname))?;
        let value = if index >= FIRST_FLAG { i32::from(value.double(0) != 0.0) } else { value.int(0) };
        ensure!(value >= 0, INVALID_VALUE, "{value} is negative");
        ensure!(
            index > 0 || matches!(value, 1 | 2 | 4 | 8),
            INVALID_VALUE,
            "the alignment cannot be {value}"
        );
        if packs { &mut self.images.pack } else { &mut self.images.unpack }.0[index] = value as u32;
        Ok(())
    }

    pub fn pixel_store_value(&self, pname: GLenum) -> Option<Value> {
        let (packs, index) = self.pixel_store_parameter(pname)?;
        Some(if packs { self.images.pack } else { self.images.unpack }.0[index].into())
    }
}
