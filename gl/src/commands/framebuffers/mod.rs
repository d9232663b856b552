//! Framebuffer objects and their bindings. The default framebuffers are objects too, with unnamed renderbuffers.

pub mod accumulation;
pub mod attach;
pub mod blit;
pub mod buffers;
pub mod clear;
pub mod invalidate;
pub mod parameters;
pub mod queries;
pub mod renderbuffers;
pub mod sharing;
pub mod status;
pub mod target;
pub mod window;

use crate::context::Context;
use crate::context::framebuffers::Framebuffers;
use crate::objects::framebuffer::{Framebuffer, Owner};
use crate::objects::table::Handle;
use crate::prelude::*;

impl Context {
    /// The name 0 stands for the default framebuffer that is drawn to.
    fn find_framebuffer(&self, subject: Subject) -> Result<Handle<Framebuffer>> {
        let framebuffers = &self.images.framebuffers;
        match subject {
            Subject::Bound(target) => framebuffers.bound(target).cloned(),
            Subject::Named(0) => Ok(framebuffers.default_draw.clone()),
            Subject::Named(name) => match framebuffers.objects.find(name) {
                Some(handle) => Ok(handle.clone()),
                None => refuse!(INVALID_OPERATION, "{name} is not a framebuffer"),
            },
        }
    }

    fn find_read_framebuffer(&self, name: u32) -> Result<Handle<Framebuffer>> {
        if name == 0 {
            Ok(self.images.framebuffers.default_read.clone())
        } else {
            self.find_framebuffer(Subject::Named(name))
        }
    }

    /// Runs `command` as if these framebuffers were bound.
    fn with_framebuffers<T>(
        &mut self,
        read: Handle<Framebuffer>,
        draw: Handle<Framebuffer>,
        command: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let (read, draw) =
            (std::mem::replace(&mut self.images.framebuffers.read, read), self.set_draw_framebuffer(draw));
        let outcome = command(self);
        self.images.framebuffers.read = read;
        self.set_draw_framebuffer(draw);
        outcome
    }

    fn with_draw_framebuffer(&mut self, name: u32, command: impl FnOnce(&mut Self) -> Result) -> Result {
        self.with_framebuffers(
            self.images.framebuffers.read.clone(),
            self.find_framebuffer(Subject::Named(name))?,
            command,
        )
    }

    /// Returns the one before.
    fn set_draw_framebuffer(&mut self, handle: Handle<Framebuffer>) -> Handle<Framebuffer> {
        let before = std::mem::replace(&mut self.images.framebuffers.draw, handle);
        if before != self.images.framebuffers.draw {
            self.reclaim_images();
        }
        before
    }

    #[doc(alias = "glCreateFramebuffers")]
    pub fn create_framebuffers(&mut self, names: &mut [u32]) {
        self.gen_framebuffers(names);
        for name in names {
            self.images
                .framebuffers
                .objects
                .find_or_create(*name, || Framebuffer::new(gl::COLOR_ATTACHMENT0));
        }
    }

    #[doc(alias = "glGenFramebuffers")]
    pub fn gen_framebuffers(&mut self, names: &mut [u32]) {
        // A name is unique in the share group, since its object may turn out to be shared.
        for name in names.chunks_mut(1) {
            self.shared.images.framebuffers.generate(name);
            while !self.images.framebuffers.objects.reserve(name[0]) {
                self.shared.images.framebuffers.generate(name);
            }
        }
    }

    #[doc(alias = "glIsFramebuffer")]
    pub fn is_framebuffer(&mut self, name: u32) -> bool {
        self.adopt_shared_framebuffer(name);
        self.images.framebuffers.objects.find(name).is_some()
    }

    #[doc(alias = "glBindFramebuffer")]
    pub fn bind_framebuffer(&mut self, target: GLenum, name: u32) -> Result {
        self.images.framebuffers.bound(target)?;
        self.adopt_shared_framebuffer(name);
        let framebuffers = &mut self.images.framebuffers;
        let known = name == 0
            || self.version.has(Feature::UngeneratedNames)
            || framebuffers.objects.is_reserved(name);
        ensure!(known, INVALID_OPERATION, "{name} did not come from glGenFramebuffers");
        let handle = match name {
            0 => framebuffers.default_draw.clone(),
            _ => framebuffers.objects.find_or_create(name, || Framebuffer::new(gl::COLOR_ATTACHMENT0)),
        };
        if target != gl::DRAW_FRAMEBUFFER {
            framebuffers.read = if name == 0 { &framebuffers.default_read } else { &handle }.clone();
        }
        if target != gl::READ_FRAMEBUFFER {
            self.set_draw_framebuffer(handle);
        }
        Ok(())
    }

    #[doc(alias = "glDeleteFramebuffers")]
    pub fn delete_framebuffers(&mut self, names: &[u32]) {
        self.reclaim_images();
        let Framebuffers { objects, default_draw, default_read, draw, read } = &mut self.images.framebuffers;
        let published = &mut self.shared.images.framebuffers;
        for &name in names {
            // Another context's name, or its shared object beside this one's own of that name, stays.
            let is_ours = match published.find(name) {
                Some(_) => objects.get(name).is_none_or(|own| own.is_shared),
                None => objects.is_reserved(name),
            };
            if is_ours {
                published.delete(name);
            }
            let Some(deleted) = objects.delete(name) else { continue };
            for (binding, default) in [(&mut *draw, &*default_draw), (&mut *read, &*default_read)] {
                if *binding == deleted {
                    *binding = default.clone();
                }
            }
        }
        objects.sweep();
        published.sweep();
        self.shared.images.textures.sweep();
        self.shared.images.renderbuffers.sweep();
    }

    /// Takes a deleted object out of the bound framebuffers. Others keep it.
    pub fn detach_everywhere(&mut self, owner: &Owner) {
        for handle in [self.images.framebuffers.draw.clone(), self.images.framebuffers.read.clone()] {
            self.change_framebuffer(&handle, |framebuffer| {
                for attachment in &mut framebuffer.attachments {
                    attachment.take_if(|attachment| attachment.owner == *owner);
                }
            });
        }
    }
}
