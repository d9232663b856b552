//! Draw calls. Each goes one way: check the inputs, find the kernel, run it.

mod builder;
mod capture;
mod dispatch;
mod explain;
mod prepare;
mod samples;
mod stages;
mod verify;

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use kiln_host::DefaultFloats;
use kiln_jit::{Kernel, Workspace};
use kiln_pipeline::{Bindings, Constants, ConstantsSource, Job, Plan, Targets};
use kiln_queue::{MOST_THREADS, Threads};
use smallvec::SmallVec;

pub use builder::{Backend, RendererBuilder};
pub use capture::TransformedVertex;
pub use dispatch::Dispatch;
pub use explain::Explanation;
pub use stages::{Destination, MAX_STREAMS, StageStatistics};

use crate::batch::{Pending, Submission};
use crate::cache::Entry;
use crate::call::{Call, Vertices};
use crate::{Attribute, Draw, Error, Framebuffer, Indices, InstructionSet, KernelCache, Mode, Result};
use prepare::{Inputs, KernelFinder, gather_uniforms};

/// The fallback draws about this many pixels in the time that compiling a kernel takes. Both grow with
/// the shaders, so one number serves, but for shaders with loops, which are compiled at once.
const COMPILE_COST: u64 = 8_000;
/// What a vertex and a call cost the fallback, in pixels.
const VERTEX_COST: u64 = 16;
const CALL_COST: u64 = 64;

/// Draws into framebuffers. It holds no drawing state, only its settings and working memory.
pub struct Renderer {
    backend: Backend,
    threads: Threads,
    finder: KernelFinder,
    uniforms: Vec<u32>,
    /// Those of the last draw. Zeros describe empty targets, where nothing is drawn.
    constants: (ConstantsSource, Constants),
    workspace: Workspace,
    statistics: DrawStatistics,
    /// Draws that do not count yet, since their kernel was still to be compiled.
    uncounted: Vec<(Arc<Entry>, u64)>,
    stages: Option<Box<stages::Scratch>>,
}

/// Which back end ran a renderer's draws. A verified draw counts for both, and an empty one for neither.
/// With geometry or tessellation shaders, each pass over a batch counts as a draw.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DrawStatistics {
    /// Draws by compiled kernels.
    pub jit_draws: u64,
    /// Draws by the interpreter.
    pub fallback_draws: u64,
    /// The draws by kernels that were compiled for up to 4, 8 and 16 lanes. A kernel that cannot be compiled for
    /// [as many as the host has](InstructionSet::lanes) takes the next fewer.
    pub jit_draws_by_lanes: [u64; 3],
}

impl DrawStatistics {
    #[inline]
    fn count(&mut self, backend: Backend, kernel: Option<&Kernel>) {
        self.add(1, kernel);
        self.fallback_draws += u64::from(kernel.is_some() && backend == Backend::Verify);
    }

    #[inline]
    fn add(&mut self, draws: u64, kernel: Option<&Kernel>) {
        if let Some(kernel) = kernel {
            self.jit_draws += draws;
            self.jit_draws_by_lanes[(kernel.lanes() / 8).min(2)] += draws;
        } else {
            self.fallback_draws += draws;
        }
    }

    /// Counts the draws whose kernels have been compiled since.
    #[cold]
    fn catch_up(&mut self, uncounted: &mut Vec<(Arc<Entry>, u64)>) {
        for (entry, draws) in uncounted.extract_if(.., |(entry, _)| !entry.is_cold()) {
            self.add(draws, entry.kernel().ok());
        }
    }
}

impl Default for Renderer {
    fn default() -> Self {
        Self::new()
    }
}

impl Renderer {
    /// A renderer that follows `KILN_BACKEND`, `KILN_THREADS` and `KILN_LANES`.
    pub fn new() -> Self {
        Self::builder().build()
    }

    /// Sets up a renderer.
    pub fn builder() -> RendererBuilder {
        RendererBuilder::default()
    }

