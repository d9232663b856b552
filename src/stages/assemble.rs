//! Which vertices make each primitive, in the order that a geometry shader and transform feedback see.
//!
//! A triangle without neighbours keeps its winding, and has its provoking vertex first or last, as the convention says.

use std::ops::Range;

use kiln_pipeline::{Elements, Shape};

use crate::{Mode, ProvokingVertex};

/// How many corners each primitive has, its neighbours' included.
pub fn size(mode: Mode) -> usize {
    match mode {
        Mode::Patches(size) => size.into(),
        _ if Mode::ADJACENCY.contains(&mode) => 2 * Shape::of(mode).corners(),
        _ => Shape::of(mode).corners(),
    }
}

/// The `n`th triangle of a strip.
#[inline]
pub fn strip_triangle(n: usize, provoking: ProvokingVertex) -> [usize; 3] {
    match provoking {
        _ if n.is_multiple_of(2) => [n, n + 1, n + 2],
        ProvokingVertex::First => [n, n + 2, n + 1],
        ProvokingVertex::Last => [n + 1, n, n + 2],
    }
}

/// Each corner is followed by the neighbour across the edge that starts there. The specification fixes this
/// order, whichever vertex provokes.
fn strip_triangle_with_neighbours(n: usize, total: usize) -> [usize; 6] {
    let [a, b, c] = [2 * n, 2 * n + 2, 2 * n + 4];
    let (before, beside, after) =
        (if n == 0 { 1 } else { a - 2 }, a + 3, if n + 1 == total { c + 1 } else { c + 2 });
    if n.is_multiple_of(2) { [a, before, b, after, c, beside] } else { [b, before, a, beside, c, after] }
}

/// Appends the vertex of each corner of some of a sequence's primitives, plus `offset`.
pub fn extend(
    corners: &mut Vec<u32>,
    mode: Mode,
    provoking: ProvokingVertex,
    sequence: Elements<'_>,
    primitives: Range<usize>,
    offset: u32,
) {
    use Mode::*;
    let vertex = |position| sequence.vertex(position).wrapping_add(offset);
    let (first, total) = (provoking == ProvokingVertex::First, mode.primitives(sequence.len()));
    let fan = |[hub, a, b]: [usize; 3], hub_first: bool| if hub_first { [hub, a, b] } else { [a, b, hub] };
    // A quad is cut into a fan around its provoking vertex.
    let half_of = |quad: [usize; 4], last: usize, n: usize| {
        fan([0, 1 + n % 2, 2 + n % 2].map(|step| quad[(step + if first { 0 } else { last }) % 4]), first)
    };
    macro_rules! each {
        (|$n:ident| $positions:expr) => {
            corners.extend(primitives.flat_map(|$n| $positions.map(vertex)))
        };
    }
    match mode {
        LineStrip => each!(|n| [n, n + 1]),
        LineLoop => each!(|n| [n, if n + 1 == total { 0 } else { n + 1 }]),
        LineStripAdjacency => each!(|n| [n, n + 1, n + 2, n + 3]),
        TriangleStrip => each!(|n| strip_triangle(n, provoking)),
        TriangleStripAdjacency => each!(|n| strip_triangle_with_neighbours(n, total)),
        TriangleFan => each!(|n| fan([0, n + 1, n + 2], !first)),
        Polygon => each!(|n| fan([0, n + 1, n + 2], first)),
        Quads => each!(|n| half_of([0, 1, 2, 3].map(|corner| n / 2 * 4 + corner), 3, n)),
        QuadStrip => each!(|n| half_of([0, 1, 3, 2].map(|corner| n / 2 * 2 + corner), 2, n)),
        _ => corners.extend((primitives.start * size(mode)..primitives.end * size(mode)).map(vertex)),
    }
}
