//! Carries values from the vertex stage to the fragment stage, and lays out the record that holds them.

use std::array;

use crate::ir::{
    Block, Builder, Environment, Expr, Input, Interpolation, Lookup, Output, Outputs, Shader, Type, Val, slot,
};
use crate::shading::color::Color;
use crate::shading::sampling;
use crate::{Extra, Faces, Format, Key, SAMPLE_OFFSETS, Shading, Shape, Varying, parameter_word, record};

#[derive(Clone, Copy)]
enum Origin<'v> {
    Vertex(Val<'v>),
    Expansion(Extra),
}

/// What the fragment stage can read.
pub struct Varyings<'v, 'f> {
    pub fragment: &'f Builder,
    key: Key,
    shape: Shape,
    multisample: bool,
    /// Varyings are taken at the sample, not at the centre.
    at_sample: bool,
    /// Each sample is shaded by itself.
    pub(super) per_sample: bool,
    written: Outputs<'v>,
    /// Until `lay_out`, a varying's slot is its position here.
    requests: Vec<(Origin<'v>, Interpolation)>,
}

/// The varyings that are really needed.
#[derive(Default)]
pub(super) struct Record<'v> {
    pub varyings: Vec<Varying>,
    pub outputs: Vec<(Output, Val<'v>)>,
    pub extras: Vec<(Extra, usize)>,
}

impl<'v> Record<'v> {
    fn place(&mut self, origin: Origin<'v>, interpolation: Interpolation, ty: Type) -> usize {
        let word = record::FIRST_VARYING + self.varyings.len();
        self.varyings.push(Varying { word, interpolation, ty });
        match origin {
            Origin::Vertex(value) => self.outputs.push((Output::Varying(word as u16), value)),
            Origin::Expansion(extra) => self.extras.push((extra, word)),
        }
        word
    }

    /// Adds a float that only clipping or expansion reads.
    pub fn add(&mut self, value: Val<'v>) -> usize {
        self.place(Origin::Vertex(value), Interpolation::Perspective, Type::Float)
    }
}

impl<'v, 'f> Varyings<'v, 'f> {
    pub(super) fn new(
        key: &Key,
        shape: Shape,
        multisample: bool,
        fragment: &'f Builder,
        written: Outputs<'v>,
    ) -> Self {
        let Shading { state, shaders, .. } = &*key.shading;
        let names_sample =
            |input| matches!(input, Input::AtSample { .. } | Input::SampleId | Input::SamplePosition(_));
        let asks = shaders.fragment.as_ref().is_some_and(|shader| shader.inputs().any(names_sample));
        let per_sample = multisample && (state.raster.sample_shading || asks);
        Self {
            fragment,
            key: key.clone(),
            shape,
            multisample,
            at_sample: per_sample,
            per_sample,
            written,
            requests: Vec::new(),
        }
    }

    fn request(&mut self, origin: Origin<'v>, interpolation: Interpolation, ty: Type) -> Val<'f> {
        let is_same = |(other, how): &(Origin<'v>, Interpolation)| match (*other, origin) {
            (Origin::Vertex(a), Origin::Vertex(b)) => a.value == b.value && *how == interpolation,
            (Origin::Expansion(a), Origin::Expansion(b)) => a == b,
            _ => false,
        };
        let slot = self.requests.iter().position(is_same).unwrap_or_else(|| {
            self.requests.push((origin, interpolation));
            self.requests.len() - 1
        });
        let centre = self.fragment.input(Input::Varying { slot: slot as u16, interpolation }, ty);
        if !self.at_sample || ty != Type::Float {
            return centre;
        }
        centre.interpolated(interpolation, self.centre_w(), self.sample_id().sample_offset())
    }

    fn centre_w(&self) -> Val<'f> {
        self.fragment.input(Input::FragCoord(3), Type::Float)
    }

    fn sample_id(&self) -> Val<'f> {
        match self.per_sample {
            true => self.fragment.uniform(Block::Parameters, parameter_word!(shaded_sample), Type::Int) - 1,
            false => self.fragment.int(0),
        }
    }

