//! Switches and settings, their queries and their stacks.

pub mod blend;
pub mod enables;
pub mod get;
pub mod output;
pub mod raster;
pub mod saved_images;
pub mod stack;
pub mod viewports;
