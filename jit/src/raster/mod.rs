//! Finds the samples that the listed primitives cover, and shades them quad by quad.
//!
//! Small triangles and lines first put their quads in a queue, without branching, and one tight loop
//! then shades the queue. Large triangles are walked span by span. A point is shaded from its record.

mod fragment;
mod lines;
mod small;
mod spans;

use kiln_pipeline::{DrawPlan, Plan, Shape, record};

use crate::arguments::{Entry, argument};
use crate::emit::{E, I32x4, Scalar};
use crate::setup::{Bounds, CHUNK, Corners, Fields, Interpolants, Outline};
use fragment::{FragmentStage, Source};

/// A fragment shader of more values than this is emitted once, for spans, and small triangles go there too.
const HEAVY_SHADER: usize = 400;

pub fn draw_list<'e>(e: E<'e>, plan: &Plan, draw: &DrawPlan) {
    let stage = FragmentStage::prepare(e, plan, draw);
    let first = argument!(e, list).load_scalar();
    let end = first + argument!(e, list_len).load_scalar().times(size_of::<Entry>());
    if draw.raster_shape == Shape::Point {
        return e.at_least_once(first, end, size_of::<Entry>(), |entry| draw_point(e, &stage, entry));
    }
    let limits = Bounds::of_target(e);
    // These wait in memory, so that the inner loops have the registers.
    let [cursor, list_end] = [first, end].map(|pointer| {
        let slot = e.allocate(8);
        slot.store_scalar(pointer);
        slot
    });
    e.do_while(|| {
        let start = cursor.load_scalar();
        let stop = (start + CHUNK * size_of::<Entry>()).min(list_end.load_scalar());
        cursor.store_scalar(stop);
        let chunk = Chunk { e, draw, start, stop };
        if draw.raster_shape == Shape::Line {
            let (interpolants, walk) =
                chunk.set_up(|outline, fields| lines::Walk::set_up(e, outline, &limits, fields));
            walk.draw(e, &stage, &interpolants, chunk.primitives());
        } else {
            draw_triangles(&chunk, &stage, &limits);
        }
        cursor.load_scalar().lt(list_end.load_scalar())
    });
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
        e.at_least_once(self.start, self.stop, 4 * size_of::<Entry>(), |entry| {
            let fields = Fields::new(e, primitive.get());
            let mut corners = Corners::new(e, self.draw.raster_shape, entry, last);
            let outline = corners.outline(self.draw);
            let coverage = coverage(&outline, &fields);
            result = Some((Interpolants::set_up(self.draw, &mut corners, &outline, &fields), coverage));
            primitive.update(|primitive| primitive + 16);
        });
        result.expect("the loop's body is emitted once")
    }
}

fn draw_triangles<'e>(chunk: &Chunk<'e, '_>, stage: &FragmentStage<'e, '_>, limits: &Bounds<'e>) {
    let (e, draw) = (chunk.e, chunk.draw);
    let queues = draw.fragment.values.len() - draw.fragment.prologue.len() <= HEAVY_SHADER;
    let (interpolants, (large, small)) = chunk.set_up(|outline, fields| {
        let bounds = outline.bounds(limits);
        let drawn = bounds.are_not_empty() & outline.is_drawn();
        let large = spans::Triangle::set_up(outline, &bounds, drawn, fields);
        (large, queues.then(|| small::Triangle::set_up(e, draw, outline, &bounds, drawn, fields)))
    });
    let [first, end] = chunk.primitives();
    let Some(small) = small else {
        return e.at_least_once(first, end, 4, |triangle| large.draw(e, stage, &interpolants, triangle));
    };
    let next = e.var(first);
    e.do_while(|| {
        let triangle = small.draw_run(e, stage, &interpolants, next.get(), end);
        next.set(triangle);
        e.block(|done| {
            e.jump_if(!triangle.lt(end), done);
            e.jump_if(!small.is_too_large(triangle), done);
            large.draw(e, stage, &interpolants, triangle);
            next.set(triangle + 4);
        });
        next.get().lt(end)
    });
}

fn draw_point<'e>(e: E<'e>, stage: &FragmentStage<'e, '_>, entry: Scalar<'e>) {
    const _: () = assert!(record::X == 0 && record::Y == 1);
    let record = argument!(e, records).load_scalar().address().plus(entry.address().load_u32());
    let pixel = (record.operand::<f32>() + 0.5).floor().to_int();
    draw_pixel(e, stage, pixel, |_| Source::Point(record));
}

/// Shades the one pixel whose column and row start `pixel`, if it may change.
fn draw_pixel<'e, 'a>(
    e: E<'e>,
    stage: &FragmentStage<'e, '_>,
    pixel: I32x4<'e>,
    source: impl FnOnce([I32x4<'e>; 2]) -> Source<'e, 'a>,
) where
    'e: 'a,
{
    // Inside is not below the start, and below the end.
    let below = argument!(e, bounds).load::<i32>().greater(pixel.permute([0, 1, 0, 1]));
    e.if_(below.sign_bits().eq(0b1100), || {
        let [x, y] = [pixel.lane(0), pixel.lane(1)];
        let lanes: [[i32; 4]; 4] =
            std::array::from_fn(|lane| std::array::from_fn(|other| -i32::from(lane == other)));
        let covered =
            e.table(&bytemuck::cast::<_, [_; 4]>(lanes)).plus((((y & 1) << 1) + (x & 1)) << 4).load();
        let corner = pixel & !1;
        let pixels = [
            corner.permute([0; 4]) + e.constant([0, 1, 0, 1]),
            corner.permute([1; 4]) + e.constant([0, 0, 1, 1]),
        ];
        stage.shade(
            &stage.quad_at(x & !1usize, y & !1usize, pixels),
            stage.whole_pixels(covered),
            source(pixels),
        );
    });
}
