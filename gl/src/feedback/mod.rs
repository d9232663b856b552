//! Feedback and selection: render modes that report primitives in place of drawing them.

mod report;
mod view;

pub use view::{View, vertex_color};

use gl::*;

use crate::prelude::*;

pub const MAX_NAME_DEPTH: usize = 64;

/// The caller's array that results go to.
#[derive(Default)]
struct Output {
    address: usize,
    capacity: usize,
    /// Counts on beyond the capacity.
    len: usize,
    is_given: bool,
}

impl Output {
    fn push(&mut self, word: u32) {
        if self.len < self.capacity {
            let address = std::ptr::with_exposed_provenance_mut::<u32>(self.address);
            // SAFETY: the caller gave an array of `capacity` words, which stays valid in this render mode.
            unsafe { address.add(self.len).write(word) };
        }
        self.len += 1;
    }

    fn give<T>(&mut self, capacity: usize, array: &Out<T>) -> Result {
        ensure!(capacity == 0 || !array.is_null(), INVALID_VALUE, "the buffer is null");
        *self = Self { address: array.address(), capacity, len: 0, is_given: true };
        Ok(())
    }
}

pub struct State {
    mode: GLenum,
    values: Output,
    /// What is reported of each vertex.
    kind: GLenum,
    records: Output,
    hits: usize,
    /// The least and the greatest depth since the name stack last changed.
    hit: Option<[f32; 2]>,
    names: Vec<u32>,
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

    fn write_hit(&mut self) {
        let Some(depths) = self.hit.take() else { return };
        let depths = depths.map(|depth| (f64::from(depth) * f64::from(u32::MAX)).round() as u32);
        let words = [self.names.len() as u32].into_iter().chain(depths).chain(self.names.iter().copied());
        words.for_each(|word| self.records.push(word));
        self.hits += 1;
    }

    fn write(&mut self, values: &[f32]) {
        if self.mode == FEEDBACK {
            values.iter().for_each(|value| self.values.push(value.to_bits()));
        }
    }

    fn write_vertex(&mut self, window: [f32; 4], color: &[f32], tex_coord: &[f32]) {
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
    fn names_to_change(&mut self) -> Option<&mut Vec<u32>> {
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

impl Context {
    /// Reports a pixel command, by its token, at the raster position in feedback mode.
    pub fn report_raster_position(&mut self, token: GLenum) {
        let position = &self.raster_position;
        if position.valid {
            self.feedback.write(&[token as f32]);
            self.feedback.write_vertex(position.window, &position.color, &position.tex_coords[0]);
        }
    }

    #[doc(alias = "glRenderMode")]
    pub fn render_mode(&mut self, mode: GLenum) -> Result<i32> {
        let state = &mut self.feedback;
        let has_buffer = match mode {
            RENDER => true,
            SELECT => state.records.is_given,
            FEEDBACK => state.values.is_given,
            _ => return Err(bad_enum("render mode", mode)),
        };
        ensure!(has_buffer, INVALID_OPERATION, "this mode has not been given a buffer");
        state.write_hit();
        let (output, count) = if state.mode == SELECT {
            (&state.records, state.hits)
        } else {
            (&state.values, state.values.len)
        };
        let result = if output.len > output.capacity { -1 } else { count as i32 };
        (state.mode, state.hits, state.records.len, state.values.len) = (mode, 0, 0, 0);
        state.names.clear();
        Ok(result)
    }

    #[doc(alias = "glFeedbackBuffer")]
    pub fn feedback_buffer(&mut self, size: usize, kind: GLenum, values: Out<f32>) -> Result {
        ensure!(self.feedback.mode != FEEDBACK, INVALID_OPERATION, "the buffer is in use");
        if !(_2D..=_4D_COLOR_TEXTURE).contains(&kind) {
            return Err(bad_enum("feedback type", kind));
        }
        self.feedback.values.give(size, &values)?;
        self.feedback.kind = kind;
        Ok(())
    }

    #[doc(alias = "glSelectBuffer")]
    pub fn select_buffer(&mut self, size: usize, records: Out<u32>) -> Result {
        ensure!(self.feedback.mode != SELECT, INVALID_OPERATION, "the buffer is in use");
        self.feedback.records.give(size, &records)
    }

    #[doc(alias = "glPassThrough")]
    pub fn pass_through(&mut self, token: f32) {
        self.feedback.write(&[PASS_THROUGH_TOKEN as f32, token]);
    }

    #[doc(alias = "glInitNames")]
    pub fn init_names(&mut self) {
        if let Some(names) = self.feedback.names_to_change() {
            names.clear();
        }
    }

    #[doc(alias = "glPushName")]
    pub fn push_name(&mut self, name: u32) -> Result {
        let Some(names) = self.feedback.names_to_change() else { return Ok(()) };
        ensure!(names.len() < MAX_NAME_DEPTH, STACK_OVERFLOW, "the name stack is full");
        names.push(name);
        Ok(())
    }

    #[doc(alias = "glPopName")]
    pub fn pop_name(&mut self) -> Result {
        let Some(names) = self.feedback.names_to_change() else { return Ok(()) };
        ensure!(names.pop().is_some(), STACK_UNDERFLOW, "the name stack is empty");
        Ok(())
    }

    #[doc(alias = "glLoadName")]
    pub fn load_name(&mut self, name: u32) -> Result {
        let Some(names) = self.feedback.names_to_change() else { return Ok(()) };
        let Some(top) = names.last_mut() else { refuse!(INVALID_OPERATION, "the name stack is empty") };
        *top = name;
        Ok(())
    }

    pub fn feedback_value(&self, pname: GLenum) -> Option<Value> {
        let state = &self.feedback;
        Some(match pname {
            RENDER_MODE => state.mode.into(),
            FEEDBACK_BUFFER_SIZE => state.values.capacity.into(),
            FEEDBACK_BUFFER_TYPE => state.kind.into(),
            SELECTION_BUFFER_SIZE => state.records.capacity.into(),
            NAME_STACK_DEPTH => state.names.len().into(),
            _ => return None,
        })
    }
}
