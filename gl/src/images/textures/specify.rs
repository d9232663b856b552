//! `glTexImage` and `glTexSubImage`, and the checks that all commands that specify texels share.

use kiln::Rect;

use super::{ImageName, MAX_LAYERS, Target, es};
use crate::error::EnumName;
use crate::images::compression::BLOCK;
use crate::images::formats::InternalFormat;
use crate::images::pixels::{Class, PixelFormat, Pixels, Transfer};
use crate::images::storage::{Region, Shape, Storage};
use crate::prelude::*;

/// The arguments of a command that defines an image, in GL's order of axes.
#[derive(Clone, Copy)]
pub struct Definition {
    pub target: GLenum,
    pub level: u32,
    pub internal: GLenum,
    pub dimensions: usize,
    pub size: [u32; 3],
    pub border: u32,
}

/// The arguments of a command that changes part of an image.
#[derive(Clone, Copy)]
pub struct Part {
    pub target: GLenum,
    pub level: u32,
    pub dimensions: usize,
    pub offset: [i32; 3],
    pub size: [u32; 3],
}

fn padded<T: Copy, const N: usize>(values: [T; N], padding: T) -> [T; 3] {
    std::array::from_fn(|axis| values.get(axis).copied().unwrap_or(padding))
}

impl Definition {
    pub fn new<const N: usize>(
        target: GLenum,
        level: u32,
        internal: GLenum,
        size: [u32; N],
        border: u32,
    ) -> Self {
        Self { target, level, internal, dimensions: N, size: padded(size, 1), border }
    }

    pub fn image(&self, api: Api, proxies: bool) -> Result<ImageName> {
        ImageName::with_pixels(self.target, self.level, api, self.dimensions, proxies)
    }

    pub fn is_for_proxy(&self, api: Api) -> bool {
        self.image(api, true).is_ok_and(|image| image.is_proxy)
    }

    /// The shape that it asks for, which may still be too large.
    pub fn shape(&self, target: Target, format: InternalFormat, api: Api) -> Result<Shape> {
        let has_borders = api == Api::Compatibility && target.has_mipmaps() && !format.is_compressed();
        ensure!(self.border <= has_borders.into(), INVALID_VALUE, "the border cannot be {}", self.border);
        let size = target.reordered(self.size);
        let border = std::array::from_fn(|axis| if axis < target.axes() { self.border } else { 0 });
        ensure!(
            (0..3).all(|axis| size[axis] >= 2 * border[axis]),
            INVALID_VALUE,
            "the size leaves out the border"
        );
        let flat = matches!(target, Target::D2 | Target::Cube | Target::D2Array);
        ensure!(flat || !format.is_compressed(), INVALID_OPERATION, "the target takes no compressed format");
        ensure!(target != Target::D3 || !format.has_depth(), INVALID_OPERATION, "a volume cannot hold depth");
        Ok(Shape { border, ..Shape::new(format, size) })
    }
}

impl Part {
    pub fn new<const N: usize>(target: GLenum, level: u32, offset: [i32; N], size: [u32; N]) -> Self {
        Self { target, level, dimensions: N, offset: padded(offset, 0), size: padded(size, 1) }
    }

    /// Where it lies in a storage of this shape.
    fn region(&self, target: Target, shape: &Shape) -> Result<Region> {
        let (offset, size) = (target.reordered(self.offset), target.reordered(self.size));
        let start: [i64; 3] =
            std::array::from_fn(|axis| i64::from(offset[axis]) + i64::from(shape.border[axis]));
        let beyond = |axis: usize| start[axis] + i64::from(size[axis]) - i64::from(shape.size[axis]);
        let inside = (0..3).all(|axis| start[axis] >= 0 && beyond(axis) <= 0);
        ensure!(
            inside,
            INVALID_VALUE,
            "{:?} texels at {:?} are not inside the image",
            self.size,
            self.offset
        );
        let whole_blocks = |axis: usize| {
            (start[axis] as u32).is_multiple_of(BLOCK)
                && (size[axis].is_multiple_of(BLOCK) || beyond(axis) == 0)
        };
        let aligned = !shape.format.is_compressed() || whole_blocks(0) && whole_blocks(1);
        ensure!(aligned, INVALID_OPERATION, "a compressed image changes by whole blocks");
        let rect = Rect { x: start[0] as i32, y: start[1] as i32, width: size[0], height: size[1] };
        Ok(Region { rect, first_layer: start[2] as u32, layers: size[2] })
    }
}

