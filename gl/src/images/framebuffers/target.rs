//! Lends the draw framebuffer's images to a [`kiln::Framebuffer`], and takes them back.
//!
//! Draws need to own their images. So these are moved out of their textures and renderbuffers at the first
//! draw, and whatever else needs an image, or changes which are attached, calls `reclaim_images` first.

use kiln::{BlendFactor, MAX_TARGETS, Rect};

use super::completeness::Extent;
use super::{Attachment, DEPTH, Owner, STENCIL};
use crate::images::formats::{Base, InternalFormat};
use crate::images::storage::Plane;
use crate::images::{Shared, State};
use crate::prelude::*;

/// What draws must know of a complete framebuffer.
#[derive(Clone, Copy)]
pub struct Summary {
    pub extent: Extent,
    /// By draw buffer.
    pub colors: [Option<InternalFormat>; MAX_TARGETS],
    pub depth: Option<InternalFormat>,
    pub stencil: bool,
}

pub struct DrawTarget {
    pub(super) framebuffer: kiln::Framebuffer,
    /// `Some` while images are lent.
    summary: Option<Summary>,
    /// Where each image of `framebuffer` belongs.
    lenders: Vec<(kiln::Attachment, Attachment)>,
    /// Which layer of layered attachments is lent.
    layer: u32,
    /// The samples that passed in the framebuffers of `lend_layers`.
    layered_samples: u64,
}

impl Default for DrawTarget {
    fn default() -> Self {
        Self {
            framebuffer: kiln::Framebuffer::empty(),
            summary: None,
            lenders: Vec::new(),
            layer: 0,
            layered_samples: 0,
        }
    }
}

fn plane_of(point: kiln::Attachment) -> Plane {
    if point == kiln::Attachment::Stencil { Plane::Stencil } else { Plane::Main }
}

type Lenders = [(kiln::Attachment, Attachment)];

fn take_layer(
    lenders: &Lenders,
    layer: u32,
    images: &mut Shared,
    framebuffer: &mut kiln::Framebuffer,
) -> Result {
    for (point, lender) in lenders {
        if let Some(image) = images.place(&lender.at_layer(layer), plane_of(*point)).and_then(Option::take) {
            framebuffer.attach(*point, image)?;
        }
    }
    Ok(())
}

fn return_layer(lenders: &Lenders, layer: u32, images: &mut Shared, framebuffer: &mut kiln::Framebuffer) {
    for (point, lender) in lenders {
        let image = framebuffer.detach(*point);
        // Another context may have given the object new images meanwhile.
        if let Some(place @ None) = images.place(&lender.at_layer(layer), plane_of(*point)) {
            *place = image;
        }
    }
}

impl DrawTarget {
    fn take_images(&mut self, images: &mut Shared) -> Result {
        take_layer(&self.lenders, self.layer, images, &mut self.framebuffer)
    }

    fn return_images(&mut self, images: &mut Shared) {
        return_layer(&self.lenders, self.layer, images, &mut self.framebuffer);
    }

    pub fn borrows_from(&self, owner: &Owner) -> bool {
        self.lenders.iter().any(|(_, lender)| lender.owner == *owner)
    }

    /// Calls `work` while the images are back in their objects.
    pub fn while_returned<T>(
        &mut self,
        images: &mut Shared,
        work: impl FnOnce(&mut Shared) -> T,
    ) -> Result<T> {
        self.return_images(images);
        let result = work(images);
        self.take_images(images).map(|()| result)
    }
}

impl State {
    /// What a draw needs, once its target and textures have been prepared.
    #[inline]
    pub fn draw_resources(&mut self) -> (&mut kiln::Framebuffer, &[Option<kiln::Texture>]) {
        (&mut self.target.framebuffer, &self.slots)
    }
}

/// The factor that gives what `factor` would, if the alpha that a format lacks were stored.
fn without_stored_alpha(factor: BlendFactor, base: Base) -> BlendFactor {
    use BlendFactor::*;
    match (factor, base) {
        (DestinationAlpha, Base::Intensity) => DestinationColor,
        (OneMinusDestinationAlpha, Base::Intensity) => OneMinusDestinationColor,
        (DestinationAlpha, _) => One,
        (OneMinusDestinationAlpha | SourceAlphaSaturate, _) => Zero,
        _ => factor,
    }
}

/// The channels to write, where those that the format lacks follow the rest, since whole pixels are faster.
pub fn stored_writes(writes: [bool; 4], format: InternalFormat) -> [bool; 4] {
    let stored = format.base.stored();
    let any = (0..4).any(|c| stored[c] && writes[c]);
    std::array::from_fn(|c| if stored[c] { writes[c] } else { any })
}

impl Context {
    /// Puts all images back into their objects, with every pending draw in them.
    pub fn reclaim_images(&mut self) {
        let target = &mut self.images.target;
        if target.summary.take().is_some() {
            target.return_images(&mut self.shared.images);
            target.lenders.clear();
        }
        self.images.slots.clear();
        self.exchange_window();
        self.shared.images.exchange_siblings();
        self.stale = true;
    }

