//! Checks a call of a built-in function, once its overload is chosen.

use super::Checker;
use super::call::LOOKUP_WEIGHT;
use super::operator::convert;
use super::scope::Symbol;
use crate::builtins::{Callee, Intrinsic, Overload, Procedure};
use crate::error::{ensure, fail};
use crate::operation::Operation;
use crate::operator::BinaryOp;
use crate::tree::{Expr, ExprKind};
use crate::variable::Storage;
use crate::{Result, Stage};

impl Checker {
    pub(super) fn call_builtin(&mut self, overload: Overload, arguments: Vec<Expr>) -> Result<Expr> {
        let Overload { parameters, result: ty, callee } = overload;
        let converted = arguments.into_iter().zip(&parameters).enumerate().map(|(index, (argument, ty))| {
            if callee.is_output(index) { argument } else { convert(self.dialect, argument, ty) }
        });
        let arguments: Vec<Expr> = converted.collect();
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
                let known = arguments
                    .iter()
                    .map(|argument| (&argument.ty, argument.constant().map(|words| &**words)));
                call.check_constants(&known.collect::<Vec<_>>(), self.dialect)?;
                self.weight = self.weight.saturating_add(LOOKUP_WEIGHT);
                Ok(Expr { ty, kind: ExprKind::Texture(call, arguments) })
            }
            Callee::Intrinsic(intrinsic) => {
                let intrinsic = self.check_intrinsic(intrinsic, arguments.first())?;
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
                self.binary(BinaryOp::Mul, matrix, vertex)
            }
            Callee::Procedure(procedure) => {
                self.check_procedure(procedure, &arguments)?;
                self.weight = self.weight.saturating_add(LOOKUP_WEIGHT / 4);
                Ok(Expr { ty, kind: ExprKind::Procedure(procedure, arguments) })
            }
        }
    }

    /// Checks where an intrinsic stands, and gives it the stream that its argument names.
    fn check_intrinsic(&self, intrinsic: Intrinsic, argument: Option<&Expr>) -> Result<Intrinsic> {
        let around = self.surroundings;
        let plain = !(around.in_loop || around.in_switch || around.in_branch || self.has_returned)
            && &*self.unit.functions[self.function].name == "main";
        ensure!(
            plain || self.stage != Stage::TessellationControl,
            "`barrier` must be in `main`, outside control flow"
        );
        let stream = argument.map_or(Some(0), |stream| stream.constant().map(|words| words[0]));
        let Some(stream) = stream else { return fail!("a stream must be a constant") };
        // One that does not exist is a fault only of linking.
        Ok(match intrinsic {
            Intrinsic::EmitVertex(_) => Intrinsic::EmitVertex(stream as i32),
            Intrinsic::EndPrimitive(_) => Intrinsic::EndPrimitive(stream as i32),
            Intrinsic::Barrier => intrinsic,
        })
    }

    fn check_procedure(&mut self, procedure: Procedure, arguments: &[Expr]) -> Result<()> {
        let variable = arguments.first().and_then(Expr::root).map(|id| &self.unit.variables[id]);
        let storage = variable.map(|variable| variable.storage);
        match procedure {
            Procedure::Split { inputs, .. } => {
                arguments[inputs..].iter().try_for_each(|output| self.write_to(output))?
            }
            Procedure::Atomic(_) => {
                ensure!(
                    matches!(storage, Some(Storage::Buffer | Storage::Shared)),
                    "an atomic function needs a buffer variable or a shared one"
                );
                self.write_to(&arguments[0])?;
            }
            Procedure::Image(call) => variable.map_or(Ok(()), |image| call.check(image))?,
            Procedure::Interpolate => {
                ensure!(storage == Some(Storage::In), "only an input can be interpolated");
                let is_swizzle = matches!(arguments[0].kind, ExprKind::Swizzle(..));
                ensure!(
                    !is_swizzle || self.dialect.since(440),
                    "{} cannot interpolate a swizzle",
                    self.dialect
                );
            }
            Procedure::Count(_) | Procedure::ChangeCount { .. } | Procedure::MemoryBarrier { .. } => {}
        }
        Ok(())
    }
}
