//! The targets that textures are bound to.

use kiln::{MAX_SIZE, TextureKind};

use super::limits::MAX_VOLUME_SIZE;
use crate::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    D1,
    D2,
    D3,
    Cube,
    Rectangle,
    D1Array,
    D2Array,
    Buffer,
    Multisample,
    MultisampleArray,
    CubeArray,
}

/// In the order of [`Target`]: its name, its proxy, and the query for its binding.
#[rustfmt::skip]
const NAMES: [(Target, GLenum, GLenum, GLenum); Target::COUNT] = {
    use {Target::*, gl::*};
    [
        (D1, TEXTURE_1D, PROXY_TEXTURE_1D, TEXTURE_BINDING_1D),
        (D2, TEXTURE_2D, PROXY_TEXTURE_2D, TEXTURE_BINDING_2D),
        (D3, TEXTURE_3D, PROXY_TEXTURE_3D, TEXTURE_BINDING_3D),
        (Cube, TEXTURE_CUBE_MAP, PROXY_TEXTURE_CUBE_MAP, TEXTURE_BINDING_CUBE_MAP),
        (Rectangle, TEXTURE_RECTANGLE, PROXY_TEXTURE_RECTANGLE, TEXTURE_BINDING_RECTANGLE),
        (D1Array, TEXTURE_1D_ARRAY, PROXY_TEXTURE_1D_ARRAY, TEXTURE_BINDING_1D_ARRAY),
        (D2Array, TEXTURE_2D_ARRAY, PROXY_TEXTURE_2D_ARRAY, TEXTURE_BINDING_2D_ARRAY),
        (Buffer, TEXTURE_BUFFER, TEXTURE_BUFFER, TEXTURE_BINDING_BUFFER),
        (Multisample, TEXTURE_2D_MULTISAMPLE, PROXY_TEXTURE_2D_MULTISAMPLE, TEXTURE_BINDING_2D_MULTISAMPLE),
        (MultisampleArray, TEXTURE_2D_MULTISAMPLE_ARRAY, PROXY_TEXTURE_2D_MULTISAMPLE_ARRAY, TEXTURE_BINDING_2D_MULTISAMPLE_ARRAY),
        (CubeArray, TEXTURE_CUBE_MAP_ARRAY, PROXY_TEXTURE_CUBE_MAP_ARRAY, TEXTURE_BINDING_CUBE_MAP_ARRAY),
    ]
};

impl Target {
    pub const COUNT: usize = 11;

    pub fn all() -> [Self; Self::COUNT] {
        NAMES.map(|row| row.0)
    }

    pub fn new(name: GLenum, version: Version) -> Result<Self> {
        let target = NAMES.iter().find(|row| row.1 == name).map(|row| row.0);
        target.filter(|target| target.exists_in(version)).ok_or_else(|| bad_enum("target", name))
    }

    /// The target whose binding `pname` asks for.
    pub fn of_binding(pname: GLenum, version: Version) -> Option<Self> {
        NAMES.iter().find(|row| row.3 == pname).map(|row| row.0).filter(|target| target.exists_in(version))
    }

    pub fn name(self) -> GLenum {
        NAMES[self as usize].1
    }

    fn exists_in(self, version: Version) -> bool {
        version.has(match self {
            Self::D2 | Self::Cube => return true,
            Self::D1 | Self::D1Array => Feature::Texture1d,
            Self::D3 => Feature::Texture3d,
            Self::Rectangle => Feature::RectangleTextures,
            Self::D2Array => Feature::TextureArrays,
            Self::Buffer => Feature::BufferTextures,
            Self::Multisample => Feature::MultisampleTextures,
            Self::MultisampleArray => Feature::MultisampleArrays,
            Self::CubeArray => Feature::CubeMapArrays,
        })
    }

    pub fn kind(self) -> TextureKind {
        match self {
            Self::D1 => TextureKind::D1,
            Self::D2 | Self::Multisample => TextureKind::D2,
            Self::D3 => TextureKind::D3,
            Self::Cube => TextureKind::Cube,
            Self::CubeArray => TextureKind::CubeArray,
            Self::Rectangle => TextureKind::Rectangle,
            Self::D1Array => TextureKind::D1Array,
            Self::D2Array | Self::MultisampleArray => TextureKind::D2Array,
            Self::Buffer => TextureKind::Buffer,
        }
    }

