//! Uniform blocks, storage blocks and buffers of atomic counters.

use gl::*;
use kiln_glsl::limits;

use super::interfaces::store;
use crate::context::Context;
use crate::objects::program::resources::Interface;
use crate::prelude::*;

const BLOCK_PROPERTIES: &[(GLenum, GLenum)] = &[
    (UNIFORM_BLOCK_BINDING, BUFFER_BINDING),
    (UNIFORM_BLOCK_DATA_SIZE, BUFFER_DATA_SIZE),
    (UNIFORM_BLOCK_NAME_LENGTH, NAME_LENGTH),
    (UNIFORM_BLOCK_ACTIVE_UNIFORMS, NUM_ACTIVE_VARIABLES),
    (UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES, ACTIVE_VARIABLES),
    (UNIFORM_BLOCK_REFERENCED_BY_VERTEX_SHADER, REFERENCED_BY_VERTEX_SHADER),
    (UNIFORM_BLOCK_REFERENCED_BY_TESS_CONTROL_SHADER, REFERENCED_BY_TESS_CONTROL_SHADER),
    (UNIFORM_BLOCK_REFERENCED_BY_TESS_EVALUATION_SHADER, REFERENCED_BY_TESS_EVALUATION_SHADER),
    (UNIFORM_BLOCK_REFERENCED_BY_GEOMETRY_SHADER, REFERENCED_BY_GEOMETRY_SHADER),
    (UNIFORM_BLOCK_REFERENCED_BY_FRAGMENT_SHADER, REFERENCED_BY_FRAGMENT_SHADER),
    (UNIFORM_BLOCK_REFERENCED_BY_COMPUTE_SHADER, REFERENCED_BY_COMPUTE_SHADER),
];

const COUNTER_BUFFER_PROPERTIES: &[(GLenum, GLenum)] = &[
    (ATOMIC_COUNTER_BUFFER_BINDING, BUFFER_BINDING),
    (ATOMIC_COUNTER_BUFFER_DATA_SIZE, BUFFER_DATA_SIZE),
    (ATOMIC_COUNTER_BUFFER_ACTIVE_ATOMIC_COUNTERS, NUM_ACTIVE_VARIABLES),
    (ATOMIC_COUNTER_BUFFER_ACTIVE_ATOMIC_COUNTER_INDICES, ACTIVE_VARIABLES),
    (ATOMIC_COUNTER_BUFFER_REFERENCED_BY_VERTEX_SHADER, REFERENCED_BY_VERTEX_SHADER),
    (ATOMIC_COUNTER_BUFFER_REFERENCED_BY_TESS_CONTROL_SHADER, REFERENCED_BY_TESS_CONTROL_SHADER),
    (ATOMIC_COUNTER_BUFFER_REFERENCED_BY_TESS_EVALUATION_SHADER, REFERENCED_BY_TESS_EVALUATION_SHADER),
    (ATOMIC_COUNTER_BUFFER_REFERENCED_BY_GEOMETRY_SHADER, REFERENCED_BY_GEOMETRY_SHADER),
    (ATOMIC_COUNTER_BUFFER_REFERENCED_BY_FRAGMENT_SHADER, REFERENCED_BY_FRAGMENT_SHADER),
    (ATOMIC_COUNTER_BUFFER_REFERENCED_BY_COMPUTE_SHADER, REFERENCED_BY_COMPUTE_SHADER),
];

impl Context {
    #[doc(alias = "glGetUniformBlockIndex")]
    pub fn get_uniform_block_index(&mut self, program: u32, name: &str) -> Result<u32> {
        Ok(Interface::UniformBlocks.index_of(self.reflect(program)?, name))
    }

    #[doc(alias = "glGetActiveUniformBlockName")]
    pub fn get_active_uniform_block_name(
        &mut self,
        program: u32,
        index: u32,
        room: usize,
        length: Out<i32>,
        name: Out<u8>,
    ) -> Result {
        self.describe_resource((program, Interface::UniformBlocks, index), length, name.slice(room)).map(drop)
    }

    #[doc(alias = "glGetActiveUniformBlockiv")]
    pub fn get_active_uniform_block(
        &mut self,
        program: u32,
        index: u32,
        pname: GLenum,
        out: Out<i32>,
    ) -> Result {
        store(
            out,
            &self.resource_parameter((program, Interface::UniformBlocks, index), BLOCK_PROPERTIES, pname)?,
        );
        Ok(())
    }

    #[doc(alias = "glGetActiveAtomicCounterBufferiv")]
    pub fn get_active_counter_buffer(
        &mut self,
        program: u32,
        index: u32,
        pname: GLenum,
        out: Out<i32>,
    ) -> Result {
        let buffer = (program, Interface::CounterBuffers, index);
        store(out, &self.resource_parameter(buffer, COUNTER_BUFFER_PROPERTIES, pname)?);
        Ok(())
    }

    #[doc(alias = "glUniformBlockBinding")]
    pub fn uniform_block_binding(&mut self, program: u32, index: u32, binding: u32) -> Result {
        Interface::UniformBlocks.get(self.reflect(program)?, index)?;
        let limit = limits::UNIFORM_BINDINGS;
        ensure!(binding < limit, INVALID_VALUE, "{binding} is not below GL_MAX_UNIFORM_BUFFER_BINDINGS");
        self.shared.shaders.linked(program)?.block_bindings[index as usize] = binding as usize;
        Ok(())
    }

    #[doc(alias = "glShaderStorageBlockBinding")]
    pub fn storage_block_binding(&mut self, program: u32, index: u32, binding: u32) -> Result {
        Interface::StorageBlocks.get(self.reflect(program)?, index)?;
        let limit = limits::STORAGE_BINDINGS;
        ensure!(
            binding < limit,
            INVALID_VALUE,
            "{binding} is not below GL_MAX_SHADER_STORAGE_BUFFER_BINDINGS"
        );
        self.shared.shaders.linked(program)?.storage_bindings[index as usize] = binding as usize;
        Ok(())
    }
}
