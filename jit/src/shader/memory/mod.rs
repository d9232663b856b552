//! Lowers the reads and effects of buffers, images and shared memory.
//!
//! An access tries the cheap ways first: one word for all lanes, or evenly spaced words; then a gather or a
//! scatter. Whatever straddles the end of its memory goes lane by lane and word by word.

mod access;
mod atomics;
mod reads;
mod strides;
mod writes;

use foldhash::HashMap;
use kiln_pipeline::ir::{
    Cell, Effect, Expr, Extent, Input, Memory, Place, Shader, Statement, Uniformity, Value,
};
use kiln_pipeline::{Job, Key};

use crate::emit::{Address, E, I32s, Mask, Scalar};
use crate::width::Width;
use access::{Access, Bounds, Order, Region};
use strides::{Stride, strides};

/// How many reads with one index share their checks, and how many words apart they may be.
const GROUP_LEN: usize = 4;
const GROUP_SPAN: u32 = 1 << 15;
/// With more accesses than this, a shader does without gathers and scatters, which are slow to compile.
const MOST_UNROLLED: usize = 96;

/// What a shader's accesses have in common.
pub struct Memories<'e> {
    e: E<'e>,
    /// Each with its length in words.
    shared: Vec<(Address<'e>, u32)>,
    scratch: Address<'e>,
    strides: Vec<Stride>,
    /// For each value, a number that it never exceeds.
    bounds: Vec<u32>,
    /// The reads that are done together, each with its word, and the group of each.
    groups: Vec<Vec<(Value, u32)>>,
    group_of: HashMap<Value, usize>,
    unrolls: bool,
    order: Order,
}

/// What has been emitted of an access's operands.
pub trait Operands<'e> {
    fn lanes(&self, value: Value) -> I32s<'e>;
    /// As an unsigned number.
    fn first_lane(&mut self, value: Value) -> Scalar<'e>;
    fn constant(&self, value: Value) -> Option<u32>;
}

impl<'e> Memories<'e> {
    /// `None` if the shader needs none. It will run on so many `lanes` at most.
    pub fn prepare(
        e: E<'e>,
        shader: &Shader,
        key: &Key,
        uniformity: &Uniformity,
        lanes: usize,
    ) -> Option<Self> {
        let effects = shader.effects().len();
        let is_needed = effects > 0 || shader.values.iter().any(|(expr, _)| expr.reads_memory());
        let allocate = |words: u32| e.allocate((4 * words as usize).next_multiple_of(Width::Sixteen.bytes()));
        let mut this = is_needed.then(|| Self {
            e,
            shared: shader.shared.iter().map(|words| (allocate(*words), *words)).collect(),
            scratch: e.allocate(access::SCRATCH_BYTES),
            strides: strides(shader, uniformity),
            bounds: shader
                .unsigned_bounds(|input| if input == Input::Lane { lanes as u32 - 1 } else { u32::MAX }),
            groups: Vec::new(),
            group_of: HashMap::default(),
            unrolls: true,
            order: match key.job {
                Job::Compute([width, 1, 1]) if usize::from(width) >= lanes => Order::OneRow,
                Job::Compute([width, ..]) if usize::from(width) % Width::Sixteen.lanes().min(lanes) == 0 => {
                    Order::OneRow
                }
                Job::Compute(_) => Order::SeveralRows,
                _ => Order::Any,
            },
        })?;
        this.group_reads(shader, &shader.body);
        this.unrolls = this.groups.len() + effects <= MOST_UNROLLED;
        Some(this)
    }

    fn group_reads(&mut self, shader: &Shader, body: &[Statement]) {
        let mut open: HashMap<Place<Value>, usize> = HashMap::default();
        for statement in body {
            match statement {
                Statement::Let(value) => {
                    let Expr::Read(place) = *shader.expr(*value) else { continue };
                    let fits = |reads: &[(Value, u32)]| {
                        reads.len() < GROUP_LEN
                            && (place.word.wrapping_sub(reads[0].1) as i32).unsigned_abs() < GROUP_SPAN
                    };
                    let key = Place { word: 0, ..place };
                    let group = open.get(&key).copied().filter(|group| fits(&self.groups[*group]));
                    let group = group.unwrap_or(self.groups.len());
                    self.groups.resize(self.groups.len().max(group + 1), Vec::new());
                    self.groups[group].push((*value, place.word));
                    self.group_of.insert(*value, group);
                    open.insert(key, group);
                    continue;
                }
                Statement::Store(..) | Statement::StoreAt { .. } => continue,
                Statement::If { then, otherwise, .. } => {
                    [then, otherwise].into_iter().for_each(|arm| self.group_reads(shader, arm))
                }
                Statement::Block { body, .. } | Statement::Loop { body, .. } => {
                    self.group_reads(shader, body)
                }
                Statement::Effect { .. } | Statement::Exit(_) => {}
            }
            open.clear();
        }
    }

