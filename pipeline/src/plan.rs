//! What a key means, worked out once: linked shaders, the vertex record, and the work left for each stage.

use crate::ir::{Block, Interpolation, Output, Shader, Type};
use crate::{Blend, DepthTest, Format, Key, LogicOp, Mode, Raster, Shape, Stencil};

/// The words that start every vertex record. Varyings follow.
///
/// A vertex without flags holds its snapped window x and y (pixel centres are whole numbers), z over
/// w, and 1/w. A vertex with flags holds clip-space x, y, z and w in the same places.
pub mod record {
    pub const X: usize = 0;
    pub const Y: usize = 1;
    pub const FLAGS: usize = 2;
    pub const Z: usize = 3;
    pub const W: usize = 4;
    pub const FIRST_VARYING: usize = 5;
}

/// The bits of [`record::FLAGS`].
pub mod flag {
    /// Beyond the guard band: left, right, below, above.
    pub const SIDES: [u32; 4] = [1, 2, 4, 8];
    pub const NEAR: u32 = 1 << 4;
    pub const FAR: u32 = 1 << 5;
    /// The first of one bit for each clip distance in use.
    pub const DISTANCE: u32 = 1 << 6;
    /// A primitive whose corners share one of these bits is invisible.
    pub const PLANES: u32 = (1 << 14) - 1;
    /// Set on every vertex that is outside for any reason, NaN included.
    pub const OUTSIDE: u32 = 1 << 14;
    /// Marks the vertices that expansion made from a back face.
    pub const BACK: u32 = 1 << 31;
}

/// One word of the vertex record that holds a value across the primitive.
#[derive(Clone, Copy, Debug)]
pub struct Varying {
    pub word: usize,
    pub interpolation: Interpolation,
    pub ty: Type,
}

/// A varying that expansion writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extra {
    /// The [`Shape`] that was expanded, as an integer.
    Shape,
    /// From the centre of a point or a line, in pixels: along and across.
    Offset(usize),
    /// Half the length and half the width of a point or a line.
    HalfSize(usize),
    /// Pixels since a line strip began.
    StippleDistance,
    PointCoord(usize),
    PrimitiveId,
    /// Of a smooth polygon's triangle: a corner, counter-clockwise, and an axis of its window position.
    Corner(usize, usize),
    /// The same, once the triangle's inner edges have been moved out of the way.
    OutlineCorner(usize, usize),
    /// One bit for each corner whose next edge lies inside the polygon.
    InnerEdges,
}

/// The shared stage that turns unfilled or smooth polygons, and wide, smooth or stippled lines and points,
/// into primitives that a kernel's loops can draw. It also culls them, and maps and offsets their depth.
/// Kernels do this themselves for wide points.
#[derive(Clone, Debug, Default)]
pub struct Expansion {
    pub extras: Vec<(Extra, usize)>,
    /// The word that holds the size of a point, if it differs by vertex.
    pub point_size: Option<usize>,
    pub edge_flag: Option<usize>,
}

/// How one colour target is written.
#[derive(Clone, Copy, Debug)]
pub struct ColorPlan {
    pub target: u8,
    pub format: Format,
    pub write: [bool; 4],
    pub blend: Option<Blend>,
    pub logic_op: Option<LogicOp>,
    pub srgb: bool,
    pub unsigned: bool,
}

impl ColorPlan {
    /// Whether its colour arrives, and is blended, as fixed point.
    pub fn uses_fixed16(&self) -> bool {
        self.format.is_bytes() && !self.srgb
    }
}

/// What follows the vertex stage.
#[derive(Debug)]
pub struct DrawPlan {
    pub mode: Mode,
    pub raster: Raster,
    /// What reaches the pixel loops.
    pub raster_shape: Shape,
    pub expansion: Option<Expansion>,
    /// Primitives are clipped exactly at the viewport, and then widened beyond it.
    pub leaves_viewport: bool,
    /// Every varying in the record. Those that the fragment shader reads are its inputs.
    pub varyings: Vec<Varying>,
    /// The words that hold clip distances, and then cull distances.
    pub clip_distances: Vec<usize>,
    /// How many of those cut a primitive. The others only drop one that lies wholly outside.
    pub cutting_distances: usize,
    /// Samples in each pixel of the targets.
    pub samples: usize,
    /// Coverage and depth are found for each sample, not once at the centre.
    pub multisample: bool,
    /// The draw runs once for each sample, and covers only [that one](crate::Constants::shaded_samples).
    pub per_sample: bool,
    pub offsets_depth: bool,
    pub clamps_depth: bool,
    pub fragment: Shader,
    pub stencil: Option<[Stencil; 2]>,
    pub depth: Option<DepthTest>,
    pub colors: Vec<ColorPlan>,
    pub count_samples: bool,
    /// One bit for each place in [`Targets`](crate::Targets) that is read or written.
    pub used_targets: u16,
    /// One bit for each that may change.
    pub written_targets: u16,
}

impl DrawPlan {
    /// Whether a triangle with positive area in the window faces the front.
    pub fn positive_is_front(&self) -> bool {
        self.raster.front_is_clockwise == self.raster.flip_y
    }

    /// Whether triangles of positive (`true`) or negative area are culled.
    pub fn culls(&self, positive: bool) -> bool {
        self.raster.cull.is_some_and(|faces| faces.includes(positive != self.positive_is_front()))
    }
}

/// Words to copy into [`Block::Gathered`], one run after another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct UniformRun {
    pub block: Block,
    pub word: u32,
    pub len: u32,
}

/// Everything that a back end needs to run a key.
#[derive(Debug)]
pub struct Plan {
    pub key: Key,
    /// Its outputs are a position, if it draws, and words of the record.
    pub vertex: Shader,
    /// A multiple of four.
    pub record_words: usize,
    pub uniforms: Vec<UniformRun>,
    /// The length of all runs together.
    pub uniform_words: usize,
    /// The vertex shader reads [`Input::Word`](crate::ir::Input::Word)s.
    pub reads_words: bool,
    /// A shader has a loop, so its size says little of its cost.
    pub has_loop: bool,
    /// The vertex shader looks at a texture.
    pub vertex_samples: bool,
    /// About how many instructions a vertex and a pixel take.
    pub vertex_cost: usize,
    pub pixel_cost: usize,
    /// `None` for a capture.
    pub draw: Option<DrawPlan>,
    /// For a capture, what each word of the record holds.
    pub captured: Vec<(Output, Type)>,
}

impl Plan {
    /// How many bytes are read of each element of one of the key's arrays.
    #[inline]
    pub fn element_bytes(&self, array: usize) -> usize {
        let key = &self.key.arrays[array];
        if self.reads_words && array == 0 { key.stride as usize } else { key.format.bytes() }
    }
}
