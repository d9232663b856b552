//! Doubles, each of which is two integer words.

use std::ops;

use super::{Builder, Expr, Type, Val};

/// An operation on doubles. Its operands are words, the low one of each double first. A NaN that it computes
/// has all bits set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DoubleOp {
    Add,
    Sub,
    Mul,
    Div,
    /// Rounded once.
    MulAdd,
    Sqrt,
    Floor,
    Ceil,
    Trunc,
    RoundEven,
    FromFloat,
    Less,
    LessEqual,
    Equal,
    ToFloat,
}

impl DoubleOp {
    /// Whether the result is a double, whose words are read with [`Expr::Part`], and not one word.
    pub fn has_parts(self) -> bool {
        !matches!(self, Self::Less | Self::LessEqual | Self::Equal | Self::ToFloat)
    }

    /// The result's low and high word.
    pub fn apply(self, word: impl Fn(usize) -> u32) -> [u32; 2] {
        let x = |n: usize| f64::from_bits(u64::from(word(2 * n)) | u64::from(word(2 * n + 1)) << 32);
        let mask = |truth: bool| [u32::from(truth).wrapping_neg(), 0];
        let result = match self {
            Self::Add => x(0) + x(1),
            Self::Sub => x(0) - x(1),
            Self::Mul => x(0) * x(1),
            Self::Div => x(0) / x(1),
            Self::MulAdd => libm::fma(x(0), x(1), x(2)),
            Self::Sqrt => x(0).sqrt(),
            Self::Floor => x(0).floor(),
            Self::Ceil => x(0).ceil(),
            Self::Trunc => x(0).trunc(),
            Self::RoundEven => x(0).round_ties_even(),
            Self::FromFloat => f32::from_bits(word(0)).into(),
            Self::Less => return mask(x(0) < x(1)),
            Self::LessEqual => return mask(x(0) <= x(1)),
            Self::Equal => return mask(x(0) == x(1)),
            Self::ToFloat => return [(x(0) as f32).to_bits(), 0],
        };
        let bits = if result.is_nan() { u64::MAX } else { result.to_bits() };
        [bits as u32, (bits >> 32) as u32]
    }
}

/// A double under construction: its low and its high word, both of [`Type::Int`].
#[derive(Clone, Copy)]
pub struct Double<'b>(pub [Val<'b>; 2]);

/// 1.5 times 2 to the 52nd: a sum with it has a small integer in its low word.
const INTEGER_BIAS: f64 = 6_755_399_441_055_744.0;

impl Builder {
    pub fn double(&self, x: f64) -> Double<'_> {
        Double([0, 32].map(|shift| self.int((x.to_bits() >> shift) as i32)))
    }

    fn double_op<'b>(&'b self, op: DoubleOp, words: &[Val<'b>], ty: Type) -> Val<'b> {
        self.emit(Expr::Double(op, words.iter().map(|word| word.value).collect()), ty)
    }

    fn double_parts<'b>(&'b self, op: DoubleOp, words: &[Val<'b>]) -> Double<'b> {
        let whole = self.double_op(op, words, Type::Int);
        Double([0, 1].map(|part| self.emit(Expr::Part(whole.value, part), Type::Int)))
    }

    /// The word `part` of the result, if all operands are constants.
    pub(super) fn fold_double(&self, expr: &Expr, part: u8, ty: Type) -> Option<Val<'_>> {
        let Expr::Double(op, words) = expr else { return None };
        let words: Vec<u32> = words.iter().map(|word| self.val(*word).constant()).collect::<Option<_>>()?;
        Some(self.constant(op.apply(|n| words[n])[usize::from(part)], ty))
    }
}

impl<'b> Double<'b> {
    fn builder(self) -> &'b Builder {
        self.0[0].builder
    }

    fn unary(self, op: DoubleOp) -> Self {
        self.builder().double_parts(op, &self.0)
    }

    fn compare(self, op: DoubleOp, other: Self) -> Val<'b> {
        self.builder().double_op(op, [self.0, other.0].as_flattened(), Type::Bool)
    }

    pub fn from_float(x: Val<'b>) -> Self {
        x.builder.double_parts(DoubleOp::FromFloat, &[x])
    }

    pub fn from_unsigned(x: Val<'b>) -> Self {
        let bias = x.builder.double(INTEGER_BIAS);
        Self([x, bias.0[1]]) - bias
    }

    pub fn from_int(x: Val<'b>) -> Self {
        Self::from_unsigned(x ^ i32::MIN) + x.builder.double(i32::MIN.into())
    }

    pub fn to_float(self) -> Val<'b> {
        self.builder().double_op(DoubleOp::ToFloat, &self.0, Type::Float)
    }

    /// Rounds toward zero, to a signed or an unsigned integer alike. Values out of range wrap.
    pub fn to_int(self) -> Val<'b> {
        (self.trunc() + self.builder().double(INTEGER_BIAS)).0[0]
    }

    /// `self * factor + addend`, rounded once.
    pub fn mul_add(self, factor: Self, addend: Self) -> Self {
        self.builder().double_parts(DoubleOp::MulAdd, [self.0, factor.0, addend.0].as_flattened())
    }

    pub fn sqrt(self) -> Self {
        self.unary(DoubleOp::Sqrt)
    }

    pub fn floor(self) -> Self {
        self.unary(DoubleOp::Floor)
    }

    pub fn ceil(self) -> Self {
        self.unary(DoubleOp::Ceil)
    }

    pub fn trunc(self) -> Self {
        self.unary(DoubleOp::Trunc)
    }

    pub fn round_even(self) -> Self {
        self.unary(DoubleOp::RoundEven)
    }

    pub fn abs(self) -> Self {
        Self([self.0[0], self.0[1] & i32::MAX])
    }

    pub fn lt(self, other: Self) -> Val<'b> {
        self.compare(DoubleOp::Less, other)
    }

    pub fn le(self, other: Self) -> Val<'b> {
        self.compare(DoubleOp::LessEqual, other)
    }

    pub fn eq(self, other: Self) -> Val<'b> {
        self.compare(DoubleOp::Equal, other)
    }

    pub fn select(condition: Val<'b>, yes: Self, no: Self) -> Self {
        Self([0, 1].map(|word| condition.select(yes.0[word], no.0[word])))
    }

    /// A NaN on either side gives `other`.
    pub fn min(self, other: Self) -> Self {
        Self::select(self.lt(other), self, other)
    }

    /// A NaN on either side gives `other`.
    pub fn max(self, other: Self) -> Self {
        Self::select(other.lt(self), self, other)
    }
}

macro_rules! operators {
    ($($name:ident $method:ident),*) => {$(
        impl ops::$name for Double<'_> {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                self.builder().double_parts(DoubleOp::$name, [self.0, other.0].as_flattened())
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);

impl ops::Neg for Double<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        Self([self.0[0], self.0[1] ^ i32::MIN])
    }
}
