//! Reads and changes buffers, images and shared memory.

use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicU32, fence};

use kiln_pipeline::ir::{Cell, Effect, Extent, Memory, Place, Shader};
use kiln_pipeline::{BoundMemory, Words};

pub struct Memories<'a> {
    bound: &'a [BoundMemory<'a>],
    shared: Vec<Vec<AtomicU32>>,
}

impl<'a> Memories<'a> {
    pub fn new(shader: &Shader, bound: &'a [BoundMemory<'a>]) -> Self {
        let zeros = |words: &u32| (0..*words).map(|_| AtomicU32::new(0)).collect();
        Self { bound, shared: shader.shared.iter().map(zeros).collect() }
    }

    pub fn clear_shared(&mut self) {
        self.shared.iter_mut().flatten().for_each(|word| *word.get_mut() = 0);
    }

    fn words(&self, memory: Memory, slice: u32) -> Words<'_> {
        match memory {
            Memory::Bound(position) => self.bound[usize::from(position)].slice(slice),
            Memory::Shared(number) => Words::Writable(&self.shared[usize::from(number)]),
            _ => unreachable!("{memory:?} is not linked"),
        }
    }

    fn cell(&self, place: Place<u32>) -> Option<&AtomicU32> {
        self.words(place.memory, place.slice).cells().get(place.index.wrapping_add(place.word) as usize)
    }

    pub fn extent(&self, memory: Memory, extent: Extent) -> u32 {
        match memory {
            Memory::Bound(position) => self.bound[usize::from(position)].extent(extent),
            _ => self.words(memory, 0).len() as u32,
        }
    }

    pub fn read(&self, place: Place<u32>) -> u32 {
        self.words(place.memory, place.slice).get(place.index.wrapping_add(place.word))
    }

    /// Has one invocation's effect, and returns its result.
    pub fn apply(&self, effect: &Effect<u32>) -> u32 {
        match *effect {
            Effect::Write(place, ref words) => {
                for (word, bits) in (0..).zip(words) {
                    self.cell(place.offset(word)).inspect(|cell| cell.store(*bits, Relaxed));
                }
            }
            Effect::Atomic { op, cell: Cell::Word(place), operands, .. } => {
                let update = |cell: &AtomicU32| cell.fetch_update(SeqCst, SeqCst, |old| Some(op.apply(old, operands)));
                return self.cell(place).and_then(|cell| update(cell).ok()).unwrap_or(0);
            }
            Effect::MemoryBarrier => fence(SeqCst),
            _ => unreachable!("{effect:?} is not linked"),
        }
        0
    }
}
