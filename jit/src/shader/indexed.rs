//! Finds the elements of arrays and uniform blocks that a shader indexes.

use foldhash::HashMap;
use kiln_pipeline::ir::{Expr, Value};

use super::Lowered;
use crate::emit::{Address, I32s, gather_words};

/// Where the lanes' elements are.
#[derive(Clone, Copy)]
pub enum Indexed<'e> {
    /// All lanes have the same index.
    Alike(Address<'e>),
    /// Each lane's word is its own number of words after `first`.
    ByLane { first: Address<'e>, words: I32s<'e> },
}

/// An index, and how many elements it is clamped to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Bounded {
    pub index: Value,
    pub len: u32,
}

impl<'e> Indexed<'e> {
    /// An element is one word, or with `is_vector` a word for each lane. `lanes` are those of the index.
    pub fn new(
        lowered: &Lowered<'e, '_>,
        first: Address<'e>,
        Bounded { index, len }: Bounded,
        lanes: I32s<'e>,
        is_vector: bool,
    ) -> Self {
        let e = lowered.e;
        let words = if is_vector { e.lanes() } else { 1 };
        let clamped = || lanes.unsigned_min(len as i32 - 1);
        let by_lane = |words: I32s<'e>| Self::ByLane { first, words: words.stored() };
        match *lowered.shader.expr(index) {
            Expr::Const(index) => Self::Alike(first.offset(4 * words * index.min(len - 1) as usize)),
            _ if lowered.uniformity(1).is_uniform(index) => {
                Self::Alike(first.plus(clamped().first_lane().times(4 * words)))
            }
            _ if is_vector => by_lane((clamped() << words.ilog2() as usize) + e.lane_numbers()),
            _ => by_lane(clamped()),
        }
    }

    pub fn offset(self, bytes: usize) -> Self {
        match self {
            Self::Alike(first) => Self::Alike(first.offset(bytes)),
            Self::ByLane { first, words } => Self::ByLane { first: first.offset(bytes), words },
        }
    }

    pub fn of_lane(self, lane: usize) -> Address<'e> {
        match self {
            Self::Alike(first) => first,
            Self::ByLane { first, words } => first.plus(words.lane(lane).times(4)),
        }
    }

    /// Of an array of vectors.
    pub fn load(self) -> I32s<'e> {
        match self {
            Self::Alike(element) => element.load(),
            Self::ByLane { words, .. } => gather_words(words.emitter(), &|lane| self.of_lane(lane), 4)[0],
        }
    }
}

/// What the indexed reads of uniforms so far have emitted. The words of a vector or a matrix share their index.
#[derive(Clone, Default)]
pub struct IndexedUniforms<'e> {
    places: HashMap<Bounded, Indexed<'e>>,
    words: HashMap<(Bounded, u32), I32s<'e>>,
}

impl<'e> IndexedUniforms<'e> {
    /// The word `base` plus the index, of the uniforms at `block`.
    pub fn load(
        &mut self,
        lowered: &Lowered<'e, '_>,
        block: impl FnOnce() -> Address<'e>,
        (bounded, base): (Bounded, u32),
        lanes: I32s<'e>,
    ) -> I32s<'e> {
        let place = *self
            .places
            .entry(bounded)
            .or_insert_with(|| Indexed::new(lowered, block(), bounded, lanes, false));
        if let Indexed::Alike(first) = place {
            return first.offset(4 * base as usize).broadcast();
        }
        if !self.words.contains_key(&(bounded, base)) {
            // Each lane loads up to four neighbours at once, if the shader reads them.
            let is_read = |word: &u32| lowered.indexed_uniforms.contains(&(bounded, *word));
            let start = base - (0..base).rev().take_while(is_read).count() as u32 % 4;
            let count = (start..start + 4).take_while(is_read).count();
            let words =
                gather_words(lowered.e, &|lane| place.of_lane(lane).offset(4 * start as usize), 4 * count);
            self.words.extend((start..).map(|word| (bounded, word)).zip(words));
        }
        self.words[&(bounded, base)]
    }
}
