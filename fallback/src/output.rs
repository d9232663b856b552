//! Tests one sample against the targets, and blends it into them.

use std::array;

use half::f16;
use kiln_pipeline::ir::{FIXED16_ONE, Output};
use kiln_pipeline::{
    Blend, BlendFactor, BlendOp, ColorPlan, Compare, Component, Constants, Conversion, DEPTH, DrawPlan,
    LogicOp, STENCIL, StencilOp, Targets, srgb, within,
};

use crate::fetch;

/// One covered sample.
pub struct Fragment {
    pub x: u32,
    pub y: u32,
    pub sample: u8,
    pub depth: f32,
    pub back: bool,
}

pub struct Merger<'a> {
    plan: &'a DrawPlan,
    constants: &'a Constants,
    targets: &'a mut Targets,
    pub samples_passed: u64,
}

/// The product of two 16-bit fractions.
#[inline]
pub fn multiply(a: i16, b: i16) -> i16 {
    ((i32::from(a) * i32::from(b) + 0x4000) >> 15) as i16
}

fn passes<T: PartialOrd>(test: Compare, incoming: T, stored: T) -> bool {
    match test {
        Compare::Never => false,
        Compare::Less => incoming < stored,
        Compare::Equal => incoming == stored,
        Compare::LessEqual => incoming <= stored,
        Compare::Greater => incoming > stored,
        Compare::NotEqual => incoming != stored,
        Compare::GreaterEqual => incoming >= stored,
        Compare::Always => true,
    }
}

impl<'a> Merger<'a> {
    pub fn new(plan: &'a DrawPlan, constants: &'a Constants, targets: &'a mut Targets) -> Self {
        Self { plan, constants, targets, samples_passed: 0 }
    }

    fn stored(&mut self, place: usize, fragment: &Fragment) -> &mut [u8] {
        self.targets.get_mut(place).expect("the plan was made for these targets").pixel_mut(
            fragment.x,
            fragment.y,
            fragment.sample,
        )
    }

    /// Whether it passes the stencil and depth tests, which change their targets.
    pub fn test(&mut self, fragment: &Fragment) -> bool {
        let plan = self.plan;
        let stencil = plan.stencil.map(|faces| faces[usize::from(fragment.back)]);
        let values = self.constants.stencil[usize::from(fragment.back)];
        let stencil_passes = stencil.is_none_or(|face| {
            passes(
                face.compare,
                values.reference & values.compare_mask,
                u32::from(self.stored(STENCIL, fragment)[0]) & values.compare_mask,
            )
        });
        let depth_passes = plan.depth.is_none_or(|test| {
            passes(
                test.compare,
                fragment.depth,
                f32::from_le_bytes(self.stored(DEPTH, fragment).as_chunks().0[0]),
            )
        });
        if let Some(face) = stencil {
            let op = [[face.fail; 2], [face.depth_fail, face.pass]][usize::from(stencil_passes)]
                [usize::from(depth_passes)];
            let (stored, mask) = (&mut self.stored(STENCIL, fragment)[0], values.write_mask as u8);
            *stored = *stored & !mask | stencil_result(op, *stored, values.reference as u8) & mask;
        }
        if !(stencil_passes && depth_passes) {
            return false;
        }
        self.samples_passed += u64::from(plan.count_samples);
        if plan.depth.is_some_and(|test| test.write) {
            self.stored(DEPTH, fragment).copy_from_slice(&fragment.depth.to_le_bytes());
        }
        true
    }

    /// `shaded` gives the fragment shader's outputs.
    pub fn merge(&mut self, fragment: &Fragment, shaded: impl Fn(Output) -> u32) {
        let constant = self.constants.blend_color;
        for color in &self.plan.colors {
            let source = array::from_fn(|channel| {
                shaded(Output::Color { target: color.target, channel: channel as u8 })
            });
            let second = array::from_fn(|channel| {
                if color.blend.is_some() { shaded(Output::SecondColor(channel as u8)) } else { 0 }
            });
            write_color(color, source, second, constant, self.stored(color.target.into(), fragment));
        }
    }
}

fn stencil_result(op: StencilOp, stored: u8, reference: u8) -> u8 {
    match op {
        StencilOp::Keep => stored,
        StencilOp::Zero => 0,
        StencilOp::Replace => reference,
        StencilOp::Increment => stored.saturating_add(1),
        StencilOp::Decrement => stored.saturating_sub(1),
        StencilOp::Invert => !stored,
        StencilOp::IncrementWrap => stored.wrapping_add(1),
        StencilOp::DecrementWrap => stored.wrapping_sub(1),
    }
}

fn write_color(plan: &ColorPlan, source: [u32; 4], second: [u32; 4], constant: [f32; 4], pixel: &mut [u8]) {
    let format = plan.format;
    let encoded = if plan.uses_fixed16() {
        let unpack =
            |packed: [u32; 4]| array::from_fn(|channel| (packed[channel % 2] >> (channel / 2 * 16)) as i16);
        let mut color: [i16; 4] = unpack(source);
        if let Some(equations) = plan.blend {
            let byte =
                |channel: usize| pixel.get(channel).copied().unwrap_or(if channel == 3 { 0xff } else { 0 });
            let stored = array::from_fn(|channel| ((u16::from(byte(channel)) * 257) >> 1) as i16);
            let constant =
                constant.map(|channel| libm::fmaf(within(channel, 0.0, 1.0), FIXED16_ONE as f32, 0.5) as i16);
            color = blend(equations, &Operands { source: color, second: unpack(second), stored, constant });
        }
        color.map(|channel| multiply(channel, 255) as u32)
    } else if format.is_integer() {
        source
    } else {
        let mut color = source.map(f32::from_bits);
        if let Some(equations) = plan.blend {
            let stored = array::from_fn(|channel| decode(plan, pixel, channel));
            let (second, constant) =
                (second.map(f32::from_bits), constant.map(|channel| in_range(plan, channel)));
            color = blend(equations, &Operands { source: color, second, stored, constant });
        }
        array::from_fn(|channel| encode(plan, color[channel], channel))
    };
    let size = format.component().bytes();
    for channel in (0..4).filter(|channel| plan.write[*channel]) {
        let old = || fetch::whole_number(format.component(), pixel, channel) as u32;
        let bits = plan.logic_op.map_or(encoded[channel], |op| logic(op, encoded[channel], old()));
        pixel[channel * size..][..size].copy_from_slice(&bits.to_le_bytes()[..size]);
    }
}

