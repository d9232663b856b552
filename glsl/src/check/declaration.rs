//! Checks types and the declarations of variables.

use foldhash::HashSet;

use super::Checker;
use super::scope::{Symbol, check_not_reserved, precision_class};
use crate::Result;
use crate::builtins::Builtin;
use crate::error::{Locate, ensure, fail};
use crate::syntax::{self, BaseType, Brackets, Declarator, Precision, Qualifiers, TypeSpecifier};
use crate::tree::{Statement, Storage, Variable, VariableId};
use crate::types::{Name, Type};

impl Checker {
    pub(super) fn array_length(&mut self, len: &syntax::Expr) -> Result<u32> {
        let expr = self.expression(len)?;
        let is_sequence = matches!(len.kind, syntax::ExprKind::Sequence) && self.dialect.since(120);
        match expr.constant() {
            Some(words) if expr.ty.is_integer() && !is_sequence && words[0] as i32 > 0 => Ok(words[0]),
            _ => fail!("an array's length must be a constant integer above zero").at(len.at),
        }
    }

    /// `None` without brackets, else the length between them.
    pub(super) fn dimension(&mut self, brackets: &Brackets) -> Result<Option<Option<u32>>> {
        brackets.as_ref().map(|len| len.as_ref().map(|len| self.array_length(len)).transpose()).transpose()
    }

    pub(super) fn with_brackets(&mut self, ty: Type, brackets: &Brackets) -> Result<Type> {
        let Some(len) = self.dimension(brackets)? else { return Ok(ty) };
        ensure!(!ty.is_array() && ty != Type::Void, "there are no arrays of `{ty}`");
        ensure!(len.is_some() || !self.dialect.es, "an array needs a length in {}", self.dialect);
        ty.array(len)
    }

    pub(super) fn specified_type(&mut self, specifier: &TypeSpecifier) -> Result<Type> {
        let base = match &specifier.base {
            BaseType::Named(name) => {
                self.named_type(name).map_or_else(|| fail!("`{name}` is not a type"), Ok)?
            }
            BaseType::Struct { name, members } => self.structure(name.as_ref(), members)?,
        };
        self.with_brackets(base, &specifier.array)
    }

    fn structure(&mut self, name: Option<&Name>, members: &[syntax::Variables]) -> Result<Type> {
        let (mut fields, mut names) = (Vec::new(), HashSet::default());
        for member in members {
            let precision = member.qualifiers.precision;
            let plain = member.qualifiers == Qualifiers { precision, ..Qualifiers::default() };
            ensure!(plain, "a structure's fields cannot have qualifiers");
            let embeds = matches!(member.ty.base, BaseType::Struct { .. });
            ensure!(!embeds || self.dialect.version == 110, "a structure cannot be defined inside another");
            let base = self.specified_type(&member.ty).at(member.at)?;
            self.precision(precision, &base).at(member.at)?;
            for Declarator { name, array, .. } in &member.declarators {
                check_not_reserved(name)?;
                let ty = self.with_brackets(base.clone(), array)?;
                ensure!(ty != Type::Void && !ty.is_unsized(), "the field `{name}` cannot be `{ty}`");
                ensure!(names.insert(name), "two fields are named `{name}`");
                fields.push((name.clone(), ty));
            }
        }
        let ty = Type::structure(name.cloned().unwrap_or_else(|| "{...}".into()), fields)?;
        if let Some(name) = name {
            self.declare(name, Symbol::Type(ty.clone()))?;
        }
        Ok(ty)
    }

    pub(super) fn default_precision(
        &mut self,
        precision: Precision,
        specifier: &TypeSpecifier,
    ) -> Result<()> {
        let ty = self.specified_type(specifier)?;
        match precision_class(&ty) {
            Some(class) if matches!(ty, Type::Sampler(_)) || ty == Type::FLOAT || ty == Type::INT => {
                self.set_default_precision(class, precision);
                Ok(())
            }
            _ => fail!("`{ty}` cannot have a default precision"),
        }
    }

