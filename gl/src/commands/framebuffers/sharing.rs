//! Framebuffer objects that `glBindFramebufferEXT` made, which `EXT_framebuffer_object` shares between contexts.
//!
//! Each context works on a copy. It publishes that after a change, and renews it when it binds the name.

use crate::context::Context;
use crate::objects::framebuffer::Framebuffer;
use crate::objects::table::Handle;
use crate::prelude::*;

impl Context {
    /// Before `name` is bound or asked about: brings this context's copy up to date.
    pub(super) fn adopt_shared_framebuffer(&mut self, name: u32) {
        let own = self.images.framebuffers.objects.get(name);
        if own.is_some_and(|own| !own.is_shared) {
            return;
        }
        match self.shared.images.framebuffers.get(name) {
            Some(published) if own != Some(published) => {
                let published = published.clone();
                self.reclaim_images();
                let objects = &mut self.images.framebuffers.objects;
                let handle = objects.find_or_create(name, || published.clone());
                objects[&handle] = published;
            }
            None if own.is_some() => drop(self.images.framebuffers.objects.delete(name)),
            _ => {}
        }
    }

    /// Changes a framebuffer, for all contexts that share it.
    pub(super) fn change_framebuffer(
        &mut self,
        handle: &Handle<Framebuffer>,
        change: impl FnOnce(&mut Framebuffer),
    ) {
        let objects = &mut self.images.framebuffers.objects;
        change(&mut objects[handle]);
        if objects[handle].is_shared
            && objects.find(handle.name()) == Some(handle)
            && let Some(published) = self.shared.images.framebuffers.get_mut(handle.name())
        {
            published.clone_from(&objects[handle]);
        }
    }

    #[doc(alias = "glBindFramebufferEXT")]
    pub fn bind_shared_framebuffer(&mut self, target: GLenum, name: u32) -> Result {
        self.images.framebuffers.bound(target)?;
        let own = self.images.framebuffers.objects.get(name);
        if name != 0 && self.api == Api::Compatibility && own.is_none_or(|own| own.is_shared) {
            let create = || Framebuffer { is_shared: true, ..Framebuffer::new(gl::COLOR_ATTACHMENT0) };
            self.shared.images.framebuffers.find_or_create(name, create);
        }
        self.bind_framebuffer(target, name)
    }
}
