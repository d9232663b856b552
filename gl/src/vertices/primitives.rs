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
    let (size, step) = match mode {
        LINE_STRIP | LINE_LOOP => (2, 1),
        TRIANGLE_STRIP | TRIANGLE_FAN => (3, 1),
        QUAD_STRIP => (4, 2),
        LINE_STRIP_ADJACENCY => (4, 1),
        TRIANGLE_STRIP_ADJACENCY => (6, 2),
        _ => match independent_size(mode) {
            Some(size) => (size, size),
            None if len >= 3 => return visit(&(0..len).collect::<Vec<_>>()),
            None => return,
        },
    };
    for (number, first) in (0..(len + 1).saturating_sub(size)).step_by(step).enumerate() {
        let mut corners: [usize; 6] = std::array::from_fn(|n| first + n);
        match mode {
            TRIANGLE_FAN => corners[0] = 0,
            TRIANGLE_STRIP | TRIANGLE_STRIP_ADJACENCY if number % 2 == 1 => match provoking {
                ProvokingVertex::First => corners.swap(step, 2 * step),
                ProvokingVertex::Last => corners.swap(0, step),
            },
            _ => {}
        }
        visit(&corners[..size]);
    }
    if mode == LINE_LOOP && len >= 2 {
        visit(&[len - 1, 0]);
    }
}

/// Visits the triangles that kiln cuts the polygons of a sequence into, with the vertex that provokes under
/// the last-vertex convention at the end.
pub fn for_each_triangle(mode: GLenum, len: usize, mut visit: impl FnMut([usize; 3])) {
    if mode == POLYGON {
        return (2..len).for_each(|last| visit([last - 1, last, 0]));
    }
    for_each_primitive(mode, len, ProvokingVertex::Last, |corners| match (mode, corners) {
        (QUADS, &[a, b, c, d]) => [[a, b, d], [b, c, d]].into_iter().for_each(&mut visit),
        (QUAD_STRIP, &[a, b, c, d]) => [[c, a, d], [a, b, d]].into_iter().for_each(&mut visit),
        _ => visit([corners[0], corners[1], corners[2]]),
    });
}
