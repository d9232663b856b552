//! `glTexImage` and `glTexSubImage`, and the checks that all commands that specify texels share.

use kiln::Rect;

use super::subject::undefined;
use crate::context::Context;
use crate::error::EnumName;
use crate::formats::compression::BLOCK;
use crate::formats::es;
use crate::formats::external::{Class, PixelFormat};
use crate::formats::internal::{Encoding, InternalFormat};
use crate::formats::layout::Pixels;
use crate::formats::transfer::Transfer;
use crate::objects::storage::{Region, Shape, Storage};
use crate::prelude::*;
use crate::tables::limits::MAX_LAYERS;
use crate::tables::targets::{ImageName, Target};

/// The arguments of a command that defines an image, in GL's order of axes.
#[derive(Clone, Copy)]
pub struct Definition {
    pub subject: Subject,
    pub level: u32,
    pub internal: GLenum,
    pub dimensions: usize,
    pub size: [u32; 3],
    pub border: u32,
}

/// The arguments of a command that changes part of an image.
#[derive(Clone, Copy)]
pub struct Part {
    pub subject: Subject,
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
        subject: Subject,
        level: u32,
        internal: GLenum,
        size: [u32; N],
        border: u32,
    ) -> Self {
        Self { subject, level, internal, dimensions: N, size: padded(size, 1), border }
    }

    /// The shape that it asks for, which may still be too large.
    pub fn shape(&self, target: Target, format: InternalFormat, version: Version) -> Result<Shape> {
        let has_borders =
            version.api == Api::Compatibility && target.has_mipmaps() && !format.is_compressed();
        ensure!(self.border <= has_borders.into(), INVALID_VALUE, "the border cannot be {}", self.border);
        let size = target.reordered(self.size);
        let border = std::array::from_fn(|axis| if axis < target.axes() { self.border } else { 0 });
        ensure!(
            (0..3).all(|axis| size[axis] >= 2 * border[axis]),
            INVALID_VALUE,
            "the size leaves out the border"
        );
        check_target(target, format)?;
        Ok(Shape { border, ..Shape::new(format, size) })
    }
}

impl Part {
    pub fn new<const N: usize>(subject: Subject, level: u32, offset: [i32; N], size: [u32; N]) -> Self {
        Self { subject, level, dimensions: N, offset: padded(offset, 0), size: padded(size, 1) }
    }

    /// Where it lies in a storage of this shape.
    pub fn region(&self, target: Target, shape: &Shape) -> Result<Region> {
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

pub fn check_target(target: Target, format: InternalFormat) -> Result {
    let flat = matches!(target, Target::D2 | Target::Cube | Target::D2Array | Target::CubeArray);
    let is_bptc = matches!(format.encoding, Encoding::Bptc { .. } | Encoding::BptcFloat { .. });
    let takes_blocks = flat || target == Target::D3 && is_bptc;
    ensure!(
        takes_blocks || !format.is_compressed(),
        INVALID_OPERATION,
        "the target takes no such compressed format"
    );
    ensure!(
        target != Target::D3 || !format.has_depth() && !format.has_stencil(),
        INVALID_OPERATION,
        "a volume holds neither depth nor stencil"
    );
    Ok(())
}

pub fn check_size(image: ImageName, shape: &Shape) -> Result {
    let (target, size) = (image.target, shape.inner_size());
    let limit = target.max_size() >> image.level;
    let fits = size[..target.axes()].iter().all(|len| *len <= limit);
    ensure!(fits, INVALID_VALUE, "level {} can be {limit} texels across at most", image.level);
    ensure!(size[2] <= MAX_LAYERS, INVALID_VALUE, "there can be {MAX_LAYERS} layers at most");
    ensure!(!target.is_cube() || size[0] == size[1], INVALID_VALUE, "the faces of a cube are square");
    ensure!(
        target != Target::CubeArray || size[2].is_multiple_of(6),
        INVALID_VALUE,
        "each cube has six faces"
    );
    Ok(())
}

/// Refuses pixels that do not mean what a texture of `format` holds.
pub fn check_class(pixels: Class, format: InternalFormat) -> Result {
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
        self.tex_image(
            Definition::new(Subject::Bound(target), level, internal, [width], border),
            [format, ty],
            data,
        )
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
        self.tex_image(
            Definition::new(Subject::Bound(target), level, internal, [width, height], border),
            [format, ty],
            data,
        )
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
            Definition::new(Subject::Bound(target), level, internal, [width, height, depth], border),
            [format, ty],
            data,
        )
    }

    #[doc(alias = "glTex{,ture}SubImage1D")]
    pub fn tex_sub_image_1d(
        &mut self,
        subject: Subject,
        level: u32,
        x: i32,
        width: u32,
        format: GLenum,
        ty: GLenum,
        data: In<u8>,
    ) -> Result {
        self.tex_sub_image(Part::new(subject, level, [x], [width]), [format, ty], data)
    }

    #[doc(alias = "glTex{,ture}SubImage2D")]
    pub fn tex_sub_image_2d(
        &mut self,
        subject: Subject,
        level: u32,
        x: i32,
        y: i32,
        width: u32,
        height: u32,
        format: GLenum,
        ty: GLenum,
        data: In<u8>,
    ) -> Result {
        self.tex_sub_image(Part::new(subject, level, [x, y], [width, height]), [format, ty], data)
    }

