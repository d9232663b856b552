//! The quads that wait for the later sections of their shader.

use std::array;

use kiln_pipeline::ir::Output;
use kiln_pipeline::{ATTACHMENTS, DrawPlan, MAX_TARGETS};

use super::two_quads::{self, TwoQuads};
use crate::emit::{Address, Condition, Constant, E, I32s, Mask, Scalar, U8s};
use crate::output::{Coverage, Depths, Quad};
use crate::shader::{Lowered, Outputs, Placement};
use crate::width::{MOST_GROUPS, Width};

/// What a quad needs once it has been shaded.
pub struct Waiting<'e> {
    pub quad: Quad<'e>,
    pub coverage: Coverage<'e>,
    /// For late tests.
    pub depths: Option<Depths<'e>>,
    pub back: Option<Mask<'e>>,
}

/// Sixteen bytes for each quad, which is known as the workspace plus sixteen times its number.
#[derive(Clone, Copy)]
struct Column(usize);

impl Column {
    fn of(self, quad: Scalar<'_>) -> Address<'_> {
        quad.address().offset(self.0)
    }
}

pub struct Backlog<'e> {
    e: E<'e>,
    capacity: usize,
    samples: usize,
    /// Holds the quad after the last.
    end: Address<'e>,
    coverage: Column,
    addresses: [Option<Column>; ATTACHMENTS],
    /// One for the centre, one for each sample, or none.
    depths: Vec<Column>,
    back: Option<Column>,
    packing: Option<Packing<'e>>,
    counts_samples: bool,
}

/// Gives the shader only the covered pixels, side by side.
struct Packing<'e> {
    /// Holds the lane after the last.
    end: Address<'e>,
    /// Each quad's first lane, and then its covered pixels as bits.
    placements: Column,
}

/// The order of bytes in which word `n` is word `word(pixels, n)`, looked up by each quad's covered `pixels`.
fn order<'e>(pixels: &[Scalar<'e>], word: fn(usize, usize) -> usize) -> Option<U8s<'e>> {
    let table: [Constant; 16] =
        array::from_fn(|pixels| array::from_fn(|byte| (4 * word(pixels, byte / 4) + byte % 4) as u8));
    let e = pixels[0].emitter();
    Some(e.joined(|group| e.table(&table).plus(pixels[group].times(16)).group()).loaded())
}

fn nth_covered(pixels: usize, n: usize) -> usize {
    (0..4).filter(|pixel| pixels >> pixel & 1 == 1).nth(n).unwrap_or(0)
}

fn covered_before(pixels: usize, pixel: usize) -> usize {
    (pixels & ((1 << pixel) - 1)).count_ones() as usize
}

impl<'e> Backlog<'e> {
    /// An empty one.
    pub fn new(e: E<'e>, shader: &Lowered<'e, '_>, plan: &DrawPlan, tests_late: bool) -> Self {
        let column = || Column(e.allocate(16 * (shader.capacity + MOST_GROUPS)).displacement());
        let is_needed =
            |place: usize| plan.used_targets >> place & 1 == 1 && (tests_late || place < MAX_TARGETS);
        let depths = match tests_late && plan.depth.is_some() && plan.fragment.output(Output::Depth).is_none()
        {
            true if plan.multisample => 4,
            has_depths => usize::from(has_depths),
        };
        let backlog = Self {
            e,
            capacity: shader.capacity,
            samples: plan.samples,
            end: e.allocate(8),
            coverage: column(),
            addresses: array::from_fn(|place| is_needed(place).then(column)),
            depths: (0..depths).map(|_| column()).collect(),
            back: (tests_late && plan.stencil.is_some()).then(column),
            packing: shader.is_packed.then(|| Packing { end: e.allocate(8), placements: column() }),
            counts_samples: plan.count_samples,
        };
        backlog.clear();
        backlog
    }

