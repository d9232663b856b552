//! The queries of framebuffers and their attachments.

use kiln::{MAX_TARGETS, Swizzle};

use super::attach::places;
use crate::context::Context;
use crate::formats::external::Class;
use crate::formats::internal::InternalFormat;
use crate::objects::config::{ACCUMULATION_BITS, Buffering};
use crate::objects::framebuffer;
use crate::objects::framebuffer::{Attachment, DEPTH, FRONT, Owner, STENCIL};
use crate::objects::storage::Shape;
use crate::prelude::*;
use crate::tables::targets::Target;

/// In eighths of a pixel.
const SAMPLE_POSITIONS: [[u8; 2]; 4] = [[3, 1], [7, 3], [1, 5], [5, 7]];

/// The width of red, green, blue, alpha, depth or stencil, which every family of queries has in this order.
pub fn channel_bits(shape: Option<Shape>, channel: u32) -> u32 {
    use gl::*;
    const CHANNELS: [GLenum; 6] = [
        TEXTURE_RED_SIZE,
        TEXTURE_GREEN_SIZE,
        TEXTURE_BLUE_SIZE,
        TEXTURE_ALPHA_SIZE,
        TEXTURE_DEPTH_SIZE,
        TEXTURE_STENCIL_SIZE,
    ];
    shape.map_or(0, |shape| shape.format.buffer_bits(CHANNELS[channel as usize]))
}

/// The place of one of the default framebuffer's buffers, if any window has it.
fn window_place(buffer: GLenum, has_both: bool) -> Result<Option<usize>> {
    match buffer {
        gl::FRONT_LEFT if has_both => Ok(Some(FRONT)),
        gl::FRONT_LEFT | gl::BACK_LEFT | gl::BACK => Ok(Some(0)),
        gl::DEPTH => Ok(Some(DEPTH)),
        gl::STENCIL => Ok(Some(STENCIL)),
        gl::FRONT_RIGHT | gl::BACK_RIGHT => Ok(None),
        _ => Err(bad_enum("buffer of the default framebuffer", buffer)),
    }
}

impl Context {
    #[doc(alias = "glGet{,Named}FramebufferAttachmentParameteriv")]
    pub fn get_attachment_parameter(
        &mut self,
        subject: Subject,
        point: GLenum,
        pname: GLenum,
        reply: Reply,
    ) -> Result {
        let handle = &self.find_framebuffer(subject)?;
        let attachments = &self.images.framebuffers.objects[handle].attachments;
        let place = if handle.name() == 0 {
            ensure!(
                self.version.has(Feature::DefaultFramebufferQueries),
                INVALID_OPERATION,
                "the default framebuffer is bound"
            );
            ensure!(
                self.version.has(Feature::SidedBuffers)
                    || matches!(point, gl::BACK | gl::DEPTH | gl::STENCIL),
                INVALID_ENUM,
                "the default framebuffer has no such buffer"
            );
            window_place(point, attachments[FRONT].is_some())?
        } else {
            let (first, last) = places(point, self.version)?.into_inner();
            ensure!(attachments[first] == attachments[last], INVALID_OPERATION, "depth and stencil differ");
            let typed = first == last || pname != gl::FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE;
            ensure!(typed, INVALID_OPERATION, "depth and stencil have no type in common");
            Some(first)
        };
        reply.set(match (place.and_then(|place| attachments[place].as_ref()), pname) {
            (Some(attachment), _) => self.attachment_value(attachment, place == Some(STENCIL), pname)?,
            (None, gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE) => gl::NONE,
            (None, _) if !self.version.has(Feature::DefaultFramebufferQueries) => {
                return Err(bad_enum("parameter of an empty attachment", pname));
            }
            (None, gl::FRAMEBUFFER_ATTACHMENT_OBJECT_NAME) => 0,
            (None, _) => refuse!(INVALID_OPERATION, "nothing is attached there"),
        });
        Ok(())
    }

