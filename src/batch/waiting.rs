//! Draws that wait: each has a copy of, or a claim on, whatever its caller may change.

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;
use kiln_jit::Kernel;
use kiln_pipeline::{
    Bindings, BoundMemory, BoundTexture, Constants, Elements, IndexSlice, Mode, Plan, Targets, Words,
};
use kiln_queue::prefetch_beyond;
use kiln_queue::{Reading, Threads};
use smallvec::SmallVec;

use super::schedule::{self, Pending, RoundMemory};
use crate::aligned::AlignedBytes;
use crate::buffer::Source;
use crate::cache::Entry;
use crate::call::{Call, CallArray, Vertices};
use crate::draw::Instances;
use crate::{Buffer, IndexType};

/// A batch starts once it holds this many draws, bytes of copies or weight.
const MOST_DRAWS: usize = 2048;
const MOST_BYTES: usize = 4 << 20;
const MOST_WEIGHT: usize = 1 << 20;
/// Borrowed data is copied only up to this size, and only if the draw uses much of it.
const LARGEST_COPY: usize = 512 << 10;
const COPY_PER_VERTEX: usize = 128;
/// A few draws' worth of a list.
const BYTES_AHEAD: usize = 512;

/// A place in one of the batch's lists, which are short. Small records are quick to hand to another core.
type Place = u32;

/// Bytes that a waiting draw reads.
#[derive(Clone, PartialEq)]
enum Held {
    Copy(Range<Place>),
    /// In the buffer of this number.
    Claimed(Place, Range<usize>),
}

#[derive(PartialEq)]
struct HeldArray {
    bytes: Held,
    /// The element that `bytes` starts with.
    first: u32,
    stride: u32,
    divisor: u32,
}

enum HeldElements {
    Range { first: u32, count: u32 },
    Indexed { bytes: Place, kind: IndexType, bounds: [u32; 2], base_vertex: i32, restart: Option<u32> },
}

/// The plan says how many uniforms, textures, storage buffers and arrays follow from their places.
struct Waiting {
    entry: Place,
    constants: Place,
    uniforms: Place,
    textures: Place,
    storage: Place,
    arrays: Place,
    elements: HeldElements,
    instances: Instances,
    mode: Mode,
    is_interpreted: bool,
}

/// Where the last `len` items of `list` start.
fn place_of_last<T>(list: &[T], len: usize) -> Place {
    (list.len() - len) as Place
}

/// A draw that has been checked. Its kernel may not be compiled yet.
#[derive(Clone, Copy)]
pub(crate) struct Submission<'a, 'c> {
    pub entry: &'a Arc<Entry>,
    pub is_interpreted: bool,
    pub constants: &'a Constants,
    pub uniforms: &'a [u32],
    pub textures: &'a [&'a Arc<BoundTexture>],
    /// It only reads them.
    pub storage: &'a [Source<'a>],
    pub call: &'a Call<'c>,
}

/// The draws that wait for one framebuffer.
///
/// Each line of memory that they fill must come back from the core that last read it, so a draw shares what
/// it repeats of the one before.
#[derive(Default)]
pub(crate) struct Batch {
    entries: Vec<Arc<Entry>>,
    draws: Vec<Waiting>,
    weights: Vec<usize>,
    weight: usize,
    constants: Vec<Constants>,
    uniforms: Vec<u32>,
    textures: Vec<Arc<BoundTexture>>,
    storage: Vec<Held>,
    arrays: Vec<HeldArray>,
    indices: Vec<Held>,
    copies: Vec<u8>,
    buffers: Vec<Reading<AlignedBytes>>,
    versions: Vec<(usize, u64)>,
    /// By their versions.
    buffer_numbers: HashMap<(usize, u64), Place>,
    rounds: RoundMemory,
}

/// The bytes of an array that a call reads, and the element that they start with.
fn used_part<'a>(call: &Call<'a>, array: &CallArray<'a>, element_bytes: usize) -> (Source<'a>, u32) {
    let [first, last] = call.elements_used(array.divisor).map(|element| element as usize);
    let stride = array.stride as usize;
    (array.source.part(first * stride..last * stride + element_bytes), first as u32)
}

fn largest_copy(call: &Call<'_>) -> usize {
    LARGEST_COPY.min(COPY_PER_VERTEX.saturating_mul(call.size() as usize + 8))
}

/// Small draws copy what they use of a buffer that is likely to change soon.
fn is_copied(source: Source<'_>, largest_copy: usize) -> bool {
    match source {
        Source::Buffer { buffer, len, .. } => {
            buffer.is_streamed() && len <= largest_copy && source.is_written()
        }
        Source::Slice(_) => true,
    }
}

