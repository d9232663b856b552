//! How primitives are clipped, culled and covered.

/// One or both sides of a polygon.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Faces {
    Front,
    Back,
    Both,
}

impl Faces {
    /// Whether it includes the back (`true`) or the front (`false`).
    pub const fn includes(self, back: bool) -> bool {
        !matches!((self, back), (Self::Front, true) | (Self::Back, false))
    }
}

/// What is drawn of a polygon.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum PolygonMode {
    /// Its vertices.
    Point,
    /// Its edges.
    Line,
    /// Its inside.
    #[default]
    Fill,
}

/// Which vertex of a primitive gives its flat values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "these are OpenGL's conventions")]
pub enum ProvokingVertex {
    First,
    #[default]
    Last,
}

/// How points are drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct PointState {
    /// Round, with coverage multiplied into alpha.
    pub smooth: bool,
    /// A square of exactly the point's size, not rounded to pixels. Overrides `smooth`.
    pub sprite: bool,
    /// Bit `n` replaces the texture coordinates of unit `n` with a sprite's own.
    pub replace_coords: u8,
    /// A sprite's t coordinate grows upward, not downward.
    pub origin_lower_left: bool,
    /// The size comes from the vertex shader.
    pub size_from_shader: bool,
}

/// How primitives become fragments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Raster {
    /// The polygons that are not drawn.
    pub cull: Option<Faces>,
    /// Clockwise polygons face the front, not counter-clockwise ones.
    pub front_is_clockwise: bool,
    /// Colours come from the provoking vertex.
    pub flat_shading: bool,
    /// Which vertex that is.
    pub provoking_vertex: ProvokingVertex,
    /// For front and for back faces.
    pub polygon_modes: [PolygonMode; 2],
    /// Whether polygons get the depth offset when drawn as points, as lines and filled.
    pub polygon_offset: [bool; 3],
    /// Filled polygons are masked by [`Parameters::polygon_stipple`](crate::Parameters::polygon_stipple).
    pub polygon_stipple: bool,
    /// Filled polygons have the share of each pixel that they cover multiplied into alpha. Multisampling
    /// overrides it.
    pub polygon_smooth: bool,
    /// Lines are masked by [`Parameters::line_stipple`](crate::Parameters::line_stipple).
    pub line_stipple: bool,
    /// Lines have coverage multiplied into alpha.
    pub line_smooth: bool,
    /// How points are drawn.
    pub points: PointState,
    /// Wide points and lines are widened first and then cut at the viewport, as in OpenGL ES. Otherwise their
    /// centres are clipped first, and what is left may reach beyond the viewport.
    pub cut_at_viewport: bool,
    /// Bit `n` enables user clip plane or clip distance `n`.
    pub clip_planes: u8,
    /// Clamps depth to the depth range in place of clipping at the near and far planes.
    pub depth_clamp: bool,
    /// Clip-space z runs from 0 to w, not from -w.
    pub depth_zero_to_one: bool,
    /// Clip-space y points down the window. The same polygons still face the front.
    pub flip_y: bool,
    /// On a multisampled target, all of a pixel's samples follow its centre.
    pub single_sample: bool,
    /// On a multisampled target, alpha decides how many samples a fragment covers.
    pub alpha_to_coverage: bool,
    /// On a multisampled target, alpha then becomes 1.
    pub alpha_to_one: bool,
    /// On a multisampled target, [`Parameters::sample_mask`](crate::Parameters::sample_mask) applies.
    pub mask_samples: bool,
    /// On a multisampled target, each sample is shaded by itself, with varyings taken where it lies.
    pub sample_shading: bool,
}
