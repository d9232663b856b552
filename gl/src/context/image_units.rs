//! Image units: the bindings through which shaders load and store texels.

use crate::formats::internal::InternalFormat;
use crate::objects::buffer::RangeBinding;
use crate::objects::framebuffer::Attachment;
use crate::objects::table::Handle;
use crate::objects::texture::Texture;
use crate::prelude::*;

#[derive(Clone)]
pub struct ImageUnit {
    pub texture: Option<Handle<Texture>>,
    pub level: u32,
    pub layered: bool,
    pub layer: u32,
    pub access: GLenum,
    pub format: InternalFormat,
}

/// What a shader finds at a unit whose binding is valid.
#[derive(Clone, PartialEq)]
pub struct UnitImage {
    pub format: GLenum,
    pub texture_format: InternalFormat,
    pub writes: bool,
    pub texels: UnitTexels,
}

#[derive(Clone, PartialEq)]
pub enum UnitTexels {
    Layers(Vec<Attachment>),
    Buffer(RangeBinding),
}

impl UnitImage {
    /// Whether both have layers of one level of one texture.
    pub fn has_level_of(&self, other: &Self) -> bool {
        self.layers()
            .first()
            .zip(other.layers().first())
            .is_some_and(|(a, b)| a.owner == b.owner && a.level == b.level)
    }

    pub fn layers(&self) -> &[Attachment] {
        match &self.texels {
            UnitTexels::Layers(layers) => layers,
            UnitTexels::Buffer(_) => &[],
        }
    }
}

impl ImageUnit {
    pub fn new(version: Version) -> Self {
        let format =
            InternalFormat::known(if !version.has(Feature::AllImageFormats) { gl::R32UI } else { gl::R8 });
        Self { texture: None, level: 0, layered: false, layer: 0, access: gl::READ_ONLY, format }
    }
}
