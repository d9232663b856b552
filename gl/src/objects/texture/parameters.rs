//! The parameters of a texture.

use crate::formats::internal::Base;
use crate::objects::sampler::SamplerState;
use crate::prelude::*;
use crate::tables::targets::Target;

/// In the order of [`kiln::Swizzle`].
pub const SWIZZLES: [GLenum; 6] = [gl::RED, gl::GREEN, gl::BLUE, gl::ALPHA, gl::ZERO, gl::ONE];

const DEPTH_MODES: [(GLenum, Base); 4] = [
    (gl::LUMINANCE, Base::Luminance),
    (gl::INTENSITY, Base::Intensity),
    (gl::ALPHA, Base::Alpha),
    (gl::RED, Base::Red),
];

/// The parameters of a texture.
#[derive(Clone, Copy, PartialEq)]
pub struct TextureState {
    pub sampler: SamplerState,
    pub base_level: u32,
    pub max_level: u32,
    /// For each channel, a place in [`SWIZZLES`].
    pub swizzle: [usize; 4],
    /// Which channels show a depth.
    pub depth_mode: (GLenum, Base),
    /// Lookups give the stencil of a texture that has depth too.
    pub samples_stencil: bool,
    pub generates_mipmaps: bool,
    pub priority: f32,
}

impl TextureState {
    pub fn new(target: Target) -> Self {
        Self {
            sampler: match target {
                Target::Rectangle => SamplerState::for_rectangles(),
                _ if target.is_multisampled() => SamplerState::for_samples(),
                _ => SamplerState::default(),
            },
            base_level: 0,
            max_level: 1000,
            swizzle: [0, 1, 2, 3],
            depth_mode: DEPTH_MODES[0],
            samples_stencil: false,
            generates_mipmaps: false,
            priority: 1.0,
        }
    }

    /// Returns false for a parameter that is the sampler's, or nobody's.
    pub fn set(&mut self, pname: GLenum, values: Numbers) -> Result<bool> {
        let name = |index: usize| values.int(index) as GLenum;
        let swizzle = |index| {
            SWIZZLES
                .iter()
                .position(|known| *known == name(index))
                .ok_or_else(|| bad_enum("swizzle", name(index)))
        };
        let level = || {
            u32::try_from(values.int(0)).map_err(|_| Error::new(gl::INVALID_VALUE, "the level is negative"))
        };
        match pname {
            gl::TEXTURE_BASE_LEVEL => self.base_level = level()?,
            gl::TEXTURE_MAX_LEVEL => self.max_level = level()?,
            gl::TEXTURE_SWIZZLE_R..=gl::TEXTURE_SWIZZLE_A => {
                self.swizzle[(pname - gl::TEXTURE_SWIZZLE_R) as usize] = swizzle(0)?
            }
            gl::TEXTURE_SWIZZLE_RGBA => {
                values.check_len(pname)?;
                self.swizzle = [swizzle(0)?, swizzle(1)?, swizzle(2)?, swizzle(3)?];
            }
            gl::DEPTH_STENCIL_TEXTURE_MODE => match name(0) {
                mode @ (gl::DEPTH_COMPONENT | gl::STENCIL_INDEX) => {
                    self.samples_stencil = mode == gl::STENCIL_INDEX
                }
                mode => return Err(bad_enum("mode", mode)),
            },
            gl::DEPTH_TEXTURE_MODE => {
                let mode = DEPTH_MODES.into_iter().find(|row| row.0 == name(0));
                self.depth_mode = mode.ok_or_else(|| bad_enum("depth mode", name(0)))?;
            }
            gl::GENERATE_MIPMAP => self.generates_mipmaps = values.double(0) != 0.0,
            gl::TEXTURE_PRIORITY => self.priority = values.color()[0].clamp(0.0, 1.0),
            _ => return Ok(false),
        }
        Ok(true)
    }
}
