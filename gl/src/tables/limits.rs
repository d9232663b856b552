//! The limits of the implementation.

use gl::*;
use kiln::MAX_SIZE;
use kiln::reflection::limits;
use kiln_glsl::limits::CULL_DISTANCES;

use crate::features::Feature::*;
use crate::features::{ALL, Apis, DESKTOP, ES, ES30, GL42, GL43, LEGACY};
use crate::prelude::*;
pub const GENERIC_ATTRIBUTES: usize = 16;
pub const MAX_RELATIVE_OFFSET: u32 = 2047;
pub const MAX_STRIDE: u32 = 16384;

/// The size of the largest buffer.
pub const MAX_BUFFER_SIZE: usize = i32::MAX as usize;
pub const UNIFORM_BINDINGS: usize = limits::UNIFORM_BINDINGS as usize;
pub const UNIFORM_OFFSET_ALIGNMENT: usize = 16;
pub const FEEDBACK_BINDINGS: usize = 4;
pub const STORAGE_BINDINGS: usize = limits::STORAGE_BINDINGS as usize;
pub const STORAGE_OFFSET_ALIGNMENT: usize = 16;
pub const ATOMIC_COUNTER_BINDINGS: usize = limits::COUNTER_BUFFERS as usize;

/// With its terminator.
pub const MAX_LABEL_LEN: usize = 256;

/// With its terminator.
pub const MAX_MESSAGE_LEN: usize = 4096;
pub const MAX_LOGGED: usize = 64;
pub const MAX_GROUP_DEPTH: usize = 64;
pub const MAX_NAME_DEPTH: usize = 64;
pub const MAX_ORDER: usize = 30;
pub const MAX_MATRIX_DEPTH: usize = 32;

/// How many units `glActiveTexture` can select.
pub const TEXTURE_UNITS: usize = kiln::reflection::limits::TEXTURE_UNITS as usize;
pub const MAX_MAP_SIZE: u32 = 256;

/// Every multisampled image has this many samples.
pub const SAMPLES: u32 = 4;
pub const MAX_BUFFER_TEXELS: u32 = 1 << 26;
pub const BUFFER_OFFSET_ALIGNMENT: usize = 16;
pub const IMAGE_UNITS: usize = kiln::reflection::limits::IMAGE_UNITS as usize;
pub const MAX_VOLUME_SIZE: u32 = 2048;
pub const MAX_LAYERS: u32 = 2048;
pub const MAX_NESTING: usize = 64;

const WIDTHS: &[f64] = &[1.0, kiln::MAX_POINT_SIZE as f64];

