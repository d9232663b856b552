//! The second half of a threaded frame: each tile replays the bins, in the order of the draws.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use kiln_pipeline::{ATTACHMENTS, Rect, Targets};

use super::bins::{Bin, Grid};
use super::{Workspace, mark, target_argument};
use crate::arguments::{Cells, TargetArgument};

/// The tiles of some targets, handed out once each to whichever thread asks.
pub struct Tiles<'t> {
    targets: &'t mut Targets,
    pixels: [TargetArgument; ATTACHMENTS],
    bins: &'t [Bin<'t>],
    grid: Grid,
    /// The tiles that have work, the busiest first, so that no thread is left with a long one at the end.
    order: Vec<usize>,
    next: AtomicUsize,
    /// One entry from each thread, made when it has run out of tiles.
    results: Mutex<Vec<Replayed>>,
}

#[derive(Default)]
struct Replayed {
    /// For each tile, the targets that were written and where.
    changes: Vec<(u16, Rect)>,
    samples_passed: u64,
}

impl<'t> Tiles<'t> {
    /// # Panics
    /// If a bin was made for another grid.
    pub fn new(targets: &'t mut Targets, grid: Grid, bins: &'t [Bin<'t>]) -> Self {
        assert!(bins.iter().all(|bin| bin.grid == grid));
        let runs = |tile: usize| bins.iter().map(|bin| bin.memory.sorted.runs[tile].len()).sum::<usize>();
        let mut order: Vec<usize> = (0..grid.len()).filter(|tile| runs(*tile) > 0).collect();
        order.sort_by_cached_key(|tile| std::cmp::Reverse(runs(*tile)));
        let pixels = std::array::from_fn(|place| target_argument(targets, place));
        Self { targets, pixels, bins, grid, order, next: AtomicUsize::new(0), results: Mutex::default() }
    }

    /// How many tiles have work.
    pub fn busy(&self) -> usize {
        self.order.len()
    }

    /// Draws tiles until none is left.
    ///
    /// # Panics
    /// If a binned draw's kernel was made for other targets.
    pub fn work(&self, workspace: &mut Workspace) {
        let mut replayed = Replayed::default();
        while let Some(tile) = self.order.get(self.next.fetch_add(1, Relaxed)) {
            self.replay(*tile, workspace, &mut replayed);
        }
        self.results.lock().expect("nothing panics under this lock").push(replayed);
    }

    fn replay(&self, tile: usize, workspace: &mut Workspace, replayed: &mut Replayed) {
        let area = self.grid.rect(tile).intersection(self.targets.rect());
        let (mut written, mut touched) = (0, Cells::default());
        let mut gathered = std::mem::take(&mut workspace.staged);
        for bin in self.bins {
            let sorted = &bin.memory.sorted;
            for runs in sorted.runs[tile].chunk_by(|a, b| a.draw == b.draw) {
                let (kernel, bindings) = bin.draws[runs[0].draw as usize];
                let rect = area.intersection(bindings.constants.rect);
                if rect.is_empty() {
                    continue;
                }
                gathered.clear();
                for run in runs {
                    gathered.extend(sorted.entries[run.start as usize..run.end as usize].iter().copied());
                }
                touched = gathered.iter().map(|entry| entry.cells).fold(touched, Cells::union);
                written |= kernel.draw_plan().written_targets;
                assert!(*self.targets.key() == kernel.plan.key.targets);
                workspace.bind(kernel, bindings, rect);
                workspace.arguments().targets = self.pixels;
                // SAFETY: this kernel made these entries and records. The tile was handed out once, and
                // starts at even coordinates, so no other thread touches its quads.
                unsafe { workspace.rasterize(kernel, &bin.memory.records, &gathered) };
                replayed.samples_passed += workspace.arguments().samples_passed;
            }
        }
        workspace.staged = gathered;
        replayed.changes.push((written, touched.rect().intersection(area)));
    }

    /// Notes in the targets what has changed, and returns how many samples passed.
    pub fn finish(self) -> u64 {
        let results = self.results.into_inner().expect("nothing panics under this lock");
        for (written, rect) in results.iter().flat_map(|replayed| &replayed.changes) {
            mark(self.targets, *written, *rect);
        }
        results.iter().map(|replayed| replayed.samples_passed).sum()
    }
}
