//! The parameters of sampling, which textures and sampler objects hold.

use kiln::{Compare, Component, Conversion, Filter, MAX_ANISOTROPY, Rgba, Sampler, Wrap};

use crate::formats::internal::InternalFormat;
use crate::prelude::*;

/// Each name, with its filter within a level and between levels.
const FILTERS: [(GLenum, Filter, Option<Filter>); 6] = {
    use Filter::*;
    [
        (gl::NEAREST, Nearest, None),
        (gl::LINEAR, Linear, None),
        (gl::NEAREST_MIPMAP_NEAREST, Nearest, Some(Nearest)),
        (gl::LINEAR_MIPMAP_NEAREST, Linear, Some(Nearest)),
        (gl::NEAREST_MIPMAP_LINEAR, Nearest, Some(Linear)),
        (gl::LINEAR_MIPMAP_LINEAR, Linear, Some(Linear)),
    ]
};

const WRAPS: [(GLenum, Wrap); 6] = [
    (gl::REPEAT, Wrap::Repeat),
    (gl::MIRRORED_REPEAT, Wrap::MirroredRepeat),
    (gl::CLAMP_TO_EDGE, Wrap::ClampToEdge),
    (gl::CLAMP_TO_BORDER, Wrap::ClampToBorder),
    (gl::CLAMP, Wrap::Clamp),
    (gl::MIRROR_CLAMP_TO_EDGE, Wrap::MirrorClampToEdge),
];

fn has_wrap(wrap: Wrap, version: Version) -> bool {
    match wrap {
        Wrap::ClampToBorder => version.has(Feature::BorderClamp),
        Wrap::Clamp => version.api == Api::Compatibility,
        Wrap::MirrorClampToEdge => version.has(Feature::MirrorClamp),
        _ => true,
    }
}

/// Refuses a parameter that only other versions have.
fn check_parameter(pname: GLenum, version: Version) -> Result {
    let feature = match pname {
        gl::TEXTURE_COMPARE_MODE | gl::TEXTURE_COMPARE_FUNC => Feature::ShadowSamplers,
        gl::TEXTURE_MIN_LOD | gl::TEXTURE_MAX_LOD => Feature::TextureLevels,
        gl::TEXTURE_BORDER_COLOR => Feature::BorderClamp,
        gl::TEXTURE_SRGB_DECODE_EXT => Feature::SrgbDecode,
        gl::TEXTURE_LOD_BIAS => Feature::SamplerBias,
        gl::TEXTURE_CUBE_MAP_SEAMLESS => Feature::SeamlessPerTexture,
        _ => return Ok(()),
    };
    if version.has(feature) { Ok(()) } else { Err(bad_enum("parameter", pname)) }
}

pub const WRAP_PARAMETERS: [GLenum; 3] = [gl::TEXTURE_WRAP_S, gl::TEXTURE_WRAP_T, gl::TEXTURE_WRAP_R];

#[derive(Clone, Copy, PartialEq)]
pub struct SamplerState {
    pub magnify: (GLenum, Filter, Option<Filter>),
    pub minify: (GLenum, Filter, Option<Filter>),
    wrap: [(GLenum, Wrap); 3],
    compares: bool,
    compare: GLenum,
    decodes_srgb: bool,
    pub seamless: bool,
    pub border: Rgba,
    lod_bias: f32,
    lod_range: [f32; 2],
    max_anisotropy: f32,
}

impl Default for SamplerState {
    fn default() -> Self {
        Self {
            magnify: FILTERS[1],
            minify: FILTERS[4],
            wrap: [WRAPS[0]; 3],
            compares: false,
            compare: gl::LEQUAL,
            decodes_srgb: true,
            seamless: false,
            border: [0.0; 4],
            lod_bias: 0.0,
            lod_range: [-1000.0, 1000.0],
            max_anisotropy: 1.0,
        }
    }
}

impl SamplerState {
    /// Rectangle textures have no levels and cannot repeat.
    pub fn for_rectangles() -> Self {
        Self { minify: FILTERS[1], wrap: [WRAPS[2]; 3], ..Self::default() }
    }

    /// Multisample textures are only fetched from.
    pub fn for_samples() -> Self {
        Self { magnify: FILTERS[0], minify: FILTERS[0], ..Self::for_rectangles() }
    }

