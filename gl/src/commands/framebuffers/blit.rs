//! `glBlitFramebuffer`.

use kiln::{Blit, Filter, Image};

use crate::context::Context;
use crate::formats::external::Class;
use crate::formats::internal::InternalFormat;
use crate::objects::framebuffer::{Attachment, DEPTH, STENCIL};
use crate::objects::storage::Plane;
use crate::prelude::*;

/// The part of a blit that goes to one image.
struct Copy {
    source: Image,
    target: Attachment,
    plane: Plane,
    blit: Blit,
}

/// Formats between which colours can be copied give the same answer.
fn number_kind(format: InternalFormat) -> Option<GLenum> {
    (format.class() == Class::Integer).then(|| format.component_type())
}

impl Context {
    #[doc(alias = "glBlitNamedFramebuffer")]
    pub fn blit_named_framebuffer(
        &mut self,
        read: u32,
        draw: u32,
        x0: i32,
        y0: i32,
        x1: i32,
        y1: i32,
        to_x0: i32,
        to_y0: i32,
        to_x1: i32,
        to_y1: i32,
        mask: u32,
        filter: GLenum,
    ) -> Result {
        let (read, draw) = (self.find_read_framebuffer(read)?, self.find_framebuffer(Subject::Named(draw))?);
        self.with_framebuffers(read, draw, |gl| {
            gl.blit_framebuffer(x0, y0, x1, y1, to_x0, to_y0, to_x1, to_y1, mask, filter)
        })
    }

    #[doc(alias = "glBlitFramebuffer")]
    pub fn blit_framebuffer(
        &mut self,
        x0: i32,
        y0: i32,
        x1: i32,
        y1: i32,
        to_x0: i32,
        to_y0: i32,
        to_x1: i32,
        to_y1: i32,
        mask: u32,
        filter: GLenum,
    ) -> Result {
        self.follow_window()?;
        let framebuffers = &self.images.framebuffers;
        let (read, draw) =
            (self.complete_extent(&framebuffers.read)?, self.complete_extent(&framebuffers.draw)?);
        let mut blit = Blit::new(read.rect, draw.rect);
        (blit.from, blit.to) = ([[x0, y0], [x1, y1]], [[to_x0, to_y0], [to_x1, to_y1]]);
        blit.scissor = self.scissor_rect().intersection(draw.rect);
        blit.filter = match filter {
            gl::NEAREST => Filter::Nearest,
            gl::LINEAR => Filter::Linear,
            _ => return Err(bad_enum("filter", filter)),
        };
        let others = mask & !gl::COLOR_BUFFER_BIT;
        let known = others & !(gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT) == 0;
        ensure!(known, INVALID_VALUE, "{mask:#x} has bits that name no buffer");
        ensure!(others == 0 || filter == gl::NEAREST, INVALID_OPERATION, "only colours can be filtered");
        let size = |[start, end]: [[i32; 2]; 2]| [0, 1].map(|axis| start[axis].abs_diff(end[axis]));
        let fits_samples = read.samples + draw.samples == 0 || size(blit.from) == size(blit.to);
        ensure!(fits_samples, INVALID_OPERATION, "multisampled buffers cannot be scaled");
        let only_resolves = draw.samples == 0 && (read.samples == 0 || blit.from == blit.to);
        ensure!(
            self.version.has(Feature::ConvertingBlits) || only_resolves,
            INVALID_OPERATION,
            "OpenGL ES only resolves samples in place"
        );

        self.reclaim_images();
        let mut copies = if mask & gl::COLOR_BUFFER_BIT != 0 { self.color_copies(blit)? } else { Vec::new() };
        for (bit, place) in [(gl::DEPTH_BUFFER_BIT, DEPTH), (gl::STENCIL_BUFFER_BIT, STENCIL)] {
            if mask & bit != 0 {
                copies.extend(self.depth_or_stencil_copy(place, blit)?);
            }
        }
        if self.queries.condition_failed() {
            return Ok(());
        }
        for copy in copies {
            if let Some(Some(image)) = self.shared.images.place(&copy.target, copy.plane) {
                image.blit(&copy.source, &copy.blit)?;
            }
        }
        Ok(())
    }

    fn color_copies(&self, mut blit: Blit) -> Result<Vec<Copy>> {
        let (read, draw, images) =
            (self.images.framebuffers.read(), self.images.framebuffers.draw(), &self.shared.images);
        let Some(attachment) = read.color(read.read_buffer) else { return Ok(Vec::new()) };
        let (source, converts_srgb) =
            (images.snapshot(Some(attachment), "colour")?, self.enabled(gl::FRAMEBUFFER_SRGB));
        let targets = draw.draw_colors().into_iter().flatten();
        let copy = |(target, format): (&Attachment, InternalFormat)| {
            let kind = number_kind(format);
            ensure!(
                kind == number_kind(source.format),
                INVALID_OPERATION,
                "the buffers hold different kinds of number"
            );
            ensure!(
                kind.is_none() || blit.filter == Filter::Nearest,
                INVALID_OPERATION,
                "integers cannot be filtered"
            );
            if !self.version.has(Feature::ConvertingBlits) {
                let numbers = |format: InternalFormat| {
                    (format.base, format.encoding, format.is_widened().then_some(format.name))
                };
                ensure!(
                    source.image(Plane::Main).samples() == 1 || numbers(format) == numbers(source.format),
                    INVALID_OPERATION,
                    "OpenGL ES resolves only to the same format"
                );
                ensure!(target != attachment, INVALID_OPERATION, "the buffer is both read and drawn to");
            }
            blit.swizzle = source.swizzle_for(format);
            (blit.from_srgb, blit.to_srgb) =
                (converts_srgb && source.format.is_srgb(), converts_srgb && format.is_srgb());
            Ok(Copy {
                source: source.image(Plane::Main).clone(),
                target: target.clone(),
                plane: Plane::Main,
                blit,
            })
        };
        targets.filter_map(|target| Some((target, images.shape(target)?.format))).map(copy).collect()
    }

    /// `None` unless both framebuffers have the buffer.
    fn depth_or_stencil_copy(&self, place: usize, mut blit: Blit) -> Result<Option<Copy>> {
        let (framebuffers, images) = (&self.images.framebuffers, &self.shared.images);
        let (Some(source), Some(target)) =
            (&framebuffers.read().attachments[place], &framebuffers.draw().attachments[place])
        else {
            return Ok(None);
        };
        ensure!(
            self.version.has(Feature::ConvertingBlits) || source != target,
            INVALID_OPERATION,
            "the buffer is both read and drawn to"
        );
        let source = images.snapshot(Some(source), "depth or stencil")?;
        let alike = images.shape(target).is_some_and(|shape| shape.format.encoding == source.format.encoding);
        let differ_in_depth =
            source.format.has_depth() && images.shape(target).is_some_and(|shape| shape.format.has_depth());
        // A program that asks for some depth gets the deepest, and cannot know which format would match.
        let has_window = framebuffers.read.name() == 0 || framebuffers.draw.name() == 0;
        let is_deepest = has_window
            && self.images.window.as_ref().is_some_and(|window| window.draw.config.depth_bits == 32);
        ensure!(
            alike || is_deepest || place == STENCIL && !differ_in_depth,
            INVALID_OPERATION,
            "the depth buffers differ in format"
        );
        blit.first_sample = true;
        let plane = if place == STENCIL { Plane::Stencil } else { Plane::Main };
        Ok(Some(Copy { source: source.image(plane).clone(), target: target.clone(), plane, blit }))
    }
}
