//! What one draw asks for, apart from state and arrays.

use std::ops::Range;

use kiln::{IndexType, Indices};

use super::columns::Reach;
use super::primitives::count_primitives;
use crate::prelude::*;

/// A draw's indices, in kiln's form and as bytes.
#[derive(Clone, Copy)]
pub struct Elements<'a> {
    pub indices: Indices<'a>,
    kind: IndexType,
    bytes: &'a [u8],
    restart: Option<u32>,
    base_vertex: i32,
}

impl<'a> Elements<'a> {
    #[inline]
    pub fn new(kind: IndexType, bytes: &'a [u8], restart: Option<u32>) -> Self {
        Self { indices: Indices::new(kind, bytes, restart), kind, bytes, restart, base_vertex: 0 }
    }

    pub fn in_slice(indices: &'a [u32], restart: Option<u32>) -> Self {
        Self::new(IndexType::U32, bytemuck::cast_slice(indices), restart)
    }

    /// As many of the `count` indices from byte `offset` as the buffer holds.
    #[inline]
    pub fn in_buffer(
        kind: IndexType,
        buffer: &'a kiln::Buffer,
        offset: usize,
        count: usize,
        restart: Option<u32>,
    ) -> Self {
        let bytes = buffer.get(offset..).unwrap_or_default();
        let bytes = &bytes[..bytes.len().min(count.saturating_mul(kind.bytes()))];
        Self {
            indices: Indices::in_buffer(kind, buffer, offset, count, restart),
            kind,
            bytes,
            restart,
            base_vertex: 0,
        }
    }

    #[inline]
    pub fn with_base_vertex(self, base_vertex: i32) -> Self {
        Self { indices: self.indices.base_vertex(base_vertex), base_vertex, ..self }
    }

    fn len(&self) -> usize {
        self.bytes.len() / self.kind.bytes()
    }

    #[inline]
    fn get(&self, position: usize) -> u32 {
        match self.kind {
            IndexType::U8 => self.bytes[position].into(),
            IndexType::U16 => u16::from_ne_bytes(self.bytes.as_chunks().0[position]).into(),
            IndexType::U32 => u32::from_ne_bytes(self.bytes.as_chunks().0[position]),
        }
    }
}

#[derive(Clone)]
pub enum Vertices<'a> {
    Range(Range<u32>),
    Indexed(Elements<'a>),
}

impl Vertices<'_> {
    /// The least and the greatest vertex, if there is any.
    #[inline]
    pub fn bounds(&self) -> Option<[i64; 2]> {
        match self {
            Self::Range(range) => (!range.is_empty()).then(|| [range.start, range.end - 1].map(i64::from)),
            Self::Indexed(elements) => {
                let bounds = elements.indices.bounds()?;
                Some(
                    [*bounds.start(), *bounds.end()]
                        .map(|index| i64::from(index) + i64::from(elements.base_vertex)),
                )
            }
        }
    }

    /// The vertex at a position of the sequence. An index and the base vertex add up in 32 bits.
    #[inline]
    pub fn get(&self, position: usize) -> i64 {
        match self {
            Self::Range(range) => i64::from(range.start) + position as i64,
            Self::Indexed(elements) => {
                elements.get(position).wrapping_add_signed(elements.base_vertex).into()
            }
        }
    }

    /// Puts all vertices, which must not be negative, at the start of `room`.
    pub fn copy_to<'r>(&self, room: &'r mut [u32]) -> &'r [u32] {
        fn copy<const N: usize>(room: &mut [u32], elements: &Elements, index: fn([u8; N]) -> u32) -> usize {
            for (vertex, bytes) in room.iter_mut().zip(elements.bytes.as_chunks().0) {
                *vertex = index(*bytes).wrapping_add_signed(elements.base_vertex);
            }
            elements.len()
        }
        let len = match self {
            Self::Range(range) => {
                room.iter_mut().zip(range.clone()).map(|(vertex, number)| *vertex = number).count()
            }
            Self::Indexed(elements) => match elements.kind {
                IndexType::U8 => copy(room, elements, |[byte]| byte.into()),
                IndexType::U16 => copy(room, elements, |bytes| u16::from_ne_bytes(bytes).into()),
                IndexType::U32 => copy(room, elements, u32::from_ne_bytes),
            },
        };
        &room[..len]
    }

    /// The positions between one restart index and the next.
    pub fn sequences(&self) -> impl Iterator<Item = Range<usize>> {
        let (len, restarts) = match self {
            Self::Range(range) => (range.len(), None),
            Self::Indexed(elements) => {
                let positions = |restart| (0..elements.len()).filter(move |&n| elements.get(n) == restart);
                (elements.len(), elements.restart.map(positions))
            }
        };
        restarts
            .into_iter()
            .flatten()
            .chain([len])
            .scan(0, |start, end| Some(std::mem::replace(start, end + 1)..end))
    }
}

#[derive(Clone)]
pub struct Call<'a> {
    pub mode: GLenum,
    pub vertices: Vertices<'a>,
    pub instances: u32,
    pub base_instance: u32,
}

impl<'a> Call<'a> {
    /// A draw of one instance.
    #[inline]
    pub fn new(mode: GLenum, vertices: Vertices<'a>) -> Self {
        Self { mode, vertices, instances: 1, base_instance: 0 }
    }

    /// `None` if it uses no element of any array.
    #[inline]
    pub fn reach(&self) -> Option<Reach> {
        Some(Reach {
            last_vertex: self.vertices.bounds()?[1].try_into().ok()?,
            last_instance: self.instances.checked_sub(1)?,
            base_instance: self.base_instance,
            skipped_vertices: 0,
        })
    }

    /// The least vertex, and the call with all its vertices lowered by that.
    pub fn starting_at_zero(&self) -> (usize, Self) {
        let least = self.vertices.bounds().map_or(0, |[least, _]| least.clamp(0, i32::MAX.into()) as u32);
        let vertices = match &self.vertices {
            Vertices::Range(range) => Vertices::Range(range.start - least..range.end - least),
            Vertices::Indexed(elements) => Vertices::Indexed(
                elements.with_base_vertex(elements.base_vertex.saturating_sub_unsigned(least)),
            ),
        };
        (least as usize, Self { vertices, ..*self })
    }

    /// How many points, lines or triangles it makes.
    pub fn primitives(&self) -> u64 {
        let each: usize =
            self.vertices.sequences().map(|sequence| count_primitives(self.mode, sequence.len())).sum();
        each as u64 * u64::from(self.instances)
    }
}
