//! Feeds a sequence to a kernel in batches that stay in the cache.
//!
//! The kernel never sees indices. It gets a list of vertices to shade, and for each position of the
//! sequence the offset of a record, so one kernel serves arrays and every index type.

use std::ops::Range;

use kiln_pipeline::primitive::{Corners, PrimitiveStage, Progress, Records, clip_positions};
use kiln_pipeline::{Constants, DrawPlan, Elements, Mode, Sequence, record};

use super::workspace::{Workspace, address_of, address_of_mut};
use crate::Kernel;
use crate::arguments::{Blocks, Entry, MOST_LANES, SLOT_PADDING};
use crate::assemble::Pattern;
use crate::bulk::indices::{self, vertex_numbers};
use crate::wide_points;

/// Primitives in a batch; a multiple of four.
const BATCH: usize = 256;
/// A wide point takes two entries.
const MOST_LISTED: usize = 2 * (BATCH + MOST_LANES);
/// Indices that are not dense as a whole are looked at again in windows of this many primitives.
const WINDOW: usize = 16 * BATCH;
/// The most memory for the records of a dense range.
const DENSE_BYTES: usize = 4 << 20;
/// Vertices in one call when a dense range is shaded.
const VERTEX_BATCH: usize = 1024;
const CACHED_VERTICES: usize = 4096;

/// Where listed primitives go.
pub enum Sink<'a> {
    /// On through the kernel.
    Pixels,
    /// To a bin; their records are kept.
    Bin(&'a mut dyn FnMut(&[Entry])),
}

pub struct Geometry<'a> {
    kernel: &'a Kernel,
    plan: &'a DrawPlan,
    constants: &'a Constants,
    elements: Elements<'a>,
    pattern: &'a Pattern,
    workspace: &'a mut Workspace,
    records: &'a mut Records,
    sink: Sink<'a>,
    progress: Progress,
    touched: Blocks,
    /// How many words of records the entries in the bin refer to.
    kept_words: usize,
}

impl<'a> Geometry<'a> {
    /// # Safety
    /// The workspace is bound for `kernel` and this sequence's arrays; with [`Sink::Pixels`], also for
    /// targets, as [`Workspace::call`] asks.
    #[inline(always)]
    pub unsafe fn new(
        kernel: &'a Kernel,
        constants: &'a Constants,
        sequence: &Sequence<'_, 'a>,
        workspace: &'a mut Workspace,
        records: &'a mut Records,
        sink: Sink<'a>,
    ) -> Self {
        let plan = kernel.draw_plan();
        let arguments = workspace.arguments();
        (arguments.id_count, arguments.stops_before_pixels) = (0, matches!(sink, Sink::Bin(_)).into());
        Self {
            kernel,
            plan,
            constants,
            elements: sequence.elements,
            pattern: kernel.pattern.as_ref().expect("a capture draws nothing"),
            kept_words: records.words().len(),
            workspace,
            records,
            sink,
            progress: Progress::new(plan.mode.primitives(sequence.elements.len()), sequence.first_primitive),
            touched: Blocks::default(),
        }
    }

    /// Runs `primitives`, whose start is a multiple of four, and returns the blocks that they may touch.
    #[inline(always)]
    pub fn run(&mut self, primitives: Range<usize>) -> Blocks {
        assert!(primitives.start.is_multiple_of(4) && primitives.end <= self.progress.total);
        if let Elements::Range { first, .. } = self.elements {
            chunks(primitives, BATCH / 2).for_each(|batch| self.run_unshared(first, batch));
        } else if !self.run_dense(primitives.clone()) {
            for window in chunks(primitives.clone(), WINDOW) {
                if window == primitives || !self.run_dense(window.clone()) {
                    self.run_sparse(window);
                }
            }
        }
        self.release_records();
        self.touched
    }

    fn record_bytes(&self) -> u32 {
        4 * self.kernel.plan.record_words as u32
    }

    /// The positions of the sequence that `primitives` use, apart from a fan's hub and a loop's return.
    #[inline]
    fn positions(&self, primitives: &Range<usize>) -> Range<usize> {
        let Pattern { advance, overlap, .. } = *self.pattern;
        primitives.start / 4 * advance
            ..(primitives.end.div_ceil(4) * advance + overlap).min(self.elements.len())
    }

