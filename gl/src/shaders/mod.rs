//! Shader and program objects, uniforms and reflection.

mod blocks;
mod executable;
mod interfaces;
mod limits;
mod mixture;
mod pipelines;
mod programs;
mod reflection;
mod resources;
mod sources;
mod stages;
mod subroutines;
mod types;
mod uniforms;

use std::sync::Arc;

pub use executable::{Executable, UniformBlocks};
use kiln::Pipeline;
use kiln_glsl::Stage;
pub use limits::work_group_limit;
use mixture::Mixtures;
use programs::Program;
use sources::Shader;

use crate::extensions::Extensions;
use crate::features::{DESKTOP, ES, GL40, GL41, GL42, GL43, GL44, GL45, LEGACY};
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
    (GL40, "ARB_gpu_shader5 ARB_gpu_shader_fp64 ARB_shader_subroutine"),
    (GL41, "ARB_get_program_binary ARB_separate_shader_objects ARB_shader_precision"),
    (
        GL42,
        "ARB_conservative_depth ARB_shader_atomic_counters ARB_shader_image_load_store \
         ARB_shading_language_packing",
    ),
    (
        GL43,
        "ARB_arrays_of_arrays ARB_compute_shader ARB_explicit_uniform_location ARB_program_interface_query \
         ARB_shader_image_size ARB_shader_storage_buffer_object",
    ),
    (GL44, "ARB_enhanced_layouts"),
    (GL45, "ARB_derivative_control ARB_shader_texture_image_samples"),
    (ES, "EXT_frag_depth EXT_shader_texture_lod OES_fragment_precision_high OES_standard_derivatives"),
];

/// Shaders and programs share their names.
enum Object {
    Shader(Shader),
    Program(Box<Program>),
}

/// Keeps a program from being removed while a context or a pipeline uses it.
#[derive(Clone)]
struct User {
    handle: Handle<Object>,
    /// A share of [`Program::users`].
    _share: Arc<()>,
}

fn name_of(user: &Option<User>) -> u32 {
    user.as_ref().map_or(0, |user| user.handle.name())
}

#[derive(Default)]
struct ProgramPipeline {
    stages: [Option<User>; Stage::ALL.len()],
    /// The program that `glUniform*` changes.
    active: Option<User>,
    validate_status: bool,
    log: String,
}

/// What each context has for itself.
#[derive(Default)]
pub struct State {
    /// The program in use, which overrides the pipeline.
    current: Option<User>,
    pipelines: Objects<ProgramPipeline>,
    pipeline: Option<Handle<ProgramPipeline>>,
    /// The program that draws use, as of the last [`Context::program_usage`], unless they use a mixture.
    drawn: Option<Handle<Object>>,
    mixtures: Mixtures,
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

    /// A user of a linked program; none for the name 0.
    fn user(&mut self, name: u32) -> Result<Option<User>> {
        if name == 0 {
            return Ok(None);
        }
        self.linked(name)?;
        let share = self.program(name)?.users.clone();
        Ok(self.objects.find(name).map(|handle| User { handle: handle.clone(), _share: share }))
    }

    /// Puts `user` in the place of another, whose program may have waited for that to be removed.
    fn replace(&mut self, place: &mut Option<User>, user: Option<User>) {
        let earlier = name_of(place);
        *place = user;
        self.collect(earlier);
    }

    /// That of a program in use. It outlasts a later link that fails.
    #[inline]
    fn executable(&self, handle: &Handle<Object>) -> Option<&Executable> {
        let Object::Program(program) = &self.objects[handle] else { return None };
        program.executable.as_ref()
    }

