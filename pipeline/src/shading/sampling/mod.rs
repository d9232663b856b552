//! Expands a texture lookup, for the sampler in the key, into the back ends' two texel operations.

mod cube;
mod filter;

use std::array;
use std::mem::offset_of;

use super::color::Color;
use crate::ir::math::dot;
use crate::ir::{Block, Builder, Lod, Lookup, Site, Type, Val};
use crate::{BUFFER_ROW, Filter, Format, Key, SamplerKey, SamplerValues, TextureKind, parameter_word};

/// One lookup in the making.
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
        } else if sampler.kind == TextureKind::Cube {
            let face = cube::Face::of(coordinates);
            (sampling.coordinates, sampling.slice) = ([face.s, face.t, face.t], face.index);
        }
        sampling.filtered(sampling.level_of_detail(lookup))
    };
    match (color.swizzled(sampler.swizzle), sampler.format.is_integer(), ty) {
        (color, true, _) => color.map(|channel| channel.reinterpret(ty)),
        (color, false, Type::Float) => color,
        (color, false, _) => Color::Floats(color.floats().map(|channel| channel.canonical().reinterpret(ty))),
    }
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
        format == Format::RGBA8 && !srgb && compare.is_none() && samples == 1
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

    /// With the biases, but not yet clamped.
    fn level_of_detail(&self, lookup: &Lookup<Val<'b>>) -> Val<'b> {
        let unit_bias = super::float(self.builder, parameter_word!(lod_bias[usize::from(self.unit)]));
        let fixed_bias = self.value(offset_of!(SamplerValues, lod_bias), Type::Float) + unit_bias;
        let ([x, y], bias) = match lookup.lod {
            Lod::Explicit(lod) | Lod::Fetch(lod) => return lod + fixed_bias,
            Lod::Gradients { x, y } => {
                ([x, y].map(|gradient| self.squared_step(lookup.coordinates, gradient)), fixed_bias)
            }
            Lod::Implicit { bias } => {
                // One vector holds the step to the right in its first lane, and the step up in its second.
                let first = lookup.coordinates.map(|axis| axis.shuffle([0; 4]));
                let steps =
                    array::from_fn(|axis| lookup.coordinates[axis].shuffle([1, 2, 1, 2]) - first[axis]);
                let squares = self.squared_step(first, steps);
                ([0, 1].map(|lane| squares.shuffle([lane; 4])), fixed_bias + bias)
            }
        };
        // A float's bits are a piecewise linear logarithm; halving it takes the root.
        x.max(y)
            .abs()
            .reinterpret(Type::Int)
            .min(f32::MAX.to_bits() as i32)
            .to_float()
            .mul_add(0.5 / (1 << 23) as f32, bias - 63.5)
    }

    /// The square of the distance in texels that the coordinates `at` move by `gradient`.
    fn squared_step(&self, at: [Val<'b>; 3], gradient: [Val<'b>; 3]) -> Val<'b> {
        let texels = |axis: usize| self.size(self.builder.int(0), axis).to_float();
        let step: Vec<_> = match self.sampler.kind {
            TextureKind::Cube => cube::surface_gradient(at, gradient, texels(0)).to_vec(),
            TextureKind::Rectangle => gradient[..2].to_vec(),
            _ => (0..self.axes).map(|axis| gradient[axis] * texels(axis)).collect(),
        };
        dot(&step, &step)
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
        let like = if self.is_low_precision() { Color::Filtered([lod; 2]) } else { Color::Floats([lod; 4]) };
        Color::choose(lod.clamp(least, greatest).gt(0.0), like, |minifies| {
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