    fn closes_loop(&self, primitives: &Range<usize>) -> bool {
        self.plan.mode == Mode::LineLoop && primitives.end == self.progress.total
    }

    /// Fills `list` with what `write` gives for the positions of `primitives`, in the kernel's order.
    #[inline]
    fn fill(&self, list: &mut Vec<u32>, primitives: &Range<usize>, write: impl Fn(usize, &mut [u32])) {
        let positions = self.positions(primitives);
        list.resize(positions.len() + usize::from(self.closes_loop(primitives)), 0);
        let (own, closing) = list.split_at_mut(positions.len());
        write(positions.start, own);
        if self.pattern.has_hub() && positions.start > 0 {
            write(0, &mut own[..1]);
        }
        if !closing.is_empty() {
            write(0, closing);
        }
    }

    /// Forgets the records that no binned entry needs.
    #[inline]
    fn release_records(&mut self) {
        self.records.restart(self.kept_words, self.kernel.plan.record_words);
    }

    /// A batch in which each position has a vertex of its own.
    #[inline(always)]
    fn run_unshared(&mut self, first_vertex: u32, batch: Range<usize>) {
        self.release_records();
        let (positions, closes_loop) = (self.positions(&batch), self.closes_loop(&batch));
        let (count, size) = (positions.len() + usize::from(closes_loop), self.record_bytes());
        let ids = &mut self.workspace.ids;
        let padded = count.next_multiple_of(MOST_LANES);
        ids.resize(padded, 0);
        fill_in_steps(ids, first_vertex + positions.start as u32, 1);
        if self.pattern.has_hub() {
            ids[0] = first_vertex;
        }
        // This pads the list, and closes a loop.
        let (last, used) = (
            ids.last_chunk_mut::<MOST_LANES>().expect("there is a vertex"),
            positions.len() + MOST_LANES - padded,
        );
        (0..).zip(last).for_each(|(lane, id)| *id = if lane < used as u32 { *id } else { first_vertex });
        let first = self.workspace.queue_ids(self.records);
        let slots = &mut self.workspace.slots;
        slots.resize(slots.len().max(count + SLOT_PADDING), 0);
        fill_in_steps(&mut slots[..padded], first, size);
        slots[count..count + SLOT_PADDING].fill(first);
        self.run_batch(batch, 0);
    }

    /// Shades every vertex between the least and the greatest index once, if few would go unused.
    fn run_dense(&mut self, primitives: Range<usize>) -> bool {
        let Elements::Indexed { indices, bounds: whole, .. } = self.elements else { return false };
        let positions = self.positions(&primitives);
        let uses_first = self.pattern.has_hub() || self.closes_loop(&primitives);
        let bounds = if positions.len() == indices.len() || uses_first {
            whole
        } else {
            let own = indices::index_bounds(indices.slice(positions.clone()), None)
                .expect("a primitive has a vertex");
            own.map(|index| index.clamp(whole[0], whole[1]))
        };
        let (count, size) = ((bounds[1] - bounds[0]) as usize + 1, self.record_bytes());
        if count > positions.len() + 8 || count * size as usize > DENSE_BYTES {
            return false;
        }
        self.release_records();
        let first_vertex = self.elements.bounds()[0] + (bounds[0] - whole[0]);
        let first = 4 * self.records.words().len() as u32;
        for batch in chunks(0..count, VERTEX_BATCH) {
            self.workspace.ids.clear();
            self.workspace.ids.extend(batch.clone().map(|step| first_vertex + step as u32));
            self.workspace.queue_ids(self.records);
            if batch.end < count {
                let arguments = self.workspace.arguments();
                (arguments.primitive_count, arguments.list_len) = (0, 0);
                // SAFETY: only the first phase runs, on vertices between two that the arrays hold.
                unsafe { self.workspace.call(self.kernel) };
            }
        }
        for batch in chunks(primitives, BATCH) {
            let mut slots = std::mem::take(&mut self.workspace.slots);
            self.fill(&mut slots, &batch, |start, slots| {
                indices::rebase(indices.slice(start..start + slots.len()), bounds, size, first, slots)
            });
            slots.extend([first; SLOT_PADDING]);
            self.workspace.slots = slots;
            self.run_batch(batch, 0);
        }
        true
    }

