//! Uniform blocks.

use kiln_glsl::Stage;

use super::reflection::active;
use crate::buffers::UNIFORM_BINDINGS;
use crate::prelude::*;

const REFERENCES: [(GLenum, Stage); 5] = [
    (gl::UNIFORM_BLOCK_REFERENCED_BY_VERTEX_SHADER, Stage::Vertex),
    (gl::UNIFORM_BLOCK_REFERENCED_BY_TESS_CONTROL_SHADER, Stage::TessellationControl),
    (gl::UNIFORM_BLOCK_REFERENCED_BY_TESS_EVALUATION_SHADER, Stage::TessellationEvaluation),
    (gl::UNIFORM_BLOCK_REFERENCED_BY_GEOMETRY_SHADER, Stage::Geometry),
    (gl::UNIFORM_BLOCK_REFERENCED_BY_FRAGMENT_SHADER, Stage::Fragment),
];

impl Context {
    #[doc(alias = "glGetUniformBlockIndex")]
    pub fn get_uniform_block_index(&mut self, program: u32, name: &str) -> Result<u32> {
        self.reflect(program, |reflection| {
            let index = reflection
                .blocks
                .iter()
                .position(|block| matches!(block.name.strip_prefix(name), Some("" | "[0]")));
            Ok(index.map_or(gl::INVALID_INDEX, |index| index as u32))
        })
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
        self.reflect(program, |reflection| {
            length.set_text(name.slice(room), &active(&reflection.blocks, index, "uniform block")?.name);
            Ok(())
        })
    }

    #[doc(alias = "glGetActiveUniformBlockiv")]
    pub fn get_active_uniform_block(
        &mut self,
        program: u32,
        index: u32,
        pname: GLenum,
        reply: Reply,
    ) -> Result {
        let block =
            self.reflect(program, |reflection| active(&reflection.blocks, index, "uniform block").cloned())?;
        match pname {
            gl::UNIFORM_BLOCK_BINDING => {
                reply.set(self.shared.shaders.linked(program)?.block_bindings[index as usize])
            }
            gl::UNIFORM_BLOCK_DATA_SIZE => reply.set(block.bytes),
            gl::UNIFORM_BLOCK_NAME_LENGTH => reply.set(block.name.len() + 1),
            gl::UNIFORM_BLOCK_ACTIVE_UNIFORMS => reply.set(block.uniforms.len()),
            gl::UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES => {
                reply.set_all(&block.uniforms.map(|index| index as f64).collect::<Vec<_>>(), false);
            }
            _ => {
                let found = REFERENCES.iter().find(|(name, _)| *name == pname);
                reply.set(block.stages.contains(&found.ok_or_else(|| bad_enum("block parameter", pname))?.1));
            }
        }
        Ok(())
    }

    #[doc(alias = "glUniformBlockBinding")]
    pub fn uniform_block_binding(&mut self, program: u32, index: u32, binding: usize) -> Result {
        self.reflect(program, |reflection| active(&reflection.blocks, index, "uniform block").map(drop))?;
        ensure!(
            binding < UNIFORM_BINDINGS,
            INVALID_VALUE,
            "{binding} is not below GL_MAX_UNIFORM_BUFFER_BINDINGS"
        );
        self.shared.shaders.linked(program)?.block_bindings[index as usize] = binding;
        Ok(())
    }
}
