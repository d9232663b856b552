//! Surrounds a smooth polygon with a fringe, so that every pixel it touches gets a fragment.
//!
//! The fringe repeats the values at the polygon's edge. Extrapolating them could turn w negative.

use super::{Corner, PrimitiveStage};
use crate::{Extra, record};

/// From a pixel's centre to its corners, counter-clockwise.
const PIXEL_CORNERS: [[f32; 2]; 4] = [[0.5, 0.5], [-0.5, 0.5], [-0.5, -0.5], [0.5, -0.5]];

/// How long an edge may grow, in pixels, before floats would blur it.
const LONGEST_EDGE: f64 = 65536.0;

type Triangle = [[f64; 2]; 3];

fn twice_the_area([a, b, c]: &Triangle) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

/// The triangle with the edge that leaves corner `edge` moved a pixel outward, where it dims nothing.
fn without_edge(triangle: Triangle, edge: usize) -> Triangle {
    let length = |from: usize| {
        let (a, b) = (triangle[from], triangle[(from + 1) % 3]);
        libm::hypot(b[0] - a[0], b[1] - a[1])
    };
    let limit = (LONGEST_EDGE / length(0).max(length(1)).max(length(2))).max(1.0);
    let (scale, apex) =
        ((1.0 + length(edge) / twice_the_area(&triangle)).min(limit), triangle[(edge + 2) % 3]);
    triangle.map(|corner| [0, 1].map(|axis| apex[axis] + (corner[axis] - apex[axis]) * scale))
}

/// Which of [`PIXEL_CORNERS`] lies farthest to the right of the way `from` one point `to` another.
fn outermost_corner(from: [f64; 2], to: [f64; 2]) -> usize {
    match [to[1] - from[1], from[0] - to[0]] {
        [x, y] if x > 0.0 && y >= 0.0 => 0,
        [_, y] if y > 0.0 => 1,
        [x, _] if x < 0.0 => 2,
        _ => 3,
    }
}

impl PrimitiveStage<'_> {
    /// Emits one triangle of a polygon, whose records are finished, and its fringe.
    pub(super) fn smooth_triangle(&mut self, [a, b, c]: [Corner; 3]) {
        let positions = |corners: [Corner; 3]| corners.map(|it| self.position(it.record).map(f64::from));
        let turned = |at: Corner, toward: Corner| Corner { outlined: toward.outlined, ..at };
        let corners = match twice_the_area(&positions([a, b, c])) {
            0.0 => return,
            0.0.. => [a, b, c],
            _ => [turned(a, c), turned(c, b), turned(b, a)],
        };
        let triangle = positions(corners);
        let inner_edges = || (0..3).filter(|edge| !corners[*edge].outlined);
        let outline = inner_edges().fold(triangle, without_edge);
        let core = corners.map(|corner| self.records.duplicate(corner.record));
        for &(extra, word) in self.plan.expansion.iter().flat_map(|expansion| &expansion.extras) {
            let bits = match extra {
                Extra::Corner(corner, axis) => (triangle[corner][axis] as f32).to_bits(),
                Extra::OutlineCorner(corner, axis) => (outline[corner][axis] as f32).to_bits(),
                Extra::InnerEdges => inner_edges().map(|edge| 1 << edge).sum(),
                _ => continue,
            };
            core.iter().for_each(|record| self.records.set_word(*record, word, bits));
        }
        (self.emit)(core);

        // The fringe is what a pixel sweeps as its centre runs around the triangle.
        let outermost = [0, 1, 2].map(|edge| outermost_corner(triangle[edge], triangle[(edge + 1) % 3]));
        for (edge, next) in [(0, 1), (1, 2), (2, 0)] {
            let mut turn = outermost[edge];
            let [start, mut end] = [core[edge], core[next]].map(|record| self.moved(record, turn));
            (self.emit)([core[edge], start, end]);
            (self.emit)([core[edge], end, core[next]]);
            while turn != outermost[next] {
                turn = (turn + 1) % 4;
                let further = self.moved(core[next], turn);
                (self.emit)([core[next], std::mem::replace(&mut end, further), further]);
            }
        }
    }

    /// A copy of a vertex, moved by one of [`PIXEL_CORNERS`].
    fn moved(&mut self, vertex: usize, pixel_corner: usize) -> usize {
        let copy = self.records.duplicate(vertex);
        for (word, step) in [record::X, record::Y].into_iter().zip(PIXEL_CORNERS[pixel_corner]) {
            self.records.set_float(copy, word, self.records.float(vertex, word) + step);
        }
        copy
    }
}