    #[inline]
    fn executable_mut(&mut self, handle: &Handle<Object>) -> Option<&mut Executable> {
        let Object::Program(program) = &mut self.objects[handle] else { return None };
        program.executable.as_mut()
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
    /// What draws use.
    #[inline]
    pub fn executable<'a>(&'a self, shared: &'a Shared) -> Option<&'a Executable> {
        match &self.drawn {
            Some(handle) => shared.executable(handle),
            None => self.mixtures.selected(),
        }
    }

    fn bound_pipeline(&self) -> Option<&ProgramPipeline> {
        self.pipeline.as_ref().map(|handle| &self.pipelines[handle])
    }

    /// The program that supplies `stage`. Without a program or a pipeline, this takes no lock.
    fn program_for(&self, stage: Stage, shared: &share::ShareGroup) -> Option<&Handle<Object>> {
        let user =
            self.current.as_ref().or_else(|| self.bound_pipeline()?.stages[stage as usize].as_ref())?;
        shared.shaders.executable(&user.handle)?.has(stage).then_some(&user.handle)
    }

    pub fn compute_executable<'a>(&self, shared: &'a share::ShareGroup) -> Option<&'a Executable> {
        shared.shaders.executable(self.program_for(Stage::Compute, shared)?)
    }

    /// At each draw with a program: the bytes of its uniform blocks.
    pub fn uniform_blocks<'a>(
        &'a self,
        shared: &'a share::Shared,
        bindings: &buffers::Bindings,
        blocks: &mut UniformBlocks<'a>,
    ) -> Result {
        let executable = self.executable(&shared.shaders);
        executable.map_or(Ok(()), |executable| executable.uniform_blocks(shared, bindings, blocks))
    }
}

impl Context {
    /// What draws use, once [`program_usage`](Self::program_usage) has run. Without a program, this takes no lock.
    pub fn draw_executable(&self) -> Option<&Executable> {
        match &self.shaders.drawn {
            Some(handle) => self.shared.shaders.executable(handle),
            None => self.shaders.mixtures.selected(),
        }
    }

    pub fn compute_executable(&self) -> Option<&Executable> {
        self.shaders.compute_executable(&self.shared)
    }

    fn stage_executable(&self, stage: Stage) -> Option<&Executable> {
        let handle = self.shaders.program_for(stage, &self.shared)?;
        self.shared.shaders.executable(handle)
    }

    /// What [`draw_executable`](Self::draw_executable) tells about itself.
    pub fn current_reflection(&self) -> Option<&kiln_glsl::Reflection> {
        self.draw_executable().map(Executable::reflection)
    }

    /// The program with the last stage before the rasterizer.
    fn recording_handle(&self) -> Option<&Handle<Object>> {
        let stages = Stage::ALL[..Stage::Fragment as usize].iter();
        stages.rev().find_map(|stage| self.shaders.program_for(*stage, &self.shared))
    }

    /// The name of the program whose outputs transform feedback would take, or 0.
    pub fn recording_program(&self) -> u32 {
        self.recording_handle().map_or(0, Handle::name)
    }

    /// What that program tells about itself.
    pub fn recording_reflection(&self) -> Option<&kiln_glsl::Reflection> {
        let handle = self.recording_handle()?;
        self.shared.shaders.executable(handle).map(Executable::reflection)
    }

    /// Before a draw with stale state: finds and validates the program or the pipeline in use, if there is one.
    pub fn program_usage(&mut self) -> Result<Option<Usage>> {
        self.select_executable()?;
        let Some(executable) = self.draw_executable() else { return Ok(None) };
        Ok(Some(Usage {
            serial: executable.serial,
            has_vertex_shader: executable.has(Stage::Vertex),
            has_fragment_shader: executable.has(Stage::Fragment),
            attributes: executable.attributes,
            samplers: executable.samplers()?,
        }))
    }

    /// Before a draw with stale state, once its target is known.
    pub fn set_program_target_height(&mut self, height: u32) {
        let executable = match &self.shaders.drawn {
            Some(handle) => self.shared.shaders.executable_mut(handle),
            None => self.shaders.mixtures.selected_mut(),
        };
        if let Some(executable) = executable {
            executable.uniforms.set_target_height(height);
        }
    }

    /// When the state or the serial has changed: the pipeline of the program in use, if there is one.
    pub fn program_pipeline(&self, state: &kiln::State) -> Option<Pipeline> {
        Some(Pipeline::with_program(state, &self.draw_executable()?.program))
    }

    /// The pipeline for pixel rectangles and bitmaps, which skip the vertex shader.
    pub fn pixel_pipeline(&self, state: &kiln::State) -> Pipeline {
        let executable = self.draw_executable();
        executable.map_or_else(
            || Pipeline::new(state),
            |executable| Pipeline::with_fragment_shader(state, &executable.program),
        )
    }
}
