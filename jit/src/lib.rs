//! kiln's Cranelift back end. This crate is internal to kiln.

mod index_bounds;

pub use index_bounds::index_bounds;
