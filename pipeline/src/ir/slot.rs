//! The names by which stages pass words to each other before linking. Vectors take adjacent slots.

/// A fragment shader that reads this gets the side, clamping and shade model that the state asks for.
pub const COLOR: u16 = 0;
/// Treated like [`COLOR`].
pub const SECONDARY_COLOR: u16 = 4;
pub const BACK_COLOR: u16 = 8;
pub const BACK_SECONDARY_COLOR: u16 = 12;
/// Added to either colour by a fragment shader whose own interpolation overrides the shade model.
pub const QUALIFIED_COLOR: u16 = BACK_COLOR;
pub const FOG: u16 = 16;
pub const POINT_SIZE: u16 = 17;
/// An integer. If no earlier stage writes it, the fragment shader gets the primitive's number.
pub const PRIMITIVE_ID: u16 = 18;
/// An integer.
pub const LAYER: u16 = 19;
/// Two words, which the rasterizer supplies.
pub const POINT_COORD: u16 = 20;
/// An integer.
pub const VIEWPORT_INDEX: u16 = 22;
/// Four words in eye space, from which user clip planes are measured if no distance is written.
pub const CLIP_VERTEX: u16 = 24;
/// Eight words.
pub const CLIP_DISTANCE: u16 = 28;
/// Eight words.
pub const CULL_DISTANCE: u16 = 36;
/// Four words for each of eight units.
pub const TEX_COORD: u16 = 44;
/// The first slot that a program may assign.
pub const USER: u16 = 76;
