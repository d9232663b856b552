//! How a target is cut into tiles.

use kiln_pipeline::{CELL, Rect, block_side};

/// Each tile is a power of two of blocks wide and high.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grid {
    pub(super) block_side: u32,
    pub(super) shifts: [u32; 2],
    pub(super) counts: [usize; 2],
}

impl Grid {
    /// The largest tiles of which `target` has at least `wanted`; wide ones, because spans run across.
    pub fn new(target: Rect, wanted: usize) -> Self {
        let block_side = block_side(target);
        let blocks = [target.width, target.height].map(|pixels| pixels.div_ceil(block_side).max(1) as usize);
        let with = |shifts: [u32; 2]| Self {
            block_side,
            shifts,
            counts: [0, 1].map(|axis| blocks[axis].div_ceil(1 << shifts[axis])),
        };
        // Rows of tiles that are the bands of clears and reads can stay with one thread.
        let cell = (CELL / block_side).ilog2();
        let finer = (cell..=8).rev().map(|rows| [8, rows]);
        let finer = finer.chain((cell..8).rev().map(|columns| [columns, cell]));
        let finer = finer.chain((0..cell).rev().map(|rows| [cell, rows]));
        finer.map(with).find(|grid| grid.len() >= wanted).unwrap_or(with([cell, 0]))
    }

    pub(super) fn len(&self) -> usize {
        self.counts[0] * self.counts[1]
    }

    pub(super) fn row(&self, tile: usize) -> usize {
        tile / self.counts[0]
    }

    pub(super) fn rect(&self, tile: usize) -> Rect {
        let [width, height] = self.shifts.map(|shift| self.block_side << shift);
        Rect {
            x: (tile % self.counts[0]) as i32 * width as i32,
            y: (tile / self.counts[0]) as i32 * height as i32,
            width,
            height,
        }
    }
}
