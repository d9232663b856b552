//! The linker: checks that a program's shaders fit together, and gives everything its place.

mod blocks;
mod leaves;
mod locations;
pub mod mixed;
mod subroutines;
mod uniforms;
mod varyings;

use std::collections::BTreeMap;
use std::sync::Arc;

use kiln_pipeline::ir::Memory;
use kiln_pipeline::{FIXED_TEXTURE_UNITS, Shaders, SharedShader};

use crate::bindings::Bindings;
use crate::compile::compile;
use crate::error::ensure;
use crate::lower::{self, shared};
use crate::module::Module;
use crate::resources::Resources;
use crate::slots::Slots;
use crate::stages::{self, Stages};
use crate::variable::{Builtin, Storage};
use crate::{Profile, Reflection, Result, Stage, Unit};

/// A program.
#[derive(Debug)]
pub struct Linked {
    pub shaders: Shaders,
    pub compute: Option<SharedShader>,
    pub stages: Option<Arc<Stages>>,
    pub reflection: Reflection,
    /// What uniform block 0 holds at first: the uniforms outside blocks, then tables of constants.
    pub values: Vec<u32>,
    /// The word of `values` that must hold the target's height, as a float.
    pub height_word: Option<usize>,
}

impl Linked {
    fn new(resources: Resources, shaders: Shaders, stages: Option<Stages>, reflection: Reflection) -> Self {
        let Resources { values, samplers, images, height_word, .. } = resources;
        let reflection = Reflection { samplers, images, ..reflection };
        Self { shaders, compute: None, stages: stages.map(Arc::new), reflection, values, height_word }
    }

    /// The buffers and images that its shaders use, each with whether one of them writes it.
    pub fn memories(&self) -> BTreeMap<Memory, bool> {
        let passes = self.stages.iter().flat_map(|stages| {
            let tessellation =
                stages.tessellation.iter().flat_map(|it| it.control.iter().chain([&it.evaluation]));
            tessellation.chain(stages.geometry.as_ref().map(|it| &it.pass)).map(|pass| &pass.shader)
        });
        let mut memories = BTreeMap::new();
        for shader in
            [&self.shaders.vertex, &self.shaders.fragment, &self.compute].into_iter().flatten().chain(passes)
        {
            shader
                .memories()
                .iter()
                .for_each(|memory| *memories.entry(*memory).or_default() |= shader.writes(*memory));
        }
        memories
    }
}

pub fn program(units: &[&Unit], bindings: &Bindings) -> Result<Linked> {
    check_stages(units, bindings)?;
    let stand_ins = stand_ins(units)?;
    let mut modules = Vec::new();
    for stage in Stage::ALL {
        let all = units.iter().copied().chain(&stand_ins);
        let own: Vec<_> = all.filter(|unit| unit.stage == stage).collect();
        if !own.is_empty() {
            let mut module = Module::new(stage, own)?;
            module.program = stand_ins.iter().any(|unit| unit.stage == stage).into();
            modules.push(module);
        }
    }
    // A control shader is never the last stage of a draw, so none of its outputs is ever recorded.
    let ends_in_control = stand_ins.iter().any(|unit| unit.stage == Stage::TessellationEvaluation)
        && units.iter().all(|unit| unit.stage != Stage::Geometry);
    let unrecorded = ends_in_control.then(|| Bindings { recorded: Vec::new(), ..bindings.clone() });
    let mut linked = assemble(&modules, unrecorded.as_ref().unwrap_or(bindings))?;
    modules.retain(|module| module.program == 0);
    let reflection = &mut linked.reflection;
    reflection.stages = modules.iter().map(|module| module.stage).collect();
    if let Some((first, last)) = modules.first().zip(modules.last()) {
        reflection.interface = [
            locations::interface(first, Storage::In, reflection)?,
            locations::interface(last, Storage::Out, reflection)?,
        ];
    }
    Ok(linked)
}

/// Empty shaders for the stages without which those of a separable program cannot be built.
fn stand_ins(units: &[&Unit]) -> Result<Vec<Unit>> {
    use Stage::*;
    let has = |stage| units.iter().any(|unit| unit.stage == stage);
    let needs = [
        (Vertex, "", has(TessellationControl) || has(TessellationEvaluation) || has(Geometry)),
        (TessellationEvaluation, "layout(triangles) in;", has(TessellationControl)),
    ];
    let missing = needs.into_iter().filter(|(stage, _, needed)| *needed && !has(*stage));
    let source = |layout| format!("#version 400\n{layout} void main() {{}}");
    missing.map(|(stage, layout, _)| compile(stage, &source(layout), Profile::Core)).collect()
}

