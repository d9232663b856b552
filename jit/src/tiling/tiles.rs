//! The second half of a threaded frame: each tile replays the bins, in the order of the draws.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use kiln_pipeline::{ATTACHMENTS, Targets, bits};
use kiln_queue::prefetch;
use smallvec::SmallVec;

use super::Grid;
use super::bins::{Bin, BinnedDraw, List};
use crate::arguments::{Entry, TargetArgument};
use crate::run::{Workspace, target_argument};

/// How many draws ahead a tile asks for memory, and for how many of their primitives.
const DRAWS_AHEAD: usize = 2;
const PRIMITIVES_AHEAD: usize = 32;
/// So many primitives are mostly small, and cost about the same.
const TELLING_ENTRIES: usize = 8192;

/// Another thread may have written what a draw starts with, and a small draw would mostly wait for that.
fn prefetch_draw(bin: &Bin<'_>, draw: usize, entries: &[Entry]) {
    if let Some(later) = bin.draws.get(draw + DRAWS_AHEAD) {
        prefetch(later);
    }
    bytemuck::bytes_of(bin.draws[draw].bindings.constants).iter().step_by(48).for_each(|byte| prefetch(byte));
    let words = bin.memory.records.words();
    for entry in entries.iter().take(PRIMITIVES_AHEAD) {
        entry.corners.iter().for_each(|byte| prefetch(words.as_ptr().wrapping_byte_add(*byte as usize)));
    }
}

/// The tiles of some targets.
pub struct Tiles<'t> {
    targets: &'t mut Targets,
    pixels: [TargetArgument; ATTACHMENTS],
    bins: &'t [Bin<'t>],
    grid: Grid,
    /// For each tile, some words with a bit for each bin that has entries for it.
    sources: Vec<u64>,
    /// How many entries each tile has.
    loads: Vec<usize>,
    samples_passed: AtomicU64,
}

/// The right to draw one tile.
pub struct Tile<'a> {
    tiles: &'a Tiles<'a>,
    number: usize,
}

impl Tile<'_> {
    /// A row of tiles stays with one thread, unless there are too few rows for the threads.
    pub fn preferred_thread(&self, threads: usize) -> usize {
        let grid = self.tiles.grid;
        if grid.row(grid.len()) >= threads { grid.row(self.number) } else { self.number }
    }

    /// # Panics
    /// If a binned draw's kernel was made for other targets.
    pub fn draw(self, workspace: &mut Workspace) {
        let (tile, mut samples) = (self.number, 0);
        let bins: SmallVec<[&Bin<'_>; 32]> = self.tiles.bins_of(tile).collect();
        for (position, bin) in bins.iter().enumerate() {
            // Each step toward a later bin's records needs the memory that the step before asked for.
            let later = |steps: usize| bins.get(position + steps).map(|bin| (*bin, bin.lists(tile)[0]));
            later(3).into_iter().for_each(|(_, list)| prefetch(list));
            later(2).into_iter().for_each(|(_, list)| list.heads().into_iter().for_each(prefetch));
            if let Some((next, list)) = later(1)
                && let Some((draw, entries)) = list.draw(0)
            {
                prefetch_draw(next, draw, entries);
            }
            for list in bin.lists(tile) {
                samples += self.tiles.replay(tile, bin, list, workspace);
            }
        }
        self.tiles.samples_passed.fetch_add(samples, Relaxed);
    }
}

impl<'t> Tiles<'t> {
    /// # Panics
    /// If a bin was made for another grid.
    pub fn new(targets: &'t mut Targets, grid: Grid, bins: &'t [Bin<'t>]) -> Self {
        assert!(bins.iter().all(|bin| bin.grid == grid));
        let pixels = std::array::from_fn(|place| target_argument(targets, place));
        let words = bins.len().div_ceil(64);
        let (mut sources, mut loads) = (vec![0; grid.len() * words], vec![0; grid.len()]);
        for (number, bin) in bins.iter().enumerate() {
            bin.for_each_busy_tile(|tile, entries| {
                sources[tile * words + number / 64] |= 1 << (number % 64);
                loads[tile] += entries;
            });
        }
        Self { targets, pixels, bins, grid, sources, loads, samples_passed: AtomicU64::new(0) }
    }

    fn bins_of(&self, tile: usize) -> impl Iterator<Item = &'t Bin<'t>> {
        let words = &self.sources[tile * self.bins.len().div_ceil(64)..];
        self.bins.chunks(64).zip(words).flat_map(|(bins, word)| bits(*word).map(move |bit| &bins[bit]))
    }

    /// The tiles that have work, the busiest first, so that no thread is left with a long one at the end.
    pub fn busy(&mut self) -> impl Iterator<Item = Tile<'_>> {
        let tiles = &*self;
        let mut order: Vec<usize> = (0..tiles.grid.len()).filter(|tile| tiles.loads[*tile] > 0).collect();
        order.sort_by_key(|tile| std::cmp::Reverse(tiles.loads[*tile].ilog2()));
        order.into_iter().map(move |number| Tile { tiles, number })
    }

    /// How many times the mean of all tiles' entries the busiest has. `None` if they are too few to stand for the work.
    pub fn crowding(&self) -> Option<f32> {
        let (most, all) = (self.loads.iter().max()?, self.loads.iter().sum::<usize>());
        (all >= TELLING_ENTRIES).then(|| (most * self.loads.len()) as f32 / all as f32)
    }

    fn replay(&self, tile: usize, bin: &Bin<'_>, list: &List, workspace: &mut Workspace) -> u64 {
        let area = self.grid.rect(tile).intersection(self.targets.rect());
        let mut samples = 0;
        for (position, (draw, entries)) in (0..).map_while(|position| list.draw(position)).enumerate() {
            if let Some((draw, entries)) = list.draw(position + DRAWS_AHEAD) {
                prefetch_draw(bin, draw, entries);
            }
            let BinnedDraw { kernel, bindings, .. } = bin.draws[draw];
            let rect = area.intersection(bindings.constants.rect);
            if rect.is_empty() {
                continue;
            }
            assert!(*self.targets.key() == kernel.plan.key.targets);
            // SAFETY: this kernel made these entries and records. The tile was handed out once, and starts
            // at multiples of eight, so no other thread touches its quads.
            samples += unsafe {
                kernel.draw_listed(bindings, rect, &self.pixels, &bin.memory.records, entries, workspace)
            };
        }
        samples
    }

    /// Notes in the targets what has changed, and returns how many samples passed.
    pub fn finish(self) -> u64 {
        for (written, blocks) in self.bins.iter().flat_map(|bin| &bin.touched) {
            self.targets.mark(*written, blocks.within(self.targets.rect()));
        }
        self.samples_passed.into_inner()
    }
}
