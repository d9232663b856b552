//! Reads texels, for each lane from its own place.

mod bilinear;
mod level;
mod texels;

pub use bilinear::Bilinear;
pub use level::{FirstLevel, Index, Level};
pub use texels::Texels;
