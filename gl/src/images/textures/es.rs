//! The texture formats of OpenGL ES, where the pixels' type decides how they are stored.

use kiln::Component;

use crate::error::EnumName;
use crate::images::formats::{Encoding, InternalFormat};
use crate::prelude::*;

const COLOR_FORMATS: [GLenum; 7] = {
    use gl::*;
    [RGBA, RGB, RG, RED, ALPHA, LUMINANCE, LUMINANCE_ALPHA]
};

/// What `OES_required_internalformat` adds. Each stands for its unsized format.
const SIZED_FORMATS: [GLenum; 12] = {
    use gl::*;
    [
        RGBA8,
        RGBA4,
        RGB5_A1,
        RGB8,
        RGB565,
        ALPHA8,
        LUMINANCE8,
        LUMINANCE8_ALPHA8,
        LUMINANCE4_ALPHA4,
        DEPTH_COMPONENT16,
        DEPTH_COMPONENT24,
        DEPTH24_STENCIL8,
    ]
};

/// The format, under the name of the pixels that it takes.
pub fn internal_format(internal: GLenum) -> Option<InternalFormat> {
    if internal == gl::BGRA {
        return InternalFormat::find(gl::RGBA).map(|format| InternalFormat { name: internal, ..format });
    }
    let known = [&COLOR_FORMATS[..], &SIZED_FORMATS, &[gl::DEPTH_COMPONENT, gl::DEPTH_STENCIL]];
    let format =
        InternalFormat::find(internal).filter(|_| known.iter().any(|names| names.contains(&internal)))?;
    Some(InternalFormat { name: format.base.name(), ..format })
}

pub fn texture_format(internal: GLenum, [format, ty]: [GLenum; 2]) -> Result<InternalFormat> {
    let Some(known) = internal_format(internal) else {
        refuse!(INVALID_VALUE, "{} is not a texture format", EnumName(internal))
    };
    ensure!(known.name == format, INVALID_OPERATION, "the internal format differs from the format");
    let is_color = COLOR_FORMATS.contains(&internal);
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
