//! Finds the samples that the listed primitives cover, and shades them quad by quad.
//!
//! Small triangles, lines and points first put their quads in a queue, without branching, and one tight
//! loop then shades the queue. Large triangles are walked span by span.

mod backlog;
mod bounds_walk;
mod fragment;
mod interpolate;
mod lines;
mod pixels;
mod places;
mod row_ends;
mod small;
mod spans;
mod two_quads;

use kiln_pipeline::{DrawPlan, Plan, Shape};

use crate::arguments::{Entry, GEOMETRY, argument};
use crate::emit::{E, F32s, I16s, I32s, Scalar};
use crate::setup::{Bounds, CHUNK, Corners, Fields, Interpolants, Outline};
use fragment::FragmentStage;
use pixels::PixelQueue;

pub fn draw_list<'e>(e: E<'e>, plan: &Plan, draw: &DrawPlan) {
    let stage = FragmentStage::prepare(e, plan, draw);
    let first = argument!(e, list).load_scalar();
    let end = first + argument!(e, list_len).load_scalar().times(size_of::<Entry>());
    let limits = e.at_most(GEOMETRY, || Bounds::of_target(e));
    // These wait in memory, so that the inner loops have the registers.
    let [cursor, prefetched, list_end] = [first, first, end].map(|pointer| {
        let slot = e.allocate(8);
        slot.store_scalar(pointer);
        slot
    });
    e.do_while(|| {
        let start = cursor.load_scalar();
        let most = if draw.raster_shape == Shape::Point { pixels::POINTS } else { CHUNK };
        let stop = (start + most * size_of::<Entry>()).min(list_end.load_scalar());
        cursor.store_scalar(stop);
        e.if_(argument!(e, records_are_cold).load_scalar().ne(0), || {
            let ahead = (stop + most * size_of::<Entry>()).min(list_end.load_scalar());
            let records = argument!(e, records).load_scalar().address();
            e.for_range(prefetched.load_scalar(), ahead, size_of::<Entry>(), |entry| {
                (0..draw.raster_shape.corners()).for_each(|corner| {
                    records.plus(entry.address().offset(4 * corner).load_u32()).prefetch()
                });
            });
            prefetched.store_scalar(ahead);
        });
        let chunk = Chunk { e, draw, start, stop };
        match draw.raster_shape {
            Shape::Point => PixelQueue::new(e, &stage, &limits).draw_points(start, stop),
            Shape::Line => {
                let (interpolants, walk) =
                    chunk.set_up(|outline, fields| lines::Walk::set_up(e, outline, &limits, fields));
                walk.draw(e, &PixelQueue::new(e, &stage, &limits), &interpolants, chunk.primitives());
            }
            Shape::Triangle => draw_triangles(&chunk, &stage, &limits),
        }
        cursor.load_scalar().lt(list_end.load_scalar())
    });
    stage.end();
}

/// Up to [`CHUNK`] entries of the list.
struct Chunk<'e, 'p> {
    e: E<'e>,
    draw: &'p DrawPlan,
    start: Scalar<'e>,
    stop: Scalar<'e>,
}

impl<'e> Chunk<'e, '_> {
    /// The first primitive and the one after the last, as [`Field`](crate::setup::Field)s know them.
    fn primitives(&self) -> [Scalar<'e>; 2] {
        let first = self.e.workspace().pointer();
        [first, first + ((self.stop - self.start) >> 2)]
    }

    /// Sets up its primitives; `coverage` adds the fields that find their pixels.
    fn set_up<T>(&self, coverage: impl FnOnce(&Outline<'e, '_>, &Fields<'e>) -> T) -> (Interpolants, T) {
        let e = self.e;
        let last = self.stop - size_of::<Entry>();
        let primitive = e.var(e.workspace().pointer());
        let mut result = None;
        e.at_most(GEOMETRY, || {
            e.at_least_once(self.start, self.stop, e.lanes() * size_of::<Entry>(), |entry| {
                let fields = Fields::new(e, primitive.get());
                let mut corners = Corners::new(e, self.draw.raster_shape, entry, last);
                let outline = corners.outline(self.draw);
                let coverage = coverage(&outline, &fields);
                result = Some((Interpolants::set_up(self.draw, &mut corners, &outline, &fields), coverage));
                primitive.update(|primitive| primitive + e.vector_bytes());
            })
        });
        result.expect("the loop's body is emitted once")
    }
}

fn draw_triangles<'e>(chunk: &Chunk<'e, '_>, stage: &FragmentStage<'e, '_>, limits: &Bounds<'e>) {
    let (e, draw) = (chunk.e, chunk.draw);
    let (interpolants, (large, small)) = chunk.set_up(|outline, fields| {
        let bounds = outline.bounds(limits);
        let drawn = bounds.are_not_empty() & outline.is_drawn();
        let large = row_ends::Triangle::set_up(outline, &bounds, drawn, fields);
        (large, small::Triangle::set_up(e, draw, outline, &bounds, drawn, fields))
    });
    let spanned = e.allocate(8);
    let spans = e.subroutine("spans", || spans::draw(e, stage, &interpolants, &large, spanned.load_scalar()));
    let [first, end] = chunk.primitives();
    let next = e.var(first);
    e.do_while(|| {
        let triangle = small.draw_run(e, stage, &interpolants, next.get(), end);
        next.set(triangle);
        e.block(|done| {
            e.jump_if(!triangle.lt(end), done);
            e.jump_if(!small.is_too_large(triangle), done);
            spanned.store_scalar(triangle);
            e.call(spans);
            next.set(triangle + 4);
        });
        next.get().lt(end)
    });
}

/// A pixel as one word: the low half of `x` above the low half of `y`.
fn packed<'e>(x: I32s<'e>, y: I32s<'e>) -> I16s<'e> {
    y.cast::<i16>().with_high_halves_of((x << 16).cast())
}

/// The columns and rows of packed pixels.
fn pixels_of(packed: I32s<'_>) -> [F32s<'_>; 2] {
    [packed.unsigned_shr(16), packed & 0xffff].map(I32s::to_float)
}
