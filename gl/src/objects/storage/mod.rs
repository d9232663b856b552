//! The pixels of a renderbuffer, or of one level of a texture.

pub mod bits;
pub mod blocks;
pub mod siblings;

use std::sync::LazyLock;

use kiln::{Blit, Format, Image, Rect, Rgba, Swizzle};
use siblings::Link;

use crate::formats::compression;
use crate::formats::external::{Class, STENCIL};
use crate::formats::internal::InternalFormat;
use crate::formats::layout::Pixels;
use crate::formats::transfer::Transfer;
use crate::prelude::*;

/// The most memory that one level may take.
const MAX_BYTES: u64 = 4 << 30;

/// As many threads upload and copy as draw.
static THREADS: LazyLock<usize> = LazyLock::new(|| kiln::Renderer::new().threads());

/// One of the two images that a layer can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plane {
    /// Colour or depth.
    Main,
    Stencil,
}

/// All about a storage but its pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub format: InternalFormat,
    /// Width, height and layers, with the border. The rows of a 1D array are layers.
    pub size: [u32; 3],
    /// The border's width along each axis.
    pub border: [u32; 3],
    /// 0 or [`SAMPLES`](crate::tables::limits::SAMPLES).
    pub samples: u32,
}

/// A block of texels, or of pixels in several layers.
#[derive(Clone, Copy, Debug)]
pub struct Region {
    pub rect: Rect,
    pub first_layer: u32,
    pub layers: u32,
}

pub struct Storage {
    pub shape: Shape,
    /// Each layer's planes. One is missing while a framebuffer draws to it.
    layers: Vec<[Option<Image>; 2]>,
    /// Of a compressed format: the blocks that the images were decoded from.
    pub blocks: Vec<u8>,
    pub links: Vec<Link>,
}

/// The images of one layer, or of a framebuffer's depth and stencil, as they were at one moment.
/// Drop it before changing them, or they are copied.
#[derive(Clone)]
pub struct Snapshot {
    pub format: InternalFormat,
    pub planes: [Option<Image>; 2],
}

impl Plane {
    pub const BOTH: [Self; 2] = [Self::Main, Self::Stencil];
}

impl Region {
    pub fn layer(layer: u32, rect: Rect) -> Self {
        Self { rect, first_layer: layer, layers: 1 }
    }

    pub fn layers(&self) -> std::ops::Range<u32> {
        self.first_layer..self.first_layer + self.layers
    }

    pub fn size(&self) -> [u32; 3] {
        [self.rect.width, self.rect.height, self.layers]
    }
}

impl Shape {
    pub fn new(format: InternalFormat, size: [u32; 3]) -> Self {
        Self { format, size, border: [0; 3], samples: 0 }
    }

    pub fn is_empty(&self) -> bool {
        self.inner_size().contains(&0)
    }

    /// The size without the border.
    pub fn inner_size(&self) -> [u32; 3] {
        std::array::from_fn(|axis| self.size[axis] - 2 * self.border[axis])
    }

    pub fn region(&self) -> Region {
        Region { rect: Rect::sized(self.size[0], self.size[1]), first_layer: 0, layers: self.size[2] }
    }

    pub fn fits_memory(&self) -> bool {
        let pixel = self.format.stored().map_or(1, Format::bytes) as u64 * u64::from(self.samples.max(1));
        self.size.iter().fold(pixel, |bytes, len| bytes.saturating_mul((*len).into())) <= MAX_BYTES
    }
}

impl Storage {
    /// Zeros, which take no memory until they are changed.
    pub fn new(shape: Shape) -> Result<Self> {
        ensure!(shape.fits_memory(), OUT_OF_MEMORY, "the image would take more than {} GiB", MAX_BYTES >> 30);
        let [width, height, layers] = shape.size;
        let create = if shape.samples == 0 { Image::new } else { Image::multisampled };
        let image = |format| -> kiln::Result<Image> {
            let mut image = create(format, width, height)?;
            image.set_threads(*THREADS);
            Ok(image)
        };
        let plane = |format: Option<Format>| format.map(image).transpose();
        let stencil = shape.format.has_stencil().then_some(Format::STENCIL);
        let layers = (0..layers).map(|_| Ok([plane(shape.format.stored())?, plane(stencil)?]));
        let blocks = bytemuck::allocation::try_zeroed_vec(compression::size(shape.format, shape.size))
            .map_err(|()| kiln::Error::OutOfMemory)?;
        Ok(Self { shape, layers: layers.collect::<Result<_>>()?, blocks, links: Vec::new() })
    }

    /// Where a plane is kept, for changing it.
    pub fn place(&mut self, layer: u32, plane: Plane) -> Option<&mut Option<Image>> {
        self.links.iter_mut().for_each(|link| link.touch(layer));
        Some(&mut self.layers.get_mut(layer as usize)?[plane as usize])
    }

