//! 64-bit integers, for counts and addresses, and the conditions of branches.

use std::ops;

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::{self, InstBuilder, types};

use super::{E, Emitter};

/// A signed 64-bit integer.
#[derive(Clone, Copy)]
pub struct Scalar<'e> {
    pub(super) e: E<'e>,
    pub(super) value: ir::Value,
}

/// A [`Scalar`], or a Rust number that stands for one.
pub trait IntoScalar<'e>: Copy {
    fn scalar(self, e: E<'e>) -> Scalar<'e>;
}

impl<'e> IntoScalar<'e> for Scalar<'e> {
    fn scalar(self, _: E<'e>) -> Scalar<'e> {
        self
    }
}

impl<'e> IntoScalar<'e> for usize {
    fn scalar(self, e: E<'e>) -> Scalar<'e> {
        e.scalar(self as i64)
    }
}

/// A comparison, emitted where it is used so that it fuses with its branch.
#[derive(Clone, Copy)]
pub struct Condition<'e> {
    code: IntCC,
    left: Scalar<'e>,
    right: Scalar<'e>,
}

impl<'e> Emitter<'e> {
    pub fn scalar(&'e self, number: i64) -> Scalar<'e> {
        Scalar::new(self, self.ins(|ins| ins.iconst(types::I64, number)))
    }
}

impl<'e> Condition<'e> {
    pub(super) fn value(self) -> ir::Value {
        self.left.e.ins(|ins| ins.icmp(self.code, self.left.value, self.right.value))
    }

    pub fn select(self, yes: impl IntoScalar<'e>, no: impl IntoScalar<'e>) -> Scalar<'e> {
        let e = self.left.e;
        let (yes, no, condition) = (yes.scalar(e).value, no.scalar(e).value, self.value());
        Scalar::new(e, e.ins(|ins| ins.select(condition, yes, no)))
    }
}

impl ops::Not for Condition<'_> {
    type Output = Self;

    fn not(self) -> Self {
        Self { code: self.code.complement(), ..self }
    }
}

impl<'e> Scalar<'e> {
    pub(super) fn new(e: E<'e>, value: ir::Value) -> Self {
        Self { e, value }
    }

    pub fn emitter(self) -> E<'e> {
        self.e
    }

    /// A narrower integer, extended with zeros.
    pub(super) fn extended(e: E<'e>, value: ir::Value) -> Self {
        Self::new(e, e.ins(|ins| ins.uextend(types::I64, value)))
    }

    pub(super) fn narrowed(self, ty: ir::Type) -> ir::Value {
        self.e.ins(|ins| ins.ireduce(ty, self.value))
    }

    fn compare(self, code: IntCC, other: impl IntoScalar<'e>) -> Condition<'e> {
        Condition { code, left: self, right: other.scalar(self.e) }
    }

    pub fn lt(self, other: impl IntoScalar<'e>) -> Condition<'e> {
        self.compare(IntCC::SignedLessThan, other)
    }

    pub fn eq(self, other: impl IntoScalar<'e>) -> Condition<'e> {
        self.compare(IntCC::Equal, other)
    }

    pub fn ne(self, other: impl IntoScalar<'e>) -> Condition<'e> {
        self.compare(IntCC::NotEqual, other)
    }

    /// Whether the low `bits` are set, where no others are. Unlike [`eq`](Self::eq), it needs no register.
    pub(super) fn is_all_ones(self, bits: usize) -> Condition<'e> {
        if bits == 64 {
            return self.eq(usize::MAX);
        }
        let word = self.e.ins(|ins| ins.iconst(types::I32, (1 << bits) - 1));
        Self::new(self.e, self.narrowed(types::I32)).eq(Self::new(self.e, word))
    }

    pub fn min(self, other: impl IntoScalar<'e>) -> Self {
        let other = other.scalar(self.e);
        self.lt(other).select(self, other)
    }

    /// The low 32 bits as a signed number.
    pub fn sign_extended(self) -> Self {
        let low = self.narrowed(types::I32);
        Self::new(self.e, self.e.ins(|ins| ins.sextend(types::I64, low)))
    }

    /// The low 32 bits as an unsigned number.
    pub fn low_word(self) -> Self {
        Self::extended(self.e, self.narrowed(types::I32))
    }

    pub fn count_ones(self) -> Self {
        Self::new(self.e, self.e.ins(|ins| ins.popcnt(self.value)))
    }

    pub fn trailing_zeros(self) -> Self {
        Self::new(self.e, self.e.ins(|ins| ins.ctz(self.value)))
    }

    /// A product that is a shift where it can be.
    pub fn times(self, factor: usize) -> Self {
        match factor {
            1 => self,
            _ if factor.is_power_of_two() => self << factor.ilog2() as usize,
            _ => self * factor,
        }
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $instruction:ident;)*) => {$(
        impl<'e, T: IntoScalar<'e>> ops::$trait<T> for Scalar<'e> {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                let other = other.scalar(self.e).value;
                Self::new(self.e, self.e.ins(|ins| ins.$instruction(self.value, other)))
            }
        }
    )*};
}

operators! {
    Add add iadd;
    Sub sub isub;
    Mul mul imul;
    Div div sdiv;
    BitAnd bitand band;
    BitOr bitor bor;
    BitXor bitxor bxor;
    Shl shl ishl;
    Shr shr sshr;
}