    pub(super) fn variables(
        &mut self,
        syntax: &syntax::Variables,
        output: &mut Vec<Statement>,
    ) -> Result<()> {
        let base = self.specified_type(&syntax.ty)?;
        let storage = self.storage(&syntax.qualifiers)?;
        if syntax.declarators.is_empty() && syntax.qualifiers.precision.is_some() {
            self.precision(syntax.qualifiers.precision, &base)?;
        }
        for declarator in &syntax.declarators {
            let declared = self.with_brackets(base.clone(), &declarator.array).and_then(|ty| {
                self.variable(
                    Variable::new(declarator.name.clone(), ty, storage),
                    &syntax.qualifiers,
                    declarator,
                )
            });
            output.extend(declared.at(declarator.at)?);
        }
        Ok(())
    }

    fn variable(
        &mut self,
        mut variable: Variable,
        qualifiers: &Qualifiers,
        declarator: &Declarator,
    ) -> Result<Option<Statement>> {
        let value =
            declarator.initializer.as_ref().map(|value| self.initializer(&mut variable, qualifiers, value));
        let value = value.transpose()?;
        ensure!(value.is_some() || !qualifiers.constant, "the constant `{}` needs a value", variable.name);
        self.qualify(&mut variable, qualifiers)?;
        if self.is_per_vertex(variable.storage) && !qualifiers.patch {
            let Type::Array(element, len) = variable.ty.clone() else {
                return fail!("`{}` has a value for each vertex, so it must be an array", variable.name);
            };
            variable = self.arrayed(Variable { ty: (*element).clone(), ..variable }, len)?;
        }
        let is_folded = qualifiers.constant && variable.constant.is_some();
        let runs = matches!(variable.storage, Storage::Local | Storage::Global) && !is_folded;
        let id = match self.earlier_variable(&variable.name) {
            Some(id) if value.is_none() => return self.redeclare(id, variable).map(|()| None),
            Some(id) => self.redeclare(id, variable).map(|()| id)?,
            None => self.declare_variable(variable)?,
        };
        Ok((runs && (value.is_some() || !self.is_global())).then_some(Statement::Declare(id, value)))
    }

    /// A second declaration can give an array its length, and some built-in variables qualifiers.
    pub(super) fn redeclare(&mut self, id: VariableId, new: Variable) -> Result<()> {
        let dialect = self.dialect;
        let fixed_by_block = new.storage == Storage::Out && self.unit.per_vertex[1].is_some();
        let old = &mut self.unit.variables[id];
        ensure!(
            !fixed_by_block || old.builtin.is_none(),
            "`{}` is already declared in `gl_PerVertex`",
            old.name
        );
        let name = &new.name;
        let sizes = matches!((&old.ty, &new.ty), (Type::Array(a, None), Type::Array(b, _)) if a == b);
        let qualifies =
            old.ty == new.ty && old.builtin.is_some_and(|builtin| builtin.takes_qualifiers(dialect));
        ensure!(
            (sizes || qualifies)
                && (old.storage, old.qualities.read_only) == (new.storage, new.qualities.read_only),
            "`{name}` is already declared"
        );
        if let Some(len) = new.ty.array_len() {
            ensure!(len >= old.extent[0], "`{name}` has already been indexed beyond {len} elements");
            let most = old.builtin.and_then(Builtin::max_len).unwrap_or(len);
            ensure!(len <= most, "`{name}` can have at most {most} elements");
        }
        (old.ty, old.constant, old.initialized) = (new.ty, new.constant, new.initialized);
        old.qualities.interpolation = new.qualities.interpolation;
        old.qualities.binding = new.qualities.binding.or(old.qualities.binding);
        old.qualities.invariant |= new.qualities.invariant;
        // It may already have been read, so it cannot be bound to one value.
        old.writes += u32::from(new.initialized);
        Ok(())
    }
}