    pub fn image(&self, layer: u32, plane: Plane) -> Result<&Image> {
        self.layers.get(layer as usize).and_then(|planes| planes[plane as usize].as_ref()).ok_or_else(absent)
    }

    pub fn image_mut(&mut self, layer: u32, plane: Plane) -> Result<&mut Image> {
        self.place(layer, plane).and_then(Option::as_mut).ok_or_else(absent)
    }

    pub fn snapshot(&self, layer: u32) -> Result<Snapshot> {
        let format = self.shape.format;
        let plane = |plane, present: bool| present.then(|| self.image(layer, plane).cloned()).transpose();
        let planes =
            [plane(Plane::Main, format.stored().is_some())?, plane(Plane::Stencil, format.has_stencil())?];
        Ok(Snapshot { format, planes })
    }

    /// Takes the pixels of a storage of the same shape, and stays a sibling of whatever it was one of.
    pub fn replace_pixels(&mut self, other: Self) {
        (0..self.shape.size[2]).for_each(|layer| self.links.iter_mut().for_each(|link| link.touch(layer)));
        (self.layers, self.blocks) = (other.layers, other.blocks);
    }

    /// Sets every sample in `rect` of a layer.
    pub fn fill(&mut self, layer: u32, rect: Rect, value: Rgba) -> Result {
        let format = self.shape.format;
        for (plane, stored, value) in [
            (Plane::Main, format.stored(), format.narrow(value)),
            (
                Plane::Stencil,
                format.has_stencil().then_some(Format::STENCIL),
                [(value[STENCIL] as i64 & 0xff) as f64; 4],
            ),
        ] {
            let Some(stored) = stored else { continue };
            let mut pixel = Image::new(stored, 1, 1)?;
            pixel.write_values(pixel.rect(), &[value])?;
            self.image_mut(layer, plane)?.fill(rect, &pixel.to_vec(kiln::Rows::BOTTOM_UP)?, &[0xff; 16])?;
        }
        Ok(())
    }

    /// Stores one `image` of the caller's pixels in `rect`, which has its size.
    pub fn upload(
        &mut self,
        layer: u32,
        rect: Rect,
        pixels: &Pixels,
        image: u32,
        transfer: &Transfer,
    ) -> Result {
        if pixels.is_absent() {
            return Ok(());
        }
        let (format, class) = (self.shape.format, pixels.layout.format.class);
        let exact = transfer.keeps(class) && !format.is_narrowed() && !format.has_depth();
        let plain = pixels.layout.plain().filter(|_| exact);
        let order =
            pixels.layout.format.byte_order().filter(|_| exact && plain.is_none()).zip(format.stored());
        let reorder =
            order.and_then(|(order, stored)| Some((order, order.reorder_to(stored)?, stored.bytes())));
        if let Some((order, reorder, stored_bytes)) = reorder {
            let target = self.image_mut(layer, Plane::Main)?;
            let mut line = vec![0; rect.width as usize * stored_bytes];
            for (row, y) in (0..rect.height).zip(rect.y..) {
                reorder(order, pixels.row(image, row), &mut line);
                target.write(Rect { y, height: 1, ..rect }, &line, kiln::Rows::BOTTOM_UP)?;
            }
        } else if transfer.keeps(class) && format.is_packed_like(&pixels.layout) {
            let (target, mut line) = (self.image_mut(layer, Plane::Main)?, vec![[0; 8]; rect.width as usize]);
            for (row, y) in (0..rect.height).zip(rect.y..) {
                line.iter_mut()
                    .zip(pixels.row(image, row).chunks(4))
                    .for_each(|(stored, bits)| format.unpack(bits, stored));
                target.write(Rect { y, height: 1, ..rect }, line.as_flattened(), kiln::Rows::BOTTOM_UP)?;
            }
        } else if let Some((client, rows)) = plain {
            self.image_mut(layer, Plane::Main)?.write_as(client, rect, pixels.row(image, 0), rows)?;
        } else {
            let mut values = vec![[0.0; 4]; rect.width as usize];
            for row in 0..rect.height {
                pixels.decode(image, row, &mut values);
                transfer.apply(class, &mut values);
                self.write_row(layer, [rect.x, rect.y + row as i32], class, &mut values)?;
            }
        }
        self.recompress(Region::layer(layer, rect))
    }

