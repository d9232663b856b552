//! The commands that attach images to framebuffer objects.

use std::ops::RangeInclusive;

use kiln::MAX_TARGETS;

use crate::context::Context;
use crate::objects::framebuffer::{Attachment, DEPTH, Owner, STENCIL};
use crate::prelude::*;
use crate::tables::limits::MAX_LAYERS;
use crate::tables::targets::{ImageName, Target};

/// The places among a framebuffer object's attachments that `point` names.
pub fn places(point: GLenum, version: Version) -> Result<RangeInclusive<usize>> {
    match point {
        gl::DEPTH_ATTACHMENT => Ok(DEPTH..=DEPTH),
        gl::STENCIL_ATTACHMENT => Ok(STENCIL..=STENCIL),
        gl::DEPTH_STENCIL_ATTACHMENT if version.has(Feature::DepthStencilAttachment) => Ok(DEPTH..=STENCIL),
        gl::COLOR_ATTACHMENT0..=gl::COLOR_ATTACHMENT31 => match (point - gl::COLOR_ATTACHMENT0) as usize {
            index @ ..MAX_TARGETS => Ok(index..=index),
            _ if !version.has(Feature::ReadFramebuffer) => Err(bad_enum("attachment", point)),
            _ => refuse!(INVALID_OPERATION, "there are only {MAX_TARGETS} colour attachments"),
        },
        _ => Err(bad_enum("attachment", point)),
    }
}

impl Context {
    #[doc(alias = "gl{,Named}FramebufferRenderbuffer")]
    pub fn framebuffer_renderbuffer(
        &mut self,
        subject: Subject,
        point: GLenum,
        kind: GLenum,
        name: u32,
    ) -> Result {
        if kind != gl::RENDERBUFFER {
            return Err(bad_enum("renderbuffer target", kind));
        }
        let handle = self.shared.images.renderbuffers.find(name).cloned();
        ensure!(name == 0 || handle.is_some(), INVALID_OPERATION, "{name} is not a renderbuffer");
        self.attach(subject, point, handle.map(Attachment::renderbuffer))
    }

    #[doc(alias = "glFramebufferTexture1D")]
    pub fn framebuffer_texture_1d(
        &mut self,
        target: GLenum,
        point: GLenum,
        image: GLenum,
        name: u32,
        level: i32,
    ) -> Result {
        self.attach_texture(Subject::Bound(target), point, name, level, |texture| {
            face_of(texture, image, 1).map(Some)
        })
    }

    #[doc(alias = "glFramebufferTexture2D")]
    pub fn framebuffer_texture_2d(
        &mut self,
        target: GLenum,
        point: GLenum,
        image: GLenum,
        name: u32,
        level: i32,
    ) -> Result {
        self.attach_texture(Subject::Bound(target), point, name, level, |texture| {
            face_of(texture, image, 2).map(Some)
        })
    }

    #[doc(alias = "glFramebufferTexture3D")]
    pub fn framebuffer_texture_3d(
        &mut self,
        target: GLenum,
        point: GLenum,
        image: GLenum,
        name: u32,
        level: i32,
        layer: i32,
    ) -> Result {
        self.attach_texture(Subject::Bound(target), point, name, level, |texture| {
            face_of(texture, image, 3).and(check_layer(texture, layer))
        })
    }

    #[doc(alias = "gl{,Named}FramebufferTextureLayer")]
    pub fn framebuffer_texture_layer(
        &mut self,
        subject: Subject,
        point: GLenum,
        name: u32,
        level: i32,
        layer: i32,
    ) -> Result {
        let takes_faces = self.version.has(Feature::DirectStateAccess);
        self.attach_texture(subject, point, name, level, |texture| {
            ensure!(
                texture.has_layers() && (takes_faces || texture != Target::Cube),
                INVALID_OPERATION,
                "the texture has no layers"
            );
            check_layer(texture, layer)
        })
    }

    #[doc(alias = "gl{,Named}FramebufferTexture")]
    pub fn framebuffer_texture(&mut self, subject: Subject, point: GLenum, name: u32, level: i32) -> Result {
        let known = name == 0 || self.is_texture(name);
        ensure!(known, INVALID_VALUE, "{name} is not a texture");
        self.attach_texture(subject, point, name, level, |texture| {
            ensure!(texture != Target::Buffer, INVALID_OPERATION, "a buffer texture cannot be attached");
            Ok((!texture.has_layers()).then_some(0))
        })
    }

    /// `choose_layer` checks the texture's target, and picks one layer or else all.
    fn attach_texture(
        &mut self,
        subject: Subject,
        point: GLenum,
        name: u32,
        level: i32,
        choose_layer: impl FnOnce(Target) -> Result<Option<u32>>,
    ) -> Result {
        self.find_framebuffer(subject)?;
        if name == 0 {
            return self.attach(subject, point, None);
        }
        let textures = &self.shared.images.textures;
        let Some(handle) = textures.find(name) else { refuse!(INVALID_OPERATION, "{name} is not a texture") };
        let (layer, level) = (choose_layer(textures[handle].target)?, level as u32);
        textures[handle].target.check_level(level)?;
        let levels = textures[handle].immutable_levels;
        ensure!(levels == 0 || level < levels, INVALID_VALUE, "the texture has only {levels} levels");
        let owner = Owner::Texture(handle.clone());
        self.attach(
            subject,
            point,
            Some(Attachment { owner, level, layer: layer.unwrap_or(0), layered: layer.is_none() }),
        )
    }

    fn attach(&mut self, subject: Subject, point: GLenum, attachment: Option<Attachment>) -> Result {
        let handle = self.find_framebuffer(subject)?;
        ensure!(handle.name() != 0, INVALID_OPERATION, "the default framebuffer is bound");
        let places = places(point, self.version)?;
        self.reclaim_images();
        self.change_framebuffer(&handle, |framebuffer| framebuffer.attachments[places].fill(attachment));
        Ok(())
    }
}

/// The face that `image` names, if it is an image of such a `texture` with this many dimensions.
fn face_of(texture: Target, image: GLenum, dimensions: usize) -> Result<u32> {
    let fits = |image: &ImageName| {
        image.target == texture
            && texture.axes() == dimensions
            && !texture.is_array()
            && texture != Target::Buffer
    };
    match ImageName::new(image, 0, Version::FULL, |image| !image.is_proxy) {
        Ok(image) if fits(&image) => Ok(image.face.unwrap_or(0)),
        Err(error) if image != gl::TEXTURE_CUBE_MAP => Err(error),
        _ => refuse!(INVALID_OPERATION, "the texture has no such image"),
    }
}

fn check_layer(texture: Target, layer: i32) -> Result<Option<u32>> {
    let count = if texture == Target::Cube { 6 } else { MAX_LAYERS };
    ensure!((0..count as i32).contains(&layer), INVALID_VALUE, "there can be no layer {layer}");
    Ok(Some(layer as u32))
}
