//! Framebuffer objects and their bindings. The default framebuffers are objects too, with unnamed renderbuffers.

mod accumulation;
mod attach;
mod attachment;
mod blit;
mod buffers;
mod clear;
mod completeness;
mod config;
mod drawable;
mod held;
mod invalidate;
mod parameters;
mod queries;
mod renderbuffers;
mod sharing;
mod target;
mod window;

pub use accumulation::BITS as ACCUMULATION_BITS;
pub use attachment::{Attachment, Owner};
pub use clear::ClearValues;
pub use config::{Buffering, Channels, Config};
pub use drawable::{Drawable, Presenter};
pub use held::HeldImages;
pub use renderbuffers::{Renderbuffer, renderable_format, stored_samples};
pub use target::DrawTarget;
pub use window::Window;

use kiln::MAX_TARGETS;

use crate::objects::{Handle, Objects};
use crate::prelude::*;

/// The places of depth and stencil among the attachments, after the colours.
const DEPTH: usize = MAX_TARGETS;
const STENCIL: usize = MAX_TARGETS + 1;
/// The place of a window's front buffer, if it has another in the first place.
const FRONT: usize = 1;

type Attachments = [Option<Attachment>; MAX_TARGETS + 2];

fn names_front(buffer: GLenum) -> bool {
    matches!(buffer, gl::FRONT | gl::FRONT_LEFT | gl::LEFT | gl::FRONT_AND_BACK)
}

#[derive(Clone, PartialEq)]
pub struct Framebuffer {
    attachments: Attachments,
    pub draw_buffers: [GLenum; MAX_TARGETS],
    pub read_buffer: GLenum,
    /// The width, height, layers, samples and fixed sample locations that it has without attachments.
    defaults: [u32; 5],
    is_shared: bool,
}

impl Framebuffer {
    fn new(buffer: GLenum) -> Self {
        let draw_buffers = std::array::from_fn(|index| if index == 0 { buffer } else { gl::NONE });
        Self {
            attachments: Default::default(),
            draw_buffers,
            read_buffer: buffer,
            defaults: [0; 5],
            is_shared: false,
        }
    }

    /// What a draw or read buffer, which has been checked, stands for.
    fn color(&self, buffer: GLenum) -> Option<&Attachment> {
        let index = buffer.saturating_sub(gl::COLOR_ATTACHMENT0) as usize;
        let front = self.attachments[FRONT].as_ref().filter(|_| names_front(buffer));
        front.or(self.attachments[index].as_ref().filter(|_| buffer != gl::NONE))
    }

    /// Whether its one draw buffer stands for two images, which then take the first two targets.
    fn draws_front_and_back(&self) -> bool {
        matches!(self.draw_buffers[0], gl::LEFT | gl::FRONT_AND_BACK) && self.attachments[FRONT].is_some()
    }

    /// The image of each colour target.
    fn draw_colors(&self) -> [Option<&Attachment>; MAX_TARGETS] {
        let mut buffers = self.draw_buffers;
        if self.draws_front_and_back() {
            [buffers[0], buffers[1]] = [gl::BACK, gl::FRONT];
        }
        buffers.map(|buffer| self.color(buffer))
    }
}

/// A context's framebuffers.
pub struct Framebuffers {
    objects: Objects<Framebuffer>,
    /// The name 0 stands for two, since a context can draw to one drawable and read another.
    default_draw: Handle<Framebuffer>,
    default_read: Handle<Framebuffer>,
    draw: Handle<Framebuffer>,
    read: Handle<Framebuffer>,
}

impl Default for Framebuffers {
    fn default() -> Self {
        let mut objects = Objects::default();
        let [draw, read] = std::array::from_fn(|_| objects.create_unnamed(Framebuffer::new(gl::NONE)));
        Self { objects, default_draw: draw.clone(), default_read: read.clone(), draw, read }
    }
}

impl Framebuffers {
    pub fn draw(&self) -> &Framebuffer {
        &self.objects[&self.draw]
    }

    pub fn read(&self) -> &Framebuffer {
        &self.objects[&self.read]
    }

    fn bound(&self, target: GLenum) -> Result<&Handle<Framebuffer>> {
        match target {
            gl::FRAMEBUFFER | gl::DRAW_FRAMEBUFFER => Ok(&self.draw),
            gl::READ_FRAMEBUFFER => Ok(&self.read),
            _ => Err(bad_enum("target", target)),
        }
    }
}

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
        let known = name == 0 || self.api != Api::Core || framebuffers.objects.is_reserved(name);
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
