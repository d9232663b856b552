//! Lowers expressions.

use foldhash::HashMap;
use kiln_pipeline::ir::{Array, DoubleOp, Expr, Input, Value};

use super::doubles::Doubles;
use super::indexed::{Bounded, Indexed, IndexedUniforms};
use super::lookups::Lookups;
use super::memory::Operands;
use super::operations::{binary, unary};
use super::sections::{Carried, Section};
use super::{Inputs, Lowered, Placement, memory};
use crate::arguments::argument;
use crate::emit::{Address, F32s, I32s, Mask, Scalar};

/// What has been emitted so far, and is still visible.
pub struct Values<'e, 'l> {
    lowered: &'l Lowered<'e, 'l>,
    lanes: Vec<Option<I32s<'e>>>,
    /// Which of the vectors that run side by side these are.
    subgroup: usize,
    pub loads: Loads<'e>,
    /// Where the uniforms are, if that is kept in a register.
    pub uniforms: Option<Address<'e>>,
    arrays: HashMap<Array, Address<'e>>,
    /// The values that later sections take, each with its slot.
    given: HashMap<Value, (Placement<'e>, usize)>,
}

/// What reads of memory share. What a nested body adds is not visible after it.
#[derive(Clone, Default)]
pub struct Loads<'e> {
    lookups: Lookups<'e>,
    uniforms: IndexedUniforms<'e>,
    /// The reads that were done along with another.
    words: HashMap<Value, I32s<'e>>,
    doubles: HashMap<Value, Doubles<'e>>,
    first_lanes: HashMap<Value, Scalar<'e>>,
    /// Of an array that would start the workspace.
    elements: HashMap<Bounded, Indexed<'e>>,
}

impl<'e, 'l> Values<'e, 'l> {
    pub fn new(lowered: &'l Lowered<'e, 'l>) -> Self {
        Self {
            lowered,
            lanes: lowered.invariants.clone(),
            subgroup: 0,
            loads: Loads::default(),
            uniforms: None,
            arrays: HashMap::default(),
            given: HashMap::default(),
        }
    }

    /// Takes what earlier sections left for the lanes at `placement`, and clears the section's arrays.
    pub fn in_section(
        lowered: &'l Lowered<'e, 'l>,
        section: &Section,
        placement: Placement<'e>,
        subgroup: usize,
    ) -> Self {
        let (e, mut values) = (lowered.e, Self { subgroup, ..Self::new(lowered) });
        for &(carried, slot) in &section.takes {
            if let Carried::Value(value) = carried {
                values.lanes[value.index()] = Some(lowered.take(placement, slot));
            }
        }
        for &(carried, slot) in &section.gives {
            if let Carried::Value(value) = carried {
                values.given.insert(value, (placement, slot));
            }
        }
        for &array in &section.arrays {
            let bytes = e.vector_bytes() * lowered.shader.arrays[array.index()] as usize;
            let first = e.allocate(bytes);
            e.at_least_once(first.pointer(), first.offset(bytes).pointer(), e.vector_bytes(), |element| {
                element.address().store(e.splat(0))
            });
            values.arrays.insert(array, first);
        }
        values
    }

    /// Whether it has been emitted, in this section or for it.
    pub fn has(&self, value: Value) -> bool {
        self.lanes[value.index()].is_some()
    }

    pub fn set(&mut self, value: Value, lanes: I32s<'e>) {
        self.lanes[value.index()] = Some(lanes);
        if let Some(&(placement, slot)) = self.given.get(&value) {
            self.lowered.give(placement, slot, lanes);
        }
    }

