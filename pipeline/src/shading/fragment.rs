//! The fixed-function fragment stage: texture environments, colour sum and fog.

use std::array;
use std::f32::consts::LOG2_E;

use super::color::Color;
use super::{float, floats, sampling};
use crate::ir::math::{dot, exp2_by};
use crate::ir::{Builder, Lod, Lookup, Type, Val, slot};
use crate::{
    CombineOp, CombineSource, Combiner, FIXED_TEXTURE_UNITS, FogMode, Format, Key, TexEnv, TextureChannels,
    TextureKind, parameter_word,
};

/// What the vertices give a fragment.
pub trait Interpolated<'f> {
    /// The colour in four slots, shaded flat or smooth as the state says.
    fn color(&mut self, first_slot: u16, low_precision: bool) -> Color<'f>;

    fn float(&mut self, slot: u16) -> Val<'f>;
}

/// Builds the fragment's colour, as fixed point if `low_precision`.
pub fn build<'f>(
    builder: &'f Builder,
    key: &Key,
    varyings: &mut impl Interpolated<'f>,
    low_precision: bool,
) -> Color<'f> {
    let fixed = &key.shading.state.fixed;
    let holds_more = |format: Format| format.component().is_signed() && !format.is_integer();
    let clamps = low_precision
        || key.shading.state.clamp_fragment_color
        || !key.targets.colors.into_iter().flatten().any(holds_more);
    let admitted = |color: Color<'f>| {
        if clamps && color.is_floats() { color.clamped() } else { color }.in_precision(low_precision)
    };
    let parameter = |word| admitted(Color::Floats(floats(builder, word)));
    let textures: [Option<Color<'f>>; FIXED_TEXTURE_UNITS] = array::from_fn(|unit| {
        let env = fixed.units[unit].env?;
        let texel = look_up(builder, key, varyings, unit as u8);
        // As in other implementations, a combiner can scale signed and float texels into range.
        let stays_whole = matches!(env, TexEnv::Combine { .. }) && holds_more(key.sampler(unit as u8).format);
        Some(if stays_whole { texel } else { admitted(texel) })
    });
    let primary = varyings.color(slot::COLOR, low_precision);
    let mut color = primary;
    for (unit, state) in fixed.units.iter().enumerate() {
        let (Some(env), Some(texture)) = (state.env, textures[unit]) else { continue };
        let constant = parameter(parameter_word!(units[unit].color));
        let sources = Sources { builder, texture, textures, constant, primary, previous: color, clamps };
        color = sources.apply(env, state.channels).in_precision(low_precision);
    }
    if fixed.color_sum {
        color = color.plus(varyings.color(slot::SECONDARY_COLOR, low_precision)).with_alpha_of(color);
        color = admitted(color);
    }
    if let Some(mode) = fixed.fog {
        let distance = varyings.float(slot::FOG);
        let fogged =
            parameter(parameter_word!(fog.color)).lerp(color, color.splat(clarity(builder, mode, distance)));
        color = fogged.with_alpha_of(color);
    }
    color
}

fn look_up<'f>(builder: &'f Builder, key: &Key, varyings: &mut impl Interpolated<'f>, unit: u8) -> Color<'f> {
    let first = slot::TEX_COORD + 4 * u16::from(unit);
    let [s, t, r, q] = array::from_fn(|axis| varyings.float(first + axis as u16));
    let scale = q.recip();
    let coordinates = if key.sampler(unit).kind == TextureKind::Cube {
        [s, t, r, q]
    } else {
        [s * scale, t * scale, r * scale, q]
    };
    let lod = Lod::Implicit { bias: builder.float(0.0) };
    sampling::sample(
        key,
        &Lookup {
            unit,
            coordinates,
            reference: r * scale,
            lod,
            offset: [builder.int(0); 3],
            is_scalar: false,
        },
        Type::Float,
    )
}

