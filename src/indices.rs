//! Index arrays.

use std::ops::RangeInclusive;

use kiln_pipeline::IndexSlice;

use crate::buffer::Source;
use crate::{Buffer, IndexType};

/// The indices of a draw.
///
/// Making one reads all indices to find their bounds, so keep it for draws that repeat.
///
/// ```
/// let indices = kiln::Indices::from(&[4u16, 7, 5][..]);
/// assert_eq!(indices.bounds(), Some(4..=7));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Indices<'a> {
    pub(crate) source: Source<'a>,
    pub(crate) kind: IndexType,
    pub(crate) restart: Option<u32>,
    pub(crate) bounds: Option<[u32; 2]>,
    pub(crate) base_vertex: i32,
}

impl<'a> Indices<'a> {
    /// The whole indices in `bytes`, which need no alignment. An index equal to `restart` names no
    /// vertex, and starts the mode's sequence anew.
    pub fn new(kind: IndexType, bytes: &'a [u8], restart: Option<u32>) -> Self {
        let bytes = &bytes[..bytes.len() & !(kind.bytes() - 1)];
        let bounds = kiln_jit::index_bounds(IndexSlice { kind, bytes }, restart);
        Self { source: Source::Slice(bytes), kind, restart, bounds, base_vertex: 0 }
    }

    /// Like [`new`](Self::new), for `count` indices from byte `offset` of a buffer, or as many of them as
    /// it holds. The buffer remembers the bounds of long runs until it changes.
    ///
    /// ```
    /// use kiln::{Buffer, IndexType, Indices};
    ///
    /// let bounds = |buffer: &Buffer| Indices::in_buffer(IndexType::U8, buffer, 0, 5000, None).bounds();
    /// let mut buffer = Buffer::new(&[7u8; 5000])?;
    /// assert_eq!(bounds(&buffer), Some(7..=7));
    /// buffer.bytes_mut()?[100] = 9;
    /// assert_eq!(bounds(&buffer), Some(7..=9));
    /// # Ok::<(), kiln::Error>(())
    /// ```
    pub fn in_buffer(
        kind: IndexType,
        buffer: &'a Buffer,
        offset: usize,
        count: usize,
        restart: Option<u32>,
    ) -> Self {
        let bytes = &buffer[offset.min(buffer.len())..];
        let bytes = &bytes[..bytes.len().min(count.saturating_mul(kind.bytes())) & !(kind.bytes() - 1)];
        let bounds = buffer.index_bounds(offset, IndexSlice { kind, bytes }, restart);
        Self {
            source: Source::of(buffer).skip(offset).part(0..bytes.len()),
            kind,
            restart,
            bounds,
            base_vertex: 0,
        }
    }

    /// Adds `base_vertex` to every index.
    #[must_use]
    pub fn base_vertex(self, base_vertex: i32) -> Self {
        Self { base_vertex, ..self }
    }

    /// The least and the greatest index, without the base vertex; `None` if there is none.
    pub fn bounds(&self) -> Option<RangeInclusive<u32>> {
        self.bounds.map(|[least, greatest]| least..=greatest)
    }

    pub(crate) fn slice(&self) -> IndexSlice<'a> {
        IndexSlice { kind: self.kind, bytes: self.source.bytes() }
    }
}

macro_rules! from_slices {
    ($($ty:ty => $kind:ident),*) => {$(
        impl<'a> From<&'a [$ty]> for Indices<'a> {
            fn from(indices: &'a [$ty]) -> Self {
                Self::new(IndexType::$kind, bytemuck::cast_slice(indices), None)
            }
        }
    )*};
}

from_slices!(u8 => U8, u16 => U16, u32 => U32);
