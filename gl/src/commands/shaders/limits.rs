//! What `glGet*` says of shaders.

use gl::*;
use kiln_glsl::{Stage, limits as glsl};

use crate::context::Context;
use crate::objects::program::user_name;
use crate::objects::table::name_of;
use crate::prelude::*;
use crate::tables::stages::stage_exists;

/// The limits that each stage has, in the order of the stages.
const OF_STAGES: &[([GLenum; Stage::ALL.len()], Feature, u32)] = &[
    (
        [
            MAX_VERTEX_TEXTURE_IMAGE_UNITS,
            MAX_TESS_CONTROL_TEXTURE_IMAGE_UNITS,
            MAX_TESS_EVALUATION_TEXTURE_IMAGE_UNITS,
            MAX_GEOMETRY_TEXTURE_IMAGE_UNITS,
            MAX_TEXTURE_IMAGE_UNITS,
            MAX_COMPUTE_TEXTURE_IMAGE_UNITS,
        ],
        Feature::UniformBlocks,
        glsl::STAGE_SAMPLERS,
    ),
    (
        [
            MAX_VERTEX_UNIFORM_COMPONENTS,
            MAX_TESS_CONTROL_UNIFORM_COMPONENTS,
            MAX_TESS_EVALUATION_UNIFORM_COMPONENTS,
            MAX_GEOMETRY_UNIFORM_COMPONENTS,
            MAX_FRAGMENT_UNIFORM_COMPONENTS,
            MAX_COMPUTE_UNIFORM_COMPONENTS,
        ],
        Feature::UniformBlocks,
        glsl::UNIFORM_COMPONENTS,
    ),
    (
        [
            MAX_VERTEX_UNIFORM_BLOCKS,
            MAX_TESS_CONTROL_UNIFORM_BLOCKS,
            MAX_TESS_EVALUATION_UNIFORM_BLOCKS,
            MAX_GEOMETRY_UNIFORM_BLOCKS,
            MAX_FRAGMENT_UNIFORM_BLOCKS,
            MAX_COMPUTE_UNIFORM_BLOCKS,
        ],
        Feature::UniformBlocks,
        glsl::STAGE_UNIFORM_BLOCKS,
    ),
    (
        [
            MAX_COMBINED_VERTEX_UNIFORM_COMPONENTS,
            MAX_COMBINED_TESS_CONTROL_UNIFORM_COMPONENTS,
            MAX_COMBINED_TESS_EVALUATION_UNIFORM_COMPONENTS,
            MAX_COMBINED_GEOMETRY_UNIFORM_COMPONENTS,
            MAX_COMBINED_FRAGMENT_UNIFORM_COMPONENTS,
            MAX_COMBINED_COMPUTE_UNIFORM_COMPONENTS,
        ],
        Feature::UniformBlocks,
        glsl::UNIFORM_COMPONENTS + glsl::STAGE_UNIFORM_BLOCKS * glsl::UNIFORM_BLOCK_BYTES / 4,
    ),
    (
        [
            MAX_VERTEX_ATOMIC_COUNTERS,
            MAX_TESS_CONTROL_ATOMIC_COUNTERS,
            MAX_TESS_EVALUATION_ATOMIC_COUNTERS,
            MAX_GEOMETRY_ATOMIC_COUNTERS,
            MAX_FRAGMENT_ATOMIC_COUNTERS,
            MAX_COMPUTE_ATOMIC_COUNTERS,
        ],
        Feature::AtomicCounters,
        glsl::COUNTERS,
    ),
    (
        [
            MAX_VERTEX_ATOMIC_COUNTER_BUFFERS,
            MAX_TESS_CONTROL_ATOMIC_COUNTER_BUFFERS,
            MAX_TESS_EVALUATION_ATOMIC_COUNTER_BUFFERS,
            MAX_GEOMETRY_ATOMIC_COUNTER_BUFFERS,
            MAX_FRAGMENT_ATOMIC_COUNTER_BUFFERS,
            MAX_COMPUTE_ATOMIC_COUNTER_BUFFERS,
        ],
        Feature::AtomicCounters,
        glsl::COUNTER_BUFFERS,
    ),
    (
        [
            MAX_VERTEX_IMAGE_UNIFORMS,
            MAX_TESS_CONTROL_IMAGE_UNIFORMS,
            MAX_TESS_EVALUATION_IMAGE_UNIFORMS,
            MAX_GEOMETRY_IMAGE_UNIFORMS,
            MAX_FRAGMENT_IMAGE_UNIFORMS,
            MAX_COMPUTE_IMAGE_UNIFORMS,
        ],
        Feature::ShaderImages,
        glsl::STAGE_IMAGES,
    ),
    (
        [
            MAX_VERTEX_SHADER_STORAGE_BLOCKS,
            MAX_TESS_CONTROL_SHADER_STORAGE_BLOCKS,
            MAX_TESS_EVALUATION_SHADER_STORAGE_BLOCKS,
            MAX_GEOMETRY_SHADER_STORAGE_BLOCKS,
            MAX_FRAGMENT_SHADER_STORAGE_BLOCKS,
            MAX_COMPUTE_SHADER_STORAGE_BLOCKS,
        ],
        Feature::StorageBuffers,
        glsl::STAGE_STORAGE_BLOCKS,
    ),
];

