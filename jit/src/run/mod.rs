//! The kernel boundary: feeds kernels, and is the only place that calls them.

mod bins;
mod dispatch;
mod geometry;
mod indices;
mod rows;
mod tiles;
mod unproject;

use bytemuck::{Pod, Zeroable};
use kiln_pipeline::primitive::Records;
use kiln_pipeline::{Bindings, DrawPlan, Elements, Rect, Sequence, Targets};

pub use bins::{Bin, BinMemory, Grid};
pub use indices::index_bounds;
pub use rows::{RowSource, copy_rows};
pub use tiles::{Tile, Tiles};

use crate::Kernel;
use crate::arguments::{Arguments, Entry, TargetArgument, TextureArgument};
use geometry::{Geometry, Sink, VertexCache};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct CacheLine([u8; 64]);

/// One thread's working memory. It grows to fit, and then draws allocate nothing.
#[derive(Default)]
pub struct Workspace {
    /// The arguments, and after them whatever the kernel reserved.
    memory: Vec<CacheLine>,
    ids: Vec<u32>,
    slots: Vec<u32>,
    list: Vec<Entry>,
    staged: Vec<Entry>,
    vertex_cache: VertexCache,
    records: Option<Box<Records>>,
}

#[cold]
fn run_on_own_stack(run: &dyn Fn()) {
    kiln_host::on_own_stack(run);
}

fn address_of<T>(slice: &[T]) -> usize {
    slice.as_ptr().expose_provenance()
}

fn address_of_mut<T>(slice: &mut [T]) -> usize {
    slice.as_mut_ptr().expose_provenance()
}

/// Where each target's pixels are.
#[inline(always)]
fn target_argument(targets: &mut Targets, place: usize) -> TargetArgument {
    targets.get_mut(place).map_or(TargetArgument::zeroed(), |surface| TargetArgument {
        pitch: surface.extent().pitch as usize,
        pixels: address_of_mut(surface.bytes_unmarked()),
    })
}

impl Workspace {
    #[inline(always)]
    fn arguments(&mut self) -> &mut Arguments {
        bytemuck::from_bytes_mut(&mut bytemuck::cast_slice_mut(&mut self.memory)[..size_of::<Arguments>()])
    }

    /// Makes room for `kernel`, and gives it its uniforms and textures, and `rect` to draw in. It waits for the
    /// textures' pixels.
    ///
    /// # Panics
    /// If they are not what its plan was made for.
    #[inline(always)]
    fn bind(&mut self, kernel: &Kernel, bindings: Bindings<'_>, rect: Rect) {
        self.bind_without_textures(kernel, bindings, rect);
        let (plan, arguments) = (&*kernel.plan, self.arguments());
        assert!(bindings.textures.len() == plan.key.samplers.len());
        for ((argument, texture), (_, key)) in
            arguments.textures.iter_mut().zip(bindings.textures).zip(&plan.key.samplers)
        {
            let (stored, tables) = (texture.levels.extents()[0], texture.levels.tables());
            assert!((stored.format, stored.layout, stored.samples) == (key.format, key.layout, key.samples));
            *argument = TextureArgument { levels: address_of(tables), last_level: tables.len() - 1 };
        }
    }

    /// Serves the phases before the pixels, unless the vertex shader [samples](kiln_pipeline::Plan::vertex_samples).
    #[inline(always)]
    fn bind_without_textures(&mut self, kernel: &Kernel, bindings: Bindings<'_>, rect: Rect) {
        let lines = kernel.workspace_bytes.div_ceil(size_of::<CacheLine>());
        if self.memory.len() < lines {
            self.memory.resize(lines, CacheLine::zeroed());
        }
        let (plan, arguments) = (&*kernel.plan, self.arguments());
        assert!(bindings.uniforms.len() >= plan.uniform_words);
        let (needed, given) = (&plan.key.shading.memories, bindings.memories);
        assert!(needed.len() == given.len());
        assert!(
            needed.iter().zip(given).all(|((_, is_written), memory)| !is_written || memory.is_writable())
        );
        arguments.uniforms = address_of(bindings.uniforms);
        arguments.memories = address_of(given);
        arguments.constants = *bindings.constants;
        arguments.bounds = [rect.x, rect.y, rect.x + rect.width as i32, rect.y + rect.height as i32];
        (arguments.samples_passed, arguments.records_are_cold) = (0, 0);
    }

    /// Points the kernel at a sequence's arrays.
    ///
    /// # Panics
    /// If one lacks a vertex that the sequence names.
    #[inline(always)]
    fn bind_arrays(&mut self, kernel: &Kernel, sequence: &Sequence<'_, '_>) {
        let (plan, arguments) = (&*kernel.plan, self.arguments());
        let [least, greatest] = sequence.elements.bounds();
        assert!(sequence.arrays.len() == plan.key.arrays.len());
        for (index, (data, key)) in sequence.arrays.iter().zip(&plan.key.arrays).enumerate() {
            let (stride, size) = (key.stride as usize, plan.element_bytes(index));
            assert!(stride == 0 || (data.first <= least && least <= greatest));
            assert!(greatest.wrapping_sub(data.first) as usize * stride + size <= data.bytes.len());
            arguments.arrays[index] = address_of(data.bytes).wrapping_sub(data.first as usize * stride);
        }
        arguments.instance = sequence.instance as usize;
    }

