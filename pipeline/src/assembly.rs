//! Which vertices make each primitive, for all that takes one at a time. Kernels have their own tables.

use crate::{Mode, ProvokingVertex};

impl Mode {
    /// The positions, in a sequence of `count` vertices, of the corners of its `n`th primitive.
    ///
    /// A triangle keeps its winding and starts with its provoking vertex. A line repeats its start.
    #[doc(hidden)]
    #[inline(always)]
    pub fn corners(self, provoking: ProvokingVertex, n: usize, count: usize) -> [usize; 3] {
        let line = |start: usize, end: usize| [start, end, start];
        let last = provoking == ProvokingVertex::Last;
        let triangle = |[a, b, c]: [usize; 3]| if last { [c, a, b] } else { [a, b, c] };
        let strip = || match (n.is_multiple_of(2), last) {
            (true, _) => triangle([n, n + 1, n + 2]),
            (false, true) => [n + 2, n + 1, n],
            (false, false) => [n, n + 2, n + 1],
        };
        // A quad is cut into a fan around its provoking vertex.
        let half_of =
            |quad: [usize; 4], hub: usize| [0, 1 + n % 2, 2 + n % 2].map(|step| quad[(hub + step) % 4]);
        match self {
            Self::Points => [n; 3],
            Self::Lines => line(2 * n, 2 * n + 1),
            Self::LineStrip => line(n, n + 1),
            Self::LineLoop => line(n, if n + 1 == count { 0 } else { n + 1 }),
            Self::LinesAdjacency => line(4 * n + 1, 4 * n + 2),
            Self::LineStripAdjacency => line(n + 1, n + 2),
            Self::Triangles => triangle([3 * n, 3 * n + 1, 3 * n + 2]),
            Self::TrianglesAdjacency => triangle([6 * n, 6 * n + 2, 6 * n + 4]),
            Self::TriangleStrip => strip(),
            Self::TriangleStripAdjacency => strip().map(|position| 2 * position),
            Self::TriangleFan if last => [n + 2, 0, n + 1],
            Self::TriangleFan => [n + 1, n + 2, 0],
            Self::Polygon => [0, n + 1, n + 2],
            Self::Quads => half_of([0, 1, 2, 3].map(|corner| n / 2 * 4 + corner), if last { 3 } else { 0 }),
            Self::QuadStrip => {
                half_of([0, 1, 3, 2].map(|corner| n / 2 * 2 + corner), if last { 2 } else { 0 })
            }
            _ => unreachable!("{self:?} is not assembled here"),
        }
    }

    /// The same for a triangle as the specification orders it, with its provoking vertex first or last.
    #[doc(hidden)]
    #[inline(always)]
    pub fn corners_in_order(self, provoking: ProvokingVertex, n: usize, count: usize) -> [usize; 3] {
        let [a, b, c] = self.corners(provoking, n, count);
        if provoking == ProvokingVertex::Last { [b, c, a] } else { [a, b, c] }
    }
}
