//! Expands a texture lookup, for the sampler in the key, into the back ends' texel operations.

mod anisotropic;
mod cube;
mod filter;

use std::array;
use std::mem::offset_of;

use super::color::Color;
use crate::ir::math::dot;
use crate::ir::{Block, Builder, Lod, Lookup, Site, Type, Val};
use crate::{
    BUFFER_ROW, Filter, Key, MAX_TEXTURES, SamplerKey, SamplerValues, Swizzle, TextureKind, parameter_word,
};

/// One lookup in the making.
#[derive(Clone, Copy)]
struct Sampling<'b> {
    builder: &'b Builder,
    sampler: SamplerKey,
    unit: u8,
    /// How many axes are filtered.
    axes: usize,
    /// For each axis; from 0 to 1 across the texture, except in a rectangle.
    coordinates: [Val<'b>; 3],
    /// The layer or the face.
    slice: Val<'b>,
    reference: Val<'b>,
    offset: [i8; 3],
}

/// The result of `lookup`, whose channels have type `ty`.
pub fn sample<'b>(key: &Key, lookup: &Lookup<Val<'b>>, ty: Type) -> Color<'b> {
    let builder = lookup.reference.builder;
    let sampler = *key.sampler(lookup.unit);
    let (axes, layer_axis) = match sampler.kind {
        TextureKind::D1 | TextureKind::Buffer => (1, None),
        TextureKind::D1Array => (1, Some(1)),
        TextureKind::D2Array => (2, Some(2)),
        TextureKind::D3 => (3, None),
        _ => (2, None),
    };
    let Lookup { unit, coordinates, offset, .. } = *lookup;
    let reference = lookup.reference.reinterpret(Type::Float).saturate();
    let mut sampling =
        Sampling { builder, sampler, unit, axes, coordinates, slice: builder.int(0), reference, offset };
    let color = if let Lod::Fetch(level) = lookup.lod {
        sampling.fetch(level, layer_axis)
    } else {
        if let Some(axis) = layer_axis {
            sampling.slice = (coordinates[axis] + 0.5).clamp(0.0, 65535.0).to_int();
        }
        sampling.look_up(lookup)
    };
    let swizzle = match sampler.swizzle {
        // The depth mode ALPHA, which would make every comparison read as failed.
        [Swizzle::Zero, Swizzle::Zero, Swizzle::Zero, Swizzle::Red] if lookup.is_scalar => Swizzle::IDENTITY,
        swizzle => swizzle,
    };
    match (color.swizzled(swizzle), sampler.format.is_integer(), ty) {
        (color, true, _) => color.map(|channel| channel.reinterpret(ty)),
        (color, false, Type::Float) => color,
        (color, false, _) => Color::Floats(color.floats().map(|channel| channel.canonical().reinterpret(ty))),
    }
}

/// `log2(sqrt(square)) + bias`. A float's bits are a piecewise linear logarithm; halving it takes the root.
fn log2_of_root<'b>(square: Val<'b>, bias: Val<'b>) -> Val<'b> {
    let bits = square.abs().reinterpret(Type::Int).min(f32::MAX.to_bits() as i32);
    bits.to_float().mul_add(0.5 / (1 << 23) as f32, bias - 63.5)
}

