//! Checks the initializers of variables.

use super::Checker;
use super::operator::convert;
use crate::Result;
use crate::error::{Locate, ensure, fail};
use crate::syntax::{self, Qualifiers};
use crate::tree::Expr;
use crate::types::Type;
use crate::variable::{Storage, Variable};

/// The type of each of the `count` items of a list that makes a `ty`.
fn listed_parts(ty: &Type, count: usize) -> Result<Vec<Type>> {
    let (needed, parts) = match (ty, ty.element()) {
        (Type::Struct(structure), _) => {
            (structure.fields.len(), structure.fields.iter().map(|(_, ty)| ty.clone()).collect())
        }
        (_, Some((element, Some(len)))) => (len as usize, vec![element; count]),
        (_, Some((element, None))) => (count, vec![element; count]),
        (_, None) => return fail!("`{ty}` cannot be initialized with a list"),
    };
    ensure!(needed == count, "`{ty}` needs {needed} initializers, not {count}");
    Ok(parts)
}

impl Checker {
    /// The value of an expression or a list, as near to `ty` as conversions bring it.
    fn initial_value(&mut self, ty: &Type, value: &syntax::Expr) -> Result<Expr> {
        if !matches!(value.kind, syntax::ExprKind::List) {
            return Ok(convert(self.dialect, self.expression(value)?, ty));
        }
        self.unit.depth = self.unit.depth.max(self.scopes.len() + value.height as usize);
        let parts = listed_parts(ty, value.operands.len()).at(value.at)?;
        let items = parts.iter().zip(&value.operands).map(|(part, item)| self.initial_value(part, item));
        let items = items.collect::<Result<_>>()?;
        if ty.is_array() { self.array_of(ty, items) } else { self.aggregate(ty.clone(), &parts, items) }
            .at(value.at)
    }

    pub(super) fn initializer(
        &mut self,
        variable: &mut Variable,
        qualifiers: &Qualifiers,
        value: &syntax::Expr,
    ) -> Result<Expr> {
        let name = &variable.name;
        let value = self.initial_value(&variable.ty, value)?;
        variable.ty = variable.ty.with_lengths_of(&value.ty)?;
        ensure!(value.ty == variable.ty, "cannot initialize `{}` with `{}`", variable.ty, value.ty);
        self.check_copyable(&value.ty)?;
        let needs_constant = match variable.storage {
            Storage::In | Storage::Out | Storage::Buffer | Storage::Shared => {
                return fail!("`{name}` cannot have an initializer");
            }
            Storage::Uniform => {
                self.dialect.check(self.dialect.since(120), "initializers of uniforms").map(|()| true)?
            }
            Storage::Global => qualifiers.constant || self.dialect.es,
            Storage::Local => qualifiers.constant && !self.dialect.has_420pack(),
        };
        ensure!(
            !needs_constant || value.constant().is_some(),
            "the initializer of `{name}` must be constant"
        );
        (variable.constant, variable.initialized) = (value.constant().cloned(), true);
        Ok(value)
    }
}
