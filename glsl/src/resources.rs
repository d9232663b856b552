//! What the stages of a program share: uniform words, and the numbers of textures and images.

use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use foldhash::HashMap;

use crate::error::ensure;
use crate::memory_layout::Layout;
use crate::reflection::{ImageInfo, SamplerInfo, UniformType};
use crate::types::Type;
use crate::variable::{Storage, Variable};
use crate::{Result, SamplerType, limits};

/// Where each word of a uniform, a buffer variable or an atomic counter lies.
pub struct Addresses {
    /// A uniform block or a storage slot. For a member of an array of blocks, each element has the next.
    first_block: u8,
    layout: Layout,
    /// How many of the variable's words each block holds. An array without a length counts as one element.
    pub len: u32,
    /// From one element to the next, if the buffer gives it its length.
    pub runtime_stride: Option<u32>,
    /// The part of each block that it takes.
    pub span: Range<u32>,
}

impl Addresses {
    pub fn dense(first_block: u8, span: Range<u32>) -> Rc<Self> {
        let len = span.end - span.start;
        Rc::new(Self { first_block, layout: Layout::dense(len), len, runtime_stride: None, span })
    }

    pub fn in_block(first_block: u8, start: u32, ty: &Type, layout: Layout) -> Rc<Self> {
        let runtime_stride = layout.stride().filter(|_| ty.array_len().is_none());
        Rc::new(Self {
            first_block,
            len: ty.words(),
            runtime_stride,
            span: start..start + layout.size,
            layout,
        })
    }

    /// The block and the word in it.
    pub fn locate(&self, offset: u32) -> (u8, u32) {
        (
            self.first_block + (offset / self.len) as u8,
            self.span.start + self.layout.offset_of(offset % self.len),
        )
    }
}

#[derive(Default)]
pub struct Resources {
    /// Uniform block 0.
    pub values: Vec<u32>,
    variables: HashMap<(Storage, String), Rc<Addresses>>,
    /// The word of each sampler and image.
    pub declared_opaque: Vec<(u32, UniformType)>,
    tables: HashMap<Arc<[u32]>, Rc<Addresses>>,
    pub samplers: Vec<SamplerInfo>,
    pub images: Vec<ImageInfo>,
    first_texture: usize,
    pub height_word: Option<usize>,
}

impl Resources {
    pub fn new(first_texture: usize) -> Self {
        Self { first_texture, ..Self::default() }
    }

    pub fn append(&mut self, words: &[u32]) -> Rc<Addresses> {
        let start = self.values.len() as u32;
        self.values.extend(words);
        Addresses::dense(0, start..self.values.len() as u32)
    }

    pub fn place(&mut self, variable: &Variable, addresses: Rc<Addresses>) {
        self.variables.insert((variable.storage, variable.full_name()), addresses);
    }

    pub fn addresses(&self, variable: &Variable) -> Rc<Addresses> {
        self.variables[&(variable.storage, variable.full_name())].clone()
    }

    /// Keeps constants among the uniforms, where an index can reach them.
    pub fn table(&mut self, words: &Arc<[u32]>) -> Rc<Addresses> {
        let table = self.tables.get(words).cloned().unwrap_or_else(|| self.append(words));
        self.tables.insert(words.clone(), table.clone());
        table
    }

    pub fn height_word(&mut self) -> u32 {
        let word = self.append(&[0]).span.start;
        self.height_word = Some(word as usize);
        word
    }

    fn words_of(&self, ty: UniformType) -> BTreeSet<u32> {
        self.declared_opaque.iter().filter(|(_, declared)| *declared == ty).map(|(word, _)| *word).collect()
    }

    pub fn sampler_words(&self, ty: SamplerType) -> BTreeSet<u32> {
        self.words_of(UniformType::Sampler(ty))
    }

    pub fn image_words(&self, ty: SamplerType) -> BTreeSet<u32> {
        self.words_of(UniformType::Image(ty))
    }

    /// Only the images that are accessed get a number.
    pub fn image_number(&mut self, word: u32, ty: SamplerType) -> Result<u8> {
        let (word, next) = (word as usize, self.images.len());
        let image = self.images.iter().position(|image| image.word == word).unwrap_or(next);
        ensure!(image < limits::IMAGES as usize, "the program exceeds the limit of {next} images");
        self.images.extend((image == next).then_some(ImageInfo { ty, word, image }));
        Ok(image as u8)
    }

    /// Only the samplers that are looked into get a texture.
    pub fn texture_number(&mut self, word: u32, ty: SamplerType) -> Result<u8> {
        let word = word as usize;
        if let Some(known) = self.samplers.iter().find(|sampler| sampler.word == word) {
            return Ok(known.texture as u8);
        }
        let texture = self.first_texture + self.samplers.len();
        ensure!(
            texture < limits::TEXTURE_UNITS as usize,
            "the program exceeds the limit of {} samplers",
            self.samplers.len()
        );
        self.samplers.push(SamplerInfo { ty, word, texture });
        Ok(texture as u8)
    }
}
