//! Program objects, and the commands of `ARB_shader_objects` that take either kind of object.

use kiln_glsl::{Stage, limits};

use crate::context::Context;
use crate::objects::program::executable::Executable;
use crate::objects::program::shader::log_of;
use crate::objects::program::{Object, user_name};
use crate::prelude::*;

fn check_not_reserved(name: &str) -> Result {
    ensure!(!name.starts_with("gl_"), INVALID_OPERATION, "`{name}` starts with the reserved prefix `gl_`");
    Ok(())
}

impl Context {
    #[doc(alias = "glCreateProgram")]
    pub fn create_program(&mut self) -> u32 {
        self.shared.shaders.create(Object::Program(Box::default()))
    }

    #[doc(alias = "glDeleteProgram")]
    pub fn delete_program(&mut self, name: u32) -> Result {
        if name != 0 {
            self.shared.shaders.program(name)?.deleted = true;
            self.shared.shaders.collect(name);
        }
        Ok(())
    }

    #[doc(alias = "glIsProgram")]
    pub fn is_program(&mut self, name: u32) -> bool {
        matches!(self.shared.shaders.objects.get(name), Some(Object::Program(_)))
    }

    #[doc(alias = "glAttachShader")]
    pub fn attach_shader(&mut self, program: u32, shader: u32) -> Result {
        let shared = &mut self.shared.shaders;
        let (attached, stage) = (shared.program(program)?.shaders.clone(), shared.shader(shader)?.stage);
        for other in attached {
            ensure!(other != shader, INVALID_OPERATION, "shader {shader} is already attached");
            let taken =
                !self.version.has(Feature::SeveralShadersPerStage) && shared.shader(other)?.stage == stage;
            ensure!(!taken, INVALID_OPERATION, "program {program} already has a {stage}");
        }
        shared.program(program)?.shaders.push(shader);
        shared.shader(shader)?.attachments += 1;
        Ok(())
    }

    #[doc(alias = "glDetachShader")]
    pub fn detach_shader(&mut self, program: u32, shader: u32) -> Result {
        let shared = &mut self.shared.shaders;
        shared.shader(shader)?;
        let attached = &mut shared.program(program)?.shaders;
        ensure!(attached.contains(&shader), INVALID_OPERATION, "shader {shader} is not attached");
        attached.retain(|other| *other != shader);
        shared.release(shader);
        Ok(())
    }

    #[doc(alias = "glGetAttached{Shaders,ObjectsARB}")]
    pub fn get_attached_shaders(
        &mut self,
        program: u32,
        size: usize,
        count: Out<i32>,
        names: Out<u32>,
    ) -> Result {
        let attached = &self.shared.shaders.program(program)?.shaders;
        let names = names.slice(size.min(attached.len()));
        names.copy_from_slice(&attached[..names.len()]);
        count.set(names.len() as i32);
        Ok(())
    }

    #[doc(alias = "glBindAttribLocation")]
    pub fn bind_attrib_location(&mut self, program: u32, location: u32, name: &str) -> Result {
        let bindings = &mut self.shared.shaders.program(program)?.bindings;
        check_not_reserved(name)?;
        ensure!(
            location < limits::ATTRIBUTES,
            INVALID_VALUE,
            "{location} is not below GL_MAX_VERTEX_ATTRIBS"
        );
        *bindings = std::mem::take(bindings).bind_attribute(name, location);
        Ok(())
    }

    #[doc(alias = "glBindFragDataLocation")]
    pub fn bind_frag_data_location(&mut self, program: u32, location: u32, name: &str) -> Result {
        self.bind_frag_data_location_indexed(program, location, 0, name)
    }

    #[doc(alias = "glBindFragDataLocationIndexed")]
    pub fn bind_frag_data_location_indexed(
        &mut self,
        program: u32,
        location: u32,
        index: u32,
        name: &str,
    ) -> Result {
        let bindings = &mut self.shared.shaders.program(program)?.bindings;
        check_not_reserved(name)?;
        ensure!(index < 2, INVALID_VALUE, "the index is {index}, not 0 or 1");
        let targets = if index == 0 { limits::DRAW_BUFFERS } else { 1 };
        ensure!(location < targets, INVALID_VALUE, "colour number {location} is not below {targets}");
        *bindings = std::mem::take(bindings).bind_output(name, location, index);
        Ok(())
    }

    #[doc(alias = "glLinkProgram")]
    pub fn link_program(&mut self, name: u32) -> Result {
        self.shared.shaders.program(name)?;
        self.check_not_recorded(name)?;
        let shared = &mut self.shared.shaders;
        let program = shared.program(name)?;
        let (separable, is_empty) = (program.separable, program.shaders.is_empty());
        let (mut builder, mut log) = (program.bindings.clone().separable(separable), String::new());
        for attached in program.shaders.clone() {
            let shader = shared.shader(attached)?;
            match &shader.compiled {
                Some(compiled) => builder = builder.shader(compiled.clone()),
                None => log += &format!("error: {} {attached} is not compiled\n", shader.stage),
            }
        }
        if is_empty && self.api != Api::Compatibility {
            log += "error: the program has no shader\n";
        }
        let built = if log.is_empty() { builder.build().map_err(log_of) } else { Err(log) };
        shared.links += 1;
        let (serial, program) = (shared.links, shared.program(name)?);
        (program.link_status, program.validate_status) = (built.is_ok(), false);
        match built {
            Ok(built) => {
                program.linked_binary_hint = program.binary_hint;
                (program.executable, program.log) =
                    (Some(Executable::new(built, separable.then_some(builder), serial)), String::new())
            }
            Err(log) => {
                log::warn!("program {name} does not link: {}", log.trim_end());
                program.log = log;
            }
        }
        Ok(())
    }

