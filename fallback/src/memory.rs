//! Reads and changes buffers, images and shared memory.

use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicU32, fence};

use kiln_pipeline::ir::{AtomicOp, Cell, Effect, Expr, Extent, Memory, Place, Shader};
use kiln_pipeline::{BoundMemory, Races, Use, Visitor, Words};

pub struct Memories<'a> {
    bound: &'a [BoundMemory<'a>],
    shared: Vec<Vec<AtomicU32>>,
    /// In verify mode: where uses are noted, and who each lane is, unless what it reads has no effect.
    races: Option<&'a Races>,
    visitors: [Option<Visitor>; 4],
    has_derivatives: bool,
    /// A bit for each lane whose reads matter.
    pub active: u8,
}

impl<'a> Memories<'a> {
    pub fn new(shader: &Shader, bound: &'a [BoundMemory<'a>]) -> Self {
        let zeros = |words: &u32| (0..*words).map(|_| AtomicU32::new(0)).collect();
        let races = bound.first().and_then(|memory| memory.races);
        let has_derivatives =
            races.is_some() && shader.values.iter().any(|(expr, _)| matches!(expr, Expr::Shuffle(..)));
        Self {
            bound,
            shared: shader.shared.iter().map(zeros).collect(),
            races,
            visitors: [None; 4],
            has_derivatives,
            active: 0,
        }
    }

    /// Begins a run of the shader.
    pub fn start(&mut self, helpers: impl FnOnce() -> [u32; 4]) {
        self.shared.iter_mut().flatten().for_each(|word| *word.get_mut() = 0);
        if let Some(group) = self.races.map(Races::new_group) {
            let helpers = helpers();
            self.visitors = [0, 1, 2, 3].map(|invocation| {
                (self.has_derivatives || helpers[invocation as usize] == 0)
                    .then_some(Visitor { invocation, ..group })
            });
        }
    }

    fn words(&self, memory: Memory, slice: u32) -> Words<'_> {
        match memory {
            Memory::Bound(position) => self.bound[usize::from(position)].slice(slice),
            Memory::Shared(number) => Words::Writable(&self.shared[usize::from(number)]),
            _ => unreachable!("{memory:?} is not linked"),
        }
    }

    /// The word that `lane` uses, if it is there and can change.
    fn cell(&self, place: Place<u32>, lane: usize, used: Use) -> Option<&AtomicU32> {
        let cell = self
            .words(place.memory, place.slice)
            .cells()
            .get(place.index.wrapping_add(place.word) as usize)?;
        if let Some((races, visitor)) = self.races.zip(self.visitors[lane]) {
            races.note(cell.as_ptr().addr(), visitor, used, matches!(place.memory, Memory::Shared(_)));
        }
        Some(cell)
    }

    pub fn extent(&self, memory: Memory, extent: Extent) -> u32 {
        match memory {
            Memory::Bound(position) => self.bound[usize::from(position)].extent(extent),
            _ => self.words(memory, 0).len() as u32,
        }
    }

    pub fn read(&self, place: Place<u32>, lane: usize) -> u32 {
        if self.races.is_some() && (self.has_derivatives || self.active >> lane & 1 != 0) {
            self.cell(place, lane, Use::Read);
        }
        self.words(place.memory, place.slice).get(place.index.wrapping_add(place.word))
    }

    /// Has one invocation's effect, and returns its result.
    pub fn apply(&mut self, effect: &Effect<u32>, lane: usize) -> u32 {
        match *effect {
            Effect::Write(place, ref words) => {
                for (word, bits) in (0..).zip(words) {
                    self.cell(place.offset(word), lane, Use::Write(*bits))
                        .inspect(|cell| cell.store(*bits, Relaxed));
                }
            }
            Effect::Atomic { op, cell: Cell::Word(place), operands, result } => {
                let commutes =
                    !matches!(op, AtomicOp::Exchange | AtomicOp::CompareExchange | AtomicOp::Insert(_));
                let used = if commutes && result.is_none() { Use::Combine(op) } else { Use::Other };
                let update =
                    |cell: &AtomicU32| cell.fetch_update(SeqCst, SeqCst, |old| Some(op.apply(old, operands)));
                return self.cell(place, lane, used).and_then(|cell| update(cell).ok()).unwrap_or(0);
            }
            Effect::MemoryBarrier => fence(SeqCst),
            Effect::Barrier => self.visitors.iter_mut().flatten().for_each(|visitor| visitor.phase += 1),
            Effect::Invocation(index) => {
                self.visitors[lane].iter_mut().for_each(|visitor| visitor.invocation = index)
            }
            _ => unreachable!("{effect:?} is not linked"),
        }
        0
    }
}
