//! Shader and program objects, uniforms and reflection.

mod blocks;
mod executable;
mod limits;
mod programs;
mod reflection;
mod sources;
mod stages;
mod types;
mod uniforms;

use std::sync::Arc;

use arrayvec::ArrayVec;
use executable::Executable;
use kiln::Pipeline;
use kiln_glsl::Stage;
use programs::Program;
use sources::Shader;

use crate::extensions::{DESKTOP, ES, Extensions, LEGACY};
use crate::objects::{Handle, Objects};
use crate::prelude::*;
use crate::{buffers, share};

pub const EXTENSIONS: Extensions = &[
    (LEGACY, "ARB_fragment_shader ARB_shading_language_100 ARB_vertex_shader"),
    (
        DESKTOP,
        "ARB_ES2_compatibility ARB_explicit_attrib_location ARB_fragment_coord_conventions \
         ARB_shader_bit_encoding ARB_shader_objects ARB_shader_texture_lod ARB_shading_language_420pack \
         ARB_uniform_buffer_object EXT_shader_integer_mix",
    ),
    (ES, "EXT_frag_depth EXT_shader_texture_lod OES_fragment_precision_high OES_standard_derivatives"),
];

/// Shaders and programs share their names.
enum Object {
    Shader(Shader),
    Program(Box<Program>),
}

/// What each context has for itself.
#[derive(Default)]
pub struct State {
    /// The program in use, and a share of [`Program::users`].
    current: Option<(Handle<Object>, Arc<()>)>,
}

/// What a share group has.
#[derive(Default)]
pub struct Shared {
    objects: Objects<Object>,
    links: u64,
}

/// What a draw must know of the program in use.
#[derive(Default)]
pub struct Usage {
    /// Differs from one successful link to the next, and is never 0.
    pub serial: u64,
    pub has_vertex_shader: bool,
    pub has_fragment_shader: bool,
    /// One bit for each `kiln::Attribute::index` that the vertex shader reads.
    pub attributes: u64,
    pub samplers: executable::Samplers,
}

pub type UniformBlocks<'a> = ArrayVec<&'a [u8], 80>;

impl Shared {
    fn create(&mut self, object: Object) -> u32 {
        let mut name = [0];
        self.objects.generate(&mut name);
        self.objects.find_or_create(name[0], || object).name()
    }

    fn object(&mut self, name: u32) -> Result<&mut Object> {
        let Some(object) = self.objects.get_mut(name) else {
            refuse!(INVALID_VALUE, "{name} is no shader or program")
        };
        Ok(object)
    }

    fn shader(&mut self, name: u32) -> Result<&mut Shader> {
        let Object::Shader(shader) = self.object(name)? else {
            refuse!(INVALID_OPERATION, "{name} is not a shader")
        };
        Ok(shader)
    }

    fn program(&mut self, name: u32) -> Result<&mut Program> {
        let Object::Program(program) = self.object(name)? else {
            refuse!(INVALID_OPERATION, "{name} is not a program")
        };
        Ok(program)
    }

    /// What the last link made, which must have succeeded.
    fn linked(&mut self, name: u32) -> Result<&mut Executable> {
        let Some(executable) = self.program(name)?.linked() else {
            refuse!(INVALID_OPERATION, "program {name} is not linked")
        };
        Ok(executable)
    }

    /// Removes an object that was deleted, once nothing uses it.
    fn collect(&mut self, name: u32) {
        let attached = match self.objects.get_mut(name) {
            Some(Object::Shader(shader)) if shader.deleted && shader.attachments == 0 => Vec::new(),
            Some(Object::Program(program)) if program.deleted && Arc::strong_count(&program.users) == 1 => {
                std::mem::take(&mut program.shaders)
            }
            _ => return,
        };
        self.objects.delete(name);
        self.objects.sweep();
        attached.into_iter().for_each(|shader| self.release(shader));
    }

    /// Notes that a program no longer holds `shader`.
    fn release(&mut self, shader: u32) {
        if let Ok(object) = self.shader(shader) {
            object.attachments -= 1;
        }
        self.collect(shader);
    }
}

impl State {
    /// That of the program in use. It outlasts a later link that fails.
    #[inline]
    fn executable<'a>(&self, shared: &'a Shared) -> Option<&'a Executable> {
        let Object::Program(program) = &shared.objects[&self.current.as_ref()?.0] else { return None };
        program.executable.as_ref()
    }

    #[inline]
    fn executable_mut<'a>(&self, shared: &'a mut Shared) -> Option<&'a mut Executable> {
        let Object::Program(program) = &mut shared.objects[&self.current.as_ref()?.0] else { return None };
        program.executable.as_mut()
    }

    fn current_name(&self) -> u32 {
        self.current.as_ref().map_or(0, |(handle, _)| handle.name())
    }

    /// At each draw with a program: the bytes of its uniform blocks.
    pub fn uniform_blocks<'a>(
        &'a self,
        shared: &'a share::Shared,
        bindings: &buffers::Bindings,
        blocks: &mut UniformBlocks<'a>,
    ) -> Result {
        let Some(executable) = self.executable(&shared.shaders) else { return Ok(()) };
        blocks.push(bytemuck::cast_slice(executable.uniforms.words()));
        for binding in executable.block_bindings.iter().map(|index| &bindings.uniform[*index]) {
            let bytes: &[u8] = match &binding.buffer {
                Some(buffer) => shared.buffers[buffer].data()?,
                None => &[],
            };
            blocks.push(&bytes[binding.range(bytes.len())]);
        }
        Ok(())
    }
}

impl Context {
    /// Without a program, this takes no lock.
    fn current_executable(&self) -> Option<&Executable> {
        self.shaders.current.as_ref().and_then(|_| self.shaders.executable(&self.shared.shaders))
    }

    /// The name of the program whose outputs transform feedback would take, or 0.
    pub fn recording_program(&self) -> u32 {
        self.shaders.current_name()
    }

    /// What the program in use tells about itself.
    pub fn current_reflection(&self) -> Option<&kiln_glsl::Reflection> {
        self.current_executable().map(Executable::reflection)
    }

    /// Before a draw with stale state: validates the program in use, if there is one.
    pub fn program_usage(&mut self) -> Result<Option<Usage>> {
        let Some(executable) = self.current_executable() else { return Ok(None) };
        Ok(Some(Usage {
            serial: executable.serial,
            has_vertex_shader: executable.stages.contains(&Stage::Vertex),
            has_fragment_shader: executable.stages.contains(&Stage::Fragment),
            attributes: executable.attributes,
            samplers: executable.samplers()?,
        }))
    }

    /// Before a draw with stale state, once its target is known.
    pub fn set_program_target_height(&mut self, height: u32) {
        if self.shaders.current.is_some()
            && let Some(executable) = self.shaders.executable_mut(&mut self.shared.shaders)
        {
            executable.uniforms.set_target_height(height);
        }
    }

    /// When the state or the serial has changed: the pipeline of the program in use, if there is one.
    pub fn program_pipeline(&self, state: &kiln::State) -> Option<Pipeline> {
        Some(Pipeline::with_program(state, &self.current_executable()?.program))
    }

    /// The pipeline for pixel rectangles and bitmaps, which skip the vertex shader.
    pub fn pixel_pipeline(&self, state: &kiln::State) -> Pipeline {
        let executable = self.current_executable();
        executable.map_or_else(
            || Pipeline::new(state),
            |executable| Pipeline::with_fragment_shader(state, &executable.program),
        )
    }
}
