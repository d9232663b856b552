//! Switches and settings, their queries and their stacks.

mod blend;
mod enables;
mod get;
mod names;
mod output;
mod raster;
mod stack;
mod viewports;

pub use enables::Enables;
pub use names::{Clamp, Flag, MatrixMode, Named, sides};
pub use stack::Stacks;

use crate::fixed;

/// The state that does not live in [`kiln::Parameters`], in the groups of `glPushAttrib`.
#[derive(Clone, Copy, Default)]
pub struct Settings {
    pub enables: Enables,
    pub color: output::ColorBuffer,
    pub depth: output::DepthBuffer,
    pub stencil: [kiln::Stencil; 2],
    pub multisample: output::Multisample,
    pub scissors: [kiln::Rect; kiln::MAX_VIEWPORTS],
    /// As queries report them. Draws use whole pixels.
    pub viewports: [[f64; 4]; kiln::MAX_VIEWPORTS],
    pub polygon: raster::Polygon,
    /// Only `replace_coords` and `origin_lower_left` are kept here.
    pub points: kiln::PointState,
    pub hints: raster::Hints,
    pub transform: fixed::Transform,
    pub lighting: fixed::Lighting,
    pub fog: fixed::Fog,
    pub texturing: fixed::Texturing,
    pub grids: fixed::Grids,
}
