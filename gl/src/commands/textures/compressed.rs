//! The commands that take compressed texels.

use super::paletted;
use super::specify::{Definition, Part, check_size, check_target};
use crate::arguments::pointers::natural;
use crate::context::Context;
use crate::formats::internal::InternalFormat;
use crate::formats::layout::Bytes;
use crate::formats::{compression, es};
use crate::objects::storage::{Region, Shape};
use crate::prelude::*;
use crate::tables::targets::{ImageName, Target};

impl Context {
    fn compressed_format(&self, name: GLenum) -> Result<InternalFormat> {
        let format = if self.version.has(Feature::EmbeddedFormats)
            || self.options.is_es_1 && name == gl::ETC1_RGB8_OES
        {
            es::compressed_format(name, self.version)
        } else {
            InternalFormat::for_texture(name, self.version)
        };
        format.filter(|format| format.is_compressed()).ok_or_else(|| bad_enum("compressed format", name))
    }

    #[doc(alias = "glCompressedTexImage1D")]
    pub fn compressed_tex_image_1d(
        &mut self,
        target: GLenum,
        level: u32,
        internal: GLenum,
        width: u32,
        border: u32,
        len: usize,
        data: In<u8>,
    ) -> Result {
        self.compressed_tex_image(
            Definition::new(Subject::Bound(target), level, internal, [width], border),
            len,
            data,
        )
    }

    #[doc(alias = "glCompressedTexImage2D")]
    pub fn compressed_tex_image_2d(
        &mut self,
        target: GLenum,
        level: i32,
        internal: GLenum,
        width: u32,
        height: u32,
        border: u32,
        len: usize,
        data: In<u8>,
    ) -> Result {
        if self.options.is_es_1 && paletted::FORMATS.contains(&internal) {
            return self.paletted_tex_image(
                target,
                level,
                internal,
                [width, height],
                border,
                data.slice(len),
            );
        }
        let level = natural(level as isize, "level")? as u32;
        self.compressed_tex_image(
            Definition::new(Subject::Bound(target), level, internal, [width, height], border),
            len,
            data,
        )
    }

    #[doc(alias = "glCompressedTexImage3D")]
    pub fn compressed_tex_image_3d(
        &mut self,
        target: GLenum,
        level: u32,
        internal: GLenum,
        width: u32,
        height: u32,
        depth: u32,
        border: u32,
        len: usize,
        data: In<u8>,
    ) -> Result {
        self.compressed_tex_image(
            Definition::new(Subject::Bound(target), level, internal, [width, height, depth], border),
            len,
            data,
        )
    }

    #[doc(alias = "glCompressedTex{,ture}SubImage1D")]
    pub fn compressed_tex_sub_image_1d(
        &mut self,
        subject: Subject,
        level: u32,
        x: i32,
        width: u32,
        format: GLenum,
        len: usize,
        data: In<u8>,
    ) -> Result {
        self.compressed_tex_sub_image(Part::new(subject, level, [x], [width]), format, len, data)
    }

    #[doc(alias = "glCompressedTex{,ture}SubImage2D")]
    pub fn compressed_tex_sub_image_2d(
        &mut self,
        subject: Subject,
        level: u32,
        x: i32,
        y: i32,
        width: u32,
        height: u32,
        format: GLenum,
        len: usize,
        data: In<u8>,
    ) -> Result {
        self.compressed_tex_sub_image(Part::new(subject, level, [x, y], [width, height]), format, len, data)
    }

    #[doc(alias = "glCompressedTex{,ture}SubImage3D")]
    pub fn compressed_tex_sub_image_3d(
        &mut self,
        subject: Subject,
        level: u32,
        x: i32,
        y: i32,
        z: i32,
        width: u32,
        height: u32,
        depth: u32,
        format: GLenum,
        len: usize,
        data: In<u8>,
    ) -> Result {
        self.compressed_tex_sub_image(
            Part::new(subject, level, [x, y, z], [width, height, depth]),
            format,
            len,
            data,
        )
    }

    fn check_compressed(&self, definition: Definition) -> Result<(ImageName, Shape)> {
        let image = self.defined_image(definition, true)?;
        ensure!(image.target.axes() > 1, INVALID_ENUM, "no compressed format is one-dimensional");
        ensure!(image.target != Target::Rectangle, INVALID_ENUM, "a rectangle cannot be compressed");
        let format = self.compressed_format(definition.internal)?;
        ensure!(
            definition.border == 0 || !self.version.has(Feature::EmbeddedFormats),
            INVALID_VALUE,
            "no image has a border"
        );
        ensure!(definition.border == 0, INVALID_OPERATION, "a compressed image has no border");
        ensure!(
            format.name != gl::ETC1_RGB8_OES || definition.dimensions == 2,
            INVALID_OPERATION,
            "ETC1 has no layers"
        );
        Ok((image, definition.shape(image.target, format, self.version)?))
    }

    /// The caller's blocks, tightly packed.
    fn unpack_blocks<'a>(
        &self,
        format: InternalFormat,
        size: [u32; 3],
        dimensions: usize,
        len: usize,
        data: In<'a, u8>,
    ) -> Result<Bytes<'a>> {
        let needed = compression::size(format, size);
        ensure!(len == needed, INVALID_VALUE, "the image takes {needed} bytes, not {len}");
        if !self.images.unpack.describes_blocks() {
            return self.unpack_bytes(data, 0..len, 1);
        }
        let layout = self.images.unpack.locate_blocks(format.texel_bytes(), size, dimensions)?;
        let bytes = self.unpack_bytes(data, 0..layout.end(), 1)?;
        let packed = layout.rows().map_while(|row| bytes.get(row)).collect::<Vec<_>>().concat();
        Ok(Bytes::Buffer(kiln::Buffer::new(&packed)?, 0..packed.len()))
    }

    fn store_blocks(
        &mut self,
        image: ImageName,
        format: InternalFormat,
        region: Region,
        bytes: &[u8],
    ) -> Result {
        let len = compression::size(format, [region.rect.width, region.rect.height, 1]);
        self.change_layers(image, region, |storage, layer, index, _| {
            storage.write_blocks(
                Region::layer(layer, region.rect),
                bytes.get(index as usize * len..).unwrap_or_default(),
            )
        })
    }

    fn compressed_tex_image(&mut self, definition: Definition, len: usize, data: In<u8>) -> Result {
        let checked = self.check_compressed(definition);
        if self.defines_proxy(definition) {
            return checked.and_then(|(image, shape)| self.define_image(image, shape));
        }
        let bytes = checked.and_then(|(image, shape)| {
            check_size(image, &shape)?;
            self.unpack_blocks(shape.format, shape.size, definition.dimensions, len, data)
        });
        self.run_with_bytes(bytes, move |context, bytes| {
            let (bytes, (image, shape)) = (bytes?, context.check_compressed(definition)?);
            context.define_image(image, shape)?;
            context.store_blocks(image, shape.format, shape.region(), &bytes)
        })
    }

    fn compressed_tex_sub_image(&mut self, part: Part, name: GLenum, len: usize, data: In<u8>) -> Result {
        let bytes = self
            .compressed_format(name)
            .and_then(|format| self.unpack_blocks(format, part.size, part.dimensions, len, data));
        self.run_with_bytes(bytes, move |context, bytes| {
            let given = context.compressed_format(name)?;
            check_target(context.changed_image(part)?.target, given)?;
            let (image, format, region) = context.locate_part(part)?;
            ensure!(format.name == name, INVALID_OPERATION, "the format is not that of the texture");
            context.store_blocks(image, format, region, &bytes?)
        })
    }
}
