//! Runs the shader IR.

use std::array;

use kiln_pipeline::Bindings;
use kiln_pipeline::ir::{Expr, Input, Output, Shader, Statement, Type, Value};

use crate::memory::Memories;
use crate::sample;

/// One word for each invocation of a group.
pub type Lanes = [u32; 4];

/// One bit for each lane.
type Mask = u8;

type Inputs<'a> = dyn Fn(Input, Type) -> Lanes + 'a;

/// A shader with its working memory.
pub struct Interpreter<'a> {
    shader: &'a Shader,
    bindings: Bindings<'a>,
    memories: Memories<'a>,
    values: Vec<Lanes>,
    variables: Vec<Lanes>,
    arrays: Vec<Vec<Lanes>>,
    /// For each label, the lanes that wait for its end.
    waiting: Vec<Mask>,
}

fn lanes_of(mask: Mask) -> impl Iterator<Item = usize> {
    (0..4).filter(move |lane| mask >> lane & 1 != 0)
}

impl<'a> Interpreter<'a> {
    pub fn new(shader: &'a Shader, bindings: Bindings<'a>) -> Self {
        let mut interpreter = Self {
            shader,
            bindings,
            memories: Memories::new(shader, bindings.memories),
            values: vec![[0; 4]; shader.values.len()],
            variables: vec![[0; 4]; shader.variables.len()],
            arrays: shader.arrays.iter().map(|len| vec![[0; 4]; *len as usize]).collect(),
            waiting: vec![0; shader.labels as usize],
        };
        for value in &shader.prologue {
            interpreter.values[value.index()] =
                interpreter.evaluate(*value, &|input, _| unreachable!("{input:?} is not invariant"));
        }
        interpreter
    }

    /// Runs one group of invocations.
    pub fn run(&mut self, inputs: &Inputs<'_>) {
        self.variables.fill([0; 4]);
        self.arrays.iter_mut().for_each(|array| array.fill([0; 4]));
        self.memories.start(|| inputs(Input::Helper, Type::Bool));
        self.run_body(&self.shader.body, 0b1111, inputs);
    }

    #[inline]
    pub fn value(&self, value: Value) -> Lanes {
        self.values[value.index()]
    }

    pub fn output(&self, output: Output) -> Option<Lanes> {
        self.shader.output(output).map(|value| self.value(value))
    }

    /// Returns the lanes that reach the body's end.
    fn run_body(&mut self, body: &[Statement], mut active: Mask, inputs: &Inputs<'_>) -> Mask {
        for statement in body {
            if active == 0 {
                break;
            }
            match statement {
                Statement::Let(value) => {
                    self.memories.active = active;
                    self.values[value.index()] = self.evaluate(*value, inputs);
                }
                Statement::Store(variable, value) => {
                    lanes_of(active)
                        .for_each(|lane| self.variables[variable.index()][lane] = self.value(*value)[lane]);
                }
                Statement::StoreAt { array, index, value } => {
                    let (indices, words) = (self.value(*index), self.value(*value));
                    let array = &mut self.arrays[array.index()];
                    let last = array.len() - 1;
                    lanes_of(active)
                        .for_each(|lane| array[last.min(indices[lane] as usize)][lane] = words[lane]);
                }
                Statement::Effect { when, effect } => {
                    for lane in lanes_of(active).filter(|lane| self.values[when.index()][*lane] != 0) {
                        let old = self
                            .memories
                            .apply(&effect.map(|operand| self.values[operand.index()][lane]), lane);
                        effect.result().inspect(|result| self.variables[result.index()][lane] = old);
                    }
                }
                Statement::If { condition, then, otherwise } => {
                    let truth = self.value(*condition);
                    let taken = lanes_of(active)
                        .filter(|lane| truth[*lane] != 0)
                        .fold(0, |mask, lane| mask | 1 << lane);
                    active = self.run_body(then, taken, inputs)
                        | self.run_body(otherwise, active & !taken, inputs);
                }
                Statement::Block { label, body } => {
                    active = self.run_body(body, active, inputs)
                        | std::mem::take(&mut self.waiting[label.index()]);
                }
                Statement::Loop { label, body } => {
                    while active != 0 {
                        active = self.run_body(body, active, inputs);
                    }
                    active = std::mem::take(&mut self.waiting[label.index()]);
                }
                Statement::Exit(label) => self.waiting[label.index()] |= std::mem::take(&mut active),
            }
        }
        active
    }

