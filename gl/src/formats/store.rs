//! The parameters of `glPixelStore`, which say where pixels lie in the caller's memory.

use std::ops::Range;

use super::compression::BLOCK;
use super::external::PixelFormat;
use super::layout::Layout;
use crate::features::{ALL, Apis, DESKTOP, GL42};
use crate::prelude::*;

/// Each parameter for unpacking, and its twin for packing.
pub const PARAMETERS: [(GLenum, GLenum, Apis); 12] = {
    use gl::*;
    [
        (UNPACK_ALIGNMENT, PACK_ALIGNMENT, ALL),
        (UNPACK_ROW_LENGTH, PACK_ROW_LENGTH, ALL),
        (UNPACK_SKIP_PIXELS, PACK_SKIP_PIXELS, ALL),
        (UNPACK_SKIP_ROWS, PACK_SKIP_ROWS, ALL),
        (UNPACK_IMAGE_HEIGHT, PACK_IMAGE_HEIGHT, Feature::Texture3d.apis()),
        (UNPACK_SKIP_IMAGES, PACK_SKIP_IMAGES, Feature::Texture3d.apis()),
        (UNPACK_COMPRESSED_BLOCK_WIDTH, PACK_COMPRESSED_BLOCK_WIDTH, GL42),
        (UNPACK_COMPRESSED_BLOCK_HEIGHT, PACK_COMPRESSED_BLOCK_HEIGHT, GL42),
        (UNPACK_COMPRESSED_BLOCK_DEPTH, PACK_COMPRESSED_BLOCK_DEPTH, GL42),
        (UNPACK_COMPRESSED_BLOCK_SIZE, PACK_COMPRESSED_BLOCK_SIZE, GL42),
        (UNPACK_SWAP_BYTES, PACK_SWAP_BYTES, DESKTOP),
        (UNPACK_LSB_FIRST, PACK_LSB_FIRST, DESKTOP),
    ]
};

/// From this one on, they are flags.
pub const FIRST_FLAG: usize = 10;

/// The values of one direction, in the order of [`PARAMETERS`].
#[derive(Clone, Copy)]
pub struct PixelStore(pub [u32; PARAMETERS.len()]);

impl Default for PixelStore {
    fn default() -> Self {
        Self(std::array::from_fn(|index| if index == 0 { 4 } else { 0 }))
    }
}

/// Where the rows of compressed blocks lie.
#[derive(Clone, Copy)]
pub struct BlockLayout {
    start: usize,
    row_len: usize,
    /// How many rows and images there are, each with the bytes from one to the next.
    steps: [(usize, usize); 2],
}

impl BlockLayout {
    pub fn rows(self) -> impl Iterator<Item = Range<usize>> {
        let [(rows, row_stride), (images, image_stride)] = self.steps;
        let start = move |index: usize| self.start + index / rows * image_stride + index % rows * row_stride;
        (0..if self.row_len == 0 { 0 } else { rows * images })
            .map(move |index| start(index)..start(index) + self.row_len)
    }

    /// The bytes from the caller's pointer to the end of the last row.
    pub fn end(self) -> usize {
        let last = |end, (count, stride): (usize, usize)| Some(end + count.checked_sub(1)? * stride);
        self.steps
            .into_iter()
            .try_fold(self.start + self.row_len, last)
            .filter(|_| self.row_len > 0)
            .unwrap_or(0)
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
        let [alignment, row_length, skip_pixels, skip_rows, image_height, skip_images, .., swap, lsb_first] =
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

    /// A pixel that no parameter affects; zeros for a null pointer.
    pub fn one_pixel(format: PixelFormat, data: In<u8>) -> Result<kiln::Rgba> {
        let (mut value, (layout, bytes)) = ([[0.0; 4]], Self::default().locate(format, [1; 3], false)?);
        if !data.is_null() {
            layout.decode(data.slice(bytes.end), &mut value);
        }
        Ok(value[0])
    }

    /// Whether lengths and skips apply to compressed data at all.
    pub fn describes_blocks(&self) -> bool {
        let [.., width, height, depth, bytes, _, _] = self.0;
        bytes != 0 && [width, height, depth] != [0; 3]
    }

    /// Like [`locate`](Self::locate), for blocks of this many bytes. An axis heeds its length and skip only if the
    /// caller has described the blocks along it.
    pub fn locate_blocks(
        &self,
        block_bytes: usize,
        size: [u32; 3],
        dimensions: usize,
    ) -> Result<BlockLayout> {
        let [
            _,
            row_length,
            skip_pixels,
            skip_rows,
            image_height,
            skip_images,
            width,
            height,
            depth,
            bytes,
            ..,
        ] = self.0;
        let (sides, skips, lengths) =
            ([width, height, depth], [skip_pixels, skip_rows, skip_images], [row_length, image_height, 0]);
        let (mut start, mut stride, mut steps) = (0, block_bytes as u128, [(0, 0); 3]);
        for (axis, side) in [BLOCK, BLOCK, 1].into_iter().enumerate() {
            let (mut length, is_described) =
                (size[axis], bytes != 0 && sides[axis] != 0 && axis < dimensions);
            if is_described {
                ensure!(
                    skips[axis].is_multiple_of(sides[axis]),
                    INVALID_OPERATION,
                    "the skipped pixels are not whole blocks"
                );
                start += u128::from(skips[axis] / side) * stride;
                length = if lengths[axis] == 0 { length } else { lengths[axis] };
            }
            steps[axis] = (size[axis].div_ceil(side) as usize, stride as usize);
            ensure!(
                start + u128::from(size[axis]) * stride <= isize::MAX as u128 / 4,
                INVALID_VALUE,
                "the blocks would not fit in memory"
            );
            stride *= u128::from(length.div_ceil(side));
        }
        Ok(BlockLayout {
            start: start as usize,
            row_len: steps[0].0 * block_bytes,
            steps: [steps[1], steps[2]],
        })
    }
}
