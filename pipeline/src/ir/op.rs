//! The operations on one lane, each with the Rust code that defines it.

use super::Type;

/// 1.0 in one half of a [`Type::Fixed16`].
pub const FIXED16_ONE: u32 = 0x7fff;
/// 1.0 in what a filter yields: a byte times weights that fit signed bytes.
pub const FILTERED_ONE: u32 = 255 * 127;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Negate,
    Abs,
    Sqrt,
    Floor,
    Ceil,
    Trunc,
    RoundEven,
    /// See [`float_to_int`].
    FloatToInt,
    IntToFloat,
    Not,
    /// The same bits as another type.
    Reinterpret,
    /// The low half in both halves.
    Fixed16Low,
    /// The high half in both halves.
    Fixed16High,
    /// See [`fixed16_from_bytes`]; the operand is the bytes of an RGBA8 texel.
    Fixed16FromBytes(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    /// `if a < b { a } else { b }`: a NaN gives `b`.
    Min,
    /// `if b < a { a } else { b }`: a NaN gives `b`.
    Max,
    Less,
    LessEqual,
    Equal,
    IntAdd,
    IntSub,
    IntMul,
    /// Division by zero gives all ones.
    IntDiv,
    /// Division by zero gives all ones.
    UnsignedDiv,
    IntMin,
    IntMax,
    UnsignedMin,
    IntLess,
    IntEqual,
    And,
    Or,
    Xor,
    /// Shifts use the low five bits of the count.
    ShiftLeft,
    ShiftRight,
    UnsignedShiftRight,
    /// Signed halves, saturating.
    Fixed16Add,
    /// Signed halves, saturating.
    Fixed16Sub,
    /// `(a * b + 0x4000) >> 15` on signed halves, wrapping.
    Fixed16Mul,
    Fixed16Max,
    /// The low half of the first with the high half of the second.
    Fixed16Merge,
    /// Two integers, each clamped to [0, [`FIXED16_ONE`]], as the low and the high half.
    Fixed16OfInts,
}

/// Rounds toward zero. NaN and values out of range give `i32::MIN`, as x86 does in one instruction.
#[inline]
pub fn float_to_int(x: f32) -> i32 {
    if x.abs() < 2_147_483_648.0 { x as i32 } else { i32::MIN }
}

/// Widens bytes `half` and `half + 2` of `word` into a word of 16-bit fixed point.
#[inline]
pub fn fixed16_from_bytes(word: u32, half: u8) -> u32 {
    let bytes = (word >> (8 * half)) & 0x00ff_00ff;
    ((bytes * 257) >> 1) & 0x7fff_7fff
}

#[inline]
fn on_halves(a: u32, b: u32, f: impl Fn(i16, i16) -> i16) -> u32 {
    let low = f(a as i16, b as i16) as u16;
    let high = f((a >> 16) as i16, (b >> 16) as i16) as u16;
    u32::from(low) | u32::from(high) << 16
}

impl UnaryOp {
    #[inline(always)]
    pub fn apply(self, a: u32) -> u32 {
        let x = f32::from_bits(a);
        match self {
            Self::Negate => a ^ 0x8000_0000,
            Self::Abs => a & 0x7fff_ffff,
            Self::Sqrt => x.sqrt().to_bits(),
            Self::Floor => x.floor().to_bits(),
            Self::Ceil => x.ceil().to_bits(),
            Self::Trunc => x.trunc().to_bits(),
            Self::RoundEven => x.round_ties_even().to_bits(),
            Self::FloatToInt => float_to_int(x) as u32,
            Self::IntToFloat => (a as i32 as f32).to_bits(),
            Self::Not => !a,
            Self::Reinterpret => a,
            Self::Fixed16Low => (a & 0xffff) * 0x1_0001,
            Self::Fixed16High => (a >> 16) * 0x1_0001,
            Self::Fixed16FromBytes(half) => fixed16_from_bytes(a, half),
        }
    }
}

impl BinaryOp {
    #[inline(always)]
    pub fn apply(self, a: u32, b: u32) -> u32 {
        let (x, y) = (f32::from_bits(a), f32::from_bits(b));
        let (i, j) = (a as i32, b as i32);
        let mask = |truth: bool| u32::from(truth).wrapping_neg();
        match self {
            Self::Add => (x + y).to_bits(),
            Self::Sub => (x - y).to_bits(),
            Self::Mul => (x * y).to_bits(),
            Self::Div => (x / y).to_bits(),
            Self::Min if x < y => a,
            Self::Max if y < x => a,
            Self::Min | Self::Max => b,
            Self::Less => mask(x < y),
            Self::LessEqual => mask(x <= y),
            Self::Equal => mask(x == y),
            Self::IntAdd => a.wrapping_add(b),
            Self::IntSub => a.wrapping_sub(b),
            Self::IntMul => a.wrapping_mul(b),
            Self::IntDiv | Self::UnsignedDiv if b == 0 => u32::MAX,
            Self::IntDiv => i.wrapping_div(j) as u32,
            Self::UnsignedDiv => a / b,
            Self::IntMin => i.min(j) as u32,
            Self::IntMax => i.max(j) as u32,
            Self::UnsignedMin => a.min(b),
            Self::IntLess => mask(i < j),
            Self::IntEqual => mask(a == b),
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::ShiftLeft => a.wrapping_shl(b),
            Self::ShiftRight => i.wrapping_shr(b) as u32,
            Self::UnsignedShiftRight => a.wrapping_shr(b),
            Self::Fixed16Add => on_halves(a, b, i16::saturating_add),
            Self::Fixed16Sub => on_halves(a, b, i16::saturating_sub),
            Self::Fixed16Mul => on_halves(a, b, |a, b| ((i32::from(a) * i32::from(b) + 0x4000) >> 15) as i16),
            Self::Fixed16Max => on_halves(a, b, i16::max),
            Self::Fixed16Merge => a & 0xffff | b & 0xffff_0000,
            Self::Fixed16OfInts => {
                (i.clamp(0, FIXED16_ONE as i32) | j.clamp(0, FIXED16_ONE as i32) << 16) as u32
            }
        }
    }

    /// The type of the result, given that of the operands.
    pub(super) fn result(self, operands: Type) -> Type {
        match self {
            Self::Less | Self::LessEqual | Self::Equal | Self::IntLess | Self::IntEqual => Type::Bool,
            Self::Fixed16OfInts => Type::Fixed16,
            _ => operands,
        }
    }
}
