//! The first half of a threaded frame: primitives that survive culling, sorted by the tiles they touch.

use std::ops::Range;

use kiln_pipeline::primitive::Records;
use kiln_pipeline::{Bindings, Sequence};
use kiln_queue::prefetch_beyond;

use super::Grid;
use crate::Kernel;
use crate::arguments::{Blocks, Entry};
use crate::run::Workspace;

/// Once a bin holds this many entries, further ones go to a list that every tile replays. So primitives
/// that touch many tiles cannot make it grow without bound.
const MOST_SORTED: usize = 1 << 18;

const ENTRIES_AHEAD: usize = 32;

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
        // The tile may have been drawn by another thread, which still has the list.
        prefetch_beyond(&self.entries, ENTRIES_AHEAD * size_of::<Entry>());
        self.entries.push(entry);
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// The number and the entries of the `position`th draw that has any here.
    #[inline]
    pub fn draw(&self, position: usize) -> Option<(usize, &[Entry])> {
        let (draw, start) = *self.starts.get(position)?;
        let end = self.starts.get(position + 1).map_or(self.entries.len(), |next| next.1);
        Some((draw, &self.entries[start..end]))
    }

    /// The memory that is read first.
    pub fn heads(&self) -> [*const u8; 4] {
        let entries = self.entries.as_ptr().cast::<u8>();
        [self.starts.as_ptr().cast(), entries, entries.wrapping_add(64), entries.wrapping_add(128)]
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
    /// The tiles that have entries, so that bookkeeping need not look at the others, and at last how many each has.
    busy: Vec<(u32, u32)>,
    /// What the pixels will cost, in instructions.
    cost: usize,
}

pub(super) struct BinnedDraw<'k> {
    pub kernel: &'k Kernel,
    pub bindings: Bindings<'k>,
}

/// What some consecutive draws, or a part of one, leave for the tiles.
pub struct Bin<'k> {
    pub(super) grid: Grid,
    pub(super) memory: BinMemory,
    pub(super) draws: Vec<BinnedDraw<'k>>,
    /// Which targets may change, and where.
    pub(super) touched: Vec<(u16, Blocks)>,
}

impl<'k> Bin<'k> {
    pub fn new(grid: Grid, mut memory: BinMemory) -> Self {
        memory.records.restart(0, 0);
        let sorted = &mut memory.sorted;
        sorted.busy.drain(..).for_each(|(tile, _)| sorted.tiles[tile as usize].clear());
        sorted.tiles.resize_with(sorted.tiles.len().max(grid.len()), List::default);
        sorted.overflow.clear();
        (sorted.len, sorted.cost) = (0, 0);
        Self { grid, memory, draws: Vec::new(), touched: Vec::new() }
    }

    pub fn into_memory(self) -> BinMemory {
        self.memory
    }

    /// What a tile replays, in order.
    pub(super) fn lists(&self, tile: usize) -> [&List; 2] {
        [&self.memory.sorted.tiles[tile], &self.memory.sorted.overflow]
    }

    /// Calls `visit` on each tile that has entries here, with their number.
    pub(super) fn for_each_busy_tile(&self, mut visit: impl FnMut(usize, usize)) {
        let Sorted { busy, overflow, .. } = &self.memory.sorted;
        busy.iter().for_each(|(tile, len)| visit(*tile as usize, *len as usize));
        if overflow.len() > 0 {
            (0..self.grid.len()).for_each(|tile| visit(tile, overflow.len()));
        }
    }

    /// About how many instructions the tiles will run for it.
    pub fn cost(&self) -> usize {
        self.memory.sorted.cost
    }

    /// Starts a draw, whose sequences [`add`](Self::add) takes.
    pub fn start_draw(&mut self, kernel: &'k Kernel, bindings: Bindings<'k>) {
        self.draws.push(BinnedDraw { kernel, bindings });
    }

    /// Shades, culls and sorts some primitives of a sequence. Their start must be a multiple of four.
    ///
    /// # Panics
    /// If no draw was started, or the arguments are not what its kernel's plan was made for.
    pub fn add(&mut self, sequence: &Sequence<'_, '_>, primitives: Range<usize>, workspace: &mut Workspace) {
        let BinnedDraw { kernel, bindings } = *self.draws.last().expect("a draw was started");
        if primitives.is_empty() {
            return;
        }
        let (grid, draw, BinMemory { records, sorted }) = (self.grid, self.draws.len() - 1, &mut self.memory);
        let sort = &mut |entries: &[Entry]| sorted.add(&grid, draw, entries, kernel.plan.pixel_cost);
        let blocks = kernel.list_primitives(bindings, sequence, primitives, records, workspace, sort);
        let written = kernel.draw_plan().written_targets;
        match self.touched.last_mut() {
            Some((targets, last)) if *targets == written && last.is_near(blocks) => {
                *last = last.union(blocks)
            }
            _ if blocks == Blocks::default() => {}
            _ => self.touched.push((written, blocks)),
        }
    }

    /// Sums up, on the thread that filled it, what the tiles' one planner needs to know.
    pub fn close(&mut self) {
        let Sorted { tiles, busy, .. } = &mut self.memory.sorted;
        busy.iter_mut().for_each(|(tile, len)| *len = tiles[*tile as usize].len() as u32);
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
                tiles[tile].push(draw, *entry, || self.busy.push((tile as u32, 0)));
                continue;
            }
            let blocks = right.saturating_sub(left) * (top + 1).saturating_sub(bottom);
            self.cost = self.cost.saturating_add(blocks * grid.block_side.pow(2) as usize * pixel_cost);
            for row in bottom >> row_shift..(top >> row_shift) + 1 {
                for column in left >> column_shift..(right >> column_shift) + 1 {
                    let tile = row * columns + column;
                    tiles[tile].push(draw, *entry, || self.busy.push((tile as u32, 0)));
                    self.len += 1;
                }
            }
        }
    }
}