impl Submission<'_, '_> {
    /// Whether copying what it borrows costs little enough.
    #[inline]
    pub fn can_wait(&self) -> bool {
        let (call, limit) = (self.call, largest_copy(self.call));
        let is_large = |source: Source<'_>| matches!(source, Source::Slice(bytes) if bytes.len() > limit);
        let uses_much = |index: usize| {
            let array = &call.arrays[index];
            is_large(array.source) && is_large(used_part(call, array, self.entry.plan.element_bytes(index)).0)
        };
        !is_large(call.vertices.source) && !(0..call.arrays.len()).any(uses_much)
    }

    /// Whether no command is yet to write what it reads.
    pub fn is_written(&self) -> bool {
        self.call.arrays.iter().all(|array| array.source.is_written())
            && self.textures.iter().all(|texture| texture.levels.are_written())
    }
}

impl Batch {
    pub fn weight(&self) -> usize {
        self.weight
    }

    pub fn is_full(&self) -> bool {
        self.draws.len() >= MOST_DRAWS
            || self.copies.len() + 4 * self.uniforms.len() >= MOST_BYTES
            || self.weight >= MOST_WEIGHT
    }

    /// Takes a draw that [can wait](Submission::can_wait). This never waits itself.
    pub fn add(&mut self, draw: &Submission<'_, '_>) {
        let (Submission { entry, call, .. }, limit) = (*draw, largest_copy(draw.call));
        if !self.repeats_arrays(call) {
            self.add_arrays(&entry.plan, call, limit);
        }
        let elements = match call.vertices.elements {
            Elements::Range { first, count } => HeldElements::Range { first, count },
            Elements::Indexed { indices: IndexSlice { kind, .. }, bounds, base_vertex } => {
                let Vertices { source, restart, .. } = call.vertices;
                if !self.indices.last().is_some_and(|last| self.is_claim_on(last, source)) {
                    let held = self.claim(source, limit).unwrap_or_else(|bytes| self.copy(bytes, &mut 0));
                    self.indices.push(held);
                }
                HeldElements::Indexed {
                    bytes: place_of_last(&self.indices, 1),
                    kind,
                    bounds,
                    base_vertex,
                    restart,
                }
            }
        };
        if self.entries.last().is_none_or(|last| !Arc::ptr_eq(last, entry)) {
            self.entries.push(entry.clone());
        }
        if self
            .constants
            .last()
            .is_none_or(|last| bytemuck::bytes_of(last) != bytemuck::bytes_of(draw.constants))
        {
            self.constants.push(*draw.constants);
        }
        let last_textures = self.textures.len().saturating_sub(draw.textures.len());
        if !self.textures[last_textures..]
            .iter()
            .map(Arc::as_ptr)
            .eq(draw.textures.iter().map(|it| Arc::as_ptr(it)))
        {
            self.textures.extend(draw.textures.iter().map(|texture| Arc::clone(texture)));
        }
        if !draw.storage.is_empty() {
            self.add_storage(draw.storage);
        }
        self.uniforms.extend_from_slice(draw.uniforms);
        (0..size_of_val(draw.uniforms))
            .step_by(64)
            .for_each(|byte| prefetch_beyond(&self.uniforms, BYTES_AHEAD + byte));
        prefetch_beyond(&self.draws, BYTES_AHEAD);
        prefetch_beyond(&self.weights, BYTES_AHEAD / 4);
        let weight = schedule::weight(&entry.plan, call);
        self.weights.push(weight);
        self.weight = self.weight.saturating_add(weight);
        self.draws.push(Waiting {
            entry: place_of_last(&self.entries, 1),
            constants: place_of_last(&self.constants, 1),
            uniforms: place_of_last(&self.uniforms, draw.uniforms.len()),
            textures: place_of_last(&self.textures, draw.textures.len()),
            storage: place_of_last(&self.storage, draw.storage.len()),
            arrays: place_of_last(&self.arrays, call.arrays.len()),
            elements,
            instances: call.instances,
            mode: call.mode,
            is_interpreted: draw.is_interpreted,
        });
    }

    #[inline]
    fn is_claim_on(&self, held: &Held, source: Source<'_>) -> bool {
        matches!((held, source), (Held::Claimed(number, range), Source::Buffer { buffer, start, len })
            if *range == (start..start + len) && self.versions[*number as usize] == buffer.resource().version())
    }

