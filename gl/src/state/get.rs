//! `glGet`, and the limits that it reports.

use gl::*;
use kiln_glsl::limits::CULL_DISTANCES;

use super::output::draw_buffer;
use super::viewports::{VIEWPORT_BOUNDS, viewport_index};
use crate::features::Feature::*;
use crate::features::{ALL, Apis, DESKTOP, ES, ES30, GL42, GL43, LEGACY};
use crate::prelude::*;
use crate::{arrays, buffers, debug, feedback, fixed, lists};

const MAX_SIZE: f64 = kiln::MAX_SIZE as f64;
const WIDTHS: &[f64] = &[1.0, kiln::MAX_POINT_SIZE as f64];

/// The values that never change. Those of textures, framebuffers and shaders are with their code.
const CONSTANTS: &[(GLenum, Apis, &[f64])] = &[
    (SUBPIXEL_BITS, ALL, &[8.0]),
    (MAX_VIEWPORT_DIMS, ALL, &[MAX_SIZE, MAX_SIZE]),
    (ALIASED_POINT_SIZE_RANGE, ALL, WIDTHS),
    (ALIASED_LINE_WIDTH_RANGE, ALL, WIDTHS),
    (POINT_SIZE_RANGE, DESKTOP, WIDTHS),
    (LINE_WIDTH_RANGE, DESKTOP, WIDTHS),
    (POINT_SIZE_GRANULARITY, DESKTOP, &[0.125]),
    (LINE_WIDTH_GRANULARITY, DESKTOP, &[0.125]),
    (MAX_CLIP_PLANES, ALL, &[8.0]),
    (MAX_ELEMENTS_VERTICES, DESKTOP.or(ES30), &[i32::MAX as f64]),
    (MAX_ELEMENTS_INDICES, DESKTOP.or(ES30), &[i32::MAX as f64]),
    (MAX_VERTEX_ATTRIBS, ALL, &[arrays::GENERIC_ATTRIBUTES as f64]),
    (MAX_VERTEX_ATTRIB_BINDINGS, VertexAttribBinding.apis(), &[arrays::GENERIC_ATTRIBUTES as f64]),
    (MAX_VERTEX_ATTRIB_RELATIVE_OFFSET, VertexAttribBinding.apis(), &[arrays::MAX_RELATIVE_OFFSET as f64]),
    (MAX_UNIFORM_BUFFER_BINDINGS, UniformBlocks.apis(), &[buffers::UNIFORM_BINDINGS as f64]),
    (UNIFORM_BUFFER_OFFSET_ALIGNMENT, UniformBlocks.apis(), &[buffers::UNIFORM_OFFSET_ALIGNMENT as f64]),
    (MAX_ELEMENT_INDEX, GL43.or(ES30), &[u32::MAX as f64]),
    (MAX_VERTEX_ATTRIB_STRIDE, MaxAttribStride.apis(), &[arrays::MAX_STRIDE as f64]),
    (MIN_MAP_BUFFER_ALIGNMENT, GL42, &[64.0]),
    (MAX_SHADER_STORAGE_BUFFER_BINDINGS, StorageBuffers.apis(), &[buffers::STORAGE_BINDINGS as f64]),
    (
        SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT,
        StorageBuffers.apis(),
        &[buffers::STORAGE_OFFSET_ALIGNMENT as f64],
    ),
    (MAX_ATOMIC_COUNTER_BUFFER_BINDINGS, AtomicCounters.apis(), &[buffers::ATOMIC_COUNTER_BINDINGS as f64]),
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
    (QUADS_FOLLOW_PROVOKING_VERTEX_CONVENTION, DESKTOP, &[1.0]),
    (MAX_DEBUG_MESSAGE_LENGTH, ALL, &[debug::MAX_MESSAGE_LEN as f64]),
    (MAX_DEBUG_LOGGED_MESSAGES, ALL, &[debug::MAX_LOGGED as f64]),
    (MAX_DEBUG_GROUP_STACK_DEPTH, ALL, &[debug::MAX_GROUP_DEPTH as f64]),
    (MAX_LABEL_LENGTH, ALL, &[debug::MAX_LABEL_LEN as f64]),
    // Programs ask for these three in the core profile too, where Mesa answers.
    (MAX_LIGHTS, DESKTOP, &[kiln::MAX_LIGHTS as f64]),
    (MAX_TEXTURE_UNITS, DESKTOP, &[kiln::FIXED_TEXTURE_UNITS as f64]),
    (MAX_TEXTURE_COORDS, DESKTOP, &[kiln::FIXED_TEXTURE_UNITS as f64]),
    (MAX_MODELVIEW_STACK_DEPTH, LEGACY, &[fixed::MAX_MATRIX_DEPTH as f64]),
    (MAX_PROJECTION_STACK_DEPTH, LEGACY, &[fixed::MAX_MATRIX_DEPTH as f64]),
    (MAX_TEXTURE_STACK_DEPTH, LEGACY, &[fixed::MAX_MATRIX_DEPTH as f64]),
    (MAX_ATTRIB_STACK_DEPTH, LEGACY, &[super::stack::MAX_DEPTH as f64]),
    (MAX_CLIENT_ATTRIB_STACK_DEPTH, LEGACY, &[super::stack::MAX_DEPTH as f64]),
    (MAX_NAME_STACK_DEPTH, LEGACY, &[feedback::MAX_NAME_DEPTH as f64]),
    (MAX_LIST_NESTING, LEGACY, &[lists::MAX_NESTING as f64]),
    (MAX_EVAL_ORDER, LEGACY, &[fixed::MAX_ORDER as f64]),
];

