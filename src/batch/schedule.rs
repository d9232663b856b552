//! Shares draws among threads, in waves of bounded size: first geometry by chunks, then pixels by tiles.
//!
//! Work is weighed in about the cost of one vertex with its share of assembly.

use std::ops::Range;

use kiln_jit::{Bin, BinMemory, Grid, Kernel, Tiles, Workspace};
use kiln_pipeline::{ArrayData, Bindings, Elements, Sequence, Targets};

use crate::renderer::call::Call;
use crate::threads::{Threads, with_workspace};

/// A thread is worth waking for this much geometry, or this many small triangles.
const WORTH_A_THREAD: usize = 1024;
/// The most that a chunk weighs. With the next number it bounds the memory of bins.
const LARGEST_CHUNK: usize = 60_000;
/// More than one, so that a thread that is done early finds more.
const CHUNKS_PER_THREAD: usize = 2;
/// For light and for heavy geometry. Large primitives pay for each tile that they touch, whereas small
/// ones crowd into few.
const TILES_PER_THREAD: [usize; 2] = [6, 24];
/// What starting a sequence weighs.
const SEQUENCE_WEIGHT: usize = 16;

/// A draw with all that it reads.
pub(crate) struct Pending<'a> {
    pub kernel: &'a Kernel,
    pub bindings: Bindings<'a>,
    pub call: Call<'a>,
}

/// Gives a draw by its number, on whichever thread runs it.
pub(super) type Draws<'a, 'f> = dyn Fn(usize) -> Pending<'a> + Sync + 'f;

/// Indexed vertices are mostly shared. The others each take a record, and so more of the cache.
fn sequence_weight(elements: Elements<'_>) -> usize {
    SEQUENCE_WEIGHT
        + if let Elements::Indexed { .. } = elements { elements.len() / 4 } else { 2 * elements.len() }
}

pub(super) fn weight(call: &Call<'_>) -> usize {
    sequence_weight(call.vertices.elements).saturating_mul(call.instances.count as usize)
}

/// Consecutive work for one thread.
enum Piece<'a> {
    /// Whole draws, which the calling thread need not look into.
    Draws(Range<usize>),
    /// Some primitives of one sequence of a heavy draw.
    Part {
        draw: usize,
        /// In the wave's list.
        arrays: Range<usize>,
        elements: Elements<'a>,
        instance: u32,
        first_primitive: u32,
        primitives: Range<usize>,
    },
}

struct Wave<'a, 't> {
    threads: Threads,
    targets: &'t mut Targets,
    memory: &'t mut Vec<BinMemory>,
    draws: &'t Draws<'a, 't>,
    chunk_weight: usize,
    pieces: Vec<Piece<'a>>,
    arrays: Vec<ArrayData<'a>>,
    /// Where in `pieces` each full chunk ends.
    chunk_ends: Vec<usize>,
    /// Of the chunk that is being filled.
    open_weight: usize,
    samples_passed: u64,
}

/// Runs the draws that have these `weights`, in order. Returns how many samples passed.
pub(super) fn draw(
    threads: Threads,
    targets: &mut Targets,
    memory: &mut Vec<BinMemory>,
    weights: &[usize],
    draws: &Draws<'_, '_>,
) -> u64 {
    let total = weights.iter().fold(0, |sum: usize, weight| sum.saturating_add(*weight));
    // Whole waves of equal chunks leave no thread idle at the end.
    let chunks = total.div_ceil(LARGEST_CHUNK).next_multiple_of(threads.0 * CHUNKS_PER_THREAD);
    let mut wave = Wave {
        threads,
        targets,
        memory,
        draws,
        chunk_weight: total.div_ceil(chunks.max(1)).max(WORTH_A_THREAD),
        pieces: Vec::new(),
        arrays: Vec::new(),
        chunk_ends: Vec::new(),
        open_weight: 0,
        samples_passed: 0,
    };
    for (number, &weight) in weights.iter().enumerate() {
        if wave.parts(weight) == 1 {
            wave.add_whole(number, weight);
        } else {
            let call = draws(number).call;
            call.for_each_sequence(|sequence| {
                wave.add_parts(number, sequence, call.mode.primitives(sequence.elements.len()))
            });
        }
    }
    wave.run();
    wave.samples_passed
}

