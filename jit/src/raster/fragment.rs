//! Takes one covered quad through interpolation, the tests, the fragment shader and the targets.

use foldhash::HashMap;
use kiln_pipeline::ir::{Input, Output};
use kiln_pipeline::{DrawPlan, Plan, record};

use super::places::Places;
use crate::arguments::argument;
use crate::emit::{Address, E, F32x4, I16x8, I32x4, Mask, Scalar};
use crate::output::{Coverage, Depths, Merger, Quad};
use crate::setup::{Field, Interpolant, Interpolants, Plane, window_depth};
use crate::shader::Lowered;

/// One triangle's fields, spread across lanes, with its planes' values at the start of the current row.
pub struct SpanTables<'e, 'a> {
    interpolants: &'a Interpolants,
    triangle: Scalar<'e>,
    values: HashMap<Field, F32x4<'e>>,
    rows: Vec<(Plane, Address<'e>)>,
}

impl<'e, 'a> SpanTables<'e, 'a> {
    pub fn new(e: E<'e>, interpolants: &'a Interpolants, triangle: Scalar<'e>) -> Self {
        let (planes, fields) = interpolants.parts();
        let per_pixel =
            fields.into_iter().chain(planes.iter().map(|plane| plane.x)).chain([interpolants.origin[0]]);
        let values = per_pixel.map(|field| (field, field.of(triangle).broadcast().kept())).collect();
        Self {
            interpolants,
            triangle,
            values,
            rows: planes.into_iter().map(|plane| (plane, e.allocate(16))).collect(),
        }
    }

    pub fn start_row(&self, rows: F32x4<'e>) {
        let dy = rows - self.interpolants.origin[1].of(self.triangle).broadcast();
        for (plane, slot) in &self.rows {
            slot.store(row_term(*plane, self.triangle, dy));
        }
    }
}

fn row_term<'e>(plane: Plane, primitive: Scalar<'e>, dy: F32x4<'e>) -> F32x4<'e> {
    let per_row = plane.y.of(primitive).broadcast::<f32>();
    plane.origin.map_or_else(|| per_row * dy, |origin| per_row.mul_add(dy, origin.of(primitive).broadcast()))
}

/// Where a quad finds the values of its primitive.
#[derive(Clone, Copy)]
pub enum Source<'e, 'a> {
    /// In a vertex record.
    Point(Address<'e>),
    Queued {
        interpolants: &'a Interpolants,
        primitive: Scalar<'e>,
        offset: [F32x4<'e>; 2],
    },
    Span {
        tables: &'a SpanTables<'e, 'a>,
        dx: F32x4<'e>,
    },
}

impl<'e, 'a> Source<'e, 'a> {
    pub fn queued(interpolants: &'a Interpolants, primitive: Scalar<'e>, pixels: [I32x4<'e>; 2]) -> Self {
        let offset =
            [0, 1].map(|axis| pixels[axis].to_float() - interpolants.origin[axis].of(primitive).broadcast());
        Self::Queued { interpolants, primitive, offset }
    }

    pub fn in_span(tables: &'a SpanTables<'e, 'a>, columns: I32x4<'e>) -> Self {
        Self::Span { tables, dx: columns.to_float() - tables.values[&tables.interpolants.origin[0]] }
    }

    fn interpolants(self) -> &'a Interpolants {
        match self {
            Self::Queued { interpolants, .. } => interpolants,
            Self::Span { tables, .. } => tables.interpolants,
            Self::Point(_) => unreachable!("a point is not set up"),
        }
    }

    fn field(self, field: Field) -> F32x4<'e> {
        match self {
            Self::Queued { primitive, .. } => field.of(primitive).broadcast(),
            Self::Span { tables, .. } => tables.values[&field],
            Self::Point(_) => unreachable!("a point is not set up"),
        }
    }

    fn plane(self, plane: Plane) -> F32x4<'e> {
        let (dx, row) = match self {
            Self::Queued { primitive, offset: [dx, dy], .. } => (dx, row_term(plane, primitive, dy)),
            Self::Span { tables, dx } => (
                dx,
                tables.rows.iter().find(|(other, _)| *other == plane).expect("all are there").1.operand(),
            ),
            Self::Point(_) => unreachable!("a point is not set up"),
        };
        self.field(plane.x).mul_add(dx, row)
    }

    fn back(self) -> Mask<'e> {
        match self {
            Self::Point(record) => record.offset(4 * record::FLAGS).broadcast::<i32>() >> 31,
            _ => self.field(self.interpolants().back.expect("setup saw the need")).cast(),
        }
    }

    fn reciprocal_w(self) -> F32x4<'e> {
        match self {
            Self::Point(record) => record.offset(4 * record::W).broadcast(),
            _ => self.plane(self.interpolants().reciprocal_w.expect("setup saw the need")),
        }
    }
}

/// A quad's varyings, with what they share computed once.
struct Interpolator<'e, 'a> {
    source: Source<'e, 'a>,
    w: Option<F32x4<'e>>,
    weights: [Option<[I16x8<'e>; 2]>; 2],
}

impl<'e> Interpolator<'e, '_> {
    fn w(&mut self) -> F32x4<'e> {
        *self.w.get_or_insert_with(|| self.source.reciprocal_w().recip())
    }

    /// Of the second and the third corner, each in both halves of a word.
    fn weights(&mut self, linear: bool) -> [I16x8<'e>; 2] {
        let (source, w) = (self.source, (!linear).then(|| self.w()));
        *self.weights[usize::from(linear)].get_or_insert_with(|| {
            let planes = source.interpolants().weights[usize::from(linear)].expect("setup saw the need");
            let [second, third] =
                planes.map(|plane| w.into_iter().fold(source.plane(plane), |weight, w| weight * w).to_int());
            let both = second.narrow(third);
            [0, 8].map(|first| both.permute_bytes(|byte| first + byte / 4 * 2 + byte % 2))
        })
    }

