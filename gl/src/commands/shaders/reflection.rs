//! The older queries of a program's attributes, uniforms and outputs.

use gl::*;
use kiln_glsl::Stage;

use super::interfaces::store;
use crate::context::Context;
use crate::objects::program::resources::Interface;
use crate::prelude::*;

const UNIFORM_PROPERTIES: &[(GLenum, GLenum)] = &[
    (UNIFORM_TYPE, TYPE),
    (UNIFORM_SIZE, ARRAY_SIZE),
    (UNIFORM_NAME_LENGTH, NAME_LENGTH),
    (UNIFORM_BLOCK_INDEX, BLOCK_INDEX),
    (UNIFORM_OFFSET, OFFSET),
    (UNIFORM_ARRAY_STRIDE, ARRAY_STRIDE),
    (UNIFORM_MATRIX_STRIDE, MATRIX_STRIDE),
    (UNIFORM_IS_ROW_MAJOR, IS_ROW_MAJOR),
    (UNIFORM_ATOMIC_COUNTER_BUFFER_INDEX, ATOMIC_COUNTER_BUFFER_INDEX),
];

impl Context {
    #[doc(alias = "glGetActiveAttrib")]
    pub fn get_active_attrib(
        &mut self,
        program: u32,
        index: u32,
        room: usize,
        length: Out<i32>,
        size: Out<i32>,
        ty: Out<i32>,
        name: Out<u8>,
    ) -> Result {
        let has_attributes = self.reflect(program)?.is_some_and(|executable| executable.has(Stage::Vertex));
        ensure!(has_attributes, INVALID_VALUE, "the program has no vertex shader");
        let input = Interface::Inputs.get(self.reflect(program)?, index)?;
        // Programs that are older than `glGetProgramResourceName` expect an array's bare name.
        length.set_text(name.slice(room), input.name().trim_end_matches("[0]"));
        size.set(input.number(gl::ARRAY_SIZE).unwrap_or(0));
        ty.set(input.number(gl::TYPE).unwrap_or(0));
        Ok(())
    }

    /// The location of an input or an output, if `stage` is the one that has those.
    fn stage_location(
        &mut self,
        program: u32,
        stage: Stage,
        interface: Interface,
        name: &str,
    ) -> Result<i32> {
        let executable = self.shared.shaders.linked(program)?;
        Ok(if executable.has(stage) { interface.location_of(executable, name) } else { -1 })
    }

    #[doc(alias = "glGetAttribLocation")]
    pub fn get_attrib_location(&mut self, program: u32, name: &str) -> Result<i32> {
        self.stage_location(program, Stage::Vertex, Interface::Inputs, name)
    }

    #[doc(alias = "glGetActiveUniform")]
    pub fn get_active_uniform(
        &mut self,
        program: u32,
        index: u32,
        room: usize,
        length: Out<i32>,
        size: Out<i32>,
        ty: Out<i32>,
        name: Out<u8>,
    ) -> Result {
        self.describe_variable((program, Interface::Uniforms, index), [length, size, ty], name.slice(room))
    }

    #[doc(alias = "glGetActiveUniformName")]
    pub fn get_active_uniform_name(
        &mut self,
        program: u32,
        index: u32,
        room: usize,
        length: Out<i32>,
        name: Out<u8>,
    ) -> Result {
        self.describe_resource((program, Interface::Uniforms, index), length, name.slice(room)).map(drop)
    }

    #[doc(alias = "glGetActiveUniformsiv")]
    pub fn get_active_uniforms(
        &mut self,
        program: u32,
        count: usize,
        indices: In<u32>,
        pname: GLenum,
        out: Out<i32>,
    ) -> Result {
        self.reflect(program)?;
        let mut values = Vec::new();
        for index in indices.slice(count) {
            values.extend(self.resource_parameter(
                (program, Interface::Uniforms, *index),
                UNIFORM_PROPERTIES,
                pname,
            )?);
        }
        store(out, &values);
        Ok(())
    }

    #[doc(alias = "glGetUniformIndices")]
    pub fn get_uniform_indices(
        &mut self,
        program: u32,
        count: usize,
        names: In<*const u8>,
        out: Out<u32>,
    ) -> Result {
        let executable = self.reflect(program)?;
        for (slot, name) in out.slice(count).iter_mut().zip(names.pointers(count)) {
            *slot = Interface::Uniforms.index_of(executable, &name.text(-1));
        }
        Ok(())
    }

    #[doc(alias = "glGetFragDataLocation")]
    pub fn get_frag_data_location(&mut self, program: u32, name: &str) -> Result<i32> {
        self.stage_location(program, Stage::Fragment, Interface::Outputs, name)
    }

    #[doc(alias = "glGetFragDataIndex")]
    pub fn get_frag_data_index(&mut self, program: u32, name: &str) -> Result<i32> {
        let output = Interface::Outputs.element_named(self.shared.shaders.linked(program)?, name);
        Ok(output.and_then(|(output, _)| output.number(LOCATION_INDEX)).unwrap_or(-1))
    }
}
