//! Colours in high and low precision, behind one set of operations.

use std::array;

use crate::Swizzle;
use crate::ir::{PAIR_ONE, Type, UnaryOp, Val};

/// A colour. Operations on two of them work on pairs only if neither is floats.
#[derive(Clone, Copy)]
pub enum Color<'b> {
    /// Four words: floats, or integers from an integer texture.
    Floats([Val<'b>; 4]),
    /// (red, blue) and (green, alpha), within [0, 1]: half the instructions, and enough for 8-bit targets.
    Pairs([Val<'b>; 2]),
    /// An RGBA8 texel, which becomes either of the others exactly.
    Bytes(Val<'b>),
}

fn pair_constant(beside: Val<'_>, bits: u32) -> Val<'_> {
    beside.builder.constant(bits, Type::Pair)
}

/// The low half of `low` with the high half of `high`.
fn merge<'b>(low: Val<'b>, high: Val<'b>) -> Val<'b> {
    if low.value == high.value {
        return low;
    }
    (low & pair_constant(low, 0xffff)) | (high & pair_constant(high, 0xffff_0000))
}

/// `x` is within [0, 1].
fn to_unorm15(x: Val<'_>) -> Val<'_> {
    x.mul_add(PAIR_ONE as f32, 0.5).to_int()
}

/// A float within [0, 1], in both halves of a pair.
fn pair_of(x: Val<'_>) -> Val<'_> {
    to_unorm15(x).reinterpret(Type::Pair).unary(UnaryOp::PairLow, Type::Pair)
}

impl<'b> Color<'b> {
    pub fn floats(self) -> [Val<'b>; 4] {
        match self {
            Self::Floats(channels) => channels,
            Self::Pairs(pairs) => array::from_fn(|channel| {
                let word = pairs[channel % 2].reinterpret(Type::Int);
                (if channel < 2 { word & 0xffff } else { word.unsigned_shr(16) }).to_float()
                    * (1.0 / PAIR_ONE as f32)
            }),
            Self::Bytes(word) => {
                [0, 8, 16, 24].map(|shift| (word.unsigned_shr(shift) & 0xff).to_float() * (1.0 / 255.0))
            }
        }
    }

    /// Clamps floats to [0, 1].
    pub fn pairs(self) -> [Val<'b>; 2] {
        match self {
            Self::Floats(channels) => {
                [0, 1].map(|low| match [channels[low], channels[low + 2]].map(Val::saturate) {
                    [low, high] if low.value == high.value => pair_of(low),
                    [low, high] => (to_unorm15(low) | to_unorm15(high) << 16).reinterpret(Type::Pair),
                })
            }
            Self::Pairs(pairs) => pairs,
            Self::Bytes(word) => [0, 1].map(|half| word.unary(UnaryOp::PairFromBytes(half), Type::Pair)),
        }
    }

    /// The same colour as pairs, or as floats.
    pub fn in_precision(self, low: bool) -> Self {
        if low { Self::Pairs(self.pairs()) } else { Self::Floats(self.floats()) }
    }

    pub fn is_floats(self) -> bool {
        matches!(self, Self::Floats(_))
    }

    pub fn map(self, mut f: impl FnMut(Val<'b>) -> Val<'b>) -> Self {
        self.zip(self, |part, _| f(part))
    }

    pub fn zip(self, other: Self, mut f: impl FnMut(Val<'b>, Val<'b>) -> Val<'b>) -> Self {
        if self.is_floats() || other.is_floats() {
            let (a, b) = (self.floats(), other.floats());
            Self::Floats(array::from_fn(|channel| f(a[channel], b[channel])))
        } else {
            let (a, b) = (self.pairs(), other.pairs());
            Self::Pairs(array::from_fn(|half| f(a[half], b[half])))
        }
    }

    /// `x`, within [0, 1], in every channel and in the precision of `self`.
    pub fn splat(self, x: Val<'b>) -> Self {
        if self.is_floats() { Self::Floats([x; 4]) } else { Self::Pairs([pair_of(x); 2]) }
    }

    /// Its alpha in every channel.
    pub fn alpha(self) -> Self {
        match self {
            Self::Floats([.., alpha]) => Self::Floats([alpha; 4]),
            _ => Self::Pairs([self.pairs()[1].unary(UnaryOp::PairHigh, Type::Pair); 2]),
        }
    }

    pub fn with_alpha_of(self, other: Self) -> Self {
        if self.is_floats() || other.is_floats() {
            let [red, green, blue, _] = self.floats();
            return Self::Floats([red, green, blue, other.floats()[3]]);
        }
        let [red_blue, green_alpha] = self.pairs();
        Self::Pairs([red_blue, merge(green_alpha, other.pairs()[1])])
    }

    pub fn plus(self, other: Self) -> Self {
        self.zip(other, |a, b| a + b)
    }

    /// Pairs may turn negative, until [`clamped`](Self::clamped).
    pub fn minus(self, other: Self) -> Self {
        self.zip(other, |a, b| a - b)
    }

    pub fn times(self, other: Self) -> Self {
        self.zip(other, |a, b| a * b)
    }

    /// `self` where `weight` is 0 and `other` where it is 1.
    pub fn lerp(self, other: Self, weight: Self) -> Self {
        other.minus(self).times(weight).plus(self)
    }

    pub fn clamped(self) -> Self {
        self.map(
            |part| if part.ty() == Type::Pair { part.max(pair_constant(part, 0)) } else { part.saturate() },
        )
    }

    pub fn swizzled(self, swizzle: [Swizzle; 4]) -> Self {
        if swizzle == Swizzle::IDENTITY {
            return self;
        }
        if let (Self::Bytes(word), [Swizzle::Red, Swizzle::Green, Swizzle::Blue, Swizzle::One]) =
            (self, swizzle)
        {
            return Self::Bytes(word | (0xff << 24));
        }
        if let Self::Floats(channels) = self {
            let builder = channels[0].builder;
            let number = |n: u8| {
                if channels[0].ty() == Type::Float { builder.float(n.into()) } else { builder.int(n.into()) }
            };
            return Self::Floats(swizzle.map(|source| match source {
                Swizzle::Zero => number(0),
                Swizzle::One => number(1),
                channel => channels[channel as usize],
            }));
        }
        let pairs = self.pairs();
        let half = |source: Swizzle, high: bool| match source {
            Swizzle::Zero => pair_constant(pairs[0], 0),
            Swizzle::One => pair_constant(pairs[0], PAIR_ONE * 0x1_0001),
            channel if (channel as usize >= 2) == high => pairs[channel as usize % 2],
            channel => pairs[channel as usize % 2]
                .unary(if high { UnaryOp::PairLow } else { UnaryOp::PairHigh }, Type::Pair),
        };
        Self::Pairs([0, 1].map(|low| merge(half(swizzle[low], false), half(swizzle[low + 2], true))))
    }

    /// A branch between two colours, whose result is pairs if `low` and otherwise four words.
    pub fn choose(condition: Val<'b>, low: bool, mut arm: impl FnMut(bool) -> Self) -> Self {
        let builder = condition.builder;
        if low {
            Self::Pairs(builder.choose(condition, |taken| arm(taken).pairs()))
        } else {
            Self::Floats(builder.choose(condition, |taken| arm(taken).floats()))
        }
    }
}
