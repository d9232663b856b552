//! Checks constructors and calls, and picks among overloads.

use super::Checker;
use super::operator::{convert, converts};
use super::overload::{Choice, choose};
use super::scope::Symbol;
use crate::error::{ensure, fail};
use crate::operation::Operation;
use crate::tree::{Direction, Expr, ExprKind, FunctionId};
use crate::types::{Name, Type, ValueType};
use crate::variable::MemoryQualities;
use crate::{Result, builtins, syntax};

/// About how many operations a texture lookup becomes.
pub const LOOKUP_WEIGHT: usize = 60;

pub fn list_types(arguments: &[Expr]) -> String {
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
            arguments.iter().try_for_each(|argument| self.check_readable(argument))?;
            return self.construct(ty, arguments);
        }
        if let Some(Symbol::Variable(id)) = self.lookup(name)
            && matches!(self.unit.variables[id].ty, Type::Subroutine(_))
        {
            let selector = self.use_variable(id);
            return self.call_subroutine(selector, arguments);
        }
        let hidden = !matches!(self.lookup(name), None | Some(Symbol::Function));
        ensure!(!hidden || self.dialect.version == 110, "`{name}` is not a function");
        let declared = self.overloads.contains_key(name);
        let own = self.overloads.get(name).map_or(&[][..], Vec::as_slice);
        if let Some(id) = self.choose_function(name, own, &arguments)? {
            let (ty, arguments) = self.pass(id, arguments)?;
            return Ok(Expr { ty, kind: ExprKind::Call(id, arguments) });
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
        let signatures = overloads.iter().map(|overload| {
            let parameters = overload.parameters.iter().enumerate();
            parameters.map(|(index, ty)| {
                let output = overload.callee.is_output(index);
                (ty, Direction { input: !output, output })
            })
        });
        let (Choice::Best(index) | Choice::Ambiguous(index)) = choose(self.dialect, signatures, &arguments)
        else {
            return fail!("no overload of `{name}` takes ({})", list_types(&arguments));
        };
        let overload = overloads.swap_remove(index);
        let mut inputs = arguments.iter().enumerate().filter(|(index, _)| !overload.callee.is_output(*index));
        inputs.try_for_each(|(_, argument)| self.check_readable(argument))?;
        self.call_builtin(overload, arguments)
    }

    pub(super) fn choose_function(
        &self,
        name: &str,
        overloads: &[FunctionId],
        arguments: &[Expr],
    ) -> Result<Option<FunctionId>> {
        let signatures = overloads.iter().map(|id| {
            self.unit.functions[*id].parameters.iter().map(|parameter| (&parameter.ty, parameter.direction))
        });
        match choose(self.dialect, signatures, arguments) {
            Choice::None => Ok(None),
            Choice::Best(index) => Ok(Some(overloads[index])),
            Choice::Ambiguous(_) => {
                fail!("several overloads of `{name}` could take ({})", list_types(arguments))
            }
        }
    }

    /// Notes a call, and yields the type of its result and its arguments as the function takes them.
    pub(super) fn pass(&mut self, id: FunctionId, arguments: Vec<Expr>) -> Result<(Type, Vec<Expr>)> {
        let parameters = self.unit.functions[id].parameters.clone();
        let arguments = arguments.into_iter().zip(parameters).map(|(argument, parameter)| {
            if parameter.direction.input {
                self.check_readable(&argument)?;
            }
            if let Some(root) = argument.root().filter(|_| matches!(argument.ty.innermost(), Type::Image(_)))
            {
                let (image, taken) = (&self.unit.variables[root], parameter.qualities.memory);
                let needed = MemoryQualities { restrict: false, ..image.qualities.memory };
                ensure!(taken | needed == taken, "the call drops a memory qualifier of `{}`", image.name);
            }
            if parameter.direction.output {
                self.write_to(&argument).map(|()| argument)
            } else {
                Ok(convert(self.dialect, argument, &parameter.ty))
            }
        });
        let arguments = arguments.collect::<Result<_>>()?;
        self.unit.functions[self.function].calls.insert(id);
        let function = &self.unit.functions[id];
        let weight = if function.body.is_some() { function.weight } else { LOOKUP_WEIGHT };
        self.weight = self.weight.saturating_add(weight);
        Ok((function.result.clone(), arguments))
    }

    fn construct(&mut self, ty: Type, arguments: Vec<Expr>) -> Result<Expr> {
        match &ty {
            Type::Value(value) => self.check_components(*value, &arguments)?,
            Type::Struct(structure) if !ty.contains_opaque() => {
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

    /// An array of `items`. They give it the lengths that `ty` lacks.
    pub(super) fn array_of(&mut self, ty: &Type, items: Vec<Expr>) -> Result<Expr> {
        let (Some((element, len)), Some(first)) = (ty.element(), items.first()) else {
            return fail!("`{ty}` cannot be made of nothing");
        };
        let element = element.with_lengths_of(&first.ty)?;
        self.check_copyable(&element)?;
        let ty = element.clone().array(len.or(Some(items.len() as u32)))?;
        ensure!(
            ty.array_len() == Some(items.len() as u32),
            "`{ty}` cannot be made of ({})",
            list_types(&items)
        );
        self.aggregate(ty, &vec![element; items.len()], items)
    }

    /// `name[...](...)`: an array constructor, or a call through an array of subroutines.
    pub(super) fn indexed_call(
        &mut self,
        name: &Name,
        filled: &[bool],
        operands: &[syntax::Expr],
    ) -> Result<Expr> {
        let mut operands = operands.iter();
        let brackets: Vec<_> =
            filled.iter().map(|filled| if *filled { operands.next() } else { None }).collect();
        if let Some(element) = self.named_type(name) {
            self.dialect.require(120, "array constructors")?;
            let ty = element.arrays(&self.lengths(brackets)?)?;
            let items = operands.map(|item| self.expression(item)).collect::<Result<_>>()?;
            return self.array_of(&ty, items);
        }
        let Some(Symbol::Variable(id)) = self.lookup(name) else { return fail!("`{name}` is not a type") };
        let mut selector = self.use_variable(id);
        for index in brackets {
            let Some(index) = index else { return fail!("expected an index") };
            selector = self.index(selector, index)?;
        }
        let arguments = self.arguments(operands.as_slice())?;
        self.call_subroutine(selector, arguments)
    }
}
