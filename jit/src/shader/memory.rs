//! Lowers the reads and effects of buffers, images and shared memory.
//!
//! An access tries the cheap ways first: one word for all lanes, or neighbouring words; then a gather. Whatever
//! comes near the end of its memory goes lane by lane and word by word.

use std::mem::offset_of;

use foldhash::HashMap;
use kiln_pipeline::ir::{
    AtomicOp, Cell, Effect, Expr, Extent, Input, Memory, Place, Shader, Statement, Value,
};
use kiln_pipeline::{BoundMemory, MemoryTable};

use super::Lowered;
use super::strides::{Stride, strides};
use crate::arguments::argument;
use crate::emit::{Address, E, I32s, Mask, Scalar, Target, Var, gather_words};
use crate::width::Width;

/// How many reads with one index share their checks, and how many words apart they may be.
const GROUP_LEN: usize = 4;
const GROUP_SPAN: u32 = 1 << 15;
/// With more groups of reads than this, a shader does without gathers, which are slow to compile.
const MOST_GATHERS: usize = 64;
const VECTOR: usize = Width::Sixteen.bytes();

/// What a shader's accesses have in common.
pub struct Memories<'e> {
    shared: Vec<Address<'e>>,
    /// Vectors through which single lanes are reached: the index, the slice, and the data.
    scratch: Address<'e>,
    strides: Vec<Stride>,
    /// The reads that are done together, each with its word, and the group of each.
    groups: Vec<Vec<(Value, u32)>>,
    group_of: HashMap<Value, usize>,
    runs_work_group: bool,
}

impl<'e> Memories<'e> {
    /// `None` if the shader needs none.
    pub fn prepare(lowered: &Lowered<'e, '_>) -> Option<Self> {
        let (e, shader) = (lowered.e, lowered.shader);
        let is_needed = lowered.has_effects || shader.values.iter().any(|(expr, _)| expr.reads_memory());
        let mut this = is_needed.then(|| Self {
            shared: shader
                .shared
                .iter()
                .map(|words| e.allocate((4 * *words as usize).next_multiple_of(VECTOR)))
                .collect(),
            scratch: e.allocate((2 + GROUP_LEN) * VECTOR),
            strides: strides(shader, &lowered.across_groups),
            groups: Vec::new(),
            group_of: HashMap::default(),
            runs_work_group: shader.inputs().any(|input| input == Input::Lane),
        })?;
        this.group_reads(shader, &shader.body);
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

    pub fn clear_shared(&self, e: E<'e>, shader: &Shader) {
        for (first, words) in self.shared.iter().zip(&shader.shared) {
            let end = first.offset(4 * *words as usize).pointer();
            e.at_least_once(first.pointer(), end, e.vector_bytes(), |at| at.address().store(e.splat(0)));
        }
    }
}

/// The [`MemoryTable`] of a buffer or an image.
fn table(e: E<'_>, position: u8) -> Address<'_> {
    argument!(e, memories).load_scalar().address().offset(size_of::<BoundMemory>() * usize::from(position))
}

pub fn extent<'e>(lowered: &Lowered<'e, '_>, memory: Memory, extent: Extent) -> I32s<'e> {
    match memory {
        Memory::Bound(position) => table(lowered.e, position)
            .offset(offset_of!(MemoryTable, extents) + 4 * extent as usize)
            .broadcast(),
        Memory::Shared(number) => lowered.e.splat(lowered.shader.shared[usize::from(number)] as i32),
        _ => unreachable!("{memory:?} is not linked"),
    }
}

/// One access of all lanes.
struct Access<'e, 'l> {
    e: E<'e>,
    lowered: &'l Lowered<'e, 'l>,
    memories: &'l Memories<'e>,
    place: Place<Value>,
    index: I32s<'e>,
    /// `None` for the first.
    slice: Option<I32s<'e>>,
}

impl<'e, 'l> Access<'e, 'l> {
    fn new(lowered: &'l Lowered<'e, 'l>, place: Place<Value>, known: &dyn Fn(Value) -> I32s<'e>) -> Self {
        let memories = lowered.memories.as_ref().expect("the shader was seen to use memory");
        let slice = (*lowered.shader.expr(place.slice) != Expr::Const(0)).then(|| known(place.slice));
        Self { e: lowered.e, lowered, memories, place, index: known(place.index), slice }
    }

    fn is_uniform(&self, value: Value) -> bool {
        self.lowered.uniformity(1).is_uniform(value)
    }

    fn len(&self) -> Scalar<'e> {
        match self.place.memory {
            Memory::Bound(position) => {
                table(self.e, position).offset(offset_of!(MemoryTable, extents)).load_u32()
            }
            Memory::Shared(number) => self.e.scalar(self.lowered.shader.shared[usize::from(number)].into()),
            memory => unreachable!("{memory:?} is not linked"),
        }
    }

    /// The first word of a slice.
    fn base(&self, slice: impl FnOnce(I32s<'e>) -> Scalar<'e>) -> Address<'e> {
        let table = match self.place.memory {
            Memory::Bound(position) => table(self.e, position),
            Memory::Shared(number) => return self.memories.shared[usize::from(number)],
            memory => unreachable!("{memory:?} is not linked"),
        };
        let entry =
            self.slice.map(slice).map_or(table.offset(offset_of!(MemoryTable, first_slice)), |slice| {
                let slice = slice.min(table.offset(offset_of!(MemoryTable, last_slice)).load_u32());
                table.offset(offset_of!(MemoryTable, slice_list)).load_scalar().address().plus(slice.times(8))
            });
        entry.load_scalar().address()
    }

    /// The slice of all lanes, or else a jump.
    fn common_base(&self, otherwise: Target) -> Address<'e> {
        if let Some(slice) = self.slice.filter(|_| !self.is_uniform(self.place.slice)) {
            self.e.jump_if(!slice.eq_int(I32s::broadcast(slice.first_lane())).all(), otherwise);
        }
        self.base(I32s::first_lane)
    }