impl<'a> Wave<'a, '_> {
    fn parts(&self, weight: usize) -> usize {
        (weight.saturating_add(self.chunk_weight / 2) / self.chunk_weight).max(1)
    }

    fn add_whole(&mut self, draw: usize, weight: usize) {
        match self.pieces.last_mut() {
            Some(Piece::Draws(draws)) if self.open_weight > 0 && draws.end == draw => draws.end += 1,
            _ => self.pieces.push(Piece::Draws(draw..draw + 1)),
        }
        self.count(weight);
    }

    fn add_parts(&mut self, draw: usize, sequence: &Sequence<'_, 'a>, primitives: usize) {
        let Sequence { arrays, elements, instance, first_primitive } = *sequence;
        let weight = sequence_weight(elements);
        let parts = self.parts(weight);
        let step = primitives.div_ceil(parts).next_multiple_of(4).max(4);
        for start in (0..primitives).step_by(step) {
            let arrays = super::append(&mut self.arrays, arrays.iter().copied());
            let primitives = start..primitives.min(start + step);
            self.pieces.push(Piece::Part { draw, arrays, elements, instance, first_primitive, primitives });
            self.count(weight / parts);
        }
    }

    /// Counts the newest piece, which may fill its chunk and with it the wave.
    fn count(&mut self, weight: usize) {
        self.open_weight += weight;
        if self.open_weight + weight / 2 >= self.chunk_weight {
            self.chunk_ends.push(self.pieces.len());
            self.open_weight = 0;
        }
        if self.chunk_ends.len() == self.threads.0 * CHUNKS_PER_THREAD {
            self.run();
        }
    }

    fn run(&mut self) {
        if self.chunk_ends.last().copied().unwrap_or(0) < self.pieces.len() {
            self.chunk_ends.push(self.pieces.len());
        }
        let is_heavy = self.chunk_weight > LARGEST_CHUNK / 8;
        let grid = Grid::new(self.targets.rect(), self.threads.0 * TILES_PER_THREAD[usize::from(is_heavy)]);
        let mut bins: Vec<Bin<'_>> =
            self.chunk_ends.iter().map(|_| Bin::new(grid, self.memory.pop().unwrap_or_default())).collect();
        let starts = [0].into_iter().chain(self.chunk_ends.iter().copied());
        let chunks = starts.zip(&self.chunk_ends).map(|(start, end)| &self.pieces[start..*end]);
        self.threads.for_each(bins.len(), bins.iter_mut().zip(chunks).enumerate(), |(bin, pieces)| {
            with_workspace(|workspace| fill(bin, pieces, &self.arrays, self.draws, workspace));
        });

        let mut tiles = Tiles::new(self.targets, grid, &bins);
        let worth = bins.iter().map(Bin::weight).sum::<usize>() / WORTH_A_THREAD;
        let busy = tiles.busy().map(|tile| (tile.row(), tile));
        self.threads.for_each(worth, busy, |tile| with_workspace(|workspace| tile.draw(workspace)));
        self.samples_passed += tiles.finish();

        self.memory.extend(bins.into_iter().rev().map(Bin::into_memory));
        self.pieces.clear();
        self.arrays.clear();
        self.chunk_ends.clear();
        self.open_weight = 0;
    }
}

fn fill<'a>(
    bin: &mut Bin<'a>,
    pieces: &[Piece<'a>],
    all_arrays: &[ArrayData<'a>],
    draws: &Draws<'a, '_>,
    workspace: &mut Workspace,
) {
    let mut started = None;
    for piece in pieces {
        match *piece {
            Piece::Draws(ref numbers) => {
                for Pending { kernel, bindings, call } in numbers.clone().map(draws) {
                    bin.start_draw(kernel, bindings);
                    call.for_each_sequence(|sequence| {
                        bin.add(sequence, 0..call.mode.primitives(sequence.elements.len()), workspace)
                    });
                }
            }
            Piece::Part { draw, ref arrays, elements, instance, first_primitive, ref primitives } => {
                if started.replace(draw) != Some(draw) {
                    let Pending { kernel, bindings, .. } = draws(draw);
                    bin.start_draw(kernel, bindings);
                }
                let sequence =
                    Sequence { arrays: &all_arrays[arrays.clone()], elements, instance, first_primitive };
                bin.add(&sequence, primitives.clone(), workspace);
            }
        }
    }
}
