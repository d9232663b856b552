//! `glGet`.

use gl::*;

use super::output::draw_buffer;
use super::viewports::viewport_index;
use crate::commands::shaders::limits::work_group_limit;
use crate::context::Context;
use crate::features::Feature::*;
use crate::prelude::*;
use crate::tables::limits::CONSTANTS;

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
                work_group_limit(pname, index)?
            }
            SAMPLE_MASK_VALUE => {
                ensure!(index == 0, INVALID_VALUE, "the sample mask has one word");
                (self.settings.multisample.mask as i32).into()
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
