//! Framebuffer objects, renderbuffers and attachments.

use kiln::MAX_TARGETS;

use super::storage::Storage;
use super::table::Handle;
use super::texture::Texture;
use crate::prelude::*;
use crate::tables::targets::Target;

#[derive(Clone, PartialEq)]
pub enum Owner {
    Renderbuffer(Handle<Renderbuffer>),
    Texture(Handle<Texture>),
}

impl Owner {
    /// Other contexts cannot reach an object without a name, such as a buffer of the default framebuffer.
    pub fn has_name(&self) -> bool {
        match self {
            Self::Renderbuffer(handle) => handle.name() != 0,
            Self::Texture(handle) => handle.name() != 0,
        }
    }
}

#[derive(Clone, PartialEq)]
pub struct Attachment {
    pub owner: Owner,
    pub level: u32,
    /// The layer of an array or a volume, or the face of a cube.
    pub layer: u32,
    /// All layers are attached, and `layer` is 0.
    pub layered: bool,
}

impl Attachment {
    pub fn renderbuffer(handle: Handle<Renderbuffer>) -> Self {
        Self { owner: Owner::Renderbuffer(handle), level: 0, layer: 0, layered: false }
    }

    /// One layer of a layered attachment; any other stays as it is.
    pub fn at_layer(&self, layer: u32) -> Self {
        Self { layer: if self.layered { layer } else { self.layer }, ..self.clone() }
    }

    /// The face of the texture, and the layer within it.
    pub fn face_and_layer(&self, texture: &Texture) -> (u32, u32) {
        if texture.target == Target::Cube { (self.layer, 0) } else { (0, self.layer) }
    }
}

/// The places of depth and stencil among the attachments, after the colours.
pub const DEPTH: usize = MAX_TARGETS;

pub const STENCIL: usize = MAX_TARGETS + 1;

/// The place of a window's front buffer, if it has another in the first place.
pub const FRONT: usize = 1;

pub type Attachments = [Option<Attachment>; MAX_TARGETS + 2];

pub fn names_front(buffer: GLenum) -> bool {
    matches!(buffer, gl::FRONT | gl::FRONT_LEFT | gl::LEFT | gl::FRONT_AND_BACK)
}

#[derive(Clone, PartialEq)]
pub struct Framebuffer {
    pub attachments: Attachments,
    pub draw_buffers: [GLenum; MAX_TARGETS],
    pub read_buffer: GLenum,
    /// The width, height, layers, samples and fixed sample locations that it has without attachments.
    pub defaults: [u32; 5],
    pub is_shared: bool,
}

impl Framebuffer {
    pub fn new(buffer: GLenum) -> Self {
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
    pub fn color(&self, buffer: GLenum) -> Option<&Attachment> {
        let index = buffer.saturating_sub(gl::COLOR_ATTACHMENT0) as usize;
        let front = self.attachments[FRONT].as_ref().filter(|_| names_front(buffer));
        front.or(self.attachments[index].as_ref().filter(|_| buffer != gl::NONE))
    }

    /// Whether its one draw buffer stands for two images, which then take the first two targets.
    pub fn draws_front_and_back(&self) -> bool {
        matches!(self.draw_buffers[0], gl::LEFT | gl::FRONT_AND_BACK) && self.attachments[FRONT].is_some()
    }

    /// The image of each colour target.
    pub fn draw_colors(&self) -> [Option<&Attachment>; MAX_TARGETS] {
        let mut buffers = self.draw_buffers;
        if self.draws_front_and_back() {
            [buffers[0], buffers[1]] = [gl::BACK, gl::FRONT];
        }
        buffers.map(|buffer| self.color(buffer))
    }
}

#[derive(Default)]
pub struct Renderbuffer {
    pub storage: Option<Storage>,
}
