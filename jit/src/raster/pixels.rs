//! The queue of single pixels, through which points and thin lines are drawn.

use std::array;

use kiln_pipeline::{MAX_SIZE, Shape, record};

use super::fragment::FragmentStage;
use super::interpolate::Source;
use super::two_quads::{self, TwoQuads};
use super::{packed, pixels_of};
use crate::arguments::{Entry, GEOMETRY, MOST_LANES, argument};
use crate::emit::{Address, Condition, E, F32s, I32s, Scalar};
use crate::setup::{Bounds, Corners, Interpolants};

/// No primitive is started once the queue holds this many pixels.
const FULL: usize = 256;
/// One line may be as long as a target is wide.
const ARRAY_BYTES: usize =
    4 * (FULL + MAX_SIZE as usize + MOST_LANES + LOOKAHEAD).next_multiple_of(MOST_LANES);
/// How many pixels ahead memory is asked for.
const LOOKAHEAD: usize = 12;

/// The queue's arrays, which have a word for each pixel.
#[derive(Clone, Copy)]
enum Array {
    /// Of the pixel's quad.
    Location,
    /// The pixel, packed.
    Pixel,
    /// The byte offset of its mask in the table of coverages.
    Coverage,
    /// Whatever tells the caller its primitive.
    Primitive,
}

pub struct PixelQueue<'e, 's, 'p> {
    e: E<'e>,
    stage: &'s FragmentStage<'e, 'p>,
    limits: &'s Bounds<'e>,
    start: Address<'e>,
}

fn field(queued: Scalar<'_>, array: Array) -> Address<'_> {
    queued.address().offset(array as usize * ARRAY_BYTES)
}

fn location(queued: Scalar<'_>) -> Scalar<'_> {
    field(queued, Array::Location).load_u32()
}

fn primitive(queued: Scalar<'_>) -> Scalar<'_> {
    field(queued, Array::Primitive).load_u32()
}

impl<'e, 's, 'p> PixelQueue<'e, 's, 'p> {
    pub fn new(e: E<'e>, stage: &'s FragmentStage<'e, 'p>, limits: &'s Bounds<'e>) -> Self {
        Self { e, stage, limits, start: e.allocate(4 * ARRAY_BYTES) }
    }

    /// The tail of an empty queue. Each pixel moves it four bytes.
    pub fn start(&self) -> Scalar<'e> {
        self.start.pointer()
    }

    pub fn has_room(&self, tail: Scalar<'e>) -> Condition<'e> {
        tail.lt(self.start.offset(4 * FULL).pointer())
    }

    /// Stores each lane's pixel at `tail`. One that may not change is moved to where one may, and covers nothing.
    pub fn put(&self, tail: Scalar<'e>, pixels: [F32s<'e>; 2], primitives: I32s<'e>) {
        let Bounds { start, end } = self.limits;
        let moved = [0, 1].map(|axis| pixels[axis].clamp(start[axis], end[axis] - 1.0));
        let is_inside = moved[0].eq(pixels[0]) & moved[1].eq(pixels[1]);
        let [x, y] = moved.map(F32s::to_int);
        let pixel = packed(x, y).cast::<i32>();
        let coverage =
            is_inside.keep((pixel & 0x1_0001).cast::<i16>().dot(self.e.splat(16 << 16 | 32).cast()) + 16);
        field(tail, Array::Location).store(self.stage.places.locate(pixel & !0x1_0001));
        field(tail, Array::Pixel).store(pixel);
        field(tail, Array::Coverage).store(coverage);
        field(tail, Array::Primitive).store(primitives);
    }

    /// Shades the pixels before `tail`, whose primitives are known by their distance from `first_line`.
    pub fn draw_lines(&self, tail: Scalar<'e>, interpolants: &Interpolants, first_line: Scalar<'e>) {
        let obstacles =
            |a, b| [location(a).eq(location(b)), two_quads::are_far_apart(primitive(a), primitive(b))];
        self.draw(tail, obstacles, |two, pixels| {
            Source::queued(interpolants, two.primitives(|queued| first_line + primitive(queued)), pixels)
        });
    }

    /// `source` is given the entries and the pixels of their quads.
    fn draw<'a, const N: usize>(
        &self,
        tail: Scalar<'e>,
        obstacles: impl FnOnce(Scalar<'e>, Scalar<'e>) -> [Condition<'e>; N],
        source: impl FnOnce(TwoQuads<'e>, [F32s<'e>; 2]) -> Source<'e, 'a>,
    ) where
        'e: 'a,
    {
        let (e, stage) = (self.e, self.stage);
        let lanes: [[i32; 4]; 5] =
            array::from_fn(|entry| array::from_fn(|lane| -i32::from(lane + 1 == entry)));
        let coverages = e.table(&bytemuck::cast::<_, [_; 5]>(lanes));
        let shade = |two: TwoQuads<'e>| {
            let targets = stage.places.starts();
            e.each_group(|group| {
                stage.places.prefetch(&targets, location(two.0[0] + 4 * (LOOKAHEAD + group)))
            });
            let corners = two.addresses(|queued| field(queued, Array::Pixel)).broadcast::<i32>() & !0x1_0001;
            let pixels = pixels_of(corners + e.constant([0, 1 << 16, 1, 1 << 16 | 1]));
            let masks = two.addresses(|queued| coverages.plus(field(queued, Array::Coverage).load_u32()));
            let coverage = stage.whole_pixels(two.once(stage.ignores_repeats(), masks.load()).cast());
            stage.shade(&stage.places.quads_at(two.0.map(location)), coverage, source(two, pixels));
        };
        e.if_(self.start().lt(tail), || {
            e.at_most(two_quads::WIDTH, || two_quads::for_each(e, [self.start(), tail], 4, obstacles, shade))
        });
    }

    /// Draws the points of the entries from `start` to `stop`, of which there are at most [`POINTS`].
    pub fn draw_points(&self, start: Scalar<'e>, stop: Scalar<'e>) {
        let e = self.e;
        let (tail, last) = (e.var(self.start()), stop - size_of::<Entry>());
        e.at_most(GEOMETRY, || {
            e.at_least_once(start, stop, e.lanes() * size_of::<Entry>(), |entry| {
                let mut corners = Corners::new(e, Shape::Point, entry, last);
                let pixels = [record::X, record::Y].map(|word| (corners.floats(word)[0] + 0.5).floor());
                self.put(tail.get(), pixels, corners.first_offsets());
                tail.update(|tail| tail + e.vector_bytes());
            })
        });
        let records = argument!(e, records).load_scalar().address();
        let tail = self.start() + ((stop - start) >> 2);
        self.draw(
            tail,
            |a, b| [location(a).eq(location(b))],
            |two, pixels| Source::Point {
                records: two.addresses(|queued| records.plus(primitive(queued))),
                pixels,
            },
        );
    }
}

/// How many points are queued at a time.
pub const POINTS: usize = FULL;
