//! Subroutine types, the functions that have them, and calls through subroutine uniforms.

use super::Checker;
use super::call::list_types;
use super::scope::Symbol;
use crate::dialect::Extension;
use crate::error::{ensure, fail};
use crate::syntax::Qualifiers;
use crate::tree::{Expr, ExprKind, Function, Role};
use crate::types::{Name, Type};
use crate::{Result, limits};

impl Checker {
    pub(super) fn declare_subroutine_type(&mut self, prototype: Function) -> Result<()> {
        let name = prototype.name.clone();
        self.declare(&name, Symbol::Type(Type::Subroutine(name.clone())))?;
        self.subroutine_types.insert(name, self.unit.functions.len());
        self.unit.functions.push(Function { role: Role::SubroutineType, ..prototype });
        Ok(())
    }

    /// The role of a function that is qualified as `subroutine(types)`.
    pub(super) fn subroutine_role(
        &mut self,
        function: &Function,
        types: &[Name],
        qualifiers: &Qualifiers,
    ) -> Result<Role> {
        for name in types {
            let Some(&prototype) = self.subroutine_types.get(name) else {
                return fail!("`{name}` is not a subroutine type");
            };
            self.charge(function.parameters.len() as u32)?;
            let prototype = &self.unit.functions[prototype];
            let fits = prototype.result == function.result
                && prototype.parameters.len() == function.parameters.len()
                && prototype
                    .parameters
                    .iter()
                    .zip(&function.parameters)
                    .all(|(a, b)| a.ty == b.ty && a.direction == b.direction);
            ensure!(fits, "`{}` differs from the subroutine type `{name}`", function.name);
        }
        let mut layout = self.layout(qualifiers)?;
        let index = match self.dialect.has(Extension::ExplicitUniformLocation) {
            true => layout.number("index", 0..=limits::SUBROUTINES - 1)?,
            false => None,
        };
        layout.finish().map(|()| Role::Subroutine { types: types.to_vec(), index })
    }

    pub(super) fn call_subroutine(&mut self, selector: Expr, arguments: Vec<Expr>) -> Result<Expr> {
        let Type::Subroutine(name) = &selector.ty else { return fail!("`{}` cannot be called", selector.ty) };
        let prototype = self.subroutine_types[name];
        if self.choose_function(name, &[prototype], &arguments)?.is_none() {
            return fail!("the subroutine type `{name}` does not take ({})", list_types(&arguments));
        }
        let (ty, arguments) = self.pass(prototype, arguments)?;
        Ok(Expr { ty, kind: ExprKind::CallSubroutine { prototype, selector: Box::new(selector), arguments } })
    }
}
