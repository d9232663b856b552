//! What a successful link makes: a program with the values and locations of its uniforms.

use arrayvec::ArrayVec;
use foldhash::HashMap;
use kiln::{Program, Uniforms};
use kiln_glsl::Stage;
use kiln_glsl::{Reflection, UniformPlace, UniformType, limits, split_element};

use super::types::texture_target;
use crate::prelude::*;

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
    pub stages: Vec<Stage>,
    /// One bit for each `kiln::Attribute::index` that it reads.
    pub attributes: u64,
    /// A sampler's word holds its texture unit.
    pub uniforms: Uniforms,
    pub block_bindings: Vec<usize>,
    locations: Vec<Location>,
    /// The location of each uniform, or of its first element.
    names: HashMap<Box<str>, usize>,
}

impl Executable {
    pub fn new(program: Program, stages: Vec<Stage>, serial: u64) -> Self {
        let reflection = &program.linked().reflection;
        let (mut locations, mut names) = (Vec::new(), HashMap::default());
        for info in &reflection.uniforms {
            let UniformPlace::Word(first) = info.place else { continue };
            names.insert(info.name.as_str().into(), locations.len());
            locations.extend((0..info.array_len.unwrap_or(1)).map(|element| Location {
                ty: info.ty,
                word: first + element as usize * info.ty.words(),
                remaining: info.array_len.map(|len| len - element),
            }));
        }
        let attributes = reflection.attributes.iter().filter_map(|info| {
            let count = u32::from(info.ty.columns) * info.array_len.unwrap_or(1);
            Some(((1u64 << count) - 1) << info.attribute?.index())
        });
        Self {
            serial,
            stages,
            attributes: attributes.fold(0, |all, bits| all | bits),
            uniforms: Uniforms::new(&program),
            block_bindings: reflection.blocks.iter().map(|block| block.binding as usize).collect(),
            locations,
            names,
            program,
        }
    }

    pub fn reflection(&self) -> &Reflection {
        &self.program.linked().reflection
    }

    pub fn location_of(&self, name: &str) -> Option<usize> {
        let (name, element) = split_element(name);
        let first = *self.names.get(name)?;
        element.map_or(Some(first), |element| {
            (element < self.locations[first].remaining?).then_some(first + element as usize)
        })
    }

    #[inline]
    pub fn location(&self, location: i32) -> Result<Location> {
        let Some(found) = self.locations.get(location as usize) else {
            refuse!(INVALID_OPERATION, "the program has no uniform at location {location}")
        };
        Ok(*found)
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
}
