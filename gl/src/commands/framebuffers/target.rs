//! Readies the draw framebuffer for draws.
//!
//! Its images are [held](crate::objects::held) from the first draw on. Whatever else needs an image, or changes which are
//! attached, calls `reclaim_images` first.

use kiln::{BlendFactor, MAX_TARGETS, Rect};

use crate::context::Context;
use crate::context::framebuffers::Summary;
use crate::context::share::Shared;
use crate::formats::internal::{Base, Encoding, InternalFormat};
use crate::objects::framebuffer::{Attachment, DEPTH, Owner, STENCIL};
use crate::objects::held::HeldImages;
use crate::objects::query::Total;
use crate::prelude::*;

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
    pub fn held_images(&mut self) -> (&mut HeldImages, &mut crate::objects::images::Shared) {
        let Shared { held_images, images, .. } = &mut *self.shared;
        (&mut held_images[&self.images.target.held], images)
    }

    /// Takes the images of the ready draw framebuffer out of their objects, unless they are out. No other context
    /// can put them back before the command ends.
    #[inline]
    pub fn hold_images(&mut self) -> Result {
        if self.held_images().0.is_holding {
            return Ok(());
        }
        let Some(summary) = self.images.target.summary else { return Ok(()) };
        let wanted = std::mem::take(&mut self.held_images().0.attachments);
        self.shared
            .release_images_of(|owner| wanted.iter().any(|(_, attachment)| attachment.owner == *owner));
        let (held, images) = self.held_images();
        held.attachments = wanted;
        held.take(images)?;
        held.add_stand_in(summary.extent, &mut held.framebuffer.borrow_mut())
    }

    /// The images of the ready draw framebuffer.
    pub fn target_images(&mut self) -> Result<&mut kiln::Framebuffer> {
        self.hold_images()?;
        Ok(self.held_images().0.framebuffer.get_mut())
    }

    /// Puts all images back into their objects, other contexts' too, and starts their pending draws.
    pub fn reclaim_images(&mut self) {
        self.images.target.summary = None;
        let (held, images) = self.held_images();
        held.release(images);
        held.attachments.clear();
        self.shared.release_images_of(Owner::has_name);
        self.images.slots.clear();
        self.exchange_window();
        self.shared.images.exchange_siblings();
        self.stale = true;
    }

    /// Readies the draw framebuffer, if it is complete.
    pub fn ready_target(&mut self) -> Result<Summary> {
        self.follow_window()?;
        if let Some(summary) = self.images.target.summary {
            return Ok(summary);
        }
        self.exchange_window();
        self.shared.images.exchange_siblings();
        let extent = self.complete_extent(&self.images.framebuffers.draw)?;
        let (framebuffer, images) = (self.images.framebuffers.draw(), &self.shared.images);
        let colors = framebuffer.draw_colors();
        let [depth, stencil] = [DEPTH, STENCIL].map(|place| framebuffer.attachments[place].as_ref());
        let format = |attachment: Option<&Attachment>| Some(images.shape(attachment?)?.format);
        let summary =
            Summary { extent, colors: colors.map(format), depth: format(depth), stencil: stencil.is_some() };
        let points = (0..MAX_TARGETS)
            .map(kiln::Attachment::Color)
            .chain([kiln::Attachment::Depth, kiln::Attachment::Stencil]);
        let attachments = points.zip(colors.into_iter().chain([depth, stencil]));
        let attachments =
            attachments.filter_map(|(point, attachment)| Some((point, attachment?.clone()))).collect();
        let (held, _) = self.held_images();
        (held.attachments, held.layer) = (attachments, 0);
        self.images.target.summary = Some(summary);
        Ok(summary)
    }

    /// How many layers the draw framebuffer has, if it is layered.
    pub fn draw_layers(&mut self) -> Result<Option<u32>> {
        Ok(self.ready_target()?.extent.layers)
    }

    /// Sends the next draws to one of the [`draw_layers`](Self::draw_layers). Others go to layer 0.
    pub fn select_draw_layer(&mut self, layer: u32) {
        let (held, images) = self.held_images();
        if held.layer != layer {
            held.release(images);
            held.layer = layer;
        }
    }

    /// A framebuffer for each of the [`draw_layers`](Self::draw_layers), until
    /// [`return_layers`](Self::return_layers).
    pub fn take_layers(&mut self) -> Result<Vec<kiln::Framebuffer>> {
        let extent = self.ready_target()?.extent;
        let Some(count) = extent.layers else { return Ok(Vec::new()) };
        let (held, images) = self.held_images();
        held.release(images);
        (0..count)
            .map(|layer| {
                let mut framebuffer = kiln::Framebuffer::empty();
                held.take_layer(layer, images, &mut framebuffer)?;
                held.add_stand_in(extent, &mut framebuffer).map(|()| framebuffer)
            })
            .collect()
    }

    pub fn return_layers(&mut self, layers: Vec<kiln::Framebuffer>) {
        for (layer, mut framebuffer) in (0..).zip(layers) {
            if self.queries.counts_samples() {
                self.images.target.layered_samples += framebuffer.samples_passed();
            }
            let (held, images) = self.held_images();
            held.return_layer(layer, images, &mut framebuffer);
        }
    }

    /// The pixels of the ready framebuffer that the scissor test lets change.
    pub fn drawable_rect(&self) -> Rect {
        self.images
            .target
            .summary
            .map_or(Rect::default(), |summary| summary.extent.rect)
            .intersection(self.scissor_rect())
    }

    /// The running total of samples that passed with `count_samples`, over all framebuffers.
    pub fn samples_passed(&mut self) -> Total {
        let held = self.held_images().0.framebuffer.get_mut().query_samples_passed();
        Total::Samples(held, self.images.target.layered_samples)
    }

    /// Before a draw with stale state: checks that the draw framebuffer is complete, readies it, and fits
    /// `state` and the parameters to it (missing buffers and channels, sRGB, the step of polygon offset).
    pub fn prepare_target(&mut self, state: &mut kiln::State) -> Result {
        self.images.slots.clear();
        self.shared.images.exchange_siblings();
        let summary = self.ready_target()?;
        if self.images.framebuffers.draw().draws_front_and_back() {
            state.targets[1] = state.targets[0];
        }
        for (target, format) in state.targets.iter_mut().zip(summary.colors) {
            let Some(format) = format else { continue };
            target.write = stored_writes(target.write, format);
            target.srgb = format.is_srgb() && self.enabled(gl::FRAMEBUFFER_SRGB);
            target.unsigned = format.encoding == Encoding::R11G11B10;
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
