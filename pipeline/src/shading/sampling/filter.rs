//! Wraps coordinates and filters one level.

use std::array;
use std::mem::offset_of;

use super::{Sampling, cube};
use crate::ir::{Site, Type, Val};
use crate::shading::color::Color;
use crate::shading::compare;
use crate::{Filter, Format, SamplerValues, TextureKind, Wrap};

/// The texels that one axis takes: one, or two and the weight of the second.
struct Taps<'b> {
    indices: Vec<Val<'b>>,
    weight: Val<'b>,
    size: Val<'b>,
}

impl<'b> Sampling<'b> {
    /// The texel as it is stored, with sRGB decoded.
    pub(super) fn stored(&self, site: &Site<Val<'b>>) -> Color<'b> {
        let (builder, format) = (self.builder, self.sampler.format);
        if format == Format::RGBA8 && !self.sampler.srgb {
            return Color::Bytes(builder.texel(site, 0, Type::Int));
        }
        self.channels(|channel, ty| builder.texel(site, channel as u8, ty))
    }

    /// The channels that the format has from `read`, and the defaults for the rest.
    fn channels(&self, read: impl Fn(usize, Type) -> Val<'b>) -> Color<'b> {
        let format = self.sampler.format;
        Color::Floats(array::from_fn(|channel| match (channel < format.channels(), format.is_integer()) {
            (true, integer) => read(channel, if integer { Type::Int } else { Type::Float }),
            (false, true) => self.builder.int(i32::from(channel == 3)),
            (false, false) => self.builder.float(f32::from(channel == 3)),
        }))
    }

    /// The coordinate, folded into the texture if it repeats, from 0 to 1 across it.
    fn wrapped(&self, axis: usize, size: Val<'b>) -> Val<'b> {
        let (given, offset) = (self.coordinates[axis], f32::from(self.offset[axis]));
        let texel = size.to_float().recip();
        let s = if self.sampler.kind == TextureKind::Rectangle {
            (given + offset) * texel
        } else {
            texel.mul_add(offset, given)
        };
        match self.sampler.wrap[axis] {
            Wrap::Repeat => s.fract(),
            Wrap::MirroredRepeat => (s * 0.5).fract().mul_add(2.0, -1.0).abs().complement(),
            Wrap::ClampToBorder => s.clamp(-1.0, 2.0),
            Wrap::ClampToEdge | Wrap::Clamp => s.saturate(),
        }
    }

    /// Where a border or another face lies beyond the edge, indices may be outside the level.
    fn taps(&self, level: Val<'b>, axis: usize, filter: Filter) -> Taps<'b> {
        let size = self.size(level, axis);
        let wrap = self.sampler.wrap[axis];
        let position = match (self.sampler.kind, wrap) {
            // Scaling down and up again would blur whole numbers.
            (TextureKind::Rectangle, Wrap::ClampToEdge | Wrap::Clamp) => {
                (self.coordinates[axis] + f32::from(self.offset[axis])).clamp(0.0, size.to_float())
            }
            _ => self.wrapped(axis, size) * size.to_float(),
        };
        if filter == Filter::Nearest {
            let index = if wrap == Wrap::ClampToBorder {
                position.floor().to_int()
            } else {
                position.to_int().min(size - 1)
            };
            return Taps { indices: vec![index], weight: self.builder.float(0.0), size };
        }
        let position = position - 0.5;
        let low = position.floor().to_int();
        let high = low + 1;
        let indices = match wrap {
            Wrap::Repeat => vec![low.lt(0).select(size - 1, low), high.lt(size).select(high, 0)],
            Wrap::MirroredRepeat | Wrap::ClampToEdge if !self.sampler.seamless => {
                vec![low.max(0), high.min(size - 1)]
            }
            _ => vec![low, high],
        };
        Taps { indices, weight: position.fract(), size }
    }

    /// One tap: the texel or the border, compared if the sampler compares.
    fn tap(&self, level: Val<'b>, taps: &[Taps<'b>], chosen: [usize; 3]) -> Color<'b> {
        let builder = self.builder;
        let index = |axis: usize| taps.get(axis).map(|taps| taps.indices[chosen[axis]]);
        let [x, y] = [0, 1].map(|axis| index(axis).unwrap_or(builder.int(0)));
        let mut site = Site { unit: self.unit, level, slice: index(2).unwrap_or(self.slice), x, y };
        if self.sampler.seamless && taps[0].indices.len() > 1 {
            site = cube::across_edges(site, taps[0].size);
        }
        if self.sampler.samples > 1 {
            site.slice = site.slice << 2;
        }
        let mut color = self.stored(&site);
        let bordered = |axis: &usize| match self.sampler.wrap[*axis] {
            Wrap::Clamp => taps[*axis].indices.len() > 1,
            wrap => wrap == Wrap::ClampToBorder,
        };
        let inside = (0..taps.len())
            .filter(bordered)
            .map(|axis| taps[axis].indices[chosen[axis]].unsigned_lt(taps[axis].size));
        if let Some(inside) = inside.reduce(|a, b| a & b) {
            let border =
                self.channels(|channel, ty| self.value(offset_of!(SamplerValues, border) + 4 * channel, ty));
            color = color.zip(border, |texel, border| inside.select(texel, border));
        }
        if let Some(test) = self.sampler.compare {
            let passed = compare(test, self.reference, color.floats()[0]).select(1.0, 0.0);
            color = Color::Floats([passed, builder.float(0.0), builder.float(0.0), builder.float(1.0)]);
        }
        color
    }

    /// Filters along the first `axes` axes, at the taps `chosen` of the others.
    fn blend_taps(
        &self,
        level: Val<'b>,
        taps: &[Taps<'b>],
        axes: usize,
        mut chosen: [usize; 3],
    ) -> Color<'b> {
        let Some(axis) = axes.checked_sub(1) else { return self.tap(level, taps, chosen) };
        let low = self.blend_taps(level, taps, axis, chosen);
        if taps[axis].indices.len() == 1 {
            return low;
        }
        chosen[axis] = 1;
        low.lerp(self.blend_taps(level, taps, axis, chosen), low.splat(taps[axis].weight))
    }

    pub(super) fn filter_level(&self, level: Val<'b>, filter: Filter) -> Color<'b> {
        let by_taps = || {
            let taps: Vec<_> = (0..self.axes).map(|axis| self.taps(level, axis, filter)).collect();
            self.blend_taps(level, &taps, self.axes, [0; 3])
        };
        if filter == Filter::Nearest || self.axes == 3 || !self.is_low_precision() {
            return by_taps();
        }
        let sizes = [0, 1].map(|axis| self.size(level, axis));
        let [x, y] = [0, 1].map(|axis| match axis < self.axes {
            true => self.wrapped(axis, sizes[axis]).mul_add(self.size(level, axis + 3), -32768.0).to_int(),
            false => self.builder.int(0),
        });
        let site = Site { unit: self.unit, level, slice: self.slice, x, y };
        let within_slice = Color::Filtered(
            self.builder.bilinear(&site, [0, 1].map(|axis| self.sampler.wrap[axis] == Wrap::Repeat)),
        );
        // Beyond such an edge lies the border, or another face.
        let is_open = |axis: &usize| {
            self.sampler.seamless || matches!(self.sampler.wrap[*axis], Wrap::Clamp | Wrap::ClampToBorder)
        };
        let near_edge = |axis: usize| [x, y][axis].lt(0) | [x, y][axis].gt((sizes[axis] - 1) << 16);
        let Some(on_edge) = (0..self.axes).filter(is_open).map(near_edge).reduce(|a, b| a | b) else {
            return within_slice;
        };
        Color::choose(on_edge, within_slice, |on_edge| if on_edge { by_taps() } else { within_slice })
    }
}
