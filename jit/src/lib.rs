//! kiln's Cranelift back end: one fused kernel for each key.
//!
//! The stages have the same file names as in the fallback, which states what they must compute. `emit` is
//! the typed layer that they are written in, `translate` widens the machine code, `run` feeds the finished
//! kernels, and `tiling` divides their work for threads. This crate is internal to kiln.

mod arguments;
mod assemble;
mod bulk;
mod clip;
mod code;
mod compile;
mod compute;
mod convention;
mod emit;
mod entries;
mod error;
mod fetch;
mod instruction_set;
mod kernel_body;
mod output;
mod raster;
mod run;
mod sample;
mod setup;
mod shader;
mod tiling;
mod translate;
mod wide_points;
mod width;

pub use bulk::indices::index_bounds;
pub use bulk::rows::{RowSource, copy_rows};
pub use bulk::wide::with_wide_vectors;
pub use compile::{Kernel, Listing, explain, prepare_thread};
pub use error::CompileError;
pub use instruction_set::InstructionSet;
pub use run::{Drawing, Workspace};
pub use tiling::{Bin, BinMemory, Grid, Tile, Tiles};