    fn with(backend: Backend, threads: usize, cache: KernelCache, instruction_set: InstructionSet) -> Self {
        kiln_queue::on_worker_start(crate::workspace::prepare_worker);
        Self {
            backend,
            threads: Threads(threads.min(MOST_THREADS)),
            finder: KernelFinder::new(cache, instruction_set),
            uniforms: Vec::new(),
            constants: (bytemuck::Zeroable::zeroed(), Constants::default()),
            workspace: Workspace::default(),
            statistics: DrawStatistics::default(),
            uncounted: Vec::new(),
            stages: None,
        }
    }

    /// The back end that it was asked to use.
    pub fn backend(&self) -> Backend {
        self.backend
    }

    /// How many threads draw, the calling one included.
    pub fn threads(&self) -> usize {
        self.threads.0
    }

    /// The instructions that its kernels may use.
    pub fn instruction_set(&self) -> InstructionSet {
        self.finder.instruction_set
    }

    /// Where it keeps its kernels.
    pub fn cache(&self) -> &KernelCache {
        &self.finder.cache
    }

    /// Which back end ran its draws. It waits for their kernels to be compiled.
    pub fn statistics(&self) -> DrawStatistics {
        let (_floats, mut statistics) = (DefaultFloats::enter(), self.statistics);
        self.uncounted.iter().for_each(|(entry, draws)| statistics.add(*draws, entry.kernel().ok()));
        statistics
    }

    /// Draws the vertices in `range`, in order.
    pub fn draw_arrays(
        &mut self,
        framebuffer: &mut Framebuffer,
        draw: &Draw<'_>,
        mode: Mode,
        range: Range<u32>,
    ) -> Result<()> {
        self.draw(framebuffer, draw, mode, Vertices::range(mode, range))
    }

    /// Draws the vertices that `indices` name.
    pub fn draw_elements(
        &mut self,
        framebuffer: &mut Framebuffer,
        draw: &Draw<'_>,
        mode: Mode,
        indices: &Indices<'_>,
    ) -> Result<()> {
        self.draw(framebuffer, draw, mode, Vertices::indexed(mode, indices))
    }

    pub(crate) fn draw(
        &mut self,
        framebuffer: &mut Framebuffer,
        draw: &Draw<'_>,
        mode: Mode,
        vertices: Vertices<'_>,
    ) -> Result<()> {
        if draw.pipeline.has_later_stages() | matches!(mode, Mode::Patches(_)) {
            return self.stream(
                &mut Destination::new(std::slice::from_mut(framebuffer)),
                draw,
                mode,
                vertices,
            );
        }
        let _floats = DefaultFloats::enter();
        let job = Job::Draw(mode);
        let mut inputs = Inputs::default();
        inputs.collect(draw, job)?;
        inputs.share_memories(self.threads.0 > 1);
        let has_position = inputs.arrays.first().is_some_and(|array| array.attribute == Attribute::POSITION);
        let has_vertices = has_position || draw.pipeline.shading(job).shaders.vertex.is_some();
        if !has_vertices || vertices.elements.is_empty() || draw.instances.count == 0 {
            return Ok(());
        }
        let mut call = Call::without_arrays(vertices, draw.instances, mode);
        call.add_arrays(&inputs.arrays)?;
        let (target_key, target_rect) = framebuffer.description()?;
        let entry = self.finder.find(draw, &inputs, job, target_key);
        let plan = &*entry.plan;
        let draw_plan = plan.draw.as_ref().expect("the job is a draw");
        if draw_plan.per_sample && draw.parameters.shaded_sample == 0 {
            return self.draw_each_sample(framebuffer, draw, mode, vertices);
        }
        let source = ConstantsSource::new(draw_plan, draw.parameters, *target_rect);
        if bytemuck::bytes_of(&source) != bytemuck::bytes_of(&self.constants.0) {
            self.constants = (source, Constants::new(&source));
        }
        let constants = &self.constants.1;
        if constants.rect.is_empty() {
            return Ok(());
        }
        self.uniforms.clear();
        gather_uniforms(plan, draw, &mut self.uniforms);
        let mut textures = SmallVec::<[_; 4]>::new();
        inputs.textures.iter().for_each(|texture| textures.push(&***texture));
        let bindings =
            Bindings { constants, uniforms: &self.uniforms, textures: &textures, memories: &inputs.memories };

        let is_interpreted =
            interprets(self.backend, entry, call.size(), || estimate_pixels(plan, bindings, &call));
        let is_shared = self.threads.0 > 1 && matches!(self.backend, Backend::Auto | Backend::Jit);
        if is_shared {
            if !self.uncounted.is_empty() {
                self.statistics.catch_up(&mut self.uncounted);
            }
            let (uniforms, textures, storage) = (&self.uniforms, &inputs.textures, &inputs.storage);
            let draw =
                Submission { entry, is_interpreted, constants, uniforms, textures, storage, call: &call };
            if inputs.memories.len() == storage.len() && draw.can_wait() {
                if is_interpreted || !entry.is_cold() {
                    self.statistics.add(1, (!is_interpreted).then(|| entry.kernel().ok()).flatten());
                } else {
                    entry.request(self.threads);
                    match self.uncounted.iter_mut().find(|(earlier, _)| Arc::ptr_eq(earlier, entry)) {
                        Some((_, draws)) => *draws += 1,
                        None => self.uncounted.push((entry.clone(), 1)),
                    }
                }
                return framebuffer.draw_later(self.threads, &draw);
            }
        }
        let kernel = if is_interpreted { None } else { compiled(self.backend, entry)? };
        self.statistics.count(self.backend, kernel);
        let Some(kernel) = kernel else {
            return framebuffer.draw_now(|targets| Ok(call.interpret(plan, bindings, targets)));
        };
        if is_shared {
            return framebuffer
                .draw_at_once(self.threads, &Pending { kernel, bindings, call: call.reborrowed() });
        }
        let mut compiled = |targets: &mut Targets| {
            let Some(mut drawing) = kernel.start_draw(bindings, targets, &mut self.workspace) else {
                return 0;
            };
            call.for_each_sequence(|sequence| drawing.add(sequence));
            drawing.samples_passed()
        };
        if self.backend == Backend::Verify {
            return framebuffer.draw_now(|targets| verify::draw(plan, bindings, &call, targets, compiled));
        }
        framebuffer.draw_now(|targets| Ok(compiled(targets)))
    }
}

