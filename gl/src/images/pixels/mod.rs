//! Rectangles of pixels on their way between the caller and images.

mod byte_order;
mod draw;
mod format;
mod maps;
mod memory;
mod read;
pub mod small_floats;
mod store;
mod transfer;

pub use format::{Class, PixelFormat, STENCIL};
pub use maps::{MAX_MAP_SIZE, Maps};
pub use memory::{Bytes, Layout, Pixels};
pub use read::{Packing, pack};
pub use store::PixelStore;
pub use transfer::Transfer;
