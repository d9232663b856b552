//! `glCheckFramebufferStatus`.

use crate::context::Context;
use crate::objects::completeness::{Extent, Flaw, check};
use crate::objects::framebuffer::Framebuffer;
use crate::objects::table::Handle;
use crate::prelude::*;

impl Context {
    fn completeness(&self, handle: &Handle<Framebuffer>) -> Result<Extent, Flaw> {
        let checked = check(&self.images.framebuffers.objects[handle], &self.shared.images, self.version);
        match checked {
            // A window may be empty.
            Err(_) if handle.name() == 0 && self.images.window.is_some() => Ok(Extent::default()),
            Err(_) if handle.name() == 0 => Err((gl::FRAMEBUFFER_UNDEFINED, "the context has no surface")),
            checked => checked,
        }
    }

    /// Refuses a framebuffer that is not complete.
    pub(super) fn complete_extent(&self, handle: &Handle<Framebuffer>) -> Result<Extent> {
        self.completeness(handle).map_err(|(_, reason)| {
            Error::new(
                gl::INVALID_FRAMEBUFFER_OPERATION,
                format_args!("the framebuffer is incomplete: {reason}"),
            )
        })
    }

    #[doc(alias = "glCheckFramebufferStatus")]
    pub fn check_framebuffer_status(&mut self, target: GLenum) -> Result<GLenum> {
        let completeness = self.completeness(self.images.framebuffers.bound(target)?);
        Ok(completeness.map_or_else(|(status, _)| status, |_| gl::FRAMEBUFFER_COMPLETE))
    }

    #[doc(alias = "glCheckNamedFramebufferStatus")]
    pub fn check_named_framebuffer_status(&mut self, name: u32, target: GLenum) -> Result<GLenum> {
        self.images.framebuffers.bound(target)?;
        let completeness = self.completeness(&self.find_framebuffer(Subject::Named(name))?);
        Ok(completeness.map_or_else(|(status, _)| status, |_| gl::FRAMEBUFFER_COMPLETE))
    }
}
