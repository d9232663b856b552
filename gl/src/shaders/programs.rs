//! Program objects, and the commands of `ARB_shader_objects` that take either kind of object.

use std::sync::Arc;

use kiln::ProgramBuilder;
use kiln_glsl::limits;

use super::sources::{log_of, log_size};
use super::{Executable, Object};
use crate::prelude::*;

#[derive(Default)]
pub struct Program {
    pub shaders: Vec<u32>,
    /// What the next link is asked for. It holds no shaders.
    pub bindings: ProgramBuilder,
    pub records_separately: bool,
    /// That of the last link that succeeded.
    pub executable: Option<Executable>,
    link_status: bool,
    validate_status: bool,
    log: String,
    /// Each context that uses the program has a clone.
    pub users: Arc<()>,
    pub deleted: bool,
}

impl Program {
    /// What the last link made, if it succeeded.
    pub fn linked(&mut self) -> Option<&mut Executable> {
        self.executable.as_mut().filter(|_| self.link_status)
    }

    fn value(&mut self, pname: GLenum, api: Api) -> Result<Value> {
        Ok(match pname {
            gl::DELETE_STATUS => self.deleted.into(),
            gl::LINK_STATUS => self.link_status.into(),
            gl::VALIDATE_STATUS => self.validate_status.into(),
            gl::INFO_LOG_LENGTH => log_size(&self.log).into(),
            gl::ATTACHED_SHADERS => self.shaders.len().into(),
            gl::TRANSFORM_FEEDBACK_BUFFER_MODE if api != Api::Es => {
                if self.records_separately { gl::SEPARATE_ATTRIBS } else { gl::INTERLEAVED_ATTRIBS }.into()
            }
            _ => super::reflection::program_value(self.linked().as_deref(), pname, api)?.into(),
        })
    }
}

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
            let taken = self.api == Api::Es && shared.shader(other)?.stage == stage;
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
        self.check_not_recorded(name)?;
        let shared = &mut self.shared.shaders;
        let program = shared.program(name)?;
        let (mut builder, mut stages, mut log) = (program.bindings.clone(), Vec::new(), String::new());
        for attached in program.shaders.clone() {
            let shader = shared.shader(attached)?;
            stages.push(shader.stage);
            match &shader.compiled {
                Some(compiled) => builder = builder.shader(compiled.clone()),
                None => log += &format!("error: {} {attached} is not compiled\n", shader.stage),
            }
        }
        if stages.is_empty() && self.api != Api::Compatibility {
            log += "error: the program has no shader\n";
        }
        let built = if log.is_empty() { builder.build().map_err(log_of) } else { Err(log) };
        shared.links += 1;
        let (serial, program) = (shared.links, shared.program(name)?);
        (program.link_status, program.validate_status) = (built.is_ok(), false);
        match built {
            Ok(built) => {
                (program.executable, program.log) =
                    (Some(Executable::new(built, stages, serial)), String::new())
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
        let (shared, earlier) = (&mut self.shared.shaders, self.shaders.current_name());
        self.shaders.current = if name == 0 {
            None
        } else {
            shared.linked(name)?;
            let users = shared.program(name)?.users.clone();
            shared.objects.find(name).cloned().zip(Some(users))
        };
        shared.collect(earlier);
        Ok(())
    }

    #[doc(alias = "glGetProgramiv")]
    pub fn get_program(&mut self, name: u32, pname: GLenum, reply: Reply) -> Result {
        reply.set(self.shared.shaders.program(name)?.value(pname, self.api)?);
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
            Ok(self.shaders.current_name())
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
