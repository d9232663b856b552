//! How textures are sampled.

use bytemuck::{Pod, Zeroable};

use crate::{Compare, Component, Conversion, Format, Layout};

/// The shape of a texture, and with it the meaning of its coordinates and slices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TextureKind {
    /// One row.
    D1,
    /// One image.
    D2,
    /// A volume, one slice for each depth.
    D3,
    /// Six square slices: +x, -x, +y, -y, +z, -z.
    Cube,
    /// One image, with coordinates in texels.
    Rectangle,
    /// One row for each layer, each in a slice of its own.
    D1Array,
    /// One slice for each layer.
    D2Array,
    /// A list of texels that is fetched by index and folded into rows of [`BUFFER_ROW`] texels.
    Buffer,
    /// Six slices for each layer, as in a [`Cube`](Self::Cube).
    CubeArray,
}

impl TextureKind {
    /// Whether its coordinates are a direction.
    pub const fn is_cube(self) -> bool {
        matches!(self, Self::Cube | Self::CubeArray)
    }
}

/// The most texels in a row of a [`TextureKind::Buffer`].
pub const BUFFER_ROW: u32 = 4096;

/// The most lookups that anisotropic filtering spreads over one pixel.
pub const MAX_ANISOTROPY: f32 = 16.0;

/// How neighbouring texels or levels are combined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Filter {
    /// The nearest one.
    Nearest,
    /// Weighted by distance.
    Linear,
}

/// What lies beyond a texture's edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wrap {
    /// The texture again.
    Repeat,
    /// The texture again, mirrored every other time.
    MirroredRepeat,
    /// The texel at the edge.
    ClampToEdge,
    /// The border colour.
    ClampToBorder,
    /// OpenGL's old `CLAMP`: what is found exactly on the edge, which filtering mixes with the border.
    Clamp,
    /// The texture mirrored once, about 0, and then the texel at the edge.
    MirrorClampToEdge,
}

/// Where a channel of a lookup's result comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Swizzle {
    Red,
    Green,
    Blue,
    Alpha,
    Zero,
    One,
}

impl Swizzle {
    /// Each channel from itself.
    pub const IDENTITY: [Self; 4] = [Self::Red, Self::Green, Self::Blue, Self::Alpha];
}

/// How a texture is sampled. The default is trilinear and repeats.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sampler {
    /// Where a texel is larger than a pixel.
    pub magnify: Filter,
    /// Where it is smaller.
    pub minify: Filter,
    /// Between levels; `None` uses only the first.
    pub mipmap: Option<Filter>,
    /// For s, t and r.
    pub wrap: [Wrap; 3],
    /// Compares the lookup's reference with the first channel, which becomes 1 or 0 before filtering.
    pub compare: Option<Compare>,
    /// The reference is first clamped to [0, 1], as suits depths that stand for fixed-point numbers.
    pub clamps_reference: bool,
    /// Filters across the edges of a cube's faces.
    pub seamless: bool,
    /// Red, green and blue of an RGBA8 texture are sRGB, and are decoded before filtering.
    pub srgb: bool,
    /// Applied last.
    pub swizzle: [Swizzle; 4],
    /// The texel beyond the edge, before the swizzle. For an integer texture, the integers' bits.
    pub border: [f32; 4],
    /// Added to the level of detail.
    pub lod_bias: f32,
    /// The least and the greatest level of detail.
    pub lod_range: [f32; 2],
    /// The greatest level of detail at which `magnify` applies.
    pub magnify_up_to: f32,
    /// Above 1, a surface seen at a slant stays sharp: up to this many lookups, and at most
    /// [`MAX_ANISOTROPY`], are spread along each pixel's footprint. It does not affect one-dimensional
    /// and integer textures, or a sampler that takes the nearest texel of a single level.
    pub max_anisotropy: f32,
}

impl Default for Sampler {
    fn default() -> Self {
        Self {
            magnify: Filter::Linear,
            minify: Filter::Linear,
            mipmap: Some(Filter::Linear),
            wrap: [Wrap::Repeat; 3],
            compare: None,
            clamps_reference: true,
            seamless: false,
            srgb: false,
            swizzle: Swizzle::IDENTITY,
            border: [0.0; 4],
            lod_bias: 0.0,
            lod_range: [-1000.0, 1000.0],
            magnify_up_to: 0.0,
            max_anisotropy: 1.0,
        }
    }
}

/// What a kernel is specialised for, of one texture and its sampler.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SamplerKey {
    pub kind: TextureKind,
    pub format: Format,
    pub layout: Layout,
    pub samples: u8,
    pub magnify: Filter,
    pub minify: Filter,
    pub mipmap: Option<Filter>,
    pub anisotropic: bool,
    pub wrap: [Wrap; 3],
    pub compare: Option<Compare>,
    pub clamps_reference: bool,
    pub seamless: bool,
    /// The faces have a [`Margin::CubeBorder`](crate::Margin::CubeBorder).
    pub bordered: bool,
    /// It is two-dimensional, but filters find the same texels in every row.
    pub has_one_row: bool,
    /// More than [`WordsByLevel`](crate::WordsByLevel) holds.
    pub has_many_levels: bool,
    pub srgb: bool,
    pub swizzle: [Swizzle; 4],
}

impl SamplerKey {
    /// What a filter of floats takes the texels for. Normalised `u16` are whole numbers, which saves a division
    /// for each.
    pub fn filtered_format(&self) -> Format {
        let is_scaled =
            (self.format.component(), self.format.conversion()) == (Component::U16, Conversion::Normalized);
        Format::new(Component::U16, self.format.channels(), Conversion::Float)
            .filter(|_| is_scaled)
            .unwrap_or(self.format)
    }
}

/// The rest, which shaders read as [`Block::Sampler`](crate::ir::Block::Sampler).
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct SamplerValues {
    pub border: [f32; 4],
    pub lod_bias: f32,
    pub min_lod: f32,
    pub max_lod: f32,
    pub last_level: i32,
    pub magnify_up_to: f32,
    pub max_anisotropy: f32,
    /// The length of a [`TextureKind::Buffer`].
    pub texels: i32,
}
