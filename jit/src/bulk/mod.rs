//! Loops over much memory that need the processor's own instructions, but no kernel.

pub mod indices;
pub mod rows;
pub mod wide;
