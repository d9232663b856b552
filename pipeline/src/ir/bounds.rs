//! What an integer's definition says about its size.

use super::{BinaryOp, Expr, Val};

/// How many definitions back a bound is looked for.
const DEPTH: u32 = 4;

impl Val<'_> {
    /// A number that its word, read as unsigned, never exceeds.
    pub(super) fn unsigned_bound(self) -> u32 {
        self.bound_within(DEPTH)
    }

    fn bound_within(self, depth: u32) -> u32 {
        let bound = |operand| self.builder.val(operand).bound_within(depth - 1);
        match self.expr() {
            Expr::Const(bits) => bits,
            _ if depth == 0 => u32::MAX,
            Expr::Select(_, yes, no) => bound(yes).max(bound(no)),
            Expr::Binary(op, a, b) => match op {
                BinaryOp::And | BinaryOp::UnsignedMin => bound(a).min(bound(b)),
                BinaryOp::Or | BinaryOp::Xor => filled(bound(a) | bound(b)),
                BinaryOp::IntAdd => bound(a).saturating_add(bound(b)),
                BinaryOp::IntMul => bound(a).saturating_mul(bound(b)),
                BinaryOp::UnsignedShiftRight => {
                    bound(a).wrapping_shr(self.builder.val(b).constant().unwrap_or(0))
                }
                _ => u32::MAX,
            },
            _ => u32::MAX,
        }
    }
}

/// `bits` with every bit below its highest set too.
pub(super) fn filled(bits: u32) -> u32 {
    u32::MAX.checked_shr(bits.leading_zeros()).unwrap_or(0)
}
