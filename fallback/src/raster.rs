//! Finds the samples that a primitive covers, and shades them quad by quad.

use std::array;

use kiln_pipeline::ir::{Input, Output};
use kiln_pipeline::{Bindings, DrawPlan, SAMPLE_OFFSETS, Shape, Targets, within};

use crate::interpret::Interpreter;
use crate::output::{Fragment, Merger};
use crate::setup::Primitive;

/// For each pixel of a quad, one bit for each covered sample.
type Coverage = [u32; 4];

pub struct Rasterizer<'a> {
    plan: &'a DrawPlan,
    bindings: Bindings<'a>,
    shader: Interpreter<'a>,
    merger: Merger<'a>,
}

/// Whether the point `at`, in 256ths of a pixel, lies inside the counter-clockwise `corners`.
///
/// Left edges and lower edges own the points that lie exactly on them.
fn is_inside(corners: &[[i64; 2]; 3], at: [i64; 2]) -> bool {
    (0..3).all(|edge| {
        let (from, to) = (corners[edge], corners[(edge + 1) % 3]);
        let (dx, dy) = (to[0] - from[0], to[1] - from[1]);
        let side = dx * (at[1] - from[1]) - dy * (at[0] - from[0]);
        side > 0 || (side == 0 && (dy < 0 || (dy == 0 && dx > 0)))
    })
}

impl<'a> Rasterizer<'a> {
    pub fn new(plan: &'a DrawPlan, bindings: Bindings<'a>, targets: &'a mut Targets) -> Self {
        Self {
            plan,
            bindings,
            shader: Interpreter::new(&plan.fragment, bindings),
            merger: Merger::new(plan, bindings.constants, targets),
        }
    }

    pub fn samples_passed(&self) -> u64 {
        self.merger.samples_passed
    }

    pub fn draw(&mut self, primitive: &Primitive<'_>) {
        match self.plan.raster_shape {
            Shape::Point => {
                self.pixel(primitive, primitive.position(0).map(|axis| (axis + 0.5).floor() as i32))
            }
            Shape::Line => self.line(primitive),
            Shape::Triangle => self.triangle(primitive),
        }
    }

    fn pixel(&mut self, primitive: &Primitive<'_>, [x, y]: [i32; 2]) {
        let [columns, rows] = primitive.bounds();
        if columns.contains(&x) && rows.contains(&y) {
            self.quad(
                primitive,
                [x & !1, y & !1],
                array::from_fn(|lane| if lane as i32 == (x & 1) + 2 * (y & 1) { 0b1111 } else { 0 }),
            );
        }
    }

    /// Draws the pixels whose diamond the line leaves.
    fn line(&mut self, primitive: &Primitive<'_>) {
        let [start, end] = [0, 1].map(|corner| primitive.position(corner));
        let major = usize::from((end[0] - start[0]).abs() < (end[1] - start[1]).abs());
        let minor = 1 - major;
        let direction = if end[major] < start[major] { -1 } else { 1 };
        let next_to_leave = |point: [f32; 2]| {
            let along = point[major] * direction as f32;
            let nearest = (along + 0.5).floor();
            nearest as i32
                + i32::from(along - nearest + (point[minor] - point[minor].round_ties_even()).abs() > 0.5)
        };
        let slope = (end[minor] - start[minor]) / (end[major] - start[major]);
        for step in next_to_leave(start)..next_to_leave(end) {
            let mut pixel = [step * direction; 2];
            pixel[minor] =
                libm::fmaf(slope, pixel[major] as f32 - start[major], start[minor] - 0.5).ceil() as i32;
            self.pixel(primitive, pixel);
        }
    }

