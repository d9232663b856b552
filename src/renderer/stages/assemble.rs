//! Lists the corners of primitives, with their neighbours, as a geometry shader and transform feedback see them.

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
    let (count, total) = (sequence.len(), mode.primitives(sequence.len()));
    macro_rules! each {
        (|$n:ident| $positions:expr) => {
            corners.extend(primitives.flat_map(|$n| $positions.map(vertex)))
        };
    }
    match mode {
        LineStrip | LineLoop => each!(|n| {
            let [start, end, _] = mode.corners(provoking, n, count);
            [start, end]
        }),
        TriangleStrip | TriangleFan | Polygon | Quads | QuadStrip => {
            each!(|n| mode.corners_in_order(provoking, n, count))
        }
        LineStripAdjacency => each!(|n| [n, n + 1, n + 2, n + 3]),
        TriangleStripAdjacency => each!(|n| strip_triangle_with_neighbours(n, total)),
        _ => corners.extend((primitives.start * size(mode)..primitives.end * size(mode)).map(vertex)),
    }
}
