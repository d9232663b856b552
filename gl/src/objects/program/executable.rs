//! What a successful link makes: a program with the values and locations of its uniforms.

use arrayvec::ArrayVec;
use foldhash::HashMap;
use kiln::{Program, ProgramBuilder, Uniforms};
use kiln_glsl::{Reflection, Stage, UniformPlace, UniformType, limits, split_element};

use crate::prelude::*;
use crate::tables::glsl_types::texture_target;

pub type UniformBlocks<'a> = ArrayVec<&'a [u8], 80>;

/// What a uniform location stands for.
#[derive(Clone, Copy)]
pub struct Location {
    pub ty: UniformType,
    pub word: usize,
    /// For an element of an array, how many there are from it to the end.
    pub remaining: Option<u32>,
}

/// The draw's texture number, the unit and the target of each sampler.
pub type Samplers = ArrayVec<(u8, u8, GLenum), { limits::TEXTURE_UNITS as usize }>;

pub struct Executable {
    pub serial: u64,
    pub program: Program,
    /// What a separable program was built from, for mixing its stages with those of others.
    pub separable: Option<ProgramBuilder>,
    /// One bit for each `kiln::Attribute::index` that it reads.
    pub attributes: u64,
    /// A sampler's or an image's word holds its unit.
    pub uniforms: Uniforms,
    pub block_bindings: Vec<usize>,
    pub storage_bindings: Vec<usize>,
    locations: Vec<Option<Location>>,
    /// The location of each uniform, or of its first element.
    names: HashMap<Box<str>, usize>,
}

impl Executable {
    pub fn new(program: Program, separable: Option<ProgramBuilder>, serial: u64) -> Self {
        let reflection = &program.linked().reflection;
        let (mut locations, mut names) = (Vec::new(), HashMap::default());
        for info in &reflection.uniforms {
            let (UniformPlace::Word(word), Some(first)) = (info.place, info.location) else { continue };
            let (first, len) = (first as usize, info.array_len.unwrap_or(1));
            names.insert(info.name.as_str().into(), first);
            locations.resize(locations.len().max(first + len as usize), None);
            for (location, element) in locations[first..].iter_mut().zip(0..len) {
                let word = word + element as usize * info.ty.words();
                *location =
                    Some(Location { ty: info.ty, word, remaining: info.array_len.map(|len| len - element) });
            }
        }
        let attributes = reflection.attributes.iter().filter_map(|info| {
            let count = u32::from(info.ty.columns) * info.array_len.unwrap_or(1);
            Some(((1u64 << count) - 1) << info.attribute?.index())
        });
        Self {
            serial,
            separable,
            attributes: attributes.fold(0, |all, bits| all | bits),
            uniforms: Uniforms::new(&program),
            block_bindings: reflection.blocks.iter().map(|block| block.binding as usize).collect(),
            storage_bindings: reflection.storage_blocks.iter().map(|block| block.binding as usize).collect(),
            locations,
            names,
            program,
        }
    }

    pub fn reflection(&self) -> &Reflection {
        &self.program.linked().reflection
    }

    pub fn has(&self, stage: Stage) -> bool {
        self.reflection().stages.contains(&stage)
    }

    /// Gives each subroutine uniform of `stage` the first function that fits.
    pub fn reset_subroutines(&mut self, stage: Stage) {
        for uniform in &self.program.linked().reflection.subroutines[stage as usize].uniforms {
            let len = uniform.array_len.unwrap_or(1) as usize;
            self.uniforms.words_mut()[uniform.word..][..len].fill(uniform.compatible[0]);
        }
    }

    pub fn location_of(&self, name: &str) -> Option<usize> {
        // In an array of arrays, the name of an inner array ends in an index too.
        if let Some(first) = self.names.get(name) {
            return Some(*first);
        }
        let (name, element) = split_element(name);
        let first = *self.names.get(name)?;
        (element? < self.locations[first]?.remaining?).then_some(first + element? as usize)
    }

    /// `None` for a location that takes values and ignores them.
    #[inline]
    pub fn location(&self, location: i32) -> Result<Option<Location>> {
        let found = self.locations.get(location as usize).copied().flatten();
        let is_idle =
            || self.reflection().idle_locations.iter().any(|range| range.contains(&(location as u32)));
        let is_valid = found.is_some() || location == -1 || is_idle();
        ensure!(is_valid, INVALID_OPERATION, "the program has no uniform at location {location}");
        Ok(found)
    }

    pub fn samplers(&self) -> Result<Samplers> {
        let mut types = [None; limits::TEXTURE_UNITS as usize];
        let samplers = self.reflection().samplers.iter().map(|sampler| {
            let (unit, ty) = (self.uniforms.words()[sampler.word] as usize, sampler.ty);
            let (other, target) = (*types[unit].get_or_insert(ty), texture_target(ty));
            ensure!(
                texture_target(other) == target,
                INVALID_OPERATION,
                "a {other} and a {ty} both use texture unit {unit}"
            );
            Ok((sampler.texture as u8, unit as u8, target))
        });
        samplers.collect()
    }

    /// The location, the word and the functions that fit, for each element of each subroutine uniform.
    pub fn selectors(&self, stage: Stage) -> impl Iterator<Item = (usize, usize, &[u32])> {
        self.reflection().subroutines[stage as usize].uniforms.iter().flat_map(|uniform| {
            let elements = 0..uniform.array_len.unwrap_or(1) as usize;
            elements.map(|element| {
                (uniform.location as usize + element, uniform.word + element, &uniform.compatible[..])
            })
        })
    }

    pub fn selector_locations(&self, stage: Stage) -> usize {
        self.selectors(stage).map(|(location, ..)| location + 1).max().unwrap_or(0)
    }
}
