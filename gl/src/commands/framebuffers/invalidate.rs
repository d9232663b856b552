//! `glInvalidateFramebuffer`. Keeping the pixels costs nothing, so these commands only check.

use super::attach::places;
use crate::context::Context;
use crate::prelude::*;

impl Context {
    #[doc(alias = "glInvalidate{Framebuffer,NamedFramebufferData}")]
    #[doc(alias = "glDiscardFramebufferEXT")]
    pub fn invalidate_framebuffer(&mut self, subject: Subject, count: usize, buffers: In<u32>) -> Result {
        use gl::*;
        let is_window = self.find_framebuffer(subject)?.name() == 0;
        buffers.slice(count).iter().try_for_each(|&buffer| match buffer {
            _ if !is_window => places(buffer, self.version).map(drop),
            COLOR | DEPTH | STENCIL => Ok(()),
            FRONT_LEFT | FRONT_RIGHT | BACK_LEFT | BACK_RIGHT if self.version.has(Feature::SidedBuffers) => {
                Ok(())
            }
            ACCUM | AUX0..=AUX3 if self.api == Api::Compatibility => Ok(()),
            _ => Err(bad_enum("buffer of the default framebuffer", buffer)),
        })
    }

    #[doc(alias = "glInvalidate{SubFramebuffer,NamedFramebufferSubData}")]
    pub fn invalidate_sub_framebuffer(
        &mut self,
        subject: Subject,
        count: usize,
        buffers: In<u32>,
        _x: i32,
        _y: i32,
        _width: u32,
        _height: u32,
    ) -> Result {
        self.invalidate_framebuffer(subject, count, buffers)
    }
}
