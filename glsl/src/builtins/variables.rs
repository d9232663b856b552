//! Built-in inputs and outputs.

use std::mem::offset_of;

use kiln_pipeline::ir::{Input, Interpolation, slot};
use kiln_pipeline::{Attribute, Parameters};

use super::table::{ALWAYS, COMPATIBILITY, CULLING, Exists, SINCE_130, SINCE_150, parse_type};
use super::{constants, state};
use crate::dialect::{Dialect, Extension};
use crate::error::ensure;
use crate::limits::*;
use crate::variable::{Builtin, Storage, Variable};
use crate::{Result, Stage};

const ARB_INSTANCING: Exists = |dialect| !dialect.es && dialect.has(Extension::DrawInstanced);
const DRAW_PARAMETERS: Exists = |dialect| dialect.has(Extension::DrawParameters);
const SAMPLE_SHADING: Exists = |dialect| dialect.has(Extension::SampleShading);
const LAYER_INPUTS: Exists = |dialect| dialect.has(Extension::FragmentLayerViewport);
const LAYER_OUTPUTS: Exists = |dialect| dialect.has(Extension::ViewportLayerArray);
const OLD_COLORS: Exists = |dialect| dialect.compatibility || !dialect.at_least(420, 300);

type Row = (&'static str, &'static str, Builtin, Exists);

const INSTANCE_ID: Builtin = Builtin::Input(Input::InstanceId);
const LAYER: Builtin = Builtin::Slot(slot::LAYER);
const VIEWPORT: Builtin = Builtin::Slot(slot::VIEWPORT_INDEX);

const PER_VERTEX: &[Row] = &[
    ("gl_Position", "vec4", Builtin::Position, ALWAYS),
    ("gl_PointSize", "float", Builtin::Slot(slot::POINT_SIZE), ALWAYS),
    ("gl_ClipDistance", "float[]", Builtin::Slot(slot::CLIP_DISTANCE), SINCE_130),
    ("gl_CullDistance", "float[]", Builtin::Slot(slot::CULL_DISTANCE), CULLING),
    ("gl_ClipVertex", "vec4", Builtin::Slot(slot::CLIP_VERTEX), COMPATIBILITY),
    ("gl_FrontColor", "vec4", Builtin::Slot(slot::COLOR), COMPATIBILITY),
    ("gl_BackColor", "vec4", Builtin::Slot(slot::BACK_COLOR), COMPATIBILITY),
    ("gl_FrontSecondaryColor", "vec4", Builtin::Slot(slot::SECONDARY_COLOR), COMPATIBILITY),
    ("gl_BackSecondaryColor", "vec4", Builtin::Slot(slot::BACK_SECONDARY_COLOR), COMPATIBILITY),
    ("gl_TexCoord", "vec4[]", Builtin::Slot(slot::TEX_COORD), COMPATIBILITY),
    ("gl_FogFragCoord", "float", Builtin::Slot(slot::FOG), COMPATIBILITY),
];

const fn tex_coord(name: &'static str, unit: usize) -> Row {
    (name, "vec4", Builtin::Attribute(Attribute::tex_coord(unit)), COMPATIBILITY)
}

const VERTEX_INPUTS: &[Row] = &[
    ("gl_Vertex", "vec4", Builtin::Attribute(Attribute::POSITION), COMPATIBILITY),
    ("gl_Normal", "vec3", Builtin::Attribute(Attribute::NORMAL), COMPATIBILITY),
    ("gl_Color", "vec4", Builtin::Attribute(Attribute::COLOR), COMPATIBILITY),
    ("gl_SecondaryColor", "vec4", Builtin::Attribute(Attribute::SECONDARY_COLOR), COMPATIBILITY),
    ("gl_FogCoord", "float", Builtin::Attribute(Attribute::FOG_COORD), COMPATIBILITY),
    tex_coord("gl_MultiTexCoord0", 0),
    tex_coord("gl_MultiTexCoord1", 1),
    tex_coord("gl_MultiTexCoord2", 2),
    tex_coord("gl_MultiTexCoord3", 3),
    tex_coord("gl_MultiTexCoord4", 4),
    tex_coord("gl_MultiTexCoord5", 5),
    tex_coord("gl_MultiTexCoord6", 6),
    tex_coord("gl_MultiTexCoord7", 7),
    ("gl_VertexID", "int", Builtin::Input(Input::VertexId), |d| d.at_least(130, 300)),
    ("gl_InstanceID", "int", INSTANCE_ID, |d| d.at_least(140, 300) || ARB_INSTANCING(d)),
    ("gl_InstanceIDARB", "int", INSTANCE_ID, ARB_INSTANCING),
    ("gl_InstanceIDEXT", "int", INSTANCE_ID, |d| d.es && d.has(Extension::DrawInstanced)),
    (
        "gl_BaseVertexARB",
        "int",
        Builtin::Parameter(offset_of!(Parameters, base_vertex) as u32 / 4),
        DRAW_PARAMETERS,
    ),
    (
        "gl_BaseInstanceARB",
        "int",
        Builtin::Parameter(offset_of!(Parameters, base_instance) as u32 / 4),
        DRAW_PARAMETERS,
    ),
    ("gl_DrawIDARB", "int", Builtin::Parameter(offset_of!(Parameters, draw_id) as u32 / 4), DRAW_PARAMETERS),
];
const VERTEX_OUTPUTS: &[Row] = &[
    ("gl_Layer", "int", LAYER, |d| LAYER_OUTPUTS(d) || d.has(Extension::VertexLayer)),
    ("gl_ViewportIndex", "int", VIEWPORT, |d| LAYER_OUTPUTS(d) || d.has(Extension::VertexViewportIndex)),
];

