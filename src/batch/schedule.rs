//! Shares draws among threads, in rounds of bounded size: first geometry by chunks, then pixels by tiles.
//!
//! Work is weighed in about the cost of one plain vertex with its share of assembly.

use std::ops::Range;

use kiln_jit::{Bin, BinMemory, Grid, Kernel, Tiles, Workspace};
use kiln_pipeline::{ArrayData, Bindings, Elements, Mode, Plan, Sequence, Targets};
use kiln_queue::Threads;

use crate::call::Call;
use crate::workspace::with_workspace;

/// A thread is worth waking for this much geometry, or this many instructions for pixels.
const WORTH_A_THREAD: usize = 1024;
const INSTRUCTIONS_PER_THREAD: usize = 400_000;
/// The instructions of a plain vertex, and those from which a pixel counts as heavy.
const PLAIN_VERTEX: usize = 128;
const HEAVY_PIXEL: usize = 200;
/// The most that a chunk weighs. With the next number it bounds the memory of bins.
const LARGEST_CHUNK: usize = 60_000;
/// More than one, so that a thread that is done early finds more.
const CHUNKS_PER_THREAD: usize = 2;
const USUAL_TILES_PER_THREAD: usize = 6;
const MOST_TILES_PER_THREAD: usize = 24;
/// Larger tiles would not stay in a core's cache.
const FEWEST_TILES: usize = 12;
/// What starting a sequence weighs.
const SEQUENCE_WEIGHT: usize = 16;

/// What one round leaves for the next.
#[derive(Default)]
pub(crate) struct RoundMemory {
    bins: Vec<BinMemory>,
    /// Its [crowding](Tiles::crowding), which the next is likely to share.
    crowding: Option<f32>,
}

/// A draw with all that it reads.
pub(crate) struct Pending<'a> {
    pub kernel: &'a Kernel,
    pub bindings: Bindings<'a>,
    pub call: Call<'a>,
}

/// Gives a draw by its number, on whichever thread runs it.
pub(super) type Draws<'a, 'f> = dyn Fn(usize) -> Pending<'a> + Sync + 'f;

/// Consecutive draws.
#[derive(Clone, Copy)]
pub(super) struct Work<'a, 'f> {
    pub weights: &'f [usize],
    /// That of the dearest fragment shader.
    pub pixel_cost: usize,
    pub draws: &'f Draws<'a, 'f>,
    /// It is called before the first tile, so that geometry overlaps with the commands that write textures.
    pub wait_for_textures: &'f dyn Fn(),
}

/// Indices with a narrow range share their vertices. Others each take a record, and so more of the cache.
fn sequence_weight(plan: &Plan, elements: Elements<'_>) -> usize {
    let vertices = match elements {
        Elements::Indexed { bounds: [least, greatest], .. }
            if ((greatest - least) as usize) < elements.len() / 2 =>
        {
            elements.len() / 4
        }
        _ => 2 * elements.len(),
    };
    SEQUENCE_WEIGHT + vertices * (1 + plan.vertex_cost / PLAIN_VERTEX)
}

pub(super) fn weight(plan: &Plan, call: &Call<'_>) -> usize {
    sequence_weight(plan, call.vertices.elements).saturating_mul(call.instances.count as usize)
}

/// Draws what borrows too much to wait. Returns how many samples passed.
pub(crate) fn draw_at_once(
    threads: Threads,
    targets: &mut Targets,
    memory: &mut RoundMemory,
    one: &Pending<'_>,
) -> u64 {
    let plan = one.kernel.plan();
    one.call.arrays.iter().for_each(|array| _ = array.source.bytes());
    one.bindings.textures.iter().for_each(|texture| _ = texture.levels.tables());
    let draws = &|_| Pending { call: one.call.reborrowed(), ..*one };
    let work = Work {
        weights: &[weight(plan, &one.call)],
        pixel_cost: plan.pixel_cost,
        draws,
        wait_for_textures: &|| {},
    };
    draw(threads, targets, memory, work)
}

/// Consecutive work for one thread.
enum Piece<'a> {
    /// Whole draws, which the calling thread need not look into.
    Draws(Range<usize>),
    /// Some primitives of one sequence of a heavy draw.
    Part {
        draw: usize,
        /// In the round's list.
        arrays: Range<usize>,
        elements: Elements<'a>,
        instance: u32,
        first_primitive: u32,
        primitives: Range<usize>,
    },
}

struct Round<'a, 't> {
    threads: Threads,
    targets: &'t mut Targets,
    memory: &'t mut RoundMemory,
    work: Work<'a, 't>,
    chunk_weight: usize,
    pieces: Vec<Piece<'a>>,
    arrays: Vec<ArrayData<'a>>,
    /// Where in `pieces` each full chunk ends.
    chunk_ends: Vec<usize>,
    /// Of the chunk that is being filled.
    open_weight: usize,
    /// Of what is still to be added.
    weight_left: usize,
    samples_passed: u64,
}

