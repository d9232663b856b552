//! Built-in inputs, outputs and constants.

use kiln_pipeline::Attribute;
use kiln_pipeline::ir::{Interpolation, slot};

use super::{parse_type, state};
use crate::dialect::{Dialect, Extension};
use crate::error::ensure;
use crate::limits::*;
use crate::tree::{Storage, Variable};
use crate::types::Type;
use crate::{Result, Stage};

/// What a built-in variable is connected to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Attribute(Attribute),
    VertexId,
    InstanceId,
    Position,
    /// It passes between stages from this [`slot`] on.
    Slot(u16),
    /// The number of the primitive or patch that a geometry or tessellation shader runs for.
    PrimitiveId,
    InvocationId,
    PatchVertices,
    TessCoord,
    TessLevelOuter,
    TessLevelInner,
    FragCoord,
    FrontFacing,
    FragColor,
    FragData,
    FragDepth,
    /// A uniform that mirrors fixed-function state.
    State,
    Constant,
}

impl Builtin {
    /// The greatest length that a shader can give it.
    pub fn max_len(self) -> Option<u32> {
        match self {
            Self::Slot(slot::TEX_COORD) => Some(kiln_pipeline::FIXED_TEXTURE_UNITS as u32),
            Self::Slot(slot::CLIP_DISTANCE) => Some(CLIP_DISTANCES),
            _ => None,
        }
    }

    /// Whether a shader can declare it again to add qualifiers.
    pub fn takes_qualifiers(self, dialect: Dialect) -> bool {
        match self {
            Self::FragCoord => dialect.has(Extension::FragmentCoordConventions),
            Self::Slot(slot::COLOR..slot::FOG) => dialect.since(130),
            _ => false,
        }
    }
}

/// Whether a dialect has a variable.
type Exists = fn(Dialect) -> bool;
const ALWAYS: Exists = |_| true;
const COMPATIBILITY: Exists = |dialect| dialect.compatibility;
const SINCE_130: Exists = |dialect| dialect.since(130);
const SINCE_150: Exists = |dialect| dialect.since(150);
const ARB_INSTANCING: Exists = |dialect| !dialect.es && dialect.has(Extension::DrawInstanced);
const OFFSET_LIMITS: Exists = |dialect| dialect.since(130) || dialect.has_420pack();
const TESSELLATION: Exists = |dialect| dialect.has(Extension::Tessellation);

type Row = (&'static str, &'static str, Builtin, Exists);

const PER_VERTEX: &[Row] = &[
    ("gl_Position", "vec4", Builtin::Position, ALWAYS),
    ("gl_PointSize", "float", Builtin::Slot(slot::POINT_SIZE), ALWAYS),
    ("gl_ClipDistance", "float[]", Builtin::Slot(slot::CLIP_DISTANCE), SINCE_130),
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
    ("gl_VertexID", "int", Builtin::VertexId, SINCE_130),
    ("gl_InstanceID", "int", Builtin::InstanceId, |d| d.since(140) || ARB_INSTANCING(d)),
    ("gl_InstanceIDARB", "int", Builtin::InstanceId, ARB_INSTANCING),
    ("gl_InstanceIDEXT", "int", Builtin::InstanceId, |d| d.es && d.has(Extension::DrawInstanced)),
];

const PATCH_INPUTS: &[Row] = &[
    ("gl_PatchVerticesIn", "int", Builtin::PatchVertices, ALWAYS),
    ("gl_PrimitiveID", "int", Builtin::PrimitiveId, ALWAYS),
];
const CONTROL_INPUTS: &[Row] = &[("gl_InvocationID", "int", Builtin::InvocationId, ALWAYS)];
const EVALUATION_INPUTS: &[Row] = &[("gl_TessCoord", "vec3", Builtin::TessCoord, ALWAYS)];
const LEVELS: &[Row] = &[
    ("gl_TessLevelOuter", "float[4]", Builtin::TessLevelOuter, ALWAYS),
    ("gl_TessLevelInner", "float[2]", Builtin::TessLevelInner, ALWAYS),
];