    fn triangle(&mut self, primitive: &Primitive<'_>) {
        let order = if primitive.positive { [0, 1, 2] } else { [0, 2, 1] };
        let corners = order.map(|corner| primitive.position(corner).map(|axis| (axis * 256.0) as i64));
        let [columns, rows] = primitive.bounds();
        let multisample = self.plan.multisample;
        let covered = |x: i32, y: i32| {
            let inside =
                |[dx, dy]: [i32; 2]| is_inside(&corners, [256 * x + dx, 256 * y + dy].map(i64::from));
            match columns.contains(&x) && rows.contains(&y) {
                true if multisample => {
                    (0..4).map(|sample| u32::from(inside(SAMPLE_OFFSETS[sample])) << sample).sum()
                }
                true if inside([0, 0]) => 0b1111,
                _ => 0,
            }
        };
        for y in (rows.start & !1..rows.end).step_by(2) {
            for x in (columns.start & !1..columns.end).step_by(2) {
                let coverage = [covered(x, y), covered(x + 1, y), covered(x, y + 1), covered(x + 1, y + 1)];
                if coverage != [0; 4] {
                    self.quad(primitive, [x, y], coverage);
                }
            }
        }
    }

    fn quad(&mut self, primitive: &Primitive<'_>, [x, y]: [i32; 2], mut coverage: Coverage) {
        if self.plan.per_sample {
            let shaded: u32 =
                (0..4).map(|sample| self.bindings.constants.shaded_samples[sample] & 1 << sample).sum();
            coverage = coverage.map(|samples| samples & shaded);
        }
        let pixels = [[x, y], [x + 1, y], [x, y + 1], [x + 1, y + 1]];
        let places = pixels.map(|[x, y]| primitive.place(x, y));
        let fragment = |lane: usize, sample: usize| {
            let depth =
                primitive.depth(places[lane], self.plan.multisample.then_some(SAMPLE_OFFSETS[sample]));
            let [x, y] = pixels[lane].map(|axis| axis as u32);
            Fragment { x, y, sample: sample as u8, depth, back: primitive.back }
        };
        let samples = |bits: u32| (0..self.plan.samples).filter(move |sample| bits >> sample & 1 != 0);
        let tests_early = self.plan.fragment.output(Output::EarlyTests).is_some();
        let invoked: Coverage = array::from_fn(|lane| {
            let passing = samples(coverage[lane])
                .filter(|sample| !tests_early || self.merger.test(&fragment(lane, *sample)));
            passing.map(|sample| 1 << sample).sum()
        });
        self.shader.run(&|input, ty| {
            array::from_fn(|lane| match input {
                Input::Varying { slot, interpolation } => {
                    primitive.varying(places[lane], slot.into(), interpolation, ty)
                }
                Input::FragCoord(2) => primitive.depth(places[lane], None).to_bits(),
                Input::FragCoord(3) => places[lane].reciprocal_w.to_bits(),
                Input::FragCoord(axis) => (pixels[lane][usize::from(axis)] as f32 + 0.5).to_bits(),
                Input::Coverage => coverage[lane],
                Input::Helper => u32::from(invoked[lane] == 0).wrapping_neg(),
                Input::FrontFacing => u32::from(!primitive.back).wrapping_neg(),
                _ => unreachable!("{input:?} in a fragment shader"),
            })
        });
        let [keep, sample_mask] = [Output::Keep, Output::SampleMask]
            .map(|output| self.shader.output(output).unwrap_or([u32::MAX; 4]));
        let own_depth = self.shader.output(Output::Depth);
        let [least, greatest] = self.bindings.constants.depth_bounds;
        for lane in 0..4 {
            for sample in samples(invoked[lane] & keep[lane] & sample_mask[lane]) {
                let mut fragment = fragment(lane, sample);
                own_depth
                    .inspect(|depths| fragment.depth = within(f32::from_bits(depths[lane]), least, greatest));
                if tests_early || self.merger.test(&fragment) {
                    self.merger
                        .merge(&fragment, |output| self.shader.output(output).map_or(0, |lanes| lanes[lane]));
                }
            }
        }
    }
}
