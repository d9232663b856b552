//! What is attached to a framebuffer, and how its images are found.

use super::Renderbuffer;
use crate::images::Shared;
use crate::images::storage::{Plane, Shape, Snapshot, Storage};
use crate::images::textures::{Target, Texture};
use crate::objects::Handle;
use crate::prelude::*;

#[derive(Clone, PartialEq)]
pub enum Owner {
    Renderbuffer(Handle<Renderbuffer>),
    Texture(Handle<Texture>),
}

impl Owner {
    /// Other contexts cannot reach an object without a name, such as a buffer of the default framebuffer.
    pub(super) fn has_name(&self) -> bool {
        match self {
            Self::Renderbuffer(handle) => handle.name() != 0,
            Self::Texture(handle) => handle.name() != 0,
        }
    }
}

#[derive(Clone, PartialEq)]
pub struct Attachment {
    pub owner: Owner,
    pub level: u32,
    /// The layer of an array or a volume, or the face of a cube.
    pub layer: u32,
    /// All layers are attached, and `layer` is 0.
    pub layered: bool,
}

impl Attachment {
    pub fn renderbuffer(handle: Handle<Renderbuffer>) -> Self {
        Self { owner: Owner::Renderbuffer(handle), level: 0, layer: 0, layered: false }
    }

    /// One layer of a layered attachment; any other stays as it is.
    pub fn at_layer(&self, layer: u32) -> Self {
        Self { layer: if self.layered { layer } else { self.layer }, ..self.clone() }
    }

    /// The face of the texture, and the layer within it.
    fn face_and_layer(&self, texture: &Texture) -> (u32, u32) {
        if texture.target == Target::Cube { (self.layer, 0) } else { (0, self.layer) }
    }
}

impl Shared {
    /// The storage that is attached, and the layer within it.
    pub(in crate::images) fn attached(&self, attachment: &Attachment) -> Option<(&Storage, u32)> {
        match &attachment.owner {
            Owner::Renderbuffer(handle) => Some((self.renderbuffers[handle].storage.as_ref()?, 0)),
            Owner::Texture(handle) => {
                let (face, layer) = attachment.face_and_layer(&self.textures[handle]);
                Some((self.textures[handle].storage(face, attachment.level)?, layer))
            }
        }
    }

    pub(in crate::images) fn attached_mut(&mut self, attachment: &Attachment) -> Option<(&mut Storage, u32)> {
        match &attachment.owner {
            Owner::Renderbuffer(handle) => Some((self.renderbuffers[handle].storage.as_mut()?, 0)),
            Owner::Texture(handle) => {
                let (face, layer) = attachment.face_and_layer(&self.textures[handle]);
                Some((self.textures[handle].storage_mut(face, attachment.level)?, layer))
            }
        }
    }

    /// Where an attached image is kept, for changing it or for taking it out.
    pub(in crate::images) fn place(
        &mut self,
        attachment: &Attachment,
        plane: Plane,
    ) -> Option<&mut Option<kiln::Image>> {
        let (storage, layer) = self.attached_mut(attachment)?;
        storage.place(layer, plane)
    }

    /// The shape of what is attached, if that exists.
    pub(super) fn shape(&self, attachment: &Attachment) -> Option<Shape> {
        self.attached(attachment)
            .filter(|(storage, layer)| *layer < storage.shape.size[2])
            .map(|found| found.0.shape)
    }

    pub(super) fn texture_of(&self, attachment: &Attachment) -> Option<&Texture> {
        match &attachment.owner {
            Owner::Texture(handle) => Some(&self.textures[handle]),
            Owner::Renderbuffer(_) => None,
        }
    }

    pub(in crate::images) fn snapshot(
        &self,
        attachment: Option<&Attachment>,
        buffer: &str,
    ) -> Result<Snapshot> {
        match attachment.and_then(|attachment| self.attached(attachment)) {
            Some((storage, layer)) => storage.snapshot(layer),
            None => refuse!(INVALID_OPERATION, "there is no {buffer} buffer to read"),
        }
    }
}
