//! Joins consecutive blocks of vertices into as few draws as their modes allow.

use std::ops::Range;

use kiln::{Mode, PolygonMode, ProvokingVertex, Raster};

use super::call::{Elements, Vertices};
use super::primitives::{independent_size, is_polygon_mode};
use crate::prelude::*;
use crate::tables::names::Named;

const RESTART: u32 = u32::MAX;

/// A longer strip, fan or polygon gains nothing from being cut up.
const SHORT_BLOCK: usize = 64;

/// Which primitives look the same when they are cut into separate triangles or lines. Those join any
/// neighbour in one draw, without the cost of a restart.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Joins {
    polygons: bool,
    lines: bool,
}

impl Joins {
    pub const ALL: Self = Self { polygons: true, lines: true };

    pub fn under(raster: &Raster) -> Self {
        let hides_edges = raster.polygon_modes == [PolygonMode::Fill; 2] && !raster.polygon_smooth;
        Self {
            polygons: hides_edges && raster.provoking_vertex == ProvokingVertex::Last,
            lines: !raster.line_stipple,
        }
    }

    pub fn cuts(self, mode: GLenum) -> bool {
        match mode {
            gl::LINE_STRIP | gl::LINE_LOOP => self.lines,
            _ => self.polygons && is_polygon_mode(mode) && mode != gl::TRIANGLES,
        }
    }
}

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
    /// Adds the indices that `fill` pushes, at most `room`, to the last run if that has this mode.
    fn extend(&mut self, mode: GLenum, room: usize, fill: impl FnOnce(&mut Vec<u32>)) -> Result {
        self.indices.try_reserve(room + 1)?;
        let start = self.indices.len();
        if self.runs.last().is_none_or(|run| run.mode != mode) {
            self.runs.push(Run { mode, positions: start..start, has_restart: false });
        }
        let run = self.runs.last_mut().expect("there is a run now");
        if independent_size(mode).is_none() && !run.positions.is_empty() {
            self.indices.push(RESTART);
            run.has_restart = true;
        }
        fill(&mut self.indices);
        run.positions.end = self.indices.len();
        Ok(())
    }

    /// Adds a block, without the vertices that are left over at its end.
    pub fn push(&mut self, mode: GLenum, vertices: impl ExactSizeIterator<Item = u32>) -> Result {
        match vertices.len() - vertices.len() % independent_size(mode).unwrap_or(1) {
            0 => Ok(()),
            len => self.extend(mode, len, |indices| indices.extend(vertices.take(len))),
        }
    }

    /// Adds a block of `len` vertices, in a mode that [`Joins`] can cut, as separate triangles or lines.
    pub fn push_cut(&mut self, mode: GLenum, len: usize, vertex: impl Fn(usize) -> u32) -> Result {
        let kind = Mode::from_name(mode)?;
        match kind.primitives(len) {
            0 => Ok(()),
            triangles if is_polygon_mode(mode) => self.extend(gl::TRIANGLES, 3 * triangles, |indices| {
                (0..triangles).for_each(|n| {
                    indices.extend(kind.corners_in_order(ProvokingVertex::Last, n, len).map(&vertex))
                });
            }),
            lines => self.extend(gl::LINES, 2 * lines, |indices| {
                (0..lines).for_each(|n| {
                    indices.extend(&kind.corners(ProvokingVertex::Last, n, len).map(&vertex)[..2])
                });
            }),
        }
    }

    /// Adds a block of consecutive vertices, cut up if that saves a draw or a restart.
    pub fn append(&mut self, mode: GLenum, vertices: Range<u32>, joins: Joins) -> Result {
        self.append_each(mode, vertices.len(), |position| vertices.start + position as u32, joins)
    }

    /// The same for any `len` vertices.
    #[inline]
    pub fn append_each(
        &mut self,
        mode: GLenum,
        len: usize,
        vertex: impl Fn(usize) -> u32,
        joins: Joins,
    ) -> Result {
        let is_apart = self.runs.last().is_some_and(|last| mode != gl::QUADS || last.mode == gl::TRIANGLES);
        if is_apart && len <= SHORT_BLOCK && joins.cuts(mode) {
            return self.push_cut(mode, len, vertex);
        }
        self.push(mode, (0..len).map(vertex))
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

    /// A run's vertices, without indices if they are consecutive.
    pub fn vertices(&self, run: &Run) -> Vertices<'_> {
        let indices = &self.indices[run.positions.clone()];
        let gaps = indices
            .iter()
            .zip(&indices[1..])
            .fold(0, |gaps, (index, next)| gaps | (index.wrapping_add(1) ^ next));
        match gaps {
            0 if !run.has_restart => Vertices::Range(indices[0]..indices[0] + indices.len() as u32),
            _ => Vertices::Indexed(Elements::in_slice(indices, run.restart())),
        }
    }
}
