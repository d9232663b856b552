//! Joins consecutive blocks of vertices into as few draws as their modes allow.

use std::ops::Range;

use super::primitives::independent_size;
use crate::prelude::*;

const RESTART: u32 = u32::MAX;

/// One draw.
pub struct Run {
    pub mode: GLenum,
    /// Its part of the indices.
    pub positions: Range<usize>,
    has_restart: bool,
}

impl Run {
    pub fn restart(&self) -> Option<u32> {
        self.has_restart.then_some(RESTART)
    }
}

#[derive(Default)]
pub struct Runs {
    pub runs: Vec<Run>,
    pub indices: Vec<u32>,
}

impl Runs {
    /// Adds a block, without the vertices that are left over at its end.
    pub fn push(&mut self, mode: GLenum, vertices: impl ExactSizeIterator<Item = u32>) -> Result {
        let size = independent_size(mode);
        let len = vertices.len() - vertices.len() % size.unwrap_or(1);
        if len == 0 {
            return Ok(());
        }
        self.indices.try_reserve(len + 1)?;
        let start = self.indices.len();
        if self.runs.last().is_none_or(|run| run.mode != mode) {
            self.runs.push(Run { mode, positions: start..start, has_restart: false });
        }
        let run = self.runs.last_mut().expect("there is a run now");
        if size.is_none() && !run.positions.is_empty() {
            self.indices.push(RESTART);
            run.has_restart = true;
        }
        self.indices.extend(vertices.take(len));
        run.positions.end = self.indices.len();
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.runs.is_empty()
    }

    pub fn clear(&mut self) {
        self.runs.clear();
        self.indices.clear();
    }

    pub fn iter(&self) -> impl Iterator<Item = &Run> {
        self.runs.iter()
    }

    pub fn indices(&self, run: &Run) -> &[u32] {
        &self.indices[run.positions.clone()]
    }

    /// The vertices of a run of rising indices, if it leaves none out.
    pub fn as_range(&self, run: &Run) -> Option<Range<u32>> {
        let indices = self.indices(run);
        let range = indices[0]..indices[indices.len() - 1] + 1;
        (!run.has_restart && range.len() == indices.len()).then_some(range)
    }
}
