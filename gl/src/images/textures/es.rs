//! The texture formats of OpenGL ES, where the pixels' type decides how they are stored.

use kiln::Component;

use crate::error::EnumName;
use crate::images::formats::{Encoding, InternalFormat};
use crate::prelude::*;

const COLOR_FORMATS: [GLenum; 7] = {
    use gl::*;
    [RGBA, RGB, RG, RED, ALPHA, LUMINANCE, LUMINANCE_ALPHA]
};

pub fn color_format(internal: GLenum) -> Option<InternalFormat> {
    InternalFormat::find(internal).filter(|_| COLOR_FORMATS.contains(&internal))
}

pub fn texture_format(internal: GLenum, [format, ty]: [GLenum; 2]) -> Result<InternalFormat> {
    let known = match internal {
        gl::BGRA => color_format(gl::RGBA),
        gl::DEPTH_COMPONENT | gl::DEPTH_STENCIL => InternalFormat::find(internal),
        _ => color_format(internal),
    };
    let Some(known) = known else { refuse!(INVALID_VALUE, "{} is not a texture format", EnumName(internal)) };
    ensure!(internal == format, INVALID_OPERATION, "the internal format differs from the format");
    let is_color = COLOR_FORMATS.contains(&format);
    Ok(match (format, ty) {
        (gl::DEPTH_COMPONENT, gl::UNSIGNED_SHORT) => known.encoded_as(Encoding::FixedDepth { bits: 16 }),
        (_, gl::FLOAT) if is_color => known.encoded_as(Encoding::Float(Component::F32)),
        (_, gl::HALF_FLOAT_OES) if is_color => known.encoded_as(Encoding::Float(Component::F16)),
        (_, gl::UNSIGNED_BYTE) if !known.has_depth() => known,
        (gl::RGB, gl::UNSIGNED_SHORT_5_6_5)
        | (gl::RGBA, gl::UNSIGNED_SHORT_4_4_4_4 | gl::UNSIGNED_SHORT_5_5_5_1)
        | (gl::DEPTH_COMPONENT, gl::UNSIGNED_INT)
        | (gl::DEPTH_STENCIL, gl::UNSIGNED_INT_24_8) => known,
        _ => refuse!(INVALID_OPERATION, "{} cannot have the type {}", EnumName(format), EnumName(ty)),
    })
}
