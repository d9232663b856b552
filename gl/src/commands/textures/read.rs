//! `glGetTexImage` and the other commands that give texels back.

use super::specify::Part;
use crate::commands::pixels::read::{Packing, pack};
use crate::context::Context;
use crate::formats::external::{Class, PixelFormat};
use crate::formats::internal::InternalFormat;
use crate::objects::storage::{Region, Shape};
use crate::prelude::*;
use crate::tables::targets::{ImageName, Target};

/// Whether pixels of `class` can be read from a texture of `format`.
fn can_read(class: Class, format: InternalFormat) -> bool {
    class == format.class()
        || class == Class::Depth && format.has_depth()
        || class == Class::Stencil && format.has_stencil()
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
        self.read_texels(Subject::Bound(target), level, None, [format, ty], out)
    }

    #[doc(alias = "glGetTextureImage")]
    pub fn get_texture_image(
        &mut self,
        name: u32,
        level: u32,
        format: GLenum,
        ty: GLenum,
        room: i32,
        out: Out<u8>,
    ) -> Result {
        self.with_room(room, |gl| gl.read_texels(Subject::Named(name), level, None, [format, ty], out))
    }

    #[doc(alias = "glGetTextureSubImage")]
    pub fn get_texture_sub_image(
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
        room: i32,
        out: Out<u8>,
    ) -> Result {
        let part = Part::new(Subject::Named(name), level, [x, y, z], [width, height, depth]);
        self.with_room(room, |gl| gl.read_texels(part.subject, level, Some(part), [format, ty], out))
    }

    #[doc(alias = "glGetCompressedTexImage")]
    pub fn get_compressed_tex_image(&mut self, target: GLenum, level: u32, out: Out<u8>) -> Result {
        self.read_compressed(Subject::Bound(target), level, None, out)
    }

    #[doc(alias = "glGetCompressedTextureImage")]
    pub fn get_compressed_texture_image(&mut self, name: u32, level: u32, room: i32, out: Out<u8>) -> Result {
        self.with_room(room, |gl| gl.read_compressed(Subject::Named(name), level, None, out))
    }

    #[doc(alias = "glGetCompressedTextureSubImage")]
    pub fn get_compressed_texture_sub_image(
        &mut self,
        name: u32,
        level: u32,
        x: i32,
        y: i32,
        z: i32,
        width: u32,
        height: u32,
        depth: u32,
        room: i32,
        out: Out<u8>,
    ) -> Result {
        let part = Part::new(Subject::Named(name), level, [x, y, z], [width, height, depth]);
        self.with_room(room, |gl| gl.read_compressed(part.subject, level, Some(part), out))
    }

    fn readable_image(&self, subject: Subject, level: u32) -> Result<ImageName> {
        self.find_image(subject, level, |image| image.target.takes_pixels() && !image.is_proxy)
    }

    fn read_texels(
        &mut self,
        subject: Subject,
        level: u32,
        part: Option<Part>,
        [format, ty]: [GLenum; 2],
        out: Out<u8>,
    ) -> Result {
        let (image, client) =
            (self.readable_image(subject, level)?, PixelFormat::new(format, ty, self.version)?);
        if client.class == Class::Index
            || client.class == Class::Stencil && !self.version.has(Feature::StencilTextures)
        {
            return Err(bad_enum("format", format));
        }
        let shape = match self.shape_of(image) {
            Ok(shape) => shape,
            Err(error) if image.is_whole_cube() => return Err(error),
            // A level that was never specified has no texels.
            Err(_) => {
                let empty = Shape::new(InternalFormat::known(gl::RGBA), [0; 3]);
                return part.map_or(Ok(()), |part| part.region(image.target, &empty).map(drop));
            }
        };
        // Texels are given one by one, so they need not fill blocks.
        let plain = Shape { format: InternalFormat::known(gl::RGBA), ..shape };
        let region = part.map_or(Ok(shape.region()), |part| part.region(image.target, &plain))?;
        ensure!(can_read(client.class, shape.format), INVALID_OPERATION, "the texture has no such pixels");
        self.reclaim_images();
        let all = self.layers_of(image);
        let layers =
            region.layers().map(|layer| self.shared.images.snapshot(Some(&all.at_layer(layer)), "texel"));
        let layers = layers.collect::<Result<Vec<_>>>()?;
        let (mut layout, bytes) = self.images.pack.locate(
            client,
            image.target.reordered(region.size()),
            image.dimensions() == 3,
        )?;
        if image.target == Target::D1Array {
            layout = layout.rows_as_images();
        }
        let bytes = self.pack_bytes(out, bytes, client.word_bytes())?;
        for (index, layer) in (0..).zip(&layers) {
            let bytes = bytes.get_mut(layout.row_offset(index, 0)..).unwrap_or_default();
            pack(layer, region.rect, &layout, &Packing::UNCHANGED, bytes)?;
        }
        Ok(())
    }

    fn read_compressed(&mut self, subject: Subject, level: u32, part: Option<Part>, out: Out<u8>) -> Result {
        let image = self.readable_image(subject, level)?;
        let shape = self.shape_of(image)?;
        ensure!(shape.format.is_compressed(), INVALID_OPERATION, "the image is not compressed");
        let region = part.map_or(Ok(shape.region()), |part| part.region(image.target, &shape));
        let region = region.map_err(|error| Error::new(gl::INVALID_VALUE, error.reason()))?;
        self.reclaim_images();
        let (all, mut rows) = (self.layers_of(image), Vec::new());
        for layer in region.layers() {
            let Some((storage, layer)) = self.shared.images.attached(&all.at_layer(layer)) else { continue };
            rows.extend(storage.read_blocks(Region::layer(layer, region.rect)).map(<[u8]>::to_vec));
        }
        let layout =
            self.images.pack.locate_blocks(shape.format.texel_bytes(), region.size(), image.dimensions())?;
        let bytes = self.pack_bytes(out, 0..layout.end(), 1)?;
        for (place, row) in layout.rows().zip(rows) {
            bytes.get_mut(place).into_iter().for_each(|bytes| bytes.copy_from_slice(&row));
        }
        Ok(())
    }
}
