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
    /// The texture's own, unless that is stored in more bits than it has and a unit wants those bits.
    pub format: InternalFormat,
    pub layers: Vec<Image>,
    /// For each layer that is also being drawn into, its texels from before.
    pub attached: Vec<Option<Image>>,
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
fn stored_format(format: GLenum) -> Format {
    InternalFormat::known(format).stored().expect("it is a format of colours")
}

/// How OpenGL packs them, as in a buffer.
fn packed_format(format: GLenum) -> Format {
    let packed = |conversion| Format::new(Component::PackedU10, 4, conversion).expect("it has four channels");
    match format {
        gl::R11F_G11F_B10F => Format::R11G11B10F,
        gl::RGB10_A2 => packed(Conversion::Normalized),
        gl::RGB10_A2UI => packed(Conversion::Integer),
        _ => stored_format(format),
    }
}

impl UsedStorage {
    pub fn storage(&mut self) -> kiln::Result<Storage<'_>> {
        let mut buffers = Vec::new();
        for UsedBuffer { handle, is_written, data } in &mut self.buffers {
            let len = data.len();
            let words = if *is_written {
                StorageBuffer::new(data.bytes_mut()?)?
            } else {
                StorageBuffer::from_buffer(data)
            };
            buffers.push((&*handle, len, words));
        }
        let words = |binding: &RangeBinding| {
            let found = buffers.iter().find(|(handle, ..)| Some(*handle) == binding.buffer.as_ref());
            found.map_or(Ok(StorageBuffer::EMPTY), |(_, len, words)| words.range(binding.range(*len)))
        };
        let formats: Vec<_> = self.images.iter().map(|image| image.format).collect();
        let images = self.images.iter_mut().map(|UsedImage { unit, layers, .. }| {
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
                Use::Texels(binding, format) => {
                    StorageImage::from_buffer(words(binding)?, packed_format(*format))?
                }
                Use::Layers(image, layers, format) => {
                    let (held, layers) = (formats[*image], images[*image].select(layers.iter().copied()));
                    match held.is_narrowed() {
                        true => layers.with_precision(packed_format(*format)),
                        false => layers.with_format(packed_format(*format))?,
                    }
                }
                Use::NoImage => StorageImage::from_buffer(StorageBuffer::EMPTY, Format::RGBA8)?.select([]),
            });
        }
        Ok(storage)
    }
}
