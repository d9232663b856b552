//! The buffers and images that shaders read and write.

use std::ops::Range;

use bytemuck::Pod;
use kiln_pipeline::ir::Memory;
use kiln_pipeline::{BoundMemory, Extent, ImageKey, Layout, Words};

use crate::buffer::Source;
use crate::{Buffer, Component, Conversion, Error, Format, Image, Program, Result};

/// Borrowed memory for a storage block or for atomic counters. Copies of it are the same memory.
///
/// Beyond its end, a shader reads zeros and writes nothing.
#[derive(Clone, Copy, Debug)]
pub struct StorageBuffer<'a> {
    words: Words<'a>,
    /// The same bytes, if a draw can keep them after its call.
    source: Option<Source<'a>>,
}

const MISALIGNED: Error = Error::Mismatch("a storage buffer must start at a multiple of four bytes");

impl<'a> StorageBuffer<'a> {
    /// No memory at all.
    pub const EMPTY: Self = Self { words: Words::Writable(&[]), source: None };

    /// The whole 32-bit words of `data`, which may be the [bytes of a buffer](crate::Buffer::bytes_mut).
    pub fn new<T: Pod>(data: &'a mut [T]) -> Result<Self> {
        match bytemuck::cast_slice_mut::<T, u8>(data).as_chunks_mut::<4>().0 {
            [] => Ok(Self::EMPTY),
            words => {
                let words = bytemuck::try_cast_slice_mut(words).map_err(|_| MISALIGNED)?;
                Ok(Self { words: Words::Writable(kiln_host::as_atomic(words)), source: None })
            }
        }
    }

    /// The same, for shaders that do not write it.
    pub fn read_only<T: Pod>(data: &'a [T]) -> Result<Self> {
        match bytemuck::cast_slice::<T, u8>(data).as_chunks::<4>().0 {
            [] => Ok(Self::EMPTY),
            words => {
                let words = bytemuck::try_cast_slice(words).map_err(|_| MISALIGNED)?;
                Ok(Self { words: Words::ReadOnly(words), source: None })
            }
        }
    }

    /// Like [`read_only`](Self::read_only), but a draw that uses no other kind may return before it is complete.
    pub fn from_buffer(buffer: &'a Buffer) -> Self {
        let words = Self::read_only(buffer).expect("the bytes of a buffer are aligned").words;
        Self { words, source: Some(Source::of(buffer)) }
    }

    /// As much of the range of `bytes` as it has.
    pub fn range(self, bytes: Range<usize>) -> Result<Self> {
        let words = self.words.part(bytes.start / 4..bytes.end / 4);
        let source = self.source.map(|source| source.skip(bytes.start).part(0..4 * words.len()));
        let part = Self { words, source };
        if bytes.start.is_multiple_of(4) || bytes.is_empty() { Ok(part) } else { Err(MISALIGNED) }
    }
}

/// Borrowed texels for an image variable. Clones of it are the same texels.
///
/// Outside them, a shader reads zeros and writes nothing.
#[derive(Clone, Debug)]
pub struct StorageImage<'a> {
    slices: Vec<Words<'a>>,
    pub(crate) key: ImageKey,
    /// The width, the height and the pitch.
    size: [u32; 3],
}

/// Gives all layers one layout, and returns what they then have in common.
fn common_extent(layers: &mut [Image]) -> Result<Extent> {
    if layers.iter().any(|layer| layer.extent.layout == Layout::Quads) {
        layers.iter_mut().try_for_each(|layer| layer.arrange(Layout::Quads))?;
    }
    let first = layers.first().map(|layer| layer.extent);
    let common = first.filter(|first| layers.iter().all(|layer| layer.extent == *first));
    common.ok_or(Error::Mismatch("a storage image needs layers of one format and size"))
}

fn image_key(format: Format, layout: Layout, samples: u8) -> Result<ImageKey> {
    let is_packed = format.component() == Component::PackedU10 && format.conversion() != Conversion::Float;
    let is_plain =
        (format.is_pixel_format() || is_packed && format.channels() == 4) && format.channels() != 3;
    match is_plain || format == Format::R11G11B10F {
        true => Ok(ImageKey { format, precision: format, layout, samples }),
        false => Err(Error::WrongFormat { format, purpose: "a storage image" }),
    }
}

