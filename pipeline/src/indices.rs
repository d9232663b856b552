//! Indices as they are stored.

use std::ops::Range;

/// The type of a draw's indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the names are those of Rust's types")]
pub enum IndexType {
    U8,
    U16,
    U32,
}

impl IndexType {
    /// The size of one index.
    pub const fn bytes(self) -> usize {
        1 << self as usize
    }
}

/// Indices at any alignment.
#[derive(Clone, Copy, Debug)]
pub struct IndexSlice<'a> {
    pub kind: IndexType,
    pub bytes: &'a [u8],
}

impl IndexSlice<'_> {
    pub fn len(&self) -> usize {
        self.bytes.len() >> self.kind as usize
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn get(&self, position: usize) -> u32 {
        match self.kind {
            IndexType::U8 => self.bytes[position].into(),
            IndexType::U16 => u16::from_ne_bytes(self.bytes.as_chunks().0[position]).into(),
            IndexType::U32 => u32::from_ne_bytes(self.bytes.as_chunks().0[position]),
        }
    }

    #[must_use]
    pub fn slice(&self, positions: Range<usize>) -> Self {
        let size = self.kind.bytes();
        Self { kind: self.kind, bytes: &self.bytes[positions.start * size..positions.end * size] }
    }
}
