//! The textures, samplers and renderbuffers of a share group, and how attached images are found among them.

use std::sync::Arc;

use super::framebuffer::{Attachment, Framebuffer, Owner, Renderbuffer};
use super::sampler::SamplerState;
use super::storage::siblings::{Link, SharedImage};
use super::storage::{Plane, Shape, Snapshot, Storage};
use super::table::Objects;
use super::texture::Texture;
use crate::prelude::*;

/// What a share group has.
#[derive(Default)]
pub struct Shared {
    pub textures: Objects<Texture>,
    pub samplers: Objects<SamplerState>,
    pub renderbuffers: Objects<Renderbuffer>,
    /// Every name that was generated, and the framebuffers that are shared.
    pub framebuffers: Objects<Framebuffer>,
    /// The images that have [`siblings`](super::storage::siblings).
    siblings: Vec<Attachment>,
}

impl Shared {
    /// Brings these objects and their siblings up to date. Images that draws have borrowed are left out.
    pub fn exchange<'a>(&mut self, members: impl Iterator<Item = &'a Attachment> + Clone) {
        // All publish first, since some may be siblings of each other.
        for is_due in [|link: &Link| link.changed, Link::is_behind] {
            for member in members.clone() {
                if self.attached(member).is_some_and(|(storage, _)| storage.links.iter().any(is_due))
                    && let Some((storage, _)) = self.attached_mut(member)
                {
                    let mut links = std::mem::take(&mut storage.links);
                    links.iter_mut().filter(|link| is_due(link)).for_each(|link| link.exchange(storage));
                    storage.links = links;
                }
            }
        }
    }

    /// [`exchange`](Self::exchange) for the textures and renderbuffers that have siblings.
    #[inline]
    pub fn exchange_siblings(&mut self) {
        if !self.siblings.is_empty() {
            let mut members = std::mem::take(&mut self.siblings);
            self.exchange(members.iter());
            members.retain(|member| self.has_siblings(member));
            self.siblings = members;
        }
    }

    fn has_siblings(&self, member: &Attachment) -> bool {
        let is_named = match &member.owner {
            Owner::Renderbuffer(handle) => self.renderbuffers.find(handle.name()) == Some(handle),
            Owner::Texture(handle) => handle.name() == 0 || self.textures.find(handle.name()) == Some(handle),
        };
        let is_shared = |link: &Link| Arc::strong_count(&link.image) > 1;
        is_named && self.attached(member).is_some_and(|(storage, _)| storage.links.iter().any(is_shared))
    }

    /// Makes the layer `view` show the pixels of the layer `original`.
    pub fn alias(&mut self, original: Attachment, view: Attachment) -> Result {
        let Some((storage, layer)) = self.attached_mut(&original) else { return Ok(()) };
        storage.share(layer)?;
        let image = storage.links.iter().find(|link| link.layer == layer).map(|link| link.image.clone());
        if let Some((image, (storage, layer))) = image.zip(self.attached_mut(&view)) {
            storage.join(layer, &image);
        }
        for member in [original, view] {
            // One member stands for all layers of its storage.
            let layer = self.attached(&member).map_or(0, |(_, layer)| member.layer - layer);
            self.add_sibling(Attachment { layer, ..member });
        }
        Ok(())
    }

    pub fn add_sibling(&mut self, member: Attachment) {
        if !self.siblings.contains(&member) {
            self.siblings.push(member);
        }
    }

    /// Leaves each texture and renderbuffer that is a sibling of `image` with pixels of its own.
    pub fn orphan_siblings(&mut self, image: &Arc<SharedImage>) {
        for member in self.siblings.clone() {
            if let Some((storage, _)) = self.attached_mut(&member) {
                storage.links.retain(|link| !Arc::ptr_eq(&link.image, image));
            }
        }
    }

    /// The storage that is attached, and the layer within it.
    pub fn attached(&self, attachment: &Attachment) -> Option<(&Storage, u32)> {
        match &attachment.owner {
            Owner::Renderbuffer(handle) => Some((self.renderbuffers[handle].storage.as_ref()?, 0)),
            Owner::Texture(handle) => {
                let (face, layer) = attachment.face_and_layer(&self.textures[handle]);
                Some((self.textures[handle].storage(face, attachment.level)?, layer))
            }
        }
    }

    pub fn attached_mut(&mut self, attachment: &Attachment) -> Option<(&mut Storage, u32)> {
        match &attachment.owner {
            Owner::Renderbuffer(handle) => Some((self.renderbuffers[handle].storage.as_mut()?, 0)),
            Owner::Texture(handle) => {
                let (face, layer) = attachment.face_and_layer(&self.textures[handle]);
                Some((self.textures[handle].storage_mut(face, attachment.level)?, layer))
            }
        }
    }

    /// Where an attached image is kept, for changing it or for taking it out.
    pub fn place(&mut self, attachment: &Attachment, plane: Plane) -> Option<&mut Option<kiln::Image>> {
        let (storage, layer) = self.attached_mut(attachment)?;
        storage.place(layer, plane)
    }

    /// The shape of what is attached, if that exists.
    pub fn shape(&self, attachment: &Attachment) -> Option<Shape> {
        self.attached(attachment)
            .filter(|(storage, layer)| *layer < storage.shape.size[2])
            .map(|found| found.0.shape)
    }

    pub fn texture_of(&self, attachment: &Attachment) -> Option<&Texture> {
        match &attachment.owner {
            Owner::Texture(handle) => Some(&self.textures[handle]),
            Owner::Renderbuffer(_) => None,
        }
    }

    pub fn snapshot(&self, attachment: Option<&Attachment>, buffer: &str) -> Result<Snapshot> {
        match attachment.and_then(|attachment| self.attached(attachment)) {
            Some((storage, layer)) => storage.snapshot(layer),
            None => refuse!(INVALID_OPERATION, "there is no {buffer} buffer to read"),
        }
    }
}