impl std::fmt::Debug for Renderer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Renderer")
            .field("backend", &self.backend)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}

fn estimate_pixels(plan: &Plan, bindings: Bindings<'_>, call: &Call<'_>) -> u64 {
    let mut pixels = 0;
    call.for_each_sequence(|sequence| {
        kiln_fallback::bounds(plan, bindings, sequence, |rect| {
            pixels += u64::from(rect.width) * u64::from(rect.height)
        });
    });
    pixels
}

/// The kernel to run, or `None` for the fallback.
#[inline]
fn choose_kernel<'e>(
    backend: Backend,
    entry: &'e Entry,
    call: &Call<'_>,
    pixels: impl FnOnce() -> u64,
) -> Result<Option<&'e Kernel>> {
    if interprets(backend, entry, call.size(), pixels) { Ok(None) } else { compiled(backend, entry) }
}

#[inline]
fn interprets(backend: Backend, entry: &Entry, vertices: u64, pixels: impl FnOnce() -> u64) -> bool {
    // Interpreting until that has cost as much as compiling is never worse than twice the best choice.
    let stays_cheap = |work: u64| {
        entry.interpreted.fetch_add(work.min(COMPILE_COST), Relaxed).saturating_add(work) < COMPILE_COST
    };
    match backend {
        Backend::Fallback => true,
        Backend::Auto => {
            entry.is_cold()
                && !entry.plan.has_loop
                && stays_cheap(vertices.min(COMPILE_COST) * VERTEX_COST + CALL_COST)
                && stays_cheap(pixels())
        }
        Backend::Jit | Backend::Verify => false,
    }
}

/// `None` if the kernel cannot be compiled.
#[inline]
fn compiled(backend: Backend, entry: &Entry) -> Result<Option<&Kernel>> {
    match entry.kernel() {
        Ok(kernel) => Ok(Some(kernel)),
        Err(error) if backend == Backend::Verify => Err(Error::Compile(error.to_string())),
        // The cache has logged it.
        Err(_) => Ok(None),
    }
}