    /// The number in the names of the commands that specify its images.
    pub fn dimensions(self) -> usize {
        self.axes() + usize::from(self.is_array())
    }

    /// How many axes have texels next to each other, and shrink from level to level.
    pub fn axes(self) -> usize {
        match self {
            Self::D1 | Self::D1Array | Self::Buffer => 1,
            Self::D3 => 3,
            _ => 2,
        }
    }

    pub fn is_array(self) -> bool {
        matches!(self, Self::D1Array | Self::D2Array | Self::MultisampleArray | Self::CubeArray)
    }

    pub fn is_cube(self) -> bool {
        matches!(self, Self::Cube | Self::CubeArray)
    }

    /// Whether a level has several images, of which one or all can be attached.
    pub fn has_layers(self) -> bool {
        self.is_array() || matches!(self, Self::D3 | Self::Cube)
    }

    pub fn is_multisampled(self) -> bool {
        matches!(self, Self::Multisample | Self::MultisampleArray)
    }

    /// Whether the caller can specify and read its texels.
    pub fn takes_pixels(self) -> bool {
        self != Self::Buffer && !self.is_multisampled()
    }

    pub fn has_mipmaps(self) -> bool {
        self.takes_pixels() && self != Self::Rectangle
    }

    pub fn faces(self) -> u32 {
        if self == Self::Cube { 6 } else { 1 }
    }

    pub fn max_size(self) -> u32 {
        if self == Self::D3 { MAX_VOLUME_SIZE } else { MAX_SIZE }
    }

    pub fn check_level(self, level: u32) -> Result {
        let last = if self.has_mipmaps() { self.max_size().ilog2() } else { 0 };
        ensure!(level <= last, INVALID_VALUE, "level {level} is beyond the last, {last}");
        Ok(())
    }

    /// Between GL's order of sizes or offsets and the stored one, where the rows of a 1D array are layers.
    pub fn reordered<T>(self, [x, y, z]: [T; 3]) -> [T; 3] {
        if self == Self::D1Array { [x, z, y] } else { [x, y, z] }
    }

    /// The size that lies `levels` below `size`.
    pub fn shrunk(self, size: [u32; 3], levels: u32) -> [u32; 3] {
        std::array::from_fn(
            |axis| if axis < self.axes() { (size[axis] >> levels).max(1) } else { size[axis] },
        )
    }

    /// How many smaller levels can follow one of this size.
    pub fn levels_below(self, size: [u32; 3]) -> u32 {
        let longest = size[..self.axes()].iter().copied().fold(1, u32::max);
        if self.has_mipmaps() { longest.ilog2() } else { 0 }
    }
}

/// One image of a texture, or of a proxy, as a command names it.
#[derive(Clone, Copy, Debug)]
pub struct ImageName {
    pub target: Target,
    /// 0 for the bound texture.
    pub name: u32,
    /// `None` unless it is one face of a cube.
    pub face: Option<u32>,
    pub level: u32,
    pub is_proxy: bool,
}

impl ImageName {
    /// `accepts` says which targets the command takes.
    pub fn new(name: GLenum, level: u32, version: Version, accepts: impl Fn(Self) -> bool) -> Result<Self> {
        let image = |target, face, is_proxy| Self { target, name: 0, face, level, is_proxy };
        let found = match name.wrapping_sub(gl::TEXTURE_CUBE_MAP_POSITIVE_X) {
            face @ 0..6 => Some(image(Target::Cube, Some(face), false)),
            _ if name == gl::TEXTURE_CUBE_MAP => None,
            _ => NAMES
                .iter()
                .find(|row| row.1 == name || row.2 == name)
                .map(|row| image(row.0, None, name != row.1)),
        };
        let exists = |image: &Self| {
            image.target.exists_in(version) && (!image.is_proxy || version.has(Feature::ProxyTextures))
        };
        let image =
            found.filter(|image| exists(image) && accepts(*image)).ok_or_else(|| bad_enum("target", name))?;
        image.target.check_level(level)?;
        Ok(image)
    }

    pub fn is_whole_cube(self) -> bool {
        self.target == Target::Cube && self.face.is_none() && !self.is_proxy
    }

    /// The number in the names of the commands that change its texels.
    pub fn dimensions(self) -> usize {
        self.target.dimensions() + usize::from(self.is_whole_cube())
    }
}