const GEOMETRY_INPUTS: &[Row] = &[("gl_PrimitiveIDIn", "int", Builtin::PrimitiveId, ALWAYS)];
const GEOMETRY_OUTPUTS: &[Row] = &[
    ("gl_PrimitiveID", "int", Builtin::Slot(slot::PRIMITIVE_ID), ALWAYS),
    ("gl_Layer", "int", Builtin::Slot(slot::LAYER), ALWAYS),
];

const FRAGMENT_INPUTS: &[Row] = &[
    ("gl_FragCoord", "vec4", Builtin::FragCoord, ALWAYS),
    ("gl_FrontFacing", "bool", Builtin::FrontFacing, ALWAYS),
    ("gl_PointCoord", "vec2", Builtin::Slot(slot::POINT_COORD), ALWAYS),
    ("gl_PrimitiveID", "int", Builtin::Slot(slot::PRIMITIVE_ID), SINCE_150),
    ("gl_ClipDistance", "float[]", Builtin::Slot(slot::CLIP_DISTANCE), SINCE_130),
    ("gl_Color", "vec4", Builtin::Slot(slot::COLOR), COMPATIBILITY),
    ("gl_SecondaryColor", "vec4", Builtin::Slot(slot::SECONDARY_COLOR), COMPATIBILITY),
    ("gl_TexCoord", "vec4[]", Builtin::Slot(slot::TEX_COORD), COMPATIBILITY),
    ("gl_FogFragCoord", "float", Builtin::Slot(slot::FOG), COMPATIBILITY),
];
const FRAGMENT_OUTPUTS: &[Row] = &[
    ("gl_FragColor", "vec4", Builtin::FragColor, ALWAYS),
    ("gl_FragData", "vec4[8]", Builtin::FragData, ALWAYS),
    ("gl_FragDepth", "float", Builtin::FragDepth, |d| !d.es),
    ("gl_FragDepthEXT", "float", Builtin::FragDepth, |d| d.enabled(Extension::FragDepth)),
];

