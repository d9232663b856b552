//! Program pipelines, and the choice of what draws use.

use gl::*;
use kiln_glsl::Stage;

use crate::context::Context;
use crate::objects::program::shader::log_size;
use crate::objects::program::{ProgramPipeline, user_name};
use crate::prelude::*;
use crate::tables::stages::{stage_exists, stage_named};

const STAGE_BITS: [u32; Stage::ALL.len()] = [
    VERTEX_SHADER_BIT,
    TESS_CONTROL_SHADER_BIT,
    TESS_EVALUATION_SHADER_BIT,
    GEOMETRY_SHADER_BIT,
    FRAGMENT_SHADER_BIT,
    COMPUTE_SHADER_BIT,
];

impl Context {
    /// Finds what draws use.
    pub(super) fn select_executable(&mut self) -> Result {
        let state = &mut self.shaders;
        state.drawn = None;
        state.mixtures.deselect();
        match (&state.current, state.bound_pipeline()) {
            (Some(user), _) => {
                let programs = [user.handle.clone()];
                state.select(&programs, &mut self.shared.shaders)
            }
            (None, Some(pipeline)) => {
                state.select(&pipeline.programs(&self.shared.shaders)?, &mut self.shared.shaders)
            }
            (None, None) => Ok(()),
        }
    }

    #[doc(alias = "glGenProgramPipelines")]
    pub fn gen_program_pipelines(&mut self, names: &mut [u32]) {
        self.shaders.pipelines.generate(names);
    }

    #[doc(alias = "glCreateProgramPipelines")]
    pub fn create_program_pipelines(&mut self, names: &mut [u32]) {
        self.shaders.pipelines.create(names, ProgramPipeline::default);
    }

    #[doc(alias = "glDeleteProgramPipelines")]
    pub fn delete_program_pipelines(&mut self, names: &[u32]) {
        for &name in names {
            let Some(handle) = self.shaders.pipelines.delete(name) else { continue };
            self.shaders.pipeline.take_if(|bound| *bound == handle);
            let ProgramPipeline { stages, active, .. } = &mut self.shaders.pipelines[&handle];
            stages.iter_mut().chain([active]).for_each(|place| self.shared.shaders.replace(place, None));
        }
        self.shaders.pipelines.sweep();
    }

    #[doc(alias = "glIsProgramPipeline")]
    pub fn is_program_pipeline(&mut self, name: u32) -> bool {
        self.shaders.pipelines.get(name).is_some()
    }

    #[doc(alias = "glBindProgramPipeline")]
    pub fn bind_program_pipeline(&mut self, name: u32) -> Result {
        self.check_not_recording()?;
        self.shaders.pipeline = (name != 0).then(|| self.shaders.pipeline_named(name)).transpose()?;
        if self.shaders.current.is_none() {
            Stage::ALL.into_iter().for_each(|stage| self.reset_subroutines(stage));
        }
        Ok(())
    }

    #[doc(alias = "glUseProgramStages")]
    pub fn use_program_stages(&mut self, pipeline: u32, bits: u32, program: u32) -> Result {
        let handle = self.shaders.pipeline_named(pipeline)?;
        let version = self.version;
        let stages =
            || Stage::ALL.into_iter().zip(STAGE_BITS).filter(move |(stage, _)| stage_exists(*stage, version));
        let unknown = stages().fold(bits, |rest, (_, bit)| rest & !bit);
        ensure!(unknown == 0 || bits == ALL_SHADER_BITS, INVALID_VALUE, "{unknown:#x} names no stage");
        let is_in_use = self.shaders.current.is_none() && self.shaders.pipeline.as_ref() == Some(&handle);
        if is_in_use {
            self.check_not_recording()?;
        }
        let user = self.shared.shaders.user(program)?;
        let is_separable = program == 0 || self.shared.shaders.linked(program)?.separable.is_some();
        ensure!(is_separable, INVALID_OPERATION, "program {program} was not linked as separable");
        for (stage, _) in stages().filter(|(_, bit)| bits & bit != 0) {
            let shared = &mut self.shared.shaders;
            let user =
                user.clone().filter(|user| shared.executable(&user.handle).is_some_and(|own| own.has(stage)));
            shared.replace(&mut self.shaders.pipelines[&handle].stages[stage as usize], user);
            if is_in_use {
                self.reset_subroutines(stage);
            }
        }
        Ok(())
    }

    #[doc(alias = "glActiveShaderProgram")]
    pub fn active_shader_program(&mut self, pipeline: u32, program: u32) -> Result {
        let user = self.shared.shaders.user(program)?;
        let handle = self.shaders.pipeline_named(pipeline)?;
        self.shared.shaders.replace(&mut self.shaders.pipelines[&handle].active, user);
        Ok(())
    }

    #[doc(alias = "glValidateProgramPipeline")]
    pub fn validate_program_pipeline(&mut self, name: u32) -> Result {
        let handle = self.shaders.pipeline_named(name)?;
        // The next draw selects its own again.
        let (state, shared) = (&mut self.shaders, &mut self.shared.shaders);
        state.drawn = None;
        state.mixtures.deselect();
        let outcome = state.pipelines[&handle].programs(shared).and_then(|programs| {
            state.select(&programs, shared)?;
            let own = programs.iter().filter_map(|handle| shared.executable(handle));
            own.chain(state.mixtures.selected()).try_for_each(|executable| executable.samplers().map(drop))
        });
        let pipeline = &mut state.pipelines[&handle];
        pipeline.validate_status = outcome.is_ok();
        pipeline.log = outcome.err().map_or_else(String::new, |error| format!("error: {}\n", error.reason()));
        Ok(())
    }

    #[doc(alias = "glGetProgramPipelineiv")]
    pub fn get_program_pipeline(&mut self, name: u32, pname: GLenum, reply: Reply) -> Result {
        let handle = self.shaders.pipeline_named(name)?;
        let pipeline = &self.shaders.pipelines[&handle];
        match pname {
            ACTIVE_PROGRAM => reply.set(user_name(&pipeline.active)),
            VALIDATE_STATUS => reply.set(pipeline.validate_status),
            INFO_LOG_LENGTH => reply.set(log_size(&pipeline.log)),
            _ => reply.set(user_name(&pipeline.stages[stage_named(pname, self.version)? as usize])),
        }
        Ok(())
    }

    #[doc(alias = "glGetProgramPipelineInfoLog")]
    pub fn get_program_pipeline_info_log(
        &mut self,
        name: u32,
        size: usize,
        length: Out<i32>,
        text: Out<u8>,
    ) -> Result {
        ensure!(self.shaders.pipelines.is_reserved(name), INVALID_VALUE, "{name} is no program pipeline");
        length.set_text(
            text.slice(size),
            self.shaders.pipelines.get(name).map_or("", |pipeline| &pipeline.log),
        );
        Ok(())
    }
}
