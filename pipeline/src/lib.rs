//! The contract between kiln's back ends: the kernel key, the shader IR, argument layouts and formats.
//!
//! This crate is internal to kiln. Only the items that the `kiln` crate exports again are stable.

#![forbid(unsafe_code)]

pub mod ir;
pub mod primitive;
pub mod srgb;

mod arguments;
mod assembly;
mod attribute;
mod format;
mod indices;
mod key;
mod link;
mod memory;
mod mode;
mod parameters;
mod plan;
mod program;
mod races;
mod sampler;
mod shading;
mod state;
mod storage;
mod surface;
mod targets;
mod texture;

pub use arguments::*;
pub use attribute::*;
pub use format::*;
pub use indices::*;
pub use key::*;
pub use mode::*;
pub use parameters::*;
pub use plan::*;
pub use program::*;
pub use races::*;
pub use sampler::*;
pub use state::*;
pub use storage::*;
pub use surface::*;
pub use targets::*;
pub use texture::*;

/// The greatest width and height of an image or a viewport.
pub const MAX_SIZE: u32 = 16384;
/// How many textures a vertex and a fragment shader can use together. A program with more stages can have
/// higher texture numbers: 16 for each stage.
pub const MAX_TEXTURES: usize = 32;
/// The most work groups of a dispatch along each axis.
pub const MAX_WORK_GROUPS: u32 = 65535;
/// The offsets of the four samples from a pixel's centre, in 256ths of a pixel.
pub const SAMPLE_OFFSETS: [[i32; 2]; 4] = [[-32, -96], [96, -32], [-96, 32], [32, 96]];
/// The greatest size of a point and width of a line, in pixels.
pub const MAX_POINT_SIZE: f32 = 255.0;

/// A hash that is the same in every run.
pub fn hash(value: &impl std::hash::Hash) -> u64 {
    std::hash::BuildHasher::hash_one(&foldhash::fast::FixedState::default(), value)
}

/// The positions of the set bits, lowest first.
#[inline]
pub fn bits(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        bit
    })
}
