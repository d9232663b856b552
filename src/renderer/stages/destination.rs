//! Where primitives go: layers, buffers and counters.

use kiln_glsl::stages::{RecordedBuffer, RecordedWord};
use kiln_pipeline::within;
use kiln_queue::Threads;

use super::Primitives;
use crate::renderer::capture::{VERTICES_PER_TURN, WORDS_PER_TURN};
use crate::{Error, Framebuffer, Pipeline, Result, State};

/// How many vertex streams a geometry shader can emit to.
pub const MAX_STREAMS: usize = kiln_glsl::limits::VERTEX_STREAMS as usize;

/// How much work the stages before the rasterizer were given.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct StageStatistics {
    /// The vertices of whole primitives, as the draws named them.
    pub vertices: u64,
    /// The primitives or patches that those make.
    pub primitives: u64,
    /// The patches that a control shader took.
    pub control_patches: u64,
    /// The runs of an evaluation shader.
    pub evaluation_invocations: u64,
    /// The runs of a geometry shader.
    pub geometry_invocations: u64,
    /// The primitives that it emitted, to all streams.
    pub geometry_primitives: u64,
}

/// Where the primitives of [`Renderer::stream_arrays`](crate::Renderer::stream_arrays) go, and how many there were.
///
/// ```
/// use kiln::{Destination, Draw, Mode, Parameters, Pipeline, Program, Renderer, Shader, Stage, State};
///
/// let source = "#version 150
///     out int square;
///     void main() { square = gl_VertexID * gl_VertexID; }";
/// let program = Program::builder().shader(Shader::new(Stage::Vertex, source)?).record(["square"]).build()?;
/// let (pipeline, parameters) = (Pipeline::with_program(&State::default(), &program), Parameters::new(0, 0));
///
/// let mut buffers = [Vec::new()];
/// let mut destination = Destination::new(&mut []).record(&mut buffers, 4);
/// Renderer::new().stream_arrays(&mut destination, &Draw::new(&pipeline, &parameters, &[]), Mode::Points, 0..5)?;
/// assert_eq!((destination.generated(), destination.recorded()), (5, 4));
/// assert_eq!(buffers[0], [0, 1, 4, 9]);
/// # Ok::<(), kiln::Error>(())
/// ```
#[derive(Debug)]
pub struct Destination<'a> {
    pub(super) layers: &'a mut [Framebuffer],
    buffers: &'a mut [Vec<u32>],
    /// For each stream, how many more vertices may be recorded.
    room: [usize; MAX_STREAMS],
    pub(super) generated: [u64; MAX_STREAMS],
    recorded: [u64; MAX_STREAMS],
    pub(super) statistics: StageStatistics,
}

impl<'a> Destination<'a> {
    /// Draws each primitive into the framebuffer that its `gl_Layer` names, or the last if there is no such one.
    /// Without a `gl_Layer` that is the first, and without a framebuffer nothing is rasterized.
    pub fn new(layers: &'a mut [Framebuffer]) -> Self {
        Self {
            layers,
            buffers: &mut [],
            room: [0; MAX_STREAMS],
            generated: [0; MAX_STREAMS],
            recorded: [0; MAX_STREAMS],
            statistics: StageStatistics::default(),
        }
    }

    /// Appends to `buffers` the bits of the outputs that the program [records](crate::ProgramBuilder::record),
    /// for each corner of each point, line or triangle, while whole primitives fit in `most_vertices`.
    /// Gaps that the program asks for are left out.
    #[must_use]
    pub fn record(self, buffers: &'a mut [Vec<u32>], most_vertices: usize) -> Self {
        self.record_streams(buffers, [most_vertices; MAX_STREAMS])
    }

    /// Like [`record`](Self::record), with a limit for each vertex stream.
    #[must_use]
    pub fn record_streams(self, buffers: &'a mut [Vec<u32>], most_vertices: [usize; MAX_STREAMS]) -> Self {
        Self { buffers, room: most_vertices, ..self }
    }

    /// How many points, lines and triangles the last stage has made in stream 0, which is the one that is drawn.
    pub fn generated(&self) -> u64 {
        self.generated[0]
    }

    /// How many of them were recorded.
    pub fn recorded(&self) -> u64 {
        self.recorded[0]
    }

    /// Like [`generated`](Self::generated), for any stream.
    pub fn generated_in(&self, stream: usize) -> u64 {
        self.generated.get(stream).copied().unwrap_or(0)
    }

    /// Like [`recorded`](Self::recorded), for any stream. One that no buffer takes records nothing.
    pub fn recorded_in(&self, stream: usize) -> u64 {
        self.recorded.get(stream).copied().unwrap_or(0)
    }

    /// How much work its draws were.
    pub fn statistics(&self) -> StageStatistics {
        self.statistics
    }

    pub(super) fn is_recording(&self) -> bool {
        self.room != [0; MAX_STREAMS]
    }

    pub(super) fn check(&self, pipeline: &Pipeline) -> Result<()> {
        match pipeline.passes().map_or(0, |passes| passes.stages.recorded.len()) {
            _ if !self.is_recording() => Ok(()),
            0 => Err(Error::Mismatch("the pipeline records no outputs")),
            needed if needed > self.buffers.len() => Err(Error::Mismatch("a recorded output has no buffer")),
            _ => Ok(()),
        }
    }

    /// Records as many of the primitives as fit. Neighbours are left out.
    pub(super) fn append(
        &mut self,
        threads: Threads,
        state: &State,
        layout: &[RecordedBuffer],
        batch: Primitives<'_>,
    ) -> Result<()> {
        let (own, stream) = (batch.own_corners(), batch.stream);
        if layout.iter().all(|buffer| buffer.stream != stream) {
            return Ok(());
        }
        let count = batch.len().min(self.room[stream] / own.len());
        let corners = &batch.corners[..count * batch.size];
        let taking = self.buffers.iter_mut().zip(layout).filter(|(_, layout)| layout.stream == stream);
        for (buffer, RecordedBuffer { words, .. }) in taking.filter(|(_, layout)| !layout.words.is_empty()) {
            let (start, each) = (buffer.len(), own.len() * words.len());
            buffer.try_reserve(count * each).map_err(|_| Error::OutOfMemory)?;
            buffer.resize(start + count * each, 0);
            let parts = corners
                .chunks(VERTICES_PER_TURN * batch.size)
                .zip(buffer[start..].chunks_mut(VERTICES_PER_TURN * each));
            threads.for_each(count * each / WORDS_PER_TURN, parts.enumerate(), |(corners, recorded)| {
                let corners = corners
                    .chunks_exact(batch.size)
                    .flat_map(|corners| own.iter().map(|position| corners[*position]));
                for (corner, vertex) in corners.zip(recorded.chunks_exact_mut(words.len())) {
                    let record = batch.record(corner);
                    for (stored, &RecordedWord { word, is_color }) in vertex.iter_mut().zip(words) {
                        let clamped = || within(f32::from_bits(record[word]), 0.0, 1.0).to_bits();
                        *stored =
                            if is_color && !state.fixed.unclamped_colors { clamped() } else { record[word] };
                    }
                }
            });
        }
        self.room[stream] -= count * own.len();
        self.recorded[stream] += count as u64;
        Ok(())
    }
}
