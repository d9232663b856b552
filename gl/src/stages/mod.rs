//! Transform feedback, and what geometry and tessellation shaders need of a draw.

use crate::draw::{Call, Drawer};
use crate::extensions::Extensions;
use crate::prelude::*;

pub const EXTENSIONS: Extensions = &[];

/// What each context has for itself.
#[derive(Default)]
pub struct State {}

impl Context {
    pub fn stages_value(&self, _pname: GLenum) -> Option<Value> {
        None
    }
}

impl State {
    pub fn patch_vertices(&self) -> usize {
        3
    }
}

impl Context {
    /// When the draw state is derived: whether draws go through [`Drawer::draw_staged`].
    pub fn uses_stages(&self) -> bool {
        false
    }

    /// Before each such draw: refuses a mode that does not fit the stages or transform feedback.
    pub fn check_staged_mode(&self, _mode: GLenum) -> Result {
        Ok(())
    }

    /// After such draws, when the shared objects can be changed again.
    pub fn finish_staged_draws(&mut self) -> Result {
        Ok(())
    }

    /// Refuses while transform feedback is active.
    pub fn check_feedback_bindings_may_change(&self) -> Result {
        Ok(())
    }
}

impl Drawer<'_> {
    /// Draws, and adds to the counts of primitives. `draw` lacks its textures.
    pub fn draw_staged(
        &mut self,
        draw: kiln::Draw,
        _arrays: &[kiln::VertexArray],
        call: &Call,
    ) -> kiln::Result<()> {
        self.rasterize(draw, call)
    }
}
