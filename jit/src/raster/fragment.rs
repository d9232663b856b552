//! Takes one covered quad through interpolation, the tests, the fragment shader and the targets.

use kiln_pipeline::ir::{Input, Output};
use kiln_pipeline::{Compare, DrawPlan, Plan, Shape, record};

use super::backlog::{Backlog, Waiting};
use super::interpolate::{Interpolator, Source};
use super::places::Places;
use super::two_quads;
use crate::arguments::argument;
use crate::emit::{E, F32s, I32s, Mask, Subroutine};
use crate::output::{Coverage, Depths, Merger, Quad};
use crate::setup::window_depth;
use crate::shader::{Cost, Lowered, Outputs, Surroundings};
use crate::width::Width;

/// What all quads of a kernel call share.
pub struct FragmentStage<'e, 'p> {
    e: E<'e>,
    pub plan: &'p DrawPlan,
    pub places: Places<'e>,
    shader: Lowered<'e, 'p>,
    merger: Merger<'e, 'p>,
    depth_bounds: Option<[F32s<'e>; 2]>,
    /// If the shader has sections: the quads that wait for the later ones, and what finishes them.
    backlog: Option<(Backlog<'e>, Subroutine)>,
}

fn surroundings(plan: &DrawPlan) -> Surroundings {
    let writing = plan.colors.iter().map(|color| match (color.uses_fixed16(), color.blend.is_some()) {
        (true, false) => Cost { instructions: 7, latency: 14 },
        (true, true) => Cost { instructions: 20, latency: 30 },
        (false, _) => Cost { instructions: 60, latency: 50 },
    });
    let both = |a: Cost, b: Cost| Cost { instructions: a.instructions + b.instructions, ..b };
    // Triangles without a depth test are mostly large ones of flat pictures.
    let is_mostly_spans = plan.raster_shape == Shape::Triangle && plan.depth.is_none();
    Surroundings {
        before: Cost { instructions: if plan.depth.is_some() { 22 } else { 10 }, latency: 50 },
        after: writing.fold(Cost::default(), both),
        queueing: 24,
        uncut_up_to: if is_mostly_spans { 260 } else { 0 },
        // A point or a line covers one pixel of a quad, and a small triangle about two.
        packs_from: Some(match plan.raster_shape {
            _ if is_mostly_spans => 1000,
            Shape::Triangle => 80,
            _ => 30,
        }),
    }
}

impl<'e, 'p> FragmentStage<'e, 'p> {
    pub fn prepare(e: E<'e>, plan: &'p Plan, draw: &'p DrawPlan) -> Self {
        let clamps = draw.clamps_depth || draw.fragment.output(Output::Depth).is_some();
        let mut stage = Self {
            e,
            plan: draw,
            places: e.at_most(two_quads::WIDTH, || Places::prepare(e, draw, plan.key.targets.mixed_pitches)),
            shader: Lowered::prepare(e, &draw.fragment, &plan.key, surroundings(draw)),
            merger: e.at_most(two_quads::WIDTH, || Merger::prepare(e, draw)),
            depth_bounds: clamps.then(|| {
                [0, 4]
                    .map(|byte| argument!(e, constants.depth_bounds).offset(byte))
                    .map(|bound| e.at_most(two_quads::WIDTH, || bound.broadcast().kept_word()))
            }),
            backlog: None,
        };
        if stage.shader.has_sections() {
            let backlog = Backlog::new(e, &stage.shader, draw, stage.tests_late());
            let drain = e.rare_subroutine("shader", || {
                backlog.drain(&stage.shader, |waiting, outputs| {
                    stage.finish(
                        &waiting.quad,
                        waiting.coverage,
                        &outputs,
                        || waiting.depths,
                        || waiting.back,
                    )
                })
            });
            stage.backlog = Some((backlog, drain));
        }
        stage
    }

    /// Finishes the quads that still wait.
    pub fn end(&self) {
        if let Some((backlog, drain)) = &self.backlog {
            self.e.if_(!backlog.is_empty(), || self.e.call(*drain));
        }
    }

    /// Of the loop over a row's quads. A backlog would fill with the empty ones at the row's start.
    pub fn span_width(&self) -> Width {
        if self.backlog.is_some() { two_quads::WIDTH } else { Width::Sixteen }
    }

    /// Whether a quad takes nothing but the depth test.
    pub fn is_depth_only(&self) -> bool {
        self.plan.fragment.outputs.is_empty()
            && !self.shader.has_effects
            && self.plan.stencil.is_none()
            && self.plan.samples == 1
    }

    /// Whether shading a quad in two groups at once is the same as shading it in one.
    pub fn ignores_repeats(&self) -> bool {
        self.backlog.is_none() && !self.plan.count_samples
    }

    fn writes(&self, output: Output) -> bool {
        self.plan.fragment.output(output).is_some()
    }

    fn can_discard(&self) -> bool {
        self.writes(Output::Keep) || self.writes(Output::SampleMask)
    }

    /// Whether quads are tested before they are shaded. If the shader can discard, the depth that they meet
    /// may lack what waiting quads will write; that lets too many pass, but for one test.
    fn tests_early(&self) -> bool {
        let is_unordered = self.plan.depth.is_some_and(|test| test.compare == Compare::NotEqual);
        self.writes(Output::EarlyTests)
            || !(self.shader.has_effects
                || self.writes(Output::Depth)
                || self.can_discard() && (self.plan.stencil.is_some() || is_unordered))
    }

    /// Whether they are tested afterwards, perhaps again.
    fn tests_late(&self) -> bool {
        !self.tests_early()
            || !self.writes(Output::EarlyTests)
                && self.can_discard()
                && self.plan.depth.is_some_and(|test| test.write)
    }

    /// The coverage with these bits.
    pub fn coverage(&self, bits: I32s<'e>) -> Coverage<'e> {
        Coverage { bits, samples: self.plan.samples, is_mostly_whole: false }
    }

    /// All samples of the pixels in `mask`.
    pub fn whole_pixels(&self, mask: Mask<'e>) -> Coverage<'e> {
        Coverage::of_pixels(mask, self.plan.samples)
    }

    fn clamped(&self, depth: F32s<'e>) -> F32s<'e> {
        self.depth_bounds.map_or(depth, |[least, greatest]| depth.clamp(least, greatest))
    }

    /// The depth at the pixels' centres or, with `per_sample`, at each sample.
    fn depths(&self, source: Source<'e, '_>, per_sample: bool) -> Depths<'e> {
        let clamped = |depth: F32s<'e>| if self.plan.clamps_depth { self.clamped(depth) } else { depth };
        let centre = match source {
            Source::Point { records, .. } => {
                window_depth(self.e, self.plan, records.offset(4 * record::Z).broadcast())
            }
            _ => source.plane(source.interpolants().depth.expect("setup saw the need")),
        };
        if !per_sample {
            return [clamped(centre); 4];
        }
        let [first, second] =
            source.interpolants().sample_depths.expect("setup saw the need").map(|field| source.field(field));
        [centre + first, centre + second, centre - second, centre - first].map(clamped)
    }

    pub fn shade(&self, quad: &Quad<'e>, mut coverage: Coverage<'e>, source: Source<'e, '_>) {
        let (e, plan, merger) = (self.e, self.plan, &self.merger);
        let has_depths = plan.depth.is_some() && !self.writes(Output::Depth);
        let depths = || has_depths.then(|| self.depths(source, plan.multisample));
        let back = || plan.stencil.map(|_| source.back());
        if plan.per_sample {
            let shaded = |byte| argument!(e, constants.shaded_samples).offset(byte).broadcast::<i32>().cast();
            coverage = coverage.and(Coverage::of_samples([0, 4, 8, 12].map(shaded)));
        }
        let rasterized = coverage;
        coverage.is_mostly_whole = matches!(source, Source::Span { .. });

        e.block(|done| {
            if plan.per_sample {
                e.jump_if(!coverage.any(), done);
            }
            if self.tests_early() {
                let depths = depths();
                coverage = merger.test(quad, coverage, depths, back());
                // Storing what is already there costs less than a branch that is hard to predict.
                if !plan.colors.is_empty() && (plan.depth.is_some() || plan.stencil.is_some()) {
                    e.jump_if(!coverage.any(), done);
                }
                if !self.tests_late() {
                    merger.write_depth(quad, coverage, depths);
                }
            }
            let mut invoked = rasterized;
            if self.writes(Output::EarlyTests) {
                merger.count(coverage);
                invoked = coverage;
            }
            let mut interpolator = Interpolator::new(source);
            let inputs = &mut |input| match input {
                Input::Varying { slot, .. } => interpolator.varying(slot),
                Input::FragCoord(2) => self.depths(source, false)[0].cast(),
                Input::FragCoord(3) => source.reciprocal_w().cast(),
                Input::FragCoord(axis) => (source.pixels(axis.into()) + 0.5).cast(),
                Input::Coverage => rasterized.sample_bits(),
                Input::Helper => invoked.sample_bits().eq_int(0).bits(),
                Input::FrontFacing => !source.back().bits(),
                _ => unreachable!("{input:?} in a fragment shader"),
            };
            let Some((backlog, drain)) = &self.backlog else {
                // Computing the depths again is cheaper than keeping them through the shader.
                return self.finish(quad, coverage, &self.shader.run(inputs), depths, back);
            };
            let waiting = Waiting { quad: *quad, coverage, depths: depths(), back: back() };
            let is_full = backlog.push(&waiting, |placement| self.shader.enter(placement, inputs));
            e.if_rarely(is_full, || e.call(*drain));
        });
    }

    /// What follows the shader.
    fn finish(
        &self,
        quad: &Quad<'e>,
        mut coverage: Coverage<'e>,
        outputs: &Outputs<'e>,
        depths: impl FnOnce() -> Option<Depths<'e>>,
        back: impl FnOnce() -> Option<Mask<'e>>,
    ) {
        if let Some(keep) = outputs.get(Output::Keep) {
            coverage = coverage.and(self.whole_pixels(keep.cast()));
        }
        if let Some(bits) = outputs.get(Output::SampleMask) {
            coverage = coverage
                .and(Coverage::of_samples([0, 1, 2, 3].map(|sample| (bits << (31 - sample)).is_negative())));
        }
        if self.tests_late() {
            let own = outputs.get(Output::Depth);
            let depths = own.map_or_else(depths, |own| Some([self.clamped(own.cast()); 4]));
            coverage = self.merger.test(quad, coverage, depths, back());
            self.merger.write_depth(quad, coverage, depths);
        }
        if !self.writes(Output::EarlyTests) {
            self.merger.count(coverage);
        }
        self.merger.write_colors(quad, coverage, outputs);
    }
}
