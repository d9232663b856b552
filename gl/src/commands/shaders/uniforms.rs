//! Sets and reads the uniforms outside blocks.

use kiln_glsl::{Scalar, UniformType};

use crate::commands::robustness::number_bytes;
use crate::context::Context;
use crate::prelude::*;

impl Context {
    #[doc(alias = "glGetUniformLocation")]
    pub fn get_uniform_location(&mut self, program: u32, name: &str) -> Result<i32> {
        Ok(self.shared.shaders.linked(program)?.location_of(name).map_or(-1, |location| location as i32))
    }

    #[doc(alias = "glUniform{1,2,3,4}{f,i,ui,d}{,v}")]
    pub fn uniform(&mut self, location: i32, numbers: Numbers) -> Result {
        self.uniform_matrix(location, false, numbers)
    }

    #[doc(alias = "glUniformMatrix{2,3,4,2x3,2x4,3x2,3x4,4x2,4x3}{f,d}v")]
    pub fn uniform_matrix(&mut self, location: i32, transpose: bool, numbers: Numbers) -> Result {
        let state = &self.shaders;
        let user = state.current.as_ref().or_else(|| state.bound_pipeline()?.active.as_ref());
        let Some(executable) = user.and_then(|user| self.shared.shaders.executable_mut(&user.handle)) else {
            refuse!(INVALID_OPERATION, "no program is in use")
        };
        let moves_unit = executable.set_uniform(location, transpose, numbers, self.version)?;
        // A mixture holds copies of the values.
        self.stale |= moves_unit || state.mixtures.selected().is_some();
        Ok(())
    }

    #[doc(alias = "glProgramUniform{1,2,3,4}{f,i,ui,d}{,v}")]
    pub fn program_uniform(&mut self, program: u32, location: i32, numbers: Numbers) -> Result {
        self.program_uniform_matrix(program, location, false, numbers)
    }

    #[doc(alias = "glProgramUniformMatrix{2,3,4,2x3,2x4,3x2,3x4,4x2,4x3}{f,d}v")]
    pub fn program_uniform_matrix(
        &mut self,
        program: u32,
        location: i32,
        transpose: bool,
        numbers: Numbers,
    ) -> Result {
        let moves_unit =
            self.shared.shaders.linked(program)?.set_uniform(location, transpose, numbers, self.version)?;
        self.stale |= moves_unit || self.shaders.mixtures.selected().is_some();
        Ok(())
    }

    #[doc(alias = "glGetUniform{f,i,ui,d}v")]
    pub fn get_uniform(&mut self, program: u32, location: i32, reply: Reply) -> Result {
        let executable = self.shared.shaders.linked(program)?;
        let Some(location) = executable.location(location)? else {
            refuse!(INVALID_OPERATION, "the program has no uniform at location {location}")
        };
        let scalar = if let UniformType::Value(ty) = location.ty { ty.scalar } else { Scalar::Uint };
        let number = |words: &[u32]| match scalar {
            Scalar::Float => f32::from_bits(words[0]).into(),
            Scalar::Int => words[0].cast_signed().into(),
            Scalar::Double => f64::from_bits(u64::from(words[1]) << 32 | u64::from(words[0])),
            Scalar::Uint | Scalar::Bool => f64::from(words[0]),
        };
        let words = &executable.uniforms.words()[location.word..][..location.ty.words()];
        let mut numbers: Vec<f64> = words.chunks(scalar.words()).map(number).collect();
        if matches!(reply, Reply::Unsigned(_)) {
            numbers.iter_mut().for_each(|number| *number = number.max(0.0));
        }
        self.check_room(numbers.len() * number_bytes(&reply))?;
        reply.set(&numbers[..]);
        Ok(())
    }
}