    fn frag_coord(&self, axis: u8) -> Val<'f> {
        let centre = self.fragment.input(Input::FragCoord(axis), Type::Float);
        let offset = self.sample_id().sample_offset();
        match axis {
            _ if !self.per_sample => centre,
            0 | 1 => centre + offset[usize::from(axis)],
            _ => centre.moved(offset),
        }
    }

    /// A value that is the same at every vertex needs no room in the record.
    fn carry(&mut self, value: Val<'v>, interpolation: Interpolation) -> Val<'f> {
        if value.is_invariant() {
            return self.fragment.import(value);
        }
        let flat = self.shape == Shape::Point || matches!(value.ty(), Type::Int | Type::Bool);
        let same_w = self.written.get(&Output::Position(3)).is_some_and(|w| w.is_invariant());
        let interpolation = match interpolation {
            _ if flat => Interpolation::Flat,
            Interpolation::Perspective if same_w => Interpolation::Linear,
            other => other,
        };
        self.request(Origin::Vertex(value), interpolation, value.ty())
    }

    pub(super) fn extra(&mut self, extra: Extra) -> Val<'f> {
        let (interpolation, ty) = match extra {
            Extra::Shape | Extra::PrimitiveId | Extra::InnerEdges => (Interpolation::Flat, Type::Int),
            Extra::HalfSize(_) | Extra::Corner(..) | Extra::OutlineCorner(..) => {
                (Interpolation::Flat, Type::Float)
            }
            Extra::Offset(_) | Extra::StippleDistance | Extra::PointCoord(_) => {
                (Interpolation::Linear, Type::Float)
            }
        };
        self.request(Origin::Expansion(extra), interpolation, ty)
    }

    /// Whether the fragment belongs to a point, a line or a filled polygon.
    pub(super) fn came_from(&mut self, shape: Shape) -> Val<'f> {
        let possible = self.key.shading.state.drawn_as(self.shape);
        if !possible[shape as usize] || possible.iter().filter(|possible| **possible).count() == 1 {
            return self.fragment.bool(possible[shape as usize]);
        }
        self.extra(Extra::Shape).eq(shape as i32)
    }

    fn front_facing(&self) -> Val<'f> {
        match (self.shape, self.key.shading.state.raster.cull) {
            (Shape::Triangle, None) => self.fragment.input(Input::FrontFacing, Type::Bool),
            (_, culled) => self.fragment.bool(culled != Some(Faces::Front)),
        }
    }

    /// The primary or secondary colour, as fixed point if `low_precision`.
    pub fn color(&mut self, first_slot: u16, low_precision: bool) -> Color<'f> {
        let flat = self.key.shading.state.raster.flat_shading;
        self.color_with(
            if flat { Interpolation::Flat } else { Interpolation::Perspective },
            first_slot,
            low_precision,
        )
    }

    fn color_with(
        &mut self,
        interpolation: Interpolation,
        first_slot: u16,
        low_precision: bool,
    ) -> Color<'f> {
        let front = self.side_color(interpolation, first_slot, low_precision);
        let back_slot = first_slot + slot::BACK_COLOR;
        if !self.key.shading.state.fixed.two_sided || !self.written.contains_key(&Output::Varying(back_slot))
        {
            return front;
        }
        let facing = self.front_facing();
        front.zip(self.side_color(interpolation, back_slot, low_precision), |front, back| {
            facing.select(front, back)
        })
    }

    fn side_color(
        &mut self,
        interpolation: Interpolation,
        first_slot: u16,
        low_precision: bool,
    ) -> Color<'f> {
        let state = &self.key.shading.state;
        let clamped = !state.fixed.unclamped_colors;
        let written =
            super::written_color(&self.written, |channel| Output::Varying(first_slot + u16::from(channel)));
        let Some(channels) =
            written.map(|color| color.floats().map(|channel| channel.reinterpret(Type::Float)))
        else {
            return Color::Floats([0.0, 0.0, 0.0, 1.0].map(|channel| self.fragment.float(channel)))
                .in_precision(low_precision);
        };
        // A multisampled pixel's centre can lie far outside its triangle, beyond the range of fixed point.
        if low_precision && clamped && !self.multisample {
            let packed = self.as_given(channels).unwrap_or_else(|| Color::Floats(channels).fixed16());
            return Color::Fixed16(packed.map(|fixed| self.carry(fixed, interpolation)));
        }
        let carried = channels
            .map(|channel| self.carry(if clamped { channel.saturate() } else { channel }, interpolation));
        if low_precision && clamped {
            Color::moderate(carried)
        } else {
            Color::Floats(carried).in_precision(low_precision)
        }
    }

    /// The fixed-point form of a colour that is an RGBA8 attribute, unchanged.
    fn as_given(&self, channels: [Val<'v>; 4]) -> Option<[Val<'v>; 2]> {
        let Expr::Input(Input::Attribute { index, .. }) = channels[0].expr() else { return None };
        let unchanged = (0..)
            .zip(channels)
            .all(|(component, value)| value.expr() == Expr::Input(Input::Attribute { index, component }));
        (unchanged && self.key.arrays[usize::from(index)].format == Format::RGBA8).then(|| {
            array::from_fn(|half| {
                channels[0].builder.input(Input::AttributeFixed16 { index, half: half as u8 }, Type::Fixed16)
            })
        })
    }

    fn point_coord(&mut self, axis: usize, otherwise: Val<'f>) -> Val<'f> {
        let is_point = self.came_from(Shape::Point);
        let coordinate = match axis {
            0 | 1 if is_point.constant() != Some(0) => self.extra(Extra::PointCoord(axis)),
            _ => self.fragment.float(f32::from(axis == 3)),
        };
        is_point.select(coordinate, otherwise)
    }

    /// One of [`slot`].
    pub fn read(&mut self, wanted: u16, interpolation: Interpolation, ty: Type) -> Val<'f> {
        if wanted < slot::FOG {
            let color = match (wanted & !3).checked_sub(slot::QUALIFIED_COLOR) {
                Some(first_slot) => self.color_with(interpolation, first_slot, false),
                None => self.color(wanted & !3, false),
            };
            return color.floats()[usize::from(wanted & 3)].reinterpret(ty);
        }
        let coordinate =
            (slot::TEX_COORD..slot::USER).contains(&wanted).then(|| usize::from(wanted - slot::TEX_COORD));
        let value = match self.written.get(&Output::Varying(wanted)) {
            Some(value) => self.carry(*value, interpolation),
            None if wanted == slot::PRIMITIVE_ID => self.extra(Extra::PrimitiveId),
            None if coordinate.is_some_and(|word| word % 4 == 3) => self.fragment.float(1.0),
            None => self.fragment.constant(0, ty),
        };
        let value = if value.ty() == Type::Float && ty != Type::Float { value.canonical() } else { value }
            .reinterpret(ty);
        match coordinate {
            Some(word) if self.key.shading.state.raster.points.replace_coords >> (word / 4) & 1 != 0 => {
                self.point_coord(word % 4, value)
            }
            _ if wanted & !1 == slot::POINT_COORD => self.point_coord(usize::from(wanted & 1), value),
            _ => value,
        }
    }

    /// Gives a word of the record to each varying that the finished shader still reads.
    pub(super) fn lay_out(&self, fragment: &mut Shader) -> Record<'v> {
        let mut record = Record::default();
        let mut words = vec![None; self.requests.len()];
        for (expr, ty) in &mut fragment.values {
            if let Expr::Input(Input::Varying { slot, .. }) = expr {
                let (origin, interpolation) = self.requests[usize::from(*slot)];
                *slot = *words[usize::from(*slot)]
                    .get_or_insert_with(|| record.place(origin, interpolation, *ty))
                    as u16;
            }
        }
        record
    }
}

