//! The framebuffers of a context, and what it draws to.

use std::sync::Arc;

use kiln::{Image, MAX_TARGETS, Rect, Rgba};

use super::share::Shared;
use crate::formats::internal::InternalFormat;
use crate::objects::completeness::Extent;
use crate::objects::drawable::Drawable;
use crate::objects::framebuffer::Framebuffer;
use crate::objects::held::HeldImages;
use crate::objects::table::{Handle, Objects};
use crate::prelude::*;

#[derive(Clone, Copy)]
pub struct ClearValues {
    pub color: Rgba,
    pub index: f32,
    pub depth: f64,
    pub stencil: i32,
    pub accumulation: Rgba,
}

impl Default for ClearValues {
    fn default() -> Self {
        Self { color: [0.0; 4], index: 0.0, depth: 1.0, stencil: 0, accumulation: [0.0; 4] }
    }
}

/// A context's framebuffers.
pub struct Framebuffers {
    pub objects: Objects<Framebuffer>,
    /// The name 0 stands for two, since a context can draw to one drawable and read another.
    pub default_draw: Handle<Framebuffer>,
    pub default_read: Handle<Framebuffer>,
    pub draw: Handle<Framebuffer>,
    pub read: Handle<Framebuffer>,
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

    pub fn bound(&self, target: GLenum) -> Result<&Handle<Framebuffer>> {
        match target {
            gl::FRAMEBUFFER | gl::DRAW_FRAMEBUFFER => Ok(&self.draw),
            gl::READ_FRAMEBUFFER => Ok(&self.read),
            _ => Err(bad_enum("target", target)),
        }
    }
}

/// What draws must know of a complete framebuffer.
#[derive(Clone, Copy)]
pub struct Summary {
    pub extent: Extent,
    /// By draw buffer.
    pub colors: [Option<InternalFormat>; MAX_TARGETS],
    pub depth: Option<InternalFormat>,
    pub stencil: bool,
}

pub struct DrawTarget {
    pub held: Handle<HeldImages>,
    /// `Some` once the draw framebuffer is ready.
    pub summary: Option<Summary>,
    /// The samples that passed in the framebuffers of `take_layers`.
    pub layered_samples: u64,
}

impl DrawTarget {
    pub fn new(shared: &mut Shared) -> Self {
        Self {
            held: shared.held_images.create_unnamed(HeldImages::default()),
            summary: None,
            layered_samples: 0,
        }
    }
}

/// The drawables of a current context.
pub struct Window {
    pub draw: Arc<Drawable>,
    pub read: Arc<Drawable>,
    pub accumulation: Option<Image>,
    /// The viewport at the last look at the window's size, if there was one in this frame.
    pub measured_for: Option<Rect>,
}
