//! Compute dispatches, memory barriers, and the storage buffers, atomic counters and images of shaders.

pub mod binding;
pub mod dispatch;