const PATCH_INPUTS: &[Row] = &[
    ("gl_PatchVerticesIn", "int", Builtin::PatchVertices, ALWAYS),
    ("gl_PrimitiveID", "int", Builtin::PrimitiveId, ALWAYS),
];
const CONTROL_INPUTS: &[Row] = &[("gl_InvocationID", "int", Builtin::InvocationId, ALWAYS)];
const EVALUATION_INPUTS: &[Row] = &[("gl_TessCoord", "vec3", Builtin::TessCoord, ALWAYS)];
const EVALUATION_OUTPUTS: &[Row] =
    &[("gl_Layer", "int", LAYER, LAYER_OUTPUTS), ("gl_ViewportIndex", "int", VIEWPORT, LAYER_OUTPUTS)];
const LEVELS: &[Row] = &[
    ("gl_TessLevelOuter", "float[4]", Builtin::TessLevelOuter, ALWAYS),
    ("gl_TessLevelInner", "float[2]", Builtin::TessLevelInner, ALWAYS),
];

const GEOMETRY_INPUTS: &[Row] = &[
    ("gl_PrimitiveIDIn", "int", Builtin::PrimitiveId, ALWAYS),
    ("gl_InvocationID", "int", Builtin::InvocationId, |d| d.has(Extension::GpuShader5)),
];
const GEOMETRY_OUTPUTS: &[Row] = &[
    ("gl_PrimitiveID", "int", Builtin::Slot(slot::PRIMITIVE_ID), ALWAYS),
    ("gl_Layer", "int", LAYER, ALWAYS),
    ("gl_ViewportIndex", "int", VIEWPORT, |d| d.has(Extension::ViewportArray)),
];

const FRAGMENT_INPUTS: &[Row] = &[
    ("gl_FragCoord", "vec4", Builtin::FragCoord, ALWAYS),
    ("gl_FrontFacing", "bool", Builtin::FrontFacing, ALWAYS),
    ("gl_PointCoord", "vec2", Builtin::Slot(slot::POINT_COORD), ALWAYS),
    ("gl_PrimitiveID", "int", Builtin::Slot(slot::PRIMITIVE_ID), SINCE_150),
    ("gl_ClipDistance", "float[]", Builtin::Slot(slot::CLIP_DISTANCE), SINCE_130),
    ("gl_CullDistance", "float[]", Builtin::Slot(slot::CULL_DISTANCE), CULLING),
    ("gl_Layer", "int", LAYER, LAYER_INPUTS),
    ("gl_ViewportIndex", "int", VIEWPORT, LAYER_INPUTS),
    ("gl_SampleID", "int", Builtin::Input(Input::SampleId), SAMPLE_SHADING),
    ("gl_SamplePosition", "vec2", Builtin::SamplePosition, SAMPLE_SHADING),
    ("gl_NumSamples", "int", Builtin::Input(Input::SampleCount), SAMPLE_SHADING),
    ("gl_SampleMaskIn", "int[1]", Builtin::Input(Input::SampleMaskIn), |d| {
        d.has(if d.es { Extension::SampleShading } else { Extension::GpuShader5 })
    }),
    ("gl_HelperInvocation", "bool", Builtin::Input(Input::Helper), |d| d.has(Extension::Es31Compatibility)),
    ("gl_Color", "vec4", Builtin::Slot(slot::COLOR), COMPATIBILITY),
    ("gl_SecondaryColor", "vec4", Builtin::Slot(slot::SECONDARY_COLOR), COMPATIBILITY),
    ("gl_TexCoord", "vec4[]", Builtin::Slot(slot::TEX_COORD), COMPATIBILITY),
    ("gl_FogFragCoord", "float", Builtin::Slot(slot::FOG), COMPATIBILITY),
];
const FRAGMENT_OUTPUTS: &[Row] = &[
    ("gl_FragColor", "vec4", Builtin::FragColor, OLD_COLORS),
    ("gl_FragData", "vec4[8]", Builtin::FragData, OLD_COLORS),
    ("gl_FragDepth", "float", Builtin::FragDepth, |d| d.at_least(110, 300)),
    ("gl_SampleMask", "int[1]", Builtin::SampleMask, SAMPLE_SHADING),
    ("gl_FragDepthEXT", "float", Builtin::FragDepth, |d| d.enabled(Extension::FragDepth)),
];

