//! Checks the prototypes and definitions of functions.

use super::Checker;
use super::scope::Symbol;
use crate::dialect::NEVER;
use crate::error::{Locate, ensure, fail};
use crate::syntax::{self, BaseType, Class, StorageKeyword};
use crate::tree::{Direction, Function, FunctionId, INITIALIZERS, Parameter, Role};
use crate::types::Type;
use crate::variable::{MemoryQualities, Qualities, Storage, Variable};
use crate::{Result, builtins, limits};

impl Checker {
    pub(super) fn function(&mut self, syntax: &syntax::Function) -> Result<()> {
        let name = &syntax.name;
        let local_prototype = syntax.body.is_none() && self.dialect.version == 110;
        ensure!(self.is_global() || local_prototype, "a function cannot be declared inside another");
        let qualifiers = &syntax.qualifiers;
        let allowed = [Class::Precision, Class::Precise, Class::Subroutine, Class::Layout];
        let is_subroutine = qualifiers.subroutine.as_ref().is_some_and(|types| !types.is_empty());
        qualifiers.allow(&allowed[..3 + usize::from(is_subroutine)], "a function's result")?;
        self.check_no_definition(&syntax.result)?;
        let result = self.specified_type(&syntax.result)?;
        if result != Type::Void {
            self.check_copyable(&result)?;
            let returns_array = self.dialect.version == 100 && result.contains(&Type::is_array);
            ensure!(!returns_array, "a result cannot contain an array in {}", self.dialect);
        }
        let precision = self.precision(syntax.qualifiers.precision, &result)?;
        let parameters = syntax.parameters.iter().map(|parameter| self.parameter(parameter).at(parameter.at));
        let parameters = parameters.collect::<Result<Vec<_>>>()?;
        ensure!(
            &**name != "main" || (result == Type::Void && parameters.is_empty()),
            "expected `void main()`"
        );
        if qualifiers.precise {
            // The result counts as a variable.
            let qualities = Qualities { precise: true, ..Qualities::default() };
            self.add_variable(Variable {
                qualities,
                ..Variable::new("".into(), result.clone(), Storage::Local)
            });
        }
        let mut function =
            Function { at: self.at, precision, parameters, ..Function::new(name.clone(), result) };
        if let Some(types) = &qualifiers.subroutine {
            if !is_subroutine {
                ensure!(syntax.body.is_none(), "the subroutine type `{name}` cannot have a body");
                return self.declare_subroutine_type(function);
            }
            ensure!(syntax.body.is_some(), "the subroutine `{name}` needs a body");
            function.role = self.subroutine_role(&function, types, qualifiers)?;
        }
        self.declare(name, Symbol::Function)?;
        let id = self.register(function, syntax.body.is_some())?;
        syntax.body.as_ref().map_or(Ok(()), |body| self.scoped(|checker| checker.define(id, body)))
    }

    fn check_no_definition(&self, ty: &syntax::TypeSpecifier) -> Result<()> {
        let defines = matches!(ty.base, BaseType::Struct { .. }) && self.dialect.at_least(NEVER, 300);
        ensure!(!defines, "a structure cannot be defined in a function's declaration in {}", self.dialect);
        Ok(())
    }

    fn parameter(&mut self, syntax: &syntax::Variables) -> Result<Parameter> {
        let syntax::Qualifiers { constant, storage, precision, precise, memory, .. } = syntax.qualifiers;
        let allowed = [Class::Const, Class::Storage, Class::Precision, Class::Precise, Class::Memory];
        syntax.qualifiers.allow(&allowed, "a parameter")?;
        let direction = match storage {
            None | Some(StorageKeyword::In) => Direction { input: true, output: false },
            Some(StorageKeyword::Out) => Direction { input: false, output: true },
            Some(StorageKeyword::InOut) => Direction { input: true, output: true },
            _ => return fail!("a parameter can only be `const`, `in`, `out` or `inout`"),
        };
        self.check_no_definition(&syntax.ty)?;
        let declarator = syntax.declarators.first();
        let ty = self.specified_type(&syntax.ty)?;
        let ty = self.with_brackets(ty, declarator.map_or(&[], |declarator| &declarator.array))?;
        let can_be_passed = !matches!(ty.innermost(), Type::Void | Type::Subroutine(_)) && !ty.is_unsized();
        ensure!(can_be_passed, "a parameter cannot be `{ty}`");
        let is_image = matches!(ty.innermost(), Type::Image(_));
        ensure!(is_image || memory == MemoryQualities::default(), "`{ty}` cannot have memory qualifiers");
        if direction.output {
            ensure!(!constant, "a constant cannot be an output");
            ensure!(!ty.contains_opaque(), "`{ty}` cannot be an output");
            ensure!(
                !ty.is_array() || self.dialect.since_or_es(120),
                "an array cannot be an output in {}",
                self.dialect
            );
        }
        let qualities = Qualities {
            read_only: constant,
            precise,
            memory,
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
            let redefines = builtin.iter().any(|overload| overload.parameters.iter().eq(types()));
            ensure!(
                builtin.is_empty() || (self.dialect.version == 100 && !redefines),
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
            let are_plain = overloads
                .first()
                .is_none_or(|first| [&functions[*first].role, &function.role] == [&Role::Plain; 2]);
            ensure!(are_plain, "the subroutine `{name}` cannot be overloaded");
            overloads.push(functions.len());
            functions.push(function);
            return Ok(functions.len() - 1);
        };
        let earlier = &mut functions[id];
        let agrees = (&earlier.result, earlier.precision) == (&function.result, function.precision)
            && earlier.parameters.iter().zip(&function.parameters).all(|(a, b)| {
                let shape = |own: &Parameter| {
                    let Qualities { read_only, memory, precision, .. } = own.qualities;
                    (own.direction, read_only, memory, precision.filter(|_| self.dialect.version > 100))
                };
                shape(a) == shape(b)
            });
        ensure!(agrees, "`{name}` differs from its earlier declaration");
        ensure!(!defining || earlier.body.is_none(), "`{name}` is already defined");
        ensure!(
            self.dialect.version != 100 || defining || earlier.body.is_some(),
            "`{name}` already has a prototype"
        );
        if defining {
            (earlier.at, earlier.parameters, earlier.role) =
                (function.at, function.parameters, function.role);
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
