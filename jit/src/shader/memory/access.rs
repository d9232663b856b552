//! Where the lanes of one access find their words, and whether those exist.

use std::mem::offset_of;

use kiln_pipeline::ir::Extent;
use kiln_pipeline::{BoundMemory, MemoryTable};

use super::strides::Stride;
use crate::arguments::argument;
use crate::emit::{Address, Addresses, E, I32s, Mask, Scalar, Target};
use crate::width::Width;

const VECTOR: usize = Width::Sixteen.bytes();
/// Room for the first words, the slices, and four vectors of data.
pub const SCRATCH_BYTES: usize = 6 * VECTOR;

#[derive(Clone, Copy)]
pub enum Region<'e> {
    Shared {
        first: Address<'e>,
        words: u32,
    },
    /// A buffer or an image, by its position among the arguments.
    Bound(u8),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bounds {
    /// Every lane's words are known to exist.
    Inside,
    Unknown,
}

/// How the invocations in a vector are related.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    OneRow,
    /// Of a narrow work group.
    SeveralRows,
    Any,
}

/// `span` words for each lane, from its `index` plus `word` on.
pub struct Access<'e> {
    pub e: E<'e>,
    pub region: Region<'e>,
    pub bounds: Bounds,
    pub index: I32s<'e>,
    /// The first lane's index, and the stride if that is worth looking for.
    pub run: Option<(Scalar<'e>, Stride)>,
    pub word: u32,
    pub span: usize,
    /// With whether it is the same in all lanes; `None` for the first.
    pub slice: Option<(I32s<'e>, bool)>,
    /// Vectors through which single lanes are reached.
    pub scratch: Address<'e>,
    /// Whether code for each lane is worth its size.
    pub unrolls: bool,
    pub order: Order,
}

fn table(e: E<'_>, position: u8, field: usize) -> Address<'_> {
    let tables = argument!(e, memories).load_scalar().address();
    tables.offset(size_of::<BoundMemory>() * usize::from(position) + field)
}

pub fn extent(e: E<'_>, position: u8, extent: Extent) -> Address<'_> {
    table(e, position, offset_of!(MemoryTable, extents) + 4 * extent as usize)
}

/// `word` plus a constant, as 32 bits wrap.
pub fn wrapping_add(word: Scalar<'_>, more: u32) -> Scalar<'_> {
    if more == 0 { word } else { (word + more as i32 as usize).low_word() }
}

impl<'e> Access<'e> {
    /// Below 2³¹.
    pub fn len(&self) -> Scalar<'e> {
        match self.region {
            Region::Bound(position) => extent(self.e, position, Extent::Words).load_u32(),
            Region::Shared { words, .. } => self.e.scalar(words.into()),
        }
    }

    pub fn len_in_each_lane(&self) -> I32s<'e> {
        match self.region {
            Region::Bound(position) => extent(self.e, position, Extent::Words).broadcast(),
            Region::Shared { words, .. } => self.e.splat(words as i32),
        }
    }

    /// The first word of a slice.
    pub fn base(&self, slice: impl FnOnce(I32s<'e>) -> Scalar<'e>) -> Address<'e> {
        let field = match self.region {
            Region::Bound(position) => move |field| table(self.e, position, field),
            Region::Shared { first, .. } => return first,
        };
        let entry = match self.slice {
            None => field(offset_of!(MemoryTable, first_slice)),
            Some((lanes, _)) => {
                let slice = slice(lanes).min(field(offset_of!(MemoryTable, last_slice)).load_u32());
                field(offset_of!(MemoryTable, slice_list)).load_scalar().address().plus(slice.times(8))
            }
        };
        entry.load_scalar().address()
    }

    pub fn has_one_slice(&self) -> bool {
        self.slice.is_none_or(|(_, is_uniform)| is_uniform)
    }

    /// The slice of all lanes, or else a jump.
    pub fn common_base(&self, otherwise: Target) -> Address<'e> {
        if let Some((slice, false)) = self.slice {
            self.e.jump_if(!slice.eq_int(I32s::broadcast(slice.first_lane())).all(), otherwise);
        }
        self.base(I32s::first_lane)
    }

    /// Each lane's first word.
    pub fn starts(&self) -> I32s<'e> {
        if self.word == 0 { self.index } else { self.index + self.word as i32 }
    }

    /// The lanes that have all their words.
    pub fn are_inside(&self, starts: I32s<'e>) -> Mask<'e> {
        let len = self.len_in_each_lane();
        let end = if self.span == 1 { len } else { len - (self.span as i32 - 1) };
        end.greater(starts.unsigned_min(i32::MAX))
    }

    /// The first lane's first word if the others follow by `stride` and all words exist, or else a jump.
    pub fn find_run(&self, (first, stride): (Scalar<'e>, Stride), otherwise: Target) -> Address<'e> {
        let e = self.e;
        if !stride.is_certain {
            let steps = e.constants::<i32, _>(|group| {
                [0, 1, 2, 3].map(|lane| (4 * group as u32 + lane) * stride.words)
            });
            let firsts = if stride.words == 0 { self.index } else { self.index - steps };
            e.jump_if(!firsts.eq_int(I32s::broadcast(first)).all(), otherwise);
        }
        if self.bounds == Bounds::Inside {
            return self.common_base(otherwise).plus(first.times(4)).offset(4 * self.word as usize);
        }
        self.find_words(first, self.span + stride.words as usize * (e.lanes() - 1), otherwise)
    }

    /// So many `words` from the index `first` on if they exist, or else a jump.
    fn find_words(&self, first: Scalar<'e>, words: usize, otherwise: Target) -> Address<'e> {
        let start = wrapping_add(first, self.word);
        self.e.jump_if(self.len().lt(start + words), otherwise);
        self.common_base(otherwise).plus(start.times(4))
    }

    /// A vector that holds every lane's first word, and where each has it; or else a jump.
    pub fn find_window(
        &self,
        (first, stride): (Scalar<'e>, Stride),
        otherwise: Target,
    ) -> (Address<'e>, I32s<'e>) {
        let (e, last) = (self.e, self.e.lanes() - 1);
        let first = if stride.is_permuted { first & !last } else { first };
        let picks = self.index - I32s::broadcast(first);
        e.jump_if(picks.unsigned_min(e.lanes() as i32).greater(last as i32).any(), otherwise);
        (self.find_words(first, self.span + last, otherwise), picks)
    }

    /// The stride within groups of four lanes, if that is likelier to hold than one of all lanes.
    pub fn short_stride(&self) -> Option<u32> {
        let stride = self.run.filter(|(_, stride)| !stride.is_certain && self.order == Order::SeveralRows);
        stride.map(|(_, stride)| stride.words).filter(|words| *words <= 1)
    }

    /// Each group's first word if the others of the group follow by `stride`, or else a jump. `starts` have been
    /// [kept](Self::keep_starts).
    pub fn find_short_runs(
        &self,
        base: Address<'e>,
        starts: I32s<'e>,
        stride: u32,
        otherwise: Target,
    ) -> Addresses<'e> {
        let expected = starts.permute([0; 4]) + self.e.constant([0, 1, 2, 3].map(|lane: u32| lane * stride));
        self.e.jump_if(!starts.eq_int(expected).all(), otherwise);
        Addresses::from_fn(self.e, |group| self.element(base, 4 * group))
    }

    pub fn keep_starts(&self, starts: I32s<'e>) {
        self.scratch.store(starts);
    }

    /// A lane's first word, once that has been [kept](Self::keep_starts).
    pub fn element(&self, base: Address<'e>, lane: usize) -> Address<'e> {
        base.plus(self.scratch.offset(4 * lane).load_u32().times(4))
    }

    pub fn data(&self, word: usize) -> Address<'e> {
        self.scratch.offset(VECTOR * (2 + word))
    }

    pub fn all_lanes(&self) -> Scalar<'e> {
        self.e.scalar((1 << self.e.lanes()) - 1)
    }

    /// Emits a loop over the lanes that `bits` name, of which there is at least one. `body` gets the lane's byte in
    /// a vector, its slice and its first word.
    pub fn for_each_lane(&self, bits: Scalar<'e>, body: impl FnOnce(Scalar<'e>, Address<'e>, Scalar<'e>)) {
        let slices = self.scratch.offset(VECTOR);
        self.keep_starts(self.starts());
        self.slice.inspect(|(slice, _)| slices.store(*slice));
        let only_base = self.has_one_slice().then(|| self.base(I32s::first_lane));
        self.e.for_each_bit(bits, |lane| {
            let byte = lane.times(4);
            let base = only_base.unwrap_or_else(|| self.base(|_| slices.plus(byte).load_u32()));
            body(byte, base, self.scratch.plus(byte).load_u32());
        });
    }

    /// The word `at`, or `spare` if there is no such one.
    pub fn word_or(&self, base: Address<'e>, at: Scalar<'e>, spare: Address<'e>) -> Address<'e> {
        at.lt(self.len()).select(base.plus(at.times(4)).pointer(), spare.pointer()).address()
    }

    /// Emits `body` for the case that other threads use the memory, and for the case that none does.
    pub fn by_contention(&self, mut body: impl FnMut(bool)) {
        let Region::Bound(position) = self.region else { return body(false) };
        let flag = table(self.e, position, offset_of!(MemoryTable, is_contended));
        self.e.if_else(flag.load_u32().ne(0), body);
    }
}