/// An operation's number is its truth table.
fn logic(op: LogicOp, source: u32, stored: u32) -> u32 {
    let cases = [source & stored, source & !stored, !source & stored, !source & !stored];
    (0..4).filter(|case| op as usize >> case & 1 != 0).fold(0, |bits, case| bits | cases[case])
}

fn in_range(plan: &ColorPlan, x: f32) -> f32 {
    match plan.format.conversion() {
        Conversion::Normalized => {
            within(x, if plan.format.component().is_signed() { -1.0 } else { 0.0 }, 1.0)
        }
        _ => x,
    }
}

fn decode(plan: &ColorPlan, pixel: &[u8], channel: usize) -> f32 {
    match channel {
        0..3 if plan.srgb => srgb::DECODE[usize::from(pixel[channel])],
        _ if channel < plan.format.channels() => f32::from_bits(fetch::channel(plan.format, pixel, channel)),
        _ => f32::from(channel == 3),
    }
}

fn encode(plan: &ColorPlan, x: f32, channel: usize) -> u32 {
    let x = if plan.unsigned && x < 0.0 { 0.0 } else { in_range(plan, x) };
    let x = if x.is_nan() { f32::from_bits(0x7fc0_0000) } else { x };
    match plan.format.component() {
        Component::F32 => x.to_bits(),
        Component::F16 => f16::from_f32(x).to_bits().into(),
        _ if plan.srgb && channel < 3 => {
            srgb::ENCODE[(x * srgb::ENCODE_STEPS as f32).round_ties_even() as usize].into()
        }
        component => (x * component.largest(0) as f32).round_ties_even() as i32 as u32,
    }
}

/// A colour channel in one of blending's two precisions.
trait Channel: Copy + PartialOrd {
    const ZERO: Self;
    fn complement(self) -> Self;
    fn times(self, other: Self) -> Self;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
}

impl Channel for i16 {
    const ZERO: Self = 0;

    fn complement(self) -> Self {
        FIXED16_ONE as i16 - self
    }

    fn times(self, other: Self) -> Self {
        multiply(self, other)
    }

    fn plus(self, other: Self) -> Self {
        self.saturating_add(other)
    }

    fn minus(self, other: Self) -> Self {
        (self - other).max(0)
    }
}

impl Channel for f32 {
    const ZERO: Self = 0.0;

    fn complement(self) -> Self {
        1.0 - self
    }

    fn times(self, other: Self) -> Self {
        self * other
    }

    fn plus(self, other: Self) -> Self {
        self + other
    }

    fn minus(self, other: Self) -> Self {
        self - other
    }
}

struct Operands<T> {
    source: [T; 4],
    second: [T; 4],
    stored: [T; 4],
    constant: [T; 4],
}

fn lesser<T: Channel>(a: T, b: T) -> T {
    if a < b { a } else { b }
}

fn blend<T: Channel>(equations: Blend, operands: &Operands<T>) -> [T; 4] {
    array::from_fn(|channel| {
        let equation = if channel == 3 { equations.alpha } else { equations.color };
        let (source, stored) = (operands.source[channel], operands.stored[channel]);
        let source_term = weigh(source, equation.source, channel, operands);
        let stored_term = weigh(stored, equation.destination, channel, operands);
        match equation.op {
            BlendOp::Add => source_term.plus(stored_term),
            BlendOp::Subtract => source_term.minus(stored_term),
            BlendOp::ReverseSubtract => stored_term.minus(source_term),
            BlendOp::Min => lesser(source, stored),
            BlendOp::Max if stored < source => source,
            BlendOp::Max => stored,
        }
    })
}

fn weigh<T: Channel>(value: T, factor: BlendFactor, channel: usize, operands: &Operands<T>) -> T {
    use BlendFactor::*;
    let Operands { source, second, stored, constant } = operands;
    value.times(match factor {
        Zero => return T::ZERO,
        One => return value,
        SourceAlphaSaturate if channel == 3 => return value,
        SourceAlphaSaturate => lesser(source[3], stored[3].complement()),
        SourceColor => source[channel],
        OneMinusSourceColor => source[channel].complement(),
        SourceAlpha => source[3],
        OneMinusSourceAlpha => source[3].complement(),
        DestinationColor => stored[channel],
        OneMinusDestinationColor => stored[channel].complement(),
        DestinationAlpha => stored[3],
        OneMinusDestinationAlpha => stored[3].complement(),
        ConstantColor => constant[channel],
        OneMinusConstantColor => constant[channel].complement(),
        ConstantAlpha => constant[3],
        OneMinusConstantAlpha => constant[3].complement(),
        SecondColor => second[channel],
        OneMinusSecondColor => second[channel].complement(),
        SecondAlpha => second[3],
        OneMinusSecondAlpha => second[3].complement(),
    })
}
