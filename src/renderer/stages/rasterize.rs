//! Draws the last stage's primitives, each into its layer and its viewport.

use kiln_pipeline::{MAX_VIEWPORTS, Shape, bits};

use super::Primitives;
use super::runner::Runner;
use crate::call::Vertices;
use crate::pipeline::independent_mode;
use crate::{
    Draw, Framebuffer, IndexType, Indices, Mode, Parameters, Pipeline, PolygonMode, ProvokingVertex, Result,
};

const RESTART: u32 = u32::MAX;

#[derive(Default)]
pub struct Stage {
    own: OwnCorners,
    order: Vec<Turn>,
    corners: Vec<u32>,
    strips: Vec<u32>,
}

/// Where a primitive goes, and its position in the batch.
#[derive(Clone, Copy)]
struct Turn {
    layer: u32,
    viewport: u32,
    position: u32,
}

/// Makes what comes straight from a vertex shader look like the output of a later stage.
#[derive(Default)]
struct OwnCorners {
    records: Vec<u32>,
    corners: Vec<u32>,
}

impl OwnCorners {
    /// The batch without neighbours, and with each primitive's number in `number_word` of records of its own.
    fn of<'a>(&'a mut self, batch: Primitives<'a>, number_word: Option<usize>) -> Primitives<'a> {
        let own = batch.own_corners();
        if own.len() == batch.size && number_word.is_none() {
            return batch;
        }
        self.records.clear();
        for (corners, number) in batch.corners.chunks_exact(batch.size).zip(batch.numbers) {
            for position in own {
                let start = self.records.len();
                self.records.extend(batch.record(corners[*position]));
                number_word.into_iter().for_each(|word| self.records[start + word] = *number);
            }
        }
        self.corners.clear();
        self.corners.extend(0..(batch.len() * own.len()) as u32);
        Primitives { records: &self.records, corners: &self.corners, size: own.len(), ..batch }
    }
}

/// Whether no pixel is in two of the viewports whose bits are set.
fn are_apart(viewports: u64, parameters: &Parameters) -> bool {
    let reach =
        |index| parameters.viewport_at(index).rect.intersection(parameters.viewport_at(index).scissor);
    bits(viewports)
        .all(|a| bits(viewports).take_while(|b| *b < a).all(|b| reach(a).intersection(reach(b)).is_empty()))
}

impl Stage {
    pub fn run(
        &mut self,
        runner: &mut Runner<'_>,
        pipeline: &Pipeline,
        layers: &mut [Framebuffer],
        shape: Shape,
        batch: Primitives<'_>,
    ) -> Result<()> {
        let (stages, raster) = (&runner.passes.stages, &pipeline.state().raster);
        let Some(last_layer) = (layers.len() as u32).checked_sub(1) else { return Ok(()) };
        let (layer_word, viewport_word) = (stages.layer.filter(|_| last_layer > 0), stages.viewport);
        let (batch, given) = (self.own.of(batch, stages.primitive_number), runner.draw.parameters);
        let mut draw = |framebuffer: &mut Framebuffer, parameters: &Parameters, corners: &[u32]| {
            let (mode, vertices) = match shape {
                Shape::Line if raster.line_stipple => as_strips(corners, &mut self.strips),
                _ => as_list(corners, independent_mode(shape)),
            };
            runner.over(pipeline, batch.records, batch.record_words, |renderer, draw| {
                renderer.draw(framebuffer, &Draw { parameters, ..*draw }, mode, vertices)
            })
        };
        if layer_word.is_none() && viewport_word.is_none() {
            return draw(&mut layers[0], given, batch.corners);
        }

        let provoking = if raster.provoking_vertex == ProvokingVertex::First { 0 } else { batch.size - 1 };
        self.order.clear();
        self.order.extend(batch.corners.chunks_exact(batch.size).zip(0..).map(|(corners, position)| {
            let read = |word: Option<usize>| word.map_or(0, |word| batch.record(corners[provoking])[word]);
            let viewport = Some(read(viewport_word)).filter(|index| *index < MAX_VIEWPORTS as u32);
            Turn { layer: read(layer_word).min(last_layer), viewport: viewport.unwrap_or(0), position }
        }));
        // Primitives that cannot meet may change places. Points and lines can leave their viewport.
        let used = self.order.iter().fold(0, |used, turn| used | 1 << turn.viewport);
        let are_filled = shape == Shape::Triangle && raster.polygon_modes == [PolygonMode::Fill; 2];
        let by_viewport = u32::from(are_filled && are_apart(used, given));
        self.order.sort_unstable_by_key(|turn| (turn.layer, turn.viewport * by_viewport, turn.position));
        let mut parameters = *given;
        for group in self.order.chunk_by(|a, b| (a.layer, a.viewport) == (b.layer, b.viewport)) {
            let corners = |turn: &Turn| &batch.corners[turn.position as usize * batch.size..][..batch.size];
            self.corners.clear();
            self.corners.extend(group.iter().flat_map(corners));
            parameters.drawn_viewport = group[0].viewport;
            draw(&mut layers[group[0].layer as usize], &parameters, &self.corners)?;
        }
        Ok(())
    }
}

/// Corners that take the records in turn need no indices.
fn as_list(corners: &[u32], mode: Mode) -> (Mode, Vertices<'_>) {
    let (first, len) = (corners.first().copied().unwrap_or(0), corners.len() as u32);
    let differences = (first..).zip(corners).fold(0, |bits, (expected, corner)| bits | (expected ^ corner));
    match differences {
        0 => (mode, Vertices::range(mode, first..first + len)),
        _ => (mode, Vertices::indexed(mode, &corners.into())),
    }
}

/// Joins the lines that share a vertex again, since a stipple runs on along a strip.
fn as_strips<'a>(corners: &[u32], strips: &'a mut Vec<u32>) -> (Mode, Vertices<'a>) {
    strips.clear();
    for &[start, end] in corners.as_chunks().0 {
        if strips.last() != Some(&start) {
            strips.extend([RESTART, start]);
        }
        strips.push(end);
    }
    let indices = Indices::new(IndexType::U32, bytemuck::cast_slice(strips), Some(RESTART));
    (Mode::LineStrip, Vertices::indexed(Mode::LineStrip, &indices))
}