pub fn check_size(image: ImageName, shape: &Shape) -> Result {
    let (target, size) = (image.target, shape.inner_size());
    let limit = target.max_size() >> image.level;
    let fits = size[..target.axes()].iter().all(|len| *len <= limit);
    ensure!(fits, INVALID_VALUE, "level {} can be {limit} texels across at most", image.level);
    ensure!(size[2] <= MAX_LAYERS, INVALID_VALUE, "there can be {MAX_LAYERS} layers at most");
    ensure!(target != Target::Cube || size[0] == size[1], INVALID_VALUE, "the faces of a cube are square");
    Ok(())
}

/// Refuses pixels that do not mean what a texture of `format` holds.
fn check_class(pixels: Class, format: InternalFormat) -> Result {
    let fits = match format.class() {
        Class::Color => matches!(pixels, Class::Color | Class::Index),
        Class::Depth | Class::DepthStencil => pixels.has_depth(),
        class => class == pixels,
    };
    ensure!(fits, INVALID_OPERATION, "the pixels' format does not go with {}", EnumName(format.name));
    Ok(())
}

impl Context {
    #[doc(alias = "glTexImage1D")]
    pub fn tex_image_1d(
        &mut self,
        target: GLenum,
        level: u32,
        internal: GLenum,
        width: u32,
        border: u32,
        format: GLenum,
        ty: GLenum,
        data: In<u8>,
    ) -> Result {
        self.tex_image(Definition::new(target, level, internal, [width], border), [format, ty], data)
    }

    #[doc(alias = "glTexImage2D")]
    pub fn tex_image_2d(
        &mut self,
        target: GLenum,
        level: u32,
        internal: GLenum,
        width: u32,
        height: u32,
        border: u32,
        format: GLenum,
        ty: GLenum,
        data: In<u8>,
    ) -> Result {
        self.tex_image(Definition::new(target, level, internal, [width, height], border), [format, ty], data)
    }

    #[doc(alias = "glTexImage3D")]
    pub fn tex_image_3d(
        &mut self,
        target: GLenum,
        level: u32,
        internal: GLenum,
        width: u32,
        height: u32,
        depth: u32,
        border: u32,
        format: GLenum,
        ty: GLenum,
        data: In<u8>,
    ) -> Result {
        self.tex_image(
            Definition::new(target, level, internal, [width, height, depth], border),
            [format, ty],
            data,
        )
    }

    #[doc(alias = "glTexSubImage1D")]
    pub fn tex_sub_image_1d(
        &mut self,
        target: GLenum,
        level: u32,
        x: i32,
        width: u32,
        format: GLenum,
        ty: GLenum,
        data: In<u8>,
    ) -> Result {
        self.tex_sub_image(Part::new(target, level, [x], [width]), [format, ty], data)
    }

    #[doc(alias = "glTexSubImage2D")]
    pub fn tex_sub_image_2d(
        &mut self,
        target: GLenum,
        level: u32,
        x: i32,
        y: i32,
        width: u32,
        height: u32,
        format: GLenum,
        ty: GLenum,
        data: In<u8>,
    ) -> Result {
        self.tex_sub_image(Part::new(target, level, [x, y], [width, height]), [format, ty], data)
    }

    #[doc(alias = "glTexSubImage3D")]
    pub fn tex_sub_image_3d(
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
        ty: GLenum,
        data: In<u8>,
    ) -> Result {
        self.tex_sub_image(Part::new(target, level, [x, y, z], [width, height, depth]), [format, ty], data)
    }

    fn tex_image(&mut self, definition: Definition, client: [GLenum; 2], data: In<u8>) -> Result {
        if definition.is_for_proxy(self.api) {
            let (image, shape) = self.check_definition(definition, client)?;
            return self.define_image(image, shape);
        }
        let checked =
            self.check_definition(definition, client).and_then(|(image, shape)| check_size(image, &shape));
        let pixels =
            checked.and_then(|()| self.unpack_texels(client, definition.size, definition.dimensions, data));
        self.run_with_pixels(pixels, move |context, pixels| {
            let (pixels, (image, shape)) = (pixels?, context.check_definition(definition, client)?);
            context.define_image(image, shape)?;
            context.upload_texels(image, shape.region(), pixels)
        })
    }

