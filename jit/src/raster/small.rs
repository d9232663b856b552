//! Triangles small enough for 16-bit edge coefficients, which go through the queue of quads.
//!
//! A pixel is the word `x << 16 | y`, so that an edge function is one multiply-add of its halves.
//! A hidden quad costs only a dozen instructions here, so hierarchical depth would gain nothing.

use kiln_pipeline::{DrawPlan, SAMPLE_OFFSETS};

use super::bounds_walk::{SIDE, WALK_QUADS, WALKS};
use super::fragment::FragmentStage;
use super::interpolate::Source;
use super::{packed, pixels_of, two_quads};
use crate::arguments::argument;
use crate::emit::{Condition, E, I16s, I32s, Mask, Scalar};
use crate::output::Coverage;
use crate::setup::{Bounds, Field, Fields, Interpolants, Outline};

/// The width and height in pixels from which spans are cheaper than testing every quad.
const SIZE_LIMIT: usize = 2 * (SIDE - 2);
/// No triangle is started once the queue holds this many quads.
const QUEUE_FULL: usize = 128;

/// A queued quad: its pixels, its coverage, its triangle and its location.
const PIXELS: usize = 0;
const COVERAGE: usize = 16;
const LOCATION: usize = 32;
const TRIANGLE: usize = 40;
const QUEUED_BYTES: usize = 48;

/// A sample is inside an edge if the dot product of its pixel with `coefficients` exceeds its threshold.
struct Edge {
    coefficients: Field,
    thresholds: Vec<Field>,
}

pub struct Triangle {
    /// The bytes that the quads of its bounds take in [`WALKS`]; 0 if it is not drawn, and negative if it needs
    /// spans.
    walk_bytes: Field,
    /// Where they start.
    walk: Field,
    first_pixel: Field,
    edges: [Edge; 3],
}