    /// Whether the list of arrays ends with claims on those of `call`.
    #[inline]
    fn repeats_arrays(&self, call: &Call<'_>) -> bool {
        let is_same = |(held, array): (&HeldArray, &CallArray<'_>)| {
            (held.stride, held.divisor) == (array.stride, array.divisor)
                && self.is_claim_on(&held.bytes, array.source)
        };
        let first = self.arrays.len().checked_sub(call.arrays.len());
        first.is_some_and(|first| self.arrays[first..].iter().zip(&call.arrays).all(is_same))
    }

    fn add_arrays(&mut self, plan: &Plan, call: &Call<'_>, largest_copy: usize) {
        let (first_array, mut to_copy) = (self.arrays.len(), SmallVec::<[_; 6]>::new());
        for (index, array) in call.arrays.iter().enumerate() {
            let (used, first) = used_part(call, array, plan.element_bytes(index));
            // A claim on all of the array can serve the next draw too.
            let (bytes, first) = match array.source {
                Source::Buffer { buffer, start, len } if !is_copied(used, largest_copy) => {
                    (Held::Claimed(self.number_of(buffer), start..start + len), 0)
                }
                _ => {
                    to_copy.push((index, used.bytes()));
                    (Held::Copy(0..0), first)
                }
            };
            self.arrays.push(HeldArray { bytes, first, stride: array.stride, divisor: array.divisor });
        }
        // In the order of their addresses, interleaved arrays overlap and share one copy.
        to_copy.sort_unstable_by_key(|(_, bytes)| bytes.as_ptr());
        let mut copied_to = 0;
        for &(index, bytes) in &to_copy {
            self.arrays[first_array + index].bytes =
                self.repeated(index, bytes).unwrap_or_else(|| self.copy(bytes, &mut copied_to));
        }
        let (earlier, new) = self.arrays.split_at(first_array);
        if earlier.ends_with(new) {
            self.arrays.truncate(first_array);
        }
    }

