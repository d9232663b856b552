//! Where primitives go: layers, buffers and counters.

use kiln_glsl::stages::RecordedWord;
use kiln_pipeline::within;

use super::Primitives;
use crate::{Error, Framebuffer, Pipeline, Result, State};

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
    /// How many more vertices may be recorded.
    room: usize,
    pub(super) generated: u64,
    recorded: u64,
}

impl<'a> Destination<'a> {
    /// Draws each primitive into the framebuffer that its `gl_Layer` names, or the last if there is no such one.
    /// Without a `gl_Layer` that is the first, and without a framebuffer nothing is rasterized.
    pub fn new(layers: &'a mut [Framebuffer]) -> Self {
        Self { layers, buffers: &mut [], room: 0, generated: 0, recorded: 0 }
    }

    /// Appends to `buffers` the bits of the outputs that the program [records](crate::ProgramBuilder::record),
    /// for each corner of each point, line or triangle, while whole primitives fit in `most_vertices`.
    #[must_use]
    pub fn record(self, buffers: &'a mut [Vec<u32>], most_vertices: usize) -> Self {
        Self { buffers, room: most_vertices, ..self }
    }

    /// How many points, lines and triangles the last stage has made.
    pub fn generated(&self) -> u64 {
        self.generated
    }

    /// How many of them were recorded.
    pub fn recorded(&self) -> u64 {
        self.recorded
    }

    pub(super) fn has_room(&self) -> bool {
        self.room > 0
    }

    pub(super) fn check(&self, pipeline: &Pipeline) -> Result<()> {
        match pipeline.passes().map_or(0, |passes| passes.stages.recorded.len()) {
            _ if !self.has_room() => Ok(()),
            0 => Err(Error::Mismatch("the pipeline records no outputs")),
            needed if needed > self.buffers.len() => Err(Error::Mismatch("a recorded output has no buffer")),
            _ => Ok(()),
        }
    }

    /// Records as many of the primitives as fit. Neighbours are left out.
    pub(super) fn append(
        &mut self,
        state: &State,
        layout: &[Vec<RecordedWord>],
        batch: Primitives<'_>,
    ) -> Result<()> {
        let own: &[usize] = match batch.size {
            4 => &[1, 2],
            6 => &[0, 2, 4],
            size => &[0, 1, 2][..size],
        };
        let count = batch.len().min(self.room / own.len());
        let primitives = batch.corners.chunks_exact(batch.size).take(count);
        for (buffer, words) in self.buffers.iter_mut().zip(layout) {
            buffer.try_reserve(count * own.len() * words.len()).map_err(|_| Error::OutOfMemory)?;
            for corner in primitives.clone().flat_map(|corners| own.iter().map(|position| corners[*position]))
            {
                let record = batch.record(corner);
                buffer.extend(words.iter().map(|&RecordedWord { word, is_color }| {
                    let clamped = || within(f32::from_bits(record[word]), 0.0, 1.0).to_bits();
                    if is_color && !state.fixed.unclamped_colors { clamped() } else { record[word] }
                }));
            }
        }
        self.room -= count * own.len();
        self.recorded += count as u64;
        Ok(())
    }
}
