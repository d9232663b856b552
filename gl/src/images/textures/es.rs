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

/// These keep their names, and their numbers whatever the pixels' type.
const EXACT_FORMATS: [GLenum; 11] = {
    use gl::*;
    [SRGB, SRGB_ALPHA, SRGB8_ALPHA8, R16F, RG16F, RGB16F, RGBA16F, R32F, RG32F, RGB32F, RGBA32F]
};

pub fn internal_format(internal: GLenum) -> Option<InternalFormat> {
    if internal == gl::BGRA {
        return InternalFormat::find(gl::RGBA).map(|format| InternalFormat { name: internal, ..format });
    }
    let format = InternalFormat::find(internal)?;
    if EXACT_FORMATS.contains(&internal) {
        return Some(format);
    }
    let known = [&COLOR_FORMATS[..], &SIZED_FORMATS, &[gl::DEPTH_COMPONENT, gl::DEPTH_STENCIL]];
    known
        .iter()
        .any(|names| names.contains(&internal))
        .then(|| InternalFormat { name: format.base.name(), ..format })
}

/// Refuses pixels whose format is not that of the texture.
fn check_channels(texture: InternalFormat, format: GLenum) -> Result {
    let fits = match texture.name {
        gl::BGRA | gl::SRGB | gl::SRGB_ALPHA => format == texture.name,
        gl::SRGB8_ALPHA8 => matches!(format, gl::RGBA | gl::SRGB_ALPHA),
        _ => format == texture.base.name(),
    };
    ensure!(fits, INVALID_OPERATION, "the format is not that of the texture");
    Ok(())
}

/// Refuses pixels that cannot replace a part of the texture.
pub fn check_part(texture: InternalFormat, client: [GLenum; 2]) -> Result {
    texture_format(client[0], client).and_then(|_| check_channels(texture, client[0]))
}

pub fn texture_format(internal: GLenum, [format, ty]: [GLenum; 2]) -> Result<InternalFormat> {
    let Some(known) = internal_format(internal) else {
        refuse!(INVALID_VALUE, "{} is not a texture format", EnumName(internal))
    };
    check_channels(known, format)?;
    let (is_color, is_float) = (COLOR_FORMATS.contains(&internal), known.component_type() == gl::FLOAT);
    let stored = match (format, ty) {
        _ if is_float => matches!(ty, gl::FLOAT | gl::HALF_FLOAT_OES).then_some(known),
        (gl::DEPTH_COMPONENT, gl::UNSIGNED_SHORT) => {
            Some(known.encoded_as(Encoding::FixedDepth { bits: 16 }))
        }
        (_, gl::FLOAT) if is_color => Some(known.encoded_as(Encoding::Float(Component::F32))),
        (_, gl::HALF_FLOAT_OES) if is_color => Some(known.encoded_as(Encoding::Float(Component::F16))),
        (gl::RGB, gl::UNSIGNED_INT_10F_11F_11F_REV) if is_color => {
            Some(known.encoded_as(Encoding::R11G11B10))
        }
        (_, gl::UNSIGNED_BYTE) if !known.has_depth() => Some(known),
        _ if known.is_srgb() => None,
        (gl::RGB, gl::UNSIGNED_SHORT_5_6_5)
        | (gl::RGBA, gl::UNSIGNED_SHORT_4_4_4_4 | gl::UNSIGNED_SHORT_5_5_5_1)
        | (gl::DEPTH_COMPONENT, gl::UNSIGNED_INT)
        | (gl::DEPTH_STENCIL, gl::UNSIGNED_INT_24_8) => Some(known),
        _ => None,
    };
    let Some(stored) = stored else {
        refuse!(INVALID_OPERATION, "{} cannot have the type {}", EnumName(internal), EnumName(ty))
    };
    Ok(stored)
}
