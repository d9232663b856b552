//! Colours in high and low precision, behind one set of operations.

use std::array;

use crate::Swizzle;
use crate::ir::{BinaryOp, FILTERED_ONE, FIXED16_ONE, Type, UnaryOp, Val};

/// A colour. Operations on two of them work on fixed point only if neither is floats.
#[derive(Clone, Copy)]
pub enum Color<'b> {
    /// Four words: floats, or integers from an integer texture.
    Floats([Val<'b>; 4]),
    /// (red, blue) and (green, alpha), within [0, 1]: half the instructions, and enough for 8-bit targets.
    Fixed16([Val<'b>; 2]),
    /// An RGBA8 texel, which becomes either of the others exactly.
    Bytes(Val<'b>),
    /// Fixed point with [`FILTERED_ONE`] for 1.0, which need not be rescaled on their way to floats.
    Filtered([Val<'b>; 2]),
}

fn fixed16_constant(beside: Val<'_>, bits: u32) -> Val<'_> {
    beside.builder.constant(bits, Type::Fixed16)
}

/// The low half of `low` with the high half of `high`.
fn merge<'b>(low: Val<'b>, high: Val<'b>) -> Val<'b> {
    if low.value == high.value {
        return low;
    }
    low.binary(BinaryOp::Fixed16Merge, high)
}

/// Two floats as a word of 16-bit fixed point. Those below 0, and NaN, give 0; those above 1 give 1, up to 65536.
fn fixed16_of<'b>(low: Val<'b>, high: Val<'b>) -> Val<'b> {
    (low * 32768.0).to_int().binary(BinaryOp::Fixed16OfInts, (high * 32768.0).to_int())
}

impl<'b> Color<'b> {
    pub fn floats(self) -> [Val<'b>; 4] {
        let widened = |packed: [Val<'b>; 2], one: u32| {
            array::from_fn(|channel| {
                let word = packed[channel % 2].reinterpret(Type::Int);
                (if channel < 2 { word & 0xffff } else { word.unsigned_shr(16) }).to_float()
                    * (1.0 / one as f32)
            })
        };
        match self {
            Self::Floats(channels) => channels,
            Self::Fixed16(packed) => widened(packed, FIXED16_ONE),
            Self::Filtered(packed) => widened(packed, FILTERED_ONE),
            Self::Bytes(word) => {
                [0, 8, 16, 24].map(|shift| (word.unsigned_shr(shift) & 0xff).to_float() * (1.0 / 255.0))
            }
        }
    }

    /// Clamps floats to [0, 1].
    pub fn fixed16(self) -> [Val<'b>; 2] {
        /// `FIXED16_ONE / FILTERED_ONE - 1` in both halves.
        const SHORTFALL: u32 = 387 * 0x1_0001;
        match self {
            Self::Floats(channels) => {
                Self::moderate(channels.map(|channel| channel.builder.float(1.0).min(channel))).fixed16()
            }
            Self::Fixed16(packed) => packed,
            Self::Filtered(packed) => packed.map(|fixed| fixed + fixed * fixed16_constant(fixed, SHORTFALL)),
            Self::Bytes(word) => {
                [0, 1].map(|half| word.unary(UnaryOp::Fixed16FromBytes(half), Type::Fixed16))
            }
        }
    }

    /// Fixed point with [`FILTERED_ONE`] for 1.0.
    fn filtered_fixed16(self) -> [Val<'b>; 2] {
        match self {
            Self::Filtered(packed) => packed,
            Self::Bytes(word) => [word, word.unsigned_shr(8)].map(|bytes| {
                let bytes = bytes & 0x00ff_00ff;
                ((bytes << 7) - bytes).reinterpret(Type::Fixed16)
            }),
            _ => self.fixed16().map(|fixed| fixed * fixed16_constant(fixed, (FILTERED_ONE + 1) * 0x1_0001)),
        }
    }

    /// The fixed-point form of floats that cannot be huge, which is cheaper.
    pub fn moderate([red, green, blue, alpha]: [Val<'b>; 4]) -> Self {
        Self::Fixed16([fixed16_of(red, blue), fixed16_of(green, alpha)])
    }

    /// Its alpha as the byte that an RGBA8 target would hold.
    pub fn alpha_byte(self) -> Val<'b> {
        let green_alpha = self.fixed16()[1];
        (green_alpha * fixed16_constant(green_alpha, 255 << 16)).reinterpret(Type::Int).unsigned_shr(16)
    }

    /// The same colour as fixed point, or as floats.
    pub fn in_precision(self, low: bool) -> Self {
        if low { Self::Fixed16(self.fixed16()) } else { Self::Floats(self.floats()) }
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
            let (a, b) = (self.fixed16(), other.fixed16());
            Self::Fixed16(array::from_fn(|half| f(a[half], b[half])))
        }
    }

    /// `x`, within [0, 1], in every channel and in the precision of `self`.
    pub fn splat(self, x: Val<'b>) -> Self {
        if self.is_floats() {
            return Self::Floats([x; 4]);
        }
        Self::Fixed16(
            [x.mul_add(FIXED16_ONE as f32, 0.5)
                .to_int()
                .reinterpret(Type::Fixed16)
                .unary(UnaryOp::Fixed16Low, Type::Fixed16); 2],
        )
    }

    /// Its alpha in every channel.
    pub fn alpha(self) -> Self {
        match self {
            Self::Floats([.., alpha]) => Self::Floats([alpha; 4]),
            _ => Self::Fixed16([self.fixed16()[1].unary(UnaryOp::Fixed16High, Type::Fixed16); 2]),
        }
    }

    pub fn with_alpha_of(self, other: Self) -> Self {
        if self.is_floats() || other.is_floats() {
            let [red, green, blue, _] = self.floats();
            return Self::Floats([red, green, blue, other.floats()[3]]);
        }
        let [red_blue, green_alpha] = self.fixed16();
        Self::Fixed16([red_blue, merge(green_alpha, other.fixed16()[1])])
    }

    pub fn plus(self, other: Self) -> Self {
        self.zip(other, |a, b| a + b)
    }

    /// Fixed point may turn negative, until [`clamped`](Self::clamped).
    pub fn minus(self, other: Self) -> Self {
        self.zip(other, |a, b| a - b)
    }

    pub fn times(self, other: Self) -> Self {
        self.zip(other, |a, b| a * b)
    }

    /// `self` where `weight` is 0 and `other` where it is 1.
    pub fn lerp(self, other: Self, weight: Self) -> Self {
        if let (Self::Filtered(from), Self::Filtered(to), false) = (self, other, weight.is_floats()) {
            return Self::Filtered(Self::Fixed16(from).lerp(Self::Fixed16(to), weight).fixed16());
        }
        other.minus(self).times(weight).plus(self)
    }

    pub fn clamped(self) -> Self {
        self.map(|part| {
            if part.ty() == Type::Fixed16 { part.max(fixed16_constant(part, 0)) } else { part.saturate() }
        })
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
        let (packed, one) = if let Self::Filtered(packed) = self {
            (packed, FILTERED_ONE)
        } else {
            (self.fixed16(), FIXED16_ONE)
        };
        let half = |source: Swizzle, high: bool| match source {
            Swizzle::Zero => fixed16_constant(packed[0], 0),
            Swizzle::One => fixed16_constant(packed[0], one * 0x1_0001),
            channel if (channel as usize >= 2) == high => packed[channel as usize % 2],
            channel => packed[channel as usize % 2]
                .unary(if high { UnaryOp::Fixed16Low } else { UnaryOp::Fixed16High }, Type::Fixed16),
        };
        let packed = [0, 1].map(|low| merge(half(swizzle[low], false), half(swizzle[low + 2], true)));
        if one == FIXED16_ONE { Self::Fixed16(packed) } else { Self::Filtered(packed) }
    }

    /// The mean of `term(0.0)`, `term(1.0)` and so on, `count` of them and at least one. It is floats if
    /// `like` is, and else filtered fixed point.
    pub fn mean(count: Val<'b>, like: Self, term: impl Fn(Val<'b>) -> Self) -> Self {
        let builder = count.builder;
        let step =
            |mean: Self, index: Val<'b>, term: Self| mean.lerp(term, mean.splat((index + 1.0).recip()));
        if like.is_floats() {
            return Self::Floats(builder.fold(count, [builder.float(0.0); 4], |mean, index| {
                step(Self::Floats(mean), index, term(index)).floats()
            }));
        }
        Self::Filtered(builder.fold(count, [fixed16_constant(count, 0); 2], |mean, index| {
            step(Self::Filtered(mean), index, Self::Filtered(term(index).filtered_fixed16()))
                .filtered_fixed16()
        }))
    }

    /// A branch between two colours. The result has the form of `like`, or is fixed point if that is bytes.
    pub fn choose(condition: Val<'b>, like: Self, mut arm: impl FnMut(bool) -> Self) -> Self {
        let builder = condition.builder;
        match like {
            Self::Floats(_) => Self::Floats(builder.choose(condition, |taken| arm(taken).floats())),
            Self::Filtered(_) => {
                Self::Filtered(builder.choose(condition, |taken| arm(taken).filtered_fixed16()))
            }
            Self::Fixed16(_) | Self::Bytes(_) => {
                Self::Fixed16(builder.choose(condition, |taken| arm(taken).fixed16()))
            }
        }
    }
}
