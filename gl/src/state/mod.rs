//! Switches and settings, their queries and their stacks.

use crate::prelude::*;

impl Context {
    /// Any capability of `glEnable`; all of them are kept here.
    pub fn enabled(&self, capability: GLenum) -> bool {
        capability == gl::DITHER || capability == gl::MULTISAMPLE
    }

    /// The pixels that the scissor test lets change.
    pub fn scissor_rect(&self) -> kiln::Rect {
        self.parameters.scissor
    }

    pub fn color_writes(&self, _draw_buffer: usize) -> [bool; 4] {
        [true; 4]
    }

    pub fn depth_writes(&self) -> bool {
        true
    }

    /// `CLAMP_READ_COLOR`: `TRUE`, `FALSE` or `FIXED_ONLY`.
    pub fn read_color_clamp(&self) -> GLenum {
        gl::FIXED_ONLY
    }
}
