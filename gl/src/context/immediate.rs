//! The batch of immediate-mode vertices.

use arrayvec::ArrayVec;
use kiln::Attribute;

use crate::prelude::*;
use crate::vertices::ATTRIBUTES;
use crate::vertices::runs::Runs;

pub struct State {
    /// The attributes that differ between the batch's vertices, after the position.
    pub varying: ArrayVec<Attribute, ATTRIBUTES>,
    /// Each attribute's position in `varying`, or 0.
    pub positions: [u8; ATTRIBUTES],
    /// The next vertex, in the order of `varying`.
    pub template: [[f32; 4]; ATTRIBUTES],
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
    #[inline(always)]
    pub fn has_room(&self) -> bool {
        self.values.capacity() - self.values.len() >= self.varying.len()
    }

    #[inline(always)]
    pub fn push(&mut self, position: [f32; 4]) {
        self.values.push(position);
        self.template[1..self.varying.len()].iter().for_each(|&value| self.values.push(value));
        self.vertices += 1;
    }

    #[cold]
    pub fn reserve(&mut self, values: usize) -> bool {
        self.out_of_memory = self.out_of_memory || self.values.try_reserve(values).is_err();
        !self.out_of_memory
    }

    /// Gives every vertex so far a place for `attribute`, holding `value`.
    pub fn widen(&mut self, attribute: Attribute, value: [f32; 4]) {
        let (vertices, old) = (self.vertices, self.varying.len());
        if !self.reserve(vertices) {
            return;
        }
        self.values.resize(vertices * (old + 1), value);
        for vertex in (0..vertices).rev() {
            self.values.copy_within(vertex * old..(vertex + 1) * old, vertex * (old + 1));
            self.values[vertex * (old + 1) + old] = value;
        }
        self.positions[attribute.index()] = old as u8;
        self.varying.push(attribute);
    }

    pub fn clear(&mut self) {
        self.varying.drain(1..).for_each(|attribute| self.positions[attribute.index()] = 0);
        self.values.clear();
        self.vertices = 0;
        self.runs.clear();
    }
}
