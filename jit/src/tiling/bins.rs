//! The first half of a threaded frame: primitives that survive culling, sorted by the tiles they touch.

use std::ops::Range;

use kiln_pipeline::primitive::Records;
use kiln_pipeline::{Bindings, Sequence};

use super::Grid;
use crate::Kernel;
use crate::arguments::{Blocks, Entry};
use crate::run::Workspace;

/// Once a bin holds this many entries, further ones go to a list that every tile replays. So primitives
/// that touch many tiles cannot make it grow without bound.
const MOST_SORTED: usize = 1 << 18;

/// The instructions that start a primitive, and the pixels that a small one is taken to cover.
const SETUP_COST: usize = 100;
const SMALL_AREA: usize = 16;

/// Entries in the order of their draws.
#[derive(Default)]
pub(super) struct List {
    entries: Vec<Entry>,
    /// Each draw that has entries here, and where they start.
    starts: Vec<(usize, usize)>,
    /// One more than the last of those draws.
    draws_seen: usize,
}

impl List {
    fn clear(&mut self) {
        self.entries.clear();
        self.starts.clear();
        self.draws_seen = 0;
    }

    #[inline(always)]
    fn push(&mut self, draw: usize, entry: Entry, on_first: impl FnOnce()) {
        if self.draws_seen <= draw {
            if self.draws_seen == 0 {
                on_first();
            }
            self.draws_seen = draw + 1;
            self.starts.push((draw, self.entries.len()));
        }
        self.entries.push(entry);
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn by_draw(&self) -> impl Iterator<Item = (usize, &[Entry])> + Clone {
        let ends = self.starts.iter().skip(1).map(|(_, start)| *start).chain([self.entries.len()]);
        self.starts.iter().zip(ends).map(|((draw, start), end)| (*draw, &self.entries[*start..end]))
    }
}

/// The memory of a [`Bin`], which outlives it to serve the next.
#[derive(Default)]
pub struct BinMemory {
    pub(super) records: Records,
    sorted: Sorted,
}

#[derive(Default)]
struct Sorted {
    tiles: Vec<List>,
    /// What follows, for all tiles.
    overflow: List,
    /// About how many entries all tiles have together.
    len: usize,
    /// The tiles that have entries, so that bookkeeping need not look at the others.
    busy: Vec<usize>,
    /// What the pixels will cost, in instructions.
    cost: usize,
}

pub(super) struct BinnedDraw<'k> {
    pub kernel: &'k Kernel,
    pub bindings: Bindings<'k>,
    pub touched: Blocks,
}

/// What some consecutive draws, or a part of one, leave for the tiles.
pub struct Bin<'k> {
    pub(super) grid: Grid,
    pub(super) memory: BinMemory,
    pub(super) draws: Vec<BinnedDraw<'k>>,
}

impl<'k> Bin<'k> {
    pub fn new(grid: Grid, mut memory: BinMemory) -> Self {
        memory.records.restart(0, 0);
        let sorted = &mut memory.sorted;
        sorted.busy.drain(..).for_each(|tile| sorted.tiles[tile].clear());
        sorted.tiles.resize_with(sorted.tiles.len().max(grid.len()), List::default);
        sorted.overflow.clear();
        (sorted.len, sorted.cost) = (0, 0);
        Self { grid, memory, draws: Vec::new() }
    }

    pub fn into_memory(self) -> BinMemory {
        self.memory
    }

    /// What a tile replays, in order.
    pub(super) fn lists(&self, tile: usize) -> [&List; 2] {
        [&self.memory.sorted.tiles[tile], &self.memory.sorted.overflow]
    }

    /// Calls `visit` on each tile that has entries here.
    pub(super) fn for_each_busy_tile(&self, visit: impl FnMut(usize)) {
        match &self.memory.sorted {
            Sorted { overflow, .. } if overflow.len() > 0 => (0..self.grid.len()).for_each(visit),
            Sorted { busy, .. } => busy.iter().copied().for_each(visit),
        }
    }

    /// About how many instructions the tiles will run for it.
    pub fn cost(&self) -> usize {
        self.memory.sorted.cost
    }

    /// Starts a draw, whose sequences [`add`](Self::add) takes.
    pub fn start_draw(&mut self, kernel: &'k Kernel, bindings: Bindings<'k>) {
        self.draws.push(BinnedDraw { kernel, bindings, touched: Blocks::default() });
    }

    /// Shades, culls and sorts some primitives of a sequence. Their start must be a multiple of four.
    ///
    /// # Panics
    /// If no draw was started, or the arguments are not what its kernel's plan was made for.
    pub fn add(&mut self, sequence: &Sequence<'_, '_>, primitives: Range<usize>, workspace: &mut Workspace) {
        let BinnedDraw { kernel, bindings, touched } = *self.draws.last().expect("a draw was started");
        if primitives.is_empty() {
            return;
        }
        let (grid, draw, BinMemory { records, sorted }) = (self.grid, self.draws.len() - 1, &mut self.memory);
        let sort = &mut |entries: &[Entry]| sorted.add(&grid, draw, entries, kernel.plan.pixel_cost);
        let blocks = kernel.list_primitives(bindings, sequence, primitives, records, workspace, sort);
        self.draws[draw].touched = touched.union(blocks);
    }
}

impl Sorted {
    fn add(&mut self, grid: &Grid, draw: usize, entries: &[Entry], pixel_cost: usize) {
        self.cost += entries.len() * (SETUP_COST + SMALL_AREA * pixel_cost);
        if self.len >= MOST_SORTED {
            return entries.iter().for_each(|entry| self.overflow.push(draw, *entry, || {}));
        }
        self.len += entries.len();
        let (tiles, [column_shift, row_shift], columns) = (&mut self.tiles[..], grid.shifts, grid.counts[0]);
        for entry in entries {
            let ([left, right], [bottom, top]) = (entry.blocks.span(0), entry.blocks.span(1));
            if (left ^ right) >> column_shift | (bottom ^ top) >> row_shift == 0 && right <= left + 1 {
                let tile = (bottom >> row_shift) * columns + (left >> column_shift);
                tiles[tile].push(draw, *entry, || self.busy.push(tile));
                continue;
            }
            let blocks = right.saturating_sub(left) * (top + 1).saturating_sub(bottom);
            self.cost = self.cost.saturating_add(blocks * grid.block_side.pow(2) as usize * pixel_cost);
            for row in bottom >> row_shift..(top >> row_shift) + 1 {
                for column in left >> column_shift..(right >> column_shift) + 1 {
                    let tile = row * columns + column;
                    tiles[tile].push(draw, *entry, || self.busy.push(tile));
                    self.len += 1;
                }
            }
        }
    }
}
