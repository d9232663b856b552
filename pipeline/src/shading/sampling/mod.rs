//! Expands a texture lookup, for the sampler in the key, into the back ends' texel operations.

mod anisotropic;
mod cube;
mod filter;

use std::array;
use std::mem::offset_of;

use super::color::Color;
use crate::ir::math::{dot, log2};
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
    /// The layer or the face; in a cube map array, the layer's first face until `at` adds the direction's.
    slice: Val<'b>,
    reference: Val<'b>,
    offset: [Val<'b>; 3],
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
    let Lookup { unit, coordinates: [s, t, r, cube], offset, .. } = *lookup;
    let reference = lookup.reference.reinterpret(Type::Float);
    let reference = if sampler.clamps_reference { reference.saturate() } else { reference };
    let coordinates = [s, t, r];
    let mut sampling =
        Sampling { builder, sampler, unit, axes, coordinates, slice: builder.int(0), reference, offset };
    let layer = |coordinate: Val<'b>| (coordinate + 0.5).clamp(0.0, 65535.0).to_int();
    if !matches!(lookup.lod, Lod::Fetch(_) | Lod::Counts | Lod::Query) {
        if let Some(axis) = layer_axis {
            sampling.slice = layer(coordinates[axis]);
        } else if sampler.kind == TextureKind::CubeArray {
            sampling.slice = (layer(cube) * 6).min(sampling.size(builder.int(0), 2) - 6);
        }
    }
    let color = match lookup.lod {
        Lod::Counts => return sampling.counts().map(|count| count.reinterpret(ty)),
        Lod::Query => return sampling.query_lod().map(|lod| lod.reinterpret(ty)),
        Lod::Gather(channel) => return with_type(sampling.at(coordinates).gather(channel), ty),
        Lod::Fetch(level) => sampling.fetch(level, layer_axis),
        Lod::Explicit(lod) => sampling.at(coordinates).filtered(lod + sampling.fixed_bias()),
        Lod::Implicit { bias } => sampling.look_up(None, bias),
        Lod::Gradients { x, y } => sampling.look_up(sampling.foreign([x, y]), builder.float(0.0)),
    };
    let swizzle = match sampler.swizzle {
        // The depth mode ALPHA, which would make every comparison read as failed.
        [Swizzle::Zero, Swizzle::Zero, Swizzle::Zero, Swizzle::Red] if lookup.is_scalar => Swizzle::IDENTITY,
        swizzle => swizzle,
    };
    with_type(color.swizzled(swizzle), ty)
}