impl<'a> StorageImage<'a> {
    /// The texels of one image, which has 1, 2 or 4 channels.
    pub fn new(image: &'a mut Image) -> Result<Self> {
        Self::layers(std::slice::from_mut(image))
    }

    /// The layers of an array, the slices of a volume, or the faces of cubes.
    pub fn layers(layers: &'a mut [Image]) -> Result<Self> {
        let extent = common_extent(layers)?;
        let words = |layer: &'a mut Image| {
            let surface = layer.surface_mut()?;
            surface.mark(extent.rect());
            StorageBuffer::new(surface.bytes_unmarked())
        };
        Self::of(extent, layers.iter_mut().map(words))
    }

    /// The same, for shaders that do not write them. It copies no texels that a clone of a layer shares, unless
    /// some layers have been drawn into and others not.
    pub fn read_only(layers: &'a mut [Image]) -> Result<Self> {
        Self::of(
            common_extent(layers)?,
            layers.iter().map(|layer| StorageBuffer::read_only(layer.surface().bytes())),
        )
    }

    fn of(extent: Extent, slices: impl Iterator<Item = Result<StorageBuffer<'a>>>) -> Result<Self> {
        let key = image_key(extent.format, extent.layout, extent.samples)?;
        let slices = slices.map(|slice| Ok(slice?.words)).collect::<Result<_>>()?;
        Ok(Self { slices, key, size: [extent.width, extent.height, extent.pitch] })
    }

    /// The words of `buffer` as one row of texels, for an `imageBuffer`.
    pub fn from_buffer(buffer: StorageBuffer<'a>, format: Format) -> Result<Self> {
        let key = image_key(format, Layout::Rows, 1)?;
        let width = (4 * buffer.words.len() / format.bytes()).min(i32::MAX as usize) as u32;
        Ok(Self { slices: vec![buffer.words], key, size: [width, width.min(1), 0] })
    }

    /// The same bits, understood as another format of their size. That may be a packed one, such as
    /// [`Format::R11G11B10F`].
    pub fn with_format(self, format: Format) -> Result<Self> {
        if format.bytes() != self.key.format.bytes() {
            return Err(Error::Mismatch("a storage image's texels cannot change their size"));
        }
        Ok(Self { key: image_key(format, self.key.layout, self.key.samples)?, ..self })
    }

    /// For the OpenGL library: stores round to the values of the packed format that the texels stand for.
    #[doc(hidden)]
    pub fn with_precision(self, precision: Format) -> Self {
        Self { key: ImageKey { precision, ..self.key }, ..self }
    }

    /// The layers with these numbers, as far as it has them.
    #[must_use]
    pub fn select(&self, layers: impl IntoIterator<Item = usize>) -> Self {
        Self {
            slices: layers.into_iter().filter_map(|layer| self.slices.get(layer).copied()).collect(),
            ..*self
        }
    }
}

/// The storage buffers and images of one [`Program`], for its [draws](crate::Draw::storage) and
/// [dispatches](crate::Dispatch::storage). What those write is there when their call returns.
#[derive(Clone, Debug)]
pub struct Storage<'a> {
    program: Program,
    buffers: Vec<Option<StorageBuffer<'a>>>,
    images: Vec<Option<StorageImage<'a>>>,
}

impl<'a> Storage<'a> {
    /// Nothing is bound at first.
    pub fn new(program: &Program) -> Self {
        let reflection = &program.0.reflection;
        let buffers = vec![None; reflection.storage_blocks.len() + reflection.counter_buffers.len()];
        let images = reflection.images.iter().map(|image| image.image + 1).max().unwrap_or(0);
        Self { program: program.clone(), buffers, images: vec![None; images] }
    }

    /// Gives a storage block, by the name of the block and not of its instance, its memory.
    pub fn set_buffer(&mut self, name: &str, buffer: StorageBuffer<'a>) -> Result<()> {
        let number = self.program.0.reflection.storage_blocks.iter().position(|block| block.name == name);
        let number = number.ok_or_else(|| Error::UnknownName { what: "storage block", name: name.into() })?;
        self.buffers[number] = Some(buffer);
        Ok(())
    }

