//! How a pass runs.

use kiln_pipeline::Job;
use kiln_queue::Threads;

use super::StageStatistics;
use crate::call::Vertices;
use crate::draw::Instances;
use crate::pipeline::Passes;
use crate::renderer::capture::Words;
use crate::renderer::prepare::Inputs;
use crate::{Attribute, Draw, Format, Mode, Pipeline, Renderer, Result, VertexArray};

/// The size of a batch. On one thread it stays in the cache; with more, it is worth waking them for.
const BATCH_WORDS: usize = 16 << 10;
const SHARED_BATCH_WORDS: usize = 512 << 10;

pub(super) fn check_textures(passes: &Passes, draw: &Draw<'_>, rasterizes: bool, mode: Mode) -> Result<()> {
    let captures = [&passes.control, &passes.evaluation, &passes.geometry].map(|pass| (pass, Job::Capture));
    for (pipeline, job) in
        captures.into_iter().chain(rasterizes.then_some((&passes.rasterized, Job::Draw(mode))))
    {
        if let Some(pipeline) = pipeline {
            Inputs::of(&Draw { pipeline, arrays: &[], ..*draw }, job)?;
        }
    }
    Ok(())
}

/// Runs the passes of one draw.
pub(super) struct Runner<'a> {
    pub renderer: &'a mut Renderer,
    pub draw: &'a Draw<'a>,
    pub passes: &'a Passes,
    pub threads: Threads,
    pub statistics: StageStatistics,
}

impl<'a> Runner<'a> {
    pub fn new(
        renderer: &'a mut Renderer,
        draw: &'a Draw<'a>,
        passes: &'a Passes,
        statistics: StageStatistics,
    ) -> Self {
        Self { threads: Threads(renderer.threads()), renderer, draw, passes, statistics }
    }

    /// How many things of `words` words each make a batch.
    pub fn batch_len(&self, words: usize) -> usize {
        // A stipple starts again with each batch, so there the size must not depend on the threads.
        let is_stippled = self.draw.pipeline.state().raster.line_stipple;
        let budget = if self.threads.0 > 1 || is_stippled { SHARED_BATCH_WORDS } else { BATCH_WORDS };
        (budget / words).max(1).next_multiple_of(4)
    }

    /// Calls `work` with a draw of `pipeline` whose vertices are `elements`.
    pub fn over<T>(
        &mut self,
        pipeline: &Pipeline,
        elements: &[u32],
        element_words: usize,
        work: impl FnOnce(&mut Renderer, &Draw<'_>) -> T,
    ) -> T {
        let array = VertexArray::new(Attribute::POSITION, Format::F32X4, elements);
        let (arrays, instances) =
            (&[array.stride(4 * element_words as u32)], Instances { first: 0, count: 1, base: 0 });
        work(self.renderer, &Draw { pipeline, arrays, instances, ..*self.draw })
    }

    /// Runs a pass on each of `elements`, and appends its outputs.
    pub fn shade(
        &mut self,
        pipeline: &Pipeline,
        elements: &[u32],
        element_words: usize,
        outputs: &mut Words,
    ) -> Result<()> {
        let all = Vertices::range(Mode::Points, 0..(elements.len() / element_words) as u32);
        self.over(pipeline, elements, element_words, |renderer, draw| renderer.capture(draw, all, outputs))
            .map(drop)
    }
}
