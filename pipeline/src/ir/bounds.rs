//! What an integer's definition says about its size.

use super::{BinaryOp, Expr, Input, Shader, Val, Value};

/// How many definitions back a bound is looked for.
const DEPTH: u32 = 4;

/// The bound of `expr`, from those of its operands.
fn bound_of(expr: &Expr, bound: impl Fn(Value) -> u32, constant: impl Fn(Value) -> Option<u32>) -> u32 {
    let is_positive = |value| i32::try_from(bound(value)).is_ok();
    match *expr {
        Expr::Const(bits) => bits,
        Expr::Select(_, yes, no) => bound(yes).max(bound(no)),
        Expr::Binary(op, a, b) => match op {
            BinaryOp::And | BinaryOp::UnsignedMin => bound(a).min(bound(b)),
            BinaryOp::Or | BinaryOp::Xor => filled(bound(a) | bound(b)),
            BinaryOp::IntAdd => bound(a).saturating_add(bound(b)),
            BinaryOp::IntMul => bound(a).saturating_mul(bound(b)),
            BinaryOp::ShiftLeft => constant(b).map_or(u32::MAX, |n| bound(a).saturating_mul(op.apply(1, n))),
            BinaryOp::UnsignedShiftRight => op.apply(bound(a), constant(b).unwrap_or(0)),
            BinaryOp::ShiftRight if is_positive(a) => op.apply(bound(a), constant(b).unwrap_or(0)),
            _ => u32::MAX,
        },
        _ => u32::MAX,
    }
}

impl Val<'_> {
    /// A number that its word, read as unsigned, never exceeds.
    pub(super) fn unsigned_bound(self) -> u32 {
        self.bound_within(DEPTH)
    }

    fn bound_within(self, depth: u32) -> u32 {
        let val = |operand| self.builder.val(operand);
        match depth {
            0 => self.constant().unwrap_or(u32::MAX),
            _ => bound_of(&self.expr(), |it| val(it).bound_within(depth - 1), |it| val(it).constant()),
        }
    }
}

impl Shader {
    /// For each value, a number that its word, read as unsigned, never exceeds. `input` gives those of the inputs.
    pub fn unsigned_bounds(&self, input: impl Fn(Input) -> u32) -> Vec<u32> {
        let mut bounds: Vec<u32> = Vec::with_capacity(self.values.len());
        for (expr, _) in &self.values {
            bounds.push(match expr {
                Expr::Input(name) => input(*name),
                _ => bound_of(expr, |operand| bounds[operand.index()], |operand| self.constant(operand)),
            });
        }
        bounds
    }

    /// The bits of a value, if it is a constant.
    pub fn constant(&self, value: Value) -> Option<u32> {
        if let Expr::Const(bits) = *self.expr(value) { Some(bits) } else { None }
    }
}

/// `bits` with every bit below its highest set too.
pub(super) fn filled(bits: u32) -> u32 {
    u32::MAX.checked_shr(bits.leading_zeros()).unwrap_or(0)
}
