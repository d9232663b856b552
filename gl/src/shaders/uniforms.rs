//! Sets and reads the uniforms outside blocks.

use kiln_glsl::{Scalar, UniformType, ValueType, limits};

use crate::abi::Values;
use crate::prelude::*;

impl Context {
    #[doc(alias = "glGetUniformLocation")]
    pub fn get_uniform_location(&mut self, program: u32, name: &str) -> Result<i32> {
        Ok(self.shared.shaders.linked(program)?.location_of(name).map_or(-1, |location| location as i32))
    }

    #[doc(alias = "glUniform{1,2,3,4}{f,i,ui}{,v}")]
    pub fn uniform(&mut self, location: i32, numbers: Numbers) -> Result {
        self.uniform_matrix(location, false, numbers)
    }

    #[doc(alias = "glUniformMatrix{2,3,4,2x3,2x4,3x2,3x4,4x2,4x3}fv")]
    pub fn uniform_matrix(&mut self, location: i32, transpose: bool, numbers: Numbers) -> Result {
        ensure!(!transpose || self.api != Api::Es, INVALID_VALUE, "OpenGL ES 2.0 cannot transpose");
        let Some(executable) = self.shaders.executable_mut(&mut self.shared.shaders) else {
            refuse!(INVALID_OPERATION, "no program is in use")
        };
        if location == -1 {
            return Ok(());
        }
        let location = executable.location(location)?;
        let (scalar, given): (_, &[u32]) = match numbers.values {
            Values::F32(values) => (Scalar::Float, bytemuck::cast_slice(values)),
            Values::I32(values) => (Scalar::Int, bytemuck::cast_slice(values)),
            Values::U32(values) => (Scalar::Uint, values),
            _ => refuse!(INVALID_OPERATION, "no uniform has this type"),
        };
        let given_type = ValueType { scalar, columns: numbers.shape[0], rows: numbers.shape[1] };
        let (is_bool, takes) = match location.ty {
            UniformType::Value(ty) if ty.scalar == Scalar::Bool => (true, ValueType { scalar, ..ty }),
            UniformType::Value(ty) => (false, ty),
            _ => (false, ValueType { scalar: Scalar::Int, columns: 1, rows: 1 }),
        };
        ensure!(
            given_type == takes,
            INVALID_OPERATION,
            "the uniform is a {}, not a {given_type}",
            location.ty
        );
        let size = takes.components();
        ensure!(
            given.len() <= size || location.remaining.is_some(),
            INVALID_OPERATION,
            "the uniform is not an array"
        );
        let given = &given[..given.len().min(size * location.remaining.unwrap_or(1) as usize)];
        let words = &mut executable.uniforms.words_mut()[location.word..][..given.len()];
        if let UniformType::Sampler(_) = location.ty {
            ensure!(
                given.iter().all(|unit| *unit < limits::TEXTURE_UNITS),
                INVALID_VALUE,
                "there is no such texture unit"
            );
            self.stale |= words != given;
        }
        if is_bool {
            // Bits are compared, since the caller's floating-point modes are in force. A float's -0 is false.
            let magnitude = if scalar == Scalar::Float { u32::MAX >> 1 } else { u32::MAX };
            words.iter_mut().zip(given).for_each(|(word, given)| *word = u32::from(given & magnitude != 0));
        } else if transpose {
            let (columns, rows) = (usize::from(takes.columns), usize::from(takes.rows));
            for (matrix, given) in words.chunks_mut(size).zip(given.chunks(size)) {
                matrix
                    .iter_mut()
                    .enumerate()
                    .for_each(|(index, word)| *word = given[index % rows * columns + index / rows]);
            }
        } else {
            words.copy_from_slice(given);
        }
        Ok(())
    }

    #[doc(alias = "glGetUniform{f,i,ui}v")]
    pub fn get_uniform(&mut self, program: u32, location: i32, reply: Reply) -> Result {
        let executable = self.shared.shaders.linked(program)?;
        let location = executable.location(location)?;
        let number = |word: &u32| match location.ty {
            UniformType::Value(ValueType { scalar: Scalar::Float, .. }) => f32::from_bits(*word).into(),
            UniformType::Value(ValueType { scalar: Scalar::Int, .. }) => word.cast_signed().into(),
            _ => f64::from(*word),
        };
        let words = &executable.uniforms.words()[location.word..][..location.ty.words()];
        let numbers: Vec<f64> = words.iter().map(number).collect();
        self.check_room(numbers.len() * crate::robustness::number_bytes(&reply))?;
        reply.set(&numbers[..]);
        Ok(())
    }
}
