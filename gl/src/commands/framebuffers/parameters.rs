//! `glFramebufferParameteri`: the size of a framebuffer that has no attachments.

use crate::context::Context;
use crate::prelude::*;
use crate::tables::limits::{MAX_LAYERS, SAMPLES};

impl Context {
    fn has_framebuffer_parameter(&self, pname: GLenum) -> bool {
        (gl::FRAMEBUFFER_DEFAULT_WIDTH..=gl::FRAMEBUFFER_DEFAULT_FIXED_SAMPLE_LOCATIONS).contains(&pname)
            && self.version.has(Feature::NoAttachments)
            && (pname != gl::FRAMEBUFFER_DEFAULT_LAYERS || self.version.has(Feature::LayeredAttachments))
    }

    #[doc(alias = "gl{,Named}FramebufferParameteri")]
    pub fn framebuffer_parameter(&mut self, subject: Subject, pname: GLenum, value: i32) -> Result {
        let handle = self.find_framebuffer(subject)?;
        if !self.has_framebuffer_parameter(pname) {
            return Err(bad_enum("parameter", pname));
        }
        ensure!(handle.name() != 0, INVALID_OPERATION, "the default framebuffer has no parameters");
        let index = (pname - gl::FRAMEBUFFER_DEFAULT_WIDTH) as usize;
        let limit = [kiln::MAX_SIZE, kiln::MAX_SIZE, MAX_LAYERS, SAMPLES].get(index).copied();
        let value = if limit.is_some() { value as u32 } else { (value != 0).into() };
        ensure!(limit.is_none_or(|limit| value <= limit), INVALID_VALUE, "{} is out of range", value as i32);
        self.reclaim_images();
        self.change_framebuffer(&handle, |framebuffer| framebuffer.defaults[index] = value);
        Ok(())
    }

    #[doc(alias = "glGet{,Named}FramebufferParameteriv")]
    pub fn get_framebuffer_parameter(&mut self, subject: Subject, pname: GLenum, reply: Reply) -> Result {
        use gl::*;
        let handle = self.find_framebuffer(subject)?;
        if self.has_framebuffer_parameter(pname) {
            ensure!(handle.name() != 0, INVALID_OPERATION, "the default framebuffer has no parameters");
            reply.set(
                self.images.framebuffers.objects[&handle].defaults
                    [(pname - FRAMEBUFFER_DEFAULT_WIDTH) as usize],
            );
            return Ok(());
        }
        let is_state = matches!(
            pname,
            DOUBLEBUFFER
                | STEREO
                | SAMPLES
                | SAMPLE_BUFFERS
                | IMPLEMENTATION_COLOR_READ_FORMAT
                | IMPLEMENTATION_COLOR_READ_TYPE
        );
        if !is_state || !self.version.has(Feature::DirectStateAccess) {
            return Err(bad_enum("parameter", pname));
        }
        let read = if handle.name() == 0 { &self.images.framebuffers.default_read } else { &handle }.clone();
        reply.set(self.with_framebuffers(read, handle, |gl| gl.images_value(pname)).unwrap_or_default());
        Ok(())
    }
}