    /// Gives the atomic counters with this `binding` their memory.
    pub fn set_counters(&mut self, binding: u32, buffer: StorageBuffer<'a>) -> Result<()> {
        let reflection = &self.program.0.reflection;
        let number = reflection.counter_buffers.iter().position(|counters| counters.binding == binding);
        let number = number
            .ok_or_else(|| Error::UnknownName { what: "counter binding", name: binding.to_string() })?;
        self.buffers[reflection.storage_blocks.len() + number] = Some(buffer);
        Ok(())
    }

    /// Gives an image variable, or an element of an array of them, its texels.
    pub fn set_image(&mut self, name: &str, image: StorageImage<'a>) -> Result<()> {
        let reflection = &self.program.0.reflection;
        let word = reflection.uniforms.iter().find_map(|info| match info.place {
            kiln_glsl::UniformPlace::Word(first) => Some(first + info.element_named(name)? as usize),
            _ => None,
        });
        let info = reflection.images.iter().find(|info| Some(info.word) == word);
        let info = info.ok_or_else(|| Error::UnknownName { what: "image", name: name.into() })?;
        self.images[info.image] = Some(image);
        Ok(())
    }

    /// For the OpenGL library: the buffers and the images by their numbers.
    #[doc(hidden)]
    pub fn slots(&mut self) -> (&mut [Option<StorageBuffer<'a>>], &mut [Option<StorageImage<'a>>]) {
        (&mut self.buffers, &mut self.images)
    }

    fn buffer(&self, number: u8) -> Option<StorageBuffer<'a>> {
        *self.buffers.get(usize::from(number))?
    }

    /// The bytes of `memory`, if a draw can keep them.
    pub(crate) fn source(&self, memory: Memory) -> Option<Source<'a>> {
        if let Memory::Buffer(number) = memory { self.buffer(number)?.source } else { None }
    }

    pub(crate) fn image(&self, number: u8) -> Option<&StorageImage<'a>> {
        self.images.get(usize::from(number))?.as_ref()
    }

    /// What a back end is given for `memory`.
    pub(crate) fn bind(storage: Option<&Self>, memory: Memory, is_written: bool) -> Result<BoundMemory<'a>> {
        let found = storage.and_then(|storage| match memory {
            Memory::Buffer(number) => Some((vec![storage.buffer(number)?.words], [0; 4])),
            Memory::Image(number) => storage.image(number).map(
                |&StorageImage { ref slices, key, size: [width, height, pitch] }| {
                    (slices.clone(), [width, height, key.samples.into(), pitch])
                },
            ),
            _ => None,
        });
        let name = || {
            storage
                .and_then(|storage| storage.name_of(memory))
                .unwrap_or_else(|| "a storage buffer or image".into())
        };
        let (slices, size) = found.ok_or_else(|| Error::MissingStorage(name()))?;
        let bound = BoundMemory::new(slices, size);
        if is_written && !bound.is_writable() { Err(Error::ReadOnlyStorage(name())) } else { Ok(bound) }
    }

    fn name_of(&self, memory: Memory) -> Option<String> {
        let reflection = &self.program.0.reflection;
        match memory {
            Memory::Buffer(number) => {
                let blocks = reflection
                    .storage_blocks
                    .iter()
                    .map(|block| format!("the storage block `{}`", block.name));
                let counters = reflection
                    .counter_buffers
                    .iter()
                    .map(|it| format!("the counters of binding {}", it.binding));
                blocks.chain(counters).nth(number.into())
            }
            Memory::Image(number) => {
                let word = reflection.images.iter().find(|info| info.image == usize::from(number))?.word;
                let holds = |info: &&kiln_glsl::UniformInfo| {
                    matches!(info.place, kiln_glsl::UniformPlace::Word(first)
                    if (first..first + info.array_len.unwrap_or(1) as usize).contains(&word))
                };
                reflection.uniforms.iter().find(holds).map(|info| format!("the image `{}`", info.name))
            }
            _ => None,
        }
    }
}