    /// Shades the vertices that a window names, most of them once.
    fn run_sparse(&mut self, window: Range<usize>) {
        self.release_records();
        let mut slots = std::mem::take(&mut self.workspace.slots);
        self.fill(&mut slots, &window, |start, ids| vertex_numbers(self.elements, start, ids));
        let (first, size) = (4 * self.records.words().len() as u32, self.record_bytes());
        let Workspace { ids, vertex_cache: places, .. } = &mut *self.workspace;
        places.resize(CACHED_VERTICES, 0);
        ids.resize(slots.len() + 1, 0);
        let mut count = 0;
        for slot in &mut slots {
            // Without a branch: the vertex is listed in any case, and stays if it was not found.
            let (id, place) = (*slot, &mut places[*slot as usize % CACHED_VERTICES]);
            ids[count as usize] = id;
            let remembered = (*place).min(count);
            *place = if ids[remembered as usize] == id { remembered } else { count };
            count += u32::from(*place == count);
            *slot = first + *place * size;
        }
        ids.truncate(count as usize);
        slots.extend([first; SLOT_PADDING]);
        self.workspace.slots = slots;
        self.workspace.queue_ids(self.records);
        let hub = self.workspace.slots[0];
        for batch in chunks(window.clone(), BATCH) {
            let start = (batch.start - window.start) / 4 * self.pattern.advance;
            if self.pattern.has_hub() {
                self.workspace.slots[start] = hub;
            }
            self.run_batch(batch, start);
        }
    }

    /// Calls the kernel on a batch whose padded slots start at `first_slot`, after any vertices that are queued.
    #[inline]
    fn run_batch(&mut self, batch: Range<usize>, first_slot: usize) {
        let shaded_words = wide_points::expansion_of(self.plan).map(|_| self.reserve_corners(&batch));
        let workspace = &mut *self.workspace;
        if workspace.list.len() < MOST_LISTED {
            workspace.list.resize(MOST_LISTED, Entry::default());
        }
        let (slots, list) = (address_of(&workspace.slots[first_slot..]), address_of_mut(&mut workspace.list));
        let arguments = workspace.arguments();
        (arguments.records, arguments.slots, arguments.list) =
            (address_of(self.records.words()), slots, list);
        arguments.primitive_count = batch.len();
        // SAFETY: the ids lie between two vertices that the arrays hold, every slot is the offset of a
        // record that this call or an earlier one fills, and the list and the records have room. `new` promised the rest.
        unsafe { workspace.call(self.kernel) };

        let arguments = workspace.arguments();
        arguments.id_count = 0;
        self.touched = self.touched.union(arguments.touched[0]);
        let (listed, has_deferred) = (arguments.list_len, arguments.has_deferred != 0);
        if has_deferred {
            self.finish_deferred(batch.start, listed);
        } else if let (Sink::Bin(bin), 1..) = (&mut self.sink, listed) {
            bin(&self.workspace.list[..listed]);
            if shaded_words.is_some() {
                self.records
                    .restart(self.workspace.arguments().corner_records / 4, self.kernel.plan.record_words);
            }
            self.kept_words = self.records.words().len();
        } else if let Some(shaded_words) = shaded_words {
            self.records.restart(shaded_words, self.kernel.plan.record_words);
        }
    }

    /// Makes room for the corners of a batch of wide points, and returns the word where that starts.
    #[inline(never)]
    fn reserve_corners(&mut self, batch: &Range<usize>) -> usize {
        let arguments = self.workspace.arguments();
        // The records may move, with those that are queued.
        let queued = arguments.new_records.wrapping_sub(address_of(self.records.words()));
        let first =
            self.records.append(wide_points::CORNERS.len() * batch.len().next_multiple_of(MOST_LANES));
        arguments.new_records = address_of_mut(self.records.words_mut()).wrapping_add(queued);
        arguments.corner_records = 4 * first;
        arguments.first_id = self.progress.first_id.wrapping_add(batch.start as u32) as usize;
        first
    }