/// Moves a value to the first covered sample of a pixel that is only partly covered.
fn at_centroid<'f>(value: Val<'f>, interpolation: Interpolation, reciprocal_w: Val<'f>) -> Val<'f> {
    let coverage = value.builder.input(Input::Coverage, Type::Int);
    let offset = [0, 1].map(|axis| {
        let unless_earlier = |later, (sample, offset): (usize, &[i32; 2])| {
            (coverage & (1 << sample)).eq(0).select(later, offset[axis] as f32 / 256.0)
        };
        SAMPLE_OFFSETS.iter().enumerate().rev().fold(value.builder.float(0.0), unless_earlier)
    });
    coverage.eq(0b1111).select(value, value.interpolated(interpolation, reciprocal_w, offset))
}

impl<'f> Environment<'f> for Varyings<'_, 'f> {
    fn input(&mut self, input: Input, ty: Type) -> Val<'f> {
        match input {
            Input::Varying { slot, interpolation } | Input::AtSample { slot, interpolation } => {
                self.read(slot, interpolation, ty)
            }
            Input::Centre { slot, interpolation } => {
                self.at_sample = false;
                let centre = self.read(slot, interpolation, ty);
                self.at_sample = self.per_sample;
                centre
            }
            Input::Centroid { slot, interpolation } => {
                let value = self.read(slot, interpolation, ty);
                let moves =
                    self.multisample && !self.per_sample && ty == Type::Float && !value.is_invariant();
                if moves { at_centroid(value, interpolation, self.centre_w()) } else { value }
            }
            Input::FrontFacing => self.front_facing(),
            Input::FragCoord(axis) => self.frag_coord(axis),
            Input::Helper => self.fragment.input(input, ty),
            Input::CentreW => self.centre_w(),
            Input::SampleId => self.sample_id(),
            Input::SamplePosition(axis) if self.per_sample => {
                self.sample_id().sample_offset()[usize::from(axis)] + 0.5
            }
            Input::SamplePosition(_) => self.fragment.float(0.5),
            Input::SampleMaskIn if self.multisample => self.fragment.input(Input::Coverage, ty),
            Input::SampleMaskIn => self.fragment.int(1),
            Input::SampleCount => self.fragment.int(if self.multisample { 4 } else { 1 }),
            _ => self.fragment.constant(0, ty),
        }
    }

    fn sample(&mut self, lookup: &Lookup<Val<'f>>, ty: Type) -> [Val<'f>; 4] {
        sampling::sample(&self.key, lookup, ty).floats()
    }
}

impl<'f> crate::shading::fragment::Interpolated<'f> for Varyings<'_, 'f> {
    fn color(&mut self, first_slot: u16, low_precision: bool) -> Color<'f> {
        Self::color(self, first_slot, low_precision)
    }

    fn float(&mut self, slot: u16) -> Val<'f> {
        self.read(slot, Interpolation::Perspective, Type::Float)
    }
}