    /// Emits `value` and its operands, where they have not been. It keeps its own stack, for long chains.
    pub fn get(&mut self, value: Value, inputs: &mut Inputs<'e, '_>) -> I32s<'e> {
        let mut pending = vec![value];
        while let Some(&next) = pending.last() {
            if self.lanes[next.index()].is_some() {
                pending.pop();
                continue;
            }
            // The earliest operand first, to follow the order in which the shader was written.
            let mut missing: Option<Value> = None;
            self.lowered.shader.expr(next).for_each_operand(|operand| {
                if self.lanes[operand.index()].is_none() && missing.is_none_or(|other| operand < other) {
                    missing = Some(operand);
                }
            });
            match missing {
                Some(operand) => pending.push(operand),
                None => {
                    let lanes = self.emit(next, inputs);
                    self.set(next, lanes);
                }
            }
        }
        self.known(value)
    }

    pub fn known(&self, value: Value) -> I32s<'e> {
        self.lanes[value.index()].expect("operands are emitted first")
    }

    pub fn array_elements(&mut self, array: Array, index: Value) -> Indexed<'e> {
        let (lowered, lanes) = (self.lowered, self.known(index));
        let bounded = Bounded { index, len: lowered.shader.arrays[array.index()] };
        // Arrays of one length share what their index gives.
        let in_workspace = || Indexed::new(lowered, lowered.e.workspace(), bounded, lanes, true);
        self.loads
            .elements
            .entry(bounded)
            .or_insert_with(in_workspace)
            .offset(self.arrays[&array].displacement())
    }

    /// The doubles with these words, which are not put together again if they were just taken apart.
    fn doubles(&self, words: [Value; 2]) -> Doubles<'e> {
        match words.map(|word| self.lowered.shader.expr(word)) {
            [Expr::Const(low), Expr::Const(high)] => {
                Doubles::splat(self.lowered.e.constant([*low, *high, *low, *high]))
            }
            [Expr::Part(a, 0), Expr::Part(b, 1)] if a == b && self.loads.doubles.contains_key(a) => {
                self.loads.doubles[a]
            }
            _ => Doubles::from_words(self.known(words[0]), self.known(words[1])),
        }
    }

    fn emit(&mut self, value: Value, inputs: &mut Inputs<'e, '_>) -> I32s<'e> {
        let e = self.lowered.e;
        let block = || self.uniforms.unwrap_or_else(|| argument!(e, uniforms).load_scalar().address());
        match *self.lowered.shader.expr(value) {
            Expr::Const(bits) => e.splat(bits as i32),
            Expr::Input(Input::Lane) => {
                let first = (self.subgroup * e.lanes()) as i32;
                e.constants(|group| [0, 1, 2, 3].map(|lane| first + 4 * group as i32 + lane))
            }
            Expr::Input(input) => inputs(input),
            Expr::Uniform { word, .. } => block().offset(4 * word as usize).broadcast(),
            Expr::UniformAt { base, len, index, .. } => {
                let lanes = self.known(index);
                self.loads.uniforms.load(self.lowered, block, (Bounded { index, len }, base), lanes)
            }
            Expr::Unary(op, a) => unary(op, self.known(a)),
            Expr::Binary(op, a, b) => binary(op, self.known(a), self.known(b), self.constant(b)),
            Expr::MulAdd(a, b, c) => {
                let [x, y, z] = [a, b, c].map(|operand| self.known(operand).cast::<f32>());
                let ends_here = |operand: Value| self.lowered.reads[operand.index()] == 1;
                let is_spare = |operand, lanes: F32s| ends_here(operand) && !lanes.is_in_memory();
                if is_spare(c, z) && !is_spare(a, x) {
                    z.plus_product(x, y)
                } else if is_spare(b, y) {
                    y.mul_add(x, z)
                } else {
                    x.mul_add(y, z)
                }
                .cast()
            }
            Expr::Select(condition, yes, no) if self.constant(no) == Some(0) => {
                self.known(condition) & self.known(yes)
            }
            Expr::Select(condition, yes, no) if self.constant(yes) == Some(0) => {
                self.known(no).and_not(self.known(condition))
            }
            Expr::Select(condition, yes, no) => {
                Mask::select(self.known(condition).cast(), self.known(yes), self.known(no))
            }
            Expr::Shuffle(pattern, a) => self.known(a).permute(pattern),
            Expr::LoadAt(array, index) => self.array_elements(array, index).load(),
            Expr::Double(op, ref words) => {
                let operands: Vec<_> = words.as_chunks().0.iter().map(|words| self.doubles(*words)).collect();
                let result = match op {
                    DoubleOp::FromFloat => Doubles::from_floats(self.known(words[0])),
                    _ if op.has_parts() => Doubles::operate(op, &operands),
                    _ => return Doubles::reduce(op, &operands),
                };
                self.loads.doubles.insert(value, result);
                // Only its parts are read.
                e.splat(0)
            }
            Expr::Part(whole, part) if self.loads.doubles.contains_key(&whole) => {
                self.loads.doubles[&whole].word(part)
            }
            Expr::Extent(memory, extent) => memory::extent(e, memory, extent),
            Expr::Read(place) => {
                if !self.loads.words.contains_key(&value) {
                    let words = self.lowered.memories().read(value, place, self);
                    self.loads.words.extend(words);
                }
                self.loads.words.remove(&value).expect("it is in its own group")
            }
            Expr::TextureSize { .. }
            | Expr::Texel { .. }
            | Expr::Bilinear { .. }
            | Expr::Taps(_)
            | Expr::Filtered { .. }
            | Expr::Part(..) => {
                let known = |operand: Value| self.lanes[operand.index()].expect("operands are emitted first");
                self.loads.lookups.emit(self.lowered, value, known)
            }
            Expr::Load(_) => unreachable!("variables are read where their statement stands"),
            Expr::Sample(_) | Expr::ReadImage(_) => unreachable!("lookups are expanded"),
        }
    }
}

impl<'e> Operands<'e> for Values<'e, '_> {
    fn lanes(&self, value: Value) -> I32s<'e> {
        self.known(value)
    }

    fn first_lane(&mut self, value: Value) -> Scalar<'e> {
        let lanes = self.known(value);
        match self.constant(value) {
            Some(bits) => self.lowered.e.scalar(bits.into()),
            None => *self.loads.first_lanes.entry(value).or_insert_with(|| lanes.first_lane()),
        }
    }

    fn constant(&self, value: Value) -> Option<u32> {
        self.lowered.shader.constant(value)
    }
}