    fn start(&self) -> Scalar<'e> {
        self.e.workspace().pointer()
    }

    fn clear(&self) {
        self.end.store_scalar(self.start());
        self.packing.iter().for_each(|packing| packing.end.store_scalar(self.start()));
    }

    pub fn is_empty(&self) -> Condition<'e> {
        self.end.load_scalar().eq(self.start())
    }

    /// Adds a quad for each group, whose lanes `enter` takes into the shader. Returns whether it is full.
    pub fn push(&self, waiting: &Waiting<'e>, enter: impl FnOnce(Placement<'e>)) -> Condition<'e> {
        let (e, quad) = (self.e, self.end.load_scalar());
        self.coverage.of(quad).store(waiting.coverage.bits);
        for (column, address) in self.addresses.iter().zip(waiting.quad.addresses) {
            if let Some((column, address)) = column.zip(address) {
                e.each_group(|group| {
                    column.of(quad).offset(16 * group).store_scalar(address.0[group].pointer())
                });
            }
        }
        for (column, depth) in self.depths.iter().zip(waiting.depths.into_iter().flatten()) {
            column.of(quad).store(depth);
        }
        if let Some((column, back)) = self.back.zip(waiting.back) {
            column.of(quad).store(back);
        }
        enter(
            self.packing
                .as_ref()
                .map_or(Placement::whole(quad), |packing| packing.pack(quad, waiting.coverage)),
        );
        let end = match waiting.coverage.any_in_each_quad()[..] {
            [_, is_second_covered] => is_second_covered.select(quad + 32, quad + 16),
            _ => quad + 16,
        };
        self.end.store_scalar(end);
        !end.lt(self.start() + 16 * self.capacity)
    }

    /// Takes the quads, of which there is at least one, through the rest of the shader and then `finish`.
    pub fn drain(&self, shader: &Lowered<'e, '_>, finish: impl FnOnce(Waiting<'e>, Outputs<'e>)) {
        let e = self.e;
        shader.advance(self.packing.as_ref().map_or(self.end, |packing| packing.end).load_scalar());
        let places = self.addresses.iter().flatten().next().copied().filter(|_| !self.counts_samples);
        let place = |quad| places.expect("only wide code asks").of(quad).load_scalar();
        let quads = [self.start(), self.end.load_scalar()];
        e.at_most(if places.is_some() { two_quads::WIDTH } else { Width::Four }, || {
            two_quads::for_each(
                e,
                quads,
                16,
                |a, b| [place(a).eq(place(b))],
                |quads| {
                    let placement = self
                        .packing
                        .as_ref()
                        .map_or(Placement::whole(quads.0[0]), |packing| packing.placement_of(quads));
                    let outputs = shader.leave(placement);
                    finish(self.waiting(quads), outputs);
                },
            )
        });
        self.clear();
    }

    /// The places are those of `quads`, and all else is that of the first and the one after it. If that is not
    /// the second, it works on the first one's place, to no effect.
    fn waiting(&self, quads: TwoQuads<'e>) -> Waiting<'e> {
        let addresses = |column: Column| quads.addresses(|quad| column.of(quad).load_scalar().address());
        let depth = |sample: usize| self.depths[sample % self.depths.len()].of(quads.0[0]).operand();
        let bits: I32s<'e> = self.coverage.of(quads.0[0]).load();
        Waiting {
            quad: Quad { addresses: self.addresses.map(|column| column.map(addresses)) },
            coverage: Coverage { bits, samples: self.samples, is_mostly_whole: false },
            depths: (!self.depths.is_empty()).then(|| array::from_fn(depth)),
            back: self.back.map(|column| column.of(quads.0[0]).operand()),
        }
    }
}

impl<'e> Packing<'e> {
    /// Packs the covered pixels of the quads from `quad` on.
    fn pack(&self, quad: Scalar<'e>, coverage: Coverage<'e>) -> Placement<'e> {
        let (pixels, mut end) = (coverage.pixel_bits(), self.end.load_scalar());
        let mut lanes = end.address().spaced(0);
        for (group, &pixels) in pixels.iter().enumerate() {
            lanes.0[group] = end.address();
            self.placements.of(quad).offset(16 * group).store_scalar(end);
            self.placements.of(quad).offset(16 * group + 8).store_scalar(pixels);
            end = end + pixels.count_ones().times(4);
        }
        self.end.store_scalar(end);
        Placement { lanes, order: order(&pixels, nth_covered) }
    }

    fn placement_of(&self, quads: TwoQuads<'e>) -> Placement<'e> {
        let field = |byte: usize| quads.0.map(|quad| self.placements.of(quad).offset(byte).load_scalar());
        Placement {
            lanes: TwoQuads(field(0)).addresses(Scalar::address),
            order: order(&field(8), covered_before),
        }
    }
}