    fn varying(&mut self, word: u16) -> I32x4<'e> {
        let source = self.source;
        if let Source::Point(record) = source {
            return record.offset(4 * usize::from(word)).broadcast();
        }
        match source.interpolants().varyings[&word] {
            Interpolant::Flat(field) => source.field(field).cast(),
            Interpolant::Linear(plane) => source.plane(plane).cast(),
            Interpolant::Perspective { plane, first } => {
                let w = self.w();
                source.plane(plane).mul_add(w, source.field(first)).cast()
            }
            Interpolant::Pair { first, differences, linear } => {
                let weights = self.weights(linear);
                let term =
                    |corner: usize| weights[corner].mul_fraction(source.field(differences[corner]).cast());
                term(0)
                    .saturating_add(source.field(first).cast())
                    .saturating_add(term(1))
                    .signed_max(0)
                    .cast()
            }
        }
    }
}

/// What all quads of a kernel call share.
pub struct FragmentStage<'e, 'p> {
    e: E<'e>,
    pub plan: &'p DrawPlan,
    pub places: Places<'e>,
    shader: Lowered<'e, 'p>,
    merger: Merger<'e, 'p>,
    depth_bounds: Option<[F32x4<'e>; 2]>,
}

impl<'e, 'p> FragmentStage<'e, 'p> {
    pub fn prepare(e: E<'e>, plan: &'p Plan, draw: &'p DrawPlan) -> Self {
        let clamps = draw.clamps_depth || draw.fragment.output(Output::Depth).is_some();
        Self {
            e,
            plan: draw,
            places: Places::prepare(e, draw, plan.key.targets.mixed_pitches),
            shader: Lowered::prepare(e, &draw.fragment, &plan.key),
            merger: Merger::prepare(e, draw),
            depth_bounds: clamps.then(|| {
                [0, 4].map(|byte| argument!(e, constants.depth_bounds).offset(byte).broadcast().kept())
            }),
        }
    }

    /// The coverage with these bits.
    pub fn coverage(&self, bits: I32x4<'e>) -> Coverage<'e> {
        Coverage { bits, samples: self.plan.samples, is_mostly_whole: false }
    }

    /// All samples of the pixels in `mask`.
    pub fn whole_pixels(&self, mask: Mask<'e>) -> Coverage<'e> {
        Coverage::of_pixels(mask, self.plan.samples)
    }

    fn clamped(&self, depth: F32x4<'e>) -> F32x4<'e> {
        self.depth_bounds.map_or(depth, |[least, greatest]| depth.clamp(least, greatest))
    }

    /// The depth at the pixels' centres or, with `per_sample`, at each sample.
    fn depths(&self, source: Source<'e, '_>, per_sample: bool) -> Depths<'e> {
        let clamped = |depth: F32x4<'e>| if self.plan.clamps_depth { self.clamped(depth) } else { depth };
        let centre = match source {
            Source::Point(record) => {
                window_depth(self.e, self.plan, record.offset(4 * record::Z).broadcast())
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
        let writes = |output: Output| plan.fragment.output(output).is_some();
        let can_discard = writes(Output::Keep) || writes(Output::SampleMask);
        let tests_early = !(writes(Output::Depth) || can_discard && plan.stencil.is_some());
        let interpolated = || plan.depth.map(|_| self.depths(source, plan.multisample));
        let (back, rasterized) = (|| source.back(), coverage);
        coverage.is_mostly_whole = matches!(source, Source::Span { .. });

        e.block(|done| {
            let mut depths = None;
            if tests_early {
                depths = interpolated();
                coverage = merger.test(quad, coverage, depths, back);
                // Storing what is already there costs less than a branch that is hard to predict.
                if !plan.colors.is_empty() && (plan.depth.is_some() || plan.stencil.is_some()) {
                    e.jump_if(!coverage.any(), done);
                }
                if !can_discard {
                    merger.write_depth(quad, coverage, depths.take());
                }
            }
            let mut interpolator = Interpolator { source, w: None, weights: [None; 2] };
            let outputs = self.shader.run(&mut |input, _| match input {
                Input::Varying { slot, .. } => interpolator.varying(slot),
                Input::FragCoord(2) => self.depths(source, false)[0].cast(),
                Input::FragCoord(3) => source.reciprocal_w().cast(),
                Input::FragCoord(axis) => (quad.pixels[usize::from(axis)].to_float() + 0.5).cast(),
                Input::Coverage => rasterized.sample_bits(),
                Input::FrontFacing => !back(),
                _ => unreachable!("{input:?} in a fragment shader"),
            });
            if let Some(keep) = outputs.get(Output::Keep) {
                coverage = coverage.and(self.whole_pixels(keep));
            }
            if let Some(bits) = outputs.get(Output::SampleMask) {
                coverage = coverage
                    .and(Coverage::of_samples([0, 1, 2, 3].map(|sample| (bits << (31 - sample)) >> 31)));
            }
            if tests_early && can_discard {
                // Computing them again is cheaper than keeping them through the shader.
                depths = interpolated();
            }
            if !tests_early {
                depths = outputs
                    .get(Output::Depth)
                    .map_or_else(interpolated, |own| Some([self.clamped(own.cast()); 4]));
                coverage = merger.test(quad, coverage, depths, back);
            }
            merger.write_depth(quad, coverage, depths);
            merger.write_colors(quad, coverage, &outputs);
        });
    }
}
