//! What `glGet*` says of shaders.

use gl::*;
use kiln_glsl::limits as glsl;

use crate::prelude::*;

impl Context {
    pub fn shaders_value(&self, pname: GLenum) -> Option<Value> {
        Some(match pname {
            CURRENT_PROGRAM => self.shaders.current_name().into(),
            SHADER_COMPILER => true.into(),
            NUM_SHADER_BINARY_FORMATS => 0.into(),
            SHADER_BINARY_FORMATS => Value::default(),
            MAX_TEXTURE_IMAGE_UNITS | MAX_VERTEX_TEXTURE_IMAGE_UNITS => glsl::STAGE_SAMPLERS.into(),
            MAX_COMBINED_TEXTURE_IMAGE_UNITS => glsl::TEXTURE_UNITS.into(),
            MAX_VERTEX_UNIFORM_VECTORS | MAX_FRAGMENT_UNIFORM_VECTORS => {
                (glsl::UNIFORM_COMPONENTS / 4).into()
            }
            MAX_VARYING_VECTORS => (glsl::VARYING_COMPONENTS / 4).into(),
            _ if self.api == Api::Es => return None,
            MAX_VERTEX_UNIFORM_COMPONENTS | MAX_FRAGMENT_UNIFORM_COMPONENTS => {
                glsl::UNIFORM_COMPONENTS.into()
            }
            MAX_VARYING_COMPONENTS | MAX_VERTEX_OUTPUT_COMPONENTS | MAX_FRAGMENT_INPUT_COMPONENTS => {
                glsl::VARYING_COMPONENTS.into()
            }
            MIN_PROGRAM_TEXEL_OFFSET => glsl::TEXEL_OFFSETS[0].into(),
            MAX_PROGRAM_TEXEL_OFFSET => glsl::TEXEL_OFFSETS[1].into(),
            MAX_VERTEX_UNIFORM_BLOCKS | MAX_FRAGMENT_UNIFORM_BLOCKS => glsl::STAGE_UNIFORM_BLOCKS.into(),
            MAX_COMBINED_UNIFORM_BLOCKS => glsl::UNIFORM_BLOCKS.into(),
            MAX_UNIFORM_BLOCK_SIZE => glsl::UNIFORM_BLOCK_BYTES.into(),
            MAX_COMBINED_VERTEX_UNIFORM_COMPONENTS | MAX_COMBINED_FRAGMENT_UNIFORM_COMPONENTS => {
                (glsl::UNIFORM_COMPONENTS + glsl::STAGE_UNIFORM_BLOCKS * glsl::UNIFORM_BLOCK_BYTES / 4).into()
            }
            _ => return None,
        })
    }
}
