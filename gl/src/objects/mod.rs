//! OpenGL's objects. They know no context.

pub mod buffer;
pub mod completeness;
pub mod config;
pub mod drawable;
pub mod egl_image;
pub mod framebuffer;
pub mod held;
pub mod images;
pub mod mesh;
pub mod program;
pub mod query;
pub mod recording;
pub mod registry;
pub mod sampler;
pub mod storage;
pub mod table;
pub mod texture;
pub mod vertex_array;

use foldhash::HashMap;

use crate::prelude::*;

/// By kind of object and name.
pub type Labels = HashMap<(GLenum, usize), String>;
