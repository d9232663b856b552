//! The queries of images and bindings.

use crate::context::Context;
use crate::formats::compression;
use crate::objects::storage::Shape;
use crate::objects::table::name_of;
use crate::prelude::*;
use crate::tables::targets::{ImageName, Target};

/// The queries for each channel's width and type.
const CHANNELS: [(GLenum, GLenum); 9] = {
    use gl::*;
    [
        (TEXTURE_RED_SIZE, TEXTURE_RED_TYPE),
        (TEXTURE_GREEN_SIZE, TEXTURE_GREEN_TYPE),
        (TEXTURE_BLUE_SIZE, TEXTURE_BLUE_TYPE),
        (TEXTURE_ALPHA_SIZE, TEXTURE_ALPHA_TYPE),
        (TEXTURE_LUMINANCE_SIZE, TEXTURE_LUMINANCE_TYPE),
        (TEXTURE_INTENSITY_SIZE, TEXTURE_INTENSITY_TYPE),
        (TEXTURE_DEPTH_SIZE, TEXTURE_DEPTH_TYPE),
        (TEXTURE_STENCIL_SIZE, TEXTURE_STENCIL_SIZE),
        (TEXTURE_SHARED_SIZE, TEXTURE_SHARED_SIZE),
    ]
};

impl Context {
    /// The shape that queries report.
    pub(super) fn image_shape(&self, image: ImageName) -> Option<Shape> {
        let texture = self.texture_of(image);
        if image.is_proxy {
            *self.images.proxies.get(&(image.target as usize, image.level))?
        } else if image.target == Target::Buffer {
            let texels = texture.buffer.texels(&self.shared.buffers);
            Some(Shape::new(texture.buffer.format, [texels as u32, 1, 1]))
        } else {
            Some(texture.storage(image.face.unwrap_or(0), image.level)?.shape)
        }
    }

    #[doc(alias = "glGetTex{,ture}LevelParameter{f,i}v")]
    pub fn get_tex_level_parameter(
        &mut self,
        subject: Subject,
        level: u32,
        pname: GLenum,
        reply: Reply,
    ) -> Result {
        let image = self.find_image(subject, level, |_| true)?;
        let (shape, texture) = (self.image_shape(image), self.texture_of(image));
        let binding = &texture.buffer.binding;
        let size = image.target.reordered(shape.map_or([0; 3], |shape| shape.size));
        let compressed = shape.filter(|shape| shape.format.is_compressed());
        let value = match pname {
            gl::TEXTURE_WIDTH => size[0],
            gl::TEXTURE_HEIGHT => size[1],
            gl::TEXTURE_DEPTH => size[2],
            gl::TEXTURE_BORDER if self.api == Api::Compatibility => shape.map_or(0, |shape| shape.border[0]),
            gl::TEXTURE_INTERNAL_FORMAT => shape.map_or(gl::RGBA, |shape| shape.format.name),
            gl::TEXTURE_SAMPLES => shape.map_or(0, |shape| shape.samples),
            gl::TEXTURE_FIXED_SAMPLE_LOCATIONS => texture.fixed_sample_locations.into(),
            gl::TEXTURE_COMPRESSED => compressed.is_some().into(),
            gl::TEXTURE_BUFFER_DATA_STORE_BINDING | gl::TEXTURE_BUFFER_OFFSET | gl::TEXTURE_BUFFER_SIZE
                if !self.version.has(Feature::BufferTextures) =>
            {
                return Err(bad_enum("parameter", pname));
            }
            gl::TEXTURE_BUFFER_DATA_STORE_BINDING => name_of(&binding.buffer),
            gl::TEXTURE_BUFFER_OFFSET => binding.offset as u32,
            gl::TEXTURE_BUFFER_SIZE => {
                binding.size.unwrap_or(texture.buffer.range(&self.shared.buffers).len()) as u32
            }
            gl::TEXTURE_COMPRESSED_IMAGE_SIZE => match compressed.filter(|_| !image.is_proxy) {
                Some(shape) => compression::size(shape.format, shape.size) as u32,
                None => refuse!(INVALID_OPERATION, "there is no compressed image"),
            },
            _ => {
                let channel = CHANNELS.iter().find(|(size, ty)| pname == *size || pname == *ty);
                let (size, _) = channel.ok_or_else(|| bad_enum("parameter", pname))?;
                let format = shape.map(|shape| shape.format).filter(|format| format.bits(*size) > 0);
                format.map_or(
                    0,
                    |format| if pname == *size { format.bits(*size) } else { format.component_type() },
                )
            }
        };
        reply.set(value);
        Ok(())
    }

    /// The answer to a query of what is bound to a texture unit.
    pub fn texture_binding_value(&self, pname: GLenum, unit: usize) -> Option<Value> {
        let unit = self.images.units.get(unit)?;
        let source = || &self.shared.images.textures[&unit.textures[Target::Buffer as usize]].buffer;
        let has_buffers = self.version.has(Feature::BufferTextures);
        Some(Value::from(match pname {
            gl::SAMPLER_BINDING if self.version.has(Feature::SamplerObjects) => name_of(&unit.sampler),
            gl::TEXTURE_BUFFER_DATA_STORE_BINDING if has_buffers => name_of(&source().binding.buffer),
            gl::TEXTURE_BUFFER_FORMAT_ARB if has_buffers => source().format.name,
            _ => unit.textures[Target::of_binding(pname, self.version)? as usize].name(),
        }))
    }
}
