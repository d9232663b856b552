//! What the stages of a program share: uniform words and texture numbers.

use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use foldhash::HashMap;
use kiln_pipeline::Shaders;

use super::Linked;
use crate::error::ensure;
use crate::reflection::{Reflection, SamplerInfo};
use crate::stages::Stages;
use crate::tree::Variable;
use crate::{Result, SamplerType, limits};

/// Where each word of a uniform variable lies.
pub struct Addresses {
    /// For a member of an array of blocks, each element has the next block.
    first_block: u8,
    words: Vec<u32>,
    /// All of `words`.
    pub span: Range<u32>,
}

impl Addresses {
    pub fn new(first_block: u8, words: Vec<u32>) -> Rc<Self> {
        let span = words[0]..words.iter().max().map_or(0, |last| last + 1);
        Rc::new(Self { first_block, words, span })
    }

    /// The block and the word in it.
    pub fn locate(&self, offset: u32) -> (u8, u32) {
        let (offset, len) = (offset as usize, self.words.len());
        (self.first_block + (offset / len) as u8, self.words[offset % len])
    }
}

#[derive(Default)]
pub struct Resources {
    /// Uniform block 0.
    values: Vec<u32>,
    pub(super) uniforms: HashMap<String, Rc<Addresses>>,
    pub(super) declared_samplers: Vec<(u32, SamplerType)>,
    tables: HashMap<Arc<[u32]>, Rc<Addresses>>,
    samplers: Vec<SamplerInfo>,
    first_texture: usize,
    height_word: Option<usize>,
}

impl Resources {
    pub fn new(first_texture: usize) -> Self {
        Self { first_texture, ..Self::default() }
    }

    pub fn append(&mut self, words: &[u32]) -> Rc<Addresses> {
        let start = self.values.len() as u32;
        self.values.extend(words);
        Addresses::new(0, (start..self.values.len() as u32).collect())
    }

    pub fn addresses(&self, uniform: &Variable) -> Rc<Addresses> {
        self.uniforms[&uniform.full_name()].clone()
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

    pub fn sampler_words(&self, ty: SamplerType) -> BTreeSet<u32> {
        self.declared_samplers.iter().filter(|(_, declared)| *declared == ty).map(|(word, _)| *word).collect()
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

    pub fn finish(self, shaders: Shaders, stages: Option<Stages>, reflection: Reflection) -> Linked {
        let reflection = Reflection { samplers: self.samplers, ..reflection };
        Linked {
            shaders,
            stages: stages.map(Arc::new),
            reflection,
            values: self.values,
            height_word: self.height_word,
        }
    }
}
