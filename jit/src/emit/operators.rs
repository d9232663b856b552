//! Rust's operators on vectors.

use std::ops;

use cranelift_codegen::ir::InstBuilder;

use super::vector::{F32s, Float, Integer, Lanes, Operand, Vector};

macro_rules! operators {
    ($($trait:ident $method:ident $order:ident $float:ident $integer:ident;)*) => {$(
        impl<'e, L: Lanes, T: Operand<'e, L>> ops::$trait<T> for Vector<'e, L> {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                self.$order(other, |ins, a, b| if L::TYPE.lane_type().is_float() { ins.$float(a, b) } else { ins.$integer(a, b) })
            }
        }
    )*};
}

operators! {
    Add add commutative fadd iadd;
    Sub sub binary fsub isub;
    Mul mul commutative fmul imul;
    BitAnd bitand commutative band band;
    BitOr bitor commutative bor bor;
    BitXor bitxor commutative bxor bxor;
}

impl<'e, L: Float, T: Operand<'e, L>> ops::Div<T> for Vector<'e, L> {
    type Output = Self;

    fn div(self, other: T) -> Self {
        self.binary(other, |ins, a, b| ins.fdiv(a, b))
    }
}

impl<L: Integer> ops::Shl<usize> for Vector<'_, L> {
    type Output = Self;

    fn shl(self, count: usize) -> Self {
        if count == 0 { self } else { self.unary(|ins, a| ins.ishl_imm_u(a, count as i64)) }
    }
}

/// Keeps the sign.
impl<L: Integer> ops::Shr<usize> for Vector<'_, L> {
    type Output = Self;

    fn shr(self, count: usize) -> Self {
        if count == 0 { self } else { self.unary(|ins, a| ins.sshr_imm_u(a, count as i64)) }
    }
}

impl ops::Neg for F32s<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        if self.e.forms.neon { self.unary(|ins, a| ins.fneg(a)) } else { self ^ -0.0 }
    }
}

impl<L: Integer> ops::Not for Vector<'_, L> {
    type Output = Self;

    fn not(self) -> Self {
        if self.e.forms.neon { self.unary(|ins, a| ins.bnot(a)) } else { self ^ self.e.splat(-1i32).cast() }
    }
}
