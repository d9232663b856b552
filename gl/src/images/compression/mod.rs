//! Block compression. Textures are sampled decoded, and keep their blocks to give them back.

mod bptc;
mod etc;
mod rgtc;
mod s3tc;

pub use etc::FORMATS as ETC2_FORMATS;
pub use s3tc::{Dxt, FORMATS as S3TC_FORMATS};

use std::ops::Range;

use bytemuck::Pod;
use etc::Eac;
use kiln::{Format, Rect, Rows};

use super::formats::{Base, Encoding, InternalFormat};
use super::storage::{Plane, Region, Storage};
use crate::prelude::*;

/// The side of a block, in texels.
pub const BLOCK: u32 = 4;
const SIDE: usize = BLOCK as usize;

/// The RGBA numbers of a block, row by row. Their bits are those of the stored format, which may be signed.
type Texels<T = u8> = [[T; 4]; SIDE * SIDE];

/// The bytes that a compressed image of this size takes; 0 for other formats.
pub fn size(format: InternalFormat, [width, height, layers]: [u32; 3]) -> usize {
    let blocks = [width.div_ceil(BLOCK), height.div_ceil(BLOCK), layers];
    blocks.iter().fold(block_bytes(format), |bytes, count| bytes.saturating_mul(*count as usize))
}

/// 0 for a format that is not compressed.
pub fn block_bytes(format: InternalFormat) -> usize {
    match format.encoding {
        Encoding::Rgtc { .. } => rgtc::CHANNEL_BYTES * if format.base == Base::Rg { 2 } else { 1 },
        Encoding::S3tc { dxt, .. } => dxt.block_bytes(),
        Encoding::Etc { punch_through: false, .. } if format.base == Base::Rgba => 2 * etc::WORD_BYTES,
        Encoding::Eac { .. } if format.base == Base::Rg => 2 * etc::WORD_BYTES,
        Encoding::Etc { .. } | Encoding::Eac { .. } => etc::WORD_BYTES,
        Encoding::Bptc { .. } | Encoding::BptcFloat { .. } => bptc::BLOCK_BYTES,
        _ => 0,
    }
}

fn decode(format: InternalFormat, block: &[u8]) -> Texels {
    match format.encoding {
        Encoding::S3tc { dxt, .. } => dxt.decode(block),
        Encoding::Bptc { .. } => bptc::decode_bytes(block),
        Encoding::Etc { punch_through, .. } => {
            let words = block.as_chunks().0;
            let mut texels = etc::decode_color(words[words.len() - 1], punch_through);
            if let [alpha, _] = words {
                texels
                    .iter_mut()
                    .zip(Eac::Byte.decode(*alpha))
                    .for_each(|(texel, alpha)| texel[3] = alpha as u8);
            }
            texels
        }
        _ => rgtc::decode(block, format.is_signed()),
    }
}

fn encode(format: InternalFormat, texels: Texels, block: &mut [u8]) {
    match format.encoding {
        Encoding::S3tc { dxt, .. } if format.base == Base::Rgb => {
            dxt.encode(texels.map(|[red, green, blue, _]| [red, green, blue, u8::MAX]), block)
        }
        Encoding::S3tc { dxt, .. } => dxt.encode(texels, block),
        Encoding::Bptc { .. } => block.copy_from_slice(&bptc::encode_bytes(texels)),
        Encoding::Etc { punch_through, .. } => {
            let words = block.as_chunks_mut().0;
            words[words.len() - 1] = etc::encode_color(&texels, punch_through);
            if let [alpha, _] = words {
                *alpha = Eac::Byte.encode(texels.map(|texel| texel[3].into()));
            }
        }
        _ => rgtc::encode(texels, format.is_signed(), block),
    }
}

/// [`decode`] for the formats whose channels take 16 bits.
fn decode_wide(format: InternalFormat, block: &[u8]) -> Texels<u16> {
    let Encoding::Eac { signed } = format.encoding else {
        return bptc::decode_halves(block, format.is_signed());
    };
    let (mut texels, channel) = (Texels::default(), if signed { Eac::Signed } else { Eac::Unsigned });
    for (c, word) in block.as_chunks().0.iter().enumerate() {
        texels.iter_mut().zip(channel.decode(*word)).for_each(|(texel, value)| texel[c] = value as u16);
    }
    texels
}

