//! Checks statements.

use foldhash::HashSet;

use super::operator::convert;
use super::{Checker, Surroundings};
use crate::dialect::Extension;
use crate::error::{Locate, ensure, fail};
use crate::syntax::{self, Condition, StatementKind as Syntax};
use crate::tree::{Case, Expr, Loop, Statement};
use crate::types::Type;
use crate::{Result, Stage};

impl Checker {
    /// Checks `list` in the current scope.
    pub(super) fn statements(&mut self, list: &[syntax::Statement]) -> Result<Vec<Statement>> {
        let mut checked = Vec::new();
        for statement in list {
            self.at = statement.at;
            self.statement(&statement.kind, &mut checked).at(statement.at)?;
        }
        Ok(checked)
    }

    /// Checks in a new scope, with changed surroundings.
    fn within<T>(
        &mut self,
        change: fn(&mut Surroundings),
        check: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = self.surroundings;
        change(&mut self.surroundings);
        let result = self.scoped(check);
        self.surroundings = outer;
        result
    }

    fn branch(&mut self, arm: Option<&syntax::Statement>) -> Result<Vec<Statement>> {
        let arm = arm.map_or(&[][..], std::slice::from_ref);
        self.within(|around| around.in_branch = true, |checker| checker.statements(arm))
    }

    fn statement(&mut self, statement: &Syntax, output: &mut Vec<Statement>) -> Result<()> {
        let around = self.surroundings;
        let checked = match statement {
            Syntax::Empty => return Ok(()),
            Syntax::Variables(variables) => return self.variables(variables, output),
            Syntax::Function(function) => return self.function(function),
            Syntax::Block(block) => return self.block(block),
            Syntax::Defaults(qualifiers) => return self.set_defaults(qualifiers),
            Syntax::Requalify(qualifiers, names) => {
                return names.iter().try_for_each(|name| self.requalify(qualifiers, name));
            }
            Syntax::Precision(precision, ty) => return self.default_precision(*precision, ty),
            Syntax::Compound(list) => {
                return self.scoped(|checker| checker.statements(list)).map(|list| output.extend(list));
            }
            Syntax::Loop(syntax) => {
                return self.within(|around| around.in_loop = true, |checker| checker.loop_(syntax, output));
            }
            Syntax::Expr(expr) => Statement::Expr(self.expression(expr)?),
            Syntax::If { condition, then, otherwise } => Statement::If(
                self.condition(condition)?,
                [self.branch(Some(then))?, self.branch(otherwise.as_deref())?],
            ),
            Syntax::Switch(selector, body) => {
                let selector = self.expression(selector)?;
                let cases = self
                    .within(|around| around.in_switch = true, |checker| checker.cases(&selector.ty, body))?;
                Statement::Switch(selector, cases)
            }
            Syntax::Case(_) => return fail!("a label must stand directly in a `switch`"),
            Syntax::Break if around.in_loop || around.in_switch => Statement::Break,
            Syntax::Break => return fail!("`break` must be in a loop or a `switch`"),
            Syntax::Continue if around.in_loop => Statement::Continue,
            Syntax::Continue => return fail!("`continue` must be in a loop"),
            Syntax::Discard if self.stage == Stage::Fragment => Statement::Discard,
            Syntax::Discard => return fail!("only a fragment shader can `discard`"),
            Syntax::Return(value) => Statement::Return(self.returned(value.as_ref())?),
        };
        output.push(checked);
        Ok(())
    }

    fn returned(&mut self, value: Option<&syntax::Expr>) -> Result<Option<Expr>> {
        let value = value.map(|value| self.expression(value)).transpose()?;
        let function = &self.unit.functions[self.function];
        let (name, result) = (&function.name, &function.result);
        let converts = self.dialect.has_420pack();
        let value = value.map(|value| if converts { convert(self.dialect, value, result) } else { value });
        match &value {
            Some(_) if *result == Type::Void => return fail!("`{name}` cannot return a value"),
            Some(value) => {
                ensure!(value.ty == *result, "`{name}` must return `{result}`, not `{}`", value.ty)
            }
            None => ensure!(*result == Type::Void, "`{name}` must return `{result}`"),
        }
        self.has_returned = true;
        Ok(value)
    }

    fn loop_(&mut self, syntax: &syntax::Loop, output: &mut Vec<Statement>) -> Result<()> {
        let initializer = self.statements(syntax.initializer.as_slice())?;
        let (mut before_test, mut condition) = (Vec::new(), None);
        match &syntax.condition {
            Some(Condition::Expr(expr)) => condition = Some(self.condition(expr)?),
            Some(Condition::Variable(variable)) => {
                self.variables(variable, &mut before_test)?;
                let declared = &variable.declarators[0];
                let kind = syntax::ExprKind::Name(declared.name.clone());
                condition = Some(self.condition(&syntax::Expr {
                    at: declared.at,
                    kind,
                    operands: Vec::new(),
                    height: 0,
                })?);
            }
            None => {}
        }
        let start = initializer.last().and_then(|initializer| self.start(initializer));
        let step = syntax.step.as_ref().map(|step| self.expression(step)).transpose()?;
        let mut checked =
            Loop { before_test, condition, step, body: Vec::new(), tests_last: syntax.tests_last };
        let count = self.count(start, &checked)?;
        checked.body = self.statements(match &syntax.body.kind {
            // The body shares its scope with what the loop declares.
            Syntax::Compound(list) if self.dialect.since_or_es(130) => list,
            _ => std::slice::from_ref(&syntax.body),
        })?;
        output.extend(initializer);
        output.push(self.unrolled(count, checked));
        Ok(())
    }

    fn cases(&mut self, selector: &Type, body: &[syntax::Statement]) -> Result<Vec<Case>> {
        ensure!(selector.is_integer(), "`switch` needs an integer, not `{selector}`");
        let (mut cases, mut labels) = (Vec::<Case>::new(), HashSet::default());
        for statement in body {
            if let Syntax::Case(value) = &statement.kind {
                let label =
                    value.as_ref().map(|value| self.label(selector, value)).transpose().at(statement.at)?;
                if !labels.insert(label) {
                    return fail!("the `switch` already has this label").at(statement.at);
                }
                cases.push(Case { label, body: Vec::new() });
                continue;
            }
            let Some(case) = cases.last_mut() else { return fail!("expected a label").at(statement.at) };
            for checked in self.statements(std::slice::from_ref(statement))? {
                // A later case can see the variable, so it needs storage.
                if let Statement::Declare(id, _) = checked {
                    self.unit.variables[id].writes += 1;
                }
                case.body.push(checked);
            }
        }
        ensure!(
            !matches!(body.last().map(|last| &last.kind), Some(Syntax::Case(_))),
            "a `switch` cannot end with a label"
        );
        Ok(cases)
    }

    fn label(&mut self, selector: &Type, value: &syntax::Expr) -> Result<u32> {
        let value = self.expression(value)?;
        let is_comparable = value.ty.is_integer() && self.dialect.has(Extension::GpuShader5);
        match value.constant() {
            Some(words) if value.ty == *selector || is_comparable => Ok(words[0]),
            _ => fail!("the label must be a constant `{selector}`"),
        }
    }
}
