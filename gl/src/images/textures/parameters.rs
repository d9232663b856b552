//! `glTexParameter` and its query.

use super::samplers::WRAP_PARAMETERS;
use super::{SamplerState, Target};
use crate::images::formats::Base;
use crate::prelude::*;

/// In the order of [`kiln::Swizzle`].
const SWIZZLES: [GLenum; 6] = [gl::RED, gl::GREEN, gl::BLUE, gl::ALPHA, gl::ZERO, gl::ONE];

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
    pub generates_mipmaps: bool,
    pub priority: f32,
}

impl TextureState {
    pub fn new(target: Target) -> Self {
        Self {
            sampler: if target == Target::Rectangle {
                SamplerState::for_rectangles()
            } else {
                SamplerState::default()
            },
            base_level: 0,
            max_level: 1000,
            swizzle: [0, 1, 2, 3],
            depth_mode: DEPTH_MODES[0],
            generates_mipmaps: false,
            priority: 1.0,
        }
    }

    /// Returns false for a parameter that is the sampler's, or nobody's.
    fn set(&mut self, pname: GLenum, values: Numbers, api: Api) -> Result<bool> {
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
            _ if api == Api::Es => return Ok(false),
            gl::TEXTURE_BASE_LEVEL => self.base_level = level()?,
            gl::TEXTURE_MAX_LEVEL => self.max_level = level()?,
            gl::TEXTURE_SWIZZLE_R..=gl::TEXTURE_SWIZZLE_A => {
                self.swizzle[(pname - gl::TEXTURE_SWIZZLE_R) as usize] = swizzle(0)?
            }
            gl::TEXTURE_SWIZZLE_RGBA => {
                values.check_len(pname)?;
                self.swizzle = [swizzle(0)?, swizzle(1)?, swizzle(2)?, swizzle(3)?];
            }
            _ if api == Api::Core => return Ok(false),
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

/// Refuses sampling that textures of `target` cannot have.
fn check_sampling(target: Target, pname: GLenum, value: GLenum) -> Result {
    ensure!(!target.is_multisampled(), INVALID_ENUM, "multisample textures have no sampling parameters");
    let repeats = WRAP_PARAMETERS.contains(&pname) && matches!(value, gl::REPEAT | gl::MIRRORED_REPEAT);
    let mipmaps = pname == gl::TEXTURE_MIN_FILTER && !matches!(value, gl::NEAREST | gl::LINEAR);
    let impossible = target == Target::Rectangle && (repeats || mipmaps);
    ensure!(!impossible, INVALID_ENUM, "rectangle textures neither repeat nor have mipmaps");
    Ok(())
}

impl Context {
    fn target_with_parameters(&self, name: GLenum) -> Result<Target> {
        let target = Target::new(name, self.api)?;
        if target == Target::Buffer { Err(bad_enum("target", name)) } else { Ok(target) }
    }

    fn set_texture_parameter(
        &mut self,
        target: GLenum,
        pname: GLenum,
        values: Numbers,
        integers: bool,
    ) -> Result {
        let target = self.target_with_parameters(target)?;
        let mut state = self.bound_texture(target).state;
        if !state.set(pname, values, self.api)? {
            check_sampling(target, pname, values.name())?;
            state.sampler.set(pname, values, integers, self.api)?;
        }
        ensure!(
            state.base_level == 0 || target.has_mipmaps(),
            INVALID_OPERATION,
            "the target has only level 0"
        );
        self.bound_texture_mut(target).set_state(state);
        Ok(())
    }

    fn texture_parameter_value(&self, target: GLenum, pname: GLenum, integers: bool) -> Result<Value> {
        let texture = self.bound_texture(self.target_with_parameters(target)?);
        let (state, legacy) = (&texture.state, self.api == Api::Compatibility);
        let swizzle = state.swizzle.map(|place| SWIZZLES[place]);
        Ok(match pname {
            gl::TEXTURE_BASE_LEVEL => texture.level_range()[0].into(),
            gl::TEXTURE_MAX_LEVEL => texture.level_range()[1].into(),
            gl::TEXTURE_SWIZZLE_R..=gl::TEXTURE_SWIZZLE_A => {
                swizzle[(pname - gl::TEXTURE_SWIZZLE_R) as usize].into()
            }
            gl::TEXTURE_SWIZZLE_RGBA => swizzle.into(),
            gl::TEXTURE_IMMUTABLE_FORMAT => (texture.immutable_levels > 0).into(),
            gl::TEXTURE_IMMUTABLE_LEVELS => texture.immutable_levels.into(),
            gl::DEPTH_TEXTURE_MODE if legacy => state.depth_mode.0.into(),
            gl::GENERATE_MIPMAP if legacy => state.generates_mipmaps.into(),
            gl::TEXTURE_PRIORITY if legacy => Value::normalized(state.priority),
            gl::TEXTURE_RESIDENT if legacy => true.into(),
            gl::TEXTURE_BORDER_COLOR if !integers => self.reported_color(state.sampler.border),
            _ => state.sampler.get(pname, integers)?,
        })
    }

    #[doc(alias = "glTexParameter{f,i}{,v}")]
    pub fn tex_parameter(&mut self, target: GLenum, pname: GLenum, values: Numbers) -> Result {
        self.set_texture_parameter(target, pname, values, false)
    }

    #[doc(alias = "glTexParameterI{i,ui}v")]
    pub fn tex_parameter_of_integers(&mut self, target: GLenum, pname: GLenum, values: Numbers) -> Result {
        self.set_texture_parameter(target, pname, values, true)
    }

    #[doc(alias = "glGetTexParameter{f,i}v")]
    pub fn get_tex_parameter(&mut self, target: GLenum, pname: GLenum, reply: Reply) -> Result {
        self.texture_parameter_value(target, pname, false).map(|value| reply.set(value))
    }

    #[doc(alias = "glGetTexParameterI{i,ui}v")]
    pub fn get_tex_parameter_as_integers(&mut self, target: GLenum, pname: GLenum, reply: Reply) -> Result {
        self.texture_parameter_value(target, pname, true).map(|value| reply.set(value))
    }
}