    /// Copies `from`, which lies inside the source, to the corner `to` of a layer.
    pub fn copy(
        &mut self,
        source: &Snapshot,
        from: Rect,
        to: [i32; 2],
        layer: u32,
        transfer: &Transfer,
    ) -> Result {
        let (format, rect) = (self.shape.format, Rect { x: to[0], y: to[1], ..from });
        let class = format.class();
        if transfer.keeps(class) && !format.is_narrowed() && class != Class::Stencil {
            let mut blit = Blit::new(from, rect);
            blit.swizzle = source.swizzle_for(format);
            self.image_mut(layer, Plane::Main)?.blit(source.image(Plane::Main), &blit)?;
            if format.has_stencil() {
                self.image_mut(layer, Plane::Stencil)?
                    .blit(source.image(Plane::Stencil), &Blit::new(from, rect))?;
            }
        } else {
            let mut values = vec![[0.0; 4]; from.width as usize];
            for row in 0..from.height as i32 {
                source.read_row([from.x, from.y + row], &mut values)?;
                transfer.apply(class, &mut values);
                self.write_row(layer, [rect.x, rect.y + row], class, &mut values)?;
            }
        }
        self.recompress(Region::layer(layer, rect))
    }

    /// Stores what values of `class` have for this format, from `x`, `y` rightward. It spoils them.
    pub fn write_row(&mut self, layer: u32, [x, y]: [i32; 2], class: Class, values: &mut [Rgba]) -> Result {
        let (format, rect) = (self.shape.format, Rect { x, y, width: values.len() as u32, height: 1 });
        if class != Class::Stencil {
            values.iter_mut().for_each(|value| *value = format.narrow(*value));
            self.image_mut(layer, Plane::Main)?.write_values(rect, values)?;
        }
        if class.has_stencil() && format.has_stencil() {
            values.iter_mut().for_each(|value| value[0] = (value[STENCIL] as i64 & 0xff) as f64);
            self.image_mut(layer, Plane::Stencil)?.write_values(rect, values)?;
        }
        Ok(())
    }
}

fn absent() -> Error {
    Error::new(gl::INVALID_OPERATION, "the image is being drawn to")
}

impl Snapshot {
    /// # Panics
    /// If it lacks the plane.
    pub fn image(&self, plane: Plane) -> &Image {
        self.planes[plane as usize].as_ref().expect("a snapshot has the planes that it was taken for")
    }

    /// The pixels that all its planes have.
    pub fn rect(&self) -> Rect {
        self.planes.iter().flatten().map(Image::rect).fold(Rect::EVERYTHING, Rect::intersection)
    }

    /// A copy of `rect`, moved to the origin.
    pub fn cropped(self, rect: Rect) -> Result<Self> {
        self.copied([rect.width, rect.height], Blit::new(rect, Rect::sized(rect.width, rect.height)), true)
    }

    /// A copy with one sample in each pixel, of which only `rect` is filled.
    pub fn resolved(self, rect: Rect) -> Result<Self> {
        let whole = self.rect();
        let mut blit = Blit::new(rect.intersection(whole), rect.intersection(whole));
        blit.first_sample = self.format.has_depth();
        self.copied([whole.width, whole.height], blit, false)
    }

    fn copied(mut self, [width, height]: [u32; 2], blit: Blit, keeps_samples: bool) -> Result<Self> {
        for image in self.planes.iter_mut().flatten() {
            let create = if keeps_samples && image.samples() > 1 { Image::multisampled } else { Image::new };
            let source = std::mem::replace(image, create(image.format(), width, height)?);
            image.blit(&source, &blit)?;
        }
        Ok(self)
    }

    /// What a blit to `target` needs, so as not to copy channels that mean nothing here.
    pub fn swizzle_for(&self, target: InternalFormat) -> [Swizzle; 4] {
        let (has, wanted) = (self.format.base.stored(), target.base.stored());
        if (0..4).all(|c| has[c] || !wanted[c]) { Swizzle::IDENTITY } else { self.format.base.read_swizzle() }
    }

    /// The values from `x`, `y` rightward, with stencil in the channel [`STENCIL`].
    pub fn read_row(&self, [x, y]: [i32; 2], values: &mut [Rgba]) -> Result {
        let rect = Rect { x, y, width: values.len() as u32, height: 1 };
        let [main, stencil] = &self.planes;
        if let Some(image) = main {
            image.read_values(rect, values)?;
            let stored = self.format.base.stored();
            for value in values.iter_mut() {
                // Drawing can leave values in the image that the format does not have.
                let kept = if self.format.is_narrowed() { self.format.narrow(*value) } else { *value };
                *value = std::array::from_fn(|c| if stored[c] { kept[c] } else { f64::from(c == 3) });
            }
        }
        if let Some(image) = stencil {
            let mut bytes = vec![0; values.len()];
            image.read(rect, &mut bytes, kiln::Rows::BOTTOM_UP)?;
            values.iter_mut().zip(bytes).for_each(|(value, byte)| value[STENCIL] = byte.into());
        }
        Ok(())
    }
}
