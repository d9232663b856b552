//! Checks the initializers of variables.

use super::Checker;
use super::operator::convert;
use crate::Result;
use crate::error::{Locate, ensure, fail};
use crate::syntax::{self, Qualifiers};
use crate::tree::{Expr, Storage, Variable};
use crate::types::Type;

/// What a list of `count` items makes of `ty`, and the type of each item.
fn listed_parts(ty: &Type, count: usize) -> Result<(Type, Vec<Type>)> {
    let (needed, whole, parts) = match (ty, ty.element()) {
        (Type::Struct(structure), _) => {
            (structure.fields.len(), ty.clone(), structure.fields.iter().map(|(_, ty)| ty.clone()).collect())
        }
        (_, Some((element, Some(len)))) => (len as usize, ty.clone(), vec![element; count]),
        (_, Some((element, None))) => {
            (count, element.clone().array(Some(count as u32))?, vec![element; count])
        }
        (_, None) => return fail!("`{ty}` cannot be initialized with a list"),
    };
    ensure!(needed == count, "`{ty}` needs {needed} initializers, not {count}");
    Ok((whole, parts))
}

impl Checker {
    /// The value of an expression or a list, as near to `ty` as conversions bring it.
    fn initial_value(&mut self, ty: &Type, value: &syntax::Expr) -> Result<Expr> {
        if !matches!(value.kind, syntax::ExprKind::List) {
            return Ok(convert(self.dialect, self.expression(value)?, ty));
        }
        self.unit.depth = self.unit.depth.max(self.scopes.len() + value.height as usize);
        let (ty, parts) = listed_parts(ty, value.operands.len()).at(value.at)?;
        let items = parts.iter().zip(&value.operands).map(|(part, item)| self.initial_value(part, item));
        let items = items.collect::<Result<_>>()?;
        self.aggregate(ty, &parts, items).at(value.at)
    }

    pub(super) fn initializer(
        &mut self,
        variable: &mut Variable,
        qualifiers: &Qualifiers,
        value: &syntax::Expr,
    ) -> Result<Expr> {
        let name = &variable.name;
        let value = self.initial_value(&variable.ty, value)?;
        if let (Type::Array(own, None), Type::Array(given, _)) = (&variable.ty, &value.ty)
            && own == given
        {
            variable.ty = value.ty.clone();
        }
        ensure!(value.ty == variable.ty, "cannot initialize `{}` with `{}`", variable.ty, value.ty);
        self.check_copyable(&value.ty)?;
        let needs_constant = match variable.storage {
            Storage::In | Storage::Out | Storage::Buffer | Storage::Shared => {
                return fail!("`{name}` cannot have an initializer");
            }
            Storage::Uniform => self.dialect.require(120, "initializers of uniforms").map(|()| true)?,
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
