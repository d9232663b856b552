//! The queries of the state and the limits of images.

use super::textures::paletted;
use crate::context::Context;
use crate::features::{ALL, Apis, DESKTOP, ES30, ES31, GL43};
use crate::formats::compression::{etc, s3tc};
use crate::objects::table::name_of;
use crate::prelude::*;
use crate::tables::limits;
use crate::tables::limits::{BUFFER_OFFSET_ALIGNMENT, MAX_BUFFER_TEXELS, MAX_MAP_SIZE, MAX_VOLUME_SIZE};

/// The contexts that have a query, unless it is one of a texture binding or of `glPixelStore`.
fn query_apis(pname: GLenum) -> Apis {
    use gl::*;
    match pname {
        MAX_TEXTURE_SIZE
        | MAX_CUBE_MAP_TEXTURE_SIZE
        | MAX_RENDERBUFFER_SIZE
        | NUM_COMPRESSED_TEXTURE_FORMATS
        | COMPRESSED_TEXTURE_FORMATS
        | COLOR_CLEAR_VALUE
        | DEPTH_CLEAR_VALUE
        | STENCIL_CLEAR_VALUE
        | RENDERBUFFER_BINDING
        | FRAMEBUFFER_BINDING
        | RED_BITS..=STENCIL_BITS
        | SAMPLES
        | SAMPLE_BUFFERS
        | IMPLEMENTATION_COLOR_READ_FORMAT
        | IMPLEMENTATION_COLOR_READ_TYPE
        | MAX_TEXTURE_MAX_ANISOTROPY
        | MAX_DRAW_BUFFERS
        | MAX_COLOR_ATTACHMENTS
        | DRAW_BUFFER0..=DRAW_BUFFER7
        | READ_BUFFER => ALL,
        MAX_3D_TEXTURE_SIZE
        | MAX_ARRAY_TEXTURE_LAYERS
        | MAX_TEXTURE_LOD_BIAS
        | MAX_SAMPLES
        | READ_FRAMEBUFFER_BINDING => DESKTOP.or(ES30),
        MAX_COLOR_TEXTURE_SAMPLES | MAX_DEPTH_TEXTURE_SAMPLES | MAX_INTEGER_SAMPLES => DESKTOP.or(ES31),
        MAX_FRAMEBUFFER_WIDTH | MAX_FRAMEBUFFER_HEIGHT | MAX_FRAMEBUFFER_SAMPLES => {
            Feature::NoAttachments.apis()
        }
        MAX_FRAMEBUFFER_LAYERS | TEXTURE_BUFFER_OFFSET_ALIGNMENT => GL43,
        _ => DESKTOP,
    }
}

pub fn limit(pname: GLenum) -> Option<Value> {
    use gl::*;
    Some(match pname {
        MAX_TEXTURE_SIZE
        | MAX_CUBE_MAP_TEXTURE_SIZE
        | MAX_RECTANGLE_TEXTURE_SIZE
        | MAX_RENDERBUFFER_SIZE
        | MAX_FRAMEBUFFER_WIDTH
        | MAX_FRAMEBUFFER_HEIGHT => kiln::MAX_SIZE.into(),
        MAX_3D_TEXTURE_SIZE => MAX_VOLUME_SIZE.into(),
        TEXTURE_BUFFER_OFFSET_ALIGNMENT => BUFFER_OFFSET_ALIGNMENT.into(),
        MAX_ARRAY_TEXTURE_LAYERS | MAX_FRAMEBUFFER_LAYERS => limits::MAX_LAYERS.into(),
        MAX_TEXTURE_BUFFER_SIZE => MAX_BUFFER_TEXELS.into(),
        MAX_TEXTURE_MAX_ANISOTROPY => kiln::MAX_ANISOTROPY.into(),
        MAX_TEXTURE_LOD_BIAS => 16.into(),
        MAX_COLOR_ATTACHMENTS | MAX_DRAW_BUFFERS => kiln::MAX_TARGETS.into(),
        MAX_SAMPLES
        | MAX_COLOR_TEXTURE_SAMPLES
        | MAX_DEPTH_TEXTURE_SAMPLES
        | MAX_INTEGER_SAMPLES
        | MAX_FRAMEBUFFER_SAMPLES => limits::SAMPLES.into(),
        MAX_PIXEL_MAP_TABLE => MAX_MAP_SIZE.into(),
        STEREO | AUX_BUFFERS | INDEX_BITS | INDEX_MODE => 0.into(),
        RGBA_MODE => true.into(),
        _ => return None,
    })
}

impl Context {
    /// Queries clamp colours when fragments are clamped.
    pub fn reported_color(&self, color: kiln::Rgba) -> Value {
        Value::normalized(self.fragment_color(color.map(|channel| channel as f32)))
    }

    /// OpenGL ES lists all, and desktop OpenGL only those that serve any picture.
    fn listed_compressed_formats(&self) -> Vec<GLenum> {
        let etc2 = etc::FORMATS.filter(|_| self.version.has(Feature::Etc2));
        match self.version.has(Feature::EmbeddedFormats) {
            _ if self.options.is_es_1 => paletted::FORMATS.chain([gl::ETC1_RGB8_OES]).collect(),
            true => s3tc::FORMATS.into_iter().chain([gl::ETC1_RGB8_OES]).chain(etc2).collect(),
            false => s3tc::FORMATS.into_iter().take(3).chain(etc2).collect(),
        }
    }

    /// The answer to an indexed query, if `pname` asks about texture units or image units.
    pub fn images_indexed_value(&self, pname: GLenum, index: usize) -> Option<Result<Value>> {
        if self.version.has(Feature::DirectStateAccess) && self.texture_binding_value(pname, 0).is_some() {
            let value = self.texture_binding_value(pname, index);
            return Some(value.ok_or_else(|| Error::new(gl::INVALID_VALUE, "there is no such texture unit")));
        }
        self.image_unit_value(pname, index)
    }

    pub fn images_value(&self, pname: GLenum) -> Option<Value> {
        let value =
            self.texture_binding_value(pname, self.active_texture).or_else(|| self.pixel_store_value(pname));
        if value.is_some() || !query_apis(pname).includes(self.version) {
            return value;
        }
        let (images, clear) = (&self.images, &self.images.clear);
        Some(match pname {
            gl::NUM_COMPRESSED_TEXTURE_FORMATS => self.listed_compressed_formats().len().into(),
            gl::COMPRESSED_TEXTURE_FORMATS => self.listed_compressed_formats()[..].into(),
            gl::COLOR_CLEAR_VALUE => self.reported_color(clear.color),
            gl::INDEX_CLEAR_VALUE => clear.index.into(),
            gl::DEPTH_CLEAR_VALUE => Value::normalized(clear.depth),
            gl::STENCIL_CLEAR_VALUE => clear.stencil.into(),
            gl::ACCUM_CLEAR_VALUE => Value::normalized(clear.accumulation),
            gl::ZOOM_X => images.zoom[0].into(),
            gl::ZOOM_Y => images.zoom[1].into(),
            gl::RENDERBUFFER_BINDING => name_of(&images.renderbuffer).into(),
            _ => limit(pname)
                .or_else(|| self.framebuffer_value(pname))
                .or_else(|| images.transfer.value(pname))?,
        })
    }
}