const COMPUTE_INPUTS: &[Row] = &[
    ("gl_NumWorkGroups", "uvec3", Builtin::GroupCount, ALWAYS),
    ("gl_WorkGroupID", "uvec3", Builtin::GroupId, ALWAYS),
    ("gl_LocalInvocationID", "uvec3", Builtin::LocalId, ALWAYS),
    ("gl_GlobalInvocationID", "uvec3", Builtin::GlobalId, ALWAYS),
    ("gl_LocalInvocationIndex", "uint", Builtin::Input(Input::LocalIndex), ALWAYS),
];

fn find(table: &[Row], name: &str, storage: Storage, dialect: Dialect) -> Option<Variable> {
    let &(name, ty, builtin, _) =
        table.iter().find(|(known, .., exists)| *known == name && exists(dialect))?;
    let mut variable =
        Variable { builtin: Some(builtin), ..Variable::new(name.into(), parse_type(ty), storage) };
    variable.qualities.patch = matches!(builtin, Builtin::TessLevelOuter | Builtin::TessLevelInner);
    variable.qualities.interpolation = (ty == "int").then_some(Interpolation::Flat);
    Some(variable)
}

pub fn per_vertex_names(dialect: Dialect) -> impl Iterator<Item = &'static str> {
    PER_VERTEX.iter().filter(move |(.., exists)| exists(dialect)).map(|(name, ..)| *name)
}

pub fn per_vertex_member(name: &str, storage: Storage, dialect: Dialect) -> Option<Variable> {
    find(PER_VERTEX, name, storage, dialect)
}

pub fn variable(name: &str, stage: Stage, dialect: Dialect) -> Option<Variable> {
    use Storage::{In, Out};
    let tables: &[(&[Row], Storage)] = match stage {
        Stage::Vertex => &[(VERTEX_INPUTS, In), (VERTEX_OUTPUTS, Out), (PER_VERTEX, Out)],
        Stage::TessellationControl => &[(PATCH_INPUTS, In), (CONTROL_INPUTS, In), (LEVELS, Out)],
        Stage::TessellationEvaluation => &[
            (PATCH_INPUTS, In),
            (EVALUATION_INPUTS, In),
            (LEVELS, In),
            (EVALUATION_OUTPUTS, Out),
            (PER_VERTEX, Out),
        ],
        Stage::Geometry => &[(GEOMETRY_INPUTS, In), (GEOMETRY_OUTPUTS, Out), (PER_VERTEX, Out)],
        Stage::Fragment => &[(FRAGMENT_INPUTS, In), (FRAGMENT_OUTPUTS, Out)],
        Stage::Compute => &[(COMPUTE_INPUTS, In)],
    };
    let interface = tables.iter().find_map(|(table, storage)| find(table, name, *storage, dialect));
    interface.or_else(|| constants::constant(name, dialect)).or_else(|| state::uniform(name, dialect))
}

const DISTANCES: [Option<Builtin>; 2] =
    [Some(Builtin::Slot(slot::CLIP_DISTANCE)), Some(Builtin::Slot(slot::CULL_DISTANCE))];

fn writes(variables: &[Variable], builtin: Option<Builtin>) -> bool {
    let mut outputs = variables.iter().filter(|variable| variable.storage == Storage::Out);
    outputs.any(|variable| variable.builtin == builtin && variable.writes > 0)
}

/// Refuses writes to colour outputs that stand for each other.
pub fn check_color_outputs(stage: Stage, variables: &[Variable]) -> Result<()> {
    let colors = [Some(Builtin::FragColor), Some(Builtin::FragData), None]
        .into_iter()
        .filter(|builtin| writes(variables, *builtin));
    ensure!(
        stage != Stage::Fragment || colors.count() < 2,
        "a shader can write only one of gl_FragColor, gl_FragData and its own outputs"
    );
    Ok(())
}

/// The same for clipping, where it is a fault only of linking.
pub fn check_clip_outputs(variables: &[Variable]) -> Result<()> {
    ensure!(
        !writes(variables, Some(Builtin::Slot(slot::CLIP_VERTEX)))
            || !DISTANCES.iter().any(|builtin| writes(variables, *builtin)),
        "a shader cannot write both gl_ClipVertex and gl_ClipDistance or gl_CullDistance"
    );
    check_distances(variables, |array| if array.used { array.vertex_type().words() } else { 0 })
}

/// Refuses clip and cull distances that are too many together, as `len` counts those of an array.
pub fn check_distances(variables: &[Variable], len: fn(&Variable) -> u32) -> Result<()> {
    for storage in [Storage::In, Storage::Out] {
        let arrays =
            variables.iter().filter(|array| array.storage == storage && DISTANCES.contains(&array.builtin));
        ensure!(
            arrays.map(len).sum::<u32>() <= CULL_DISTANCES,
            "gl_ClipDistance and gl_CullDistance together exceed the limit of {CULL_DISTANCES} elements"
        );
    }
    Ok(())
}
