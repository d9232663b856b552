//! Runs compute shaders.

use std::sync::LazyLock;

use kiln_host::DefaultFloats;
use kiln_pipeline::{Bindings, Constants, Job, MAX_WORK_GROUPS, TargetKey};
use smallvec::SmallVec;

use super::prepare::{Inputs, gather_uniforms};
use super::verify::Written;
use super::{Backend, Renderer, compiled, interprets};
use crate::workspace::with_workspace;
use crate::{Draw, Error, Parameters, Program, Result, Storage, Texture};

/// A thread is worth waking for this many operations of single invocations; a loop counts as so many times its text.
const OPERATIONS_PER_THREAD: u64 = 1 << 18;
const LOOP_WEIGHT: u64 = 64;
/// More than one, so that a thread that is done early finds more.
const PARTS_PER_THREAD: u64 = 8;

/// What a compute shader reads and writes.
///
/// ```
/// use kiln::{Dispatch, Program, Renderer, Storage, StorageBuffer};
///
/// let program = Program::compute(
///     "#version 430
///     layout(local_size_x = 4) in;
///     layout(std430) buffer Numbers { uint numbers[]; };
///     void main() { numbers[gl_GlobalInvocationID.x] *= 10; }",
/// )?;
/// let mut numbers = [1u32, 2, 3, 4, 5, 6];
/// let mut storage = Storage::new(&program);
/// storage.set_buffer("Numbers", StorageBuffer::new(&mut numbers)?)?;
/// Renderer::new().dispatch(&Dispatch::new(&program).storage(&storage), [2, 1, 1])?;
/// assert_eq!(numbers, [10, 20, 30, 40, 50, 60]);
/// # Ok::<(), kiln::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Dispatch<'a> {
    program: &'a Program,
    textures: &'a [Option<Texture>],
    uniform_blocks: Option<&'a [&'a [u8]]>,
    storage: Option<&'a Storage<'a>>,
}

impl<'a> Dispatch<'a> {
    /// Without textures or storage, and with the uniforms' initial values.
    pub fn new(program: &'a Program) -> Self {
        Self { program, textures: &[], uniform_blocks: None, storage: None }
    }

    /// Sets the textures, as [`Uniforms::textures`](crate::Uniforms::textures) gives them.
    #[must_use]
    pub fn textures(self, textures: &'a [Option<Texture>]) -> Self {
        Self { textures, ..self }
    }

    /// Sets the memory of the uniforms, as [`Uniforms::blocks`](crate::Uniforms::blocks) gives it.
    #[must_use]
    pub fn uniform_blocks(self, uniform_blocks: &'a [&'a [u8]]) -> Self {
        Self { uniform_blocks: Some(uniform_blocks), ..self }
    }

    /// Sets the storage buffers and images.
    #[must_use]
    pub fn storage(self, storage: &'a Storage<'a>) -> Self {
        Self { storage: Some(storage), ..self }
    }
}

impl Renderer {
    /// Runs so many work groups along x, y and z, on all threads, and returns when they are done.
    pub fn dispatch(&mut self, dispatch: &Dispatch<'_>, counts: [u32; 3]) -> Result<()> {
        static PARAMETERS: LazyLock<Parameters> = LazyLock::new(|| Parameters::new(0, 0));
        let (_floats, linked) = (DefaultFloats::enter(), &*dispatch.program.0);
        let Some(size) = linked.reflection.work_group_size.filter(|_| linked.compute.is_some()) else {
            return Err(Error::Mismatch("the program has no compute shader"));
        };
        if counts.iter().any(|count| *count > MAX_WORK_GROUPS) {
            return Err(Error::TooManyWorkGroups(counts));
        }
        let initial = [bytemuck::cast_slice(&linked.values)];
        let draw =
            Draw::new(dispatch.program.compute_pipeline(), &PARAMETERS, &[]).textures(dispatch.textures);
        let draw = Draw {
            storage: dispatch.storage,
            ..draw.uniform_blocks(dispatch.uniform_blocks.unwrap_or(&initial))
        };
        self.run_groups(&draw, size.map(|len| len as u16), counts)
    }

    fn run_groups(&mut self, draw: &Draw<'_>, size: [u16; 3], counts: [u32; 3]) -> Result<()> {
        let job = Job::Compute(size);
        let mut inputs = Inputs::of(draw, job)?;
        let groups: u64 = counts.into_iter().map(u64::from).product();
        if groups == 0 {
            return Ok(());
        }
        let entry = self.finder.find(draw, &inputs, job, &TargetKey::default());
        let (plan, invocations) = (&*entry.plan, groups * size.into_iter().map(u64::from).product::<u64>());
        let operations = invocations
            .saturating_mul(plan.vertex.values.len() as u64 * if plan.has_loop { LOOP_WEIGHT } else { 1 });
        let threads = (operations / OPERATIONS_PER_THREAD).min(groups).clamp(1, self.threads.0 as u64);
        inputs.share_memories(threads > 1);
        self.uniforms.clear();
        gather_uniforms(plan, draw, &mut self.uniforms);
        let textures: SmallVec<[_; 4]> = inputs.textures.iter().map(|texture| &***texture).collect();
        textures.iter().for_each(|texture| _ = texture.levels.tables());
        let (constants, memories) = (&Constants::default(), &inputs.memories[..]);
        let bindings = Bindings { constants, uniforms: &self.uniforms, textures: &textures, memories };

        let is_interpreted = interprets(self.backend, entry, invocations, || 0);
        let kernel = if is_interpreted { None } else { compiled(self.backend, entry)? };
        self.statistics.count(self.backend, kernel);
        let interpret = |bindings: Bindings<'_>| kiln_fallback::dispatch(plan, bindings, counts);
        let Some(kernel) = kernel else {
            interpret(bindings);
            return Ok(());
        };
        let expected = (self.backend == Backend::Verify).then(|| Written::by(bindings, interpret));
        let parts = if threads > 1 { groups.min(threads * PARTS_PER_THREAD) } else { 1 };
        // Neighbouring groups often write the same cache lines, so each thread starts on a run of parts.
        let runs = (0..parts).map(|part| {
            ((part * threads / parts) as usize, groups * part / parts..groups * (part + 1) / parts)
        });
        self.threads.for_each(threads as usize, runs, |groups| {
            with_workspace(|workspace| kernel.dispatch(bindings, counts, groups, workspace))
        });
        expected.map_or(Ok(()), |expected| expected.compare(plan, || None))
    }
}