    fn tex_sub_image(&mut self, part: Part, client: [GLenum; 2], data: In<u8>) -> Result {
        let pixels = self.unpack_texels(client, part.size, part.dimensions, data);
        self.run_with_pixels(pixels, move |context, pixels| {
            let ((image, format, region), pixels) = (context.locate_part(part)?, pixels?);
            check_class(pixels.layout.format.class, format)?;
            if context.api == Api::Es {
                es::check_part(format, client)?;
            }
            context.upload_texels(image, region, pixels)
        })
    }

    fn check_definition(&self, definition: Definition, client: [GLenum; 2]) -> Result<(ImageName, Shape)> {
        let image = definition.image(self.api, true)?;
        let class = PixelFormat::new(client[0], client[1], self.api)?.class;
        let format = match InternalFormat::for_texture(definition.internal, self.api) {
            _ if self.api == Api::Es => es::texture_format(definition.internal, client)?,
            Some(format) => format,
            None => refuse!(INVALID_VALUE, "{} is not a texture format", EnumName(definition.internal)),
        };
        check_class(class, format)?;
        Ok((image, definition.shape(image.target, format, self.api)?))
    }

    fn unpack_texels<'a>(
        &self,
        [format, ty]: [GLenum; 2],
        size: [u32; 3],
        dimensions: usize,
        data: In<'a, u8>,
    ) -> Result<Pixels<'a>> {
        let format = PixelFormat::new(format, ty, self.api)?;
        ensure!(size.iter().all(|len| *len <= kiln::MAX_SIZE + 2), INVALID_VALUE, "no texture is that large");
        self.unpack(data, format, size, dimensions == 3)
    }

    fn upload_texels(&mut self, image: ImageName, region: Region, mut pixels: Pixels) -> Result {
        if image.target == Target::D1Array {
            pixels.layout = pixels.layout.rows_as_images();
        }
        self.change_texels(image, |storage, transfer| storage.upload(region, &pixels, transfer))
    }

    /// Gives an image a new shape. A proxy forgets its shape if an image could not have the new one.
    pub(super) fn define_image(&mut self, image: ImageName, shape: Shape) -> Result {
        if image.is_proxy {
            let possible = check_size(image, &shape).is_ok() && shape.fits_memory();
            self.images.proxies.insert((image.target as usize, image.level), possible.then_some(shape));
            return Ok(());
        }
        check_size(image, &shape)?;
        self.reclaim_images();
        let texture = self.bound_texture_mut(image.target);
        ensure!(texture.immutable_levels == 0, INVALID_OPERATION, "the texture is immutable");
        // A new definition parts it from its siblings.
        let serves_again = |storage: &Storage| storage.shape == shape && storage.links.is_empty();
        if !texture.storage(image.face, image.level).is_some_and(serves_again) {
            texture.set_storage(image.face, image.level, Storage::new(shape)?);
        }
        Ok(())
    }

    pub(super) fn locate_part(&self, part: Part) -> Result<(ImageName, InternalFormat, Region)> {
        let image = ImageName::with_pixels(part.target, part.level, self.api, part.dimensions, false)?;
        let shape =
            self.bound_texture(image.target).storage(image.face, image.level).ok_or_else(undefined)?.shape;
        Ok((image, shape.format, part.region(image.target, &shape)?))
    }

    /// Lets `change` write to an image, and then renews the levels that follow it by themselves.
    pub(super) fn change_texels(
        &mut self,
        image: ImageName,
        change: impl FnOnce(&mut Storage, &Transfer) -> Result,
    ) -> Result {
        self.reclaim_images();
        let handle = &self.images.units[self.active_texture].textures[image.target as usize];
        let texture = &mut self.shared.images.textures[handle];
        change(texture.storage_mut(image.face, image.level).ok_or_else(undefined)?, &self.images.transfer)?;
        if texture.state.generates_mipmaps && image.level == texture.level_range()[0] {
            texture.generate_mipmaps(image.face)?;
        }
        Ok(())
    }
}

pub fn undefined() -> Error {
    Error::new(gl::INVALID_OPERATION, "the texture has no image at that level")
}
