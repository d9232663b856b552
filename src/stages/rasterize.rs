//! Draws the last stage's primitives, each into its layer.

use kiln_pipeline::Shape;

use super::Primitives;
use super::passes::{Runner, independent_mode};
use crate::renderer::call::Vertices;
use crate::{Framebuffer, IndexType, Indices, Mode, Pipeline, ProvokingVertex, Result};

const RESTART: u32 = u32::MAX;

#[derive(Default)]
pub struct Stage {
    /// The layer and the position of each primitive.
    order: Vec<(u32, u32)>,
    corners: Vec<u32>,
    strips: Vec<u32>,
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
        let layer_word = runner.passes.stages.layer.filter(|_| layers.len() > 1);
        let raster = &pipeline.state().raster;
        let mut draw = |framebuffer: &mut Framebuffer, corners: &[u32]| {
            let (mode, vertices) = match shape {
                Shape::Line if raster.line_stipple => as_strips(corners, &mut self.strips),
                _ => as_list(corners, independent_mode(shape)),
            };
            runner.over(pipeline, batch.records, batch.record_words, |renderer, draw| {
                renderer.draw(framebuffer, draw, mode, vertices)
            })
        };
        let Some(word) = layer_word else {
            return layers.first_mut().map_or(Ok(()), |framebuffer| draw(framebuffer, batch.corners));
        };
        let provoking = if raster.provoking_vertex == ProvokingVertex::First { 0 } else { batch.size - 1 };
        let layer = |corners: &[u32]| batch.record(corners[provoking])[word].min(layers.len() as u32 - 1);
        self.order.clear();
        self.order.extend(batch.corners.chunks_exact(batch.size).map(layer).zip(0..));
        self.order.sort_unstable();
        for group in self.order.chunk_by(|a, b| a.0 == b.0) {
            let corners =
                |&(_, position): &(u32, u32)| &batch.corners[position as usize * batch.size..][..batch.size];
            self.corners.clear();
            self.corners.extend(group.iter().flat_map(corners));
            draw(&mut layers[group[0].0 as usize], &self.corners)?;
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
