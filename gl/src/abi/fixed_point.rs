//! The 16.16 numbers of OpenGL ES 1, whose commands pass floats on to their desktop twins.

use crate::gl::*;

/// What stands for 1 in a value of the parameter `pname`. Enums and flags are passed as they are.
fn one(pname: u32) -> f64 {
    match pname {
        FOG_MODE | TEXTURE_ENV_MODE | COMBINE_RGB | COMBINE_ALPHA | COORD_REPLACE | GENERATE_MIPMAP => 1.0,
        SRC0_RGB..=OPERAND2_ALPHA | TEXTURE_MAG_FILTER..=TEXTURE_WRAP_T => 1.0,
        _ => 65536.0,
    }
}

pub fn from_fixed(pname: u32, value: i32) -> f64 {
    f64::from(value) / one(pname)
}

pub fn to_fixed(pname: u32, value: f64) -> i32 {
    (value * one(pname)).round() as i32
}
