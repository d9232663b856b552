//! Subroutines. The selections lie among the uniforms of the program in use, until it is next put to use.

use gl::*;
use kiln_glsl::Stage;

use super::interfaces::store;
use crate::context::Context;
use crate::objects::program::executable::Executable;
use crate::objects::program::resources::Interface;
use crate::prelude::*;
use crate::tables::stages::stage_named;

const PROPERTIES: &[(GLenum, GLenum)] = &[
    (NUM_COMPATIBLE_SUBROUTINES, NUM_COMPATIBLE_SUBROUTINES),
    (COMPATIBLE_SUBROUTINES, COMPATIBLE_SUBROUTINES),
    (UNIFORM_SIZE, ARRAY_SIZE),
    (UNIFORM_NAME_LENGTH, NAME_LENGTH),
];

impl Context {
    fn stage_executable_mut(&mut self, stage: Stage) -> Option<&mut Executable> {
        let handle = self.shaders.program_for(stage, &self.shared)?;
        self.shared.shaders.executable_mut(handle)
    }

    pub(super) fn reset_subroutines(&mut self, stage: Stage) {
        if let Some(executable) = self.stage_executable_mut(stage) {
            executable.reset_subroutines(stage);
        }
    }

    fn selecting(&mut self, kind: GLenum) -> Result<(&mut Executable, Stage)> {
        let stage = stage_named(kind, self.version)?;
        let Some(executable) = self.stage_executable_mut(stage) else {
            refuse!(INVALID_OPERATION, "no {stage} is in use")
        };
        Ok((executable, stage))
    }

    #[doc(alias = "glUniformSubroutinesuiv")]
    pub fn uniform_subroutines(&mut self, kind: GLenum, indices: &[u32]) -> Result {
        let (executable, stage) = self.selecting(kind)?;
        let count = executable.selector_locations(stage);
        ensure!(
            indices.len() == count,
            INVALID_VALUE,
            "the {stage} has {count} locations of subroutine uniforms"
        );
        let mut selections = Vec::new();
        for (location, word, compatible) in executable.selectors(stage) {
            let index = indices[location];
            Interface::Subroutines(stage).get(Some(executable), index)?;
            ensure!(compatible.contains(&index), INVALID_OPERATION, "subroutine {index} has another type");
            selections.push((word, index));
        }
        selections.into_iter().for_each(|(word, index)| executable.uniforms.words_mut()[word] = index);
        Ok(())
    }

    #[doc(alias = "glGetUniformSubroutineuiv")]
    pub fn get_uniform_subroutine(&mut self, kind: GLenum, location: usize, out: Out<u32>) -> Result {
        let (executable, stage) = self.selecting(kind)?;
        ensure!(
            location < executable.selector_locations(stage),
            INVALID_VALUE,
            "there is no location {location}"
        );
        let selector = executable.selectors(stage).find(|(own, ..)| *own == location);
        out.set(selector.map_or(INVALID_INDEX, |(_, word, _)| executable.uniforms.words()[word]));
        Ok(())
    }

    #[doc(alias = "glGetSubroutineUniformLocation")]
    pub fn get_subroutine_uniform_location(&mut self, program: u32, kind: GLenum, name: &str) -> Result<i32> {
        let interface = Interface::SubroutineUniforms(stage_named(kind, self.version)?);
        Ok(interface.location_of(self.shared.shaders.linked(program)?, name))
    }

    #[doc(alias = "glGetSubroutineIndex")]
    pub fn get_subroutine_index(&mut self, program: u32, kind: GLenum, name: &str) -> Result<u32> {
        Ok(Interface::Subroutines(stage_named(kind, self.version)?).index_of(self.reflect(program)?, name))
    }

    #[doc(alias = "glGetActiveSubroutineUniformiv")]
    pub fn get_active_subroutine_uniform(
        &mut self,
        program: u32,
        kind: GLenum,
        index: u32,
        pname: GLenum,
        out: Out<i32>,
    ) -> Result {
        let interface = Interface::SubroutineUniforms(stage_named(kind, self.version)?);
        store(out, &self.resource_parameter((program, interface, index), PROPERTIES, pname)?);
        Ok(())
    }

    #[doc(alias = "glGetActiveSubroutineUniformName")]
    pub fn get_active_subroutine_uniform_name(
        &mut self,
        program: u32,
        kind: GLenum,
        index: u32,
        room: usize,
        length: Out<i32>,
        name: Out<u8>,
    ) -> Result {
        let interface = Interface::SubroutineUniforms(stage_named(kind, self.version)?);
        self.describe_resource((program, interface, index), length, name.slice(room)).map(drop)
    }

    #[doc(alias = "glGetActiveSubroutineName")]
    pub fn get_active_subroutine_name(
        &mut self,
        program: u32,
        kind: GLenum,
        index: u32,
        room: usize,
        length: Out<i32>,
        name: Out<u8>,
    ) -> Result {
        let interface = Interface::Subroutines(stage_named(kind, self.version)?);
        self.describe_resource((program, interface, index), length, name.slice(room)).map(drop)
    }

    #[doc(alias = "glGetProgramStageiv")]
    pub fn get_program_stage(&mut self, program: u32, kind: GLenum, pname: GLenum, reply: Reply) -> Result {
        let stage = stage_named(kind, self.version)?;
        let (functions, uniforms) = (Interface::Subroutines(stage), Interface::SubroutineUniforms(stage));
        let executable = self.reflect(program)?;
        reply.set(match pname {
            ACTIVE_SUBROUTINES => functions.all(executable).count(),
            ACTIVE_SUBROUTINE_MAX_LENGTH => functions.longest_name(executable),
            ACTIVE_SUBROUTINE_UNIFORMS => uniforms.all(executable).count(),
            ACTIVE_SUBROUTINE_UNIFORM_MAX_LENGTH => uniforms.longest_name(executable),
            ACTIVE_SUBROUTINE_UNIFORM_LOCATIONS => {
                self.shared.shaders.linked(program)?.selector_locations(stage)
            }
            _ => return Err(bad_enum("stage parameter", pname)),
        });
        Ok(())
    }
}