impl<'b> Sampling<'b> {
    fn value(&self, byte_offset: usize, ty: Type) -> Val<'b> {
        self.builder.uniform(Block::Sampler(self.unit), byte_offset as u32 / 4, ty)
    }

    fn size(&self, level: Val<'b>, axis: usize) -> Val<'b> {
        self.builder.texture_size(self.unit, level, axis as u8)
    }

    /// Whether texels can stay bytes or pairs from start to end.
    fn is_low_precision(&self) -> bool {
        let SamplerKey { format, srgb, compare, samples, .. } = self.sampler;
        format.is_bytes() && !srgb && compare.is_none() && samples == 1
    }

    fn fetch(&self, level_or_sample: Val<'b>, layer_axis: Option<usize>) -> Color<'b> {
        let zero = self.builder.int(0);
        let at: [Val<'b>; 3] = array::from_fn(|axis| {
            if axis < self.axes { self.coordinates[axis] + i32::from(self.offset[axis]) } else { zero }
        });
        let slice = layer_axis.map_or(at[2], |axis| self.coordinates[axis]);
        let site = Site { unit: self.unit, level: level_or_sample, slice, x: at[0], y: at[1] };
        if self.sampler.kind == TextureKind::Buffer {
            let row = BUFFER_ROW as i32;
            self.stored(&Site { level: zero, x: at[0] & (row - 1), y: at[0].unsigned_div(row), ..site })
        } else if self.sampler.samples > 1 {
            self.stored(&Site { level: zero, slice: slice << 2 | (level_or_sample & 3), ..site })
        } else {
            self.stored(&site)
        }
    }

    /// The same lookup at other coordinates, as a shader gives them.
    fn at(&self, coordinates: [Val<'b>; 3]) -> Self {
        if self.sampler.kind != TextureKind::Cube {
            return Self { coordinates, ..*self };
        }
        let face = cube::Face::of(coordinates);
        Self { coordinates: [face.s, face.t, face.t], slice: face.index, ..*self }
    }

    /// What the sampler and the draw add to every level of detail.
    fn fixed_bias(&self) -> Val<'b> {
        let (own, unit) =
            (self.value(offset_of!(SamplerValues, lod_bias), Type::Float), usize::from(self.unit));
        if unit < MAX_TEXTURES {
            own + super::float(self.builder, parameter_word!(lod_bias[unit]))
        } else {
            own
        }
    }

    /// Chooses the level of detail, and filters.
    fn look_up(&self, lookup: &Lookup<Val<'b>>) -> Color<'b> {
        let (centre, fixed_bias) = (lookup.coordinates, self.fixed_bias());
        let squared_step = |origin, gradient| {
            let step = self.step_in_texels(origin, gradient);
            dot(&step, &step)
        };
        let ([x, y], bias) = match self.simplest_lod(lookup) {
            Lod::Explicit(lod) | Lod::Fetch(lod) => return self.at(centre).filtered(lod + fixed_bias),
            Lod::Gradients { x, y } if self.sampler.anisotropic => {
                return self.anisotropic(centre, centre, [x, y], fixed_bias);
            }
            Lod::Gradients { x, y } => ([x, y].map(|gradient| squared_step(centre, gradient)), fixed_bias),
            Lod::Implicit { bias } => {
                let first = centre.map(|axis| axis.shuffle([0; 4]));
                let step_to = |lanes| array::from_fn(|axis| centre[axis].shuffle(lanes) - first[axis]);
                if self.sampler.anisotropic {
                    return self.anisotropic(centre, first, [[1; 4], [2; 4]].map(step_to), fixed_bias + bias);
                }
                // One vector holds the step to the right in its first lane, and the step up in its second.
                let squares = squared_step(first, step_to([1, 2, 1, 2]));
                ([0, 1].map(|lane| squares.shuffle([lane; 4])), fixed_bias + bias)
            }
        };
        self.at(centre).filtered(log2_of_root(x.max(y), bias))
    }

    /// Gradients that are the coordinates' own derivatives state what a plain lookup means. Both must then
    /// give one picture, though a plain lookup measures once for each quad and `dFdx` once for each row.
    fn simplest_lod(&self, lookup: &Lookup<Val<'b>>) -> Lod<Val<'b>> {
        let Lod::Gradients { x, y } = lookup.lod else { return lookup.lod };
        let dimensions = if self.sampler.kind == TextureKind::Cube { 3 } else { self.axes };
        let is_own = |axis: usize| {
            let coordinate = lookup.coordinates[axis];
            (x[axis].value, y[axis].value) == (coordinate.ddx().value, coordinate.ddy().value)
        };
        if (0..dimensions).all(is_own) { Lod::Implicit { bias: self.builder.float(0.0) } } else { lookup.lod }
    }

    /// How many texels of the first level the coordinates `origin` move by `gradient`, along each axis.
    fn step_in_texels(&self, origin: [Val<'b>; 3], gradient: [Val<'b>; 3]) -> Vec<Val<'b>> {
        let texels = |axis: usize| self.size(self.builder.int(0), axis).to_float();
        match self.sampler.kind {
            TextureKind::Cube => cube::surface_gradient(origin, gradient, texels(0)).to_vec(),
            TextureKind::Rectangle => gradient[..2].to_vec(),
            _ => (0..self.axes).map(|axis| gradient[axis] * texels(axis)).collect(),
        }
    }

    /// A colour of the form that filtering gives, filled with `any` value.
    fn form_of_result(&self, any: Val<'b>) -> Color<'b> {
        if self.is_low_precision() { Color::Filtered([any; 2]) } else { Color::Floats([any; 4]) }
    }

    fn lod_range(&self) -> [Val<'b>; 2] {
        [offset_of!(SamplerValues, min_lod), offset_of!(SamplerValues, max_lod)]
            .map(|offset| self.value(offset, Type::Float))
    }

    fn filtered(&self, lod: Val<'b>) -> Color<'b> {
        let SamplerKey { magnify, minify, .. } = self.sampler;
        if magnify == minify {
            return self.minified(lod);
        }
        let [least, greatest] = self.lod_range();
        let threshold = self.value(offset_of!(SamplerValues, magnify_up_to), Type::Float);
        Color::choose(lod.clamp(least, greatest).gt(threshold), self.form_of_result(lod), |minifies| {
            if minifies { self.minified(lod) } else { self.filter_level(self.builder.int(0), magnify) }
        })
    }

    fn minified(&self, lod: Val<'b>) -> Color<'b> {
        let filter = self.sampler.minify;
        let last_level = self.value(offset_of!(SamplerValues, last_level), Type::Int).to_float();
        let [least, greatest] = self.lod_range().map(|bound| bound.clamp(0.0, last_level));
        let lod = lod.clamp(least, greatest);
        match self.sampler.mipmap {
            None => self.filter_level(self.builder.int(0), filter),
            Some(Filter::Nearest) => self.filter_level((lod - 0.5).ceil().to_int(), filter),
            Some(Filter::Linear) => {
                let (level, weight) = (lod.to_int(), lod.fract());
                let finer = self.filter_level(level, filter);
                Color::choose(weight.gt(0.0), finer, |between| {
                    if between {
                        finer.lerp(self.filter_level(level + 1, filter), finer.splat(weight))
                    } else {
                        finer
                    }
                })
            }
        }
    }
}
