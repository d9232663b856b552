//! The vertex array objects of a context.

use crate::objects::buffer::Binding;
use crate::objects::table::{Handle, Objects};
use crate::objects::vertex_array::VertexArrayObject;

pub struct State {
    pub objects: Objects<VertexArrayObject>,
    pub default: Handle<VertexArrayObject>,
    pub bound: Handle<VertexArrayObject>,
    /// The unit that `glClientActiveTexture` selected.
    pub client_texture: usize,
    pub restart_index: u32,
}

impl Default for State {
    fn default() -> Self {
        let mut objects = Objects::default();
        let default = objects.create_unnamed(VertexArrayObject::default());
        Self { objects, bound: default.clone(), default, client_texture: 0, restart_index: 0 }
    }
}

impl State {
    #[inline]
    pub fn is_default(&self) -> bool {
        self.bound == self.default
    }

    #[inline]
    pub fn bound(&self) -> &VertexArrayObject {
        &self.objects[&self.bound]
    }

    #[inline]
    pub fn bound_mut(&mut self) -> &mut VertexArrayObject {
        &mut self.objects[&self.bound]
    }
}

/// What `glPushClientAttrib` keeps.
pub struct Saved {
    pub bound: Handle<VertexArrayObject>,
    pub contents: Box<VertexArrayObject>,
    pub array_buffer: Binding,
    pub client_texture: usize,
    pub restart: (bool, u32),
}
