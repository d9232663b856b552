//! Cuts a kernel's work in two for threads: primitives are sorted into bins, and tiles replay those.

mod bins;
mod grid;
mod tiles;

pub use bins::{Bin, BinMemory};
pub use grid::Grid;
pub use tiles::{Tile, Tiles};