fn encode_wide(format: InternalFormat, texels: Texels<u16>, block: &mut [u8]) {
    let Encoding::Eac { signed } = format.encoding else {
        return block.copy_from_slice(&bptc::encode_halves(texels, format.is_signed()));
    };
    for (c, word) in block.as_chunks_mut().0.iter_mut().enumerate() {
        *word = match signed {
            true => Eac::Signed.encode(texels.map(|texel| (texel[c] as i16).into())),
            false => Eac::Unsigned.encode(texels.map(|texel| texel[c].into())),
        };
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

    /// The compressed data of `region`, which holds whole blocks.
    pub fn read_blocks(&self, region: Region) -> impl Iterator<Item = &[u8]> {
        self.block_rows(region).map(|row| &self.blocks[row.bytes])
    }

    /// After texels in `region` changed: if the format is compressed, compresses their blocks again.
    pub fn recompress(&mut self, region: Region) -> Result {
        if !self.shape.format.is_compressed() {
            return Ok(());
        }
        for row in self.block_rows(region) {
            match self.texel_format().bytes() {
                4 => self.encode_row_with(&row, encode)?,
                _ => self.encode_row_with(&row, encode_wide)?,
            }
            self.decode_row(&row)?;
        }
        Ok(())
    }

    fn encode_row_with<T: Pod>(
        &mut self,
        row: &BlockRow,
        encode: fn(InternalFormat, Texels<T>, &mut [u8]),
    ) -> Result {
        let (format, [width, height]) =
            (self.shape.format, [row.rect.width, row.rect.height].map(|len| len as usize));
        let mut texels = vec![[T::zeroed(); 4]; width * height];
        let (image, bytes) = (self.image(row.layer, Plane::Main)?, bytemuck::cast_slice_mut(&mut texels));
        image.read_as(self.texel_format(), row.rect, bytes, Rows::BOTTOM_UP)?;
        let blocks = self.blocks[row.bytes.clone()].chunks_exact_mut(block_bytes(format));
        for (left, block) in (0..).step_by(SIDE).zip(blocks) {
            let texel =
                |at: usize| texels[(at / SIDE).min(height - 1) * width + (left + at % SIDE).min(width - 1)];
            encode(format, std::array::from_fn(texel), block);
        }
        Ok(())
    }

    fn texel_format(&self) -> Format {
        let (component, conversion) = self.shape.format.number();
        Format::new(component, 4, conversion).expect("any number makes a format of four channels")
    }

    fn decode_row(&mut self, row: &BlockRow) -> Result {
        match self.texel_format().bytes() {
            4 => self.decode_row_with(row, decode),
            _ => self.decode_row_with(row, decode_wide),
        }
    }

    fn decode_row_with<T: Pod>(
        &mut self,
        row: &BlockRow,
        decode: impl Fn(InternalFormat, &[u8]) -> Texels<T>,
    ) -> Result {
        let (format, width) = (self.shape.format, row.rect.width.next_multiple_of(BLOCK) as usize);
        let mut texels = vec![[T::zeroed(); 4]; SIDE * width];
        let blocks = self.blocks[row.bytes.clone()].chunks_exact(block_bytes(format));
        for (left, block) in (0..).step_by(SIDE).zip(blocks) {
            for (line, decoded) in
                texels.chunks_exact_mut(width).zip(decode(format, block).chunks_exact(SIDE))
            {
                line[left..left + SIDE].copy_from_slice(decoded);
            }
        }
        let (given, rows) =
            (self.texel_format(), Rows { stride: Some(size_of::<[T; 4]>() * width), top_first: false });
        Ok(self.image_mut(row.layer, Plane::Main)?.write_as(
            given,
            row.rect,
            bytemuck::cast_slice(&texels),
            rows,
        )?)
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
