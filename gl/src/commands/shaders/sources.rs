//! Shader objects.

use kiln_glsl::Profile;

use crate::context::Context;
use crate::objects::program::Object;
use crate::objects::program::shader::{Shader, log_size};
use crate::prelude::*;
use crate::tables::stages::stage_named;

impl Context {
    #[doc(alias = "glCreateShader")]
    pub fn create_shader(&mut self, kind: GLenum) -> Result<u32> {
        let stage = stage_named(kind, self.version)?;
        let shader = Shader {
            kind,
            stage,
            source: None,
            compiled: None,
            log: String::new(),
            attachments: 0,
            deleted: false,
        };
        Ok(self.shared.shaders.create(Object::Shader(shader)))
    }

    #[doc(alias = "glDeleteShader")]
    pub fn delete_shader(&mut self, name: u32) -> Result {
        if name != 0 {
            self.shared.shaders.shader(name)?.deleted = true;
            self.shared.shaders.collect(name);
        }
        Ok(())
    }

    #[doc(alias = "glIsShader")]
    pub fn is_shader(&mut self, name: u32) -> bool {
        matches!(self.shared.shaders.objects.get(name), Some(Object::Shader(_)))
    }

    #[doc(alias = "glShaderSource")]
    pub fn shader_source(
        &mut self,
        name: u32,
        count: usize,
        strings: In<*const u8>,
        lengths: In<i32>,
    ) -> Result {
        let shader = self.shared.shaders.shader(name)?;
        ensure!(!strings.is_null() || count == 0, INVALID_VALUE, "the array of strings is null");
        let mut source = String::new();
        for (index, string) in strings.pointers(count).enumerate() {
            ensure!(!string.is_null(), INVALID_OPERATION, "string {index} is null");
            let text = string.text(lengths.slice(count).get(index).copied().unwrap_or(-1));
            source.try_reserve(text.len())?;
            // Some programs count the terminator.
            source += text.trim_end_matches('\0');
        }
        shader.source = Some(source);
        Ok(())
    }

    #[doc(alias = "glCompileShader")]
    pub fn compile_shader(&mut self, name: u32) -> Result {
        let profile = match self.api {
            Api::Compatibility => Profile::Compatibility,
            Api::Core => Profile::Core,
            Api::Es => Profile::Es,
        };
        let shader = self.shared.shaders.shader(name)?;
        (shader.compiled, shader.log) =
            match shader.source.as_deref().map(|source| kiln::Shader::compile(shader.stage, source, profile))
            {
                Some(Ok(compiled)) => (Some(compiled.clone()), compiled.warnings().into()),
                Some(Err(log)) => (None, log + "\n"),
                None => (None, "error: the shader has no source\n".into()),
            };
        if shader.compiled.is_none() {
            log::warn!("{} {name} does not compile: {}", shader.stage, shader.log.trim_end());
        }
        Ok(())
    }

    #[doc(alias = "glGetShaderiv")]
    pub fn get_shader(&mut self, name: u32, pname: GLenum, reply: Reply) -> Result {
        let shader = self.shared.shaders.shader(name)?;
        let value: Value = match pname {
            gl::SHADER_TYPE => shader.kind.into(),
            gl::DELETE_STATUS => shader.deleted.into(),
            gl::COMPILE_STATUS => shader.compiled.is_some().into(),
            gl::INFO_LOG_LENGTH => log_size(&shader.log).into(),
            gl::SHADER_SOURCE_LENGTH => shader.source.as_ref().map_or(0, |source| source.len() + 1).into(),
            _ => return Err(bad_enum("shader parameter", pname)),
        };
        reply.set(value);
        Ok(())
    }

    #[doc(alias = "glGetShaderInfoLog")]
    pub fn get_shader_info_log(&mut self, name: u32, size: usize, length: Out<i32>, text: Out<u8>) -> Result {
        length.set_text(text.slice(size), &self.shared.shaders.shader(name)?.log);
        Ok(())
    }

    #[doc(alias = "glGetShaderSource")]
    pub fn get_shader_source(&mut self, name: u32, size: usize, length: Out<i32>, text: Out<u8>) -> Result {
        length.set_text(
            text.slice(size),
            self.shared.shaders.shader(name)?.source.as_deref().unwrap_or_default(),
        );
        Ok(())
    }

    /// The compiler keeps nothing between calls.
    #[doc(alias = "glReleaseShaderCompiler")]
    pub fn release_shader_compiler(&mut self) {}

    #[doc(alias = "glShaderBinary")]
    pub fn shader_binary(
        &mut self,
        _count: usize,
        _shaders: In<u32>,
        format: GLenum,
        _binary: In<u8>,
        _length: usize,
    ) -> Result {
        Err(bad_enum("shader binary format", format))
    }

    /// Every precision is 32 bits wide.
    #[doc(alias = "glGetShaderPrecisionFormat")]
    pub fn get_shader_precision_format(
        &mut self,
        kind: GLenum,
        precision: GLenum,
        range: Reply,
        bits: Reply,
    ) -> Result {
        if !matches!(kind, gl::VERTEX_SHADER | gl::FRAGMENT_SHADER) {
            return Err(bad_enum("shader type", kind));
        }
        let (exponents, mantissa) = match precision {
            gl::LOW_FLOAT | gl::MEDIUM_FLOAT | gl::HIGH_FLOAT => ([127, 127], 23),
            gl::LOW_INT | gl::MEDIUM_INT | gl::HIGH_INT => ([31, 30], 0),
            _ => return Err(bad_enum("precision", precision)),
        };
        range.set(exponents);
        bits.set(mantissa);
        Ok(())
    }
}