/// A shader may ask for another type than the texture has.
fn with_type(color: Color<'_>, ty: Type) -> Color<'_> {
    match (color, matches!(color, Color::Floats([red, ..]) if red.ty() == Type::Int), ty) {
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

    /// Whether texels can stay bytes or fixed point from start to end.
    fn is_low_precision(&self) -> bool {
        let SamplerKey { format, srgb, compare, samples, .. } = self.sampler;
        format.is_bytes() && !srgb && compare.is_none() && samples == 1
    }

    /// One texel, or zeros if the texture has none such.
    fn fetch(&self, level_or_sample: Val<'b>, layer_axis: Option<usize>) -> Color<'b> {
        let zero = self.builder.int(0);
        let at: [Val<'b>; 3] =
            array::from_fn(
                |axis| {
                    if axis < self.axes { self.coordinates[axis] + self.offset[axis] } else { zero }
                },
            );
        let slice = layer_axis.map_or(at[2], |axis| self.coordinates[axis]);
        let site = Site { unit: self.unit, level: level_or_sample, slice, x: at[0], y: at[1] };
        if self.sampler.kind == TextureKind::Buffer {
            let row = BUFFER_ROW as i32;
            let folded = Site { level: zero, x: at[0] & (row - 1), y: at[0].unsigned_div(row), ..site };
            self.stored_if(
                at[0].unsigned_lt(self.value(offset_of!(SamplerValues, texels), Type::Int)),
                &folded,
            )
        } else if self.sampler.samples > 1 {
            let pixel = Site { level: zero, ..site };
            self.stored_if(self.holds(&pixel), &Site { slice: slice << 2 | (level_or_sample & 3), ..pixel })
        } else {
            self.stored_if(self.holds(&site), &site)
        }
    }

    fn holds(&self, site: &Site<Val<'b>>) -> Val<'b> {
        let bounds = [0, 1, 2].map(|axis| self.size(site.level, axis));
        [site.x, site.y, site.slice, site.level]
            .into_iter()
            .zip(bounds.into_iter().chain([self.last_level() + 1]))
            .filter(|(index, _)| index.constant() != Some(0))
            .fold(self.builder.bool(true), |inside, (index, bound)| inside & index.unsigned_lt(bound))
    }

    /// The same lookup at other coordinates, as a shader gives them.
    fn at(&self, coordinates: [Val<'b>; 3]) -> Self {
        if !self.sampler.kind.is_cube() {
            return Self { coordinates, ..*self };
        }
        let face = cube::Face::of(coordinates);
        Self { coordinates: [face.s, face.t, face.t], slice: self.slice + face.index, ..*self }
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

    fn last_level(&self) -> Val<'b> {
        self.value(offset_of!(SamplerValues, last_level), Type::Int)
    }

    fn counts(&self) -> Color<'b> {
        let samples = self.builder.int(self.sampler.samples.into());
        Color::Floats([self.last_level() + 1, samples, samples, samples])
    }

    /// The coordinates of the quad's first pixel, and the steps from there to the pixels in `lanes`.
    fn quad_step(&self, lanes: [u8; 4]) -> [[Val<'b>; 3]; 2] {
        let first = self.coordinates.map(|axis| axis.shuffle([0; 4]));
        [first, array::from_fn(|axis| self.coordinates[axis].shuffle(lanes) - first[axis])]
    }

    /// The square of the longer step from pixel to pixel, in texels: of `gradients`, or else across the quad.
    fn squared_scale(&self, gradients: Option<[[Val<'b>; 3]; 2]>) -> Val<'b> {
        let squared_step = |[origin, gradient]: [[Val<'b>; 3]; 2]| {
            let step = self.step_in_texels(origin, gradient);
            dot(&step, &step)
        };
        let [x, y] = match gradients {
            Some(gradients) => gradients.map(|gradient| squared_step([self.coordinates, gradient])),
            None => {
                // One vector holds the step to the right in its first lane, and the step up in its second.
                let squares = squared_step(self.quad_step([1, 2, 1, 2]));
                [0, 1].map(|lane| squares.shuffle([lane; 4]))
            }
        };
        x.max(y)
    }

    /// Chooses the level of detail, and filters.
    fn look_up(&self, gradients: Option<[[Val<'b>; 3]; 2]>, bias: Val<'b>) -> Color<'b> {
        let (centre, bias) = (self.coordinates, self.fixed_bias() + bias);
        if !self.sampler.anisotropic {
            return self.at(centre).filtered(log2_of_root(self.squared_scale(gradients), bias));
        }
        if let Some(gradients) = gradients {
            return self.anisotropic(centre, centre, gradients, bias);
        }
        let [[first, x], [_, y]] = [[1; 4], [2; 4]].map(|lanes| self.quad_step(lanes));
        self.anisotropic(centre, first, [x, y], bias)
    }

    fn query_lod(&self) -> Color<'b> {
        let lod = log2(self.squared_scale(None)).mul_add(0.5, self.fixed_bias());
        let level = match self.sampler.mipmap {
            None => self.builder.float(0.0),
            Some(Filter::Nearest) => (self.within_levels(lod) - 0.5).ceil().abs(),
            Some(Filter::Linear) => self.within_levels(lod),
        };
        Color::Floats([level, lod, lod, lod])
    }

    /// Gradients that are the coordinates' own derivatives state what a plain lookup means. Both must then
    /// give one picture, though a plain lookup measures once for each quad and `dFdx` once for each row.
    fn foreign(&self, [x, y]: [[Val<'b>; 3]; 2]) -> Option<[[Val<'b>; 3]; 2]> {
        let dimensions = if self.sampler.kind.is_cube() { 3 } else { self.axes };
        let is_own = |axis: usize| {
            let coordinate = self.coordinates[axis];
            (x[axis].value, y[axis].value) == (coordinate.ddx().value, coordinate.ddy().value)
        };
        (!(0..dimensions).all(is_own)).then_some([x, y])
    }

    /// How many texels of the first level the coordinates `origin` move by `gradient`, along each axis.
    fn step_in_texels(&self, origin: [Val<'b>; 3], gradient: [Val<'b>; 3]) -> Vec<Val<'b>> {
        let texels = |axis: usize| self.size(self.builder.int(0), axis).to_float();
        match self.sampler.kind {
            TextureKind::Cube | TextureKind::CubeArray => {
                cube::surface_gradient(origin, gradient, texels(0)).to_vec()
            }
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

    fn within_levels(&self, lod: Val<'b>) -> Val<'b> {
        let [least, greatest] = self.lod_range().map(|bound| bound.clamp(0.0, self.last_level().to_float()));
        lod.clamp(least, greatest)
    }

    fn minified(&self, lod: Val<'b>) -> Color<'b> {
        let (filter, lod) = (self.sampler.minify, self.within_levels(lod));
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
