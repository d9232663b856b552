//! Tests a quad against the targets, and blends it into them.

mod blend;
mod color;
mod stencil;

use kiln_pipeline::{ATTACHMENTS, Compare, DEPTH, DrawPlan};

use crate::arguments::argument;
use crate::emit::{Addresses, Condition, E, F32s, I32s, Mask, Scalar, U8s};
use crate::shader::Outputs;

/// Which samples of a quad are covered: with one sample a word for each pixel, and with four a byte for
/// each pixel of each sample, in the order that targets store them.
#[derive(Clone, Copy)]
pub struct Coverage<'e> {
    pub bits: I32s<'e>,
    pub samples: usize,
    /// A branch on whether every sample is covered would be predicted well.
    pub is_mostly_whole: bool,
}

impl<'e> Coverage<'e> {
    pub fn of_pixels(mask: Mask<'e>, samples: usize) -> Self {
        Self {
            bits: if samples == 1 { mask.bits() } else { mask.bits().permute_bytes(|byte| byte % 4 * 4) },
            samples,
            is_mostly_whole: false,
        }
    }

    pub fn of_samples(samples: [Mask<'e>; 4]) -> Self {
        let [a, b, c, d] = samples.map(Mask::bits);
        Self { bits: a.narrow(b).narrow(c.narrow(d)).cast(), samples: 4, is_mostly_whole: false }
    }

    pub fn and(self, other: Self) -> Self {
        Self { bits: self.bits & other.bits, ..self }
    }

    /// A bit for each sample, in the order of [`bits`](Self::bits).
    fn sign_bits(self) -> Scalar<'e> {
        if self.samples == 1 { self.bits.sign_bits() } else { self.bits.cast::<u8>().sign_bits() }
    }

    pub fn any(self) -> Condition<'e> {
        if self.samples == 1 { self.bits.any() } else { self.bits.cast::<u8>().any() }
    }

    pub fn any_in_each_quad(self) -> Vec<Condition<'e>> {
        let (e, bits, width) = (self.bits.emitter(), self.sign_bits(), 4 * self.samples);
        let last = e.groups() - 1;
        e.each_group(|group| {
            let rest = if group == 0 { bits } else { bits >> (width * group) };
            if group == last { rest } else { rest & ((1 << width) - 1) }.ne(0)
        })
    }

    fn sample(self, sample: usize) -> Mask<'e> {
        if self.samples == 1 {
            self.bits.cast()
        } else {
            self.bits.permute_bytes(|byte| 4 * sample as u8 + byte / 4).cast()
        }
    }

    /// For each quad, a bit for each pixel that has a covered sample.
    pub fn pixel_bits(self) -> Vec<Scalar<'e>> {
        let (mut bits, spacing) = (self.sign_bits(), 4 * self.samples);
        if self.samples > 1 {
            let halves = bits | bits >> 8;
            bits = halves | halves >> 4;
        }
        self.bits.emitter().each_group(|group| if group == 0 { bits } else { bits >> (spacing * group) } & 15)
    }

    /// For each pixel, a bit for each covered sample.
    pub fn sample_bits(self) -> I32s<'e> {
        (1..self.samples)
            .fold(self.sample(0).keep(1), |bits, sample| bits | self.sample(sample).keep(1 << sample))
    }

    /// A byte for each pixel of each sample.
    fn bytes(self) -> U8s<'e> {
        if self.samples == 1 { Self::of_pixels(self.sample(0), 4).bits.cast() } else { self.bits.cast() }
    }

    fn with_bytes(self, bytes: U8s<'e>) -> Self {
        Self {
            bits: if self.samples == 1 { bytes.permute_bytes(|byte| byte / 4).cast() } else { bytes.cast() },
            ..self
        }
    }

    /// Stores, for each sample, the covered words of `values`.
    fn store(self, address: Addresses<'e>, values: impl Fn(usize) -> I32s<'e>) {
        let each = |whole: bool| {
            for sample in 0..self.samples {
                let address = address.offset(16 * sample);
                address.store(if whole {
                    values(sample)
                } else {
                    self.sample(sample).select(values(sample), address.operand())
                });
            }
        };
        if self.samples > 1 && self.is_mostly_whole {
            self.bits.emitter().if_else(self.bits.cast::<u8>().all(), each)
        } else {
            each(false)
        }
    }
}

