//! Feedback and selection: render modes that report primitives in place of drawing them.

pub mod report;
pub mod view;

use gl::*;

use crate::context::Context;
use crate::prelude::*;
use crate::tables::limits::MAX_NAME_DEPTH;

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
