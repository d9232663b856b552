//! Storage buffers and images as the back ends see them.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::ir::Extent;
use crate::{Format, Layout, Races};

/// What the code for an image's texels depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ImageKey {
    /// Of 1, 2, 4, 8 or 16 bytes.
    pub format: Format,
    /// A stored value is first rounded to this, which is `format` unless that stands for a packed one.
    pub precision: Format,
    pub layout: Layout,
    pub samples: u8,
}

/// The memory of a buffer, or of one slice of an image.
#[derive(Clone, Copy, Debug)]
pub enum Words<'a> {
    ReadOnly(&'a [u32]),
    Writable(&'a [AtomicU32]),
}

impl<'a> Words<'a> {
    pub fn len(self) -> usize {
        match self {
            Self::ReadOnly(words) => words.len(),
            Self::Writable(words) => words.len(),
        }
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// Zero beyond the end.
    pub fn get(self, index: u32) -> u32 {
        match self {
            Self::ReadOnly(words) => words.get(index as usize).copied().unwrap_or(0),
            Self::Writable(words) => words.get(index as usize).map_or(0, |word| word.load(Relaxed)),
        }
    }

    /// The words that can be written.
    pub fn cells(self) -> &'a [AtomicU32] {
        if let Self::Writable(words) = self { words } else { &[] }
    }

    /// As much of `range` as there is.
    pub fn part(self, range: std::ops::Range<usize>) -> Self {
        let end = range.end.min(self.len());
        let range = range.start.min(end)..end;
        match self {
            Self::ReadOnly(words) => Self::ReadOnly(&words[range]),
            Self::Writable(words) => Self::Writable(&words[range]),
        }
    }

    fn address(self) -> usize {
        match self {
            Self::ReadOnly(words) => words.as_ptr().expose_provenance(),
            Self::Writable(words) => words.as_ptr().expose_provenance(),
        }
    }
}

/// The place of a work group among `counts`, by its number, in which x changes fastest.
pub fn group_id(number: u64, counts: [u32; 3]) -> [u32; 3] {
    let [across, up, _] = counts.map(u64::from);
    [number % across, number / across % up, number / across / up].map(|axis| axis as u32)
}

/// The most words of a slice that a shader can reach.
const MOST_WORDS: usize = i32::MAX as usize;

/// What kernels read of a [`BoundMemory`].
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct MemoryTable {
    pub first_slice: usize,
    /// The address of the addresses of all slices.
    pub slice_list: usize,
    pub last_slice: u32,
    /// Not zero if several threads use the memory at once.
    pub is_contended: u32,
    /// Each [`Extent`].
    pub extents: [u32; 6],
}

/// A buffer or an image: at least one slice, each with at least [`Extent::Words`] words.
#[derive(Debug)]
#[repr(C)]
pub struct BoundMemory<'a> {
    table: MemoryTable,
    slices: Vec<Words<'a>>,
    /// What `table` points into.
    _addresses: Vec<usize>,
    /// Where the interpreter notes the uses of this and all other memories.
    pub races: Option<&'a Races>,
}

impl<'a> BoundMemory<'a> {
    /// `size` is an image's width, height, samples and pitch. With no slices, it is empty.
    pub fn new(mut slices: Vec<Words<'a>>, size: [u32; 4]) -> Self {
        let ([width, height, samples, pitch], count) = (size, slices.len() as u32);
        slices.extend(slices.is_empty().then_some(Words::Writable(&[])));
        let words = slices.iter().map(|slice| slice.len()).fold(MOST_WORDS, usize::min);
        slices.iter_mut().for_each(|slice| *slice = slice.part(0..words));
        let addresses: Vec<usize> = slices.iter().map(|slice| slice.address()).collect();
        let table = MemoryTable {
            first_slice: addresses[0],
            slice_list: addresses.as_ptr().expose_provenance(),
            last_slice: addresses.len() as u32 - 1,
            is_contended: 1,
            extents: [words as u32, width, height, count, samples, pitch],
        };
        Self { table, slices, _addresses: addresses, races: None }
    }

    /// The same memory, with the interpreter's uses of it noted in `races`.
    pub fn watched(&self, races: &'a Races) -> Self {
        let [_, width, height, slices, samples, pitch] = self.table.extents;
        Self {
            races: Some(races),
            ..Self::new(self.slices[..slices as usize].to_vec(), [width, height, samples, pitch])
        }
    }

    /// Says whether several threads will use it at once, as is assumed at first. If not, atomics need no locks.
    pub fn set_contended(&mut self, is_contended: bool) {
        self.table.is_contended = is_contended.into();
    }

    pub fn extent(&self, extent: Extent) -> u32 {
        self.table.extents[extent as usize]
    }

    pub fn slices(&self) -> &[Words<'a>] {
        &self.slices
    }

    /// A slice beyond the last gives the last.
    pub fn slice(&self, slice: u32) -> Words<'a> {
        self.slices[slice.min(self.table.last_slice) as usize]
    }

    pub fn is_writable(&self) -> bool {
        self.slices.iter().all(|slice| matches!(slice, Words::Writable(_)))
    }
}
