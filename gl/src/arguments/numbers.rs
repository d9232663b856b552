//! The arguments of commands that come in many types, such as `glColor3ub` and `glLightfv`.

use glam::Vec4;

use crate::prelude::*;

macro_rules! number_types {
    ($($variant:ident($ty:ty) / $one:expr),*) => {
        /// Numbers in the type that the caller gave.
        #[derive(Clone, Copy)]
        pub enum Values<'a> {
            $($variant(&'a [$ty])),*
        }

        enum StoredValues {
            $($variant(Box<[$ty]>)),*
        }

        $(impl<'a> From<&'a [$ty]> for Values<'a> {
            #[inline(always)]
            fn from(values: &'a [$ty]) -> Self {
                Self::$variant(values)
            }
        })*

        impl Numbers<'_> {
            #[inline(always)]
            pub fn len(&self) -> usize {
                match self.values {
                    $(Values::$variant(values) => values.len()),*
                }
            }

            /// The number at `index`, or 0 if there is none.
            #[inline(always)]
            pub fn double(&self, index: usize) -> f64 {
                match self.values {
                    $(Values::$variant(values) => values.get(index).map_or(0.0, |&value| f64::from(value))),*
                }
            }

            /// The number that stands for 1 in a colour.
            #[inline(always)]
            fn one(&self) -> f32 {
                match self.values {
                    $(Values::$variant(_) => $one as f32),*
                }
            }

            /// A copy for a display list.
            pub fn to_stored(self) -> StoredNumbers {
                let values = match self.values {
                    $(Values::$variant(values) => StoredValues::$variant(values.into())),*
                };
                StoredNumbers { values, shape: self.shape, is_array: self.is_array }
            }
        }

        impl StoredNumbers {
            pub fn numbers(&self) -> Numbers<'_> {
                let values = match &self.values {
                    $(StoredValues::$variant(values) => Values::$variant(values)),*
                };
                Numbers { values, shape: self.shape, is_array: self.is_array }
            }
        }
    };
}

number_types! {
    I8(i8) / i8::MAX, U8(u8) / u8::MAX, I16(i16) / i16::MAX, U16(u16) / u16::MAX,
    I32(i32) / i32::MAX, U32(u32) / u32::MAX, F32(f32) / 1, F64(f64) / 1
}

/// The last arguments of a command, or the array that it points to.
#[derive(Clone, Copy)]
pub struct Numbers<'a> {
    pub values: Values<'a>,
    /// The columns and rows in the command's name: `[1, 3]` for `3f`, `[2, 4]` for `Matrix2x4`.
    pub shape: [u8; 2],
    /// Whether they came through a pointer.
    pub is_array: bool,
}

pub struct StoredNumbers {
    values: StoredValues,
    shape: [u8; 2],
    is_array: bool,
}

impl<'a> Numbers<'a> {
    #[inline(always)]
    pub fn scalars<T, const N: usize>(values: &'a [T; N]) -> Self
    where
        &'a [T]: Into<Values<'a>>,
    {
        Self { values: values.as_slice().into(), shape: [1, N as u8], is_array: false }
    }

    #[inline(always)]
    pub fn vector(values: impl Into<Values<'a>>, shape: [u8; 2]) -> Self {
        Self { values: values.into(), shape, is_array: true }
    }

    #[inline(always)]
    pub fn is_float(&self) -> bool {
        matches!(self.values, Values::F32(_) | Values::F64(_))
    }

    #[inline(always)]
    pub fn float(&self, index: usize) -> f32 {
        match self.values {
            // A copy is the same in every floating-point mode, and a conversion is not.
            Values::F32(values) => values.get(index).copied().unwrap_or(0.0),
            _ => self.double(index) as f32,
        }
    }

    /// The nearest integer. An unsigned one keeps its bits.
    #[inline(always)]
    pub fn int(&self, index: usize) -> i32 {
        if self.is_float() { self.double(index).round() as i32 } else { self.double(index) as i64 as i32 }
    }

    /// The first number, as an enum.
    pub fn name(&self) -> GLenum {
        self.int(0) as GLenum
    }

    /// The first `N` numbers, padded with zeros.
    #[inline(always)]
    pub fn floats<const N: usize>(&self) -> [f32; N] {
        let mut floats = [0.0; N];
        for (index, float) in floats.iter_mut().enumerate() {
            *float = self.float(index);
        }
        floats
    }

    #[inline(always)]
    fn padded(&self, fourth: f32) -> Vec4 {
        Vec4::new(
            self.float(0),
            self.float(1),
            self.float(2),
            if self.len() > 3 { self.float(3) } else { fourth },
        )
    }

    /// Up to four numbers; a missing fourth is 1.
    #[inline(always)]
    pub fn point_vector(&self) -> Vec4 {
        self.padded(1.0)
    }

    /// Like [`point_vector`](Self::point_vector), where an integer type's largest stands for 1.
    #[inline(always)]
    pub fn color_vector(&self) -> Vec4 {
        if self.is_float() {
            self.padded(1.0)
        } else {
            (self.padded(self.one()) / self.one()).max(Vec4::NEG_ONE)
        }
    }

    pub fn point(&self) -> [f32; 4] {
        self.point_vector().into()
    }

    pub fn color(&self) -> [f32; 4] {
        self.color_vector().into()
    }

    /// Refuses a scalar for a parameter that has several numbers.
    pub fn check_len(&self, pname: GLenum) -> Result {
        if !self.is_array && parameter_len(pname) > 1 {
            Err(bad_enum("parameter for one number", pname))
        } else {
            Ok(())
        }
    }
}

/// How many numbers the parameter `pname`, or the buffer of `glClearBuffer`, takes.
pub fn parameter_len(pname: GLenum) -> usize {
    use gl::*;
    match pname {
        AMBIENT
        | DIFFUSE
        | SPECULAR
        | POSITION
        | EMISSION
        | AMBIENT_AND_DIFFUSE
        | LIGHT_MODEL_AMBIENT
        | FOG_COLOR
        | TEXTURE_ENV_COLOR
        | OBJECT_PLANE
        | EYE_PLANE
        | TEXTURE_BORDER_COLOR
        | TEXTURE_SWIZZLE_RGBA
        | COLOR
        | PATCH_DEFAULT_OUTER_LEVEL => 4,
        SPOT_DIRECTION | COLOR_INDEXES | POINT_DISTANCE_ATTENUATION => 3,
        PATCH_DEFAULT_INNER_LEVEL => 2,
        _ => 1,
    }
}