/// Runs the draws in order. Returns how many samples passed.
pub(super) fn draw(
    threads: Threads,
    targets: &mut Targets,
    memory: &mut RoundMemory,
    work: Work<'_, '_>,
) -> u64 {
    let Work { weights, draws, .. } = work;
    let total = weights.iter().fold(0, |sum: usize, weight| sum.saturating_add(*weight));
    // Whole rounds of equal chunks leave no thread idle at the end.
    let chunks = total.div_ceil(LARGEST_CHUNK).next_multiple_of(threads.0 * CHUNKS_PER_THREAD);
    let mut round = Round {
        threads,
        targets,
        memory,
        work,
        chunk_weight: total.div_ceil(chunks.max(1)).max(WORTH_A_THREAD),
        pieces: Vec::new(),
        arrays: Vec::new(),
        chunk_ends: Vec::new(),
        open_weight: 0,
        weight_left: total,
        samples_passed: 0,
    };
    for (number, &weight) in weights.iter().enumerate() {
        if round.parts(weight) == 1 {
            round.add_whole(number, weight);
        } else {
            let Pending { kernel, call, .. } = draws(number);
            call.for_each_sequence(|sequence| round.add_parts(number, kernel.plan(), sequence, call.mode));
        }
    }
    round.run();
    round.samples_passed
}

impl<'a> Round<'a, '_> {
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

    fn add_parts(&mut self, draw: usize, plan: &Plan, sequence: &Sequence<'_, 'a>, mode: Mode) {
        let Sequence { arrays, elements, instance, first_primitive } = *sequence;
        let (weight, primitives) = (sequence_weight(plan, elements), mode.primitives(elements.len()));
        // A stipple runs on from each segment of a strip or an outline to the next.
        let runs_on = mode != Mode::Lines && plan.draw.as_ref().is_some_and(|draw| draw.raster.line_stipple);
        let parts = if runs_on { 1 } else { self.parts(weight) };
        let step = primitives.div_ceil(parts).next_multiple_of(4).max(4);
        for start in (0..primitives).step_by(step) {
            self.arrays.extend(arrays);
            let arrays = self.arrays.len() - arrays.len()..self.arrays.len();
            let primitives = start..primitives.min(start + step);
            self.pieces.push(Piece::Part { draw, arrays, elements, instance, first_primitive, primitives });
            self.count(weight / parts);
        }
    }

    /// Counts the newest piece, which may fill its chunk and with it the round.
    fn count(&mut self, weight: usize) {
        self.open_weight += weight;
        if self.open_weight + weight / 2 >= self.chunk_weight {
            self.chunk_ends.push(self.pieces.len());
            self.open_weight = 0;
        }
        self.weight_left = self.weight_left.saturating_sub(weight);
        // A small rest is not worth a round of its own.
        let (chunks, full) = (self.chunk_ends.len(), self.threads.0 * CHUNKS_PER_THREAD);
        if chunks >= 2 * full || chunks >= full && self.weight_left > full * self.chunk_weight / 4 {
            self.run();
        }
    }

    /// Each tile costs a call for each chunk, and primitives pay for each that they touch. So there are only as many
    /// as keep the threads busy to the end.
    fn wanted_tiles(&self) -> usize {
        let per_thread = match self.memory.crowding {
            _ if self.work.pixel_cost >= HEAVY_PIXEL => MOST_TILES_PER_THREAD,
            // The busiest then has under half of a thread's share.
            Some(crowding) => ((2.5 * crowding).ceil() as usize).min(MOST_TILES_PER_THREAD),
            None => USUAL_TILES_PER_THREAD,
        };
        (self.threads.0 * per_thread).max(FEWEST_TILES)
    }

    fn run(&mut self) {
        if self.chunk_ends.last().copied().unwrap_or(0) < self.pieces.len() {
            self.chunk_ends.push(self.pieces.len());
        }
        let grid = Grid::new(self.targets.rect(), self.wanted_tiles());
        let mut bins: Vec<Option<Bin<'_>>> = self.chunk_ends.iter().map(|_| None).collect();
        let starts = [0].into_iter().chain(self.chunk_ends.iter().copied());
        let chunks = starts.zip(&self.chunk_ends).map(|(start, end)| &self.pieces[start..*end]);
        let (arrays, draws) = (&self.arrays, self.work.draws);
        let memories = std::iter::repeat_with(|| self.memory.bins.pop().unwrap_or_default());
        let wanted = bins.len();
        self.threads.for_each(
            wanted,
            bins.iter_mut().zip(chunks).zip(memories).enumerate(),
            |((place, pieces), memory)| {
                let bin = place.insert(Bin::new(grid, memory));
                with_workspace(|workspace| fill(bin, pieces, arrays, draws, workspace));
                bin.close();
            },
        );
        let bins: Vec<Bin<'_>> = bins.into_iter().flatten().collect();

        (self.work.wait_for_textures)();
        let mut tiles = Tiles::new(self.targets, grid, &bins);
        self.memory.crowding = tiles.crowding();
        let worth =
            bins.iter().map(|bin| bin.cost() / 1024).sum::<usize>() / (INSTRUCTIONS_PER_THREAD / 1024);
        let busy = tiles.busy().map(|tile| (tile.preferred_thread(self.threads.0), tile));
        self.threads.for_each(worth, busy, |tile| with_workspace(|workspace| tile.draw(workspace)));
        self.samples_passed += tiles.finish();

        self.memory.bins.extend(bins.into_iter().rev().map(Bin::into_memory));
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
