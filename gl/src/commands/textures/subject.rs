//! Finds the texture that a command means, be it through a binding or by its name.

use crate::context::Context;
use crate::objects::framebuffer::{Attachment, Owner};
use crate::objects::storage::Shape;
use crate::objects::table::Handle;
use crate::objects::texture::Texture;
use crate::prelude::*;
use crate::tables::targets::{ImageName, Target};

pub fn undefined() -> Error {
    Error::new(gl::INVALID_OPERATION, "the texture has no image at that level")
}

impl Context {
    pub fn named_texture(&self, name: u32) -> Result<&Handle<Texture>> {
        let Some(handle) = self.shared.images.textures.find(name) else {
            refuse!(INVALID_OPERATION, "{name} is not a texture")
        };
        Ok(handle)
    }

    /// The whole texture, if the command `accepts` its target.
    pub(super) fn find_texture(
        &self,
        subject: Subject,
        accepts: impl Fn(Target) -> bool,
    ) -> Result<Handle<Texture>> {
        match subject {
            Subject::Bound(name) => match Target::new(name, self.version)? {
                target if accepts(target) => Ok(self.bound_handle(target).clone()),
                _ => Err(bad_enum("target", name)),
            },
            Subject::Named(name) => {
                let handle = self.named_texture(name)?;
                ensure!(
                    accepts(self.shared.images.textures[handle].target),
                    INVALID_OPERATION,
                    "the command takes no such texture"
                );
                Ok(handle.clone())
            }
        }
    }

    /// One level of a texture, if the command `accepts` it.
    pub(super) fn find_image(
        &self,
        subject: Subject,
        level: u32,
        accepts: impl Fn(ImageName) -> bool,
    ) -> Result<ImageName> {
        match subject {
            Subject::Bound(target) => ImageName::new(target, level, self.version, accepts),
            Subject::Named(name) => {
                let image = |target| ImageName { target, name, face: None, level, is_proxy: false };
                let handle = self.find_texture(subject, |target| accepts(image(target)))?;
                let target = self.shared.images.textures[&handle].target;
                target.check_level(level).map(|()| image(target))
            }
        }
    }

    pub(super) fn handle_of(&self, image: ImageName) -> &Handle<Texture> {
        self.shared.images.textures.find(image.name).unwrap_or_else(|| self.bound_handle(image.target))
    }

    pub(super) fn texture_of(&self, image: ImageName) -> &Texture {
        &self.shared.images.textures[self.handle_of(image)]
    }

    pub(super) fn texture_of_mut(&mut self, image: ImageName) -> &mut Texture {
        let handle = self.handle_of(image).clone();
        &mut self.shared.images.textures[&handle]
    }

    /// The shape of an image that exists. The faces of a whole cube are its layers.
    pub(super) fn shape_of(&self, image: ImageName) -> Result<Shape> {
        let texture = self.texture_of(image);
        let shape = texture.storage(image.face.unwrap_or(0), image.level).ok_or_else(undefined)?.shape;
        if !image.is_whole_cube() {
            return Ok(shape);
        }
        ensure!(
            texture.shape_of_all_faces(image.level).is_some(),
            INVALID_OPERATION,
            "the faces of the cube differ"
        );
        Ok(Shape { size: [shape.size[0], shape.size[1], 6], ..shape })
    }

    /// All layers of an image, which [`Attachment::at_layer`] picks from.
    pub(super) fn layers_of(&self, image: ImageName) -> Attachment {
        let owner = Owner::Texture(self.handle_of(image).clone());
        Attachment {
            owner,
            level: image.level,
            layer: image.face.unwrap_or(0),
            layered: image.face.is_none(),
        }
    }
}
