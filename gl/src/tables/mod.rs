//! What OpenGL names, lists and limits.

pub mod extensions;
pub mod glsl_types;
pub mod limits;
pub mod names;
pub mod stages;
pub mod targets;
