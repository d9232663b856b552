//! The images that contexts are drawing to.
//!
//! Draws need to own their images, so these are moved out of their textures and renderbuffers. They stay among
//! the shared objects, where any context of the group can start their draws and put them back.

use std::cell::RefCell;

use kiln::{Format, Image};

use super::completeness::Extent;
use super::framebuffer::Attachment;
use super::images::Shared;
use super::storage::Plane;
use crate::prelude::*;

/// What one context draws to.
#[derive(Default)]
pub struct HeldImages {
    /// Draws change it while their arrays borrow the shared buffers.
    pub framebuffer: RefCell<kiln::Framebuffer>,
    /// Where each image of `framebuffer` belongs.
    pub attachments: Vec<(kiln::Attachment, Attachment)>,
    /// Which layer of layered attachments is drawn to.
    pub layer: u32,
    /// Whether the images are out of their objects.
    pub is_holding: bool,
}

fn plane_of(point: kiln::Attachment) -> Plane {
    if point == kiln::Attachment::Stencil { Plane::Stencil } else { Plane::Main }
}

impl HeldImages {
    pub fn take_layer(&self, layer: u32, images: &mut Shared, into: &mut kiln::Framebuffer) -> Result {
        for (point, attachment) in &self.attachments {
            if let Some(image) =
                images.place(&attachment.at_layer(layer), plane_of(*point)).and_then(Option::take)
            {
                into.attach(*point, image)?;
            }
        }
        Ok(())
    }

    pub fn return_layer(&self, layer: u32, images: &mut Shared, from: &mut kiln::Framebuffer) {
        for (point, attachment) in &self.attachments {
            let image = from.detach(*point);
            if let Some(place @ None) = images.place(&attachment.at_layer(layer), plane_of(*point)) {
                *place = image;
            }
        }
    }

    pub fn take(&mut self, images: &mut Shared) -> Result {
        self.is_holding = true;
        self.take_layer(self.layer, images, &mut self.framebuffer.borrow_mut())
    }

    /// Starts the draws, and puts the images back.
    pub fn release(&mut self, images: &mut Shared) {
        if std::mem::take(&mut self.is_holding) {
            self.return_layer(self.layer, images, &mut self.framebuffer.borrow_mut());
            // That of `add_stand_in`.
            self.framebuffer.get_mut().detach(kiln::Attachment::Stencil);
        }
    }

    /// Draws reach only pixels that exist, so queries and effects need an image even where none is written.
    pub fn add_stand_in(
        &self,
        Extent { rect, samples, .. }: Extent,
        framebuffer: &mut kiln::Framebuffer,
    ) -> Result {
        if self.attachments.is_empty() && framebuffer.image(kiln::Attachment::Stencil).is_none() {
            let create = if samples == 0 { Image::new } else { Image::multisampled };
            framebuffer
                .attach(kiln::Attachment::Stencil, create(Format::STENCIL, rect.width, rect.height)?)?;
        }
        Ok(())
    }
}
