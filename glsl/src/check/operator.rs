//! The types of operators, implicit conversions and constant folding.

use std::sync::Arc;

use kiln_pipeline::ir::Builder;

use super::Checker;
use crate::Result;
use crate::builtins::Implementation;
use crate::dialect::{Dialect, Extension};
use crate::error::{ensure, fail};
use crate::operation::{Operation, apply};
use crate::operator::{BinaryOp, UnaryOp};
use crate::tree::{Expr, ExprKind};
use crate::types::{Scalar, Type, ValueType};
use crate::value::Value;

fn scalar_converts(dialect: Dialect, from: Scalar, to: Scalar) -> bool {
    match (from, to) {
        (Scalar::Int, Scalar::Uint) => dialect.has(Extension::GpuShader5),
        (Scalar::Int | Scalar::Uint, Scalar::Float) => dialect.since(120),
        (Scalar::Int | Scalar::Uint | Scalar::Float, Scalar::Double) => true,
        _ => false,
    }
}

/// Whether `from` is `to`, or silently becomes it.
pub fn converts(dialect: Dialect, from: &Type, to: &Type) -> bool {
    let converts = |(from, to): (ValueType, ValueType)| {
        (from.columns, from.rows) == (to.columns, to.rows) && scalar_converts(dialect, from.scalar, to.scalar)
    };
    from == to || from.value().zip(to.value()).is_some_and(converts)
}

/// Gives `expr` the scalars of `other` if the dialect does that silently; else changes nothing.
pub fn convert(dialect: Dialect, expr: Expr, other: &Type) -> Expr {
    match (expr.ty.value(), other.value()) {
        (Some(own), Some(ValueType { scalar, .. })) if scalar_converts(dialect, own.scalar, scalar) => {
            fold(Operation::Construct, vec![expr], Type::Value(ValueType { scalar, ..own }))
        }
        _ => expr,
    }
}

/// The value of an operation if its operands are constant. The builder folds it, so that constant
/// expressions and running shaders share their arithmetic.
fn evaluate(operation: Operation, operands: &[Expr], ty: &Type) -> Option<Arc<[u32]>> {
    let is_noise = matches!(operation, Operation::Builtin(Implementation::Noise));
    if is_noise || operands.iter().any(|operand| operand.constant().is_none()) {
        return None;
    }
    let builder = Builder::new();
    let values = operands
        .iter()
        .filter_map(|operand| Some(Value::constant(&builder, &operand.ty, operand.constant()?)));
    apply(operation, &values.collect::<Vec<_>>(), ty).iter().map(|word| word.constant()).collect()
}

/// The operation on `operands`, or its value if they are constant.
fn fold(operation: Operation, operands: Vec<Expr>, ty: Type) -> Expr {
    let kind = match evaluate(operation, &operands, &ty) {
        Some(words) => ExprKind::Constant(words),
        None => ExprKind::Apply(operation, operands),
    };
    Expr { ty, kind }
}

fn value_result(op: BinaryOp, a: ValueType, b: ValueType) -> Option<ValueType> {
    use BinaryOp::*;
    let alike = a.scalar == b.scalar && a.scalar != Scalar::Bool;
    let componentwise = match (a.components(), b.components()) {
        (1, _) => Some(b),
        (_, 1) => Some(a),
        _ => (a == b).then_some(a),
    };
    match op {
        Mul if alike && a.components() > 1 && b.components() > 1 && a.columns.max(b.columns) > 1 => {
            match a.columns {
                1 => (a.rows == b.rows).then_some(ValueType { rows: b.columns, ..a }),
                _ => (a.columns == b.rows).then_some(ValueType { columns: b.columns, ..a }),
            }
        }
        Add | Sub | Mul | Div => componentwise.filter(|_| alike),
        Rem | BitAnd | BitOr | BitXor => componentwise.filter(|_| alike && a.scalar.is_integer()),
        ShiftLeft | ShiftRight => {
            (a.scalar.is_integer() && b.scalar.is_integer() && (b.rows == 1 || a.rows == b.rows)).then_some(a)
        }
        Less | Greater | LessEqual | GreaterEqual => {
            Type::BOOL.value().filter(|_| alike && a == b && a.rows == 1)
        }
        And | Or | Xor => Type::BOOL.value().filter(|bool| a == *bool && b == *bool),
        Equal | NotEqual => None,
    }
}

