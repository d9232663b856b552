//! The operations that x86 does in one instruction, each beside its portable form.

use cranelift_codegen::ir::{InstBuilder, types};

use super::vector::{Lanes, Operand};
use super::{F32x4, I16x8, I32x4, Mask, U8x16, Vector};

impl<'e> Mask<'e> {
    /// `yes` in the 32-bit lanes that are set, and `no` in the others.
    pub fn select<L: Lanes>(self, yes: Vector<'e, L>, no: impl Operand<'e, L>) -> Vector<'e, L> {
        let e = self.e;
        let [mask, no, yes] = [self, no.vector(e).cast(), yes.cast()].map(I32x4::value);
        Vector::new(
            e,
            e.ins(|ins| if e.forms.x86 { ins.blendv(mask, yes, no) } else { ins.bitselect(mask, yes, no) }),
        )
    }
}

impl<'e> U8x16<'e> {
    /// Of a mask: `yes` in the bytes that are set, and `no` in the others.
    pub fn select(self, yes: Self, no: Self) -> Self {
        let e = self.e;
        let [mask, no, yes] = [self, no, yes].map(Self::value);
        Self::new(
            e,
            e.ins(|ins| if e.forms.x86 { ins.blendv(mask, yes, no) } else { ins.bitselect(mask, yes, no) }),
        )
    }

    /// Byte `i` is byte `picks[i]`, which is below 16.
    pub fn pick_bytes(self, picks: Self) -> Self {
        let x86 = self.e.forms.x86;
        self.binary(picks, |ins, a, b| if x86 { ins.x86_pshufb(a, b) } else { ins.swizzle(a, b) })
    }

    /// For each two bytes, the sum of their products with two `weights` that add up to at most 127.
    pub fn weighted_sum(self, weights: Self) -> I16x8<'e> {
        if self.e.forms.x86 {
            return weights.binary(self, |ins, signed, unsigned| ins.x86_pmaddubsw(signed, unsigned));
        }
        let [bytes, weights] = [self, weights].map(Self::cast::<i16>);
        (bytes & 0xff) * (weights & 0xff) + bytes.unsigned_shr(8) * weights.unsigned_shr(8)
    }
}

impl<'e> F32x4<'e> {
    /// Rounds toward zero. NaN and values out of range give `i32::MIN`.
    pub fn to_int(self) -> I32x4<'e> {
        if self.e.forms.x86 {
            return self.unary(|ins, a| ins.x86_cvtt2dq(types::I32X4, a));
        }
        self.abs()
            .lt(2_147_483_648.0)
            .select(self.unary::<i32>(|ins, a| ins.fcvt_to_sint_sat(types::I32X4, a)), i32::MIN)
    }
}

impl<'e> I16x8<'e> {
    /// `(a * b + 0x4000) >> 15`. No lane may be -32768 on both sides, where the forms differ.
    pub fn mul_fraction(self, other: impl Operand<'e, i16>) -> Self {
        let x86 = self.e.forms.x86;
        self.commutative(
            other,
            |ins, a, b| if x86 { ins.x86_pmulhrsw(a, b) } else { ins.sqmul_round_sat(a, b) },
        )
    }
}