    #[inline(always)]
    fn evaluate(&self, value: Value, inputs: &Inputs<'_>) -> Lanes {
        let (expr, ty) = &self.shader.values[value.index()];
        let at = |value: Value, lane: usize| self.values[value.index()][lane];
        let texture = |unit: u8| self.bindings.textures[usize::from(unit)];
        let uniforms = self.bindings.uniforms;
        match *expr {
            Expr::Const(bits) => [bits; 4],
            Expr::Input(input) => inputs(input, *ty),
            Expr::Uniform { word, .. } => [uniforms[word as usize]; 4],
            Expr::UniformAt { base, len, index, .. } => {
                self.value(index).map(|index| uniforms[(base + index.min(len - 1)) as usize])
            }
            Expr::Unary(op, a) => self.value(a).map(|a| op.apply(a)),
            Expr::Binary(op, a, b) => {
                let ([a0, a1, a2, a3], [b0, b1, b2, b3]) = (self.value(a), self.value(b));
                [op.apply(a0, b0), op.apply(a1, b1), op.apply(a2, b2), op.apply(a3, b3)]
            }
            Expr::MulAdd(a, b, c) => array::from_fn(|lane| {
                let [a, b, c] = [a, b, c].map(|operand| f32::from_bits(at(operand, lane)));
                libm::fmaf(a, b, c).to_bits()
            }),
            Expr::Select(condition, yes, no) => {
                array::from_fn(|lane| at(if at(condition, lane) != 0 { yes } else { no }, lane))
            }
            Expr::Shuffle(pattern, a) => pattern.map(|lane| at(a, lane.into())),
            Expr::Load(variable) => self.variables[variable.index()],
            Expr::LoadAt(array, index) => {
                let array = &self.arrays[array.index()];
                array::from_fn(|lane| array[(at(index, lane) as usize).min(array.len() - 1)][lane])
            }
            Expr::TextureSize { unit, level, axis } => {
                self.value(level).map(|level| sample::size(texture(unit), level, axis))
            }
            Expr::Texel { site, channel } => array::from_fn(|lane| {
                sample::texel(texture(site.unit), site.map(|operand| at(operand, lane)), channel)
            }),
            // Its parts compute it.
            Expr::Bilinear { .. } | Expr::Taps(_) | Expr::Filtered { .. } => [0; 4],
            Expr::Part(whole, part) => array::from_fn(|lane| {
                let at = |operand| at(operand, lane);
                match *self.shader.expr(whole) {
                    Expr::Bilinear { site, repeat } => {
                        sample::bilinear(texture(site.unit), site.map(at), repeat, part)
                    }
                    Expr::Double(op, ref words) => op.apply(|n| at(words[n]))[usize::from(part)],
                    Expr::Taps(footprint) => sample::texel(
                        texture(footprint.site.unit),
                        footprint.tap((part / 4).into()).map(at),
                        part % 4,
                    ),
                    Expr::Filtered { footprint, weights } => {
                        let weights = &weights.map(|weight| f32::from_bits(at(weight)))[..footprint.axes()];
                        sample::filtered(texture(footprint.site.unit), footprint.map(at), weights, part)
                    }
                    _ => unreachable!("lookups are expanded"),
                }
            }),
            Expr::Double(op, ref words) => array::from_fn(|lane| op.apply(|n| at(words[n], lane))[0]),
            Expr::Read(place) => {
                array::from_fn(|lane| self.memories.read(place.map(|it| at(it, lane)), lane))
            }
            Expr::Extent(memory, extent) => [self.memories.extent(memory, extent); 4],
            Expr::Sample(_) | Expr::ReadImage(_) => unreachable!("lookups are expanded"),
        }
    }
}