pub fn binary_type(dialect: Dialect, op: BinaryOp, left: &Type, right: &Type) -> Result<Type> {
    use BinaryOp::*;
    if matches!(op, Rem | BitAnd | BitOr | BitXor | ShiftLeft | ShiftRight) {
        dialect.require(130, format_args!("the operator `{}`", op.symbol()))?;
    }
    let result = match op {
        Equal | NotEqual => (left == right).then_some(Type::BOOL),
        _ => left.value().zip(right.value()).and_then(|(a, b)| value_result(op, a, b)).map(Type::Value),
    };
    result.map_or_else(|| fail!("`{}` cannot take `{left}` and `{right}`", op.symbol()), Ok)
}

impl Checker {
    pub(super) fn apply(&mut self, operation: Operation, operands: Vec<Expr>, ty: Type) -> Result<Expr> {
        if operands.iter().all(|operand| operand.constant().is_some()) {
            ty.check_whole()?;
        }
        let words = operands.iter().map(|operand| operand.ty.words()).fold(ty.words(), u32::max);
        let expr = fold(operation, operands, ty);
        match (expr.constant(), operation) {
            (Some(_), _) => self.charge(words + 8)?,
            (None, Operation::Construct) => {}
            (None, Operation::Builtin(_)) => self.weight = self.weight.saturating_add(4 * words as usize),
            (None, _) => self.weight = self.weight.saturating_add(words as usize),
        }
        Ok(expr)
    }

    pub(super) fn unary(&mut self, op: UnaryOp, operand: Expr) -> Result<Expr> {
        let scalar = operand.ty.value().map(|value| value.scalar);
        let (symbol, fits) = match op {
            UnaryOp::Plus => ("+", scalar.is_some_and(|scalar| scalar != Scalar::Bool)),
            UnaryOp::Negate => ("-", scalar.is_some_and(|scalar| scalar != Scalar::Bool)),
            UnaryOp::Not => ("!", operand.ty == Type::BOOL),
            UnaryOp::Complement => {
                self.dialect.require(130, "the operator `~`")?;
                ("~", scalar.is_some_and(Scalar::is_integer))
            }
        };
        ensure!(fits, "`{symbol}` cannot take `{}`", operand.ty);
        let ty = operand.ty.clone();
        self.apply(Operation::Unary(op), vec![operand], ty)
    }

    fn unify(&self, a: Expr, b: Expr) -> (Expr, Expr) {
        let a = convert(self.dialect, a, &b.ty);
        let b = convert(self.dialect, b, &a.ty);
        (a, b)
    }

    pub(super) fn binary(&mut self, op: BinaryOp, left: Expr, right: Expr) -> Result<Expr> {
        let (left, right) = if op.is_shift() { (left, right) } else { self.unify(left, right) };
        let ty = binary_type(self.dialect, op, &left.ty, &right.ty)?;
        self.check_copyable(&left.ty)?;
        match op {
            BinaryOp::And => self.conditional(left, right, Expr::new_constant(ty, &[0])),
            BinaryOp::Or => self.conditional(left, Expr::new_constant(ty, &[u32::MAX]), right),
            _ => self.apply(Operation::Binary(op), vec![left, right], ty),
        }
    }

    pub(super) fn conditional(&mut self, condition: Expr, yes: Expr, no: Expr) -> Result<Expr> {
        let (yes, no) = self.unify(yes, no);
        ensure!(yes.ty == no.ty, "`?:` cannot choose between `{}` and `{}`", yes.ty, no.ty);
        if yes.ty != Type::Void {
            self.check_copyable(&yes.ty)?;
        }
        Ok(match (condition.constant(), yes.constant().and(no.constant())) {
            (Some(truth), Some(_)) if truth[0] != 0 => yes,
            (Some(_), Some(_)) => no,
            _ => Expr { ty: yes.ty.clone(), kind: ExprKind::Conditional(Box::new([condition, yes, no])) },
        })
    }
}