const CONSTANTS: &[(&str, i32, Exists)] = &[
    ("gl_MaxVertexAttribs", ATTRIBUTES as i32, ALWAYS),
    ("gl_MaxVertexTextureImageUnits", STAGE_SAMPLERS as i32, ALWAYS),
    ("gl_MaxCombinedTextureImageUnits", TEXTURE_UNITS as i32, ALWAYS),
    ("gl_MaxTextureImageUnits", STAGE_SAMPLERS as i32, ALWAYS),
    ("gl_MaxDrawBuffers", DRAW_BUFFERS as i32, ALWAYS),
    ("gl_MaxVertexUniformComponents", UNIFORM_COMPONENTS as i32, |d| !d.es),
    ("gl_MaxFragmentUniformComponents", UNIFORM_COMPONENTS as i32, |d| !d.es),
    ("gl_MaxVaryingFloats", VARYING_COMPONENTS as i32, |d| !d.es),
    ("gl_MaxVertexUniformVectors", UNIFORM_COMPONENTS as i32 / 4, |d| d.es),
    ("gl_MaxFragmentUniformVectors", UNIFORM_COMPONENTS as i32 / 4, |d| d.es),
    ("gl_MaxVaryingVectors", VARYING_COMPONENTS as i32 / 4, |d| d.es),
    ("gl_MaxLights", kiln_pipeline::MAX_LIGHTS as i32, COMPATIBILITY),
    ("gl_MaxClipPlanes", CLIP_DISTANCES as i32, COMPATIBILITY),
    ("gl_MaxTextureUnits", kiln_pipeline::FIXED_TEXTURE_UNITS as i32, COMPATIBILITY),
    ("gl_MaxTextureCoords", kiln_pipeline::FIXED_TEXTURE_UNITS as i32, COMPATIBILITY),
    ("gl_MaxClipDistances", CLIP_DISTANCES as i32, SINCE_130),
    ("gl_MaxVaryingComponents", VARYING_COMPONENTS as i32, SINCE_130),
    ("gl_MinProgramTexelOffset", TEXEL_OFFSETS[0], OFFSET_LIMITS),
    ("gl_MaxProgramTexelOffset", TEXEL_OFFSETS[1], OFFSET_LIMITS),
    ("gl_MaxVertexOutputComponents", VARYING_COMPONENTS as i32, SINCE_150),
    ("gl_MaxGeometryInputComponents", VARYING_COMPONENTS as i32, SINCE_150),
    ("gl_MaxGeometryOutputComponents", VARYING_COMPONENTS as i32, SINCE_150),
    ("gl_MaxGeometryVaryingComponents", VARYING_COMPONENTS as i32, SINCE_150),
    ("gl_MaxFragmentInputComponents", VARYING_COMPONENTS as i32, SINCE_150),
    ("gl_MaxGeometryTextureImageUnits", STAGE_SAMPLERS as i32, SINCE_150),
    ("gl_MaxGeometryOutputVertices", GEOMETRY_VERTICES as i32, SINCE_150),
    ("gl_MaxGeometryTotalOutputComponents", GEOMETRY_COMPONENTS as i32, SINCE_150),
    ("gl_MaxGeometryUniformComponents", UNIFORM_COMPONENTS as i32, SINCE_150),
    ("gl_MaxPatchVertices", PATCH_VERTICES as i32, TESSELLATION),
    ("gl_MaxTessGenLevel", TESSELLATION_LEVEL as i32, TESSELLATION),
    ("gl_MaxTessPatchComponents", PATCH_COMPONENTS as i32, TESSELLATION),
    ("gl_MaxTessControlInputComponents", VARYING_COMPONENTS as i32, TESSELLATION),
    ("gl_MaxTessControlOutputComponents", VARYING_COMPONENTS as i32, TESSELLATION),
    ("gl_MaxTessControlTextureImageUnits", STAGE_SAMPLERS as i32, TESSELLATION),
    ("gl_MaxTessControlUniformComponents", UNIFORM_COMPONENTS as i32, TESSELLATION),
    ("gl_MaxTessControlTotalOutputComponents", CONTROL_COMPONENTS as i32, TESSELLATION),
    ("gl_MaxTessEvaluationInputComponents", VARYING_COMPONENTS as i32, TESSELLATION),
    ("gl_MaxTessEvaluationOutputComponents", VARYING_COMPONENTS as i32, TESSELLATION),
    ("gl_MaxTessEvaluationTextureImageUnits", STAGE_SAMPLERS as i32, TESSELLATION),
    ("gl_MaxTessEvaluationUniformComponents", UNIFORM_COMPONENTS as i32, TESSELLATION),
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

fn constant(name: &str, dialect: Dialect) -> Option<Variable> {
    let (_, value, _) = CONSTANTS.iter().find(|(known, _, exists)| *known == name && exists(dialect))?;
    let mut variable = Variable::new(name.into(), Type::INT, Storage::Global);
    (variable.builtin, variable.constant) = (Some(Builtin::Constant), Some([*value as u32].into()));
    variable.qualities.read_only = true;
    Some(variable)
}

pub fn variable(name: &str, stage: Stage, dialect: Dialect) -> Option<Variable> {
    use Storage::{In, Out};
    let tables: &[(&[Row], Storage)] = match stage {
        Stage::Vertex => &[(VERTEX_INPUTS, In), (PER_VERTEX, Out)],
        Stage::TessellationControl => &[(PATCH_INPUTS, In), (CONTROL_INPUTS, In), (LEVELS, Out)],
        Stage::TessellationEvaluation => {
            &[(PATCH_INPUTS, In), (EVALUATION_INPUTS, In), (LEVELS, In), (PER_VERTEX, Out)]
        }
        Stage::Geometry => &[(GEOMETRY_INPUTS, In), (GEOMETRY_OUTPUTS, Out), (PER_VERTEX, Out)],
        Stage::Fragment => &[(FRAGMENT_INPUTS, In), (FRAGMENT_OUTPUTS, Out)],
        Stage::Compute => &[],
    };
    let interface = tables.iter().find_map(|(table, storage)| find(table, name, *storage, dialect));
    interface.or_else(|| constant(name, dialect)).or_else(|| state::uniform(name, dialect))
}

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
    let clips =
        [slot::CLIP_VERTEX, slot::CLIP_DISTANCE].map(|slot| writes(variables, Some(Builtin::Slot(slot))));
    ensure!(clips != [true; 2], "a shader cannot write both gl_ClipVertex and gl_ClipDistance");
    Ok(())
}
