//! The kernel boundary: feeds kernels, and is the only place that calls them.

mod dispatch;
mod draw;
mod geometry;
mod unproject;
mod workspace;

pub use draw::Drawing;
pub use workspace::{Workspace, target_argument};
