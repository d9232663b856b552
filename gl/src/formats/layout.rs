//! How a block of pixels lies in memory.

use std::ops::Range;

use kiln::{Format, Rgba, Rows};

use super::external::PixelFormat;

/// How a block of pixels lies, from its first pixel on.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub format: PixelFormat,
    pub size: [u32; 3],
    pub row_stride: usize,
    pub image_stride: usize,
    /// Where the rows of a bitmap start within their first byte.
    pub first_bit: usize,
    pub swap_bytes: bool,
    pub lsb_first: bool,
}

impl Layout {
    /// The same bytes with each row as an image, as a 1D array stores them.
    pub fn rows_as_images(self) -> Self {
        Self { size: [self.size[0], 1, self.size[1]], image_stride: self.row_stride, ..self }
    }

    pub fn row_offset(&self, image: u32, row: u32) -> usize {
        image as usize * self.image_stride + row as usize * self.row_stride
    }

    /// The layout in the terms of [`kiln::Image`], if it has any for it.
    pub fn plain(&self) -> Option<(Format, Rows)> {
        let format = self.format.plain()?;
        let rows_are_apart = self.row_stride >= self.size[0] as usize * format.bytes();
        (rows_are_apart && !self.swap_bytes)
            .then_some((format, Rows { stride: Some(self.row_stride), top_first: false }))
    }

    /// The byte of a row that holds a bitmap's pixel, and the bit's position there.
    fn bit(&self, column: usize) -> (usize, usize) {
        let bit = self.first_bit + column;
        (bit / 8, if self.lsb_first { bit % 8 } else { 7 - bit % 8 })
    }

    fn is_little_endian(&self) -> bool {
        self.swap_bytes != cfg!(target_endian = "little")
    }

    pub fn decode(&self, row: &[u8], values: &mut [Rgba]) {
        let (len, size) = (self.format.word_bytes(), self.format.bits() / 8);
        let join = |word: u32, byte: &u8| word << 8 | u32::from(*byte);
        for (column, value) in values.iter_mut().enumerate() {
            *value = self.format.decode(|index| {
                if self.format.is_bitmap() {
                    let (byte, bit) = self.bit(column);
                    return u32::from(row[byte] >> bit & 1);
                }
                let bytes = row[column * size + index * len..][..len].iter();
                if self.is_little_endian() { bytes.rev().fold(0, join) } else { bytes.fold(0, join) }
            });
        }
    }

    /// Stores `values` in `row`, from the column `first` on.
    pub fn encode(&self, values: &[Rgba], row: &mut [u8], first: usize) {
        let (len, size) = (self.format.word_bytes(), self.format.bits() / 8);
        for (column, words) in (first..).zip(values.iter().map(|value| self.format.encode(*value))) {
            if self.format.is_bitmap() {
                let (byte, bit) = self.bit(column);
                row[byte] = row[byte] & !(1 << bit) | (words[0] as u8) << bit;
                continue;
            }
            for (bytes, word) in row[column * size..][..size].chunks_mut(len).zip(words) {
                match self.is_little_endian() {
                    true => bytes.copy_from_slice(&word.to_le_bytes()[..len]),
                    false => bytes.copy_from_slice(&word.to_be_bytes()[4 - len..]),
                }
            }
        }
    }
}

/// What a command reads. It is empty for a null pointer.
#[derive(Clone)]
pub enum Bytes<'a> {
    Client(&'a [u8]),
    Buffer(kiln::Buffer, Range<usize>),
}

impl std::ops::Deref for Bytes<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Client(bytes) => bytes,
            Self::Buffer(buffer, range) => &buffer[range.clone()],
        }
    }
}

/// Pixels that a command reads.
#[derive(Clone)]
pub struct Pixels<'a> {
    pub layout: Layout,
    pub bytes: Bytes<'a>,
}

impl Pixels<'_> {
    /// Whether there are none, or the pointer was null.
    pub fn is_absent(&self) -> bool {
        self.bytes.is_empty()
    }

    /// The bytes from the start of a row on.
    pub fn row(&self, image: u32, row: u32) -> &[u8] {
        &self.bytes[self.layout.row_offset(image, row)..]
    }

    pub fn decode(&self, image: u32, row: u32, values: &mut [Rgba]) {
        self.layout.decode(self.row(image, row), values);
    }
}
