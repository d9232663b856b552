//! Primitive modes.

/// How a sequence of vertices makes primitives. Vertices left over at the end make none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "these are OpenGL's modes")]
#[non_exhaustive]
pub enum Mode {
    Points,
    Lines,
    LineStrip,
    LineLoop,
    Triangles,
    TriangleStrip,
    TriangleFan,
    Quads,
    QuadStrip,
    Polygon,
    LinesAdjacency,
    LineStripAdjacency,
    TrianglesAdjacency,
    TriangleStripAdjacency,
    /// Patches of this many vertices, from 1 to 32, for a program with tessellation shaders.
    Patches(u8),
}

/// What a mode's primitives are cut into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Point,
    Line,
    Triangle,
}

impl Shape {
    pub const fn corners(self) -> usize {
        self as usize + 1
    }

    pub const fn of(mode: Mode) -> Self {
        use Mode::*;
        match mode {
            Points => Self::Point,
            Lines | LineStrip | LineLoop | LinesAdjacency | LineStripAdjacency => Self::Line,
            _ => Self::Triangle,
        }
    }
}

impl Mode {
    /// The ten modes of OpenGL 1.0.
    pub const CLASSIC: [Self; 10] = {
        use Mode::*;
        [Points, Lines, LineStrip, LineLoop, Triangles, TriangleStrip, TriangleFan, Quads, QuadStrip, Polygon]
    };

    /// The four modes whose primitives carry their neighbours.
    pub const ADJACENCY: [Self; 4] = [
        Self::LinesAdjacency,
        Self::LineStripAdjacency,
        Self::TrianglesAdjacency,
        Self::TriangleStripAdjacency,
    ];

    /// How many of `vertices` vertices are part of a primitive.
    #[inline]
    pub const fn used_vertices(self, vertices: usize) -> usize {
        match self {
            _ if self.primitives(vertices) == 0 => 0,
            Self::Lines | Self::QuadStrip | Self::TriangleStripAdjacency => vertices / 2 * 2,
            Self::Triangles => vertices / 3 * 3,
            Self::Quads | Self::LinesAdjacency => vertices / 4 * 4,
            Self::TrianglesAdjacency => vertices / 6 * 6,
            Self::Patches(size) => vertices - vertices % size as usize,
            _ => vertices,
        }
    }

    /// How many points, line segments, triangles or patches `vertices` vertices make.
    #[inline]
    pub const fn primitives(self, vertices: usize) -> usize {
        match self {
            Self::Points => vertices,
            Self::Lines => vertices / 2,
            Self::LineStrip => vertices.saturating_sub(1),
            Self::LineLoop if vertices < 2 => 0,
            Self::LineLoop => vertices,
            Self::Triangles => vertices / 3,
            Self::TriangleStrip | Self::TriangleFan | Self::Polygon => vertices.saturating_sub(2),
            Self::Quads => vertices / 4 * 2,
            Self::QuadStrip => vertices.saturating_sub(2) / 2 * 2,
            Self::LinesAdjacency => vertices / 4,
            Self::LineStripAdjacency => vertices.saturating_sub(3),
            Self::TrianglesAdjacency => vertices / 6,
            Self::TriangleStripAdjacency => vertices.saturating_sub(4) / 2,
            Self::Patches(0) => 0,
            Self::Patches(size) => vertices / size as usize,
        }
    }
}
