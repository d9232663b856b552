//! Lowers the operations on one lane.

use kiln_pipeline::ir::{BinaryOp, UnaryOp};

use super::doubles;
use crate::emit::I32s;
use crate::fetch;

/// `constant` is the second operand, if that is known.
pub fn binary<'e>(op: BinaryOp, a: I32s<'e>, b: I32s<'e>, constant: Option<u32>) -> I32s<'e> {
    let (x, y) = (a.cast::<f32>(), b.cast::<f32>());
    let (p, q) = (a.cast::<i16>(), b.cast::<i16>());
    let count = constant.map(|count| count as usize % 32);
    match op {
        BinaryOp::Add => (x + y).cast(),
        BinaryOp::Sub => (x - y).cast(),
        BinaryOp::Mul => (x * y).cast(),
        BinaryOp::Div => (x / y).cast(),
        BinaryOp::Min => x.min(y).cast(),
        BinaryOp::Max => x.max(y).cast(),
        BinaryOp::Less => x.lt(y).bits(),
        BinaryOp::LessEqual => x.le(y).bits(),
        BinaryOp::Equal => x.eq(y).bits(),
        BinaryOp::IntAdd => a + b,
        BinaryOp::IntSub => a - b,
        BinaryOp::IntMul => a * b,
        BinaryOp::IntDiv => {
            let with_sign = |x: I32s<'e>, sign: I32s<'e>| (x ^ sign) - sign;
            let [i, j] = [a, b].map(|x| with_sign(x, x >> 31));
            with_sign(doubles::quotient(i, j), (a ^ b) >> 31) | b.eq_int(0).bits()
        }
        BinaryOp::UnsignedDiv => doubles::quotient(a, b) | b.eq_int(0).bits(),
        BinaryOp::IntMin => a.signed_min(b),
        BinaryOp::IntMax => a.signed_max(b),
        BinaryOp::UnsignedMin => a.unsigned_min(b),
        BinaryOp::IntLess => b.greater(a).bits(),
        BinaryOp::IntEqual => a.eq_int(b).bits(),
        BinaryOp::And => a & b,
        BinaryOp::Or => a | b,
        BinaryOp::Xor => a ^ b,
        BinaryOp::ShiftLeft => count.map_or_else(|| a.shl_each(b), |count| a << count),
        BinaryOp::ShiftRight => count.map_or_else(|| a.shr_each(b), |count| a >> count),
        BinaryOp::UnsignedShiftRight => {
            count.map_or_else(|| a.unsigned_shr_each(b), |count| a.unsigned_shr(count))
        }
        BinaryOp::Fixed16Add => p.saturating_add(q).cast(),
        BinaryOp::Fixed16Sub => p.saturating_sub(q).cast(),
        BinaryOp::Fixed16Mul => p.mul_fraction(q).cast(),
        BinaryOp::Fixed16Max => p.signed_max(q).cast(),
        BinaryOp::Fixed16Merge => p.with_high_halves_of(q).cast(),
        BinaryOp::Fixed16OfInts => {
            a.narrow(b).signed_max(0).permute_bytes(|byte| byte / 4 * 2 + byte % 2 + (byte & 2) * 4).cast()
        }
    }
}

pub fn unary(op: UnaryOp, a: I32s<'_>) -> I32s<'_> {
    let x = a.cast::<f32>();
    match op {
        UnaryOp::Negate => (-x).cast(),
        UnaryOp::Abs => x.abs().cast(),
        UnaryOp::Sqrt => x.sqrt().cast(),
        UnaryOp::Floor => x.floor().cast(),
        UnaryOp::Ceil => x.ceil().cast(),
        UnaryOp::Trunc => x.trunc().cast(),
        UnaryOp::RoundEven => x.round_even().cast(),
        UnaryOp::FloatToInt => x.to_int(),
        UnaryOp::IntToFloat => a.to_float().cast(),
        UnaryOp::Not => !a,
        UnaryOp::Reinterpret => a,
        UnaryOp::Fixed16Low => a.permute_bytes(|byte| byte & !2),
        UnaryOp::Fixed16High => a.permute_bytes(|byte| byte | 2),
        UnaryOp::Fixed16FromBytes(half) => fetch::fixed16_from_bytes(a, half),
    }
}
