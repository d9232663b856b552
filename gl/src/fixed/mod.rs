//! The state of fixed-function transformation and shading.

mod evaluators;
mod fog;
mod lighting;
mod matrices;
mod raster_position;
mod texturing;

pub use evaluators::{Grids, MAX_ORDER, Maps};
pub use fog::Fog;
pub use lighting::{Lighting, material_property};
pub use matrices::{MAX_MATRIX_DEPTH, MatrixStacks, Transform};
pub use raster_position::RasterPosition;
pub use texturing::Texturing;
