//! Wraps coordinates and filters one level.

use std::array;
use std::mem::offset_of;

use super::{Sampling, cube};
use crate::ir::{FILTERED_ONE, Footprint, Site, Type, Val};
use crate::shading::color::Color;
use crate::shading::compare;
use crate::{Filter, Layout, SamplerKey, SamplerValues, Swizzle, TextureKind, Wrap};

/// The texels that one axis takes: one, or two and the weight of the second.
struct Taps<'b> {
    indices: Vec<Val<'b>>,
    weight: Val<'b>,
    size: Val<'b>,
}

impl<'b> Sampling<'b> {
    /// The texel as it is stored, with sRGB decoded.
    pub(super) fn stored(&self, site: &Site<Val<'b>>) -> Color<'b> {
        self.decoded(|channel, ty| self.builder.texel(site, channel as u8, ty))
    }

    /// Like [`stored`](Self::stored) where `exists`; elsewhere the format's channels are zero.
    pub(super) fn stored_if(&self, exists: Val<'b>, site: &Site<Val<'b>>) -> Color<'b> {
        let builder = self.builder;
        self.decoded(|channel, ty| {
            exists.select(builder.texel(site, channel as u8, ty), builder.constant(0, ty))
        })
    }

    /// The texel whose channels, or bytes, `read` gives.
    fn decoded(&self, read: impl Fn(usize, Type) -> Val<'b>) -> Color<'b> {
        match self.sampler.format {
            format if !format.is_bytes() || self.sampler.srgb => self.channels(read),
            format => Color::Bytes(read(0, Type::Int) | if format.channels() < 4 { 0xff << 24 } else { 0 }),
        }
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
        let (given, offset) = (self.coordinates[axis], self.offset[axis].to_float());
        let texel = size.to_float().recip();
        let s = if self.sampler.kind == TextureKind::Rectangle {
            (given + offset) * texel
        } else {
            texel.mul_add(offset, given)
        };
        match self.sampler.wrap[axis] {
            Wrap::Repeat => s.fract(),
            Wrap::MirroredRepeat => (s * 0.5).fract().mul_add(2.0, -1.0).abs().complement(),
            Wrap::MirrorClampToEdge => s.abs().saturate(),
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
                (self.coordinates[axis] + self.offset[axis].to_float()).clamp(0.0, size.to_float())
            }
            _ => self.wrapped(axis, size) * size.to_float(),
        };
        // Texels are clamped to the stored ones anyway, which suffices unless those have a border.
        let within = |index: Val<'b>| {
            if self.sampler.bordered || self.sampler.samples > 1 { index.min(size - 1) } else { index }
        };
        if filter == Filter::Nearest {
            let index = if wrap == Wrap::ClampToBorder {
                position.floor().to_int()
            } else {
                within(position.to_int())
            };
            return Taps { indices: vec![index], weight: self.builder.float(0.0), size };
        }
        let position = position - 0.5;
        let low = position.floor().to_int();
        let high = low + 1;
        let indices = match wrap {
            Wrap::Repeat => vec![low.lt(0).select(size - 1, low), high.lt(size).select(high, 0)],
            Wrap::MirroredRepeat | Wrap::MirrorClampToEdge | Wrap::ClampToEdge if !self.sampler.seamless => {
                vec![low.max(0), within(high)]
            }
            _ => vec![low, high],
        };
        Taps { indices, weight: position.fract(), size }
    }

    /// Whether the border colour lies beyond the edges of an axis.
    fn has_border(&self, axis: usize, filter: Filter) -> bool {
        match self.sampler.wrap[axis] {
            Wrap::Clamp => filter == Filter::Linear,
            wrap => wrap == Wrap::ClampToBorder,
        }
    }

    /// Whether a linear filter may need texels of another face.
    fn crosses_faces(&self) -> bool {
        self.sampler.seamless && !self.sampler.bordered
    }

    /// Where the taps `chosen` are.
    fn site(&self, level: Val<'b>, taps: &[Taps<'b>], chosen: [usize; 3]) -> Site<Val<'b>> {
        let index = |axis: usize| taps.get(axis).map(|taps| taps.indices[chosen[axis]]);
        let [x, y] =
            [0, 1].map(|axis| index(axis).unwrap_or(self.builder.int(0)) + i32::from(self.sampler.bordered));
        let slice = index(2).unwrap_or(self.slice);
        Site {
            unit: self.unit,
            level,
            slice: if self.sampler.samples > 1 { slice << 2 } else { slice },
            x,
            y,
        }
    }

    /// The four taps of a linear filter in the slice that is `chosen`.
    fn footprint(&self, level: Val<'b>, taps: &[Taps<'b>], chosen: usize) -> Footprint<Val<'b>> {
        let [mut site, next] = [0, 1].map(|tap| self.site(level, taps, [tap, tap, chosen]));
        if self.has_border(0, Filter::Linear) {
            site.x = site.x.max(0);
        }
        let next_x = if self.has_border(0, Filter::Linear) { next.x.max(0) } else { next.x };
        Footprint { site, next: [next_x, next.y], wraps: self.sampler.wrap[0] == Wrap::Repeat }
    }

    /// One tap: its texel or the border, compared if the sampler compares.
    fn tap(&self, mut color: Color<'b>, taps: &[Taps<'b>], chosen: [usize; 3]) -> Color<'b> {
        let (builder, filter) =
            (self.builder, if taps[0].indices.len() > 1 { Filter::Linear } else { Filter::Nearest });
        let inside = (0..taps.len())
            .filter(|axis| self.has_border(*axis, filter))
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

    pub(super) fn filter_level(&self, level: Val<'b>, filter: Filter) -> Color<'b> {
        let Some(at_centre) = (filter == Filter::Linear).then(|| self.hits_centre(level)).flatten() else {
            return self.filter_anywhere(level, filter);
        };
        Color::choose(at_centre, self.form_of_result(level), |at_centre| {
            self.filter_anywhere(level, if at_centre { Filter::Nearest } else { filter })
        })
    }

    /// Whether the lookup is at a texel's centre but for rounding, where that is worth asking. Passes over a whole
    /// picture mostly read one that was just drawn, a texel for each pixel.
    fn hits_centre(&self, level: Val<'b>) -> Option<Val<'b>> {
        const ROUNDING: f32 = 1.0 / 1024.0;
        let SamplerKey { kind, layout, samples, mipmap, anisotropic, .. } = self.sampler;
        let is_plain = samples == 1 && mipmap.is_none() && !anisotropic && self.sampler.compare.is_none();
        (kind == TextureKind::D2 && layout == Layout::Quads && is_plain).then(|| {
            let [across, up] = [0, 1].map(|axis| {
                let size = self.size(level, axis);
                ((self.wrapped(axis, size) * size.to_float()).fract() - 0.5).abs()
            });
            across.lt(ROUNDING) & up.lt(ROUNDING)
        })
    }

    fn filter_anywhere(&self, level: Val<'b>, filter: Filter) -> Color<'b> {
        if filter == Filter::Linear && self.axes < 3 && self.is_low_precision() {
            return self.filter_bytes(level);
        }
        // In a single row, both rows of a filter would be the same.
        let axes = if self.sampler.has_one_row { 1 } else { self.axes };
        let taps: Vec<_> = (0..axes).map(|axis| self.taps(level, axis, filter)).collect();
        if filter == Filter::Nearest || self.sampler.samples > 1 {
            return self.filter_one_by_one(level, &taps);
        }
        let within_slices = self.filter_footprints(level, &taps);
        if !self.crosses_faces() {
            return within_slices;
        }
        let is_outside = |taps: &Taps<'b>| taps.indices[0].lt(0) | taps.indices[1].ge(taps.size);
        Color::choose(is_outside(&taps[0]) | is_outside(&taps[1]), within_slices, |on_edge| {
            if on_edge { self.filter_one_by_one(level, &taps) } else { within_slices }
        })
    }

    fn filter_one_by_one(&self, level: Val<'b>, taps: &[Taps<'b>]) -> Color<'b> {
        blend(taps, 0, [0; 3], &|chosen| self.one_tap(level, taps, chosen))
    }

    fn one_tap(&self, level: Val<'b>, taps: &[Taps<'b>], chosen: [usize; 3]) -> Color<'b> {
        let mut site = self.site(level, taps, chosen);
        if self.crosses_faces() && taps[0].indices.len() > 1 {
            let is_array = self.sampler.kind == TextureKind::CubeArray;
            let first_face = if is_array { site.slice.unsigned_div(6) * 6 } else { self.builder.int(0) };
            site = cube::across_edges(Site { slice: site.slice - first_face, ..site }, taps[0].size);
            site.slice = site.slice + first_face;
        }
        self.tap(self.stored(&site), taps, chosen)
    }

    /// The two texels that a gather takes along an axis. A filter may swap them in a mirror; this may not.
    fn gathered_taps(&self, level: Val<'b>, axis: usize) -> Taps<'b> {
        let (size, given) = (self.size(level, axis), self.coordinates[axis]);
        let side = size.to_float();
        let position = if self.sampler.kind == TextureKind::Rectangle { given } else { given * side };
        let offset = self.offset[axis].to_float();
        let low = match self.sampler.wrap[axis] {
            Wrap::Clamp => ((position + offset).clamp(0.0, side) - 0.5).floor(),
            _ => (position - 0.5).floor() + offset,
        };
        let modulo =
            |index: Val<'b>, period: Val<'b>| ((index + 0.5) / period).floor().mul_add(-period, index);
        let mirror = |index: Val<'b>| (index + 0.5).abs() - 0.5;
        let wrap = |index: Val<'b>| match self.sampler.wrap[axis] {
            _ if self.sampler.seamless => index.clamp(-1.0, side),
            Wrap::Repeat => modulo(index, side),
            Wrap::MirroredRepeat => side - 1.0 - mirror(modulo(index, side * 2.0) - side),
            Wrap::MirrorClampToEdge => mirror(index).min(side - 1.0),
            Wrap::ClampToEdge => index.clamp(0.0, side - 1.0),
            Wrap::ClampToBorder | Wrap::Clamp => index.clamp(-1.0, side),
        };
        Taps { indices: vec![wrap(low).to_int(), wrap(low + 1.0).to_int()], weight: low, size }
    }

    pub(super) fn gather(&self, channel: u8) -> Color<'b> {
        let level = self.builder.int(0);
        let taps = [0, 1].map(|axis| self.gathered_taps(level, axis));
        let compares = self.sampler.compare.is_some();
        let source = if compares { Swizzle::Red } else { self.sampler.swizzle[usize::from(channel & 3)] };
        Color::Floats([[0, 1, 0], [1, 1, 0], [1, 0, 0], [0; 3]].map(|chosen| {
            Color::Floats(self.one_tap(level, &taps, chosen).floats()).swizzled([source; 4]).floats()[0]
        }))
    }

    /// A linear filter that takes four texels at a time.
    fn filter_footprints(&self, level: Val<'b>, taps: &[Taps<'b>]) -> Color<'b> {
        let has_border = (0..taps.len()).any(|axis| self.has_border(axis, Filter::Linear));
        let is_bytes = self.sampler.format.is_bytes() && !self.sampler.srgb;
        let in_slice = &taps[..taps.len().min(2)];
        let needs_each_tap = has_border || is_bytes || self.sampler.compare.is_some();
        let color = blend(taps, 2, [0; 3], &|chosen| {
            let footprint = self.footprint(level, taps, chosen[2]);
            if needs_each_tap {
                let read = self.builder.taps(&footprint);
                return blend(in_slice, 0, chosen, &|chosen| {
                    self.tap(
                        self.decoded(|channel, ty| read(chosen[0] + 2 * chosen[1], channel, ty)),
                        taps,
                        chosen,
                    )
                });
            }
            let read =
                self.builder.filtered(&footprint, [0, in_slice.len() - 1].map(|axis| taps[axis].weight));
            self.channels(|channel, _| read(channel))
        });
        if needs_each_tap || self.sampler.filtered_format() == self.sampler.format {
            return color;
        }
        self.channels(|channel, _| color.floats()[channel] / f32::from(u16::MAX))
    }

    /// A linear filter in one slice of bytes, in integers.
    fn filter_bytes(&self, level: Val<'b>) -> Color<'b> {
        let sizes = [0, 1].map(|axis| self.size(level, axis));
        let first_centre = if self.sampler.bordered { 32768.0 } else { -32768.0 };
        let [x, y] = [0, 1].map(|axis| match axis < self.axes {
            true => {
                self.wrapped(axis, sizes[axis]).mul_add(self.size(level, axis + 3), first_centre).to_int()
            }
            false => self.builder.int(0),
        });
        let site = Site { unit: self.unit, level, slice: self.slice, x, y };
        let [red_blue, green_alpha] =
            self.builder.bilinear(&site, [0, 1].map(|axis| self.sampler.wrap[axis] == Wrap::Repeat));
        let opaque = self.builder.constant(FILTERED_ONE << 16, Type::Fixed16);
        let within_slice = Color::Filtered(match self.sampler.format.channels() {
            1 => [red_blue, opaque],
            2 => [red_blue, green_alpha + opaque],
            _ => [red_blue, green_alpha],
        });
        let is_open = |axis: &usize| self.crosses_faces() || self.has_border(*axis, Filter::Linear);
        let near_edge = |axis: usize| [x, y][axis].lt(0) | [x, y][axis].gt((sizes[axis] - 1) << 16);
        let Some(on_edge) = (0..self.axes).filter(is_open).map(near_edge).reduce(|a, b| a | b) else {
            return within_slice;
        };
        Color::choose(on_edge, within_slice, |on_edge| {
            if !on_edge {
                return within_slice;
            }
            let taps: Vec<_> = (0..self.axes).map(|axis| self.taps(level, axis, Filter::Linear)).collect();
            match self.crosses_faces() {
                true => self.filter_one_by_one(level, &taps),
                false => self.filter_footprints(level, &taps),
            }
        })
    }
}

/// Filters along the axes from `first` on. `color` gives the colour at a choice of those axes' taps.
fn blend<'b>(
    taps: &[Taps<'b>],
    first: usize,
    mut chosen: [usize; 3],
    color: &dyn Fn([usize; 3]) -> Color<'b>,
) -> Color<'b> {
    let Some((last, inner)) = taps.split_last().filter(|(_, inner)| inner.len() >= first) else {
        return color(chosen);
    };
    let low = blend(inner, first, chosen, color);
    if last.indices.len() == 1 {
        return low;
    }
    chosen[inner.len()] = 1;
    low.lerp(blend(inner, first, chosen, color), low.splat(last.weight))
}