    /// `index` plus the place's word.
    fn word_of(&self, index: Scalar<'e>, offset: u32) -> Scalar<'e> {
        match self.place.word.wrapping_add(offset) {
            0 => index,
            word => (index + word as usize) & u32::MAX as usize,
        }
    }

    fn starts(&self) -> I32s<'e> {
        if self.place.word == 0 { self.index } else { self.index + self.place.word as i32 }
    }

    /// The stride, if it is 0 or 1 often enough to look for that.
    fn stride(&self) -> Option<Stride> {
        let stride = self.memories.strides[self.place.index.index()];
        (stride.words == 1 || stride.words == 0 && (stride.is_certain || self.memories.runs_work_group))
            .then_some(stride)
    }

    /// The first lane's word if the others follow by `stride` and each has `span` words there, or else a jump.
    fn run(&self, stride: Stride, span: usize, otherwise: Target) -> Address<'e> {
        let (e, first) = (self.e, self.index.first_lane());
        if !stride.is_certain {
            let firsts = if stride.words == 0 { self.index } else { self.index - e.lane_numbers() };
            e.jump_if(!firsts.eq_int(I32s::broadcast(first)).all(), otherwise);
        }
        let start = self.word_of(first, 0);
        e.jump_if((self.len() - (span + stride.words as usize * (e.lanes() - 1))).lt(start), otherwise);
        self.common_base(otherwise).plus(start.times(4))
    }

    fn scratch(&self, vector: usize) -> Address<'e> {
        self.memories.scratch.offset(VECTOR * vector)
    }

    fn data(&self, word: usize) -> Address<'e> {
        self.scratch(2 + word)
    }

    /// Emits a loop over the lanes that `bits` name. `body` gets the lane's byte in a vector, its slice and its index.
    fn for_each_lane(&self, bits: Scalar<'e>, body: impl FnOnce(Scalar<'e>, Address<'e>, Scalar<'e>)) {
        self.scratch(0).store(self.index);
        self.slice.inspect(|slice| self.scratch(1).store(*slice));
        let (rest, only_base) = (self.e.var(bits), self.slice.is_none().then(|| self.base(I32s::first_lane)));
        self.e.do_while(|| {
            let (bits, byte) = (rest.get(), rest.get().trailing_zeros().times(4));
            let base = only_base.unwrap_or_else(|| self.base(|_| self.scratch(1).plus(byte).load_u32()));
            body(byte, base, self.scratch(0).plus(byte).load_u32());
            rest.set(bits & (bits - 1));
            rest.get().ne(0)
        });
    }

    fn all_lanes(&self) -> Scalar<'e> {
        self.e.scalar((1 << self.e.lanes()) - 1)
    }

    /// The words at these offsets, the least of which is zero.
    fn read(&self, offsets: &[u32]) -> Vec<I32s<'e>> {
        let (e, span) = (self.e, offsets.iter().max().map_or(0, |last| *last as usize + 1));
        let results: Vec<Var<'e, I32s<'e>>> = offsets.iter().map(|_| e.zeroed_var()).collect();
        let yield_each = |word: &dyn Fn(usize) -> I32s<'e>| {
            results.iter().zip(offsets).for_each(|(result, offset)| result.set(word(*offset as usize)))
        };
        e.block(|done| {
            if let Some(stride) = self.stride() {
                e.block(|next| {
                    let first = self.run(stride, span, next);
                    let word = |offset: usize| first.offset(4 * offset);
                    yield_each(&|at| if stride.words == 0 { word(at).broadcast() } else { word(at).load() });
                    e.jump(done);
                });
            }
            if self.stride().is_none_or(|stride| !stride.is_certain)
                && self.memories.groups.len() <= MOST_GATHERS
            {
                e.block(|next| {
                    let (starts, last) = (self.starts(), self.len() - span);
                    e.jump_if(last.lt(0), next);
                    e.jump_if(!starts.unsigned_min(I32s::broadcast(last)).eq_int(starts).all(), next);
                    let base = self.common_base(next);
                    self.scratch(0).store(starts);
                    let element =
                        |lane: usize| base.plus(self.scratch(0).offset(4 * lane).load_u32().times(4));
                    if span <= GROUP_LEN {
                        let words = gather_words(e, &element, 4 * span);
                        yield_each(&|at| words[at]);
                    } else {
                        yield_each(&|at| gather_words(e, &|lane| element(lane).offset(4 * at), 4)[0]);
                    }
                    e.jump(done);
                });
            }
            e.mark_rare();
            self.for_each_lane(self.all_lanes(), |byte, base, index| {
                e.mark_rare();
                for (word, offset) in offsets.iter().enumerate() {
                    let (at, zero) = (self.word_of(index, *offset), e.table(&[[0; 16]]).pointer());
                    let source = at.lt(self.len()).select(base.plus(at.times(4)).pointer(), zero);
                    self.data(word).plus(byte).store_low(source.address().load_u32(), 4);
                }
            });
            e.mark_rare();
            results.iter().enumerate().for_each(|(word, result)| result.set(self.data(word).load()));
        });
        results.iter().map(|result| result.get()).collect()
    }

    fn write(&self, words: &[I32s<'e>], bits: Scalar<'e>, done: Target) {
        let e = self.e;
        if let (Some(stride @ Stride { words: 1, .. }), [word]) = (self.stride(), words) {
            e.block(|next| {
                e.jump_if(bits.ne(self.all_lanes()), next);
                self.run(stride, 1, next).store(*word);
                e.jump(done);
            });
        }
        words.iter().enumerate().for_each(|(word, lanes)| self.data(word).store(*lanes));
        let len = self.len();
        self.for_each_lane(bits, |byte, base, index| {
            let data = |word: usize| self.data(word).plus(byte).load_u32();
            let start = self.word_of(index, 0);
            e.if_else(start.lt(len - (words.len() - 1)), |is_inside| {
                if is_inside {
                    let first = base.plus(start.times(4));
                    return (0..words.len()).for_each(|word| first.offset(4 * word).store_low(data(word), 4));
                }
                e.mark_rare();
                for word in (0..words.len()).filter(|_| words.len() > 1) {
                    let at = self.word_of(index, word as u32);
                    let target = at
                        .lt(len)
                        .select(base.plus(at.times(4)).pointer(), self.data(word).plus(byte).pointer());
                    target.address().store_low(data(word), 4);
                }
            });
        });
    }

    /// Emits `body` for the case that other threads use the memory, and for the case that none does.
    fn by_contention(&self, mut body: impl FnMut(bool)) {
        let Memory::Bound(position) = self.place.memory else { return body(false) };
        let flag = table(self.e, position).offset(offset_of!(MemoryTable, is_contended));
        self.e.if_else(flag.load_u32().ne(0), body);
    }

    /// Leaves the results in the third vector of data.
    fn atomic(&self, op: AtomicOp, operands: [I32s<'e>; 2], bits: Scalar<'e>) {
        operands.iter().enumerate().for_each(|(word, lanes)| self.data(word).store(*lanes));
        let len = self.len();
        self.by_contention(|is_contended| {
            self.for_each_lane(bits, |byte, base, index| {
                let at = self.word_of(index, 0);
                self.e.if_(at.lt(len), || {
                    let operands = [0, 1].map(|word| self.data(word).plus(byte).load_u32());
                    let old = base.plus(at.times(4)).update(op, operands, is_contended);
                    self.data(2).plus(byte).store_low(old, 4);
                });
            })
        });
    }

    /// The same for lanes that all add `step` to one word, which they do at once.
    fn count(&self, step: I32s<'e>, mask: Mask<'e>, bits: Scalar<'e>, done: Target) {
        let e = self.e;
        let word = self.run(Stride { words: 0, is_certain: true }, 1, done);
        let (sum, old) = (step.first_lane() * bits.count_ones(), e.zeroed_var());
        self.by_contention(|is_contended| old.set(word.update(AtomicOp::Add, [sum; 2], is_contended)));
        let earlier = I32s::broadcast(bits)
            & e.constants::<i32, _>(|group| [0, 1, 2, 3].map(|lane| (1i32 << (4 * group + lane)) - 1));
        let pairs = earlier - (earlier.unsigned_shr(1) & 0x5555);
        let fours = (pairs & 0x3333) + (pairs.unsigned_shr(2) & 0x3333);
        let eights = (fours + fours.unsigned_shr(4)) & 0x0f0f;
        let rank = (eights + eights.unsigned_shr(8)) & 0x1f;
        self.data(2).store(mask.keep(I32s::broadcast(old.get()) + rank * step));
    }
}

/// Emits the read `value` and the others of its group.
pub fn read<'e>(
    lowered: &Lowered<'e, '_>,
    value: Value,
    place: Place<Value>,
    known: &dyn Fn(Value) -> I32s<'e>,
) -> Vec<(Value, I32s<'e>)> {
    let memories = lowered.memories.as_ref().expect("the shader was seen to use memory");
    let group = &memories.groups[memories.group_of[&value]];
    let least = group.iter().map(|(_, word)| word.wrapping_sub(place.word) as i32).fold(0, i32::min);
    let place = place.offset(least as u32);
    let offsets: Vec<_> = group.iter().map(|(_, word)| word.wrapping_sub(place.word)).collect();
    group.iter().map(|(value, _)| *value).zip(Access::new(lowered, place, known).read(&offsets)).collect()
}

