//! Runs the vertex shader, and assembles its records into primitives.

use std::ops::Range;

use kiln_pipeline::Job;

use super::runner::Runner;
use super::{Next, Primitives, assemble};
use crate::call::Vertices;
use crate::draw::Instances;
use crate::renderer::capture::Words;
use crate::{Draw, Indices, Mode, Result};

/// The most words of records that are kept so that indices can share them.
const SHARED_WORDS: usize = 2 << 20;

#[derive(Default)]
pub struct Stage {
    records: Words,
    corners: Vec<u32>,
    numbers: Vec<u32>,
}

/// What a draw's vertices have in common.
#[derive(Clone, Copy)]
struct Source<'a> {
    mode: Mode,
    vertices: Vertices<'a>,
    record_words: usize,
}

/// The vertices from the least to the greatest, if there are hardly more of them than `uses`.
fn dense_range([least, greatest]: [i64; 2], uses: usize) -> Option<Range<u32>> {
    let range = least.try_into().ok()?..(greatest + 1).try_into().ok()?;
    Some(range).filter(|range: &Range<u32>| range.len() <= uses + 8)
}

/// Whether `vertices` name all that lie between their bounds.
fn has_no_gap(vertices: Vertices<'_>) -> bool {
    let [least, greatest] = vertices.bounds();
    let mut is_named = vec![false; (greatest - least) as usize + 1];
    for run in vertices.runs() {
        (0..run.len())
            .for_each(|position| is_named[run.vertex(position).wrapping_sub(least as u32) as usize] = true);
    }
    !is_named.contains(&false)
}

/// The vertices to shade in bulk, if that wastes little, and no shader could tell by its effects.
fn range_to_shade(runner: &Runner<'_>, vertices: Vertices<'_>) -> Option<Range<u32>> {
    let has_effects =
        runner.passes.vertex.shading(Job::Capture).memories.iter().any(|(_, is_written)| *is_written);
    dense_range(vertices.bounds(), vertices.elements.len()).filter(|_| !has_effects || has_no_gap(vertices))
}

impl Stage {
    pub fn run(
        &mut self,
        runner: &mut Runner<'_>,
        mode: Mode,
        vertices: Vertices<'_>,
        next: Next<'_>,
    ) -> Result<()> {
        let record_words = runner.passes.stages.vertex.output_words;
        let (source, Instances { first, count, .. }) =
            (Source { mode, vertices, record_words }, runner.draw.instances);
        self.corners.clear();
        self.numbers.clear();
        // Records that one primitive alone uses are better made batch by batch, while they stay in the cache.
        let is_indexed = matches!(vertices.elements, kiln_pipeline::Elements::Indexed { .. });
        let most = if is_indexed { SHARED_WORDS / record_words } else { runner.batch_len(record_words) };
        let Some(range) = range_to_shade(runner, vertices).filter(|range| range.len() <= most) else {
            return (first..first + count)
                .try_for_each(|instance| self.run_by_batch(runner, source, instance, next));
        };
        let group = (runner.batch_len(record_words) / range.len()).max(1);
        for start in (first..first + count).step_by(group) {
            let instances = start..(first + count).min(start.saturating_add(group as u32));
            self.shade(runner, Vertices::range(Mode::Points, range.clone()), instances.clone())?;
            let mut send = |stage: &mut Self, runner: &mut Runner<'_>| stage.send(runner, source, next);
            for step in 0..instances.len() {
                let offset = ((step * range.len()) as u32).wrapping_sub(range.start);
                self.assemble(runner, source, offset, &mut send)?;
            }
            send(self, runner)?;
        }
        Ok(())
    }

    /// Shades the vertices of each batch of primitives as it is assembled.
    fn run_by_batch(
        &mut self,
        runner: &mut Runner<'_>,
        source: Source<'_>,
        instance: u32,
        next: Next<'_>,
    ) -> Result<()> {
        let mut send = |stage: &mut Self, runner: &mut Runner<'_>| {
            let mut corners = std::mem::take(&mut stage.corners);
            let (indices, instances) = (Indices::from(&corners[..]), instance..instance + 1);
            let named = Vertices::indexed(Mode::Points, &indices);
            if let Some(range) = indices.bounds.and_then(|_| range_to_shade(runner, named)) {
                stage.shade(runner, Vertices::range(Mode::Points, range.clone()), instances)?;
                corners.iter_mut().for_each(|corner| *corner -= range.start);
            } else {
                stage.shade(runner, named, instances)?;
                (0..).zip(&mut corners).for_each(|(position, corner)| *corner = position);
            }
            stage.corners = corners;
            stage.send(runner, source, next)
        };
        self.assemble(runner, source, 0, &mut send)?;
        send(self, runner)
    }

    fn shade(
        &mut self,
        runner: &mut Runner<'_>,
        vertices: Vertices<'_>,
        instances: Range<u32>,
    ) -> Result<()> {
        let instances =
            Instances { first: instances.start, count: instances.len() as u32, ..runner.draw.instances };
        let draw = Draw { pipeline: &runner.passes.vertex, instances, ..*runner.draw };
        self.records.clear();
        runner.renderer.capture(&draw, vertices, &mut self.records).map(drop)
    }

    /// Adds the primitives of one instance, and calls `send` whenever the batch is full.
    fn assemble(
        &mut self,
        runner: &mut Runner<'_>,
        Source { mode, vertices, record_words }: Source<'_>,
        offset: u32,
        send: &mut impl FnMut(&mut Self, &mut Runner<'_>) -> Result<()>,
    ) -> Result<()> {
        let provoking = runner.draw.pipeline.state().raster.provoking_vertex;
        let (full, mut number) = (runner.batch_len(assemble::size(mode) * record_words), 0u32);
        for sequence in vertices.runs() {
            let mut rest = 0..mode.primitives(sequence.len());
            while !rest.is_empty() {
                let count = rest.len().min(full - self.numbers.len());
                assemble::extend(
                    &mut self.corners,
                    mode,
                    provoking,
                    sequence,
                    rest.start..rest.start + count,
                    offset,
                );
                self.numbers.extend((0..count as u32).map(|step| number.wrapping_add(step)));
                (rest.start, number) = (rest.start + count, number.wrapping_add(count as u32));
                if self.numbers.len() == full {
                    send(self, runner)?;
                }
            }
        }
        Ok(())
    }

    fn send(&mut self, runner: &mut Runner<'_>, source: Source<'_>, next: Next<'_>) -> Result<()> {
        let (Self { records, corners, numbers }, size) = (self, assemble::size(source.mode));
        if !numbers.is_empty() {
            next(
                runner,
                Primitives { records, record_words: source.record_words, corners, size, numbers, stream: 0 },
            )?;
        }
        corners.clear();
        numbers.clear();
        Ok(())
    }
}