/// The depth of each sample of each pixel.
pub type Depths<'e> = [F32s<'e>; 4];

/// Where each group's quad is. Of two in one place, the later has no effect on the targets.
#[derive(Clone, Copy)]
pub struct Quad<'e> {
    /// In each target that is used.
    pub addresses: [Option<Addresses<'e>>; ATTACHMENTS],
}

impl<'e> Quad<'e> {
    fn address(&self, place: usize) -> Addresses<'e> {
        self.addresses[place].expect("the plan uses this target")
    }
}

pub struct Merger<'e, 'p> {
    e: E<'e>,
    plan: &'p DrawPlan,
    stencil: Option<stencil::StencilStage<'e>>,
    colors: Vec<color::ColorStage<'e>>,
}

impl<'e, 'p> Merger<'e, 'p> {
    pub fn prepare(e: E<'e>, plan: &'p DrawPlan) -> Self {
        Self {
            e,
            plan,
            stencil: plan.stencil.map(|faces| stencil::StencilStage::prepare(e, faces)),
            colors: plan.colors.iter().map(|color| color::ColorStage::prepare(e, *color)).collect(),
        }
    }

    /// Runs the stencil and depth tests, updates the stencil, and returns the samples that pass.
    pub fn test(
        &self,
        quad: &Quad<'e>,
        coverage: Coverage<'e>,
        depths: Option<Depths<'e>>,
        back: Option<Mask<'e>>,
    ) -> Coverage<'e> {
        let depth_passes = self.plan.depth.zip(depths).map(|(test, depths)| {
            let passes = |sample: usize| {
                self.compare(test.compare, depths[sample], quad.address(DEPTH).offset(16 * sample).operand())
            };
            if coverage.samples == 1 {
                Coverage { bits: passes(0).bits(), ..coverage }
            } else {
                Coverage::of_samples([0, 1, 2, 3].map(passes))
            }
        });
        match self.stencil.as_ref().zip(back) {
            Some((stencil, back)) => stencil.test(quad, coverage, depth_passes, back),
            None => depth_passes.map_or(coverage, |passes| coverage.and(passes)),
        }
    }

    fn compare(&self, test: Compare, incoming: F32s<'e>, stored: F32s<'e>) -> Mask<'e> {
        match test {
            Compare::Never => self.e.every_lane(false),
            Compare::Less => incoming.lt(stored),
            Compare::Equal => incoming.eq(stored),
            Compare::LessEqual => incoming.le(stored),
            Compare::Greater => incoming.gt(stored),
            Compare::NotEqual => incoming.ne(stored),
            Compare::GreaterEqual => incoming.ge(stored),
            Compare::Always => self.e.every_lane(true),
        }
    }

    pub fn write_depth(&self, quad: &Quad<'e>, coverage: Coverage<'e>, depths: Option<Depths<'e>>) {
        if let Some(depths) = depths.filter(|_| self.plan.depth.is_some_and(|test| test.write)) {
            coverage.store(quad.address(DEPTH), |sample| depths[sample].cast());
        }
    }

    pub fn count(&self, coverage: Coverage<'e>) {
        if self.plan.count_samples {
            let bits = coverage.sign_bits();
            let count = argument!(self.e, samples_passed);
            count.store_scalar(count.load_scalar() + bits.count_ones());
        }
    }

    pub fn write_colors(&self, quad: &Quad<'e>, coverage: Coverage<'e>, outputs: &Outputs<'e>) {
        self.colors.iter().for_each(|color| color.write(quad, coverage, outputs));
    }
}
