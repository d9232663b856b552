//! Renderbuffer objects.

use super::queries::channel_bits;
use crate::context::Context;
use crate::formats::es;
use crate::formats::external::Class;
use crate::formats::internal::InternalFormat;
use crate::objects::framebuffer::{Owner, Renderbuffer};
use crate::objects::storage::{Shape, Storage};
use crate::prelude::*;
use crate::tables::limits::SAMPLES;

#[rustfmt::skip]
const ES_FORMATS: &[GLenum] = {
    use gl::*;
    &[
        RGBA4, RGB5_A1, RGB565, R8, RG8, RGB8, RGBA8, SRGB8_ALPHA8,
        R16F, RG16F, RGB16F, RGBA16F, R32F, RG32F, RGB32F, RGBA32F, R11F_G11F_B10F,
        DEPTH_COMPONENT16, DEPTH_COMPONENT24, STENCIL_INDEX8, DEPTH24_STENCIL8,
    ]
};

pub fn renderable_format(name: GLenum, version: Version) -> Result<InternalFormat> {
    let renderable = |format: &InternalFormat| match version.has(Feature::EmbeddedFormats) {
        true if es::sized_format(name, version).is_some() => {
            format.has_depth() || format.has_stencil() || format.is_color_renderable(version)
        }
        true => ES_FORMATS.contains(&name),
        // Renderbuffers can have it, although no framebuffer is complete with one.
        _ if name == gl::RGB9_E5 => true,
        _ => name > 4 && (format.has_depth() || format.has_stencil() || format.is_color_renderable(version)),
    };
    InternalFormat::find(name).filter(renderable).ok_or_else(|| bad_enum("format to draw to", name))
}

/// How many samples an image gets when the caller asks for `samples`.
pub fn stored_samples(samples: u32) -> Result<u32> {
    ensure!(samples <= SAMPLES, INVALID_OPERATION, "there can be {SAMPLES} samples at most");
    Ok(if samples == 0 { 0 } else { SAMPLES })
}

fn check_target(target: GLenum) -> Result {
    if target == gl::RENDERBUFFER { Ok(()) } else { Err(bad_enum("target", target)) }
}

impl Context {
    pub fn find_renderbuffer(&mut self, subject: Subject) -> Result<&mut Renderbuffer> {
        match subject {
            Subject::Bound(target) => check_target(target)?,
            Subject::Named(name) => {
                let unknown =
                    || Error::new(gl::INVALID_OPERATION, format_args!("{name} is not a renderbuffer"));
                return self.shared.images.renderbuffers.get_mut(name).ok_or_else(unknown);
            }
        }
        let Some(handle) = &self.images.renderbuffer else {
            refuse!(INVALID_OPERATION, "no renderbuffer is bound")
        };
        Ok(&mut self.shared.images.renderbuffers[handle])
    }

    #[doc(alias = "glGenRenderbuffers")]
    pub fn gen_renderbuffers(&mut self, names: &mut [u32]) {
        self.shared.images.renderbuffers.generate(names);
    }

    #[doc(alias = "glCreateRenderbuffers")]
    pub fn create_renderbuffers(&mut self, names: &mut [u32]) {
        self.shared.images.renderbuffers.create(names, Renderbuffer::default);
    }

    #[doc(alias = "glIsRenderbuffer")]
    pub fn is_renderbuffer(&mut self, name: u32) -> bool {
        self.shared.images.renderbuffers.find(name).is_some()
    }

    #[doc(alias = "glBindRenderbuffer{,EXT}")]
    pub fn bind_renderbuffer(&mut self, target: GLenum, name: u32) -> Result {
        check_target(target)?;
        let renderbuffers = &mut self.shared.images.renderbuffers;
        let known =
            name == 0 || self.version.has(Feature::UngeneratedNames) || renderbuffers.is_reserved(name);
        ensure!(known, INVALID_OPERATION, "{name} did not come from glGenRenderbuffers");
        self.images.renderbuffer =
            (name != 0).then(|| renderbuffers.find_or_create(name, Renderbuffer::default));
        Ok(())
    }

    #[doc(alias = "glDeleteRenderbuffers")]
    pub fn delete_renderbuffers(&mut self, names: &[u32]) {
        self.reclaim_images();
        for &name in names {
            let Some(deleted) = self.shared.images.renderbuffers.delete(name) else { continue };
            self.images.renderbuffer.take_if(|bound| *bound == deleted);
            self.detach_everywhere(&Owner::Renderbuffer(deleted));
        }
        self.shared.images.renderbuffers.sweep();
    }

    #[doc(alias = "gl{,Named}RenderbufferStorage")]
    pub fn renderbuffer_storage(
        &mut self,
        subject: Subject,
        internal: GLenum,
        width: u32,
        height: u32,
    ) -> Result {
        self.renderbuffer_storage_multisample(subject, 0, internal, width, height)
    }

    #[doc(alias = "gl{,Named}RenderbufferStorageMultisample")]
    pub fn renderbuffer_storage_multisample(
        &mut self,
        subject: Subject,
        samples: u32,
        internal: GLenum,
        width: u32,
        height: u32,
    ) -> Result {
        self.find_renderbuffer(subject)?;
        let format = renderable_format(internal, self.version)?;
        ensure!(width.max(height) <= kiln::MAX_SIZE, INVALID_VALUE, "{width} x {height} is too large");
        // Where each format has a limit of its own, passing it is another error.
        let is_integer = format.class() == Class::Integer;
        ensure!(
            samples <= SAMPLES || is_integer || self.version.has(Feature::InternalFormatQuery),
            INVALID_VALUE,
            "{samples} samples are too many"
        );
        ensure!(
            samples == 0 || !is_integer || self.version.has(Feature::MultisampleTextures),
            INVALID_OPERATION,
            "integers cannot be multisampled"
        );
        let storage = Storage::new(Shape {
            samples: stored_samples(samples)?,
            ..Shape::new(format, [width, height, 1])
        })?;
        self.reclaim_images();
        self.find_renderbuffer(subject)?.storage = Some(storage);
        Ok(())
    }

    #[doc(alias = "glGet{,Named}RenderbufferParameteriv")]
    pub fn get_renderbuffer_parameter(&mut self, subject: Subject, pname: GLenum, reply: Reply) -> Result {
        let unspecified = if self.version.has(Feature::EmbeddedFormats) { gl::RGBA4 } else { gl::RGBA };
        let shape = self.find_renderbuffer(subject)?.storage.as_ref().map(|storage| storage.shape);
        reply.set(match pname {
            gl::RENDERBUFFER_WIDTH => shape.map_or(0, |shape| shape.size[0]),
            gl::RENDERBUFFER_HEIGHT => shape.map_or(0, |shape| shape.size[1]),
            gl::RENDERBUFFER_SAMPLES => shape.map_or(0, |shape| shape.samples),
            gl::RENDERBUFFER_INTERNAL_FORMAT => shape.map_or(unspecified, |shape| shape.format.name),
            gl::RENDERBUFFER_RED_SIZE..=gl::RENDERBUFFER_STENCIL_SIZE => {
                channel_bits(shape, pname - gl::RENDERBUFFER_RED_SIZE)
            }
            _ => return Err(bad_enum("parameter", pname)),
        });
        Ok(())
    }
}