/// The values that never change. Those of textures, framebuffers and shaders are with their queries.
pub const CONSTANTS: &[(GLenum, Apis, &[f64])] = &[
    (SUBPIXEL_BITS, ALL, &[8.0]),
    (MAX_VIEWPORT_DIMS, ALL, &[MAX_SIZE as f64; 2]),
    (ALIASED_POINT_SIZE_RANGE, ALL, WIDTHS),
    (ALIASED_LINE_WIDTH_RANGE, ALL, WIDTHS),
    (POINT_SIZE_RANGE, DESKTOP, WIDTHS),
    (LINE_WIDTH_RANGE, DESKTOP, WIDTHS),
    (POINT_SIZE_GRANULARITY, DESKTOP, &[0.125]),
    (LINE_WIDTH_GRANULARITY, DESKTOP, &[0.125]),
    (MAX_CLIP_PLANES, ALL, &[8.0]),
    (MAX_ELEMENTS_VERTICES, DESKTOP.or(ES30), &[(1 << 26) as f64]),
    (MAX_ELEMENTS_INDICES, DESKTOP.or(ES30), &[(1 << 26) as f64]),
    (MAX_VERTEX_ATTRIBS, ALL, &[GENERIC_ATTRIBUTES as f64]),
    (MAX_VERTEX_ATTRIB_BINDINGS, VertexAttribBinding.apis(), &[GENERIC_ATTRIBUTES as f64]),
    (MAX_VERTEX_ATTRIB_RELATIVE_OFFSET, VertexAttribBinding.apis(), &[MAX_RELATIVE_OFFSET as f64]),
    (MAX_UNIFORM_BUFFER_BINDINGS, UniformBlocks.apis(), &[UNIFORM_BINDINGS as f64]),
    (UNIFORM_BUFFER_OFFSET_ALIGNMENT, UniformBlocks.apis(), &[UNIFORM_OFFSET_ALIGNMENT as f64]),
    (MAX_ELEMENT_INDEX, GL43.or(ES30), &[u32::MAX as f64]),
    (MAX_VERTEX_ATTRIB_STRIDE, MaxAttribStride.apis(), &[MAX_STRIDE as f64]),
    (MIN_MAP_BUFFER_ALIGNMENT, GL42, &[64.0]),
    (MAX_SHADER_STORAGE_BUFFER_BINDINGS, StorageBuffers.apis(), &[STORAGE_BINDINGS as f64]),
    (SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT, StorageBuffers.apis(), &[STORAGE_OFFSET_ALIGNMENT as f64]),
    (MAX_ATOMIC_COUNTER_BUFFER_BINDINGS, AtomicCounters.apis(), &[ATOMIC_COUNTER_BINDINGS as f64]),
    (MAX_VIEWPORTS, ViewportArrays.apis(), &[kiln::MAX_VIEWPORTS as f64]),
    (VIEWPORT_SUBPIXEL_BITS, ViewportArrays.apis(), &[0.0]),
    (VIEWPORT_BOUNDS_RANGE, ViewportArrays.apis(), &VIEWPORT_BOUNDS),
    (LAYER_PROVOKING_VERTEX, ViewportArrays.apis(), &[UNDEFINED_VERTEX as f64]),
    (VIEWPORT_INDEX_PROVOKING_VERTEX, ViewportArrays.apis(), &[UNDEFINED_VERTEX as f64]),
    (MIN_FRAGMENT_INTERPOLATION_OFFSET, GpuShader5.apis(), &[-0.5]),
    (MAX_FRAGMENT_INTERPOLATION_OFFSET, GpuShader5.apis(), &[0.5]),
    (FRAGMENT_INTERPOLATION_OFFSET_BITS, GpuShader5.apis(), &[8.0]),
    (MAX_CULL_DISTANCES, CullDistances.apis(), &[CULL_DISTANCES as f64]),
    (MAX_COMBINED_CLIP_AND_CULL_DISTANCES, CullDistances.apis(), &[CULL_DISTANCES as f64]),
    (MAX_DUAL_SOURCE_DRAW_BUFFERS, DESKTOP, &[1.0]),
    (MAX_SAMPLE_MASK_WORDS, SampleMask.apis(), &[1.0]),
    (MAX_SERVER_WAIT_TIMEOUT, Sync.apis(), &[1e9]),
    // Nothing disturbs the clock of timer queries.
    (GPU_DISJOINT_EXT, ES, &[0.0]),
    (QUADS_FOLLOW_PROVOKING_VERTEX_CONVENTION, LEGACY, &[1.0]),
    (MAX_DEBUG_MESSAGE_LENGTH, ALL, &[MAX_MESSAGE_LEN as f64]),
    (MAX_DEBUG_LOGGED_MESSAGES, ALL, &[MAX_LOGGED as f64]),
    (MAX_DEBUG_GROUP_STACK_DEPTH, ALL, &[MAX_GROUP_DEPTH as f64]),
    (MAX_LABEL_LENGTH, ALL, &[MAX_LABEL_LEN as f64]),
    // Programs ask for these three in the core profile too, where Mesa answers.
    (MAX_LIGHTS, DESKTOP, &[kiln::MAX_LIGHTS as f64]),
    (MAX_TEXTURE_UNITS, DESKTOP, &[kiln::FIXED_TEXTURE_UNITS as f64]),
    (MAX_TEXTURE_COORDS, DESKTOP, &[kiln::FIXED_TEXTURE_UNITS as f64]),
    (MAX_MODELVIEW_STACK_DEPTH, LEGACY, &[MAX_MATRIX_DEPTH as f64]),
    (MAX_PROJECTION_STACK_DEPTH, LEGACY, &[MAX_MATRIX_DEPTH as f64]),
    (MAX_TEXTURE_STACK_DEPTH, LEGACY, &[MAX_MATRIX_DEPTH as f64]),
    (MAX_ATTRIB_STACK_DEPTH, LEGACY, &[MAX_STACK_DEPTH as f64]),
    (MAX_CLIENT_ATTRIB_STACK_DEPTH, LEGACY, &[MAX_STACK_DEPTH as f64]),
    (MAX_NAME_STACK_DEPTH, LEGACY, &[MAX_NAME_DEPTH as f64]),
    (MAX_LIST_NESTING, LEGACY, &[MAX_NESTING as f64]),
    (MAX_EVAL_ORDER, LEGACY, &[MAX_ORDER as f64]),
];
pub const MAX_STACK_DEPTH: usize = 16;

pub const VIEWPORT_BOUNDS: [f64; 2] = [-2.0 * MAX_SIZE as f64, 2.0 * MAX_SIZE as f64 - 1.0];
