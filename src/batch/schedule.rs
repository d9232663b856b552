//! Shares draws among threads, in waves of bounded size: first geometry by chunks, then pixels by tiles.
//!
//! Work is weighed in about the cost of one vertex with its share of assembly.

use std::ops::Range;

use kiln_jit::{Bin, BinMemory, Grid, Kernel, Tiles};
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

impl Pending<'_> {
    pub fn weight(&self) -> u64 {
        weight_of(self.call.vertices.elements) as u64 * u64::from(self.call.instances.count)
    }
}

/// Indexed vertices are mostly shared. The others each take a record, and so more of the cache.
pub(super) fn weight(elements: usize, indexed: bool) -> usize {
    SEQUENCE_WEIGHT + if indexed { elements / 4 } else { 2 * elements }
}

fn weight_of(elements: Elements<'_>) -> usize {
    weight(elements.len(), matches!(elements, Elements::Indexed { .. }))
}

/// Some primitives of one sequence.
struct Piece<'a> {
    /// Counts the draws, to tell where one ends.
    draw: usize,
    kernel: &'a Kernel,
    bindings: Bindings<'a>,
    /// In the wave's list.
    arrays: Range<usize>,
    elements: Elements<'a>,
    instance: u32,
    first_primitive: u32,
    primitives: Range<usize>,
}

struct Wave<'a, 't> {
    threads: Threads,
    targets: &'t mut Targets,
    memory: &'t mut Vec<BinMemory>,
    chunk_weight: usize,
    pieces: Vec<Piece<'a>>,
    arrays: Vec<ArrayData<'a>>,
    /// Where in `pieces` each full chunk ends.
    chunk_ends: Vec<usize>,
    /// Of the chunk that is being filled.
    open_weight: usize,
    samples_passed: u64,
}

/// Draws `draws`, which weigh `total` together, in order. Returns how many samples passed.
pub(super) fn draw<'a>(
    threads: Threads,
    targets: &mut Targets,
    memory: &mut Vec<BinMemory>,
    total: u64,
    draws: impl Iterator<Item = Pending<'a>>,
) -> u64 {
    let total = total.min(u32::MAX.into()) as usize;
    let per_wave = threads.0 * CHUNKS_PER_THREAD;
    // Whole waves of equal chunks leave no thread idle at the end.
    let chunks = total.div_ceil(LARGEST_CHUNK).next_multiple_of(per_wave).max(1);
    let chunk_weight = total.div_ceil(chunks).max(WORTH_A_THREAD);
    let mut wave = Wave {
        threads,
        targets,
        memory,
        chunk_weight,
        pieces: Vec::new(),
        arrays: Vec::new(),
        chunk_ends: Vec::new(),
        open_weight: 0,
        samples_passed: 0,
    };
    for (number, draw) in draws.enumerate() {
        draw.call.for_each_sequence(|sequence| wave.add(number, &draw, sequence));
    }
    wave.run();
    wave.samples_passed
}

impl<'a> Wave<'a, '_> {
    fn add(&mut self, draw: usize, pending: &Pending<'a>, sequence: &Sequence<'_, 'a>) {
        let Sequence { arrays, elements, .. } = *sequence;
        let (primitives, weight) = (pending.call.mode.primitives(elements.len()), weight_of(elements));
        let parts = (weight + self.chunk_weight / 2) / self.chunk_weight;
        let step = primitives.div_ceil(parts.max(1)).next_multiple_of(4).max(4);
        for start in (0..primitives).step_by(step) {
            self.pieces.push(Piece {
                draw,
                kernel: pending.kernel,
                bindings: pending.bindings,
                arrays: super::append(&mut self.arrays, arrays.iter().copied()),
                elements,
                instance: sequence.instance,
                first_primitive: sequence.first_primitive,
                primitives: start..primitives.min(start + step),
            });
            let piece_weight = weight / parts.max(1);
            self.open_weight += piece_weight;
            if self.open_weight + piece_weight / 2 >= self.chunk_weight {
                self.chunk_ends.push(self.pieces.len());
                self.open_weight = 0;
            }
            if self.chunk_ends.len() == self.threads.0 * CHUNKS_PER_THREAD {
                self.run();
            }
        }
    }

    fn run(&mut self) {
        if self.chunk_ends.last().copied().unwrap_or(0) < self.pieces.len() {
            self.chunk_ends.push(self.pieces.len());
        }
        let grid = Grid::new(
            self.targets.rect(),
            self.threads.0 * TILES_PER_THREAD[usize::from(self.chunk_weight > LARGEST_CHUNK / 8)],
        );
        let mut bins: Vec<Bin<'_>> =
            self.chunk_ends.iter().map(|_| Bin::new(grid, self.memory.pop().unwrap_or_default())).collect();
        let starts = [0].into_iter().chain(self.chunk_ends.iter().copied());
        let chunks = starts.zip(&self.chunk_ends).map(|(start, end)| &self.pieces[start..*end]);
        self.threads.for_each(bins.len(), bins.iter_mut().zip(chunks), |(bin, pieces)| {
            fill(bin, pieces, &self.arrays)
        });

        let tiles = Tiles::new(self.targets, grid, &bins);
        let worth = bins.iter().map(Bin::weight).sum::<usize>() / WORTH_A_THREAD;
        self.threads.run(worth.min(tiles.busy()), || with_workspace(|workspace| tiles.work(workspace)));
        self.samples_passed += tiles.finish();

        self.memory.extend(bins.into_iter().rev().map(Bin::into_memory));
        self.pieces.clear();
        self.arrays.clear();
        self.chunk_ends.clear();
        self.open_weight = 0;
    }
}

fn fill<'a>(bin: &mut Bin<'a>, pieces: &[Piece<'a>], arrays: &[ArrayData<'a>]) {
    with_workspace(|workspace| {
        for pieces in pieces.chunk_by(|a, b| a.draw == b.draw) {
            bin.start_draw(pieces[0].kernel, pieces[0].bindings);
            for piece in pieces {
                let Piece { elements, instance, first_primitive, .. } = *piece;
                bin.add(
                    &Sequence { arrays: &arrays[piece.arrays.clone()], elements, instance, first_primitive },
                    piece.primitives.clone(),
                    workspace,
                );
            }
        }
    });
}
