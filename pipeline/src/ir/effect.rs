//! Memory that shaders share, and the statements that change it.
//!
//! An effect happens once for each active lane in which its condition holds, lowest lane first, and in the order
//! of the statements. Linking adds to the condition that the lane is no [helper](super::Input::Helper). Each word
//! is checked against its memory's length: beyond it, reads and atomics give zero and nothing is written.

use super::{BinaryOp, Builder, Expr, Shader, Statement, Type, UnaryOp, Val, Value, Variable};

/// Words that outlive an invocation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Memory {
    /// A storage block or a buffer of atomic counters, by its number in the program.
    Buffer(u8),
    /// The texels of an image, by its number in the program.
    Image(u8),
    /// One word, in which linking counts the fragments that are shaded.
    FragmentCount,
    /// One of [`Shader::shared`](super::Shader::shared). It is zero at the start of each work group.
    Shared(u16),
    /// Once linking is done, a position in the list of buffers and images that a back end is given.
    Bound(u8),
}

/// A number that describes a buffer or an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Extent {
    /// Of each slice.
    Words,
    Width,
    Height,
    /// The depth, or the layers; six for each cube.
    Slices,
    Samples,
    /// Texels from one row to the next.
    Pitch,
}

/// Word `index + word` of a memory; the sum wraps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place<V> {
    pub memory: Memory,
    /// Of an image; back ends clamp it.
    pub slice: V,
    pub index: V,
    pub word: u32,
}

/// A texel of an image, by its column, row, slice and sample. Any array's layer is the slice. Only before linking.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ImageSite<V> {
    pub image: u8,
    pub coordinates: [V; 4],
}

/// What an atomic operation leaves in a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AtomicOp {
    Add,
    Min,
    Max,
    UnsignedMin,
    UnsignedMax,
    And,
    Or,
    Xor,
    Exchange,
    /// The first operand, if the word equals the second.
    CompareExchange,
    /// This many low bytes of the first operand, from the byte that the second names. It has no result.
    Insert(u8),
}

impl AtomicOp {
    pub fn apply(self, old: u32, [value, expected]: [u32; 2]) -> u32 {
        match self {
            Self::Add => old.wrapping_add(value),
            Self::Min => BinaryOp::IntMin.apply(old, value),
            Self::Max => BinaryOp::IntMax.apply(old, value),
            Self::UnsignedMin => old.min(value),
            Self::UnsignedMax => old.max(value),
            Self::And => old & value,
            Self::Or => old | value,
            Self::Xor => old ^ value,
            Self::Insert(bytes) => {
                let (field, start) = ((1u32 << (8 * bytes)) - 1, 8 * (expected & (4 - u32::from(bytes))));
                old & !(field << start) | (value & field) << start
            }
            Self::CompareExchange if old != expected => old,
            Self::Exchange | Self::CompareExchange => value,
        }
    }
}

