//! EGL's images.

use std::sync::Arc;

use super::registry::Registry;
use super::storage::siblings::SharedImage;
use crate::prelude::*;

pub struct EglImage {
    /// The handle of the display that it was made on.
    pub display: usize,
    pub pixels: Arc<SharedImage>,
}

pub static EGL_IMAGES: Registry<EglImage> = Registry::new();

/// What an EGL image is made from.
pub enum ImageSource {
    Renderbuffer(u32),
    /// The layer is the slice of a volume, or the face of a cube.
    Texture {
        target: GLenum,
        name: u32,
        level: u32,
        layer: u32,
    },
}

/// Why there is no image of a source.
pub enum SourceFlaw {
    Unsuitable,
    NoSuchLevel,
    AlreadyShared,
}
