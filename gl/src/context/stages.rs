//! The state of transform feedback and of patches.

use gl::*;
use kiln::{Framebuffer, Mode};

use crate::objects::recording::{FeedbackObject, Recording};
use crate::objects::table::{Handle, Objects};
use crate::prelude::*;
use crate::tables::names::Named;

/// What each context has for itself.
pub struct State {
    pub patch_vertices: u8,
    /// While transform feedback is active and not paused.
    pub recording: Option<Recording>,
    pub feedback: FeedbackObjects,
    /// During draws that choose their layer, a framebuffer for each.
    pub layers: Vec<Framebuffer>,
}

impl Default for State {
    fn default() -> Self {
        Self { patch_vertices: 3, recording: None, feedback: Default::default(), layers: Vec::new() }
    }
}

impl State {
    pub fn patch_vertices(&self) -> usize {
        self.patch_vertices.into()
    }

    pub fn mode(&self, mode: GLenum) -> Mode {
        if mode == PATCHES { Mode::Patches(self.patch_vertices) } else { Mode::NAMES[mode as usize].1 }
    }
}

pub struct FeedbackObjects {
    pub objects: Objects<FeedbackObject>,
    pub default: Handle<FeedbackObject>,
    pub bound: Handle<FeedbackObject>,
}

impl Default for FeedbackObjects {
    fn default() -> Self {
        let mut objects = Objects::default();
        let default = objects.create_unnamed(FeedbackObject::default());
        Self { objects, bound: default.clone(), default }
    }
}

impl FeedbackObjects {
    pub fn find(&self, name: u32) -> Option<&Handle<FeedbackObject>> {
        if name == 0 { Some(&self.default) } else { self.objects.find(name) }
    }

    pub fn bound(&self) -> &FeedbackObject {
        &self.objects[&self.bound]
    }

    pub fn bound_mut(&mut self) -> &mut FeedbackObject {
        &mut self.objects[&self.bound]
    }
}