/// Each stage with the one after it.
fn neighbours<'m, 'u>(modules: &'m [Module<'u>]) -> impl Iterator<Item = (&'m Module<'u>, &'m Module<'u>)> {
    modules.iter().zip(modules.iter().skip(1))
}

fn assemble(modules: &[Module<'_>], bindings: &Bindings) -> Result<Linked> {
    let stage = |stage| modules.iter().find(|module| module.stage == stage);
    let (vertex, fragment, compute) = (stage(Stage::Vertex), stage(Stage::Fragment), stage(Stage::Compute));
    for (producer, consumer) in neighbours(modules).filter(|(a, b)| a.program == b.program) {
        varyings::check(producer, consumer)?;
        if bindings.separable {
            varyings::check_separable(producer, consumer)?;
        }
    }
    // Fixed-function texturing has the first numbers.
    let mut resources = Resources::new(if fragment.or(compute).is_some() { 0 } else { FIXED_TEXTURE_UNITS });
    let mut reflection = uniforms::lay_out(modules, &mut resources)?;
    for module in modules {
        if module.stage != Stage::Vertex {
            locations::check_explicit(module, Storage::In)?;
        }
        locations::check_explicit(module, Storage::Out)?;
        reflection.subroutines[module.stage as usize] = subroutines::lay_out(module, &mut resources)?;
        reflection.stages.push(module.stage);
    }
    if let Some(module) = compute {
        reflection.work_group_size = module.layout.local_size;
        let compute = Some(shared(module, lower::compute_shader(module, &mut resources)?)?);
        return Ok(Linked { compute, ..Linked::new(resources, Shaders::default(), None, reflection) });
    }
    let mut shaders = Shaders::default();
    let mut slots = Slots::default();
    if let Some(module) = vertex {
        // The newest stage sets the rule, and vertices that are recorded need never be drawn.
        let may_lack_position = bindings.separable
            || !bindings.recorded.is_empty()
            || modules.iter().any(|module| module.dialect.since_or_es(140));
        ensure!(
            may_lack_position || module.writes(Builtin::Position),
            "the vertex shader never writes `gl_Position`"
        );
        slots = Slots::of_outputs(module)?;
        reflection.attributes = locations::attributes(module, bindings)?;
        let shader = lower::vertex_shader(module, &mut resources, &reflection.attributes, &slots)?;
        shaders.vertex = Some(shared(module, shader)?);
    }
    let stages = stages::link(modules, shaders.vertex.as_deref(), bindings, &mut resources, &mut reflection)?;
    if let Some(module) = fragment {
        if let [_, .., last, _] = modules {
            slots = Slots::of_outputs(last)?;
        }
        reflection.outputs = locations::outputs(module, bindings)?;
        let shader = lower::fragment_shader(module, &mut resources, &slots, &reflection.outputs)?;
        shaders.fragment = Some(shared(module, shader)?);
        shaders.broadcast_color = module.writes(Builtin::FragColor);
    }
    Ok(Linked::new(resources, shaders, stages, reflection))
}

/// Refuses shaders that make no program together.
fn check_stages(units: &[&Unit], bindings: &Bindings) -> Result<()> {
    let has = |stage| units.iter().any(|unit| unit.stage == stage);
    let Some(first) = units.first() else { return Ok(()) };
    for unit in units {
        let (a, b) = (first.dialect, unit.dialect);
        ensure!(!(a.es || b.es) || (a.es, a.version) == (b.es, b.version), "{a} cannot be linked with {b}");
        let stage = unit.stage;
        ensure!(
            !has(Stage::Compute) || stage == Stage::Compute,
            "a compute shader cannot be linked with a {stage}"
        );
        let has_vertices = has(Stage::Vertex) || stage >= Stage::Fragment;
        ensure!(bindings.separable || has_vertices, "a {stage} needs a vertex shader");
    }
    if bindings.separable || has(Stage::Compute) {
        return Ok(());
    }
    let is_whole = has(Stage::Vertex) && has(Stage::Fragment);
    ensure!(!first.dialect.es || is_whole, "a GLSL ES program needs a vertex and a fragment shader");
    let evaluates = !has(Stage::TessellationControl) || has(Stage::TessellationEvaluation);
    ensure!(evaluates, "a {} needs an evaluation shader", Stage::TessellationControl);
    Ok(())
}