/// The share of a fragment's own colour that fog leaves.
fn clarity<'f>(builder: &'f Builder, mode: FogMode, distance: Val<'f>) -> Val<'f> {
    let density = float(builder, parameter_word!(fog.density));
    match mode {
        FogMode::Linear => {
            let end = float(builder, parameter_word!(fog.end));
            let span = end - float(builder, parameter_word!(fog.start));
            ((end - distance) * span.eq(0.0).select(1.0, span.recip())).saturate()
        }
        FogMode::Exp => decay(distance * (density * -LOG2_E)),
        FogMode::Exp2 => decay(distance * distance * (density * density * -LOG2_E)),
    }
}

/// Two to a power of at most 0, to within a ten-thousandth.
fn decay(power: Val<'_>) -> Val<'_> {
    exp2_by(power.clamp(-24.0, 0.0), &[1.0, 0.695_116_8, 0.227_645, 0.077_067_04])
}

/// The colours that one texture environment can combine, all in one precision.
struct Sources<'f> {
    builder: &'f Builder,
    texture: Color<'f>,
    textures: [Option<Color<'f>>; FIXED_TEXTURE_UNITS],
    constant: Color<'f>,
    primary: Color<'f>,
    previous: Color<'f>,
    /// Results stay within [0, 1].
    clamps: bool,
}

impl<'f> Sources<'f> {
    fn in_range(&self, color: Color<'f>) -> Color<'f> {
        if self.clamps { color.clamped() } else { color }
    }

    fn apply(&self, env: TexEnv, channels: TextureChannels) -> Color<'f> {
        let Self { texture, previous, .. } = *self;
        let modulated = previous.times(texture);
        let (color, alpha) = match env {
            TexEnv::Replace => (texture, texture),
            TexEnv::Modulate => (modulated, modulated),
            TexEnv::Decal if channels == TextureChannels::Color => (texture, previous),
            TexEnv::Decal => (previous.lerp(texture, texture.alpha()), previous),
            TexEnv::Blend | TexEnv::Add => {
                let color = if env == TexEnv::Add {
                    self.in_range(previous.plus(texture))
                } else {
                    previous.lerp(self.constant, texture)
                };
                (color, if channels == TextureChannels::Intensity { color } else { modulated })
            }
            TexEnv::Combine { color, alpha } => {
                let combined = self.combine(&color, false);
                return if color.op == CombineOp::Dot3Rgba {
                    combined
                } else {
                    combined.with_alpha_of(self.combine(&alpha, true))
                };
            }
        };
        match channels {
            TextureChannels::Alpha => previous.with_alpha_of(alpha),
            TextureChannels::Color => color.with_alpha_of(previous),
            TextureChannels::ColorAndAlpha | TextureChannels::Intensity => color.with_alpha_of(alpha),
        }
    }

    fn combine(&self, combiner: &Combiner, for_alpha: bool) -> Color<'f> {
        let uniformly = |x: f32| self.previous.splat(self.builder.float(x));
        let [a, b, c] = combiner.arguments.map(|argument| {
            let color = match argument.source {
                CombineSource::Texture => self.texture,
                CombineSource::Unit(unit) => {
                    self.textures.get(usize::from(unit)).copied().flatten().unwrap_or(uniformly(0.0))
                }
                CombineSource::Constant => self.constant,
                CombineSource::Primary => self.primary,
                CombineSource::Previous => self.previous,
            };
            let color = if argument.alpha && !for_alpha { color.alpha() } else { color };
            if argument.complement { color.map(Val::complement) } else { color }
        });
        let mut result = match combiner.op {
            CombineOp::Replace => a,
            CombineOp::Modulate => a.times(b),
            CombineOp::Add => a.plus(b),
            CombineOp::AddSigned => a.plus(b.minus(uniformly(0.5))),
            CombineOp::Interpolate => b.lerp(a, c),
            CombineOp::Subtract => a.minus(b),
            CombineOp::Dot3Rgb | CombineOp::Dot3Rgba => {
                let [a, b] = [a, b].map(|color| color.floats().map(|channel| channel.mul_add(2.0, -1.0)));
                let product = dot(&a[..3], &b[..3]);
                self.previous.splat(if self.clamps { product.saturate() } else { product })
            }
        };
        for _ in 0..combiner.scale.clamp(1, 4).ilog2() {
            result = result.plus(result);
        }
        self.in_range(result)
    }
}
