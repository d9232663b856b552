//! Block compression. Textures are sampled decoded, and keep their blocks to give them back.

mod rgtc;
mod s3tc;

pub use s3tc::{Dxt, FORMATS as S3TC_FORMATS};

use std::ops::Range;

use kiln::{Format, Rect, Rows};

use super::formats::{Base, Encoding, InternalFormat};
use super::storage::{Plane, Region, Storage};
use crate::prelude::*;

/// The side of a block, in texels.
pub const BLOCK: u32 = 4;
const SIDE: usize = BLOCK as usize;

/// The RGBA bytes of a block, row by row. They are signed if the format is.
type Texels = [[u8; 4]; SIDE * SIDE];

/// The bytes that a compressed image of this size takes; 0 for other formats.
pub fn size(format: InternalFormat, [width, height, layers]: [u32; 3]) -> usize {
    let blocks = [width.div_ceil(BLOCK), height.div_ceil(BLOCK), layers];
    blocks.iter().fold(block_bytes(format), |bytes, count| bytes.saturating_mul(*count as usize))
}

fn block_bytes(format: InternalFormat) -> usize {
    match format.encoding {
        Encoding::Rgtc { .. } => rgtc::CHANNEL_BYTES * if format.base == Base::Rg { 2 } else { 1 },
        Encoding::S3tc { dxt, .. } => dxt.block_bytes(),
        _ => 0,
    }
}

fn decode(format: InternalFormat, block: &[u8]) -> Texels {
    match format.encoding {
        Encoding::S3tc { dxt, .. } => dxt.decode(block),
        _ => rgtc::decode(block, format.is_signed()),
    }
}

fn encode(format: InternalFormat, texels: Texels, block: &mut [u8]) {
    match format.encoding {
        Encoding::S3tc { dxt, .. } if format.base == Base::Rgb => {
            dxt.encode(texels.map(|[red, green, blue, _]| [red, green, blue, u8::MAX]), block)
        }
        Encoding::S3tc { dxt, .. } => dxt.encode(texels, block),
        _ => rgtc::encode(texels, format.is_signed(), block),
    }
}

/// Blocks that lie side by side in a storage.
struct BlockRow {
    layer: u32,
    /// Their texels that lie inside the image.
    rect: Rect,
    bytes: Range<usize>,
}

impl Storage {
    /// Stores compressed `data` in `region`, which holds whole blocks.
    pub fn write_blocks(&mut self, region: Region, mut data: &[u8]) -> Result {
        for row in self.block_rows(region) {
            let Some(blocks) = data.split_off(..row.bytes.len()) else { break };
            self.blocks[row.bytes.clone()].copy_from_slice(blocks);
            self.decode_row(&row)?;
        }
        Ok(())
    }

    /// After texels in `region` changed: if the format is compressed, compresses their blocks again.
    pub fn recompress(&mut self, region: Region) -> Result {
        let format = self.shape.format;
        if !format.is_compressed() {
            return Ok(());
        }
        for row in self.block_rows(region) {
            let [width, height] = [row.rect.width, row.rect.height].map(|len| len as usize);
            let mut texels = vec![[0; 4]; width * height];
            let image = self.image(row.layer, Plane::Main)?;
            image.read_as(self.texel_format(), row.rect, texels.as_flattened_mut(), Rows::BOTTOM_UP)?;
            let blocks = self.blocks[row.bytes.clone()].chunks_exact_mut(block_bytes(format));
            for (left, block) in (0..).step_by(SIDE).zip(blocks) {
                let texel = |at: usize| {
                    texels[(at / SIDE).min(height - 1) * width + (left + at % SIDE).min(width - 1)]
                };
                encode(format, std::array::from_fn(texel), block);
            }
            self.decode_row(&row)?;
        }
        Ok(())
    }

    fn texel_format(&self) -> Format {
        let (component, conversion) = self.shape.format.number();
        Format::new(component, 4, conversion).expect("bytes make a format of four channels")
    }

    fn decode_row(&mut self, row: &BlockRow) -> Result {
        let (format, width) = (self.shape.format, row.rect.width.next_multiple_of(BLOCK) as usize);
        let mut texels = vec![[0; 4]; SIDE * width];
        let blocks = self.blocks[row.bytes.clone()].chunks_exact(block_bytes(format));
        for (left, block) in (0..).step_by(SIDE).zip(blocks) {
            for (line, decoded) in
                texels.chunks_exact_mut(width).zip(decode(format, block).chunks_exact(SIDE))
            {
                line[left..left + SIDE].copy_from_slice(decoded);
            }
        }
        let (given, rows) = (self.texel_format(), Rows { stride: Some(4 * width), top_first: false });
        Ok(self.image_mut(row.layer, Plane::Main)?.write_as(given, row.rect, texels.as_flattened(), rows)?)
    }

    fn block_rows(
        &self,
        Region { rect, first_layer, layers }: Region,
    ) -> impl Iterator<Item = BlockRow> + use<> {
        let (image, len) = (self.shape.region().rect, block_bytes(self.shape.format));
        let span = |start: i32, len: u32| start as u32 / BLOCK..(start as u32 + len).div_ceil(BLOCK);
        let (column, count) = (span(rect.x, rect.width).start, span(rect.x, rect.width).len());
        let block_row = move |layer: u32, row: u32| {
            let rows_before = (layer * image.height.div_ceil(BLOCK) + row) as usize;
            let first = rows_before * image.width.div_ceil(BLOCK) as usize + column as usize;
            let [x, y] = [column, row].map(|blocks| (blocks * BLOCK) as i32);
            let texels = Rect { x, y, width: count as u32 * BLOCK, height: BLOCK };
            BlockRow { layer, rect: texels.intersection(image), bytes: first * len..(first + count) * len }
        };
        (first_layer..first_layer + if rect.is_empty() { 0 } else { layers })
            .flat_map(move |layer| span(rect.y, rect.height).map(move |row| block_row(layer, row)))
    }
}