impl Triangle {
    pub fn set_up<'e>(
        e: E<'e>,
        plan: &DrawPlan,
        outline: &Outline<'e, '_>,
        bounds: &Bounds<'e>,
        drawn: Mask<'e>,
        fields: &Fields<'e>,
    ) -> Self {
        let [left, bottom] = bounds.start.map(|side| side.to_int() & !1);
        let [right, top] = bounds.end.map(|side| (side.to_int() + 1) & !1);
        let extent = (outline.greatest[0] - outline.least[0]).max(outline.greatest[1] - outline.least[1]);
        let too_large = e.var(extent.ge(SIZE_LIMIT as f32));
        // Only spans can stop in the middle of a quad.
        let sides = argument!(e, bounds);
        e.if_rarely((sides.shared_operand::<i32>() << 31).any(), || {
            let side = |side: usize| sides.offset(4 * side).broadcast::<i32>();
            too_large.update(|mask| {
                mask | side(0).greater(left)
                    | side(1).greater(bottom)
                    | right.greater(side(2))
                    | top.greater(side(3))
            });
        });
        let first_pixel = (left << 16 | bottom).cast::<i16>();
        let [width, height] = [right - left, top - bottom].map(I32s::cast::<i16>);
        let walk_bytes = fields.put(drawn.keep(width.dot(height) << 2 | too_large.get().bits()));
        let walk = fields.put(width.dot(e.splat(8 * WALK_QUADS as i32).cast()) - 16 * WALK_QUADS as i32);

        // In 256ths of a pixel, wrapping: only differences count.
        let corners: Vec<[I32s<'e>; 2]> =
            outline.corners.iter().map(|corner| corner.map(|axis| (axis * 256.0).to_int())).collect();
        let turned: Vec<I16s<'e>> = corners.iter().map(|[x, y]| packed(e.splat(0) - *y, *x)).collect();
        let origin = first_pixel << 8;
        let clockwise = outline.area.lt(0.0).cast::<i16>();
        let offsets = if plan.multisample { &SAMPLE_OFFSETS[..] } else { &[[0, 0]] };
        let edges = [0, 1, 2].map(|from| {
            let coefficients = ((turned[(from + 1) % 3] - turned[from]) ^ clockwise) - clockwise;
            // Left and lower edges own the samples that lie exactly on them.
            let owns = coefficients.dot(e.splat(0x7fff_0001).cast()).greater(0);
            let on_edge = coefficients.dot(packed(corners[from][0], corners[from][1]) - origin) + owns.bits();
            let at_origin = coefficients.dot(first_pixel);
            let threshold = |&[x, y]: &[i32; 2]| {
                let shifted = if [x, y] == [0, 0] {
                    on_edge
                } else {
                    on_edge - coefficients.dot(e.splat(x << 16 | y & 0xffff).cast())
                };
                fields.put((shifted >> 8) + at_origin)
            };
            Edge {
                coefficients: fields.put(coefficients),
                thresholds: offsets.iter().map(threshold).collect(),
            }
        });
        Self { walk_bytes, walk, first_pixel: fields.put(first_pixel), edges }
    }

    pub fn is_too_large<'e>(&self, triangle: Scalar<'e>) -> Condition<'e> {
        self.walk_bytes.of(triangle).load_i32().lt(0)
    }

    /// Draws triangles from `first` until one is too large or the queue is full; returns the next.
    pub fn draw_run<'e>(
        &self,
        e: E<'e>,
        stage: &FragmentStage<'e, '_>,
        interpolants: &Interpolants,
        first: Scalar<'e>,
        end: Scalar<'e>,
    ) -> Scalar<'e> {
        let queue = e.allocate((QUEUE_FULL + WALK_QUADS) * QUEUED_BYTES);
        let (next, tail) = (e.var(first), e.var(queue.pointer()));
        e.block(|stop| {
            e.do_while(|| {
                let triangle = next.get();
                let bytes = self.walk_bytes.of(triangle).load_i32();
                e.jump_if(bytes.lt(0), stop);
                e.if_(bytes.ne(0), || {
                    tail.update(|tail| {
                        e.at_most(two_quads::WIDTH, || self.enqueue(e, stage, triangle, bytes, tail))
                    })
                });
                next.set(triangle + 4);
                e.jump_if(!tail.get().lt(queue.offset(QUEUE_FULL * QUEUED_BYTES).pointer()), stop);
                next.get().lt(end)
            });
        });
        e.if_(queue.pointer().lt(tail.get()), || {
            e.at_most(two_quads::WIDTH, || shade_queue(e, stage, interpolants, queue.pointer(), tail.get()))
        });
        next.get()
    }

    /// Tests every quad in the bounds, and returns the queue's new tail.
    fn enqueue<'e>(
        &self,
        e: E<'e>,
        stage: &FragmentStage<'e, '_>,
        triangle: Scalar<'e>,
        walk_bytes: Scalar<'e>,
        tail: Scalar<'e>,
    ) -> Scalar<'e> {
        let value = |field: Field| field.of(triangle).broadcast::<i32>();
        let first_pixel = value(self.first_pixel);
        let coefficients = self.edges.each_ref().map(|edge| value(edge.coefficients).cast::<i16>());
        let thresholds = |sample: usize| self.edges.each_ref().map(|edge| value(edge.thresholds[sample]));
        // Those of four samples would not fit in the registers.
        let only_thresholds = (!stage.plan.multisample).then(|| thresholds(0));
        let walk = e.address_of(&WALKS).pointer() + self.walk.of(triangle).load_u32();
        let (tail, before_last) = (e.var(tail), e.var(tail));
        let targets = stage.places.starts();
        e.at_least_once(walk, walk + walk_bytes, e.vector_bytes(), |quads| {
            let pixels = first_pixel + quads.address().operand();
            let sides = coefficients.map(|both| pixels.cast::<i16>().dot(both));
            let inside =
                |[a, b, c]: [I32s<'e>; 3]| sides[0].greater(a) & sides[1].greater(b) & sides[2].greater(c);
            let coverage = match only_thresholds {
                Some(thresholds) => stage.whole_pixels(inside(thresholds)),
                None => Coverage::of_samples([0, 1, 2, 3].map(|sample| inside(thresholds(sample)))),
            };
            let locations = stage.places.locate(pixels).stored();
            for (group, is_covered) in coverage.any_in_each_quad().into_iter().enumerate() {
                let (queued, location) = (tail.get(), locations.lane(4 * group));
                // Asked for here, the memory arrives while other quads are tested.
                stage.places.prefetch(&targets, location);
                queued.address().offset(PIXELS).store_group(pixels, group);
                queued.address().offset(COVERAGE).store_group(coverage.bits, group);
                queued.address().offset(LOCATION).store_low(location, 4);
                queued.address().offset(TRIANGLE).store_scalar(triangle);
                before_last.set(queued);
                tail.set(is_covered.select(queued + QUEUED_BYTES, queued));
            }
        });
        // After an odd number of quads, the second group has left the bounds.
        if e.width() == two_quads::WIDTH {
            (walk_bytes & 16).eq(0).select(tail.get(), before_last.get())
        } else {
            tail.get()
        }
    }
}

/// Shades the quads from `head` to `tail`, of which there is at least one.
fn shade_queue<'e>(
    e: E<'e>,
    stage: &FragmentStage<'e, '_>,
    interpolants: &Interpolants,
    head: Scalar<'e>,
    tail: Scalar<'e>,
) {
    let triangle = |queued: Scalar<'e>| queued.address().offset(TRIANGLE).load_scalar();
    let location = |queued: Scalar<'e>| queued.address().offset(LOCATION).load_u32();
    let obstacles = |a, b| [location(a).eq(location(b)), two_quads::are_far_apart(triangle(a), triangle(b))];
    two_quads::for_each(e, [head, tail], QUEUED_BYTES, obstacles, |two| {
        let entries = two.addresses(Scalar::address);
        let coverage = stage.coverage(two.once(stage.ignores_repeats(), entries.offset(COVERAGE).load()));
        let source =
            Source::queued(interpolants, two.primitives(triangle), pixels_of(entries.offset(PIXELS).load()));
        stage.shade(&stage.places.quads_at(two.0.map(location)), coverage, source);
    });
}
