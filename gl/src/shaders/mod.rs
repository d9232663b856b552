//! Shader and program objects, uniforms and reflection.

use arrayvec::ArrayVec;

use crate::extensions::Extensions;
use crate::prelude::*;
use crate::{buffers, share};

pub const EXTENSIONS: Extensions = &[];

/// What each context has for itself.
#[derive(Default)]
pub struct State {}

/// What a share group has.
#[derive(Default)]
pub struct Shared {}

/// What a draw must know of the program in use.
#[derive(Default)]
pub struct Usage {
    /// Differs from one successful link to the next, and is never 0.
    pub serial: u64,
    pub has_vertex_shader: bool,
    pub has_fragment_shader: bool,
    /// One bit for each `kiln::Attribute::index` that the vertex shader reads.
    pub attributes: u64,
    /// The draw's texture number, the unit and the target of each sampler.
    pub samplers: ArrayVec<(usize, usize, GLenum), { kiln::MAX_TEXTURES }>,
}

pub type UniformBlocks<'a> = ArrayVec<&'a [u8], 80>;

impl State {
    /// At each draw with a program: the bytes of its uniform blocks.
    pub fn uniform_blocks<'a>(
        &'a self,
        _shared: &'a share::Shared,
        _bindings: &buffers::Bindings,
        _blocks: &mut UniformBlocks<'a>,
    ) -> Result {
        Ok(())
    }
}

impl Context {
    /// Before a draw with stale state: validates the program in use, if there is one.
    pub fn program_usage(&mut self) -> Result<Option<Usage>> {
        Ok(None)
    }

    /// When the state or the serial has changed: the pipeline of the program in use, if there is one.
    pub fn program_pipeline(&self, _state: &kiln::State) -> Option<kiln::Pipeline> {
        None
    }

    pub fn shaders_value(&self, _pname: GLenum) -> Option<Value> {
        None
    }
}
