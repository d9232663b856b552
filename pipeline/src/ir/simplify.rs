//! Constant folding and the identities that the builder applies.

use super::bounds::filled;
use super::{BinaryOp, Builder, Expr, Type, UnaryOp, Val, Value};

const ONE: u32 = 1.0f32.to_bits();

impl Builder {
    /// A cheaper equal of `expr`. As in GLSL, `x * 0` is 0 and `x + 0` is `x`, whatever `x` is.
    pub(super) fn simplify(&self, expr: &Expr, ty: Type) -> Option<Val<'_>> {
        let constant = |value: Value| self.val(value).constant();
        if let Some(folded) = self.through_select(expr, ty) {
            return Some(folded);
        }
        match *expr {
            Expr::Unary(UnaryOp::Reinterpret, a) if self.val(a).ty() == ty => Some(self.val(a)),
            Expr::Unary(op, a) => match self.val(a).expr() {
                Expr::Const(bits) => Some(self.constant(op.apply(bits), ty)),
                Expr::Unary(inner, b) if inner == op && matches!(op, UnaryOp::Not | UnaryOp::Negate) => {
                    Some(self.val(b))
                }
                _ => None,
            },
            Expr::Binary(op, a, b) => match (constant(a), constant(b)) {
                (Some(a), Some(b)) => Some(self.constant(op.apply(a, b), ty)),
                (None, Some(bits)) => self.with_constant(op, self.val(a), bits),
                (Some(bits), None) if commutes(op) => self.with_constant(op, self.val(b), bits),
                _ => None,
            }
            .or_else(|| self.with_exact_product(op, a, b)),
            Expr::MulAdd(a, b, c) => {
                let [x, y, z] = [a, b, c].map(|value| self.val(value));
                match [a, b, c].map(constant) {
                    [Some(a), Some(b), Some(c)] => {
                        Some(self.float(libm::fmaf(f32::from_bits(a), f32::from_bits(b), f32::from_bits(c))))
                    }
                    [Some(0 | ONE), _, _] | [_, Some(0 | ONE), _] | [_, _, Some(0)] => Some(x * y + z),
                    _ => None,
                }
            }
            Expr::Select(_, a, b) if a == b => Some(self.val(a)),
            Expr::Select(condition, a, b) => match self.val(condition).expr() {
                Expr::Const(bits) => Some(self.val(if bits != 0 { a } else { b })),
                Expr::Unary(UnaryOp::Not, opposite) => Some(self.emit(Expr::Select(opposite, b, a), ty)),
                _ => None,
            },
            Expr::Double(op, _) if !op.has_parts() => self.fold_double(expr, 0, ty),
            Expr::Part(whole, part) => self.fold_double(&self.val(whole).expr(), part, ty),
            Expr::Shuffle(_, a) if self.val(a).is_invariant() => Some(self.val(a)),
            Expr::UniformAt { block, base, len, index } => {
                constant(index).map(|index| self.uniform(block, base + index.min(len - 1), ty))
            }
            _ => None,
        }
    }

    /// Arithmetic on a choice between constants, and on constants, is a choice between constants.
    fn through_select(&self, expr: &Expr, ty: Type) -> Option<Val<'_>> {
        let is_constant = |value: Value| self.val(value).constant().is_some();
        let (mut choice, mut is_foldable) =
            (None, matches!(expr, Expr::Unary(..) | Expr::Binary(..) | Expr::MulAdd(..)));
        expr.for_each_operand(|operand| match self.val(operand).expr() {
            Expr::Const(_) => {}
            Expr::Select(condition, yes, no)
                if is_constant(yes)
                    && is_constant(no)
                    && choice.is_none_or(|(other, _, _)| other == operand) =>
            {
                choice = Some((operand, condition, [yes, no]));
            }
            _ => is_foldable = false,
        });
        let (chosen, condition, arms) = choice.filter(|_| is_foldable)?;
        let [yes, no] = arms.map(|arm| {
            self.emit(expr.map_operands(|operand| if operand == chosen { arm } else { operand }), ty)
        });
        Some(self.val(condition).select(yes, no))
    }

    fn with_constant<'b>(&'b self, op: BinaryOp, x: Val<'b>, bits: u32) -> Option<Val<'b>> {
        use BinaryOp::*;
        match (op, bits) {
            (Add | Sub | IntAdd | IntSub | Or | Xor | Fixed16Add | Fixed16Sub, 0)
            | (ShiftLeft | ShiftRight | UnsignedShiftRight, 0)
            | (Mul | Div, ONE)
            | (IntMul | IntDiv | UnsignedDiv, 1)
            | (Fixed16Mul, 0x7fff_7fff)
            | (And, u32::MAX) => Some(x),
            (Mul | IntMul | And | Fixed16Mul, 0) | (Or, u32::MAX) => Some(self.constant(bits, x.ty())),
            (IntMul, _) if bits.is_power_of_two() => Some(x << bits.ilog2() as i32),
            (UnsignedDiv, _) if bits.is_power_of_two() => Some(x.unsigned_shr(bits.ilog2() as i32)),
            (IntDiv, ..=0x4000_0000) if bits.is_power_of_two() => {
                let toward_zero = (x >> 31) & (bits as i32 - 1);
                Some((x + toward_zero) >> bits.ilog2() as i32)
            }
            (Div, _) if has_exact_reciprocal(bits) => Some(x * f32::from_bits(bits).recip()),
            (And, _) if x.ty() == Type::Int && filled(x.unsigned_bound()) & !bits == 0 => Some(x),
            _ => self.regrouped(op, x, bits),
        }
    }

    /// A product with a power of two is not rounded, so a sum can take it in.
    fn with_exact_product(&self, op: BinaryOp, a: Value, b: Value) -> Option<Val<'_>> {
        let scaled = |value: Value| match self.val(value).expr() {
            Expr::Binary(BinaryOp::Mul, x, y) if !self.val(value).is_invariant() => {
                [(x, y), (y, x)].into_iter().find_map(|(x, scale)| {
                    let bits = self.val(scale).constant().filter(|bits| has_exact_reciprocal(*bits))?;
                    Some((self.val(x), f32::from_bits(bits)))
                })
            }
            _ => None,
        };
        let (x, y) = (self.val(a), self.val(b));
        match op {
            BinaryOp::Add => (scaled(a).map(|(x, scale)| x.mul_add(scale, y)))
                .or_else(|| scaled(b).map(|(y, scale)| y.mul_add(scale, x))),
            BinaryOp::Sub if y.constant().is_some() => scaled(a).map(|(x, scale)| x.mul_add(scale, -y)),
            BinaryOp::Sub => scaled(b).map(|(y, scale)| y.mul_add(-scale, x)),
            _ => None,
        }
    }

    /// Joins the constant to one that `x` was made with.
    fn regrouped<'b>(&'b self, op: BinaryOp, x: Val<'b>, bits: u32) -> Option<Val<'b>> {
        use BinaryOp::*;
        let Expr::Binary(inner, y, first) = x.expr() else { return None };
        let first = self.val(first).constant()?;
        let joined = match op {
            // Neighbouring cells of a hashed grid then share one product.
            IntMul if inner == IntAdd => {
                return Some(self.val(y) * bits as i32 + op.apply(first, bits) as i32);
            }
            _ if op != inner => return None,
            IntAdd | IntMul | And | Or | Xor => op.apply(first, bits),
            ShiftLeft | ShiftRight | UnsignedShiftRight if first % 32 + bits % 32 < 32 => {
                first % 32 + bits % 32
            }
            _ => return None,
        };
        Some(self.emit(Expr::Binary(op, y, self.constant(joined, x.ty()).value), x.ty()))
    }
}

/// Whether it is a power of two, as its reciprocal is.
fn has_exact_reciprocal(bits: u32) -> bool {
    let float = f32::from_bits(bits);
    bits & 0x007f_ffff == 0 && float.is_normal() && float.recip().is_normal()
}

fn commutes(op: BinaryOp) -> bool {
    use BinaryOp::*;
    matches!(op, Add | Mul | IntAdd | IntMul | And | Or | Xor | Fixed16Add | Fixed16Mul)
}
