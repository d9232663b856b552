//! Finds the loops that are short and simple enough to unroll.

use super::Checker;
use crate::Result;
use crate::tree::{Expr, ExprKind, Loop, Operation, Statement, Storage, VariableId};

const MOST_ITERATIONS: usize = 64;
/// About how many operations an unrolled loop may have. Beyond it, compiling costs more than it saves.
const MOST_WEIGHT: usize = 1200;

/// How a loop would run if its body left the counter alone.
pub struct Count {
    counter: VariableId,
    values: Vec<u32>,
    /// The counter's writes and the function's weight before the body.
    writes: u32,
    weight: usize,
}

/// The variable that `statement` sets to a constant.
fn start(statement: &Statement) -> Option<(VariableId, &Expr)> {
    match statement {
        Statement::Declare(id, Some(value)) => Some((*id, value)),
        Statement::Expr(Expr { kind: ExprKind::Assign { target, op: None, value, .. }, .. }) => {
            Some((target.variable()?, value))
        }
        _ => None,
    }
}

impl Checker {
    /// Runs `for (i = constant; i < constant; i += constant)`, with any operators.
    pub(super) fn count(&mut self, initializer: Option<&Statement>, loop_: &Loop) -> Result<Option<Count>> {
        let (Some((counter, first)), Some(condition), Some(step)) =
            (initializer.and_then(start), &loop_.condition, &loop_.step)
        else {
            return Ok(None);
        };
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
        let mut count = Count { counter, values: vec![first], writes: variable.writes, weight: self.weight };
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
                return Statement::Unrolled { counter, values, body: loop_.body };
            }
        }
        Statement::Loop(Box::new(loop_))
    }
}

fn scalar(expr: &Expr) -> Option<&[u32; 1]> {
    expr.constant()?[..].try_into().ok()
}
