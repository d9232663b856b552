//! Tessellation shaders. A control shader turns one [`patch`] into another, with all its invocations in one.
//! An evaluation shader's element is a vector with the coordinates, and then the patch.

use std::cell::Cell;

use kiln_pipeline::ir::{Builder, Output, Outputs, Type, Val, slot};

use super::record::{Record, element_word, words_of};
use super::{Pass, Producer};
use crate::builtins::Intrinsic;
use crate::error::{ensure, fail};
use crate::lower::{Lowering, Surroundings};
use crate::resources::Resources;
use crate::tree::{Expr, ExprKind, Statement};
use crate::variable::{Builtin, Storage, Variable};
use crate::{Result, Spacing, TessellationInfo, limits};

/// The words that start a patch. Its own variables follow, and then the records of its vertices.
pub mod patch {
    use std::ops::Range;

    pub const OUTER: Range<usize> = 0..4;
    pub const INNER: Range<usize> = 4..6;
    /// How many vertices it has.
    pub const SIZE: usize = 6;
    pub const NUMBER: usize = 7;
    pub const HEADER: usize = 8;
    /// Where it starts in an evaluation shader's element.
    pub const AFTER_COORDINATES: usize = 4;
}

#[derive(Debug)]
pub struct Tessellation {
    pub info: TessellationInfo,
    pub control: Option<Pass>,
    pub evaluation: Pass,
}

/// The inputs of a shader whose element holds a patch.
struct Patch<'a> {
    /// The stage that made it.
    earlier: &'a Producer<'a>,
    /// The word at which it starts.
    start: usize,
    variables: &'a Record,
    invocation: Cell<i32>,
}

impl<'b> Surroundings<'b> for Patch<'_> {
    fn input(&self, builder: &'b Builder, variable: &Variable) -> Vec<Val<'b>> {
        let header = |word: usize, ty| element_word(builder, self.start + word, ty);
        let (size, after_header) = (self.earlier.module.layout.vertices, self.start + patch::HEADER);
        match variable.builtin {
            _ if variable.per_vertex => {
                let start = after_header + self.variables.len().next_multiple_of(4);
                self.earlier.read_vertices(builder, variable, start, size.unwrap_or(limits::PATCH_VERTICES))
            }
            Some(Builtin::InvocationId) => vec![builder.int(self.invocation.get())],
            Some(Builtin::PrimitiveId) => vec![header(patch::NUMBER, Type::Int)],
            Some(Builtin::PatchVertices) => {
                vec![size.map_or_else(|| header(patch::SIZE, Type::Int), |size| builder.int(size as i32))]
            }
            Some(Builtin::TessCoord) => (0..3).map(|axis| element_word(builder, axis, Type::Float)).collect(),
            Some(Builtin::TessLevelOuter) => patch::OUTER.map(|word| header(word, Type::Float)).collect(),
            Some(Builtin::TessLevelInner) => patch::INNER.map(|word| header(word, Type::Float)).collect(),
            _ => self.variables.read(builder, variable, &self.earlier.slots, after_header),
        }
    }

    fn intrinsic(&self, _: &mut Lowering<'_, 'b>, _: Intrinsic) -> Result<()> {
        fail!("a call of `barrier` must be a statement of its own")
    }
}

