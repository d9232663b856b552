//! The commands that take and give compressed texels.

use super::ImageName;
use super::specify::{Definition, Part, check_size, undefined};
use crate::images::compression::{self, S3TC_FORMATS};
use crate::images::formats::InternalFormat;
use crate::images::storage::Shape;
use crate::prelude::*;

/// The compressed format `name`, if `len` bytes of it fill an image of this size.
fn compressed_format(name: GLenum, size: [u32; 3], len: usize, api: Api) -> Result<InternalFormat> {
    let format = InternalFormat::find(name)
        .filter(|format| format.is_compressed() && (api != Api::Es || S3TC_FORMATS.contains(&name)));
    let format = format.ok_or_else(|| bad_enum("compressed format", name))?;
    let needed = compression::size(format, size);
    ensure!(len == needed, INVALID_VALUE, "the image takes {needed} bytes, not {len}");
    Ok(format)
}

fn check_definition(definition: Definition, len: usize, api: Api) -> Result<(ImageName, Shape)> {
    let image = definition.image(api, true)?;
    ensure!(image.target.axes() > 1, INVALID_ENUM, "no compressed format is one-dimensional");
    let format = compressed_format(definition.internal, definition.size, len, api)?;
    ensure!(definition.border == 0 || api != Api::Es, INVALID_VALUE, "no image has a border");
    ensure!(definition.border == 0, INVALID_OPERATION, "a compressed image has no border");
    Ok((image, definition.shape(image.target, format, api)?))
}

impl Context {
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
        self.compressed_tex_image(Definition::new(target, level, internal, [width], border), len, data)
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
        if self.options.is_es_1 && super::paletted::FORMATS.contains(&internal) {
            return self.paletted_tex_image(
                target,
                level,
                internal,
                [width, height],
                border,
                data.slice(len),
            );
        }
        let level = crate::abi::natural(level as isize, "level")? as u32;
        self.compressed_tex_image(
            Definition::new(target, level, internal, [width, height], border),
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
            Definition::new(target, level, internal, [width, height, depth], border),
            len,
            data,
        )
    }

    #[doc(alias = "glCompressedTexSubImage1D")]
    pub fn compressed_tex_sub_image_1d(
        &mut self,
        target: GLenum,
        level: u32,
        x: i32,
        width: u32,
        format: GLenum,
        len: usize,
        data: In<u8>,
    ) -> Result {
        self.compressed_tex_sub_image(Part::new(target, level, [x], [width]), format, len, data)
    }

    #[doc(alias = "glCompressedTexSubImage2D")]
    pub fn compressed_tex_sub_image_2d(
        &mut self,
        target: GLenum,
        level: u32,
        x: i32,
        y: i32,
        width: u32,
        height: u32,
        format: GLenum,
        len: usize,
        data: In<u8>,
    ) -> Result {
        self.compressed_tex_sub_image(Part::new(target, level, [x, y], [width, height]), format, len, data)
    }

    #[doc(alias = "glCompressedTexSubImage3D")]
    pub fn compressed_tex_sub_image_3d(
        &mut self,
        target: GLenum,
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
            Part::new(target, level, [x, y, z], [width, height, depth]),
            format,
            len,
            data,
        )
    }

    fn compressed_tex_image(&mut self, definition: Definition, len: usize, data: In<u8>) -> Result {
        let checked = check_definition(definition, len, self.api);
        if definition.is_for_proxy(self.api) {
            return checked.and_then(|(image, shape)| self.define_image(image, shape));
        }
        let checked = checked.and_then(|(image, shape)| check_size(image, &shape));
        let bytes = checked.and_then(|()| self.unpack_bytes(data, 0..len, 1));
        self.run_with_bytes(bytes, move |context, bytes| {
            let (bytes, (image, shape)) = (bytes?, check_definition(definition, len, context.api)?);
            context.define_image(image, shape)?;
            context.change_texels(image, |storage, _| storage.write_blocks(shape.region(), &bytes))
        })
    }

    fn compressed_tex_sub_image(&mut self, part: Part, name: GLenum, len: usize, data: In<u8>) -> Result {
        let bytes = compressed_format(name, part.size, len, self.api)
            .and_then(|_| self.unpack_bytes(data, 0..len, 1));
        self.run_with_bytes(bytes, move |context, bytes| {
            let (bytes, (image, format, region)) = (bytes?, context.locate_part(part)?);
            ensure!(format.name == name, INVALID_OPERATION, "the format is not that of the texture");
            context.change_texels(image, |storage, _| storage.write_blocks(region, &bytes))
        })
    }

    #[doc(alias = "glGetCompressedTexImage")]
    pub fn get_compressed_tex_image(&mut self, target: GLenum, level: u32, out: Out<u8>) -> Result {
        let image =
            ImageName::new(target, level, self.api, |image| image.target.takes_pixels() && !image.is_proxy)?;
        let storage = self.bound_texture(image.target).storage(image.face, level).ok_or_else(undefined)?;
        ensure!(storage.shape.format.is_compressed(), INVALID_OPERATION, "the image is not compressed");
        let blocks = kiln::Buffer::new(&storage.blocks)?;
        let bytes = self.pack_bytes(out, 0..blocks.len(), 1)?;
        bytes.copy_from_slice(&blocks[..bytes.len()]);
        Ok(())
    }
}
