//! The operations of a [`Val`], so that shader code reads like arithmetic.

use std::ops;

use super::{BinaryOp, Builder, Expr, FIXED16_ONE, Type, UnaryOp, Val, Value};

/// A [`Val`], or a Rust number that stands for a constant.
pub trait Operand<'b>: Copy {
    fn val(self, builder: &'b Builder) -> Val<'b>;
}

impl<'b> Operand<'b> for Val<'b> {
    fn val(self, _: &'b Builder) -> Val<'b> {
        self
    }
}

impl<'b> Operand<'b> for f32 {
    fn val(self, builder: &'b Builder) -> Val<'b> {
        builder.float(self)
    }
}

impl<'b> Operand<'b> for i32 {
    fn val(self, builder: &'b Builder) -> Val<'b> {
        builder.int(self)
    }
}

impl<'b> Val<'b> {
    pub fn ty(self) -> Type {
        self.builder.draft.borrow().shader.type_of(self.value)
    }

    pub fn expr(self) -> Expr {
        self.builder.draft.borrow().shader.expr(self.value).clone()
    }

    /// Its bits, if it is a constant.
    pub fn constant(self) -> Option<u32> {
        match self.builder.draft.borrow().shader.expr(self.value) {
            Expr::Const(bits) => Some(*bits),
            _ => None,
        }
    }

    /// Whether it depends only on constants and uniforms.
    pub fn is_invariant(self) -> bool {
        self.builder.draft.borrow().homes[self.value.index()].is_none()
    }

    pub fn unary(self, op: UnaryOp, result: Type) -> Self {
        self.builder.emit(Expr::Unary(op, self.value), result)
    }

    pub fn binary(self, op: BinaryOp, other: impl Operand<'b>) -> Self {
        let other = other.val(self.builder);
        debug_assert_eq!(self.ty(), other.ty(), "operands of {op:?}");
        self.builder.emit(Expr::Binary(op, self.value, other.value), op.result(self.ty()))
    }

    fn by_type(self, [float, int, fixed]: [BinaryOp; 3], other: impl Operand<'b>) -> Self {
        let op = match self.ty() {
            Type::Float => float,
            Type::Int | Type::Bool => int,
            Type::Fixed16 => fixed,
        };
        self.binary(op, other)
    }

    /// `self * factor + addend`; floats are rounded once.
    pub fn mul_add(self, factor: impl Operand<'b>, addend: impl Operand<'b>) -> Self {
        let (factor, addend) = (factor.val(self.builder), addend.val(self.builder));
        if self.ty() != Type::Float {
            return self * factor + addend;
        }
        self.builder.emit(Expr::MulAdd(self.value, factor.value, addend.value), Type::Float)
    }

    /// `if self { yes } else { no }`.
    pub fn select(self, yes: impl Operand<'b>, no: impl Operand<'b>) -> Self {
        let (yes, no) = (yes.val(self.builder), no.val(self.builder));
        debug_assert!(self.ty() == Type::Bool && yes.ty() == no.ty());
        self.builder.emit(Expr::Select(self.value, yes.value, no.value), yes.ty())
    }

    /// A NaN on either side gives `other`.
    pub fn min(self, other: impl Operand<'b>) -> Self {
        self.binary(if self.ty() == Type::Float { BinaryOp::Min } else { BinaryOp::IntMin }, other)
    }

    /// A NaN on either side gives `other`.
    pub fn max(self, other: impl Operand<'b>) -> Self {
        self.by_type([BinaryOp::Max, BinaryOp::IntMax, BinaryOp::Fixed16Max], other)
    }

    /// NaN gives `low`.
    pub fn clamp(self, low: impl Operand<'b>, high: impl Operand<'b>) -> Self {
        self.max(low).min(high)
    }

    /// Clamps to [0, 1].
    pub fn saturate(self) -> Self {
        let is = |value: Value, x: f32| self.builder.val(value).constant() == Some(x.to_bits());
        if let Expr::Binary(BinaryOp::Min, inner, one) = self.expr()
            && let Expr::Binary(BinaryOp::Max, _, zero) = self.builder.val(inner).expr()
            && is(zero, 0.0)
            && is(one, 1.0)
        {
            return self;
        }
        self.clamp(0.0, 1.0)
    }

    pub fn abs(self) -> Self {
        if self.ty() == Type::Float { self.unary(UnaryOp::Abs, Type::Float) } else { self.max(-self) }
    }

    pub fn sqrt(self) -> Self {
        self.unary(UnaryOp::Sqrt, Type::Float)
    }

    pub fn recip(self) -> Self {
        self.builder.float(1.0) / self
    }

    pub fn floor(self) -> Self {
        self.unary(UnaryOp::Floor, Type::Float)
    }

    pub fn ceil(self) -> Self {
        self.unary(UnaryOp::Ceil, Type::Float)
    }

    pub fn trunc(self) -> Self {
        self.unary(UnaryOp::Trunc, Type::Float)
    }

    pub fn round_even(self) -> Self {
        self.unary(UnaryOp::RoundEven, Type::Float)
    }

