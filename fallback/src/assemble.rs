//! Which vertices make each primitive.

use kiln_pipeline::{Mode, ProvokingVertex};

/// The positions, in a sequence of `count` vertices, of the corners of its `n`th primitive.
///
/// A triangle keeps its winding and starts with its provoking vertex. A line repeats its start.
pub fn positions(mode: Mode, provoking: ProvokingVertex, n: usize, count: usize) -> [usize; 3] {
    let line = |start: usize, end: usize| [start, end, start];
    let last = provoking == ProvokingVertex::Last;
    let triangle = |[a, b, c]: [usize; 3]| if last { [c, a, b] } else { [a, b, c] };
    let strip = || match (n.is_multiple_of(2), last) {
        (true, _) => triangle([n, n + 1, n + 2]),
        (false, true) => [n + 2, n + 1, n],
        (false, false) => [n, n + 2, n + 1],
    };
    // A quad is cut into a fan around its provoking vertex.
    let half_of = |quad: [usize; 4], hub: usize| [0, 1 + n % 2, 2 + n % 2].map(|step| quad[(hub + step) % 4]);
    match mode {
        Mode::Points => [n; 3],
        Mode::Lines => line(2 * n, 2 * n + 1),
        Mode::LineStrip => line(n, n + 1),
        Mode::LineLoop => line(n, (n + 1) % count),
        Mode::LinesAdjacency => line(4 * n + 1, 4 * n + 2),
        Mode::LineStripAdjacency => line(n + 1, n + 2),
        Mode::Triangles => triangle([3 * n, 3 * n + 1, 3 * n + 2]),
        Mode::TrianglesAdjacency => triangle([6 * n, 6 * n + 2, 6 * n + 4]),
        Mode::TriangleStrip => strip(),
        Mode::TriangleStripAdjacency => strip().map(|position| 2 * position),
        Mode::TriangleFan if last => [n + 2, 0, n + 1],
        Mode::TriangleFan => [n + 1, n + 2, 0],
        Mode::Polygon => [0, n + 1, n + 2],
        Mode::Quads => half_of([0, 1, 2, 3].map(|corner| n / 2 * 4 + corner), if last { 3 } else { 0 }),
        Mode::QuadStrip => half_of([0, 1, 3, 2].map(|corner| n / 2 * 2 + corner), if last { 2 } else { 0 }),
        _ => unreachable!("{mode:?} is not assembled here"),
    }
}
