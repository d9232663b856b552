//! Checks constructors and calls, and picks among overloads.

use super::Checker;
use super::operator::{convert, converts};
use super::scope::Symbol;
use crate::builtins::{self, Overload};
use crate::error::{ensure, fail};
use crate::tree::{Expr, ExprKind, FunctionId, Operation};
use crate::types::{Name, Type, ValueType};
use crate::{Result, syntax};

/// About how many operations a texture lookup becomes.
pub const LOOKUP_WEIGHT: usize = 60;

fn list_types(arguments: &[Expr]) -> String {
    arguments.iter().map(|argument| argument.ty.to_string()).collect::<Vec<_>>().join(", ")
}

impl Checker {
    pub(super) fn named_type(&mut self, name: &Name) -> Option<Type> {
        Type::named_in(name, self.dialect).or_else(|| match self.lookup(name)? {
            Symbol::Type(ty) => Some(ty),
            _ => None,
        })
    }

    pub(super) fn call(&mut self, name: &Name, arguments: Vec<Expr>) -> Result<Expr> {
        if let Some(ty) = self.named_type(name) {
            return self.construct(ty, arguments);
        }
        let hidden = !matches!(self.lookup(name), None | Some(Symbol::Function));
        ensure!(!hidden || self.dialect.version == 110, "`{name}` is not a function");
        let declared = self.overloads.contains_key(name);
        if let Some(id) = self.choose_function(name, &arguments)? {
            return self.call_function(id, arguments);
        }
        // On the desktop, a shader's own function hides every built-in one of its name.
        let mut overloads = Vec::new();
        if !declared || self.dialect.es {
            overloads =
                builtins::overloads(name, self.stage, self.dialect, arguments.first().map(|first| &first.ty));
        }
        ensure!(
            declared || !overloads.is_empty(),
            "there is no function `{name}` for ({})",
            list_types(&arguments)
        );
        let takes = |overload: &Overload, test: &dyn Fn(&Type, &Type) -> bool| {
            overload.parameters.len() == arguments.len()
                && arguments.iter().zip(&overload.parameters).all(|(argument, ty)| test(&argument.ty, ty))
        };
        let exact = overloads.iter().position(|overload| takes(overload, &Type::eq));
        let converted =
            || overloads.iter().position(|overload| takes(overload, &|a, b| converts(self.dialect, a, b)));
        match exact.or_else(converted) {
            Some(index) => self.call_builtin(overloads.swap_remove(index), arguments),
            None => fail!("no overload of `{name}` takes ({})", list_types(&arguments)),
        }
    }

    fn choose_function(&self, name: &Name, arguments: &[Expr]) -> Result<Option<FunctionId>> {
        let mut inexact = Vec::new();
        for &id in self.overloads.get(name).into_iter().flatten() {
            let parameters = &self.unit.functions[id].parameters;
            let mut pairs = arguments.iter().map(|argument| &argument.ty).zip(parameters);
            if parameters.len() != arguments.len() {
                continue;
            }
            if pairs.clone().all(|(ty, parameter)| *ty == parameter.ty) {
                return Ok(Some(id));
            }
            if pairs.all(|(ty, parameter)| {
                (!parameter.direction.input || converts(self.dialect, ty, &parameter.ty))
                    && (!parameter.direction.output || converts(self.dialect, &parameter.ty, ty))
            }) {
                inexact.push(id);
            }
        }
        ensure!(inexact.len() < 2, "several overloads of `{name}` could take ({})", list_types(arguments));
        Ok(inexact.pop())
    }

    fn call_function(&mut self, id: FunctionId, arguments: Vec<Expr>) -> Result<Expr> {
        let parameters = self.unit.functions[id].parameters.clone();
        let arguments = arguments.into_iter().zip(parameters).map(|(argument, parameter)| {
            if parameter.direction.output {
                self.write_to(&argument).map(|()| argument)
            } else {
                Ok(convert(self.dialect, argument, &parameter.ty))
            }
        });
        let kind = ExprKind::Call(id, arguments.collect::<Result<_>>()?);
        self.unit.functions[self.function].calls.insert(id);
        let function = &self.unit.functions[id];
        let weight = if function.body.is_some() { function.weight } else { LOOKUP_WEIGHT };
        self.weight = self.weight.saturating_add(weight);
        Ok(Expr { ty: function.result.clone(), kind })
    }

    fn construct(&mut self, ty: Type, arguments: Vec<Expr>) -> Result<Expr> {
        match &ty {
            Type::Value(value) => self.check_components(*value, &arguments)?,
            Type::Struct(structure) if !ty.contains_sampler() => {
                let parts: Vec<_> = structure.fields.iter().map(|(_, ty)| ty.clone()).collect();
                return self.aggregate(ty, &parts, arguments);
            }
            _ => return fail!("`{ty}` has no constructor"),
        }
        self.apply(Operation::Construct, arguments, ty)
    }

    fn check_components(&self, ty: ValueType, arguments: &[Expr]) -> Result<()> {
        let mut components = 0;
        for argument in arguments {
            let Some(value) = argument.ty.value() else {
                return fail!("`{ty}` cannot be made of `{}`", argument.ty);
            };
            ensure!(components < ty.components(), "too many arguments for `{ty}`");
            components += value.components();
            if ty.columns > 1 && value.columns > 1 {
                ensure!(self.dialect.since_or_es(120), "{} cannot make a matrix of a matrix", self.dialect);
                ensure!(arguments.len() == 1, "a matrix that is made of a matrix takes nothing else");
                return Ok(());
            }
        }
        ensure!(components == 1 || components >= ty.components(), "too few components for `{ty}`");
        Ok(())
    }

    pub(super) fn aggregate(&mut self, ty: Type, parts: &[Type], arguments: Vec<Expr>) -> Result<Expr> {
        let fits = parts.len() == arguments.len()
            && arguments.iter().zip(parts).all(|(argument, part)| converts(self.dialect, &argument.ty, part));
        ensure!(fits, "`{ty}` cannot be made of ({})", list_types(&arguments));
        let arguments =
            arguments.into_iter().zip(parts).map(|(argument, part)| convert(self.dialect, argument, part));
        let arguments = arguments.collect();
        self.apply(Operation::Construct, arguments, ty)
    }

    pub(super) fn array_constructor(
        &mut self,
        element: &Name,
        sized: bool,
        operands: &[syntax::Expr],
    ) -> Result<Expr> {
        self.dialect.require(120, "array constructors")?;
        let Some(element) = self.named_type(element) else { return fail!("`{element}` is not a type") };
        self.check_copyable(&element)?;
        let arguments = self.expressions(&operands[sized.into()..])?;
        let len = if sized { self.array_length(&operands[0])? } else { arguments.len().max(1) as u32 };
        let ty = element.clone().array(Some(len))?;
        ensure!(len as usize == arguments.len(), "`{ty}` cannot be made of ({})", list_types(&arguments));
        self.aggregate(ty, &vec![element; len as usize], arguments)
    }
}