    /// Readies the draw framebuffer, if it is complete.
    pub fn lend_images(&mut self) -> Result<Summary> {
        self.follow_window()?;
        if let Some(summary) = self.images.target.summary {
            return Ok(summary);
        }
        self.exchange_window();
        self.shared.images.exchange_siblings();
        let extent = self.complete_extent(&self.images.framebuffers.draw)?;
        let (framebuffer, images) = (self.images.framebuffers.draw(), &mut self.shared.images);
        let colors = framebuffer.draw_colors();
        let [depth, stencil] = [DEPTH, STENCIL].map(|place| framebuffer.attachments[place].as_ref());
        let format = |attachment: Option<&Attachment>| Some(images.shape(attachment?)?.format);
        let summary =
            Summary { extent, colors: colors.map(format), depth: format(depth), stencil: stencil.is_some() };
        let points = (0..MAX_TARGETS)
            .map(kiln::Attachment::Color)
            .chain([kiln::Attachment::Depth, kiln::Attachment::Stencil]);
        let lenders = points.zip(colors.into_iter().chain([depth, stencil]));
        let target = &mut self.images.target;
        target.lenders.extend(lenders.filter_map(|(point, lender)| Some((point, lender?.clone()))));
        (target.summary, target.layer) = (Some(summary), 0);
        target.take_images(images).map(|()| summary)
    }

    /// How many layers the draw framebuffer has, if it is layered.
    pub fn draw_layers(&mut self) -> Result<Option<u32>> {
        Ok(self.lend_images()?.extent.layers)
    }

    /// Sends the next draws to one of the [`draw_layers`](Self::draw_layers). Others go to layer 0.
    pub fn select_draw_layer(&mut self, layer: u32) -> Result {
        let target = &mut self.images.target;
        if target.layer != layer {
            target.return_images(&mut self.shared.images);
            target.layer = layer;
            target.take_images(&mut self.shared.images)?;
        }
        Ok(())
    }

    /// A framebuffer for each of the [`draw_layers`](Self::draw_layers), until
    /// [`return_layers`](Self::return_layers).
    pub fn lend_layers(&mut self) -> Result<Vec<kiln::Framebuffer>> {
        let Some(count) = self.draw_layers()? else { return Ok(Vec::new()) };
        let (target, images) = (&mut self.images.target, &mut self.shared.images);
        target.return_images(images);
        (0..count)
            .map(|layer| {
                let mut framebuffer = kiln::Framebuffer::empty();
                take_layer(&target.lenders, layer, images, &mut framebuffer).map(|()| framebuffer)
            })
            .collect()
    }

    pub fn return_layers(&mut self, layers: Vec<kiln::Framebuffer>) -> Result {
        if layers.is_empty() {
            return Ok(());
        }
        let (target, images) = (&mut self.images.target, &mut self.shared.images);
        for (layer, mut framebuffer) in (0..).zip(layers) {
            target.layered_samples += framebuffer.samples_passed();
            return_layer(&target.lenders, layer, images, &mut framebuffer);
        }
        target.take_images(images)
    }

    /// The pixels of the lent framebuffer that the scissor test lets change.
    pub fn drawable_rect(&self) -> Rect {
        self.images
            .target
            .summary
            .map_or(Rect::default(), |summary| summary.extent.rect)
            .intersection(self.scissor_rect())
    }

    /// Completes pending draws, and lets other contexts see what was drawn to shared images.
    pub fn finish_images(&mut self) {
        self.reclaim_images();
    }

    /// The running total of samples that passed with `count_samples`, over all framebuffers.
    pub fn samples_passed(&mut self) -> u64 {
        self.images.target.framebuffer.samples_passed() + self.images.target.layered_samples
    }

    /// Before a draw with stale state: checks that the draw framebuffer is complete, readies it, and fits
    /// `state` and the parameters to it (missing buffers and channels, sRGB, the step of polygon offset).
    pub fn prepare_target(&mut self, state: &mut kiln::State) -> Result {
        self.images.slots.clear();
        self.shared.images.exchange_siblings();
        let summary = self.lend_images()?;
        if self.images.framebuffers.draw().draws_front_and_back() {
            state.targets[1] = state.targets[0];
        }
        for (target, format) in state.targets.iter_mut().zip(summary.colors) {
            let Some(format) = format else { continue };
            target.write = stored_writes(target.write, format);
            target.srgb = format.is_srgb() && self.enabled(gl::FRAMEBUFFER_SRGB);
            if let Some(blend) = target.blend.as_mut().filter(|_| !format.base.stored()[3]) {
                for factor in [&mut blend.color.source, &mut blend.color.destination] {
                    *factor = without_stored_alpha(*factor, format.base);
                }
                blend.alpha = blend.color;
            }
        }
        self.set_program_target_height(summary.extent.rect.height);
        state.depth = state.depth.filter(|_| summary.depth.is_some());
        state.stencil = state.stencil.filter(|_| summary.stencil);
        self.parameters.polygon_offset.step = summary.depth.map_or(0.0, InternalFormat::depth_step);
        Ok(())
    }

    /// Whether every colour buffer of the draw framebuffer is normalised, for `FIXED_ONLY` clamping.
    pub fn draws_to_fixed_point(&self) -> bool {
        if let Some(summary) = &self.images.target.summary {
            return summary.colors.iter().flatten().all(|format| format.is_normalized());
        }
        let framebuffer = self.images.framebuffers.draw();
        let shape = |buffer: &GLenum| self.shared.images.shape(framebuffer.color(*buffer)?);
        framebuffer.draw_buffers.iter().filter_map(shape).all(|shape| shape.format.is_normalized())
    }
}
