//! Checks types and the declarations of variables.

use foldhash::HashSet;

use super::Checker;
use super::layout::Layout;
use super::scope::{Symbol, check_not_reserved, precision_class};
use crate::Result;
use crate::dialect::{Extension, NEVER};
use crate::error::{Locate, ensure, fail};
use crate::syntax::{self, BaseType, Class, Declarator, Qualifiers, StorageKeyword, TypeSpecifier};
use crate::tree::Statement;
use crate::types::{Name, Precision, Type};
use crate::variable::{Builtin, Storage, Variable, VariableId};

impl Checker {
    pub(super) fn array_length(&mut self, len: &syntax::Expr) -> Result<u32> {
        let expr = self.expression(len)?;
        let is_sequence = matches!(len.kind, syntax::ExprKind::Sequence) && self.dialect.since(120);
        match expr.constant() {
            Some(words) if expr.ty.is_integer() && !is_sequence && words[0] as i32 > 0 => Ok(words[0]),
            _ => fail!("an array's length must be a constant integer above zero").at(len.at),
        }
    }

    /// The length between each pair of brackets.
    pub(super) fn lengths<'a>(
        &mut self,
        brackets: impl IntoIterator<Item = Option<&'a syntax::Expr>>,
    ) -> Result<Vec<Option<u32>>> {
        let lengths = brackets.into_iter().map(|len| len.map(|len| self.array_length(len)).transpose());
        let lengths = lengths.collect::<Result<Vec<_>>>()?;
        self.dialect
            .check(lengths.len() < 2 || self.dialect.has(Extension::ArraysOfArrays), "arrays of arrays")?;
        Ok(lengths)
    }

    pub(super) fn with_brackets(&mut self, ty: Type, brackets: &[Option<syntax::Expr>]) -> Result<Type> {
        if brackets.is_empty() {
            return Ok(ty);
        }
        let lengths = self.lengths(brackets.iter().map(Option::as_ref))?;
        let can_nest = !ty.is_array() || self.dialect.has(Extension::ArraysOfArrays);
        ensure!(can_nest && ty != Type::Void, "there are no arrays of `{ty}`");
        ensure!(
            !lengths.contains(&None) || self.dialect.at_least(110, 300),
            "an array needs a length in {}",
            self.dialect
        );
        ty.arrays(&lengths)
    }

    /// Refuses the dimensions without a length that the source's indices cannot give one.
    pub(super) fn check_lengths(&self, variable: &Variable) -> Result<()> {
        let (name, ty) = (&variable.name, &variable.ty);
        ensure!(
            ty.lengths().skip(1).all(|len| len.is_some()),
            "only the first dimension of `{name}` can lack a length"
        );
        ensure!(
            !self.dialect.es || !ty.is_unsized() || variable.runtime_sized,
            "`{name}` needs a length in {}",
            self.dialect
        );
        Ok(())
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
        let (mut fields, mut precisions, mut names) = (Vec::new(), Vec::new(), HashSet::default());
        for member in members {
            let precision = member.qualifiers.precision;
            member.qualifiers.allow(&[Class::Precision], "a structure's field").at(member.at)?;
            let embeds = matches!(member.ty.base, BaseType::Struct { .. });
            ensure!(!embeds || self.dialect.version == 110, "a structure cannot be defined inside another");
            let base = self.specified_type(&member.ty).at(member.at)?;
            let precision = self.precision(precision, &base).at(member.at)?;
            for Declarator { name, array, .. } in &member.declarators {
                check_not_reserved(name)?;
                let ty = self.with_brackets(base.clone(), array)?;
                let stands_alone =
                    matches!(ty.innermost(), Type::Void | Type::AtomicCounter | Type::Subroutine(_));
                ensure!(!stands_alone && !ty.is_unsized(), "the field `{name}` cannot be `{ty}`");
                ensure!(names.insert(name), "two fields are named `{name}`");
                fields.push((name.clone(), ty));
                precisions.push(precision);
            }
        }
        let ty = Type::structure(name.cloned().unwrap_or_else(|| "{...}".into()), fields, precisions)?;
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
            Some(class) if class == ty => {
                self.precision(Some(precision), &ty)?;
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
        let layout = self.layout(&syntax.qualifiers)?;
        let is_attribute = syntax.qualifiers.storage == Some(StorageKeyword::Attribute);
        ensure!(!is_attribute || layout.0.is_empty(), "a layout needs `in`, not `attribute`");
        if syntax.declarators.is_empty() {
            return self.empty_declaration(&base, &syntax.qualifiers, layout);
        }
        for declarator in &syntax.declarators {
            let declared = self.with_brackets(base.clone(), &declarator.array).and_then(|ty| {
                self.variable(
                    Variable::new(declarator.name.clone(), ty, storage),
                    &syntax.qualifiers,
                    layout.clone(),
                    declarator,
                )
            });
            output.extend(declared.at(declarator.at)?);
        }
        Ok(())
    }

    fn empty_declaration(&mut self, ty: &Type, qualifiers: &Qualifiers, mut layout: Layout) -> Result<()> {
        if qualifiers.precision.is_some() {
            self.precision(qualifiers.precision, ty)?;
        }
        ensure!(
            !ty.is_unsized() || !self.dialect.at_least(NEVER, 300),
            "`{ty}` needs a length in {}",
            self.dialect
        );
        if *ty == Type::AtomicCounter && !layout.0.is_empty() {
            self.counter_place(&mut layout)?;
            layout.finish()?;
        }
        Ok(())
    }

    fn variable(
        &mut self,
        mut variable: Variable,
        qualifiers: &Qualifiers,
        layout: Layout,
        declarator: &Declarator,
    ) -> Result<Option<Statement>> {
        let value =
            declarator.initializer.as_ref().map(|value| self.initializer(&mut variable, qualifiers, value));
        let value = value.transpose()?;
        ensure!(value.is_some() || !qualifiers.constant, "the constant `{}` needs a value", variable.name);
        self.check_lengths(&variable)?;
        self.qualify(&mut variable, qualifiers)?;
        self.variable_layout(&mut variable, layout)?;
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
        let takes_qualifiers = match &**name {
            "gl_FragDepth" => dialect.has(Extension::ConservativeDepth),
            "gl_Position" | "gl_PointSize" => {
                !dialect.es && dialect.has(Extension::SeparateShaderObjects) && !old.used
            }
            _ => old.builtin.is_some_and(|builtin| builtin.takes_qualifiers(dialect)),
        };
        let qualifies = old.ty == new.ty && takes_qualifiers;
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
        old.qualities.precise |= new.qualities.precise;
        (old.qualities.stream, old.qualities.xfb_buffer) = (new.qualities.stream, new.qualities.xfb_buffer);
        old.qualities.xfb_offset = new.qualities.xfb_offset;
        // It may already have been read, so it cannot be bound to one value.
        old.writes += u32::from(new.initialized);
        Ok(())
    }
}