    #[doc(alias = "glValidateProgram")]
    pub fn validate_program(&mut self, name: u32) -> Result {
        let program = self.shared.shaders.program(name)?;
        let outcome = program.linked().map(|executable| executable.samplers().map(drop));
        program.validate_status = matches!(outcome, Some(Ok(())));
        if let Some(outcome) = outcome {
            program.log =
                outcome.err().map_or_else(String::new, |error| format!("error: {}\n", error.reason()));
        }
        Ok(())
    }

    #[doc(alias = "glUseProgram")]
    pub fn use_program(&mut self, name: u32) -> Result {
        self.check_not_recording()?;
        let user = self.shared.shaders.user(name)?;
        self.shared.shaders.replace(&mut self.shaders.current, user);
        Stage::ALL.into_iter().for_each(|stage| self.reset_subroutines(stage));
        Ok(())
    }

    #[doc(alias = "glProgramParameteri")]
    pub fn program_parameter(&mut self, name: u32, pname: GLenum, value: i32) -> Result {
        let program = self.shared.shaders.program(name)?;
        let flag = match pname {
            gl::PROGRAM_SEPARABLE if self.version.has(Feature::SeparatePrograms) => &mut program.separable,
            gl::PROGRAM_BINARY_RETRIEVABLE_HINT => &mut program.binary_hint,
            _ => return Err(bad_enum("program parameter", pname)),
        };
        ensure!(matches!(value, 0 | 1), INVALID_VALUE, "{value} is neither GL_FALSE nor GL_TRUE");
        *flag = value != 0;
        Ok(())
    }

    #[doc(alias = "glCreateShaderProgramv")]
    pub fn create_shader_program(
        &mut self,
        kind: GLenum,
        count: usize,
        strings: In<*const u8>,
    ) -> Result<u32> {
        let shader = self.create_shader(kind)?;
        let program = self.program_of_shader(shader, count, strings);
        self.delete_shader(shader).and(program)
    }

    fn program_of_shader(&mut self, shader: u32, count: usize, strings: In<*const u8>) -> Result<u32> {
        self.shader_source(shader, count, strings, In::null())?;
        self.compile_shader(shader)?;
        let name = self.create_program();
        self.shared.shaders.program(name)?.separable = true;
        if self.shared.shaders.shader(shader)?.compiled.is_some() {
            self.attach_shader(name, shader)?;
            self.link_program(name)?;
            self.detach_shader(name, shader)?;
        }
        let log = self.shared.shaders.shader(shader)?.log.clone();
        self.shared.shaders.program(name)?.log += &log;
        Ok(name)
    }

    #[doc(alias = "glGetProgramBinary")]
    pub fn get_program_binary(
        &mut self,
        name: u32,
        _size: usize,
        length: Out<i32>,
        _format: Out<u32>,
        _binary: Out<u8>,
    ) -> Result {
        self.shared.shaders.program(name)?;
        length.set(0);
        refuse!(INVALID_OPERATION, "kiln has no format for program binaries")
    }

    #[doc(alias = "glProgramBinary")]
    pub fn program_binary(&mut self, name: u32, format: GLenum, _binary: In<u8>, _length: usize) -> Result {
        self.shared.shaders.program(name)?.link_status = false;
        Err(bad_enum("program binary format", format))
    }

    #[doc(alias = "glGetProgramiv")]
    pub fn get_program(&mut self, name: u32, pname: GLenum, reply: Reply) -> Result {
        reply.set(self.shared.shaders.program(name)?.value(pname, self.version)?);
        Ok(())
    }

    #[doc(alias = "glGetProgramInfoLog")]
    pub fn get_program_info_log(
        &mut self,
        name: u32,
        size: usize,
        length: Out<i32>,
        text: Out<u8>,
    ) -> Result {
        length.set_text(text.slice(size), &self.shared.shaders.program(name)?.log);
        Ok(())
    }

    #[doc(alias = "glDeleteObjectARB")]
    pub fn delete_shader_or_program(&mut self, name: u32) -> Result {
        if self.is_shader(name) { self.delete_shader(name) } else { self.delete_program(name) }
    }

    #[doc(alias = "glGetHandleARB")]
    pub fn get_program_handle(&mut self, pname: GLenum) -> Result<u32> {
        if pname == gl::PROGRAM_OBJECT_ARB {
            Ok(user_name(&self.shaders.current))
        } else {
            Err(bad_enum("handle", pname))
        }
    }

    #[doc(alias = "glGetObjectParameter{i,f}vARB")]
    pub fn get_shader_or_program(&mut self, name: u32, pname: GLenum, reply: Reply) -> Result {
        let is_shader = matches!(self.shared.shaders.object(name)?, Object::Shader(_));
        if pname == gl::OBJECT_TYPE_ARB {
            reply.set(if is_shader { gl::SHADER_OBJECT_ARB } else { gl::PROGRAM_OBJECT_ARB });
            return Ok(());
        }
        if is_shader { self.get_shader(name, pname, reply) } else { self.get_program(name, pname, reply) }
    }

    #[doc(alias = "glGetInfoLogARB")]
    pub fn get_info_log(&mut self, name: u32, size: usize, length: Out<i32>, text: Out<u8>) -> Result {
        let get = if self.is_shader(name) { Self::get_shader_info_log } else { Self::get_program_info_log };
        get(self, name, size, length, text)
    }
}