/// What an atomic operation changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cell<V> {
    Word(Place<V>),
    Texel(ImageSite<V>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Effect<V> {
    /// Stores up to four neighbouring words.
    Write(Place<V>, Vec<V>),
    WriteImage(ImageSite<V>, [V; 4]),
    /// `result` gets the word as it was. It is an integer variable that nothing else stores to.
    Atomic {
        op: AtomicOp,
        cell: Cell<V>,
        operands: [V; 2],
        result: Option<Variable>,
    },
    /// Other threads see the effects before it sooner than any read or effect after it happens.
    MemoryBarrier,
    /// Waits for the other invocations of the work group. Only in compute shaders. In the shader
    /// [for a work group](Shader::for_work_group) it does nothing, and tells the interpreter where one was.
    Barrier,
    /// Likewise, tells it which invocation each lane is from here on.
    Invocation(V),
}

impl<V: Copy> Place<V> {
    pub fn map<W>(&self, mut f: impl FnMut(V) -> W) -> Place<W> {
        Place { memory: self.memory, slice: f(self.slice), index: f(self.index), word: self.word }
    }

    pub fn offset(self, words: u32) -> Self {
        Self { word: self.word.wrapping_add(words), ..self }
    }
}

impl<V: Copy> ImageSite<V> {
    pub fn map<W>(&self, f: impl FnMut(V) -> W) -> ImageSite<W> {
        ImageSite { image: self.image, coordinates: self.coordinates.map(f) }
    }
}

impl<V: Copy> Effect<V> {
    pub fn map<W>(&self, mut f: impl FnMut(V) -> W) -> Effect<W> {
        match *self {
            Self::Write(place, ref words) => {
                Effect::Write(place.map(&mut f), words.iter().copied().map(f).collect())
            }
            Self::WriteImage(site, texel) => Effect::WriteImage(site.map(&mut f), texel.map(f)),
            Self::Atomic { op, cell, operands, result } => {
                let cell = match cell {
                    Cell::Word(place) => Cell::Word(place.map(&mut f)),
                    Cell::Texel(site) => Cell::Texel(site.map(&mut f)),
                };
                Effect::Atomic { op, cell, operands: operands.map(f), result }
            }
            Self::MemoryBarrier => Effect::MemoryBarrier,
            Self::Barrier => Effect::Barrier,
            Self::Invocation(index) => Effect::Invocation(f(index)),
        }
    }

    /// The memory that it changes.
    pub fn memory(&self) -> Option<Memory> {
        match *self {
            Self::Write(place, _) | Self::Atomic { cell: Cell::Word(place), .. } => Some(place.memory),
            Self::WriteImage(site, _) | Self::Atomic { cell: Cell::Texel(site), .. } => {
                Some(Memory::Image(site.image))
            }
            Self::MemoryBarrier | Self::Barrier | Self::Invocation(_) => None,
        }
    }

    /// The variable that it stores to.
    pub fn result(&self) -> Option<Variable> {
        if let Self::Atomic { result, .. } = *self { result } else { None }
    }

    pub(super) fn with_result(mut self, f: impl FnOnce(Variable) -> Option<Variable>) -> Self {
        if let Self::Atomic { result, .. } = &mut self {
            *result = result.and_then(f);
        }
        self
    }
}

impl<'b> Place<Val<'b>> {
    /// The word that `index` counts from the start of `memory`.
    pub fn new(memory: Memory, index: Val<'b>) -> Self {
        Self { memory, slice: index.builder.int(0), index, word: 0 }.split()
    }

    /// Moves the constant terms of the index to `word`, so that neighbours share their index.
    pub(super) fn split(self) -> Self {
        let (index, word) = without_constant(self.index, 4);
        Self { index, ..self.offset(word) }
    }
}

/// A value and a constant whose sum is `x`, looked for `depth` definitions back.
fn without_constant(x: Val<'_>, depth: u32) -> (Val<'_>, u32) {
    let builder = x.builder;
    let split = |operand: Value| without_constant(builder.val(operand), depth - 1);
    match x.expr() {
        Expr::Const(bits) => (builder.int(0), bits),
        _ if depth == 0 => (x, 0),
        Expr::Binary(BinaryOp::IntAdd, a, b) => match (split(a), split(b)) {
            ((_, 0), (_, 0)) => (x, 0),
            ((a, i), (b, j)) => (a + b, i.wrapping_add(j)),
        },
        Expr::Binary(op @ (BinaryOp::IntMul | BinaryOp::ShiftLeft), a, b) => {
            match (split(a), builder.val(b).constant()) {
                ((a, i @ 1..), Some(bits)) => (a.binary(op, builder.val(b)), op.apply(i, bits)),
                _ => (x, 0),
            }
        }
        _ => (x, 0),
    }
}

impl<'b> Val<'b> {
    /// The integer that memory gets: 1 for true, and one pattern for any NaN that may have been computed.
    pub fn stored_bits(self) -> Self {
        let is_copy = matches!(
            self.expr(),
            Expr::Read(_)
                | Expr::Uniform { .. }
                | Expr::UniformAt { .. }
                | Expr::Unary(UnaryOp::Reinterpret, _)
        );
        match self.ty() {
            Type::Bool => self.select(1, 0),
            Type::Float if !is_copy => self.canonical().reinterpret(Type::Int),
            _ => self.reinterpret(Type::Int),
        }
    }
}

impl Shader {
    pub fn rename_memories(&mut self, rename: &dyn Fn(Memory) -> Memory) {
        for (expr, _) in &mut self.values {
            if let Expr::Read(Place { memory, .. }) | Expr::Extent(memory, _) = expr {
                *memory = rename(*memory);
            }
        }
        let mut pending: Vec<_> = self.body.iter_mut().collect();
        while let Some(statement) = pending.pop() {
            match statement {
                Statement::If { then, otherwise, .. } => pending.extend(then.iter_mut().chain(otherwise)),
                Statement::Block { body, .. } | Statement::Loop { body, .. } => pending.extend(body),
                Statement::Effect { effect, .. } => {
                    if let Effect::Write(place, _) | Effect::Atomic { cell: Cell::Word(place), .. } =
                        &mut **effect
                    {
                        place.memory = rename(place.memory);
                    }
                }
                _ => {}
            }
        }
    }
}

impl Builder {
    /// New memory of `words` words that the invocations of a work group share.
    pub fn shared(&self, words: u32) -> Memory {
        let shared = &mut self.draft.borrow_mut().shader.shared;
        shared.push(words.max(1));
        Memory::Shared(shared.len() as u16 - 1)
    }

    pub fn extent(&self, memory: Memory, extent: Extent) -> Val<'_> {
        self.emit(Expr::Extent(memory, extent), Type::Int)
    }

    /// A boolean is true unless the word is zero.
    pub fn read<'b>(&'b self, place: Place<Val<'b>>, ty: Type) -> Val<'b> {
        if ty == Type::Bool {
            return self.read(place, Type::Int).ne(0);
        }
        self.emit(Expr::Read(place.split().map(|val| val.value)), ty)
    }

    /// The four channels of a texel; zeros if there is no such texel.
    pub fn read_image<'b>(&'b self, site: &ImageSite<Val<'b>>, ty: Type) -> [Val<'b>; 4] {
        let whole = self.emit(Expr::ReadImage(site.map(|val| val.value)), ty);
        [0, 1, 2, 3].map(|part| self.emit(Expr::Part(whole.value, part), ty))
    }

    /// Stores neighbouring words of any type, in the lanes where `when` holds.
    pub fn write<'b>(&'b self, when: Val<'b>, place: Place<Val<'b>>, words: &[Val<'b>]) {
        let words = words.iter().map(|word| word.stored_bits()).collect();
        self.effect(when, Effect::Write(place, words));
    }

    pub fn write_image<'b>(&'b self, when: Val<'b>, site: &ImageSite<Val<'b>>, texel: [Val<'b>; 4]) {
        self.effect(when, Effect::WriteImage(*site, texel));
    }

    /// Returns the word as it was, in the type of `value`; zero where `when` does not hold.
    pub fn atomic<'b>(
        &'b self,
        when: Val<'b>,
        op: AtomicOp,
        cell: Cell<Val<'b>>,
        value: Val<'b>,
        expected: Option<Val<'b>>,
    ) -> Val<'b> {
        let result = self.variable_with(self.int(0));
        let operands = [value.stored_bits(), expected.map_or(self.int(0), Val::stored_bits)];
        self.effect(when, Effect::Atomic { op, cell, operands, result: Some(result) });
        self.load(result).reinterpret(value.ty())
    }

    pub fn barrier(&self) {
        self.effect(self.bool(true), Effect::Barrier);
    }

    pub fn memory_barrier(&self) {
        self.effect(self.bool(true), Effect::MemoryBarrier);
    }

    /// Adds an effect for the lanes where `when` holds.
    pub fn effect<'b>(&'b self, when: Val<'b>, effect: Effect<Val<'b>>) {
        let push = |effect: Effect<Val<'b>>| {
            let effect = Box::new(effect.map(|val| val.value));
            self.draft.borrow_mut().push(Statement::Effect { when: when.value, effect });
        };
        if let Some(result) = effect.result() {
            self.store(result, self.int(0));
            self.draft.borrow_mut().known[result.index()] = None;
        }
        match effect {
            _ if when.constant() == Some(0) => {}
            Effect::Write(place, words) => {
                for (first, words) in (0..).step_by(4).zip(words.chunks(4)) {
                    push(Effect::Write(place.split().offset(first), words.to_vec()));
                }
            }
            effect => push(effect),
        }
    }
}
