//! Checks the prototypes and definitions of functions.

use super::Checker;
use super::scope::Symbol;
use crate::error::{Locate, ensure, fail};
use crate::syntax::{self, Qualifiers, StorageKeyword};
use crate::tree::{Direction, Function, FunctionId, INITIALIZERS, Parameter, Qualities, Storage, Variable};
use crate::types::Type;
use crate::{Result, builtins, limits};

impl Checker {
    pub(super) fn function(&mut self, syntax: &syntax::Function) -> Result<()> {
        let name = &syntax.name;
        let local_prototype = syntax.body.is_none() && self.dialect.version == 110;
        ensure!(self.is_global() || local_prototype, "a function cannot be declared inside another");
        let only_precision = Qualifiers { precision: syntax.qualifiers.precision, ..Qualifiers::default() };
        ensure!(syntax.qualifiers == only_precision, "the result of `{name}` cannot have qualifiers");
        let result = self.specified_type(&syntax.result)?;
        if result != Type::Void {
            self.check_copyable(&result)?;
            let returns_array = self.dialect.es && result.contains(&Type::is_array);
            ensure!(!returns_array, "a result cannot contain an array in {}", self.dialect);
        }
        let precision = self.precision(syntax.qualifiers.precision, &result)?;
        let parameters = syntax.parameters.iter().map(|parameter| self.parameter(parameter).at(parameter.at));
        let parameters = parameters.collect::<Result<Vec<_>>>()?;
        ensure!(
            &**name != "main" || (result == Type::Void && parameters.is_empty()),
            "expected `void main()`"
        );
        self.declare(name, Symbol::Function)?;
        let function = Function { precision, parameters, ..Function::new(name.clone(), result) };
        let id = self.register(function, syntax.body.is_some())?;
        syntax.body.as_ref().map_or(Ok(()), |body| self.scoped(|checker| checker.define(id, body)))
    }

    fn parameter(&mut self, syntax: &syntax::Variables) -> Result<Parameter> {
        let Qualifiers { constant, storage, precision, .. } = syntax.qualifiers;
        let plain = syntax.qualifiers == Qualifiers { constant, storage, precision, ..Qualifiers::default() };
        let direction = match storage {
            None | Some(StorageKeyword::In) if plain => Direction { input: true, output: false },
            Some(StorageKeyword::Out) if plain => Direction { input: false, output: true },
            Some(StorageKeyword::InOut) if plain => Direction { input: true, output: true },
            _ => return fail!("a parameter can only be `const`, `in`, `out` or `inout`"),
        };
        let declarator = syntax.declarators.first();
        let ty = self.specified_type(&syntax.ty)?;
        let ty = self.with_brackets(ty, declarator.map_or(&None, |declarator| &declarator.array))?;
        ensure!(ty != Type::Void && !ty.is_unsized(), "a parameter cannot be `{ty}`");
        if direction.output {
            ensure!(!constant && !ty.contains_sampler(), "a constant or a sampler cannot be an output");
            ensure!(
                !ty.is_array() || self.dialect.since_or_es(120),
                "an array cannot be an output in {}",
                self.dialect
            );
        }
        let qualities = Qualities {
            read_only: constant,
            precision: self.precision(precision, &ty)?,
            ..Qualities::default()
        };
        let name = declarator.map_or_else(|| "".into(), |declarator| declarator.name.clone());
        let variable =
            self.add_variable(Variable { qualities, ..Variable::new(name, ty.clone(), Storage::Local) });
        Ok(Parameter { ty, direction, qualities, variable })
    }

    /// Adds `function`, or finds its prototype.
    fn register(&mut self, function: Function, defining: bool) -> Result<FunctionId> {
        let name = function.name.clone();
        let types = || function.parameters.iter().map(|parameter| &parameter.ty);
        if self.dialect.es {
            let builtin = builtins::overloads(&name, self.stage, self.dialect, types().next());
            ensure!(
                !builtin.iter().any(|overload| overload.parameters.iter().eq(types())),
                "`{name}` is built in"
            );
        }
        let (functions, overloads) =
            (&mut self.unit.functions, self.overloads.entry(name.clone()).or_default());
        let same =
            |id: &&FunctionId| functions[**id].parameters.iter().map(|parameter| &parameter.ty).eq(types());
        let Some(&id) = overloads.iter().find(same) else {
            ensure!(
                overloads.len() < limits::OVERLOADS,
                "`{name}` exceeds the limit of {} overloads",
                limits::OVERLOADS
            );
            overloads.push(functions.len());
            functions.push(function);
            return Ok(functions.len() - 1);
        };
        let earlier = &mut functions[id];
        let agrees =
            (&earlier.result, earlier.precision) == (&function.result, function.precision)
                && earlier.parameters.iter().zip(&function.parameters).all(|(a, b)| {
                    (a.direction, a.qualities.read_only) == (b.direction, b.qualities.read_only)
                });
        ensure!(agrees, "`{name}` differs from its earlier declaration");
        ensure!(!defining || earlier.body.is_none(), "`{name}` is already defined");
        ensure!(!self.dialect.es || defining || earlier.body.is_some(), "`{name}` already has a prototype");
        if defining {
            earlier.parameters = function.parameters;
        }
        Ok(id)
    }

    fn define(&mut self, id: FunctionId, body: &[syntax::Statement]) -> Result<()> {
        for parameter in self.unit.functions[id].parameters.clone() {
            let name = self.unit.variables[parameter.variable].name.clone();
            ensure!(!name.is_empty(), "a parameter of a definition needs a name");
            self.declare(&name, Symbol::Variable(parameter.variable))?;
        }
        (self.function, self.has_returned, self.weight) = (id, false, 0);
        let body = self.statements(body)?;
        self.function = INITIALIZERS;
        let function = &mut self.unit.functions[id];
        ensure!(
            self.has_returned || function.result == Type::Void,
            "`{}` never returns a value",
            function.name
        );
        (function.body, function.weight) = (Some(body), self.weight);
        Ok(())
    }
}
