//! `glGetTexImage`, and the queries of images and bindings.

use super::{ImageName, MAX_BUFFER_TEXELS, Target};
use crate::images::compression;
use crate::images::formats::InternalFormat;
use crate::images::pixels::{Class, Packing, PixelFormat, pack};
use crate::images::storage::Shape;
use crate::objects::name_of;
use crate::prelude::*;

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

/// Whether pixels of `class` can be read from a texture of `format`.
fn can_read(class: Class, format: InternalFormat) -> bool {
    class == format.class() || class == Class::Depth && format.has_depth()
}

impl Context {
    #[doc(alias = "glGetTexImage")]
    pub fn get_tex_image(
        &mut self,
        target: GLenum,
        level: u32,
        format: GLenum,
        ty: GLenum,
        out: Out<u8>,
    ) -> Result {
        let image =
            ImageName::new(target, level, self.api, |image| image.target.takes_pixels() && !image.is_proxy)?;
        let client = PixelFormat::new(format, ty, self.api)?;
        if matches!(client.class, Class::Index | Class::Stencil) {
            return Err(bad_enum("format", format));
        }
        self.reclaim_images();
        let Some(storage) = self.bound_texture(image.target).storage(image.face, level) else {
            return Ok(());
        };
        let shape = storage.shape;
        ensure!(can_read(client.class, shape.format), INVALID_OPERATION, "the texture has no such pixels");
        let layers = (0..shape.size[2]).map(|layer| storage.snapshot(layer)).collect::<Result<Vec<_>>>()?;
        let volume = image.target.dimensions() == 3;
        let (mut layout, bytes) =
            self.images.pack.locate(client, image.target.reordered(shape.size), volume)?;
        if image.target == Target::D1Array {
            layout = layout.rows_as_images();
        }
        let bytes = self.pack_bytes(out, bytes, client.word_bytes())?;
        for (index, layer) in (0..).zip(&layers) {
            let bytes = bytes.get_mut(layout.row_offset(index, 0)..).unwrap_or_default();
            pack(layer, layer.rect(), &layout, &Packing::UNCHANGED, bytes)?;
        }
        Ok(())
    }

    fn image_shape(&self, image: ImageName) -> Option<Shape> {
        let texture = self.bound_texture(image.target);
        if image.is_proxy {
            *self.images.proxies.get(&(image.target as usize, image.level))?
        } else if image.target == Target::Buffer {
            let texels = texture.buffer.texels(&self.shared.buffers).min(MAX_BUFFER_TEXELS as usize);
            Some(Shape::new(texture.buffer.format, [texels as u32, 1, 1]))
        } else {
            Some(texture.storage(image.face, image.level)?.shape)
        }
    }

    #[doc(alias = "glGetTexLevelParameter{f,i}v")]
    pub fn get_tex_level_parameter(
        &mut self,
        target: GLenum,
        level: u32,
        pname: GLenum,
        reply: Reply,
    ) -> Result {
        let image = ImageName::new(target, level, self.api, |_| true)?;
        let (shape, texture) = (self.image_shape(image), self.bound_texture(image.target));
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
            gl::TEXTURE_BUFFER_DATA_STORE_BINDING => name_of(&texture.buffer.buffer),
            gl::TEXTURE_COMPRESSED => compressed.is_some().into(),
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

    pub fn texture_binding_value(&self, pname: GLenum) -> Option<Value> {
        let unit = &self.images.units[self.active_texture];
        Some(Value::from(match pname {
            gl::SAMPLER_BINDING => name_of(&unit.sampler),
            gl::TEXTURE_BUFFER_DATA_STORE_BINDING => {
                name_of(&self.bound_texture(Target::Buffer).buffer.buffer)
            }
            gl::TEXTURE_BUFFER_FORMAT_ARB => self.bound_texture(Target::Buffer).buffer.format.name,
            _ => unit.textures[Target::of_binding(pname)? as usize].name(),
        }))
    }
}
