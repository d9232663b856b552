//! Draw calls.

use crate::prelude::*;

impl Context {
    pub fn flush_vertices(&mut self) {}

    /// Whether conditional rendering, rasterizer discard, feedback or selection keeps pixels from changing.
    pub fn discards_rendering(&mut self) -> bool {
        false
    }

    /// Reports a pixel command, by its token, at the raster position in feedback and selection mode.
    pub fn report_raster_position(&mut self, _token: GLenum) {}

    /// The state of a draw, with its target and textures prepared.
    pub fn derive_state(&mut self) -> Result<kiln::State> {
        let mut state = kiln::State::default();
        self.prepare_target(&mut state)?;
        Ok(state)
    }
}
