//! `glTexParameter` and its query.

use crate::context::Context;
use crate::features::{ALL, DESKTOP, ES30, ES31, GL42, GL43, LEGACY};
use crate::objects::sampler::WRAP_PARAMETERS;
use crate::objects::texture::parameters::SWIZZLES;
use crate::prelude::*;
use crate::tables::targets::Target;

/// Refuses a parameter that only other versions have.
fn check_parameter(pname: GLenum, version: Version) -> Result {
    use gl::*;
    let apis = match pname {
        TEXTURE_BASE_LEVEL | TEXTURE_MAX_LEVEL | TEXTURE_IMMUTABLE_FORMAT => Feature::TextureLevels.apis(),
        TEXTURE_IMMUTABLE_LEVELS => DESKTOP.or(ES30),
        TEXTURE_SWIZZLE_R..=TEXTURE_SWIZZLE_A => Feature::TextureSwizzle.apis(),
        TEXTURE_SWIZZLE_RGBA | TEXTURE_TARGET => DESKTOP,
        DEPTH_STENCIL_TEXTURE_MODE => Feature::StencilTexturing.apis(),
        IMAGE_FORMAT_COMPATIBILITY_TYPE => GL42.or(ES31),
        TEXTURE_VIEW_MIN_LEVEL..=TEXTURE_VIEW_NUM_LAYERS => GL43,
        DEPTH_TEXTURE_MODE | GENERATE_MIPMAP | TEXTURE_PRIORITY | TEXTURE_RESIDENT => LEGACY,
        _ => ALL,
    };
    if apis.includes(version) { Ok(()) } else { Err(bad_enum("parameter", pname)) }
}

/// Refuses sampling that textures of `target` cannot have.
fn check_sampling(subject: Subject, target: Target, pname: GLenum, value: GLenum) -> Result {
    if target.is_multisampled() {
        let code =
            if matches!(subject, Subject::Named(_)) { gl::INVALID_OPERATION } else { gl::INVALID_ENUM };
        return Err(Error::new(code, "multisample textures have no sampling parameters"));
    }
    let repeats = WRAP_PARAMETERS.contains(&pname)
        && matches!(value, gl::REPEAT | gl::MIRRORED_REPEAT | gl::MIRROR_CLAMP_TO_EDGE);
    let mipmaps = pname == gl::TEXTURE_MIN_FILTER && !matches!(value, gl::NEAREST | gl::LINEAR);
    let impossible = target == Target::Rectangle && (repeats || mipmaps);
    ensure!(!impossible, INVALID_ENUM, "rectangle textures neither repeat nor have mipmaps");
    Ok(())
}

impl Context {
    fn set_texture_parameter(
        &mut self,
        subject: Subject,
        pname: GLenum,
        values: Numbers,
        integers: bool,
    ) -> Result {
        let handle = self.find_texture(subject, |target| target != Target::Buffer)?;
        check_parameter(pname, self.version)?;
        let texture = &self.shared.images.textures[&handle];
        let (target, mut state) = (texture.target, texture.state);
        if !state.set(pname, values)? {
            check_sampling(subject, target, pname, values.name())?;
            state.sampler.set(pname, values, integers, self.version)?;
        }
        ensure!(
            state.base_level == 0 || target.has_mipmaps(),
            INVALID_OPERATION,
            "the target has only level 0"
        );
        match (pname, texture.immutable_levels.checked_sub(1)) {
            (gl::TEXTURE_BASE_LEVEL, Some(last)) => state.base_level = state.base_level.min(last),
            (gl::TEXTURE_MAX_LEVEL, Some(last)) => {
                state.max_level = state.max_level.max(state.base_level).min(last)
            }
            _ => {}
        }
        self.shared.images.textures[&handle].set_state(state);
        Ok(())
    }

    fn texture_parameter_value(&self, subject: Subject, pname: GLenum, integers: bool) -> Result<Value> {
        let texture =
            &self.shared.images.textures[&self.find_texture(subject, |target| target != Target::Buffer)?];
        check_parameter(pname, self.version)?;
        let (state, view) = (&texture.state, texture.view);
        let swizzle = state.swizzle.map(|place| SWIZZLES[place]);
        Ok(match pname {
            gl::TEXTURE_BASE_LEVEL => state.base_level.into(),
            gl::TEXTURE_MAX_LEVEL => state.max_level.into(),
            gl::TEXTURE_SWIZZLE_R..=gl::TEXTURE_SWIZZLE_A => {
                swizzle[(pname - gl::TEXTURE_SWIZZLE_R) as usize].into()
            }
            gl::TEXTURE_SWIZZLE_RGBA => swizzle.into(),
            gl::TEXTURE_IMMUTABLE_FORMAT => (texture.immutable_levels > 0).into(),
            gl::TEXTURE_IMMUTABLE_LEVELS => view.original_levels.into(),
            gl::TEXTURE_VIEW_MIN_LEVEL => view.min_level.into(),
            gl::TEXTURE_VIEW_NUM_LEVELS => texture.immutable_levels.into(),
            gl::TEXTURE_VIEW_MIN_LAYER => view.min_layer.into(),
            gl::TEXTURE_VIEW_NUM_LAYERS => view.layers.into(),
            gl::TEXTURE_TARGET => texture.target.name().into(),
            gl::IMAGE_FORMAT_COMPATIBILITY_TYPE => gl::IMAGE_FORMAT_COMPATIBILITY_BY_SIZE.into(),
            gl::DEPTH_STENCIL_TEXTURE_MODE => {
                if state.samples_stencil { gl::STENCIL_INDEX } else { gl::DEPTH_COMPONENT }.into()
            }
            gl::DEPTH_TEXTURE_MODE => state.depth_mode.0.into(),
            gl::GENERATE_MIPMAP => state.generates_mipmaps.into(),
            gl::TEXTURE_PRIORITY => Value::normalized(state.priority),
            gl::TEXTURE_RESIDENT => true.into(),
            gl::TEXTURE_BORDER_COLOR if !integers && self.version.has(Feature::BorderClamp) => {
                self.reported_color(state.sampler.border)
            }
            _ => state.sampler.get(pname, integers, self.version)?,
        })
    }

    #[doc(alias = "glTex{,ture}Parameter{f,i}{,v}")]
    pub fn tex_parameter(&mut self, subject: Subject, pname: GLenum, values: Numbers) -> Result {
        self.set_texture_parameter(subject, pname, values, false)
    }

    #[doc(alias = "glTex{,ture}ParameterI{i,ui}v")]
    pub fn tex_parameter_of_integers(&mut self, subject: Subject, pname: GLenum, values: Numbers) -> Result {
        self.set_texture_parameter(subject, pname, values, true)
    }

    #[doc(alias = "glGetTex{,ture}Parameter{f,i}v")]
    pub fn get_tex_parameter(&mut self, subject: Subject, pname: GLenum, reply: Reply) -> Result {
        self.texture_parameter_value(subject, pname, false).map(|value| reply.set(value))
    }

    #[doc(alias = "glGetTex{,ture}ParameterI{i,ui}v")]
    pub fn get_tex_parameter_as_integers(&mut self, subject: Subject, pname: GLenum, reply: Reply) -> Result {
        self.texture_parameter_value(subject, pname, true).map(|value| reply.set(value))
    }
}
