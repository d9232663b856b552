//! The formats of texels and pixels, and their conversions.

pub mod bits;
pub mod byte_order;
pub mod compression;
pub mod es;
pub mod external;
pub mod internal;
pub mod layout;
pub mod small_floats;
pub mod store;
pub mod transfer;
