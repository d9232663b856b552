//! Triangles of any size, walked in rows of quads between their exact ends.

use super::fragment::FragmentStage;
use super::interpolate::{Source, SpanTables};
use super::row_ends::{ROWS, RowEnds, Triangle};
use crate::emit::{E, I32s, Scalar};
use crate::setup::Interpolants;

/// From this many whole columns on, a depth-only row draws them without looking at their coverage.
const LONG_SPAN: usize = 32;
/// A cache line of depths.
const WHOLE_COLUMNS: usize = 8;

pub fn draw<'e>(
    e: E<'e>,
    stage: &FragmentStage<'e, '_>,
    interpolants: &Interpolants,
    outline: &Triangle,
    triangle: Scalar<'e>,
) {
    let [bottom, top] = outline.rows(triangle);
    e.if_(bottom.lt(top), || {
        let edges = outline.edges(e, triangle);
        e.at_most(stage.span_width(), || {
            let tables = SpanTables::new(e, interpolants, triangle);
            e.at_least_once(bottom & !1usize, top, ROWS, |first_y| {
                let (start, y) = (e.workspace().pointer(), e.var(first_y));
                let end = start + (top - first_y).min(ROWS).times(8);
                let ends = edges.measure(first_y, end, tables.origin(), stage.plan.multisample);
                e.at_least_once(start, end, 16, |number| {
                    let [first, end] = ends.outer.map(|side| side.column(number));
                    e.if_(first.lt(end), || {
                        draw_row(e, stage, &tables, &ends, [number, y.get()], [first, end])
                    });
                    y.update(|y| y + 2);
                });
            });
        });
    });
}

/// Draws the row of quads at `y`, whose place in `ends` is `number`.
fn draw_row<'e>(
    e: E<'e>,
    stage: &FragmentStage<'e, '_>,
    tables: &SpanTables<'e, '_>,
    ends: &RowEnds,
    [number, y]: [Scalar<'e>; 2],
    [first, end]: [Scalar<'e>; 2],
) {
    let step = 2 * e.groups();
    let rows = (I32s::broadcast(y) + e.constant([0, 0, 1, 1])).to_float();
    tables.start_row(rows);
    let columns = ends.outer[0].of(number) + e.constants(|group| [0, 1, 0, 1].map(|x| x + 2 * group as i32));
    let sides: Vec<_> =
        ends.sides.iter().map(|sides| sides.map(|side| side.of::<i32>(number).loaded())).collect();
    let (rows, dx) = (rows.kept(), e.var(columns.to_float() - tables.origin()));
    let short_columns = (sides.len() > 1).then(|| e.var(columns.narrow(columns)));
    let row = stage.places.row_at(y);
    let draw_quad = |x: Scalar<'e>| {
        let here = dx.get();
        let coverage = if let Some(columns) = short_columns {
            let twice = columns.get();
            let [a, b] = [0, 1]
                .map(|two| twice.greater(sides[two][0].cast()).and_not(twice.greater(sides[two][1].cast())));
            columns.set(twice + step as i16);
            stage.coverage(a.narrow(b).cast())
        } else {
            stage.whole_pixels(here.ge(sides[0][0].cast()) & here.lt(sides[0][1].cast()))
        };
        stage.places.prefetch_above(&row, x);
        stage.shade(&stage.places.quad_in(&row, x, 0), coverage, Source::Span { tables, dx: here, rows });
        dx.set(here + step as f32);
    };
    let Some(inner) = ends.inner.filter(|_| stage.is_depth_only()) else {
        return e.at_least_once(first, end, step, draw_quad);
    };
    let draw_whole_quads = |x: Scalar<'e>| {
        stage.places.prefetch_above(&row, x);
        for quad in (0..WHOLE_COLUMNS / 2).step_by(e.groups()) {
            let source = Source::Span { tables, dx: dx.get(), rows };
            stage.shade(&stage.places.quad_in(&row, x, quad), stage.coverage(e.splat(-1)), source);
            dx.update(|dx| dx + step as f32);
        }
    };
    let inner = inner.map(|side| side.column(number));
    walk_with_inner_part(e, [first, end], inner, draw_quad, draw_whole_quads);
}

/// For quads with so little work that testing their coverage, and the loop itself, would count: a long `inner`
/// part, in which all is covered, goes [`WHOLE_COLUMNS`] at a time. Each closure is emitted once.
fn walk_with_inner_part<'e>(
    e: E<'e>,
    [first, end]: [Scalar<'e>; 2],
    [inner_start, inner_end]: [Scalar<'e>; 2],
    draw_quad: impl FnOnce(Scalar<'e>),
    draw_whole_quads: impl FnOnce(Scalar<'e>),
) {
    let (x, stop) = (e.var(first), e.var((inner_start + LONG_SPAN).lt(inner_end).select(inner_start, end)));
    let outer_part = || {
        draw_quad(x.get());
        x.update(|x| x + 2 * e.groups());
        x.get().lt(stop.get())
    };
    let inner_part = || {
        draw_whole_quads(x.get());
        x.update(|x| x + WHOLE_COLUMNS);
        (x.get() + WHOLE_COLUMNS).lt(inner_end)
    };
    e.block(|done| {
        e.forever(|| {
            e.do_while(outer_part);
            e.jump_if(!x.get().lt(end), done);
            e.do_while(inner_part);
            stop.set(end);
        });
    });
}
