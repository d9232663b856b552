//! The state of feedback and selection.

use gl::*;

use crate::prelude::*;

/// The caller's array that results go to.
#[derive(Default)]
pub struct Output {
    address: usize,
    pub capacity: usize,
    /// Counts on beyond the capacity.
    pub len: usize,
    pub is_given: bool,
}

impl Output {
    pub fn push(&mut self, word: u32) {
        if self.len < self.capacity {
            let address = std::ptr::with_exposed_provenance_mut::<u32>(self.address);
            // SAFETY: the caller gave an array of `capacity` words, which stays valid in this render mode.
            unsafe { address.add(self.len).write(word) };
        }
        self.len += 1;
    }

    pub fn give<T>(&mut self, capacity: usize, array: &Out<T>) -> Result {
        ensure!(capacity == 0 || !array.is_null(), INVALID_VALUE, "the buffer is null");
        *self = Self { address: array.address(), capacity, len: 0, is_given: true };
        Ok(())
    }
}

pub struct State {
    pub mode: GLenum,
    pub values: Output,
    /// What is reported of each vertex.
    pub kind: GLenum,
    pub records: Output,
    pub hits: usize,
    /// The least and the greatest depth since the name stack last changed.
    pub hit: Option<[f32; 2]>,
    pub names: Vec<u32>,
}

impl Default for State {
    fn default() -> Self {
        let (values, records) = Default::default();
        Self { mode: RENDER, values, kind: _2D, records, hits: 0, hit: None, names: Vec::new() }
    }
}

impl State {
    pub fn is_active(&self) -> bool {
        self.mode != RENDER
    }

    /// Notes, in selection mode, that something is visible at this depth.
    pub fn hit(&mut self, depth: f32) {
        if self.mode == SELECT {
            let [least, greatest] = self.hit.unwrap_or([depth; 2]);
            self.hit = Some([least.min(depth), greatest.max(depth)]);
        }
    }

    pub fn write_hit(&mut self) {
        let Some(depths) = self.hit.take() else { return };
        let depths = depths.map(|depth| (f64::from(depth) * f64::from(u32::MAX)).round() as u32);
        let words = [self.names.len() as u32].into_iter().chain(depths).chain(self.names.iter().copied());
        words.for_each(|word| self.records.push(word));
        self.hits += 1;
    }

    pub fn write(&mut self, values: &[f32]) {
        if self.mode == FEEDBACK {
            values.iter().for_each(|value| self.values.push(value.to_bits()));
        }
    }

    pub fn write_vertex(&mut self, window: [f32; 4], color: &[f32], tex_coord: &[f32]) {
        let coordinates = match self.kind {
            _2D => 2,
            _4D_COLOR_TEXTURE => 4,
            _ => 3,
        };
        self.write(&window[..coordinates]);
        if self.kind >= _3D_COLOR {
            self.write(color);
        }
        if self.kind >= _3D_COLOR_TEXTURE {
            self.write(tex_coord);
        }
    }

    /// The name stack, about to change; `None` outside selection mode, where its commands do nothing.
    pub fn names_to_change(&mut self) -> Option<&mut Vec<u32>> {
        self.write_hit();
        (self.mode == SELECT).then_some(&mut self.names)
    }

    pub fn pointer(&self, pname: GLenum) -> Option<usize> {
        match pname {
            FEEDBACK_BUFFER_POINTER => Some(self.values.address),
            SELECTION_BUFFER_POINTER => Some(self.records.address),
            _ => None,
        }
    }
}