    pub fn fract(self) -> Self {
        self - self.floor()
    }

    /// `1 - self`, of a float or of fixed point.
    pub fn complement(self) -> Self {
        match self.ty() {
            Type::Fixed16 => self ^ self.builder.constant(FIXED16_ONE * 0x1_0001, Type::Fixed16),
            _ => self.builder.float(1.0) - self,
        }
    }

    /// `self` where `weight` is 0 and `other` where it is 1.
    pub fn lerp(self, other: Self, weight: Self) -> Self {
        (other - self).mul_add(weight, self)
    }

    /// Rounds toward zero; see [`float_to_int`](super::float_to_int).
    pub fn to_int(self) -> Self {
        self.unary(UnaryOp::FloatToInt, Type::Int)
    }

    pub fn to_float(self) -> Self {
        self.unary(UnaryOp::IntToFloat, Type::Float)
    }

    pub fn unsigned_to_float(self) -> Self {
        if i32::try_from(self.unsigned_bound()).is_ok() {
            return self.to_float();
        }
        self.unsigned_shr(16).to_float().mul_add(65536.0, (self & 0xffff).to_float())
    }

    /// The same bits as another type. The bits of a NaN may differ between back ends: before they can
    /// be seen, call [`canonical`](Self::canonical). Never make a boolean this way.
    pub fn reinterpret(self, ty: Type) -> Self {
        self.unary(UnaryOp::Reinterpret, ty)
    }

    /// The same float, with one bit pattern for every NaN.
    pub fn canonical(self) -> Self {
        self.eq(self).select(self, f32::from_bits(0x7fc0_0000))
    }

    pub fn lt(self, other: impl Operand<'b>) -> Self {
        self.binary(if self.ty() == Type::Float { BinaryOp::Less } else { BinaryOp::IntLess }, other)
    }

    pub fn le(self, other: impl Operand<'b>) -> Self {
        if self.ty() == Type::Float { self.binary(BinaryOp::LessEqual, other) } else { !self.gt(other) }
    }

    pub fn gt(self, other: impl Operand<'b>) -> Self {
        other.val(self.builder).lt(self)
    }

    pub fn ge(self, other: impl Operand<'b>) -> Self {
        other.val(self.builder).le(self)
    }

    pub fn eq(self, other: impl Operand<'b>) -> Self {
        self.by_type([BinaryOp::Equal, BinaryOp::IntEqual, BinaryOp::IntEqual], other)
    }

    pub fn ne(self, other: impl Operand<'b>) -> Self {
        !self.eq(other)
    }

    pub fn unsigned_lt(self, other: impl Operand<'b>) -> Self {
        (self ^ i32::MIN).lt(other.val(self.builder) ^ i32::MIN)
    }

    pub fn unsigned_min(self, other: impl Operand<'b>) -> Self {
        self.binary(BinaryOp::UnsignedMin, other)
    }

    pub fn unsigned_div(self, other: impl Operand<'b>) -> Self {
        self.binary(BinaryOp::UnsignedDiv, other)
    }

    pub fn unsigned_shr(self, count: impl Operand<'b>) -> Self {
        self.binary(BinaryOp::UnsignedShiftRight, count)
    }

    /// Lane `i` takes lane `pattern[i]`.
    pub fn shuffle(self, pattern: [u8; 4]) -> Self {
        self.builder.emit(Expr::Shuffle(pattern, self.value), self.ty())
    }

    /// The change to the next pixel in this pixel's row.
    pub fn ddx(self) -> Self {
        self.shuffle([1, 1, 3, 3]) - self.shuffle([0, 0, 2, 2])
    }

    /// The change to the next pixel in this pixel's column.
    pub fn ddy(self) -> Self {
        self.shuffle([2, 3, 2, 3]) - self.shuffle([0, 1, 0, 1])
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident [$float:ident $int:ident $fixed:ident];)*) => {$(
        impl<'b, T: Operand<'b>> ops::$trait<T> for Val<'b> {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                self.by_type([BinaryOp::$float, BinaryOp::$int, BinaryOp::$fixed], other)
            }
        }
    )*};
}

operators! {
    Add add [Add IntAdd Fixed16Add];
    Sub sub [Sub IntSub Fixed16Sub];
    Mul mul [Mul IntMul Fixed16Mul];
    Div div [Div IntDiv IntDiv];
    BitAnd bitand [And And And];
    BitOr bitor [Or Or Or];
    BitXor bitxor [Xor Xor Xor];
    Shl shl [ShiftLeft ShiftLeft ShiftLeft];
    Shr shr [ShiftRight ShiftRight ShiftRight];
}

impl ops::Neg for Val<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        if self.ty() == Type::Float {
            self.unary(UnaryOp::Negate, Type::Float)
        } else {
            self.builder.int(0) - self
        }
    }
}

impl ops::Not for Val<'_> {
    type Output = Self;

    fn not(self) -> Self {
        self.unary(UnaryOp::Not, self.ty())
    }
}
