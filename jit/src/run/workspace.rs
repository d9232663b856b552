//! A thread's working memory, in which kernels are given their arguments and are called.

use bytemuck::{Pod, Zeroable};
use kiln_pipeline::primitive::Records;
use kiln_pipeline::{Bindings, Rect, Sequence, Targets, WordsByLevel};

use crate::Kernel;
use crate::arguments::{Arguments, Entry, MOST_LANES, TargetArgument, TextureArgument};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct CacheLine([u8; 64]);

/// One thread's working memory. It grows to fit, and then draws allocate nothing.
#[derive(Default)]
pub struct Workspace {
    /// The arguments, and after them whatever the kernel reserved.
    memory: Vec<CacheLine>,
    pub(super) ids: Vec<u32>,
    pub(super) slots: Vec<u32>,
    pub(super) list: Vec<Entry>,
    pub(super) deferred: Vec<Entry>,
    /// By a vertex's low bits, its place in `ids`. An entry counts only if that list agrees, so indices that
    /// collide are shaded again.
    pub(super) vertex_cache: Vec<u32>,
    pub(super) records: Option<Box<Records>>,
}

#[cold]
fn run_on_own_stack(run: &dyn Fn()) {
    kiln_host::on_own_stack(run);
}

pub(super) fn address_of<T>(slice: &[T]) -> usize {
    slice.as_ptr().expose_provenance()
}

pub(super) fn address_of_mut<T>(slice: &mut [T]) -> usize {
    slice.as_mut_ptr().expose_provenance()
}

/// Where each target's pixels are.
#[inline(always)]
pub fn target_argument(targets: &mut Targets, place: usize) -> TargetArgument {
    targets.get_mut(place).map_or(TargetArgument::zeroed(), |surface| TargetArgument {
        pitch: surface.extent().pitch as usize,
        pixels: address_of_mut(surface.bytes_unmarked()),
    })
}

impl Workspace {
    #[inline(always)]
    pub(super) fn arguments(&mut self) -> &mut Arguments {
        bytemuck::from_bytes_mut(&mut bytemuck::cast_slice_mut(&mut self.memory)[..size_of::<Arguments>()])
    }

    /// Makes room for `kernel`, and gives it its uniforms and textures, and `rect` to draw in. It waits for the
    /// textures' pixels.
    ///
    /// # Panics
    /// If they are not what its plan was made for.
    #[inline(always)]
    pub(super) fn bind(&mut self, kernel: &Kernel, bindings: Bindings<'_>, rect: Rect) {
        self.bind_without_textures(kernel, bindings, rect);
        let (plan, arguments) = (&*kernel.plan, self.arguments());
        assert!(bindings.textures.len() == plan.key.samplers.len());
        for ((argument, texture), (_, key)) in
            arguments.textures.iter_mut().zip(bindings.textures).zip(&plan.key.samplers)
        {
            let (stored, tables) = (texture.levels.extents()[0], texture.levels.tables());
            assert!((stored.format, stored.layout, stored.samples) == (key.format, key.layout, key.samples));
            assert!(key.has_many_levels || tables.len() <= WordsByLevel::LEVELS);
            *argument = TextureArgument { levels: address_of(tables), last_level: tables.len() - 1 };
        }
    }

    /// Serves the phases before the pixels, unless the vertex shader [samples](kiln_pipeline::Plan::vertex_samples).
    #[inline(always)]
    pub(super) fn bind_without_textures(&mut self, kernel: &Kernel, bindings: Bindings<'_>, rect: Rect) {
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
    pub(super) fn bind_arrays(&mut self, kernel: &Kernel, sequence: &Sequence<'_, '_>) {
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
    pub(super) unsafe fn call(&mut self, kernel: &Kernel) {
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
    pub(super) unsafe fn rasterize(&mut self, kernel: &Kernel, records: &Records, list: &[Entry]) {
        let arguments = self.arguments();
        (arguments.id_count, arguments.primitive_count) = (0, 0);
        (arguments.records, arguments.list, arguments.list_len) =
            (address_of(records.words()), address_of(list), list.len());
        // SAFETY: only the last phase runs, and it only reads the list and the records.
        unsafe { self.call(kernel) }
    }

    /// Has the next call shade `ids` into new records; returns the first one's byte offset.
    #[inline(always)]
    pub(super) fn queue_ids(&mut self, records: &mut Records) -> u32 {
        let count = self.ids.len();
        if !count.is_multiple_of(MOST_LANES) {
            self.ids.resize(count.next_multiple_of(MOST_LANES), self.ids[count - 1]);
        }
        let first = records.append(self.ids.len());
        let (ids, new_records) = (address_of(&self.ids), address_of_mut(&mut records.words_mut()[first..]));
        let arguments = self.arguments();
        (arguments.ids, arguments.id_count, arguments.new_records) = (ids, count, new_records);
        u32::try_from(4 * first).expect("records are flushed long before 4 GiB")
    }
}
