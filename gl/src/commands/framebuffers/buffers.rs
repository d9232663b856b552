//! Which buffers of a framebuffer are drawn to and read.

use kiln::{MAX_TARGETS, Rect};

use crate::context::Context;
use crate::error::EnumName;
use crate::formats::external::Class;
use crate::objects::framebuffer::{DEPTH, Framebuffer, STENCIL};
use crate::objects::storage::{Plane, Shape, Snapshot};
use crate::objects::table::Handle;
use crate::prelude::*;

/// In ES, each output can go only to the attachment of its own number.
fn check_es_draw_buffers(buffers: &[GLenum], is_window: bool) -> Result {
    for (&buffer, own) in buffers.iter().zip(gl::COLOR_ATTACHMENT0..) {
        if !matches!(buffer, gl::NONE | gl::BACK | gl::COLOR_ATTACHMENT0..=gl::COLOR_ATTACHMENT31) {
            return Err(bad_enum("buffer", buffer));
        }
        let fits = buffer == gl::NONE || buffer == if is_window { gl::BACK } else { own };
        ensure!(fits, INVALID_OPERATION, "{} is not in its own place", EnumName(buffer));
    }
    ensure!(
        !is_window || buffers.len() == 1,
        INVALID_OPERATION,
        "the default framebuffer has one draw buffer"
    );
    Ok(())
}

impl Context {
    /// Refuses a colour buffer that the framebuffer cannot have.
    fn check_color_buffer(&self, framebuffer: &Handle<Framebuffer>, buffer: GLenum) -> Result {
        let is_window = framebuffer.name() == 0;
        let exists = match buffer {
            gl::NONE => true,
            ..gl::COLOR_ATTACHMENT0 if !self.version.has(Feature::SidedBuffers) && buffer != gl::BACK => {
                return Err(bad_enum("buffer", buffer));
            }
            gl::FRONT | gl::FRONT_LEFT | gl::BACK | gl::BACK_LEFT | gl::LEFT | gl::FRONT_AND_BACK => {
                is_window
            }
            gl::RIGHT | gl::FRONT_RIGHT | gl::BACK_RIGHT | gl::AUX0..=gl::AUX3 => false,
            gl::COLOR_ATTACHMENT0..=gl::COLOR_ATTACHMENT31 => {
                !is_window && buffer - gl::COLOR_ATTACHMENT0 < MAX_TARGETS as u32
            }
            _ => return Err(bad_enum("buffer", buffer)),
        };
        ensure!(exists, INVALID_OPERATION, "the framebuffer cannot have the buffer {}", EnumName(buffer));
        Ok(())
    }

    /// Chooses the draw buffers, if the draw framebuffer can have them.
    pub fn choose_draw_buffers(&mut self, buffers: &[GLenum]) -> Result {
        let framebuffers = &self.images.framebuffers;
        buffers.iter().try_for_each(|buffer| self.check_color_buffer(&framebuffers.draw, *buffer))?;
        let buffers = std::array::from_fn(|index| buffers.get(index).copied().unwrap_or(gl::NONE));
        if framebuffers.draw().draw_buffers != buffers {
            self.reclaim_images();
            let handle = self.images.framebuffers.draw.clone();
            self.change_framebuffer(&handle, |framebuffer| framebuffer.draw_buffers = buffers);
        }
        self.keep_named_front_buffers()
    }

    #[doc(alias = "glDrawBuffer")]
    pub fn draw_buffer(&mut self, buffer: GLenum) -> Result {
        self.choose_draw_buffers(&[buffer])
    }

    #[doc(alias = "glDrawBuffers{,NV}")]
    pub fn draw_buffers(&mut self, buffers: &[u32]) -> Result {
        ensure!(buffers.len() <= MAX_TARGETS, INVALID_VALUE, "there are only {MAX_TARGETS} draw buffers");
        if !self.version.has(Feature::ReorderedDrawBuffers) {
            check_es_draw_buffers(buffers, self.images.framebuffers.draw.name() == 0)?;
        }
        for (index, &buffer) in buffers.iter().enumerate() {
            let several = matches!(buffer, gl::FRONT | gl::LEFT | gl::RIGHT | gl::FRONT_AND_BACK);
            if several {
                return Err(bad_enum("single buffer", buffer));
            }
            ensure!(
                buffer != gl::BACK || buffers.len() == 1,
                INVALID_OPERATION,
                "BACK must be the only buffer"
            );
            let repeated = buffer != gl::NONE && buffers[..index].contains(&buffer);
            ensure!(!repeated, INVALID_OPERATION, "{} is named twice", EnumName(buffer));
        }
        self.choose_draw_buffers(buffers)
    }

    #[doc(alias = "glReadBuffer{,NV}")]
    pub fn read_buffer(&mut self, buffer: GLenum) -> Result {
        self.check_color_buffer(&self.images.framebuffers.read, buffer)?;
        let handle = self.images.framebuffers.read.clone();
        self.change_framebuffer(&handle, |framebuffer| framebuffer.read_buffer = buffer);
        self.keep_named_front_buffers()
    }

    #[doc(alias = "glNamedFramebufferDrawBuffer")]
    pub fn named_draw_buffer(&mut self, name: u32, buffer: GLenum) -> Result {
        self.with_draw_framebuffer(name, |gl| gl.draw_buffer(buffer))
    }

    #[doc(alias = "glNamedFramebufferDrawBuffers")]
    pub fn named_draw_buffers(&mut self, name: u32, count: usize, buffers: In<u32>) -> Result {
        ensure!(count <= MAX_TARGETS, INVALID_VALUE, "there are only {MAX_TARGETS} draw buffers");
        self.with_draw_framebuffer(name, |gl| gl.draw_buffers(buffers.slice(count)))
    }

    #[doc(alias = "glNamedFramebufferReadBuffer")]
    pub fn named_read_buffer(&mut self, name: u32, buffer: GLenum) -> Result {
        self.with_framebuffers(
            self.find_read_framebuffer(name)?,
            self.images.framebuffers.draw.clone(),
            |gl| gl.read_buffer(buffer),
        )
    }

    pub fn read_color_shape(&self) -> Option<Shape> {
        let framebuffer = self.images.framebuffers.read();
        self.shared.images.shape(framebuffer.color(framebuffer.read_buffer)?)
    }

    /// The buffers of the read framebuffer that hold pixels of `class`, of which `rect` will be read.
    pub fn read_snapshot(&mut self, class: Class, rect: Rect) -> Result<Snapshot> {
        let handle = &self.images.framebuffers.read;
        let multisampled = self.complete_extent(handle)?.samples > 0;
        ensure!(
            !multisampled || handle.name() == 0,
            INVALID_OPERATION,
            "the read framebuffer is multisampled"
        );
        self.reclaim_images();
        let (framebuffer, images) = (self.images.framebuffers.read(), &self.shared.images);
        let mut snapshot = match class {
            Class::Depth | Class::DepthStencil => {
                images.snapshot(framebuffer.attachments[DEPTH].as_ref(), "depth")?
            }
            Class::Stencil => images.snapshot(framebuffer.attachments[STENCIL].as_ref(), "stencil")?,
            _ => images.snapshot(framebuffer.color(framebuffer.read_buffer), "colour")?,
        };
        snapshot.planes[Plane::Stencil as usize] = match class.has_stencil() {
            true => Some(
                images
                    .snapshot(framebuffer.attachments[STENCIL].as_ref(), "stencil")?
                    .image(Plane::Stencil)
                    .clone(),
            ),
            false => None,
        };
        if multisampled { snapshot.resolved(rect) } else { Ok(snapshot) }
    }
}