const OTHERS: &[(GLenum, Feature, u32)] = &[
    (MAX_VARYING_COMPONENTS, Feature::UniformBlocks, glsl::VARYING_COMPONENTS),
    (MAX_VERTEX_OUTPUT_COMPONENTS, Feature::UniformBlocks, glsl::VARYING_COMPONENTS),
    (MAX_FRAGMENT_INPUT_COMPONENTS, Feature::UniformBlocks, glsl::VARYING_COMPONENTS),
    (MAX_COMBINED_UNIFORM_BLOCKS, Feature::UniformBlocks, glsl::UNIFORM_BLOCKS),
    (MAX_UNIFORM_BLOCK_SIZE, Feature::UniformBlocks, glsl::UNIFORM_BLOCK_BYTES),
    (NUM_PROGRAM_BINARY_FORMATS, Feature::ProgramBinary, 0),
    (MAX_SUBROUTINES, Feature::Subroutines, glsl::SUBROUTINES),
    (MAX_SUBROUTINE_UNIFORM_LOCATIONS, Feature::Subroutines, glsl::SUBROUTINE_LOCATIONS),
    (MAX_UNIFORM_LOCATIONS, Feature::UniformLocations, glsl::UNIFORM_LOCATIONS),
    (MAX_COMBINED_ATOMIC_COUNTERS, Feature::AtomicCounters, glsl::COMBINED_COUNTERS),
    (MAX_COMBINED_ATOMIC_COUNTER_BUFFERS, Feature::AtomicCounters, glsl::COMBINED_COUNTER_BUFFERS),
    (MAX_ATOMIC_COUNTER_BUFFER_SIZE, Feature::AtomicCounters, glsl::COUNTER_BUFFER_BYTES),
    (MAX_IMAGE_UNITS, Feature::ShaderImages, glsl::IMAGE_UNITS),
    (MAX_IMAGE_SAMPLES, Feature::SettableImageUnits, 4),
    (MAX_COMBINED_IMAGE_UNIFORMS, Feature::ShaderImages, glsl::IMAGES),
    (MAX_COMBINED_SHADER_OUTPUT_RESOURCES, Feature::ShaderImages, glsl::OUTPUT_RESOURCES),
    (MAX_COMBINED_SHADER_STORAGE_BLOCKS, Feature::StorageBuffers, glsl::STORAGE_BLOCKS),
    (MAX_SHADER_STORAGE_BLOCK_SIZE, Feature::StorageBuffers, glsl::STORAGE_BLOCK_BYTES),
    (MAX_COMPUTE_WORK_GROUP_INVOCATIONS, Feature::Compute, glsl::WORK_GROUP_INVOCATIONS),
    (MAX_COMPUTE_SHARED_MEMORY_SIZE, Feature::Compute, glsl::SHARED_BYTES),
];

fn limit(pname: GLenum, version: Version) -> Option<u32> {
    let of_stage = OF_STAGES.iter().find(|(names, feature, _)| {
        let mut stages = Stage::ALL.into_iter().zip(names);
        stages.any(|(stage, name)| *name == pname && stage_exists(stage, version)) && version.has(*feature)
    });
    let other = || OTHERS.iter().find(|(name, feature, _)| *name == pname && version.has(*feature));
    of_stage.map(|row| row.2).or_else(|| other().map(|row| row.2))
}

impl Context {
    pub fn shaders_value(&self, pname: GLenum) -> Option<Value> {
        let has = |feature| self.version.has(feature);
        Some(match pname {
            CURRENT_PROGRAM => user_name(&self.shaders.current).into(),
            PROGRAM_PIPELINE_BINDING if has(Feature::SeparatePrograms) => {
                name_of(&self.shaders.pipeline).into()
            }
            SHADER_COMPILER => true.into(),
            NUM_SHADER_BINARY_FORMATS => 0.into(),
            SHADER_BINARY_FORMATS => Value::default(),
            PROGRAM_BINARY_FORMATS if has(Feature::ProgramBinary) => Value::default(),
            MAX_TEXTURE_IMAGE_UNITS | MAX_VERTEX_TEXTURE_IMAGE_UNITS => glsl::STAGE_SAMPLERS.into(),
            MAX_COMBINED_TEXTURE_IMAGE_UNITS => glsl::TEXTURE_UNITS.into(),
            MAX_VERTEX_UNIFORM_VECTORS | MAX_FRAGMENT_UNIFORM_VECTORS => {
                (glsl::UNIFORM_COMPONENTS / 4).into()
            }
            MAX_VARYING_VECTORS => (glsl::VARYING_COMPONENTS / 4).into(),
            MIN_PROGRAM_TEXEL_OFFSET if has(Feature::UniformBlocks) => glsl::TEXEL_OFFSETS[0].into(),
            MAX_PROGRAM_TEXEL_OFFSET if has(Feature::UniformBlocks) => glsl::TEXEL_OFFSETS[1].into(),
            MAX_PROGRAM_TEXTURE_GATHER_COMPONENTS_ARB if has(Feature::GatherComponents) => 4.into(),
            MIN_PROGRAM_TEXTURE_GATHER_OFFSET if has(Feature::TextureGather) => {
                glsl::GATHER_OFFSETS[0].into()
            }
            MAX_PROGRAM_TEXTURE_GATHER_OFFSET if has(Feature::TextureGather) => {
                glsl::GATHER_OFFSETS[1].into()
            }
            _ => limit(pname, self.version)?.into(),
        })
    }
}

/// `MAX_COMPUTE_WORK_GROUP_COUNT` or `MAX_COMPUTE_WORK_GROUP_SIZE`, along one axis.
pub fn work_group_limit(pname: GLenum, axis: usize) -> Result<Value> {
    let limits =
        if pname == MAX_COMPUTE_WORK_GROUP_COUNT { glsl::WORK_GROUP_COUNT } else { glsl::WORK_GROUP_SIZE };
    ensure!(axis < limits.len(), INVALID_VALUE, "there is no axis {axis}");
    Ok(limits[axis].into())
}