    fn attachment_value(&self, attachment: &Attachment, is_stencil: bool, pname: GLenum) -> Result<u32> {
        use gl::*;
        let (kind, name) = match &attachment.owner {
            Owner::Renderbuffer(handle) if handle.name() == 0 => (FRAMEBUFFER_DEFAULT, 0),
            Owner::Renderbuffer(handle) => (RENDERBUFFER, handle.name()),
            Owner::Texture(handle) => (TEXTURE, handle.name()),
        };
        let shape = self.shared.images.shape(attachment);
        let target = self.shared.images.texture_of(attachment).map(|texture| texture.target);
        let is_face = target == Some(Target::Cube) && !attachment.layered;
        Ok(match (pname, target) {
            (FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, _) => kind,
            (FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, _)
                if name != 0 || self.version.has(Feature::SidedBuffers) =>
            {
                name
            }
            (FRAMEBUFFER_ATTACHMENT_RED_SIZE..=FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE, _) => {
                channel_bits(shape, pname - FRAMEBUFFER_ATTACHMENT_RED_SIZE)
            }
            (FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE, _) if is_stencil && self.api == Api::Compatibility => {
                INDEX
            }
            (FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE, _) if is_stencil => UNSIGNED_INT,
            (FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE, _) => {
                shape.map_or(NONE, |shape| shape.format.component_type())
            }
            (FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING, _)
                if shape.is_some_and(|shape| shape.format.is_srgb()) =>
            {
                SRGB
            }
            (FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING, _) => LINEAR,
            (FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL, Some(_)) => attachment.level,
            (FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE, _) if is_face => {
                TEXTURE_CUBE_MAP_POSITIVE_X + attachment.layer
            }
            (FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER, Some(_)) if !is_face => attachment.layer,
            (
                FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE | FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER,
                Some(_),
            ) => 0,
            (FRAMEBUFFER_ATTACHMENT_LAYERED, Some(_)) if self.version.has(Feature::LayeredAttachments) => {
                attachment.layered.into()
            }
            _ => return Err(bad_enum("parameter", pname)),
        })
    }

    fn draw_samples(&self) -> u32 {
        self.complete_extent(&self.images.framebuffers.draw).map_or(0, |extent| extent.samples)
    }

    #[doc(alias = "glGetMultisamplefv")]
    pub fn get_multisample(&mut self, pname: GLenum, index: u32, reply: Reply) -> Result {
        if pname != gl::SAMPLE_POSITION {
            return Err(bad_enum("parameter", pname));
        }
        ensure!(index < self.draw_samples(), INVALID_VALUE, "the framebuffer has no sample {index}");
        reply.set(SAMPLE_POSITIONS[index as usize].map(|eighths| f32::from(eighths) / 8.0));
        Ok(())
    }

    pub fn framebuffer_value(&self, pname: GLenum) -> Option<Value> {
        use gl::*;
        let (framebuffers, draw) = (&self.images.framebuffers, self.images.framebuffers.draw());
        let shape = |attachment: Option<&Attachment>| self.shared.images.shape(attachment?);
        let color = || shape(draw.draw_buffers.iter().find_map(|buffer| draw.color(*buffer)));
        let formats = || draw.draw_buffers.map(|buffer| Some(shape(draw.color(buffer))?.format));
        let any_color = |test: fn(InternalFormat) -> bool| formats().into_iter().flatten().any(test).into();
        let window = self.images.window.as_ref().filter(|_| framebuffers.draw.name() == 0);
        Some(match pname {
            DRAW_FRAMEBUFFER_BINDING => framebuffers.draw.name().into(),
            READ_FRAMEBUFFER_BINDING => framebuffers.read.name().into(),
            DRAW_BUFFER => draw.draw_buffers[0].into(),
            DRAW_BUFFER0.. if pname - DRAW_BUFFER0 < MAX_TARGETS as u32 => {
                draw.draw_buffers[(pname - DRAW_BUFFER0) as usize].into()
            }
            READ_BUFFER => framebuffers.read().read_buffer.into(),
            RED_BITS..=ALPHA_BITS => channel_bits(color(), pname - RED_BITS).into(),
            DEPTH_BITS => {
                channel_bits(shape(draw.attachments[framebuffer::DEPTH].as_ref()), pname - RED_BITS).into()
            }
            STENCIL_BITS => {
                channel_bits(shape(draw.attachments[framebuffer::STENCIL].as_ref()), pname - RED_BITS).into()
            }
            ACCUM_RED_BITS..=ACCUM_ALPHA_BITS => {
                (u32::from(self.has_accumulation()) * ACCUMULATION_BITS).into()
            }
            SAMPLES => self.draw_samples().into(),
            SAMPLE_BUFFERS => (self.draw_samples() > 0).into(),
            DOUBLEBUFFER => {
                window.is_some_and(|window| window.draw.config.buffering != Buffering::Single).into()
            }
            RGBA_FLOAT_MODE_ARB => any_color(|format| format.component_type() == FLOAT),
            RGBA_INTEGER_MODE_EXT => any_color(|format| format.class() == Class::Integer),
            FRAMEBUFFER_SRGB_CAPABLE_EXT => any_color(InternalFormat::is_srgb),
            RGBA_SIGNED_COMPONENTS_EXT => {
                let signed = formats()[0].filter(|format| format.is_signed());
                let sources = signed.map_or([Swizzle::Zero; 4], |format| format.base.lookup_swizzle());
                sources.map(|source| Swizzle::IDENTITY.contains(&source)).into()
            }
            IMPLEMENTATION_COLOR_READ_FORMAT => self.preferred_read_format()[0].into(),
            IMPLEMENTATION_COLOR_READ_TYPE => self.preferred_read_format()[1].into(),
            _ => return None,
        })
    }
}
