//! Red-green texture compression. Textures are sampled decoded, and keep their blocks to give them back.

use kiln::{Rect, Rgba};

use super::formats::{Base, InternalFormat};
use super::storage::{Plane, Region, Storage};
use crate::prelude::*;

/// The side of a block, in texels.
pub const BLOCK: u32 = 4;

/// One channel of a block: two end values, then three bits for each texel.
type Channel = [u8; 8];

/// The bytes that a compressed image of this size takes; 0 for other formats.
pub fn size(format: InternalFormat, [width, height, layers]: [u32; 3]) -> usize {
    let blocks = [width.div_ceil(BLOCK), height.div_ceil(BLOCK), layers];
    blocks.iter().fold(block_bytes(format), |bytes, count| bytes.saturating_mul(*count as usize))
}

fn block_bytes(format: InternalFormat) -> usize {
    let channels = if format.base == Base::Rg { 2 } else { 1 };
    if format.is_compressed() { channels * size_of::<Channel>() } else { 0 }
}

/// The eight values that a channel with these ends can show.
fn palette([first, second]: [u8; 2], signed: bool) -> [f64; 8] {
    let number = |byte: u8| if signed { f64::from(byte as i8) / 127.0 } else { f64::from(byte) / 255.0 };
    let steps = if number(first) > number(second) { 7 } else { 5 };
    let [first, second] = [first, second].map(|byte| number(byte).max(-1.0));
    std::array::from_fn(|code| match code {
        0 => first,
        1 => second,
        _ if code <= steps => first + (second - first) * (code - 1) as f64 / steps as f64,
        6 => -f64::from(signed),
        _ => 1.0,
    })
}

fn decode(channel: Channel, signed: bool) -> [f64; 16] {
    let (palette, codes) = (palette([channel[0], channel[1]], signed), u64::from_le_bytes(channel) >> 16);
    std::array::from_fn(|texel| palette[(codes >> (3 * texel)) as usize & 7])
}

/// Spans the palette from the least value to the greatest.
fn encode(values: [f64; 16], signed: bool) -> Channel {
    let byte =
        |value: f64| if signed { (value * 127.0).round() as i8 as u8 } else { (value * 255.0).round() as u8 };
    let ends = [values.into_iter().fold(-1.0, f64::max), values.into_iter().fold(1.0, f64::min)].map(byte);
    let palette = palette(ends, signed);
    let nearest = |value: f64| {
        let distance = |code: &u64| (palette[*code as usize] - value).abs();
        (0..8).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
    };
    let codes = values.into_iter().rev().fold(0, |codes, value| codes << 3 | nearest(value));
    (codes << 16 | u64::from(u16::from_le_bytes(ends))).to_le_bytes()
}

/// One block of a storage.
struct Block {
    layer: u32,
    /// Its texels that lie inside the image.
    rect: Rect,
    bytes: std::ops::Range<usize>,
}

impl Storage {
    /// Stores compressed `data` in `region`, which holds whole blocks.
    pub fn write_blocks(&mut self, region: Region, data: &[u8]) -> Result {
        for (block, bytes) in self.blocks_in(region).zip(data.chunks_exact(block_bytes(self.shape.format))) {
            self.write_block(&block, bytes)?;
        }
        Ok(())
    }

    /// After texels in `region` changed: if the format is compressed, compresses their blocks again.
    pub fn recompress(&mut self, region: Region) -> Result {
        let format = self.shape.format;
        if !format.is_compressed() || region.rect.is_empty() {
            return Ok(());
        }
        for block in self.blocks_in(region) {
            let mut texels = [[0.0; 4]; 16];
            self.image(block.layer, Plane::Main)?.read_values(block.rect, &mut texels)?;
            let [width, height] = [block.rect.width, block.rect.height].map(|len| len as usize);
            let texel = |at: usize| texels[(at / 4).min(height - 1) * width + (at % 4).min(width - 1)];
            let channels = [0, 1].map(|c| encode(std::array::from_fn(|at| texel(at)[c]), format.is_signed()));
            self.write_block(&block, &channels.as_flattened()[..block.bytes.len()])?;
        }
        Ok(())
    }

    fn write_block(&mut self, block: &Block, bytes: &[u8]) -> Result {
        self.blocks[block.bytes.clone()].copy_from_slice(bytes);
        let mut texels: [Rgba; 16] = [[0.0; 4]; 16];
        let width = block.rect.width as usize;
        for (c, channel) in bytes.as_chunks().0.iter().enumerate() {
            let values = decode(*channel, self.shape.format.is_signed());
            let inside = values.chunks(4).flat_map(|row| &row[..width]);
            texels.iter_mut().zip(inside).for_each(|(texel, value)| texel[c] = *value);
        }
        Ok(self.image_mut(block.layer, Plane::Main)?.write_values(block.rect, &texels)?)
    }

    fn blocks_in(&self, Region { rect, first_layer, layers }: Region) -> impl Iterator<Item = Block> + use<> {
        let (image, len) = (self.shape.region().rect, block_bytes(self.shape.format));
        let span = |start: i32, len: u32| start as u32 / BLOCK..(start as u32 + len).div_ceil(BLOCK);
        let block = move |layer: u32, row: u32, column: u32| {
            let index = (layer * image.height.div_ceil(BLOCK) + row) * image.width.div_ceil(BLOCK) + column;
            let texels =
                Rect { x: (column * BLOCK) as i32, y: (row * BLOCK) as i32, width: BLOCK, height: BLOCK };
            Block {
                layer,
                rect: texels.intersection(image),
                bytes: index as usize * len..(index as usize + 1) * len,
            }
        };
        (first_layer..first_layer + layers).flat_map(move |layer| {
            span(rect.y, rect.height)
                .flat_map(move |row| span(rect.x, rect.width).map(move |column| block(layer, row, column)))
        })
    }
}
