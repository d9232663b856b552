//! Stores the values of uniforms outside blocks.

use kiln_glsl::{Scalar, UniformType, ValueType, limits};

use super::executable::Executable;
use crate::arguments::numbers::Values;
use crate::prelude::*;

impl Executable {
    /// Returns whether a sampler or an image has got another unit.
    #[inline]
    pub fn set_uniform(
        &mut self,
        location: i32,
        transpose: bool,
        numbers: Numbers,
        version: Version,
    ) -> Result<bool> {
        let can_transpose = !transpose || version.has(Feature::TransposedUniforms);
        ensure!(can_transpose, INVALID_VALUE, "OpenGL ES 2.0 cannot transpose");
        let Some(location) = self.location(location)? else { return Ok(false) };
        let (scalar, given): (_, &[u32]) = match numbers.values {
            Values::F32(values) => (Scalar::Float, bytemuck::cast_slice(values)),
            Values::I32(values) => (Scalar::Int, bytemuck::cast_slice(values)),
            Values::U32(values) => (Scalar::Uint, values),
            Values::F64(values) => (Scalar::Double, bytemuck::cast_slice(values)),
            _ => refuse!(INVALID_OPERATION, "no uniform has this type"),
        };
        let given_type = ValueType { scalar, columns: numbers.shape[0], rows: numbers.shape[1] };
        let (is_bool, takes) = match location.ty {
            UniformType::Value(ty) if ty.scalar == Scalar::Bool && scalar != Scalar::Double => {
                (true, ValueType { scalar, ..ty })
            }
            UniformType::Value(ty) => (false, ty),
            UniformType::Image(_) if !version.has(Feature::SettableImageUnits) => {
                refuse!(INVALID_OPERATION, "only its layout gives an image its unit")
            }
            _ => (false, ValueType { scalar: Scalar::Int, columns: 1, rows: 1 }),
        };
        ensure!(
            given_type == takes,
            INVALID_OPERATION,
            "the uniform is a {}, not a {given_type}",
            location.ty
        );
        let size = takes.words();
        ensure!(
            given.len() <= size || location.remaining.is_some(),
            INVALID_OPERATION,
            "the uniform is not an array"
        );
        let given = &given[..given.len().min(size * location.remaining.unwrap_or(1) as usize)];
        let words = &mut self.uniforms.words_mut()[location.word..][..given.len()];
        let mut moves_unit = false;
        if !matches!(location.ty, UniformType::Value(_)) {
            let is_image = matches!(location.ty, UniformType::Image(_));
            let units = if is_image { limits::IMAGE_UNITS } else { limits::TEXTURE_UNITS };
            ensure!(given.iter().all(|unit| *unit < units), INVALID_VALUE, "there are only {units} units");
            moves_unit = words != given;
        }
        if is_bool {
            // Bits are compared, since the caller's floating-point modes are in force. A float's -0 is false.
            let magnitude = if scalar == Scalar::Float { u32::MAX >> 1 } else { u32::MAX };
            words.iter_mut().zip(given).for_each(|(word, given)| *word = u32::from(given & magnitude != 0));
        } else if transpose {
            let (columns, rows, width) =
                (usize::from(takes.columns), usize::from(takes.rows), scalar.words());
            for (matrix, given) in words.chunks_mut(size).zip(given.chunks(size)) {
                for (index, number) in matrix.chunks_mut(width).enumerate() {
                    number
                        .copy_from_slice(&given[(index % rows * columns + index / rows) * width..][..width]);
                }
            }
        } else {
            words.copy_from_slice(given);
        }
        Ok(moves_unit)
    }
}
