//! Runs a geometry shader, and cuts the strips that it emits into primitives.

use kiln_glsl::stages::{Geometry, STREAM_SHIFT, Strips};
use kiln_pipeline::{Shape, bits};
use kiln_queue::Threads;

use super::runner::Runner;
use super::{Next, Primitives};
use crate::pipeline::shape_of;
use crate::renderer::capture::{VERTICES_PER_TURN, WORDS_PER_TURN, Words};
use crate::{Mode, Pipeline, ProvokingVertex, Result};

#[derive(Default)]
pub struct Stage {
    elements: Words,
    records: Words,
    corners: Vec<u32>,
    /// The corners of one invocation, if all have the same strips.
    pattern: Vec<u32>,
}

/// Appends the primitives of a list of vertices, given each one's place in its strip.
fn connect(
    corners: &mut Vec<u32>,
    places: impl Iterator<Item = u32>,
    stream: usize,
    shape: Shape,
    provoking: ProvokingVertex,
) {
    let within_stream = |place: u32| place ^ (stream as u32) << STREAM_SHIFT;
    let ends_primitive = |place: &u32| (shape.corners() as u32..1 << STREAM_SHIFT).contains(place);
    for (vertex, place) in (0u32..).zip(places.map(within_stream)).filter(|(_, place)| ends_primitive(place))
    {
        match shape {
            Shape::Point => corners.push(vertex),
            Shape::Line => corners.extend([vertex - 1, vertex]),
            Shape::Triangle => {
                let triangle =
                    Mode::TriangleStrip.corners_in_order(provoking, place as usize - 3, place as usize);
                corners.extend(triangle.map(|position| vertex + 1 - place + position as u32));
            }
        }
    }
}

impl Stage {
    pub fn run(
        &mut self,
        runner: &mut Runner<'_>,
        (shader, pipeline): (&Geometry, &Pipeline),
        primitives: Primitives<'_>,
        next: Next<'_>,
    ) -> Result<()> {
        let Geometry { pass, record_words, .. } = shader;
        let (shape, provoking) = (shape_of(shader.info.output), pipeline.state().raster.provoking_vertex);
        let invocations = shader.info.invocations as usize;
        runner.statistics.geometry_invocations += (primitives.len() * invocations) as u64;
        let words = pass.element_words.max(pass.output_words);
        for batch in primitives.chunks(runner.batch_len(words * invocations)) {
            self.gather(runner.threads, batch, pass.element_words, invocations)?;
            self.records.clear();
            runner.shade(pipeline, &self.elements, pass.element_words, &mut self.records)?;
            for stream in bits(shader.streams.into()) {
                self.corners.clear();
                match &shader.strips {
                    Strips::Stored(word) => {
                        let places = self.records.chunks_exact(*record_words).map(|record| record[*word]);
                        connect(&mut self.corners, places, stream, shape, provoking);
                    }
                    Strips::Fixed(places) => {
                        self.pattern.clear();
                        connect(&mut self.pattern, places.iter().copied(), stream, shape, provoking);
                        self.repeat_pattern(batch.len() * invocations, places.len() as u32);
                    }
                }
                let (records, corners, size) = (&*self.records, &*self.corners, shape.corners());
                let emitted =
                    Primitives { records, record_words: *record_words, corners, size, numbers: &[], stream };
                runner.statistics.geometry_primitives += emitted.len() as u64;
                next(runner, emitted)?;
            }
        }
        Ok(())
    }

    fn gather(
        &mut self,
        threads: Threads,
        batch: Primitives<'_>,
        element_words: usize,
        invocations: usize,
    ) -> Result<()> {
        self.elements.clear();
        let words = self.elements.append(batch.len() * invocations * element_words)?;
        // The parts are those of the capture that follows, so that each stays on its thread.
        let (len, turns) = (VERTICES_PER_TURN.div_ceil(invocations), words.len() / WORDS_PER_TURN);
        let parts = batch.chunks(len).zip(words.chunks_mut(len * invocations * element_words));
        threads.for_each(turns, parts.enumerate(), |(part, words)| {
            let mut elements = words.as_chunks_mut().0.chunks_exact_mut(element_words / 4);
            for (corners, number) in part.corners.chunks_exact(part.size).zip(part.numbers) {
                for (invocation, element) in (0..invocations as u32).zip(&mut elements) {
                    if let [last] = part.gather(corners, element) {
                        *last = [*number, invocation, 0, 0];
                    }
                }
            }
        });
        Ok(())
    }

    /// Repeats the pattern for `count` invocations of `vertices` vertices.
    fn repeat_pattern(&mut self, count: usize, vertices: u32) {
        let (corners, len) = (&mut self.corners, count * self.pattern.len());
        corners.extend(&self.pattern);
        while corners.len() < len {
            let (done, offset) = (corners.len(), (corners.len() / self.pattern.len()) as u32 * vertices);
            corners.extend_from_within(..done.min(len - done));
            corners[done..].iter_mut().for_each(|corner| *corner += offset);
        }
    }
}
