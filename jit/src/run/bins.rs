//! The first half of a threaded frame: primitives that survive culling, sorted by the tiles they touch.

use std::ops::Range;

use kiln_pipeline::primitive::Records;
use kiln_pipeline::{Bindings, CELL, Rect, Sequence};

use super::Workspace;
use super::geometry::{Geometry, Sink};
use crate::Kernel;
use crate::arguments::{Cells, Entry};

/// Entries are sorted in groups of this many where the whole group lies in one tile.
const GROUP: usize = 8;
/// A bin with more runs than this stops starting new ones within a draw, and lengthens the old ones over
/// entries that the tile will reject. So large triangles cannot make it grow without bound.
const MOST_RUNS: usize = 1 << 16;

/// How a target is cut into tiles, each a power of two of cells wide and high.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grid {
    shifts: [u32; 2],
    counts: [usize; 2],
}

impl Grid {
    /// The largest tiles of which `target` has at least `wanted`; wide ones, because spans run across.
    pub fn new(target: Rect, wanted: usize) -> Self {
        let cells = [target.width, target.height].map(|pixels| pixels.div_ceil(CELL).max(1) as usize);
        let with = |shifts: [u32; 2]| Self {
            shifts,
            counts: [0, 1].map(|axis| cells[axis].div_ceil(1 << shifts[axis])),
        };
        let finer = (0..=8).rev().map(|rows| [8, rows]).chain((0..8).rev().map(|columns| [columns, 0]));
        finer.map(with).find(|grid| grid.len() >= wanted).unwrap_or(with([0, 0]))
    }

    pub(super) fn len(&self) -> usize {
        self.counts[0] * self.counts[1]
    }

    pub(super) fn rect(&self, tile: usize) -> Rect {
        let [width, height] = self.shifts.map(|shift| CELL << shift);
        Rect {
            x: (tile % self.counts[0]) as i32 * width as i32,
            y: (tile / self.counts[0]) as i32 * height as i32,
            width,
            height,
        }
    }

    /// The first and the last column and row of tiles that `cells` touch; the first is greater if none.
    #[inline]
    fn spans(&self, cells: Cells) -> [[usize; 2]; 2] {
        [0, 1].map(|axis| cells.span(axis).map(|cell| cell >> self.shifts[axis]))
    }
}

/// Consecutive entries of one draw.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub draw: u32,
    pub start: u32,
    pub end: u32,
}

/// The memory of a [`Bin`], which outlives it to serve the next.
#[derive(Default)]
pub struct BinMemory {
    pub(super) records: Records,
    pub(super) sorted: Sorted,
}

#[derive(Default)]
pub(super) struct Sorted {
    pub entries: Vec<Entry>,
    /// For each tile.
    pub runs: Vec<Vec<Run>>,
    run_count: usize,
    /// How many tiles' worth of cells the entries touch, as a measure of the pixel work.
    cells: usize,
}

/// What some consecutive draws, or a part of one, leave for the tiles.
pub struct Bin<'k> {
    pub(super) grid: Grid,
    pub(super) memory: BinMemory,
    pub(super) draws: Vec<(&'k Kernel, Bindings<'k>)>,
}

impl<'k> Bin<'k> {
    pub fn new(grid: Grid, mut memory: BinMemory) -> Self {
        memory.records.restart(0, 0);
        let sorted = &mut memory.sorted;
        sorted.entries.clear();
        sorted.runs.resize_with(grid.len(), Vec::new);
        sorted.runs.iter_mut().for_each(Vec::clear);
        (sorted.run_count, sorted.cells) = (0, 0);
        Self { grid, memory, draws: Vec::new() }
    }

    pub fn into_memory(self) -> BinMemory {
        self.memory
    }

    /// A rough measure of the work that the tiles will have, in small triangles.
    pub fn weight(&self) -> usize {
        self.memory.sorted.entries.len() + 64 * self.memory.sorted.cells
    }

    /// Starts a draw, whose sequences [`add`](Self::add) takes.
    pub fn start_draw(&mut self, kernel: &'k Kernel, bindings: Bindings<'k>) {
        self.draws.push((kernel, bindings));
    }

    /// Shades, culls and sorts some primitives of a sequence. Their start must be a multiple of four.
    ///
    /// # Panics
    /// If no draw was started, or the arguments are not what its kernel's plan was made for.
    pub fn add(&mut self, sequence: &Sequence<'_, '_>, primitives: Range<usize>, workspace: &mut Workspace) {
        let (kernel, bindings) = *self.draws.last().expect("a draw was started");
        if primitives.is_empty() {
            return;
        }
        workspace.bind(kernel, bindings, bindings.constants.rect);
        workspace.bind_arrays(kernel, sequence);
        let (grid, draw, BinMemory { records, sorted }) =
            (self.grid, self.draws.len() as u32 - 1, &mut self.memory);
        records.restart(usize::MAX, kernel.plan.record_words);
        let sink = Sink::Bin(&mut |entries| sorted.add(&grid, draw, entries));
        // SAFETY: the workspace was just bound, and nothing is rasterized.
        unsafe { Geometry::new(kernel, bindings.constants, sequence, workspace, records, sink) }
            .run(primitives);
    }
}

impl Sorted {
    fn add(&mut self, grid: &Grid, draw: u32, entries: &[Entry]) {
        let mut start = self.entries.len() as u32;
        self.entries.extend_from_slice(entries);
        for group in entries.chunks(GROUP) {
            let all = group.iter().map(|entry| entry.cells).fold(Cells::default(), Cells::union);
            let [[left, right], [bottom, top]] = [all.span(0), all.span(1)];
            self.cells += right.saturating_sub(left) * top.saturating_sub(bottom);
            let end = start + group.len() as u32;
            if grid.spans(all).iter().all(|[first, last]| first == last) {
                self.sort(grid, all, Run { draw, start, end });
            } else {
                (start..).zip(group).for_each(|(start, entry)| {
                    self.sort(grid, entry.cells, Run { draw, start, end: start + 1 })
                });
            }
            start = end;
        }
    }

    #[inline]
    fn sort(&mut self, grid: &Grid, cells: Cells, new: Run) {
        let [[left, right], [bottom, top]] = grid.spans(cells);
        for row in bottom..(top + 1).min(grid.counts[1]) {
            for column in left..(right + 1).min(grid.counts[0]) {
                let runs = &mut self.runs[row * grid.counts[0] + column];
                match runs.last_mut() {
                    Some(last)
                        if last.draw == new.draw && (last.end == new.start || self.run_count > MOST_RUNS) =>
                    {
                        last.end = new.end
                    }
                    _ => {
                        runs.push(new);
                        self.run_count += 1;
                    }
                }
            }
        }
    }
}