    /// Replaces the deferred entries with what the shared stage makes of them, and sends the list on.
    #[cold]
    fn finish_deferred(&mut self, first_number: usize, listed: usize) {
        let shaded_words = self.records.words().len();
        let mut unprojected = match self.plan.mode {
            Mode::Points => shaded_words,
            // SAFETY: `new` promised that the workspace is bound.
            _ => unsafe {
                self.workspace.shade_unprojected(
                    self.kernel,
                    self.elements,
                    self.records,
                    first_number,
                    listed,
                )
            },
        };
        let words = self.kernel.plan.record_words;
        let recover = &mut |records: &Records| {
            unprojected += 3 * words;
            clip_positions(records, [3, 2, 1].map(|back| unprojected - back * words))
        };
        let mut finished = std::mem::take(&mut self.workspace.deferred);
        finished.clear();
        for entry in &self.workspace.list[..listed] {
            if entry.corners[2] & Entry::DEFERRED == 0 {
                finished.push(*entry);
                continue;
            }
            let first_new = finished.len();
            let emit = &mut |[a, b, c]: Corners| {
                let corners = [4 * a as u32, 4 * b as u32, 4 * c as u32];
                finished.push(Entry { corners, blocks: Blocks::default() })
            };
            let [a, b, c] = entry.corners;
            PrimitiveStage {
                plan: self.plan,
                constants: self.constants,
                records: self.records,
                progress: &mut self.progress,
                emit,
            }
            .process(
                [a as usize / 4, b as usize / 4, c as usize / 4],
                first_number + u32::from_le_bytes(entry.blocks.0) as usize,
                recover,
            );
            let blocks = blocks_around(self.records, &finished[first_new..], self.constants);
            finished[first_new..].iter_mut().for_each(|new| new.blocks = blocks);
            self.touched = self.touched.union(blocks);
        }
        match &mut self.sink {
            Sink::Bin(bin) => {
                bin(&finished);
                self.kept_words = self.records.words().len();
            }
            Sink::Pixels => {
                // SAFETY: the entries name records of this kernel; `new` promised the rest.
                unsafe { self.workspace.rasterize(self.kernel, self.records, &finished) };
                self.records.restart(shaded_words, self.kernel.plan.record_words);
            }
        }
        self.workspace.deferred = finished;
    }
}

/// The blocks within a pixel and a half of some entries' corners.
fn blocks_around(records: &Records, entries: &[Entry], constants: &Constants) -> Blocks {
    let rect = constants.rect;
    let span = |word: usize, start: i32, len: u32| {
        let (mut least, mut greatest) = (f32::MAX, f32::MIN);
        for &offset in entries.iter().flat_map(|entry| &entry.corners) {
            let coordinate = records.float(offset as usize / 4, word);
            least = if coordinate < least { coordinate } else { least };
            greatest = if coordinate > greatest { coordinate } else { greatest };
        }
        (((least - 2.0) as i32).max(start), ((greatest + 2.0) as i32).min(start + len as i32 - 1))
    };
    let ((left, right), (bottom, top)) =
        (span(record::X, rect.x, rect.width), span(record::Y, rect.y, rect.height));
    if left <= right && bottom <= top {
        Blocks::around([left, bottom], [right, top], constants)
    } else {
        Blocks::default()
    }
}

/// Fills a list of whole vectors with numbers that are `step` apart.
#[inline(always)]
fn fill_in_steps(list: &mut [u32], first: u32, step: u32) {
    let mut next: [u32; MOST_LANES] = std::array::from_fn(|lane| first.wrapping_add(lane as u32 * step));
    for vector in list.as_chunks_mut().0 {
        *vector = next;
        next = next.map(|number| number.wrapping_add(MOST_LANES as u32 * step));
    }
}

#[inline(always)]
fn chunks(mut range: Range<usize>, len: usize) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        let end = range.end.min(range.start + len);
        (range.start < end).then(|| std::mem::replace(&mut range.start, end)..end)
    })
}
