//! The settings of rasterization and of per-fragment operations.

use kiln::{Blend, BlendFactor, Compare, DepthTest, Faces, LogicOp, MAX_TARGETS, PolygonMode};

use super::enables::Enables;
use super::evaluators::Grids;
use super::fixed::{Fog, Lighting, Transform};
use super::texturing::Texturing;
use crate::prelude::*;
use crate::tables::names::Clamp;

/// The state that does not live in [`kiln::Parameters`], in the groups of `glPushAttrib`.
#[derive(Clone, Copy, Default)]
pub struct Settings {
    pub enables: Enables,
    pub color: ColorBuffer,
    pub depth: DepthBuffer,
    pub stencil: [kiln::Stencil; 2],
    pub multisample: Multisample,
    pub scissors: [kiln::Rect; kiln::MAX_VIEWPORTS],
    /// As queries report them. Draws use whole pixels.
    pub viewports: [[f64; 4]; kiln::MAX_VIEWPORTS],
    pub depth_ranges: DepthRanges,
    pub polygon: Polygon,
    /// Only `replace_coords` and `origin_lower_left` are kept here.
    pub points: kiln::PointState,
    pub hints: Hints,
    pub transform: Transform,
    pub lighting: Lighting,
    pub fog: Fog,
    pub texturing: Texturing,
    pub grids: Grids,
}

/// As queries report them. Draws use single precision.
#[derive(Clone, Copy)]
pub struct DepthRanges(pub [[f64; 2]; kiln::MAX_VIEWPORTS]);

impl Default for DepthRanges {
    fn default() -> Self {
        Self([[0.0, 1.0]; kiln::MAX_VIEWPORTS])
    }
}

#[derive(Clone, Copy)]
pub struct ColorBuffer {
    pub alpha_compare: Compare,
    pub alpha_reference: f32,
    pub blends: [Blend; MAX_TARGETS],
    pub blend_color: [f32; 4],
    pub logic_op: LogicOp,
    pub writes: [[bool; 4]; MAX_TARGETS],
    pub index_writes: u32,
    pub fragment_clamp: Clamp,
    pub read_clamp: Clamp,
}

impl Default for ColorBuffer {
    fn default() -> Self {
        Self {
            alpha_compare: Compare::Always,
            alpha_reference: 0.0,
            blends: [Blend::sum(BlendFactor::One, BlendFactor::Zero); MAX_TARGETS],
            blend_color: [0.0; 4],
            logic_op: LogicOp::Copy,
            writes: [[true; 4]; MAX_TARGETS],
            index_writes: u32::MAX,
            fragment_clamp: Clamp::FixedOnly,
            read_clamp: Clamp::FixedOnly,
        }
    }
}

#[derive(Clone, Copy)]
pub struct DepthBuffer(pub DepthTest);

impl Default for DepthBuffer {
    fn default() -> Self {
        Self(DepthTest::LESS)
    }
}

#[derive(Clone, Copy)]
pub struct Multisample {
    pub coverage: f32,
    pub invert_coverage: bool,
    pub mask: u32,
    pub least_shaded: f32,
}

impl Default for Multisample {
    fn default() -> Self {
        Self { coverage: 1.0, invert_coverage: false, mask: u32::MAX, least_shaded: 0.0 }
    }
}

#[derive(Clone, Copy)]
pub struct Polygon {
    pub cull: Faces,
    pub front_is_clockwise: bool,
    pub modes: [PolygonMode; 2],
}

impl Default for Polygon {
    fn default() -> Self {
        Self { cull: Faces::Back, front_is_clockwise: false, modes: Default::default() }
    }
}

pub const HINTS: [GLenum; 8] = [
    gl::PERSPECTIVE_CORRECTION_HINT,
    gl::POINT_SMOOTH_HINT,
    gl::FOG_HINT,
    gl::GENERATE_MIPMAP_HINT,
    gl::LINE_SMOOTH_HINT,
    gl::POLYGON_SMOOTH_HINT,
    gl::TEXTURE_COMPRESSION_HINT,
    gl::FRAGMENT_SHADER_DERIVATIVE_HINT,
];

/// Hints are kept for queries, and change no pixel.
#[derive(Clone, Copy)]
pub struct Hints(pub [GLenum; HINTS.len()]);

impl Default for Hints {
    fn default() -> Self {
        Self([gl::DONT_CARE; HINTS.len()])
    }
}
