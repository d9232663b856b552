//! Blending, on fixed point and on floats.

use kiln_pipeline::ir::FIXED16_ONE;
use kiln_pipeline::{Blend, BlendEquation, BlendFactor, BlendOp};

use crate::emit::{E, F32s, I16s};

/// A vector of colour channels in one of blending's two precisions.
pub trait Channels<'e>: Copy {
    fn zero(e: E<'e>) -> Self;
    fn complement(self) -> Self;
    fn times(self, other: Self) -> Self;
    fn combine(self, op: BlendOp, other: Self) -> Self;
}

impl<'e> Channels<'e> for I16s<'e> {
    fn zero(e: E<'e>) -> Self {
        e.splat(0)
    }

    fn complement(self) -> Self {
        self ^ FIXED16_ONE as i16
    }

    fn times(self, other: Self) -> Self {
        self.mul_fraction(other)
    }

    fn combine(self, op: BlendOp, other: Self) -> Self {
        match op {
            BlendOp::Add => self.saturating_add(other),
            BlendOp::Subtract => (self - other).signed_max(0),
            BlendOp::ReverseSubtract => (other - self).signed_max(0),
            BlendOp::Min => self.signed_min(other),
            BlendOp::Max => self.signed_max(other),
        }
    }
}

impl<'e> Channels<'e> for F32s<'e> {
    fn zero(e: E<'e>) -> Self {
        e.splat(0.0)
    }

    fn complement(self) -> Self {
        self.emitter().splat(1.0) - self
    }

    fn times(self, other: Self) -> Self {
        self * other
    }

    fn combine(self, op: BlendOp, other: Self) -> Self {
        match op {
            BlendOp::Add => self + other,
            BlendOp::Subtract => self - other,
            BlendOp::ReverseSubtract => other - self,
            BlendOp::Min => self.min(other),
            BlendOp::Max => self.max(other),
        }
    }
}

/// One vector each of the four colours that factors are made from.
#[derive(Clone, Copy)]
pub struct Operands<T> {
    pub source: T,
    pub second: T,
    pub stored: T,
    pub constant: T,
}

impl<T: Copy> Operands<T> {
    pub fn map<U>(self, mut f: impl FnMut(T) -> U) -> Operands<U> {
        Operands {
            source: f(self.source),
            second: f(self.second),
            stored: f(self.stored),
            constant: f(self.constant),
        }
    }
}

/// `alphas` holds the four alphas, and `complements` one minus each; what is not used is dropped later.
struct Blender<'e, T> {
    e: E<'e>,
    alphas: Operands<T>,
    complements: Operands<T>,
}

impl<'e, T: Channels<'e>> Blender<'e, T> {
    fn new(e: E<'e>, alphas: Operands<T>) -> Self {
        Self { e, alphas, complements: alphas.map(T::complement) }
    }

    fn weigh(&self, value: T, factor: BlendFactor, own: Operands<T>) -> T {
        use BlendFactor::*;
        value.times(match factor {
            Zero => return T::zero(self.e),
            One => return value,
            SourceAlphaSaturate => self.alphas.source.combine(BlendOp::Min, self.complements.stored),
            SourceColor => own.source,
            OneMinusSourceColor => own.source.complement(),
            SourceAlpha => self.alphas.source,
            OneMinusSourceAlpha => self.complements.source,
            DestinationColor => own.stored,
            OneMinusDestinationColor => own.stored.complement(),
            DestinationAlpha => self.alphas.stored,
            OneMinusDestinationAlpha => self.complements.stored,
            ConstantColor => own.constant,
            OneMinusConstantColor => own.constant.complement(),
            ConstantAlpha => self.alphas.constant,
            OneMinusConstantAlpha => self.complements.constant,
            SecondColor => own.second,
            OneMinusSecondColor => own.second.complement(),
            SecondAlpha => self.alphas.second,
            OneMinusSecondAlpha => self.complements.second,
        })
    }

    fn blend(&self, equation: BlendEquation, own: Operands<T>) -> T {
        match equation.op {
            BlendOp::Min | BlendOp::Max => own.source.combine(equation.op, own.stored),
            op => self
                .weigh(own.source, equation.source, own)
                .combine(op, self.weigh(own.stored, equation.destination, own)),
        }
    }
}

/// Saturation's factor for alpha is one.
fn alpha_equation(blend: Blend) -> BlendEquation {
    let factor = |factor| if factor == BlendFactor::SourceAlphaSaturate { BlendFactor::One } else { factor };
    BlendEquation {
        source: factor(blend.alpha.source),
        destination: factor(blend.alpha.destination),
        ..blend.alpha
    }
}

pub fn fixed16<'e>(e: E<'e>, blend: Blend, operands: Operands<[I16s<'e>; 2]>) -> [I16s<'e>; 2] {
    let blender =
        Blender::new(e, operands.map(|[_, green_alpha]| green_alpha.permute_bytes(|byte| byte | 2)));
    let [red_blue, green_alpha] =
        [0, 1].map(|half| blender.blend(blend.color, operands.map(|packed| packed[half])));
    if alpha_equation(blend) == blend.color {
        return [red_blue, green_alpha];
    }
    let alpha = blender.blend(alpha_equation(blend), operands.map(|packed| packed[1]));
    [red_blue, green_alpha.with_high_halves_of(alpha)]
}

pub fn floats<'e>(e: E<'e>, blend: Blend, operands: Operands<[F32s<'e>; 4]>) -> [F32s<'e>; 4] {
    let blender = Blender::new(e, operands.map(|channels| channels[3]));
    let equation = |channel: usize| if channel == 3 { alpha_equation(blend) } else { blend.color };
    std::array::from_fn(|channel| {
        blender.blend(equation(channel), operands.map(|channels| channels[channel]))
    })
}
