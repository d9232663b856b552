//! Shader and program objects, uniforms and reflection.

pub mod blocks;
pub mod interfaces;
pub mod limits;
pub mod pipelines;
pub mod programs;
pub mod reflection;
pub mod sources;
pub mod stages;
pub mod subroutines;
pub mod uniforms;

use kiln::Pipeline;
use kiln_glsl::Stage;

use crate::context::Context;
use crate::objects::program::Object;
use crate::objects::program::executable::{Executable, Samplers};
use crate::objects::table::Handle;
use crate::prelude::*;

/// What a draw must know of the program in use.
#[derive(Default)]
pub struct Usage {
    /// Differs from one successful link to the next, and is never 0.
    pub serial: u64,
    pub has_vertex_shader: bool,
    pub has_fragment_shader: bool,
    /// One bit for each `kiln::Attribute::index` that the vertex shader reads.
    pub attributes: u64,
    pub samplers: Samplers,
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
