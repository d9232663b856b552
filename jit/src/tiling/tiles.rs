//! The second half of a threaded frame: each tile replays the bins, in the order of the draws.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use kiln_pipeline::{ATTACHMENTS, Targets};
use smallvec::SmallVec;

use super::Grid;
use super::bins::{Bin, BinnedDraw, List};
use crate::arguments::{Entry, TargetArgument};
use crate::run::{Workspace, target_argument};

/// How many draws ahead a tile asks for memory, and for how many of their primitives.
const DRAWS_AHEAD: usize = 2;
const PRIMITIVES_AHEAD: usize = 16;

/// Another thread may have written what a draw starts with, and a small draw would mostly wait for that.
fn prefetch_draw(bin: &Bin<'_>, draw: usize, entries: &[Entry]) {
    if let Some(later) = bin.draws.get(draw + DRAWS_AHEAD) {
        prefetch(later);
    }
    bytemuck::bytes_of(bin.draws[draw].bindings.constants).iter().step_by(48).for_each(prefetch);
    let corners = entries.iter().take(PRIMITIVES_AHEAD).flat_map(|entry| entry.corners);
    corners.filter_map(|byte| bin.memory.records.words().get(byte as usize / 4)).for_each(prefetch);
}

#[inline(always)]
fn prefetch<T>(item: &T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(
            std::ptr::from_ref(item).cast(),
        );
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: it is only a hint.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) item, options(nostack, readonly, preserves_flags));
    }
    let _ = item;
}

/// The tiles of some targets.
pub struct Tiles<'t> {
    targets: &'t mut Targets,
    pixels: [TargetArgument; ATTACHMENTS],
    bins: &'t [Bin<'t>],
    grid: Grid,
    /// For each tile, the bins that have entries for it.
    sources: Vec<SmallVec<[u16; 8]>>,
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
        let samples =
            self.tiles.bins_of(self.number).map(|bin| self.tiles.replay(self.number, bin, workspace)).sum();
        self.tiles.samples_passed.fetch_add(samples, Relaxed);
    }
}

impl<'t> Tiles<'t> {
    /// # Panics
    /// If a bin was made for another grid.
    pub fn new(targets: &'t mut Targets, grid: Grid, bins: &'t [Bin<'t>]) -> Self {
        assert!(bins.iter().all(|bin| bin.grid == grid));
        let pixels = std::array::from_fn(|place| target_argument(targets, place));
        let mut sources = vec![SmallVec::new(); grid.len()];
        for (number, bin) in (0..).zip(bins) {
            bin.for_each_busy_tile(|tile| sources[tile].push(number));
        }
        Self { targets, pixels, bins, grid, sources, samples_passed: AtomicU64::new(0) }
    }

    fn bins_of(&self, tile: usize) -> impl Iterator<Item = &'t Bin<'t>> {
        self.sources[tile].iter().map(|number| &self.bins[usize::from(*number)])
    }

    /// The tiles that have work, the busiest first, so that no thread is left with a long one at the end.
    pub fn busy(&mut self) -> impl Iterator<Item = Tile<'_>> {
        let tiles = &*self;
        let load =
            |tile: usize| tiles.bins_of(tile).flat_map(|bin| bin.lists(tile)).map(List::len).sum::<usize>();
        let mut order: Vec<usize> =
            (0..tiles.grid.len()).filter(|tile| !tiles.sources[*tile].is_empty()).collect();
        order.sort_by_cached_key(|tile| std::cmp::Reverse(load(*tile)));
        order.into_iter().map(move |number| Tile { tiles, number })
    }

    fn replay(&self, tile: usize, bin: &Bin<'_>, workspace: &mut Workspace) -> u64 {
        let area = self.grid.rect(tile).intersection(self.targets.rect());
        let mut samples = 0;
        let draws = bin.lists(tile).into_iter().flat_map(List::by_draw);
        let mut later = draws.clone().skip(DRAWS_AHEAD);
        for (draw, entries) in draws {
            if let Some((draw, entries)) = later.next() {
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
        for draw in self.bins.iter().flat_map(|bin| &bin.draws) {
            let rect = draw.touched.within(self.targets.rect());
            self.targets.mark(draw.kernel.draw_plan().written_targets, rect);
        }
        self.samples_passed.into_inner()
    }
}
