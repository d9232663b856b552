//! Built-in constants.

use super::table::{ALWAYS, COMPATIBILITY, CULLING, Exists, SINCE_130, SINCE_150};
use crate::dialect::{Dialect, Extension};
use crate::limits::*;
use crate::types::Scalar;
use crate::variable::{Builtin, Storage, Variable};

const SAMPLES: u32 = 4;

const ES_300: Exists = |dialect| dialect.es && dialect.version >= 300;
const OFFSET_LIMITS: Exists = |dialect| dialect.at_least(130, 300) || dialect.has_420pack();
const TESSELLATION: Exists = |dialect| dialect.has(Extension::Tessellation);
const LAYOUTS: Exists = |dialect| dialect.has(Extension::EnhancedLayouts);
const COMPUTE: Exists = |dialect| dialect.has(Extension::Compute);
const HAS_IMAGES: Exists = |dialect| dialect.has(Extension::ImageLoadStore);
const DESKTOP_IMAGES: Exists = |dialect| !dialect.es && HAS_IMAGES(dialect);
const HAS_COUNTERS: Exists = |dialect| dialect.has(Extension::AtomicCounters);

const CONSTANTS: &[(&str, i32, Exists)] = &[
    ("gl_MaxVertexAttribs", ATTRIBUTES as i32, ALWAYS),
    ("gl_MaxVertexTextureImageUnits", STAGE_SAMPLERS as i32, ALWAYS),
    ("gl_MaxCombinedTextureImageUnits", TEXTURE_UNITS as i32, ALWAYS),
    ("gl_MaxTextureImageUnits", STAGE_SAMPLERS as i32, ALWAYS),
    ("gl_MaxDrawBuffers", DRAW_BUFFERS as i32, ALWAYS),
    ("gl_MaxVertexUniformComponents", UNIFORM_COMPONENTS as i32, |d| !d.es),
    ("gl_MaxFragmentUniformComponents", UNIFORM_COMPONENTS as i32, |d| !d.es),
    ("gl_MaxVaryingFloats", VARYING_COMPONENTS as i32, |d| !d.es),
    ("gl_MaxVertexUniformVectors", UNIFORM_COMPONENTS as i32 / 4, |d| d.at_least(410, 100)),
    ("gl_MaxFragmentUniformVectors", UNIFORM_COMPONENTS as i32 / 4, |d| d.at_least(410, 100)),
    ("gl_MaxVaryingVectors", VARYING_COMPONENTS as i32 / 4, |d| d.since(410) || d.version == 100),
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
    ("gl_MaxVertexOutputVectors", VARYING_COMPONENTS as i32 / 4, ES_300),
    ("gl_MaxFragmentInputVectors", VARYING_COMPONENTS as i32 / 4, ES_300),
    ("gl_MaxViewports", VIEWPORTS as i32, |d| d.has(Extension::ViewportArray)),
    ("gl_MaxCullDistances", CULL_DISTANCES as i32, CULLING),
    ("gl_MaxCombinedClipAndCullDistances", CULL_DISTANCES as i32, CULLING),
    ("gl_MaxSamples", SAMPLES as i32, |d| {
        d.has(if d.es { Extension::SampleShading } else { Extension::Es31Compatibility })
    }),
    ("gl_MaxTransformFeedbackBuffers", RECORDING_BUFFERS as i32, LAYOUTS),
    ("gl_MaxTransformFeedbackInterleavedComponents", RECORDED_COMPONENTS as i32, LAYOUTS),
    ("gl_MaxComputeUniformComponents", UNIFORM_COMPONENTS as i32, COMPUTE),
    ("gl_MaxComputeTextureImageUnits", STAGE_SAMPLERS as i32, COMPUTE),
    ("gl_MaxComputeImageUniforms", STAGE_IMAGES as i32, COMPUTE),
    ("gl_MaxComputeAtomicCounters", COUNTERS as i32, COMPUTE),
    ("gl_MaxComputeAtomicCounterBuffers", COUNTER_BUFFERS as i32, COMPUTE),
    ("gl_MaxImageUnits", IMAGE_UNITS as i32, HAS_IMAGES),
    ("gl_MaxCombinedImageUniforms", IMAGES as i32, HAS_IMAGES),
    ("gl_MaxImageSamples", SAMPLES as i32, DESKTOP_IMAGES),
    ("gl_MaxCombinedImageUnitsAndFragmentOutputs", OUTPUT_RESOURCES as i32, DESKTOP_IMAGES),
    ("gl_MaxCombinedShaderOutputResources", OUTPUT_RESOURCES as i32, |d| {
        d.since(430) || d.has(Extension::Es31Compatibility)
    }),
    ("gl_MaxAtomicCounterBindings", COUNTER_BUFFERS as i32, HAS_COUNTERS),
    ("gl_MaxAtomicCounterBufferSize", COUNTER_BUFFER_BYTES as i32, HAS_COUNTERS),
    ("gl_MaxCombinedAtomicCounters", COMBINED_COUNTERS as i32, HAS_COUNTERS),
    ("gl_MaxCombinedAtomicCounterBuffers", COMBINED_COUNTER_BUFFERS as i32, HAS_COUNTERS),
];

/// What follows `gl_Max` and the name of a stage that draws.
const OF_EACH_STAGE: &[(&str, i32, Exists)] = &[
    ("ImageUniforms", STAGE_IMAGES as i32, HAS_IMAGES),
    ("AtomicCounters", COUNTERS as i32, HAS_COUNTERS),
    ("AtomicCounterBuffers", COUNTER_BUFFERS as i32, HAS_COUNTERS),
];

fn new(name: &str, scalar: Scalar, words: &[u32]) -> Variable {
    let mut variable = Variable::new(name.into(), scalar.vector(words.len() as u8), Storage::Global);
    (variable.builtin, variable.constant) = (Some(Builtin::Constant), Some(words.into()));
    variable.qualities.read_only = true;
    variable
}

pub(super) fn constant(name: &str, dialect: Dialect) -> Option<Variable> {
    let find = |table: &[(&str, i32, Exists)], wanted: &str| {
        let row = table.iter().find(|(known, _, exists)| *known == wanted && exists(dialect))?;
        Some(new(name, Scalar::Int, &[row.1 as u32]))
    };
    let stages = ["Vertex", "Fragment", "Geometry", "TessControl", "TessEvaluation"];
    let of_stage = |stage: &&str| find(OF_EACH_STAGE, name.strip_prefix("gl_Max")?.strip_prefix(stage)?);
    match name {
        "gl_MaxComputeWorkGroupCount" if COMPUTE(dialect) => Some(new(name, Scalar::Int, &WORK_GROUP_COUNT)),
        "gl_MaxComputeWorkGroupSize" if COMPUTE(dialect) => Some(new(name, Scalar::Int, &WORK_GROUP_SIZE)),
        _ => find(CONSTANTS, name)
            .or_else(|| stages[..if dialect.es { 2 } else { 5 }].iter().find_map(of_stage)),
    }
}

/// `gl_WorkGroupSize`, which exists once the shader has declared its `size`.
pub fn work_group_size(name: &str, size: Option<[u32; 3]>) -> Option<Variable> {
    size.filter(|_| name == "gl_WorkGroupSize").map(|size| new(name, Scalar::Uint, &size))
}
