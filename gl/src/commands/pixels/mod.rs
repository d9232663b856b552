//! Rectangles of pixels on their way between the caller and images.

pub mod draw;
pub mod maps;
pub mod memory;
pub mod read;
pub mod store;
pub mod transfer;