/// Emits an effect for the lanes in `mask`, and returns its result.
pub fn apply<'e>(
    lowered: &Lowered<'e, '_>,
    effect: &Effect<Value>,
    mask: Mask<'e>,
    known: &dyn Fn(Value) -> I32s<'e>,
) -> Option<I32s<'e>> {
    let (e, bits) = (lowered.e, mask.sign_bits());
    let if_any = |body: &dyn Fn(Target)| {
        e.block(|done| {
            e.jump_if(bits.eq(0), done);
            body(done);
        })
    };
    match *effect {
        Effect::Write(place, ref words) => {
            let words: Vec<_> = words.iter().copied().map(known).collect();
            if_any(&|done| Access::new(lowered, place, known).write(&words, bits, done));
        }
        Effect::Atomic { op, cell: Cell::Word(place), operands, result } => {
            let access = Access::new(lowered, place, known);
            let is_alike =
                [place.slice, place.index, operands[0]].into_iter().all(|it| access.is_uniform(it));
            access.data(2).store(e.splat(0));
            if_any(&|done| match op {
                AtomicOp::Add if is_alike => access.count(known(operands[0]), mask, bits, done),
                _ => access.atomic(op, operands.map(known), bits),
            });
            return result.map(|_| access.data(2).load());
        }
        Effect::MemoryBarrier => e.memory_barrier(),
        _ => unreachable!("{effect:?} is not linked"),
    }
    None
}
