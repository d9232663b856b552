//! What lies between the vertex shader and the rasterizer: tessellation, geometry shaders, layers and
//! transform feedback.
//!
//! Each shader runs as a capture, and an ordinary draw takes the last records as its vertex array, so the
//! back ends know nothing of these stages. A stage hands [`Primitives`] to the next whenever it has a batch
//! of them, which bounds memory however much a shader amplifies.

mod assemble;
mod destination;
mod geometry;
mod patches;
mod rasterize;
mod runner;
mod tessellator;
mod vertices;

use std::ops::Range;

use kiln_host::DefaultFloats;
use kiln_pipeline::{Job, Shape};

pub use destination::{Destination, MAX_STREAMS, StageStatistics};

use crate::call::{Call, Vertices};
use crate::renderer::prepare::Inputs;
use crate::{Draw, Indices, Mode, Renderer, Result};
use runner::Runner;

/// A batch of primitives that have the same number of corners.
#[derive(Clone, Copy)]
struct Primitives<'a> {
    records: &'a [u32],
    record_words: usize,
    /// The record of each corner, primitive by primitive.
    corners: &'a [u32],
    size: usize,
    /// The `gl_PrimitiveID` of each, until a geometry shader has run.
    numbers: &'a [u32],
    /// Only stream 0 is rasterized.
    stream: usize,
}

impl<'a> Primitives<'a> {
    fn len(&self) -> usize {
        self.corners.len() / self.size
    }

    /// Which of a primitive's corners are its own, and not its neighbours'.
    fn own_corners(&self) -> &'static [usize] {
        match self.size {
            4 => &[1, 2],
            6 => &[0, 2, 4],
            size => &[0, 1, 2][..size],
        }
    }

    fn record(&self, corner: u32) -> &'a [u32] {
        &self.records[corner as usize * self.record_words..][..self.record_words]
    }

    /// Its primitives, up to `len` at a time.
    fn chunks(self, len: usize) -> impl Iterator<Item = Self> {
        let parts = self.corners.chunks(len * self.size).zip(self.numbers.chunks(len));
        parts.map(move |(corners, numbers)| Self { corners, numbers, ..self })
    }

    /// Copies the records of a primitive's corners into `element`, as far as it has room; returns the rest.
    #[inline]
    fn gather<'e>(&self, corners: &[u32], element: &'e mut [[u32; 4]]) -> &'e mut [[u32; 4]] {
        let (records, vectors) = (self.records.as_chunks::<4>().0, self.record_words / 4);
        let mut rest = element.iter_mut();
        if vectors == 1 {
            corners.iter().zip(&mut rest).for_each(|(corner, vector)| *vector = records[*corner as usize]);
        } else {
            for corner in corners {
                let record = &records[*corner as usize * vectors..][..vectors];
                record.iter().zip(&mut rest).for_each(|(from, to)| *to = *from);
            }
        }
        rest.into_slice()
    }
}

/// The stages that follow one.
type Next<'n> = &'n mut dyn FnMut(&mut Runner<'_>, Primitives<'_>) -> Result<()>;

/// Each stage's working memory, which is kept from one draw to the next.
#[derive(Default)]
pub(crate) struct Scratch {
    vertices: vertices::Stage,
    patches: patches::Stage,
    geometry: geometry::Stage,
    rasterize: rasterize::Stage,
}

impl Renderer {
    /// Like [`draw_arrays`](Self::draw_arrays), into layers, buffers or nothing.
    pub fn stream_arrays(
        &mut self,
        destination: &mut Destination<'_>,
        draw: &Draw<'_>,
        mode: Mode,
        range: Range<u32>,
    ) -> Result<()> {
        self.stream(destination, draw, mode, Vertices::range(mode, range))
    }

    /// Like [`draw_elements`](Self::draw_elements), into layers, buffers or nothing.
    pub fn stream_elements(
        &mut self,
        destination: &mut Destination<'_>,
        draw: &Draw<'_>,
        mode: Mode,
        indices: &Indices<'_>,
    ) -> Result<()> {
        self.stream(destination, draw, mode, Vertices::indexed(mode, indices))
    }

    #[inline(never)]
    pub(crate) fn stream(
        &mut self,
        destination: &mut Destination<'_>,
        draw: &Draw<'_>,
        mode: Mode,
        vertices: Vertices<'_>,
    ) -> Result<()> {
        let _floats = DefaultFloats::enter();
        let drawn_as = draw.pipeline.output_mode(mode)?;
        destination.check(draw.pipeline)?;
        if vertices.elements.is_empty() || draw.instances.count == 0 {
            return Ok(());
        }
        // Whatever a later pass would refuse is refused now, before anything changes.
        Call::new(&Inputs::of(draw, Job::Capture)?.arrays, vertices, draw.instances, mode)?;
        let passes = draw.pipeline.passes();
        passes.map_or(Ok(()), |passes| {
            runner::check_textures(passes, draw, !destination.layers.is_empty(), drawn_as)
        })?;

        let count = |each: &dyn Fn(usize) -> usize| {
            vertices.runs().map(|run| each(run.len()) as u64).sum::<u64>() * u64::from(draw.instances.count)
        };
        let whole =
            |len| mode.primitives(len).checked_sub(1).map_or(0, |last| mode.whole_primitives(last) + 1);
        destination.statistics.vertices += count(&|len| mode.used_vertices(len));
        destination.statistics.primitives += count(&whole);
        if !draw.pipeline.has_later_stages() {
            // The fused kernel is faster, and keeps quads and edge flags. Only recording needs a pass.
            if let Some(framebuffer) = destination.layers.first_mut() {
                self.draw(framebuffer, draw, mode, vertices)?;
            }
            destination.generated[0] += count(&|len| mode.primitives(len));
        }
        let Some(passes) = passes.filter(|_| draw.pipeline.has_later_stages() || destination.is_recording())
        else {
            return Ok(());
        };
        let mut scratch = self.stages.take().unwrap_or_default();
        let runner = &mut Runner::new(self, draw, passes, destination.statistics);
        let outcome = scratch.run(runner, mode, vertices, destination, Shape::of(drawn_as));
        destination.statistics = runner.statistics;
        self.stages = Some(scratch);
        outcome
    }
}

impl Scratch {
    fn run(
        &mut self,
        runner: &mut Runner<'_>,
        mode: Mode,
        vertices: Vertices<'_>,
        destination: &mut Destination<'_>,
        shape: Shape,
    ) -> Result<()> {
        let passes = runner.passes;
        let mut deliver = |runner: &mut Runner<'_>, batch: Primitives<'_>| {
            destination.append(
                runner.threads,
                runner.draw.pipeline.state(),
                &passes.stages.recorded,
                batch,
            )?;
            let Some(pipeline) = &passes.rasterized else { return Ok(()) };
            destination.generated[batch.stream] += batch.len() as u64;
            if batch.stream != 0 {
                return Ok(());
            }
            self.rasterize.run(runner, pipeline, destination.layers, shape, batch)
        };
        let mut after_tessellation = |runner: &mut Runner<'_>, batch: Primitives<'_>| match passes.geometry()
        {
            Some(shader) => self.geometry.run(runner, shader, batch, &mut deliver),
            None => deliver(runner, batch),
        };
        self.vertices.run(runner, mode, vertices, &mut |runner, batch| match passes.tessellation() {
            Some(shaders) => self.patches.run(runner, shaders, batch, &mut after_tessellation),
            None => after_tessellation(runner, batch),
        })
    }
}