    /// Runs the phases whose counts are set.
    ///
    /// # Safety
    /// `bind` was last called for this kernel, with bindings that are still borrowed, and each phase that
    /// runs has the memory that [`Arguments`] describes. To rasterize, the targets must fit the kernel's
    /// key and hold the bounds, and no other thread may touch the quads that the bounds reach once their
    /// columns are rounded outward to multiples of eight.
    #[inline]
    unsafe fn call(&mut self, kernel: &Kernel) {
        let workspace = self.memory.as_mut_ptr().cast();
        // SAFETY: the caller's promise covers every pointer that the kernel follows.
        let run = move || unsafe { (kernel.entry)(workspace, kernel.pool()) };
        if kernel.needs_own_stack { run_on_own_stack(&run) } else { run() }
    }

    /// Rasterizes `list`.
    ///
    /// # Safety
    /// As for [`call`](Self::call); and `kernel` made the entries, from these records.
    #[inline]
    unsafe fn rasterize(&mut self, kernel: &Kernel, records: &Records, list: &[Entry]) {
        let arguments = self.arguments();
        (arguments.id_count, arguments.primitive_count) = (0, 0);
        (arguments.records, arguments.list, arguments.list_len) =
            (address_of(records.words()), address_of(list), list.len());
        // SAFETY: only the last phase runs, and it only reads the list and the records.
        unsafe { self.call(kernel) }
    }
}

impl Kernel {
    fn draw_plan(&self) -> &DrawPlan {
        self.plan.draw.as_ref().expect("a capture draws nothing")
    }

    /// Draws a sequence from fetch to pixel on this thread, and returns how many samples passed.
    ///
    /// # Panics
    /// If the arguments are not what the kernel's plan was made for.
    pub fn draw(
        &self,
        bindings: Bindings<'_>,
        sequence: &Sequence<'_, '_>,
        targets: &mut Targets,
        workspace: &mut Workspace,
    ) -> u64 {
        let (plan, rect) = (self.draw_plan(), bindings.constants.rect.intersection(targets.rect()));
        let primitives = plan.mode.primitives(sequence.elements.len());
        if rect.is_empty() || primitives == 0 {
            return 0;
        }
        assert!(*targets.key() == self.plan.key.targets);
        workspace.bind(self, bindings, rect);
        workspace.bind_arrays(self, sequence);
        for place in kiln_pipeline::bits(plan.used_targets.into()) {
            workspace.arguments().targets[place] = target_argument(targets, place);
        }
        let mut records = workspace.records.take().unwrap_or_default();
        records.restart(0, self.plan.record_words);
        // SAFETY: the workspace is bound as `Geometry` asks, and `targets` stays borrowed.
        let touched = unsafe {
            Geometry::new(self, bindings.constants, sequence, workspace, &mut records, Sink::Pixels)
        }
        .run(0..primitives);
        workspace.records = Some(records);
        targets.mark(plan.written_targets, touched.within(targets.rect()));
        workspace.arguments().samples_passed
    }

    /// Runs the vertex stage of a capture into `records`, which has one record for each vertex.
    ///
    /// # Panics
    /// If the arguments are not what the kernel's plan was made for.
    pub fn capture(
        &self,
        bindings: Bindings<'_>,
        sequence: &Sequence<'_, '_>,
        records: &mut [u32],
        workspace: &mut Workspace,
    ) {
        const BATCH: usize = 256;
        let (words, elements) = (self.plan.record_words, sequence.elements);
        assert!(self.plan.draw.is_none() && records.len() == elements.len() * words);
        if elements.is_empty() {
            return;
        }
        workspace.bind(self, bindings, Rect::default());
        workspace.bind_arrays(self, sequence);
        let mut padded = workspace.records.take().unwrap_or_default();
        for (batch, records) in records.chunks_mut(BATCH * words).enumerate() {
            let count = records.len() / words;
            workspace.ids.resize(count, 0);
            vertex_numbers(elements, batch * BATCH, &mut workspace.ids);
            padded.restart(0, words);
            workspace.queue_ids(&mut padded);
            // SAFETY: a capture has only the first phase, whose memory `queue_ids` has set.
            unsafe { workspace.call(self) };
            records.copy_from_slice(&padded.words()[..records.len()]);
        }
        workspace.records = Some(padded);
    }
}

/// Fills `ids` with the vertices from position `start` on.
#[inline]
fn vertex_numbers(elements: Elements<'_>, start: usize, ids: &mut [u32]) {
    match elements {
        Elements::Range { first, .. } => {
            (0..).zip(ids).for_each(|(step, id)| *id = first + start as u32 + step)
        }
        Elements::Indexed { indices, bounds, .. } => {
            indices::rebase(indices.slice(start..start + ids.len()), bounds, 1, elements.bounds()[0], ids);
        }
    }
}
