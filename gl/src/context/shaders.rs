//! The program and the pipeline in use.

use kiln_glsl::Stage;

use super::buffers::Bindings;
use super::share::ShareGroup;
use crate::objects::program::executable::{Executable, UniformBlocks};
use crate::objects::program::mixture::Mixtures;
use crate::objects::program::{Object, ProgramPipeline, Shared, User};
use crate::objects::table::{Handle, Objects};
use crate::prelude::*;

impl Executable {
    /// At each draw or dispatch: the bytes of its uniform blocks.
    #[inline]
    pub fn uniform_blocks<'a>(
        &'a self,
        shared: &'a crate::context::share::Shared,
        bindings: &Bindings,
        blocks: &mut UniformBlocks<'a>,
    ) -> Result {
        blocks.push(bytemuck::cast_slice(self.uniforms.words()));
        for binding in self.block_bindings.iter().map(|index| &bindings.uniform[*index]) {
            let bytes: &[u8] = match &binding.buffer {
                Some(buffer) => shared.buffers[buffer].data()?,
                None => &[],
            };
            blocks.push(&bytes[binding.range(bytes.len())]);
        }
        Ok(())
    }
}

/// What each context has for itself.
#[derive(Default)]
pub struct State {
    /// The program in use, which overrides the pipeline.
    pub current: Option<User>,
    pub pipelines: Objects<ProgramPipeline>,
    pub pipeline: Option<Handle<ProgramPipeline>>,
    /// The program that draws use, as of the last `Context::program_usage`, unless they use a mixture.
    pub drawn: Option<Handle<Object>>,
    pub mixtures: Mixtures,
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

    pub fn bound_pipeline(&self) -> Option<&ProgramPipeline> {
        self.pipeline.as_ref().map(|handle| &self.pipelines[handle])
    }

    /// The program that supplies `stage`. Without a program or a pipeline, this takes no lock.
    pub fn program_for(&self, stage: Stage, shared: &ShareGroup) -> Option<&Handle<Object>> {
        let user =
            self.current.as_ref().or_else(|| self.bound_pipeline()?.stages[stage as usize].as_ref())?;
        shared.shaders.executable(&user.handle)?.has(stage).then_some(&user.handle)
    }

    pub fn compute_executable<'a>(&self, shared: &'a ShareGroup) -> Option<&'a Executable> {
        shared.shaders.executable(self.program_for(Stage::Compute, shared)?)
    }

    /// At each draw with a program: the bytes of its uniform blocks.
    pub fn uniform_blocks<'a>(
        &'a self,
        shared: &'a crate::context::share::Shared,
        bindings: &Bindings,
        blocks: &mut UniformBlocks<'a>,
    ) -> Result {
        let executable = self.executable(&shared.shaders);
        executable.map_or(Ok(()), |executable| executable.uniform_blocks(shared, bindings, blocks))
    }

    /// Makes draws use the stages of `programs`.
    pub fn select(&mut self, programs: &[Handle<Object>], shared: &mut Shared) -> Result {
        let draws =
            |handle: &&Handle<Object>| shared.executable(handle).is_some_and(|own| !own.has(Stage::Compute));
        let mut drawing = programs.iter().filter(draws);
        let Some(first) = drawing.next() else { return Ok(()) };
        let stage = shared.executable(first).and_then(|executable| executable.reflection().stages.first());
        if let Some(stage) = stage.filter(|stage| !matches!(stage, Stage::Vertex | Stage::Fragment)) {
            refuse!(INVALID_OPERATION, "a {stage} needs a vertex shader");
        }
        let has =
            |stage| programs.iter().filter_map(|handle| shared.executable(handle)).any(|own| own.has(stage));
        let evaluates = !has(Stage::TessellationControl) || has(Stage::TessellationEvaluation);
        ensure!(evaluates, INVALID_OPERATION, "a tessellation control shader needs an evaluation shader");
        if drawing.next().is_none() {
            self.drawn = Some(first.clone());
            return Ok(());
        }
        let executables = programs.iter().filter(draws).filter_map(|handle| shared.executable(handle));
        let parts: Vec<_> = executables.map(|own| (own, own.reflection().stages.clone())).collect();
        self.mixtures.select(&parts, shared.links + 1)?;
        shared.links += 1;
        Ok(())
    }

    /// The object of a name that was generated, which is made if there is none yet.
    pub fn pipeline_named(&mut self, name: u32) -> Result<Handle<ProgramPipeline>> {
        ensure!(self.pipelines.is_reserved(name), INVALID_OPERATION, "{name} is no program pipeline");
        Ok(self.pipelines.find_or_create(name, ProgramPipeline::default))
    }
}
