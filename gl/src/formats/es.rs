//! The texture formats of OpenGL ES. If one is not sized, the pixels' type decides how it is stored.

use kiln::Component;

use super::compression::etc::FORMATS as ETC2_FORMATS;
use super::compression::s3tc::FORMATS as S3TC_FORMATS;
use super::external::Class;
use super::internal::{Base, Encoding, InternalFormat};
use crate::error::EnumName;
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

/// One of the sized formats of OpenGL ES 3.
pub fn sized_format(internal: GLenum, version: Version) -> Option<InternalFormat> {
    let exists = |format: &InternalFormat| match format.encoding {
        _ if format.is_compressed() || format.base.is_legacy() => false,
        _ if format.base == Base::Stencil => {
            internal == gl::STENCIL_INDEX8 && version.has(Feature::StencilTextures)
        }
        Encoding::Normalized(component) if component.bytes() > 1 => false,
        _ => internal != gl::DEPTH_COMPONENT32 && (!format.is_widened() || SIZED_FORMATS.contains(&internal)),
    };
    InternalFormat::find(internal).filter(|format| {
        version.has(Feature::SizedFormats) && InternalFormat::is_sized(internal) && exists(format)
    })
}

pub fn compressed_format(internal: GLenum, version: Version) -> Option<InternalFormat> {
    let exists = S3TC_FORMATS.contains(&internal)
        || internal == gl::ETC1_RGB8_OES
        || ETC2_FORMATS.contains(&internal) && version.has(Feature::Etc2);
    InternalFormat::find(internal).filter(|_| exists)
}

/// A format that `glTexStorage` takes.
pub fn storage_format(internal: GLenum, version: Version) -> Option<InternalFormat> {
    let compressed = || compressed_format(internal, version).filter(|_| internal != gl::ETC1_RGB8_OES);
    let bgra = || internal_format(gl::BGRA, version).filter(|_| internal == gl::BGRA8_EXT);
    sized_format(internal, version).or_else(compressed).or_else(bgra)
}

pub fn internal_format(internal: GLenum, version: Version) -> Option<InternalFormat> {
    if let Some(format) = sized_format(internal, version) {
        return Some(format);
    }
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

/// Refuses pixels that a sized format of OpenGL ES 3 does not take.
fn check_sized(texture: InternalFormat, [format, ty]: [GLenum; 2]) -> Result {
    use gl::*;
    let others: &[GLenum] = match (texture.name, texture.encoding) {
        (RGB565 | RGBA4, _) => &[UNSIGNED_BYTE],
        (RGB5_A1, _) => &[UNSIGNED_BYTE, UNSIGNED_INT_2_10_10_10_REV],
        (DEPTH_COMPONENT16, _) => &[UNSIGNED_INT],
        (_, Encoding::Float(Component::F16) | Encoding::R11G11B10 | Encoding::SharedExponent) => {
            &[HALF_FLOAT, HALF_FLOAT_OES, FLOAT]
        }
        _ => &[],
    };
    let [own_format, own_type] = texture.pixel_format();
    ensure!(
        format == own_format || format == SRGB_ALPHA && texture.name == SRGB8_ALPHA8,
        INVALID_OPERATION,
        "the format is not that of the texture"
    );
    ensure!(
        ty == own_type || others.contains(&ty),
        INVALID_OPERATION,
        "{} cannot have the type {}",
        EnumName(texture.name),
        EnumName(ty)
    );
    Ok(())
}

/// Only `EXT_texture_compression_s3tc` has OpenGL ES compress pixels.
fn check_compressible(texture: InternalFormat, client: [GLenum; 2]) -> Result {
    let fits = matches!(texture.encoding, Encoding::S3tc { .. }) && matches!(client, [gl::RGB | gl::RGBA, _]);
    ensure!(fits, INVALID_OPERATION, "these pixels cannot be compressed to {}", EnumName(texture.name));
    Ok(())
}

/// Refuses pixels that cannot replace a part of the texture.
pub fn check_part(texture: InternalFormat, client: [GLenum; 2], version: Version) -> Result {
    if texture.is_compressed() {
        return check_compressible(texture, client);
    }
    match sized_format(texture.name, version) {
        Some(_) => check_sized(texture, client),
        None => check_channels(texture, client[0])
            .and_then(|()| texture_format(client[0], client, version))
            .map(drop),
    }
}

/// Refuses a copy from a colour buffer that would change the kind of its numbers.
pub fn check_copy(buffer: InternalFormat, texture: InternalFormat, version: Version) -> Result {
    ensure!(!texture.is_compressed(), INVALID_OPERATION, "the texture is compressed");
    let kind = |format: InternalFormat| (format.component_type(), format.is_srgb());
    let is_color = matches!(texture.class(), Class::Color | Class::Integer)
        && texture.encoding != Encoding::SharedExponent;
    ensure!(
        !version.has(Feature::SizedFormats) || is_color && kind(buffer) == kind(texture),
        INVALID_OPERATION,
        "the buffer holds other numbers than the texture"
    );
    Ok(())
}

pub fn texture_format(
    internal: GLenum,
    [format, ty]: [GLenum; 2],
    version: Version,
) -> Result<InternalFormat> {
    if let Some(sized) = sized_format(internal, version) {
        return check_sized(sized, [format, ty]).map(|()| sized);
    }
    if let Some(s3tc) = InternalFormat::find(internal).filter(|_| S3TC_FORMATS.contains(&internal)) {
        return check_compressible(s3tc, [format, ty]).map(|()| s3tc);
    }
    let Some(known) = internal_format(internal, version) else {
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
