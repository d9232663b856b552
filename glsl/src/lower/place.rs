//! Where the words of a variable live, and how parts of it are read and written.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use foldhash::HashMap;
use kiln_pipeline::ir::{self, Array, Block, Val};

use super::Lowering;
use crate::error::ensure;
use crate::resources::Addresses;
use crate::types::{Scalar, Type};
use crate::value::Value;
use crate::variable::Variable;
use crate::{Result, limits};

/// Up to this many words, a chain of selects finds an element faster than memory does.
const SELECTED_WORDS: u32 = 48;
/// The same for constants, whose table needs no stores.
const SELECTED_CONSTANTS: usize = 16;
/// Each variable of the IR slows the building of every later branch.
const MOST_VARIABLES: u32 = 1024;
/// A word that no binding reaches, and to which offsets can be added without overflow.
const BEYOND_BUFFERS: u32 = 1 << 29;

#[derive(Clone)]
pub enum Memory<'b> {
    /// It never changes.
    Values(Rc<[Val<'b>]>),
    Constants(Arc<[u32]>),
    Uniform(Rc<Addresses>),
    /// In a storage block or a buffer of atomic counters.
    Buffer(Rc<Addresses>),
    Shared(ir::Memory),
    Variables(Rc<[ir::Variable]>),
    Array(Array),
    /// For a variable that is too large for an array: each word gets its room when it is first used.
    Sparse(Rc<SparseWords>),
}

type SparseWords = RefCell<HashMap<u32, ir::Variable>>;

/// An index that is not constant.
#[derive(Clone, Copy)]
struct Index<'b> {
    value: Val<'b>,
    stride: u32,
    len: u32,
}

/// A variable or a part of one.
#[derive(Clone)]
pub struct Place<'b> {
    memory: Memory<'b>,
    pub ty: Type,
    /// Its first word, if every index is zero.
    offset: u32,
    indices: Vec<Index<'b>>,
    /// The index into an array whose length the buffer gives. The back ends check its bounds.
    runtime_index: Option<Val<'b>>,
    /// In a buffer, whether the indices into arrays of known length are within those.
    in_range: Option<Val<'b>>,
    swizzle: Option<Vec<u8>>,
}

impl<'b> From<Value<'b>> for Place<'b> {
    fn from(value: Value<'b>) -> Self {
        Self::new(Memory::Values(value.words.into()), value.ty)
    }
}

impl<'b> Place<'b> {
    pub fn new(memory: Memory<'b>, ty: Type) -> Self {
        Self {
            memory,
            ty,
            offset: 0,
            indices: Vec::new(),
            runtime_index: None,
            in_range: None,
            swizzle: None,
        }
    }

    /// The same part of another variable of the same type.
    pub fn within(self, memory: Memory<'b>) -> Self {
        Self { memory, ..self }
    }

    pub fn is_constant(&self) -> bool {
        matches!(self.memory, Memory::Values(_) | Memory::Constants(_) | Memory::Uniform(_))
    }

    /// Whether its room counts toward [`limits::ARRAY_WORDS`].
    pub fn is_large(&self) -> bool {
        matches!(self.memory, Memory::Array(_) | Memory::Sparse(_))
    }

    pub fn field(self, start: u32) -> Self {
        Self { offset: self.offset + start, ..self }
    }

    pub fn swizzled(self, picks: &[u8]) -> Self {
        let through = |pick: &u8| self.swizzle.as_ref().map_or(*pick, |inner| inner[usize::from(*pick)]);
        Self { swizzle: Some(picks.iter().map(through).collect()), ..self }
    }

    /// An index out of range gives the last element, or in a buffer a place beyond the binding.
    pub fn element(mut self, index: Val<'b>) -> Self {
        let (element, len) = self.ty.element().expect("the checker allows only such indexing");
        if len.is_none() && matches!(self.memory, Memory::Buffer(_)) {
            return Self { ty: element, runtime_index: Some(index), ..self };
        }
        let mut len = len.unwrap_or(1);
        if matches!(self.memory, Memory::Buffer(_)) && self.ty.is_array() {
            let is_within = index.unsigned_lt(len as i32);
            self.in_range = Some(self.in_range.map_or(is_within, |outer| outer & is_within));
        }
        let mut value = if len == 1 { index.builder.int(0) } else { index.unsigned_min(len as i32 - 1) };
        if let Some(picks) = self.swizzle.take() {
            let chosen =
                (0..).zip(&picks).fold(value, |rest, (i, pick)| value.eq(i).select(i32::from(*pick), rest));
            (value, len) = (chosen, picks.iter().max().map_or(1, |last| u32::from(*last) + 1));
        }
        match value.constant() {
            Some(index) => self.offset += index * element.words(),
            None => self.indices.push(Index { value, stride: element.words(), len }),
        }
        Self { ty: element, ..self }
    }

