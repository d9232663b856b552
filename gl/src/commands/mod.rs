//! OpenGL's commands, as methods of the context.

pub mod arrays;
pub mod buffers;
pub mod compute;
pub mod debug;
pub mod draw;
pub mod egl_images;
pub mod feedback;
pub mod fixed;
pub mod format_queries;
pub mod framebuffers;
pub mod images;
pub mod immediate;
pub mod lists;
pub mod pixels;
pub mod queries;
pub mod robustness;
pub mod shaders;
pub mod stages;
pub mod state;
pub mod strings;
pub mod syncs;
pub mod textures;

use crate::context::Context;
use crate::context::status::{self, Entry};
use crate::prelude::*;

impl Context {
    /// Does what must come before a command is executed, also from a display list.
    pub fn admit(&mut self, entry: &'static Entry) -> Result {
        self.entry = entry;
        let obstacles = self.status & entry.obstacles;
        ensure!(obstacles & status::INSIDE_BEGIN == 0, INVALID_OPERATION, "called between glBegin and glEnd");
        if obstacles & (status::BATCHED | status::COALESCED) != 0 {
            self.flush_vertices();
        }
        self.stale |= entry.invalidates;
        Ok(())
    }
}
