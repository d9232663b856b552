//! How each mode makes primitives, for the work that does not go through a kernel.

use gl::*;
use kiln::{Mode, ProvokingVertex};

use crate::prelude::*;
use crate::tables::names::Named;

pub fn is_polygon_mode(mode: GLenum) -> bool {
    (TRIANGLES..=POLYGON).contains(&mode)
}

/// How many vertices make a primitive, if no two primitives of the mode share any.
pub fn independent_size(mode: GLenum) -> Option<usize> {
    match mode {
        POINTS => Some(1),
        LINES => Some(2),
        TRIANGLES => Some(3),
        QUADS | LINES_ADJACENCY => Some(4),
        TRIANGLES_ADJACENCY => Some(6),
        _ => None,
    }
}

pub fn count_primitives(mode: GLenum, vertices: usize) -> usize {
    Mode::from_name(mode).map_or(0, |mode| mode.primitives(vertices))
}

/// Visits each primitive of a sequence of `len` vertices, as the positions that would draw it alone in the
/// same mode with the same facing and provoking vertex. A loop's lines are those of a strip.
pub fn for_each_primitive(
    mode: GLenum,
    len: usize,
    provoking: ProvokingVertex,
    mut visit: impl FnMut(&[usize]),
) {
    let Ok(kind) = Mode::from_name(mode) else { return };
    let numbers = 0..kind.primitives(len);
    let triangle = |provoking, n| kind.corners_in_order(provoking, n, len);
    let consecutive = |first: usize| -> [usize; 6] { std::array::from_fn(|step| first + step) };
    match (mode, independent_size(mode)) {
        (_, Some(size)) => (0..len / size).for_each(|n| visit(&consecutive(n * size)[..size])),
        (LINE_STRIP | LINE_LOOP, _) => numbers.for_each(|n| visit(&kind.corners(provoking, n, len)[..2])),
        (TRIANGLE_STRIP, _) => numbers.for_each(|n| visit(&triangle(provoking, n))),
        // The hub stays first.
        (TRIANGLE_FAN, _) => numbers.for_each(|n| visit(&triangle(ProvokingVertex::Last, n))),
        (QUAD_STRIP, _) => numbers.step_by(2).for_each(|n| visit(&consecutive(n)[..4])),
        (LINE_STRIP_ADJACENCY, _) => numbers.for_each(|n| visit(&consecutive(n)[..4])),
        (TRIANGLE_STRIP_ADJACENCY, _) => numbers.for_each(|n| {
            let [a, b, c] = triangle(provoking, n);
            visit(&[a, 2 * n + 1, b, 2 * n + 3, c, 2 * n + 5]);
        }),
        _ if len >= 3 => visit(&(0..len).collect::<Vec<_>>()),
        _ => {}
    }
}
