//! The batch of immediate-mode vertices.

use arrayvec::ArrayVec;
use glam::Vec4;
use kiln::Attribute;

use crate::prelude::*;
use crate::vertices::ATTRIBUTES;
use crate::vertices::runs::Runs;

/// Storing so many values for each vertex is faster than counting them.
const USUAL_WIDTH: usize = 4;

pub struct State {
    /// The attributes that differ between the batch's vertices, after the position.
    pub varying: ArrayVec<Attribute, ATTRIBUTES>,
    /// Each attribute's position in `varying`, or 0.
    pub positions: [u8; ATTRIBUTES],
    /// The next vertex, in the order of `varying`.
    pub template: [[f32; 4]; ATTRIBUTES],
    /// Those of the vertices, and room for more.
    pub values: Vec<[f32; 4]>,
    pub vertices: usize,
    /// One bit for each attribute whose current value is integers.
    pub integers: u64,
    pub mode: GLenum,
    /// The first vertex of the open block.
    pub block_start: usize,
    /// What a vertex shader sees throughout the open block, since it reads materials as uniforms.
    pub materials: Option<[kiln::Material; 2]>,
    pub out_of_memory: bool,
    pub runs: Runs,
    pub color_index: f32,
}

impl Default for State {
    fn default() -> Self {
        Self {
            varying: [Attribute::POSITION].into_iter().collect(),
            positions: [0; ATTRIBUTES],
            template: [[0.0; 4]; ATTRIBUTES],
            values: Vec::new(),
            vertices: 0,
            integers: u64::MAX << Attribute::upper_half(0).index(),
            mode: gl::POINTS,
            block_start: 0,
            materials: None,
            out_of_memory: false,
            runs: Runs::default(),
            color_index: 1.0,
        }
    }
}

impl State {
    /// Adds a vertex, and returns whether there was room for it.
    #[inline(always)]
    pub fn push(&mut self, position: Vec4) -> bool {
        let width = self.varying.len();
        let Some(room) = self.values.get_mut(self.vertices * width..) else { return false };
        if let Some(first) = room.first_chunk_mut::<USUAL_WIDTH>().filter(|_| width <= USUAL_WIDTH) {
            first[0] = position.into();
            first[1..].copy_from_slice(&self.template[1..USUAL_WIDTH]);
        } else if let Some(([first, others @ ..], [_, values @ ..])) =
            room.get_mut(..width).zip(self.template.get(..width))
        {
            *first = position.into();
            // A black box keeps the loop from becoming a call, for which every vertex would save registers.
            others.iter_mut().zip(values).for_each(|(stored, value)| *stored = *std::hint::black_box(value));
        } else {
            return false;
        }
        self.vertices += 1;
        true
    }

    /// Makes room for so many vertices in all.
    #[cold]
    pub fn reserve(&mut self, vertices: usize, width: usize) -> bool {
        if let Some(more @ 1..) = (vertices * width).checked_sub(self.values.len()) {
            self.out_of_memory = self.out_of_memory || self.values.try_reserve(more).is_err();
            self.values.resize(self.values.capacity(), [0.0; 4]);
        }
        !self.out_of_memory
    }

    /// Gives every vertex so far a place for `attribute`, holding `value`.
    pub fn widen(&mut self, attribute: Attribute, value: [f32; 4]) {
        let (vertices, old) = (self.vertices, self.varying.len());
        if !self.reserve(vertices, old + 1) {
            return;
        }
        for vertex in (0..vertices).rev() {
            self.values.copy_within(vertex * old..(vertex + 1) * old, vertex * (old + 1));
            self.values[vertex * (old + 1) + old] = value;
        }
        self.positions[attribute.index()] = old as u8;
        self.varying.push(attribute);
    }

    pub fn clear(&mut self) {
        self.varying.drain(1..).for_each(|attribute| self.positions[attribute.index()] = 0);
        self.vertices = 0;
        self.runs.clear();
    }
}
