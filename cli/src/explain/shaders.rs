//! GLSL files, and stand-ins for what they read.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use kiln::reflection::{SamplerType, Scalar};
use kiln::{
    Attribute, Compare, Component, Conversion, Format, Image, Program, Sampler, Shader, Stage, Texture,
    TextureKind,
};

use crate::load::text;

/// `None` without files.
pub fn link(paths: &[PathBuf]) -> Result<Option<Program>> {
    let mut builder = Program::builder();
    for path in paths {
        builder = builder.shader(compile(path).with_context(|| path.display().to_string())?);
    }
    Ok((!paths.is_empty()).then(|| builder.build()).transpose()?)
}

fn compile(path: &Path) -> Result<Shader> {
    let name = path.to_string_lossy().to_lowercase();
    let stage = match name.trim_end_matches(".glsl").rsplit('.').next() {
        Some("vert" | "vs") => Stage::Vertex,
        Some("frag" | "fs") => Stage::Fragment,
        _ => bail!("the name must end in .vert or .frag, which gives the stage"),
    };
    Ok(Shader::new(stage, &text::decode(&std::fs::read(path)?))?)
}

fn format(scalar: Scalar, channels: usize) -> Option<Format> {
    let component = if scalar == Scalar::Float { Component::F32 } else { Component::I32 };
    Format::new(component, channels, Conversion::Integer)
}

/// The vertex shader's attributes, each with the format of its type.
pub fn inputs(program: &Program) -> impl Iterator<Item = (Attribute, Format)> {
    let attributes = program.reflection().attributes.iter();
    attributes.filter_map(|input| Some((input.attribute?, format(input.ty.scalar, input.ty.rows.into())?)))
}

/// A trilinear texture for fixed function, and a fitting one for each sampler.
pub fn textures(program: Option<&Program>) -> Result<Vec<Option<Texture>>> {
    let mut textures = vec![None; kiln::reflection::limits::TEXTURE_UNITS as usize];
    textures[0] = Some(Texture::new(
        TextureKind::D2,
        Image::new(Format::RGBA8, 2, 2)?.mipmaps(false)?,
        &Sampler::default(),
    )?);
    for sampler in program.iter().flat_map(|program| &program.reflection().samplers) {
        textures[sampler.texture] = Some(stand_in(sampler.ty)?);
    }
    Ok(textures)
}

fn stand_in(ty: SamplerType) -> Result<Texture> {
    let format = match ty.result {
        _ if ty.shadow => Format::F32,
        Scalar::Float => Format::RGBA8,
        integer => format(integer, 4).expect("four channels make a format"),
    };
    let allocate = if ty.multisample { Image::multisampled } else { Image::new };
    let has_levels = !ty.multisample && !matches!(ty.kind, TextureKind::Rectangle | TextureKind::Buffer);
    let level =
        |size| Ok(vec![allocate(format, size, size)?; if ty.kind == TextureKind::Cube { 6 } else { 1 }]);
    let levels = [2, 1].into_iter().take(1 + usize::from(has_levels)).map(level).collect::<Result<_>>()?;
    let mut sampler = Sampler::default();
    sampler.compare = ty.shadow.then_some(Compare::LessEqual);
    Ok(Texture::new(ty.kind, levels, &sampler)?)
}