    pub fn clear_shared(&self) {
        let e = self.e;
        for (first, words) in &self.shared {
            let end = first.offset(4 * *words as usize).pointer();
            e.at_least_once(first.pointer(), end, e.vector_bytes(), |at| at.address().store(e.splat(0)));
        }
    }

    /// Of `span` words from `place` on.
    fn access(&self, place: Place<Value>, span: usize, operands: &mut dyn Operands<'e>) -> Access<'e> {
        let region = match place.memory {
            Memory::Bound(position) => Region::Bound(position),
            Memory::Shared(number) => {
                let (first, words) = self.shared[usize::from(number)];
                Region::Shared { first, words }
            }
            memory => unreachable!("{memory:?} is not linked"),
        };
        let end = u64::from(self.bounds[place.index.index()]) + u64::from(place.word) + span as u64;
        let is_inside = matches!(region, Region::Shared { words, .. } if end <= words.into());
        let stride = self.strides[place.index.index()];
        // A guess of zero says only that nothing is known.
        let is_likely = stride.is_certain || stride.words > 0 || self.order != Order::Any;
        let stride = Some(stride).filter(|_| is_likely && stride.words < GROUP_SPAN);
        Access {
            e: self.e,
            region,
            bounds: if is_inside { Bounds::Inside } else { Bounds::Unknown },
            index: operands.lanes(place.index),
            run: stride.map(|stride| (operands.first_lane(place.index), stride)),
            word: place.word,
            span,
            slice: (operands.constant(place.slice) != Some(0))
                .then(|| (operands.lanes(place.slice), self.strides[place.slice.index()].is_uniform())),
            scratch: self.scratch,
            unrolls: self.unrolls,
            order: self.order,
        }
    }

    /// Emits the read `value` and the others of its group.
    pub fn read(
        &self,
        value: Value,
        place: Place<Value>,
        operands: &mut dyn Operands<'e>,
    ) -> Vec<(Value, I32s<'e>)> {
        let group = &self.groups[self.group_of[&value]];
        let least = group.iter().map(|(_, word)| word.wrapping_sub(place.word) as i32).fold(0, i32::min);
        let place = place.offset(least as u32);
        let offsets: Vec<_> = group.iter().map(|(_, word)| word.wrapping_sub(place.word) as usize).collect();
        let span = offsets.iter().max().map_or(1, |last| last + 1);
        let words = reads::read(&self.access(place, span, operands), &offsets);
        group.iter().map(|(value, _)| *value).zip(words).collect()
    }

    /// Emits an effect for the lanes in `mask`, or for all, and returns its result.
    pub fn apply(
        &self,
        effect: &Effect<Value>,
        mask: Option<Mask<'e>>,
        operands: &mut dyn Operands<'e>,
    ) -> Option<I32s<'e>> {
        match *effect {
            Effect::Write(place, ref words) => {
                let words: Vec<_> = words.iter().map(|word| operands.lanes(*word)).collect();
                writes::write(&self.access(place, words.len(), operands), &words, mask);
                None
            }
            Effect::Atomic { op, cell: Cell::Word(place), operands: given, result } => {
                let atomic = atomics::Atomic {
                    op,
                    operands: given.map(|operand| operands.lanes(operand)),
                    is_uniform: self.strides[given[0].index()].is_uniform(),
                    has_result: result.is_some(),
                };
                atomic.apply(&self.access(place, 1, operands), mask.unwrap_or(self.e.every_lane(true)))
            }
            Effect::MemoryBarrier => {
                self.e.memory_barrier();
                None
            }
            _ => unreachable!("{effect:?} is not linked"),
        }
    }
}

pub fn extent(e: E<'_>, memory: Memory, extent: Extent) -> I32s<'_> {
    let Memory::Bound(position) = memory else { unreachable!("{memory:?} has no table") };
    access::extent(e, position, extent).broadcast()
}
