//! The state of fixed-function transformation and shading.

pub mod evaluators;
pub mod fog;
pub mod lighting;
pub mod matrices;
pub mod raster_position;
pub mod texturing;
