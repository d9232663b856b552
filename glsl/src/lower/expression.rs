//! Lowers expressions.

use kiln_pipeline::ir::Val;

use super::{Lowering, Memory, Place};
use crate::error::ensure;
use crate::operation::{Operation, apply};
use crate::operator::BinaryOp;
use crate::tree::{Expr, ExprKind};
use crate::types::{Scalar, Type};
use crate::value::{Value, binary, is_matrix_product};
use crate::{Result, limits};

/// A term of a sum. A product is kept apart, so that the sum can round once.
enum Term<'b> {
    Plain(Value<'b>),
    Product([Value<'b>; 2]),
}

impl<'b> Term<'b> {
    fn component(&self, index: usize) -> Val<'b> {
        match self {
            Self::Plain(value) => value.component(index),
            Self::Product([a, b]) => a.component(index) * b.component(index),
        }
    }

    /// The factors of a component, unless its product leaves the loops anyway.
    fn factors(&self, index: usize) -> Option<[Val<'b>; 2]> {
        let Self::Product(factors) = self else { return None };
        let [a, b] = factors.each_ref().map(|factor| factor.component(index));
        // The builder can hoist the negation of an invariant factor, so that one comes first.
        match (a.is_invariant(), b.is_invariant()) {
            (true, true) => None,
            (_, true) => Some([b, a]),
            _ => Some([a, b]),
        }
    }
}

fn sum<'b>(op: BinaryOp, left: &Term<'b>, right: &Term<'b>, ty: &Type) -> Vec<Val<'b>> {
    let signed = |x: Val<'b>| if op == BinaryOp::Sub { -x } else { x };
    let component = |index| match (left.factors(index), right.factors(index)) {
        (_, Some([a, b])) if op == BinaryOp::Add || matches!(left, Term::Plain(_)) => {
            signed(a).mul_add(b, left.component(index))
        }
        // `a * b - a * b` must be zero, so a difference of products is not fused.
        (Some([a, b]), _) if op == BinaryOp::Add || matches!(right, Term::Plain(_)) => {
            a.mul_add(b, signed(right.component(index)))
        }
        _ if op == BinaryOp::Add => left.component(index) + right.component(index),
        _ => left.component(index) - right.component(index),
    };
    (0..ty.words() as usize).map(component).collect()
}

impl<'b> Lowering<'_, 'b> {
    /// Whether it is a sum that may take in a product.
    fn is_fused_sum(&self, op: BinaryOp, ty: &Type) -> bool {
        self.fuses
            && matches!(op, BinaryOp::Add | BinaryOp::Sub)
            && ty.value().is_some_and(|value| value.scalar == Scalar::Float)
    }

    /// Goes one level deeper into an expression, whose depth adds up over inlined calls.
    fn deeper<T>(&mut self, lower: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.charge(1)?;
        self.expression_depth += 1;
        let limit = 2 * limits::EXPRESSION_NESTING;
        ensure!(
            self.expression_depth <= limit,
            "with calls inlined, expressions nest deeper than the limit of {limit}"
        );
        let result = lower(self);
        self.expression_depth -= 1;
        result
    }

    pub(super) fn value(&mut self, expr: &Expr) -> Result<Value<'b>> {
        let words = self.deeper(|lowering| lowering.words(expr))?;
        self.charge(words.len())?;
        Ok(Value { ty: expr.ty.clone(), words })
    }

    pub(super) fn scalar(&mut self, expr: &Expr) -> Result<Val<'b>> {
        Ok(self.value(expr)?.words[0])
    }

    pub(super) fn values(&mut self, list: &[Expr]) -> Result<Vec<Value<'b>>> {
        list.iter().map(|expr| self.value(expr)).collect()
    }

    /// Where `expr` lies, without reading more of a variable than is selected from it.
    pub(super) fn place(&mut self, expr: &Expr) -> Result<Place<'b>> {
        let mut place = match &expr.kind {
            ExprKind::Constant(words) => {
                return Ok(Place::new(Memory::Constants(words.clone()), expr.ty.clone()));
            }
            // These keep the variable's type, whose arrays the linker may have given a length.
            ExprKind::Variable(id) => return self.place_of(self.module.ids[self.unit][*id]),
            ExprKind::Index(operands) => {
                let base = self.deeper(|lowering| lowering.place(&operands[0]))?;
                return Ok(base.element(self.scalar(&operands[1])?));
            }
            ExprKind::Field(base, start) => self.deeper(|lowering| lowering.place(base))?.field(*start),
            ExprKind::Swizzle(base, picks) => self.deeper(|lowering| lowering.place(base))?.swizzled(picks),
            _ => return self.value(expr).map(Place::from),
        };
        place.ty = expr.ty.clone();
        Ok(place)
    }

    fn words(&mut self, expr: &Expr) -> Result<Vec<Val<'b>>> {
        Ok(match &expr.kind {
            ExprKind::Constant(words) => Value::constant(self.builder, &expr.ty, words).words,
            ExprKind::Variable(_) | ExprKind::Index(_) | ExprKind::Field(..) | ExprKind::Swizzle(..) => {
                let place = self.place(expr)?;
                self.load(&place)?.words
            }
            ExprKind::Apply(Operation::Binary(op), operands) if self.is_fused_sum(*op, &expr.ty) => {
                sum(*op, &self.term(&operands[0])?, &self.term(&operands[1])?, &expr.ty)
            }
            ExprKind::Apply(operation, operands) => apply(*operation, &self.values(operands)?, &expr.ty),
            ExprKind::Texture(call, arguments) => self.texture(*call, arguments, &expr.ty)?,
            ExprKind::Intrinsic(intrinsic) => {
                self.surroundings.intrinsic(self, *intrinsic).map(|()| Vec::new())?
            }
            ExprKind::Procedure(procedure, arguments) => self.procedure(*procedure, arguments, &expr.ty)?,
            ExprKind::Length(array) => self.place(array).and_then(|array| self.length(&array))?,
            ExprKind::CallSubroutine { prototype, selector, arguments } => {
                self.call_subroutine(*prototype, selector, arguments)?
            }
            ExprKind::Call(function, arguments) => self.call(*function, arguments)?,
            ExprKind::Assign { target, op, value, yields_old } => {
                self.assign(target, *op, value, *yields_old)?
            }
            ExprKind::Conditional(operands) => {
                let (condition, result) = (self.scalar(&operands[0])?, self.temporary(&expr.ty)?);
                self.branch(condition, |lowering, taken| {
                    let value = lowering.value(&operands[if taken { 1 } else { 2 }])?;
                    lowering.store(&result, &value.words)
                })?;
                self.load(&result)?.words
            }
            ExprKind::Sequence(items) => self.values(items)?.pop().map_or_else(Vec::new, |last| last.words),
        })
    }

    fn term(&mut self, expr: &Expr) -> Result<Term<'b>> {
        match &expr.kind {
            ExprKind::Apply(Operation::Binary(BinaryOp::Mul), factors)
                if !is_matrix_product(&factors[0].ty, &factors[1].ty) =>
            {
                Ok(Term::Product([self.value(&factors[0])?, self.value(&factors[1])?]))
            }
            _ => self.value(expr).map(Term::Plain),
        }
    }

    fn assign(
        &mut self,
        target: &Expr,
        op: Option<BinaryOp>,
        value: &Expr,
        yields_old: bool,
    ) -> Result<Vec<Val<'b>>> {
        let place = self.place(target)?;
        let Some(op) = op else {
            let words = self.value(value)?.words;
            return self.store(&place, &words).map(|()| words);
        };
        let operand = if self.is_fused_sum(op, &target.ty) {
            self.term(value)?
        } else {
            Term::Plain(self.value(value)?)
        };
        let old = self.load(&place)?;
        let new = match &operand {
            Term::Plain(operand) => binary(op, &old, operand),
            product => sum(op, &Term::Plain(old.clone()), product, &target.ty),
        };
        self.store(&place, &new)?;
        Ok(if yields_old { old.words } else { new })
    }

    pub(super) fn store_converted(&mut self, place: &Place<'b>, value: Value<'b>) -> Result<()> {
        match place.ty.value() {
            Some(_) => self.store(place, &apply(Operation::Construct, &[value], &place.ty)),
            None => self.store(place, &value.words),
        }
    }

    /// A place that keeps the value which `place` has now.
    pub(super) fn snapshot(&mut self, place: Place<'b>) -> Result<Place<'b>> {
        if (place.is_constant() && place.ty.value().is_none()) || *place.ty.innermost() == Type::AtomicCounter
        {
            Ok(place)
        } else {
            self.load(&place).map(Place::from)
        }
    }

    /// Starts the life of one of the module's variables. One that never changes needs no room of its own.
    pub(super) fn bind(&mut self, id: usize, initial: Option<Place<'b>>) -> Result<()> {
        let variable = &self.module.variables[id];
        self.places[id] = Some(match initial {
            Some(initial) if variable.writes == 0 => initial,
            _ => {
                let earlier = self.places[id].take().filter(Place::is_large);
                let place = earlier.map_or_else(|| self.allocate(variable), Ok)?;
                if let Some(initial) = initial {
                    let value = self.load(&initial)?;
                    self.store(&place, &value.words)?;
                }
                place
            }
        });
        Ok(())
    }
}