    #[cold]
    fn add_storage(&mut self, sources: &[Source<'_>]) {
        let first = self.storage.len();
        for source in sources {
            let Source::Buffer { buffer, start, len } = *source else {
                unreachable!("borrowed storage cannot wait")
            };
            let number = self.number_of(buffer);
            self.storage.push(Held::Claimed(number, start..start + len));
        }
        let (earlier, new) = self.storage.split_at(first);
        if earlier.ends_with(new) {
            self.storage.truncate(first);
        }
    }

    /// A claim on the source, or else its bytes, which are to be copied.
    #[inline]
    fn claim<'s>(&mut self, source: Source<'s>, largest_copy: usize) -> Result<Held, &'s [u8]> {
        match source {
            Source::Buffer { buffer, start, len } if !is_copied(source, largest_copy) => {
                Ok(Held::Claimed(self.number_of(buffer), start..start + len))
            }
            _ => Err(source.bytes()),
        }
    }

    fn number_of(&mut self, buffer: &Buffer) -> Place {
        *self.buffer_numbers.entry(buffer.resource().version()).or_insert_with(|| {
            self.buffers.push(buffer.resource().read());
            self.versions.push(buffer.resource().version());
            place_of_last(&self.buffers, 1)
        })
    }

    /// The last draw's copy of its array `index`, if that holds these bytes.
    fn repeated(&self, index: usize, bytes: &[u8]) -> Option<Held> {
        let held = &self.arrays.get(self.draws.last()?.arrays as usize + index)?.bytes;
        (matches!(held, Held::Copy(_)) && self.bytes(held) == bytes).then(|| held.clone())
    }

    /// The copies end with the memory that lies before the address `copied_to`, back to `bytes` or further.
    fn copy(&mut self, bytes: &[u8], copied_to: &mut usize) -> Held {
        let overlap = copied_to.saturating_sub(bytes.as_ptr().addr());
        let start = self.copies.len() - overlap;
        (0..bytes.len().min(BYTES_AHEAD))
            .step_by(64)
            .for_each(|byte| prefetch_beyond(&self.copies, BYTES_AHEAD + byte));
        self.copies.extend_from_slice(&bytes[overlap.min(bytes.len())..]);
        *copied_to = bytes.as_ptr_range().end.addr().max(*copied_to);
        Held::Copy(start as Place..(start + bytes.len()) as Place)
    }

    /// Draws all that waits, and forgets it. Returns how many samples passed.
    pub fn run(&mut self, threads: Threads, targets: &mut Targets) -> u64 {
        self.compile(threads);
        self.buffers.iter().for_each(|bytes| _ = bytes.len());
        let mut rounds = std::mem::take(&mut self.rounds);
        let textures: Vec<&BoundTexture> = self.textures.iter().map(|texture| &**texture).collect();
        let memories: Vec<_> = self.storage.iter().map(|held| self.memory(held)).collect();
        let bindings = |draw: &Waiting| Bindings {
            memories: &memories[draw.storage as usize..][..self.plan_of(draw).key.shading.memories.len()],
            constants: &self.constants[draw.constants as usize],
            uniforms: &self.uniforms[draw.uniforms as usize..][..self.plan_of(draw).uniform_words],
            textures: &textures[draw.textures as usize..][..self.plan_of(draw).key.samplers.len()],
        };
        let wait_for_textures = || textures.iter().for_each(|texture| _ = texture.levels.tables());
        if self.entries.iter().any(|entry| entry.plan.vertex_samples) {
            wait_for_textures();
        }
        let (mut samples, mut done) = (0, 0);
        while let Some(first) = self.draws.get(done) {
            let count = self.draws[done..].iter().take_while(|draw| self.kernel_of(draw).is_some()).count();
            let pending = |number: usize| {
                let draw = &self.draws[done + number];
                let kernel = self.kernel_of(draw).expect("the draws that were counted have one");
                Pending { kernel, bindings: bindings(draw), call: self.call_of(draw) }
            };
            samples += match &self.weights[done..done + count] {
                [] => self.call_of(first).interpret(self.plan_of(first), bindings(first), targets),
                weights => {
                    let pixel_cost =
                        self.entries.iter().map(|entry| entry.plan.pixel_cost).max().unwrap_or(0);
                    let work = schedule::Work {
                        weights,
                        pixel_cost,
                        draws: &pending,
                        wait_for_textures: &wait_for_textures,
                    };
                    schedule::draw(threads, targets, &mut rounds, work)
                }
            };
            done += count.max(1);
        }
        self.rounds = rounds;
        self.clear();
        samples
    }

    /// Workers may be compiling the first kernels, so this starts with the last.
    fn compile(&self, threads: Threads) {
        if self.entries.iter().any(|entry| entry.is_cold()) {
            let mut cold: Vec<usize> =
                self.draws.iter().filter(|it| !it.is_interpreted).map(|it| it.entry as usize).collect();
            cold.retain(|entry| self.entries[*entry].is_cold());
            cold.dedup();
            threads.for_each(cold.len(), cold.iter().rev().enumerate(), |entry| {
                _ = self.entries[*entry].kernel()
            });
        }
    }

    fn clear(&mut self) {
        self.entries.clear();
        self.draws.clear();
        self.weights.clear();
        self.weight = 0;
        self.constants.clear();
        self.uniforms.clear();
        self.textures.clear();
        self.storage.clear();
        self.arrays.clear();
        self.indices.clear();
        self.versions.clear();
        self.copies.clear();
        self.buffers.clear();
        self.buffer_numbers.clear();
    }

    fn plan_of(&self, draw: &Waiting) -> &Plan {
        &self.entries[draw.entry as usize].plan
    }

    fn kernel_of(&self, draw: &Waiting) -> Option<&Kernel> {
        if draw.is_interpreted { None } else { self.entries[draw.entry as usize].kernel().ok() }
    }

    fn bytes<'a>(&'a self, held: &'a Held) -> &'a [u8] {
        match held {
            Held::Copy(range) => &self.copies[range.start as usize..range.end as usize],
            Held::Claimed(buffer, range) => &self.buffers[*buffer as usize][range.clone()],
        }
    }

    fn memory<'a>(&'a self, held: &'a Held) -> BoundMemory<'a> {
        let words = bytemuck::try_cast_slice(self.bytes(held)).unwrap_or_default();
        BoundMemory::new(vec![Words::ReadOnly(words)], [0; 4])
    }

    fn call_of<'a>(&'a self, draw: &'a Waiting) -> Call<'a> {
        let held = &self.arrays[draw.arrays as usize..][..self.plan_of(draw).key.arrays.len()];
        let arrays = held.iter().map(|array| CallArray {
            source: Source::Slice(self.bytes(&array.bytes)),
            first: array.first,
            stride: array.stride,
            divisor: array.divisor,
        });
        let (elements, restart) = match draw.elements {
            HeldElements::Range { first, count } => (Elements::Range { first, count }, None),
            HeldElements::Indexed { bytes, kind, bounds, base_vertex, restart } => {
                let indices = IndexSlice { kind, bytes: self.bytes(&self.indices[bytes as usize]) };
                (Elements::Indexed { indices, bounds, base_vertex }, restart)
            }
        };
        let vertices = Vertices { elements, restart, source: Source::Slice(&[]) };
        Call { arrays: arrays.collect(), vertices, instances: draw.instances, mode: draw.mode }
    }
}