    /// With `integers`, a border colour keeps its numbers and is not normalised.
    pub fn set(&mut self, pname: GLenum, values: Numbers, integers: bool, version: Version) -> Result {
        check_parameter(pname, version)?;
        values.check_len(pname)?;
        let name = values.name();
        let bad = || bad_enum("value", name);
        let filter = |count: usize| FILTERS.into_iter().take(count).find(|row| row.0 == name).ok_or_else(bad);
        let choice =
            |off: GLenum, on: GLenum| if name == off || name == on { Ok(name == on) } else { Err(bad()) };
        if let Some(axis) = WRAP_PARAMETERS.iter().position(|known| *known == pname) {
            self.wrap[axis] =
                WRAPS.into_iter().find(|row| row.0 == name && has_wrap(row.1, version)).ok_or_else(bad)?;
            return Ok(());
        }
        match pname {
            gl::TEXTURE_MAG_FILTER => self.magnify = filter(2)?,
            gl::TEXTURE_MIN_FILTER => self.minify = filter(FILTERS.len())?,
            gl::TEXTURE_MAX_ANISOTROPY => {
                ensure!(values.float(0) >= 1.0, INVALID_VALUE, "the anisotropy is below 1");
                self.max_anisotropy = values.float(0).min(MAX_ANISOTROPY);
            }
            gl::TEXTURE_CUBE_MAP_SEAMLESS => {
                ensure!(name <= 1, INVALID_VALUE, "the value is neither true nor false");
                self.seamless = name == 1;
            }
            gl::TEXTURE_COMPARE_MODE => self.compares = choice(gl::NONE, gl::COMPARE_REF_TO_TEXTURE)?,
            gl::TEXTURE_COMPARE_FUNC if (gl::NEVER..=gl::ALWAYS).contains(&name) => self.compare = name,
            gl::TEXTURE_COMPARE_FUNC => return Err(bad()),
            gl::TEXTURE_SRGB_DECODE_EXT => self.decodes_srgb = choice(gl::SKIP_DECODE_EXT, gl::DECODE_EXT)?,
            gl::TEXTURE_BORDER_COLOR if integers => self.border = std::array::from_fn(|c| values.double(c)),
            gl::TEXTURE_BORDER_COLOR => self.border = values.color().map(f64::from),
            gl::TEXTURE_LOD_BIAS => self.lod_bias = values.float(0),
            gl::TEXTURE_MIN_LOD => self.lod_range[0] = values.float(0),
            gl::TEXTURE_MAX_LOD => self.lod_range[1] = values.float(0),
            _ => return Err(bad_enum("parameter", pname)),
        }
        Ok(())
    }

    pub fn get(&self, pname: GLenum, integers: bool, version: Version) -> Result<Value> {
        check_parameter(pname, version)?;
        if let Some(axis) = WRAP_PARAMETERS.iter().position(|known| *known == pname) {
            return Ok(self.wrap[axis].0.into());
        }
        Ok(match pname {
            gl::TEXTURE_MAG_FILTER => self.magnify.0.into(),
            gl::TEXTURE_MIN_FILTER => self.minify.0.into(),
            gl::TEXTURE_COMPARE_MODE => {
                if self.compares { gl::COMPARE_REF_TO_TEXTURE } else { gl::NONE }.into()
            }
            gl::TEXTURE_COMPARE_FUNC => self.compare.into(),
            gl::TEXTURE_SRGB_DECODE_EXT => {
                if self.decodes_srgb { gl::DECODE_EXT } else { gl::SKIP_DECODE_EXT }.into()
            }
            gl::TEXTURE_BORDER_COLOR if integers => self.border.into(),
            gl::TEXTURE_BORDER_COLOR => Value::normalized(self.border),
            gl::TEXTURE_CUBE_MAP_SEAMLESS => self.seamless.into(),
            gl::TEXTURE_LOD_BIAS => self.lod_bias.into(),
            gl::TEXTURE_MIN_LOD => self.lod_range[0].into(),
            gl::TEXTURE_MAX_LOD => self.lod_range[1].into(),
            gl::TEXTURE_MAX_ANISOTROPY => self.max_anisotropy.into(),
            _ => return Err(bad_enum("parameter", pname)),
        })
    }

    /// The sampler for a texture of `format`, but for its swizzle. `border` replaces the border colour.
    pub fn for_format(&self, format: InternalFormat, border: Option<Rgba>) -> Sampler {
        let mut sampler = Sampler::default();
        (sampler.magnify, sampler.minify, sampler.mipmap) = (self.magnify.1, self.minify.1, self.minify.2);
        sampler.wrap = self.wrap.map(|(_, wrap)| wrap);
        let compare = Compare::ALL[(self.compare - gl::NEVER) as usize];
        sampler.compare = (self.compares && format.has_depth()).then_some(compare);
        sampler.clamps_reference = format.component_type() != gl::FLOAT;
        sampler.srgb = self.decodes_srgb && format.is_srgb();
        sampler.border = border.unwrap_or(self.border).map(|value| border_channel(format, value));
        (sampler.lod_bias, sampler.lod_range) = (self.lod_bias, self.lod_range);
        sampler.max_anisotropy = self.max_anisotropy;
        sampler
    }
}

/// A border colour has the range of the texels.
fn border_channel(format: InternalFormat, value: f64) -> f32 {
    let (component, conversion) = format.number();
    let largest = f64::from(component.largest(0));
    match conversion {
        Conversion::Integer if component.is_signed() => {
            f32::from_bits(value.clamp(-largest - 1.0, largest) as i32 as u32)
        }
        Conversion::Integer => f32::from_bits((value as i64 as u32).min(component.largest(0))),
        Conversion::Float if format.is_signed() && component == Component::F16 => {
            half::f16::from_f32(value as f32).into()
        }
        Conversion::Float if format.is_signed() => value as f32,
        Conversion::Float if !format.has_depth() => value.max(0.0) as f32,
        _ => value.clamp(if format.is_signed() { -1.0 } else { 0.0 }, 1.0) as f32,
    }
}
