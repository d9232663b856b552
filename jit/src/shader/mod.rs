//! Lowers the shader IR, four lanes wide.

mod expressions;
mod flow;
mod schedule;

use kiln_pipeline::Key;
use kiln_pipeline::ir::{Expr, Input, Output, Shader, Statement, Type, Uniformity, Value};

use crate::emit::{Address, E, I32x4};
use expressions::Values;
use flow::Flow;

/// Gives an input's lanes. It is called only in the outermost body, so it may keep what it computes.
pub type Inputs<'e, 'a> = dyn FnMut(Input, Type) -> I32x4<'e> + 'a;

/// What one run of a shader yields.
pub struct Outputs<'e>(Vec<(Output, I32x4<'e>)>);

impl<'e> Outputs<'e> {
    pub fn get(&self, wanted: Output) -> Option<I32x4<'e>> {
        self.0.iter().find(|(output, _)| *output == wanted).map(|(_, lanes)| *lanes)
    }
}

/// A shader whose invariant values have been computed, ready to be emitted in one loop or several.
pub struct Lowered<'e, 'p> {
    e: E<'e>,
    shader: &'p Shader,
    key: &'p Key,
    uniformity: Uniformity,
    /// The invariant values that the body reads, each waiting in memory.
    invariants: Vec<Option<I32x4<'e>>>,
    arrays: Vec<Address<'e>>,
}

/// Calls `visit` on each value that a statement itself reads.
fn for_each_read(shader: &Shader, statement: &Statement, mut visit: impl FnMut(Value)) {
    match *statement {
        Statement::Let(value) => shader.expr(value).for_each_operand(visit),
        Statement::Store(_, value) | Statement::If { condition: value, .. } => visit(value),
        Statement::StoreAt { index, value, .. } => [index, value].into_iter().for_each(visit),
        Statement::Block { .. } | Statement::Loop { .. } | Statement::Exit(_) => {}
    }
}

impl<'e, 'p> Lowered<'e, 'p> {
    /// Emits the prologue.
    pub fn prepare(e: E<'e>, shader: &'p Shader, key: &'p Key) -> Self {
        let mut read = vec![false; shader.values.len()];
        Statement::walk(&shader.body, &mut |statement| {
            for_each_read(shader, statement, |value| read[value.index()] = true)
        });
        shader.outputs.iter().for_each(|(_, value)| read[value.index()] = true);

        let arrays = shader.arrays.iter().map(|len| e.allocate(16 * *len as usize)).collect();
        let mut lowered = Self {
            e,
            shader,
            key,
            uniformity: Uniformity::of(shader),
            invariants: vec![None; read.len()],
            arrays,
        };
        let mut invariants = lowered.invariants.clone();
        let mut values = Values::new(&lowered);
        for &value in shader.prologue.iter().filter(|value| read[value.index()]) {
            let lanes = values.get(value, &mut |input, _| unreachable!("{input:?} is not invariant"));
            invariants[value.index()] =
                Some(if matches!(shader.expr(value), Expr::Const(_)) { lanes } else { lanes.kept() });
        }
        lowered.invariants = invariants;
        lowered
    }

    /// Emits the body.
    pub fn run(&self, inputs: &mut Inputs<'e, '_>) -> Outputs<'e> {
        let e = self.e;
        for (array, len) in self.arrays.iter().zip(&self.shader.arrays) {
            e.at_least_once(array.pointer(), array.offset(16 * *len as usize).pointer(), 16, |element| {
                element.address().store(e.splat(0))
            });
        }
        let mut flow = Flow::new(self, inputs);
        flow.body(&self.shader.body, false);
        Outputs(self.shader.outputs.iter().map(|(output, value)| (*output, flow.value(*value))).collect())
    }
}
