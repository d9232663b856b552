//! Compute dispatches, memory barriers, and the storage buffers, atomic counters and images of shaders.

mod binding;
mod commands;
mod lent;

pub use lent::Lent;
