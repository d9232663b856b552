//! Finds the loops that are short and simple enough to unroll.

use super::Checker;
use crate::Result;
use crate::operation::Operation;
use crate::tree::{Expr, ExprKind, Loop, Statement};
use crate::variable::{Storage, VariableId};

const MOST_ITERATIONS: usize = 64;
/// About how many operations an unrolled loop may have. Beyond it, compiling costs more than it saves.
const MOST_WEIGHT: usize = 1200;

/// How a loop would run if its body left the counter alone.
pub struct Count {
    counter: VariableId,
    values: Vec<u32>,
    /// The counter's writes and the function's weight if nothing but counting happened.
    writes: u32,
    weight: usize,
}

/// A variable that a loop's initializer sets, and how things stood before the loop's step was checked.
pub struct Start<'a> {
    counter: VariableId,
    first: &'a Expr,
    writes: u32,
    weight: usize,
}

/// The first of a list such as `i++, scale *= 2.0`.
fn first_step(step: &Expr) -> &Expr {
    match &step.kind {
        ExprKind::Sequence(steps) => &steps[0],
        _ => step,
    }
}

impl Checker {
    pub(super) fn start<'a>(&self, initializer: &'a Statement) -> Option<Start<'a>> {
        let (counter, first) = match initializer {
            Statement::Declare(id, Some(value)) => (*id, value),
            Statement::Expr(Expr { kind: ExprKind::Assign { target, op: None, value, .. }, .. }) => {
                (target.variable()?, &**value)
            }
            _ => return None,
        };
        Some(Start { counter, first, writes: self.unit.variables[counter].writes, weight: self.weight })
    }

    /// Runs `for (i = constant; i < constant; i += constant)`, with any operators.
    pub(super) fn count(&mut self, start: Option<Start>, loop_: &Loop) -> Result<Option<Count>> {
        let (Some(Start { counter, first, writes, weight }), Some(condition), Some(step)) =
            (start, &loop_.condition, &loop_.step)
        else {
            return Ok(None);
        };
        let step = first_step(step);
        let (
            ExprKind::Apply(test @ Operation::Binary(_), compared),
            ExprKind::Assign { target, op: Some(op), value: stride, .. },
        ) = (&condition.kind, &step.kind)
        else {
            return Ok(None);
        };
        let (Some(&[first]), Some(&[bound]), Some(&[stride_bits])) =
            (scalar(first), scalar(&compared[1]), scalar(stride))
        else {
            return Ok(None);
        };
        let variable = &self.unit.variables[counter];
        if variable.storage != Storage::Local
            || [&compared[0], target].iter().any(|expr| expr.variable() != Some(counter))
        {
            return Ok(None);
        }
        let mut count = Count { counter, values: vec![first], writes: writes + 1, weight };
        let mut value = first;
        while count.values.len() <= MOST_ITERATIONS + 1 {
            let operands = |other: &Expr, bits| {
                vec![
                    Expr::new_constant(target.ty.clone(), &[value]),
                    Expr::new_constant(other.ty.clone(), &[bits]),
                ]
            };
            if scalar(&self.apply(*test, operands(&compared[1], bound), condition.ty.clone())?) == Some(&[0])
            {
                return Ok(Some(count));
            }
            let next = self.apply(Operation::Binary(*op), operands(stride, stride_bits), step.ty.clone())?;
            value = scalar(&next).map_or(value, |words| words[0]);
            count.values.push(value);
        }
        Ok(None)
    }

    pub(super) fn unrolled(&mut self, count: Option<Count>, loop_: Loop) -> Statement {
        if let Some(Count { counter, values, writes, weight }) = count {
            let total = (self.weight - weight).saturating_mul(values.len() - 1);
            if total <= MOST_WEIGHT && self.unit.variables[counter].writes == writes {
                self.weight = weight.saturating_add(total);
                let further_steps = match loop_.step.map(|step| step.kind) {
                    Some(ExprKind::Sequence(mut steps)) => steps.split_off(1),
                    _ => Vec::new(),
                };
                return Statement::Unrolled { counter, values, body: loop_.body, further_steps };
            }
        }
        Statement::Loop(Box::new(loop_))
    }
}

fn scalar(expr: &Expr) -> Option<&[u32; 1]> {
    expr.constant()?[..].try_into().ok()
}