    /// The offset of each of its words, if every index is zero.
    fn offsets(&self) -> impl Iterator<Item = u32> {
        let size = self.ty.value().map_or(1, |value| value.scalar.words() as u32);
        let pick = move |word: u32| {
            self.swizzle
                .as_ref()
                .map_or(word, |picks| u32::from(picks[(word / size) as usize]) * size + word % size)
        };
        (0..self.ty.words()).map(move |word| self.offset + pick(word))
    }

    /// Each distance that the indices can add, with the condition under which they do.
    fn choices(&self, builder: &'b ir::Builder) -> Vec<(Val<'b>, u32)> {
        self.indices.iter().fold(vec![(builder.bool(true), 0)], |outer, index| {
            let inner = |(chosen, distance): (Val<'b>, u32)| {
                (0..index.len).map(move |i| (chosen & index.value.eq(i as i32), distance + i * index.stride))
            };
            outer.into_iter().flat_map(inner).collect()
        })
    }

    /// The distance that the indices add, with `stride` saying what each step becomes.
    fn distance(&self, builder: &'b ir::Builder, stride: impl Fn(u32) -> u32) -> Val<'b> {
        self.indices.iter().fold(builder.int(0), |sum, index| sum + index.value * stride(index.stride) as i32)
    }
}

impl<'b> Lowering<'_, 'b> {
    /// Room for a variable that changes. What it holds at first is unspecified, but alike in both back ends.
    pub(super) fn allocate(&mut self, variable: &Variable) -> Result<Place<'b>> {
        let words = variable.ty.words();
        if words <= if variable.indexed { SELECTED_WORDS } else { MOST_VARIABLES } {
            return self.temporary(&variable.ty);
        }
        if !variable.indexed && self.array_words + words > limits::ARRAY_WORDS {
            return Ok(Place::new(Memory::Sparse(Rc::default()), variable.ty.clone()));
        }
        self.charge_room(words)?;
        Ok(Place::new(Memory::Array(self.builder.array(words)), variable.ty.clone()))
    }

    fn charge_room(&mut self, words: u32) -> Result<()> {
        self.array_words += words;
        let limit = limits::ARRAY_WORDS;
        ensure!(self.array_words <= limit, "the arrays exceed the limit of {limit} scalars");
        Ok(())
    }

    /// The variable of each word of `place`, whose indices are all constant.
    fn sparse_variables(&mut self, place: &Place<'b>, words: &SparseWords) -> Result<Vec<ir::Variable>> {
        let (builder, mut words) = (self.builder, words.borrow_mut());
        let before = words.len();
        let variable = |(offset, ty)| *words.entry(offset).or_insert_with(|| builder.variable(ty));
        let variables = place.offsets().zip(place.ty.ir()).map(variable).collect();
        self.variables += words.len() - before;
        self.charge_room((words.len() - before) as u32).map(|()| variables)
    }

    /// A large input that is indexed is copied to memory once, which spares each read its selects. The
    /// index of a vertex is mostly a constant by the time it is lowered.
    pub(super) fn input(&mut self, variable: &Variable) -> Result<Place<'b>> {
        let words = self.surroundings.input(self.builder, variable);
        if !variable.indexed || variable.per_vertex || variable.ty.words() <= SELECTED_WORDS {
            return Ok(Value { ty: variable.ty.clone(), words }.into());
        }
        let place = self.allocate(variable)?;
        self.store(&place, &words).map(|()| place)
    }

    pub(super) fn temporary(&mut self, ty: &Type) -> Result<Place<'b>> {
        self.charge(ty.words() as usize)?;
        self.variables += ty.words() as usize;
        let variables = ty.ir().map(|ty| self.builder.variable_with(self.builder.constant(0, ty)));
        Ok(Place::new(Memory::Variables(variables.collect()), ty.clone()))
    }

    fn choices(&mut self, place: &Place<'b>) -> Result<Vec<(Val<'b>, u32)>> {
        let count: usize = place.indices.iter().map(|index| index.len as usize).product();
        self.charge(count * place.ty.words() as usize)?;
        Ok(place.choices(self.builder))
    }

    /// Reads `place` by selecting among all that its indices can reach.
    fn select(
        &mut self,
        place: &Place<'b>,
        word: impl Fn(usize, ir::Type) -> Val<'b>,
    ) -> Result<Vec<Val<'b>>> {
        let choices = self.choices(place)?;
        let select = |(offset, ty): (u32, ir::Type)| {
            let step = |rest, (chosen, distance): &(Val<'b>, u32)| {
                chosen.select(word((offset + distance) as usize, ty), rest)
            };
            choices[1..].iter().fold(word(offset as usize, ty), step)
        };
        Ok(place.offsets().zip(place.ty.ir()).map(select).collect())
    }

    pub fn load(&mut self, place: &Place<'b>) -> Result<Value<'b>> {
        let builder = self.builder;
        self.charge(place.ty.words() as usize)?;
        let words = match &place.memory {
            Memory::Values(values) => self.select(place, |offset, _| values[offset])?,
            Memory::Variables(variables) => {
                self.select(place, |offset, _| builder.load(variables[offset]))?
            }
            Memory::Constants(words) if words.len() > SELECTED_CONSTANTS && !place.indices.is_empty() => {
                self.charge(words.len())?;
                let table = self.resources.table(words);
                self.load_uniform(place, &table)?
            }
            Memory::Constants(words) => {
                self.select(place, |offset, ty| builder.constant(words[offset], ty))?
            }
            Memory::Uniform(addresses) => self.in_block(place, addresses, &place.ty, |lowering, place| {
                lowering.load_uniform(place, addresses)
            })?,
            Memory::Buffer(_) | Memory::Shared(_) => self.in_memory(place, &place.ty, |_, words| {
                words.iter().zip(place.ty.ir()).map(|(word, ty)| builder.read(*word, ty)).collect()
            })?,
            Memory::Sparse(words) => {
                self.sparse_variables(place, words)?.into_iter().map(|word| builder.load(word)).collect()
            }
            Memory::Array(array) => {
                let distance = place.distance(builder, |stride| stride);
                let words = place.offsets().zip(place.ty.ir());
                words.map(|(offset, ty)| builder.load_at(*array, distance + offset as i32, ty)).collect()
            }
        };
        Ok(Value { ty: place.ty.clone(), words })
    }

    /// Builds `body` for each block of an array of blocks that `place` may be in.
    fn in_block(
        &mut self,
        place: &Place<'b>,
        addresses: &Addresses,
        ty: &Type,
        mut body: impl FnMut(&mut Self, &Place<'b>) -> Result<Vec<Val<'b>>>,
    ) -> Result<Vec<Val<'b>>> {
        let (blocks, inner): (_, Vec<_>) =
            place.indices.iter().partition(|index| index.stride >= addresses.len);
        let cases = Place { indices: blocks, ..place.clone() }.choices(self.builder);
        self.one_of(cases, ty, |lowering, distance| {
            body(lowering, &Place { indices: inner.clone(), ..place.clone() }.field(distance))
        })
    }

    /// Gives `body` the address of each word of a place in a buffer or in shared memory.
    pub(super) fn in_memory(
        &mut self,
        place: &Place<'b>,
        ty: &Type,
        mut body: impl FnMut(&Self, &[ir::Place<Val<'b>>]) -> Vec<Val<'b>>,
    ) -> Result<Vec<Val<'b>>> {
        let builder = self.builder;
        match &place.memory {
            Memory::Shared(memory) => {
                let start = ir::Place::new(*memory, place.distance(builder, |stride| stride));
                Ok(body(self, &place.offsets().map(|offset| start.offset(offset)).collect::<Vec<_>>()))
            }
            Memory::Buffer(addresses) => self.in_block(place, addresses, ty, |lowering, place| {
                let ((slot, first), word_of) =
                    (addresses.locate(place.offset), |offset| addresses.locate(offset).1);
                let mut distance = place.distance(builder, |stride| word_of(place.offset + stride) - first);
                if let Some((index, stride)) = place.runtime_index.zip(addresses.runtime_stride) {
                    distance =
                        distance + index.unsigned_min((BEYOND_BUFFERS / stride) as i32) * stride as i32;
                }
                if let Some(in_range) = place.in_range {
                    distance = in_range.select(distance, BEYOND_BUFFERS as i32);
                }
                let start = ir::Place::new(ir::Memory::Buffer(slot), distance);
                Ok(body(
                    lowering,
                    &place.offsets().map(|offset| start.offset(word_of(offset))).collect::<Vec<_>>(),
                ))
            }),
            _ => unreachable!("the checker allows only buffer and shared variables here"),
        }
    }

    /// The length of an array that the linker or its buffer gives one.
    pub(super) fn length(&mut self, array: &Place<'b>) -> Result<Vec<Val<'b>>> {
        let (builder, len) = (self.builder, array.ty.array_len());
        let (Memory::Buffer(addresses), None) = (&array.memory, len) else {
            return Ok(vec![builder.int(len.unwrap_or(1) as i32)]);
        };
        self.in_block(array, addresses, &Type::INT, |_, array| {
            let (slot, first) = addresses.locate(array.offset);
            let room = (builder.extent(ir::Memory::Buffer(slot), ir::Extent::Words) - first as i32).max(0);
            Ok(vec![room.unsigned_div(addresses.runtime_stride.unwrap_or(1) as i32)])
        })
    }

    /// The value of a sampler or an image is the number of its word.
    fn load_uniform(&mut self, place: &Place<'b>, addresses: &Addresses) -> Result<Vec<Val<'b>>> {
        let builder = self.builder;
        let word_of = |offset: u32| addresses.locate(offset).1;
        let mut samplers = Vec::new();
        if place.ty.contains(&|ty| matches!(ty, Type::Sampler(_) | Type::Image(_))) {
            samplers = self.select(place, |offset, ty| builder.constant(word_of(offset as u32), ty))?;
        }
        let step = |stride: u32| word_of(place.offset + stride) - word_of(place.offset);
        // All words share one index and one bound, so that a back end can load neighbours together.
        let distance = place.distance(builder, step);
        let furthest: u32 = place.indices.iter().map(|index| (index.len - 1) * step(index.stride)).sum();
        let read = |offset: u32, ty: ir::Type| {
            let (block, word) = addresses.locate(offset);
            builder.uniform_at(Block::User(block), word, furthest + 1, distance, ty)
        };
        let words =
            place.offsets().zip(place.ty.scalars()).enumerate().map(
                |(index, (offset, scalar))| match scalar {
                    None => samplers.get(index).copied().unwrap_or_else(|| read(offset, ir::Type::Int)),
                    Some(Scalar::Bool) => read(offset, ir::Type::Int).ne(0),
                    Some(scalar) => read(offset, scalar.ir()),
                },
            );
        Ok(words.collect())
    }

    pub fn store(&mut self, place: &Place<'b>, words: &[Val<'b>]) -> Result<()> {
        let builder = self.builder;
        self.charge(words.len())?;
        match &place.memory {
            Memory::Variables(variables) => {
                for (chosen, distance) in self.choices(place)? {
                    for (offset, word) in place.offsets().zip(words) {
                        let variable = variables[(offset + distance) as usize];
                        let whole = place.indices.is_empty();
                        builder.store(
                            variable,
                            if whole { *word } else { chosen.select(*word, builder.load(variable)) },
                        );
                    }
                }
            }
            Memory::Array(array) => {
                let distance = place.distance(builder, |stride| stride);
                for (offset, word) in place.offsets().zip(words) {
                    builder.store_at(*array, distance + offset as i32, *word);
                }
            }
            Memory::Sparse(sparse) => {
                for (variable, word) in self.sparse_variables(place, sparse)?.into_iter().zip(words) {
                    builder.store(variable, *word);
                }
            }
            Memory::Buffer(_) | Memory::Shared(_) => {
                self.in_memory(place, &Type::Void, |lowering, addresses| {
                    let mut stores: Vec<_> = addresses.iter().zip(words).collect();
                    stores.sort_by_key(|(address, _)| address.word);
                    for run in stores.chunk_by(|a, b| a.0.word.wrapping_add(1) == b.0.word) {
                        let words: Vec<_> = run.iter().map(|(_, word)| **word).collect();
                        builder.write(lowering.is_live(), *run[0].0, &words);
                    }
                    Vec::new()
                })?;
            }
            _ => unreachable!("whatever the source writes to has been allocated"),
        }
        Ok(())
    }
}
