//! Shader objects, program objects and program pipelines.

pub mod executable;
pub mod mixture;
pub mod parameters;
pub mod resources;
pub mod shader;
pub mod uniforms;

use std::sync::Arc;

use executable::Executable;
use kiln_glsl::Stage;
use parameters::Program;
use shader::Shader;

use super::table::{Handle, Objects};
use crate::prelude::*;

/// Shaders and programs share their names.
pub enum Object {
    Shader(Shader),
    Program(Box<Program>),
}

/// Keeps a program from being removed while a context or a pipeline uses it.
#[derive(Clone)]
pub struct User {
    pub handle: Handle<Object>,
    /// A share of [`Program::users`].
    _share: Arc<()>,
}

pub fn user_name(user: &Option<User>) -> u32 {
    user.as_ref().map_or(0, |user| user.handle.name())
}

#[derive(Default)]
pub struct ProgramPipeline {
    pub stages: [Option<User>; Stage::ALL.len()],
    /// The program that `glUniform*` changes.
    pub active: Option<User>,
    pub validate_status: bool,
    pub log: String,
}

/// What a share group has.
#[derive(Default)]
pub struct Shared {
    pub objects: Objects<Object>,
    pub links: u64,
}

impl Shared {
    pub fn create(&mut self, object: Object) -> u32 {
        let mut name = [0];
        self.objects.generate(&mut name);
        self.objects.find_or_create(name[0], || object).name()
    }

    pub fn object(&mut self, name: u32) -> Result<&mut Object> {
        let Some(object) = self.objects.get_mut(name) else {
            refuse!(INVALID_VALUE, "{name} is no shader or program")
        };
        Ok(object)
    }

    pub fn shader(&mut self, name: u32) -> Result<&mut Shader> {
        let Object::Shader(shader) = self.object(name)? else {
            refuse!(INVALID_OPERATION, "{name} is not a shader")
        };
        Ok(shader)
    }

    pub fn program(&mut self, name: u32) -> Result<&mut Program> {
        let Object::Program(program) = self.object(name)? else {
            refuse!(INVALID_OPERATION, "{name} is not a program")
        };
        Ok(program)
    }

    /// What the last link made, which must have succeeded.
    pub fn linked(&mut self, name: u32) -> Result<&mut Executable> {
        let Some(executable) = self.program(name)?.linked() else {
            refuse!(INVALID_OPERATION, "program {name} is not linked")
        };
        Ok(executable)
    }

    /// A user of a linked program; none for the name 0.
    pub fn user(&mut self, name: u32) -> Result<Option<User>> {
        if name == 0 {
            return Ok(None);
        }
        self.linked(name)?;
        let share = self.program(name)?.users.clone();
        Ok(self.objects.find(name).map(|handle| User { handle: handle.clone(), _share: share }))
    }

    /// Puts `user` in the place of another, whose program may have waited for that to be removed.
    pub fn replace(&mut self, place: &mut Option<User>, user: Option<User>) {
        let earlier = user_name(place);
        *place = user;
        self.collect(earlier);
    }

    /// That of a program in use. It outlasts a later link that fails.
    #[inline]
    pub fn executable(&self, handle: &Handle<Object>) -> Option<&Executable> {
        let Object::Program(program) = &self.objects[handle] else { return None };
        program.executable.as_ref()
    }

    #[inline]
    pub fn executable_mut(&mut self, handle: &Handle<Object>) -> Option<&mut Executable> {
        let Object::Program(program) = &mut self.objects[handle] else { return None };
        program.executable.as_mut()
    }

    /// Removes an object that was deleted, once nothing uses it.
    pub fn collect(&mut self, name: u32) {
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
    pub fn release(&mut self, shader: u32) {
        if let Ok(object) = self.shader(shader) {
            object.attachments -= 1;
        }
        self.collect(shader);
    }
}

impl ProgramPipeline {
    /// Its programs in the order of their stages, once it is checked that they can run together.
    pub fn programs(&self, shared: &Shared) -> Result<Vec<Handle<Object>>> {
        let mut programs = Vec::new();
        for (stage, user) in Stage::ALL.into_iter().zip(&self.stages) {
            let Some(handle) = user.as_ref().map(|user| &user.handle) else { continue };
            let (Some(executable), name) = (shared.executable(handle), handle.name()) else { continue };
            ensure!(
                executable.separable.is_some(),
                INVALID_OPERATION,
                "program {name} is no longer separable"
            );
            if executable.has(stage) && programs.last() != Some(handle) {
                let mut stages = executable.reflection().stages.iter();
                let is_whole = stages.all(|stage| user_name(&self.stages[*stage as usize]) == name);
                ensure!(is_whole, INVALID_OPERATION, "the pipeline uses only some stages of program {name}");
                let is_split = programs.contains(handle);
                ensure!(!is_split, INVALID_OPERATION, "another program stands between the stages of {name}");
                programs.push(handle.clone());
            }
        }
        ensure!(!programs.is_empty(), INVALID_OPERATION, "the pipeline has no program");
        Ok(programs)
    }
}
