//! `glClearTexImage`, `glInvalidateTexImage`, and their forms for a part.

use super::specify::{Part, check_class};
use crate::context::Context;
use crate::formats::external::PixelFormat;
use crate::formats::internal::InternalFormat;
use crate::formats::store::PixelStore;
use crate::objects::storage::Shape;
use crate::prelude::*;
use crate::tables::targets::Target;

impl Context {
    #[doc(alias = "glClearTexImage")]
    pub fn clear_tex_image(
        &mut self,
        name: u32,
        level: u32,
        format: GLenum,
        ty: GLenum,
        data: In<u8>,
    ) -> Result {
        self.clear_texels(name, level, None, [format, ty], data)
    }

    #[doc(alias = "glClearTexSubImage")]
    pub fn clear_tex_sub_image(
        &mut self,
        name: u32,
        level: u32,
        x: i32,
        y: i32,
        z: i32,
        width: u32,
        height: u32,
        depth: u32,
        format: GLenum,
        ty: GLenum,
        data: In<u8>,
    ) -> Result {
        let part = Part::new(Subject::Named(name), level, [x, y, z], [width, height, depth]);
        self.clear_texels(name, level, Some(part), [format, ty], data)
    }

    fn clear_texels(
        &mut self,
        name: u32,
        level: u32,
        part: Option<Part>,
        [format, ty]: [GLenum; 2],
        data: In<u8>,
    ) -> Result {
        let image = self.find_image(Subject::Named(name), level, |image| image.target != Target::Buffer)?;
        let (shape, client) = (self.shape_of(image)?, PixelFormat::new(format, ty, self.version)?);
        ensure!(!shape.format.is_compressed(), INVALID_OPERATION, "a compressed texture cannot be cleared");
        check_class(client.class, shape.format)?;
        ensure!(client.class == shape.format.class(), INVALID_OPERATION, "the texel is of another kind");
        let region = part.map_or(Ok(shape.region()), |part| part.region(image.target, &shape));
        let region = region.map_err(|error| Error::new(gl::INVALID_OPERATION, error.reason()))?;
        let value = PixelStore::one_pixel(client, data)?;
        self.change_layers(image, region, |storage, layer, _, _| storage.fill(layer, region.rect, value))
    }

    #[doc(alias = "glInvalidateTexImage")]
    pub fn invalidate_tex_image(&mut self, name: u32, level: u32) -> Result {
        self.invalidate_tex_sub_image(name, level, 0, 0, 0, 0, 0, 0)
    }

    /// Keeping the texels costs nothing, so this only checks.
    #[doc(alias = "glInvalidateTexSubImage")]
    pub fn invalidate_tex_sub_image(
        &mut self,
        name: u32,
        level: u32,
        x: i32,
        y: i32,
        z: i32,
        width: u32,
        height: u32,
        depth: u32,
    ) -> Result {
        ensure!(self.is_texture(name), INVALID_VALUE, "{name} is not a texture");
        let image = self.find_image(Subject::Named(name), level, |_| true)?;
        let format = InternalFormat::known(gl::RGBA);
        let shape =
            self.shape_of(image).ok().or(self.image_shape(image)).unwrap_or(Shape::new(format, [0; 3]));
        let part = Part::new(Subject::Named(name), level, [x, y, z], [width, height, depth]);
        part.region(image.target, &Shape { format, ..shape }).map(drop)
    }
}
