//! Checks a call of a built-in function, once its overload is chosen.

use super::Checker;
use super::call::LOOKUP_WEIGHT;
use super::operator::convert;
use super::scope::Symbol;
use crate::builtins::{self, Callee, Overload};
use crate::error::ensure;
use crate::tree::{Expr, ExprKind, Intrinsic, Operation, Storage, Variable};
use crate::{Result, syntax};

impl Checker {
    pub(super) fn call_builtin(&mut self, overload: Overload, arguments: Vec<Expr>) -> Result<Expr> {
        let Overload { parameters, result: ty, callee } = overload;
        let converted =
            arguments.into_iter().zip(&parameters).map(|(argument, ty)| convert(self.dialect, argument, ty));
        let mut arguments: Vec<Expr> = converted.collect();
        match callee {
            // Such a call is no constant expression in 1.10. The builder still folds it.
            Callee::Pure(implementation)
                if self.dialect.version == 110
                    && arguments.iter().all(|argument| argument.constant().is_some()) =>
            {
                Ok(Expr { ty, kind: ExprKind::Apply(Operation::Builtin(implementation), arguments) })
            }
            Callee::Pure(implementation) => self.apply(Operation::Builtin(implementation), arguments, ty),
            Callee::Texture(call) => {
                call.check_offset(&arguments)?;
                self.weight = self.weight.saturating_add(LOOKUP_WEIGHT);
                Ok(Expr { ty, kind: ExprKind::Texture(call, arguments) })
            }
            Callee::Intrinsic(intrinsic) => {
                let around = self.surroundings;
                let plain = !(around.in_loop || around.in_switch || around.in_branch || self.has_returned)
                    && &*self.unit.functions[self.function].name == "main";
                ensure!(
                    plain || intrinsic != Intrinsic::Barrier,
                    "`barrier` must be in `main`, outside control flow"
                );
                self.weight = self.weight.saturating_add(LOOKUP_WEIGHT);
                Ok(Expr { ty, kind: ExprKind::Intrinsic(intrinsic) })
            }
            Callee::FixedTransform => {
                let [matrix, vertex] = ["gl_ModelViewProjectionMatrix", "gl_Vertex"].map(|name| {
                    match self.lookup(&name.into()) {
                        Some(Symbol::Variable(id)) => self.use_variable(id),
                        _ => unreachable!("`ftransform` exists only where {name} does"),
                    }
                });
                self.binary(syntax::BinaryOp::Mul, matrix, vertex)
            }
            Callee::Modf => {
                let (whole, x) = (arguments.remove(1), arguments.remove(0));
                self.modf(x, whole)
            }
        }
    }

    /// `t = x, whole = trunc(t), t - trunc(t)`.
    fn modf(&mut self, x: Expr, whole: Expr) -> Result<Expr> {
        let ty = x.ty.clone();
        let temporary = self.add_variable(Variable::new("".into(), ty.clone(), Storage::Local));
        let [target, minuend, first, second] = [(); 4].map(|()| self.use_variable(temporary));
        let [first, second] =
            [first, second].map(|x| self.apply(Operation::Builtin(builtins::TRUNC), vec![x], ty.clone()));
        let steps = vec![
            self.assign(target, None, x, false)?,
            self.assign(whole, None, first?, false)?,
            self.binary(syntax::BinaryOp::Sub, minuend, second?)?,
        ];
        Ok(Expr { ty, kind: ExprKind::Sequence(steps) })
    }
}
