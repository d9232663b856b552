//! Keeps the blocks of a compressed storage and its decoded images in step.

use std::ops::Range;

use bytemuck::Pod;
use kiln::{Format, Rect, Rows};

use super::{Plane, Region, Storage};
use crate::formats::compression::{
    BLOCK, SIDE, Texels, block_bytes, decode, decode_wide, encode, encode_wide,
};
use crate::formats::internal::InternalFormat;
use crate::prelude::*;

/// Blocks that lie side by side in a storage.
pub struct BlockRow {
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
