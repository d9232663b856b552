//! The linker: checks that a program's shaders fit together, and gives everything its place.

mod functions;
mod locations;
mod module;
mod resources;
mod std140;
mod uniforms;
mod varyings;

use std::collections::HashMap;
use std::sync::Arc;

use kiln_pipeline::ir::Shader;
use kiln_pipeline::{FIXED_TEXTURE_UNITS, Shaders, SharedShader};
pub use module::Module;
pub use resources::{Addresses, Resources};
pub use varyings::Slots;

use crate::builtins::Builtin;
use crate::error::{ensure, fail};
use crate::stages::{self, Stages};
use crate::{Reflection, Result, Stage, Unit, limits, lower};

/// What the application asks of a link. Layout qualifiers take precedence.
#[derive(Clone, Debug, Default)]
pub struct Bindings {
    /// The location of each vertex attribute.
    pub attributes: HashMap<String, u32>,
    /// The location and the index of each colour output.
    pub outputs: HashMap<String, (u32, u32)>,
    /// The outputs that transform feedback records.
    pub recorded: Vec<String>,
    /// Each of them has a buffer of its own.
    pub records_separately: bool,
}

/// A program.
#[derive(Debug)]
pub struct Linked {
    pub shaders: Shaders,
    pub stages: Option<Arc<Stages>>,
    pub reflection: Reflection,
    /// What uniform block 0 holds at first: the uniforms outside blocks, then tables of constants.
    pub values: Vec<u32>,
    /// The word of `values` that must hold the target's height, as a float.
    pub height_word: Option<usize>,
}

pub fn program(units: &[&Unit], bindings: &Bindings) -> Result<Linked> {
    let modules = modules(units)?;
    let stage = |stage| modules.iter().find(|module| module.stage == stage);
    let (vertex, fragment) = (stage(Stage::Vertex), stage(Stage::Fragment));
    modules.windows(2).try_for_each(|pair| varyings::check(&pair[0], &pair[1]))?;
    // Fixed-function texturing has the first numbers.
    let mut resources = Resources::new(if fragment.is_some() { 0 } else { FIXED_TEXTURE_UNITS });
    let mut reflection = uniforms::lay_out(&modules, &mut resources)?;
    let mut shaders = Shaders::default();
    let mut slots = Slots::default();
    if let Some(module) = vertex {
        // The newest stage sets the rule, and vertices that are recorded need never be drawn.
        let may_lack_position =
            !bindings.recorded.is_empty() || modules.iter().any(|module| module.dialect.since_or_es(140));
        ensure!(
            may_lack_position || module.writes(Builtin::Position),
            "the vertex shader never writes `gl_Position`"
        );
        slots = Slots::of_outputs(module)?;
        reflection.attributes = locations::attributes(module, bindings)?;
        let shader = lower::vertex_shader(module, &mut resources, &reflection.attributes, &slots)?;
        shaders.vertex = Some(shared(module, shader)?);
    }
    let stages =
        stages::link(&modules, shaders.vertex.as_deref(), bindings, &mut resources, &mut reflection)?;
    if let Some(module) = fragment {
        if let [_, .., last, _] = &modules[..] {
            slots = Slots::of_outputs(last)?;
        }
        reflection.outputs = locations::outputs(module, bindings)?;
        let shader = lower::fragment_shader(module, &mut resources, &slots, &reflection.outputs)?;
        shaders.fragment = Some(shared(module, shader)?);
        shaders.broadcast_color = module.writes(Builtin::FragColor);
    }
    Ok(resources.finish(shaders, stages, reflection))
}

/// One module for each stage that has a shader, in order.
fn modules<'u>(units: &[&'u Unit]) -> Result<Vec<Module<'u>>> {
    let has = |stage| units.iter().any(|unit| unit.stage == stage);
    let es_units = units.iter().filter(|unit| unit.dialect.es).count();
    ensure!(es_units == 0 || es_units == units.len(), "GLSL ES cannot be linked with desktop GLSL");
    let is_whole = has(Stage::Vertex) && has(Stage::Fragment);
    ensure!(es_units == 0 || is_whole, "a GLSL ES program needs a vertex and a fragment shader");
    let needs_vertices =
        units.iter().find(|unit| unit.stage != Stage::Fragment).filter(|_| !has(Stage::Vertex));
    if let Some(unit) = needs_vertices {
        return fail!("a {} needs a vertex shader", unit.stage);
    }
    let of_stage = |stage| units.iter().copied().filter(|unit| unit.stage == stage).collect();
    Stage::ALL
        .into_iter()
        .filter(|stage| has(*stage))
        .map(|stage| Module::new(stage, of_stage(stage)))
        .collect()
}

pub fn shared(module: &Module<'_>, shader: Shader) -> Result<SharedShader> {
    let (shader, limit) = (SharedShader::new(shader), limits::STAGE_SAMPLERS);
    ensure!(
        shader.textures().count_ones() <= limit,
        "the {} exceeds the limit of {limit} samplers",
        module.stage
    );
    Ok(shader)
}