    #[doc(alias = "glTex{,ture}SubImage3D")]
    pub fn tex_sub_image_3d(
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
        ty: GLenum,
        data: In<u8>,
    ) -> Result {
        self.tex_sub_image(Part::new(subject, level, [x, y, z], [width, height, depth]), [format, ty], data)
    }

    fn tex_image(&mut self, definition: Definition, client: [GLenum; 2], data: In<u8>) -> Result {
        if self.defines_proxy(definition) {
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
            if context.version.has(Feature::EmbeddedFormats) {
                es::check_part(format, client, context.version)?;
            }
            context.upload_texels(image, region, pixels)
        })
    }

    fn check_definition(&self, definition: Definition, client: [GLenum; 2]) -> Result<(ImageName, Shape)> {
        let image = self.defined_image(definition, true)?;
        ensure!(definition.internal != gl::ETC1_RGB8_OES, INVALID_VALUE, "ETC1 is not made from pixels");
        let class = PixelFormat::new(client[0], client[1], self.version)?.class;
        let format = match InternalFormat::for_texture(definition.internal, self.version) {
            _ if self.version.has(Feature::EmbeddedFormats) => {
                es::texture_format(definition.internal, client, self.version)?
            }
            Some(format) => format,
            None => refuse!(INVALID_VALUE, "{} is not a texture format", EnumName(definition.internal)),
        };
        check_class(class, format)?;
        Ok((image, definition.shape(image.target, format, self.version)?))
    }

    fn unpack_texels<'a>(
        &self,
        [format, ty]: [GLenum; 2],
        size: [u32; 3],
        dimensions: usize,
        data: In<'a, u8>,
    ) -> Result<Pixels<'a>> {
        let format = PixelFormat::new(format, ty, self.version)?;
        ensure!(size.iter().all(|len| *len <= kiln::MAX_SIZE + 2), INVALID_VALUE, "no texture is that large");
        self.unpack(data, format, size, dimensions == 3)
    }

    fn upload_texels(&mut self, image: ImageName, region: Region, mut pixels: Pixels) -> Result {
        if image.target == Target::D1Array {
            pixels.layout = pixels.layout.rows_as_images();
        }
        self.change_layers(image, region, |storage, layer, index, transfer| {
            storage.upload(layer, region.rect, &pixels, index, transfer)
        })
    }

    /// The image that a command with texels defines.
    pub(super) fn defined_image(&self, definition: Definition, proxies: bool) -> Result<ImageName> {
        self.find_image(definition.subject, definition.level, |image| {
            image.target.takes_pixels()
                && image.target.dimensions() == definition.dimensions
                && (proxies || !image.is_proxy)
        })
    }

    pub(super) fn defines_proxy(&self, definition: Definition) -> bool {
        self.defined_image(definition, true).is_ok_and(|image| image.is_proxy)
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
        let (texture, face) = (self.texture_of_mut(image), image.face.unwrap_or(0));
        ensure!(texture.immutable_levels == 0, INVALID_OPERATION, "the texture is immutable");
        // A new definition parts it from its siblings.
        let serves_again = |storage: &Storage| storage.shape == shape && storage.links.is_empty();
        if !texture.storage(face, image.level).is_some_and(serves_again) {
            texture.set_storage(face, image.level, Storage::new(shape)?);
        }
        Ok(())
    }

    pub(super) fn changed_image(&self, part: Part) -> Result<ImageName> {
        self.find_image(part.subject, part.level, |image| {
            image.target.takes_pixels() && image.dimensions() == part.dimensions && !image.is_proxy
        })
    }

    pub(super) fn locate_part(&self, part: Part) -> Result<(ImageName, InternalFormat, Region)> {
        let image = self.changed_image(part)?;
        let shape = self.shape_of(image)?;
        ensure!(shape.format.name != gl::ETC1_RGB8_OES, INVALID_OPERATION, "ETC1 has no parts");
        Ok((image, shape.format, part.region(image.target, &shape)?))
    }

    /// Lets `change` write to each layer of `region`, and then renews the levels that follow by themselves.
    /// It gets the storage, the layer within that, and the layer's number within the region.
    pub(super) fn change_layers(
        &mut self,
        image: ImageName,
        region: Region,
        mut change: impl FnMut(&mut Storage, u32, u32, &Transfer) -> Result,
    ) -> Result {
        self.reclaim_images();
        let all = self.layers_of(image);
        for (index, layer) in (0..).zip(region.layers()) {
            let (storage, layer) =
                self.shared.images.attached_mut(&all.at_layer(layer)).ok_or_else(undefined)?;
            change(storage, layer, index, &self.images.transfer)?;
        }
        let texture = self.texture_of_mut(image);
        if texture.state.generates_mipmaps && image.level == texture.level_range()[0] {
            image
                .face
                .map_or(0..image.target.faces(), |face| face..face + 1)
                .try_for_each(|face| texture.generate_mipmaps(face))?;
        }
        Ok(())
    }
}
