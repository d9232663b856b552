//! The buffers and images that a draw or a dispatch has taken from their objects, so that shaders can write them.

use kiln::{Component, Conversion, Format, Image, Program, Storage, StorageBuffer, StorageImage};

use super::image_units::UnitImage;
use crate::formats::internal::InternalFormat;
use crate::objects::buffer::{Buffer, RangeBinding};
use crate::objects::table::Handle;
use crate::prelude::*;

pub struct UsedBuffer {
    pub handle: Handle<Buffer>,
    pub is_written: bool,
    pub data: kiln::Buffer,
}

/// The layers of one level of a texture, for all units that have some of them.
pub struct UsedImage {
    pub unit: UnitImage,
    pub layers: Vec<Image>,
}

/// What one of the program's buffers or images is.
pub enum Use {
    Buffer(RangeBinding),
    Texels(RangeBinding, GLenum),
    /// Which of the used images, and which of its layers.
    Layers(usize, Vec<usize>, GLenum),
    NoImage,
}

pub struct UsedStorage {
    pub program: Program,
    pub buffers: Vec<UsedBuffer>,
    pub images: Vec<UsedImage>,
    /// Each with its number in the program.
    pub uses: Vec<(usize, Use)>,
}

/// How textures store the texels of an image unit's format.
pub fn stored_format(format: GLenum) -> Format {
    InternalFormat::known(format).stored().expect("it is a format of colours")
}

/// A buffer holds texels as OpenGL packs them, and not as textures store them.
fn buffer_image(words: StorageBuffer, format: GLenum) -> kiln::Result<StorageImage> {
    let packed = |conversion| Format::new(Component::PackedU10, 4, conversion).expect("it has four channels");
    match format {
        gl::R11F_G11F_B10F => StorageImage::from_buffer(words, Format::F32)?.with_small_floats(),
        gl::RGB10_A2 => StorageImage::from_buffer(words, packed(Conversion::Normalized)),
        gl::RGB10_A2UI => StorageImage::from_buffer(words, packed(Conversion::Integer)),
        _ => StorageImage::from_buffer(words, stored_format(format)),
    }
}

impl UsedStorage {
    pub fn storage(&mut self) -> kiln::Result<Storage<'_>> {
        let mut buffers = Vec::new();
        for UsedBuffer { handle, is_written, data } in &mut self.buffers {
            let len = data.len();
            let words = if *is_written {
                StorageBuffer::new(data.bytes_mut()?)
            } else {
                StorageBuffer::read_only(data)
            };
            buffers.push((&*handle, len, words?));
        }
        let words = |binding: &RangeBinding| {
            let found = buffers.iter().find(|(handle, ..)| Some(*handle) == binding.buffer.as_ref());
            found.map_or(Ok(StorageBuffer::EMPTY), |(_, len, words)| words.range(binding.range(*len)))
        };
        let images = self.images.iter_mut().map(|UsedImage { unit, layers }| {
            if unit.writes { StorageImage::layers(layers) } else { StorageImage::read_only(layers) }
        });
        let (images, mut storage) = (images.collect::<kiln::Result<Vec<_>>>()?, Storage::new(&self.program));
        let (buffer_slots, image_slots) = storage.slots();
        for (number, used) in &self.uses {
            image_slots[*number] = Some(match used {
                Use::Buffer(binding) => {
                    buffer_slots[*number] = Some(words(binding)?);
                    continue;
                }
                Use::Texels(binding, format) => buffer_image(words(binding)?, *format)?,
                Use::Layers(image, layers, format) => {
                    images[*image].select(layers.iter().copied()).with_format(stored_format(*format))?
                }
                Use::NoImage => StorageImage::from_buffer(StorageBuffer::EMPTY, Format::RGBA8)?.select([]),
            });
        }
        Ok(storage)
    }
}