/// `producers` are the stages up to the evaluation shader.
pub(super) fn link(producers: &[Producer<'_>], resources: &mut Resources) -> Result<Tessellation> {
    let [.., earlier, own] = producers else { unreachable!("a vertex shader comes first") };
    let variables = Record::read_by(own.module, &earlier.slots, |input| input.qualities.patch);
    let control = match producers {
        [vertex, control, _] => Some(control_pass(vertex, control, &variables, resources)?),
        _ => None,
    };
    let layout = own.module.layout;
    let info = TessellationInfo {
        control_vertices: earlier.module.layout.vertices,
        domain: layout.input.expect("the module was checked for it"),
        spacing: layout.spacing.unwrap_or(Spacing::Equal),
        clockwise: layout.clockwise == Some(true),
        point_mode: layout.point_mode.is_some(),
    };
    let inputs =
        Patch { earlier, start: patch::AFTER_COORDINATES, variables: &variables, invocation: Cell::new(0) };
    let builder = Builder::new();
    let mut lowering = Lowering::new(&builder, own.module, resources, &inputs);
    lowering.start()?;
    lowering.main()?;
    let mut outputs: Outputs<'_> = lowering.vertex_outputs(&own.slots)?.into_iter().collect();
    let number = element_word(&builder, inputs.start + patch::NUMBER, Type::Int);
    outputs.insert(Output::Varying(slot::PRIMITIVE_ID), number);
    let evaluation = Pass::new(own.module, &builder, own.record.fill(&builder, &outputs))?;
    Ok(Tessellation { info, control, evaluation })
}

fn control_pass(
    earlier: &Producer<'_>,
    own: &Producer<'_>,
    variables: &Record,
    resources: &mut Resources,
) -> Result<Pass> {
    let size = own.module.layout.vertices.expect("the module was checked for it") as usize;
    let (words, limit) = (size * own.record.len() + variables.len(), limits::CONTROL_COMPONENTS);
    // The built-in outputs come on top of those that the limit is meant for.
    ensure!(
        words <= limit as usize + size * usize::from(slot::USER),
        "the outputs of the {} exceed the limit of {limit} scalars",
        own.module.stage
    );
    let inputs = Patch { earlier, start: 0, variables: &Record::default(), invocation: Cell::new(0) };
    let builder = Builder::new();
    let mut lowering = Lowering::new(&builder, own.module, resources, &inputs);
    run_invocations(&mut lowering, &inputs.invocation, size)?;
    let words = written_patch(&mut lowering, own, variables, size)?;
    Pass::new(own.module, &builder, words)
}

/// Runs each part of `main` between two barriers for every invocation in turn.
fn run_invocations(lowering: &mut Lowering<'_, '_>, invocation: &Cell<i32>, count: usize) -> Result<()> {
    let module = lowering.module;
    let mut states = Vec::new();
    for number in 0..count {
        invocation.set(number as i32);
        for (place, variable) in lowering.places.iter_mut().zip(&module.variables) {
            let is_private = matches!(variable.storage, Storage::Global | Storage::Local);
            place.take_if(|_| is_private || variable.builtin == Some(Builtin::InvocationId));
        }
        lowering.start()?;
        states.push(lowering.places.clone());
    }
    let is_barrier = |statement: &Statement| {
        matches!(statement, Statement::Expr(Expr { kind: ExprKind::Intrinsic(Intrinsic::Barrier), .. }))
    };
    let (unit, main) = module.main;
    for phase in module.units[unit].functions[main].body.as_deref().unwrap_or_default().split(is_barrier) {
        for state in &mut states {
            std::mem::swap(&mut lowering.places, state);
            lowering.run(phase)?;
            std::mem::swap(&mut lowering.places, state);
        }
    }
    Ok(())
}

/// The patch that a control shader's outputs hold.
fn written_patch<'b>(
    lowering: &mut Lowering<'_, 'b>,
    own: &Producer<'_>,
    variables: &Record,
    size: usize,
) -> Result<Vec<Val<'b>>> {
    let builder = lowering.builder;
    let mut words = vec![builder.int(0); patch::HEADER];
    words[patch::NUMBER] = element_word(builder, patch::NUMBER, Type::Int);
    let (mut shared, mut vertices) = (Outputs::new(), vec![Outputs::new(); size]);
    for (id, variable) in own.module.written_outputs() {
        let (values, names) = (lowering.read(id)?, words_of(variable, &own.slots));
        let names = || names.iter().map(|(name, _)| *name);
        match variable.builtin {
            Some(Builtin::TessLevelOuter) => words[patch::OUTER].copy_from_slice(&values),
            Some(Builtin::TessLevelInner) => words[patch::INNER].copy_from_slice(&values),
            _ if variable.per_vertex => {
                for (vertex, values) in vertices.iter_mut().zip(values.chunks(values.len() / size)) {
                    vertex.extend(names().zip(values.iter().copied()));
                }
            }
            _ => shared.extend(names().zip(values)),
        }
    }
    let parts = vertices.iter().map(|vertex| own.record.fill(builder, vertex));
    for part in [variables.fill(builder, &shared)].into_iter().chain(parts) {
        words.extend(part);
        words.resize(words.len().next_multiple_of(4), builder.int(0));
    }
    Ok(words)
}