const PER_COORDINATE_UNIT: [GLenum; 5] = [
    TEXTURE_MATRIX,
    TRANSPOSE_TEXTURE_MATRIX,
    TEXTURE_STACK_DEPTH,
    CURRENT_TEXTURE_COORDS,
    CURRENT_RASTER_TEXTURE_COORDS,
];

/// Each part of the context answers for its own state.
const SOURCES: &[fn(&Context, GLenum) -> Option<Value>] = &[
    |gl, pname| gl.capability(pname).map(Value::from),
    Context::matrix_value,
    |gl, pname| gl.viewport_value(pname, 0),
    Context::raster_value,
    Context::output_value,
    Context::array_value,
    |gl, pname| gl.buffers.value(gl.version, pname),
    Context::images_value,
    Context::shaders_value,
    Context::stages_value,
    Context::shading_value,
    Context::version_value,
    Context::debug_value,
    |gl, pname| (pname == TIMESTAMP).then(|| gl.timestamp().into()),
    |gl, pname| {
        let constant =
            CONSTANTS.iter().find(|constant| constant.0 == pname && constant.1.includes(gl.version));
        constant.map(|constant| constant.2.into())
    },
];

const LEGACY_SOURCES: &[fn(&Context, GLenum) -> Option<Value>] = &[
    Context::current_value,
    Context::lighting_value,
    Context::fog_value,
    Context::raster_position_value,
    Context::grid_value,
    Context::list_value,
    Context::feedback_value,
    Context::stack_value,
];

impl Context {
    #[doc(alias = "glGet{Boolean,Integer,Integer64,Float,Double}v")]
    pub fn get(&mut self, pname: GLenum, reply: Reply) -> Result {
        if self.api == Api::Compatibility && PER_COORDINATE_UNIT.contains(&pname) {
            self.coordinate_unit()?;
        }
        let legacy = if self.api == Api::Compatibility { LEGACY_SOURCES } else { &[] };
        let value = SOURCES.iter().chain(legacy).find_map(|source| source(self, pname));
        reply.set(value.ok_or_else(|| bad_enum("parameter", pname))?);
        Ok(())
    }

    #[doc(alias = "glGet{Boolean,Integer,Integer64,Float,Double}i_v")]
    pub fn get_indexed(&mut self, pname: GLenum, index: usize, reply: Reply) -> Result {
        if let Some(value) = self.images_indexed_value(pname, index) {
            return value.map(|value| reply.set(value));
        }
        let value = match pname {
            VIEWPORT | SCISSOR_BOX | DEPTH_RANGE if self.version.has(ViewportArrays) => {
                self.viewport_value(pname, viewport_index(index)?).unwrap_or_default()
            }
            _ if self.version.has(IndexedBlending) && self.blend_value(pname, 0).is_some() => {
                self.blend_value(pname, draw_buffer(index)?).unwrap_or_default()
            }
            BLEND | SCISSOR_TEST => self.is_enabled_for(pname, index)?.into(),
            COLOR_WRITEMASK => self.color_writes(draw_buffer(index)?).into(),
            MAX_COMPUTE_WORK_GROUP_COUNT | MAX_COMPUTE_WORK_GROUP_SIZE if self.version.has(Compute) => {
                crate::shaders::work_group_limit(pname, index)?
            }
            SAMPLE_MASK_VALUE => {
                ensure!(index == 0, INVALID_VALUE, "the sample mask has one word");
                self.settings.multisample.mask.into()
            }
            VERTEX_BINDING_BUFFER
            | VERTEX_BINDING_OFFSET
            | VERTEX_BINDING_STRIDE
            | VERTEX_BINDING_DIVISOR => self.vertex_binding_value(pname, index)?,
            _ => self.buffers.indexed_value(self.version, pname, index)?,
        };
        reply.set(value);
        Ok(())
    }

    #[doc(alias = "glGetPointerv")]
    pub fn get_pointer(&mut self, pname: GLenum, pointer: Out<usize>) -> Result {
        let address = match self.api {
            Api::Compatibility => self.array_pointer(pname).or_else(|| self.feedback.pointer(pname)),
            _ => None,
        };
        pointer.set(address.or_else(|| self.debug.pointer(pname)).ok_or_else(|| bad_enum("pointer", pname))?);
        Ok(())
    }
}
