//! Parses statements.

use super::{Condition, Expr, Loop, Parser, Statement, StatementKind};
use crate::Result;
use crate::error::ensure;

impl Parser<'_> {
    /// The statements between braces.
    pub(super) fn compound(&mut self) -> Result<Vec<Statement>> {
        self.expect("{")?;
        let mut statements = Vec::new();
        while !self.eat("}") {
            statements.push(self.statement()?);
        }
        Ok(statements)
    }

    fn statement(&mut self) -> Result<Statement> {
        super::check_nesting(self.depth + 1, crate::limits::NESTING)?;
        Ok(Statement { at: self.position(), kind: self.nested(Self::statement_kind)? })
    }

    fn statement_kind(&mut self) -> Result<StatementKind> {
        let has_switch = self.dialect.at_least(130, 300);
        let parse: fn(&mut Self) -> Result<StatementKind> = match self.peek(0) {
            "{" => return self.compound().map(StatementKind::Compound),
            "if" => Self::if_statement,
            "for" => Self::for_loop,
            "while" => Self::while_loop,
            "do" => Self::do_loop,
            "switch" if has_switch => {
                |parser| Ok(StatementKind::Switch(parser.selector()?, parser.compound()?))
            }
            "case" if has_switch => |parser| {
                let value = parser.expression()?;
                parser.expect(":").map(|()| StatementKind::Case(Some(value)))
            },
            "default" if has_switch => |parser| parser.expect(":").map(|()| StatementKind::Case(None)),
            "break" => |parser| parser.expect(";").map(|()| StatementKind::Break),
            "continue" => |parser| parser.expect(";").map(|()| StatementKind::Continue),
            "discard" => |parser| parser.expect(";").map(|()| StatementKind::Discard),
            "return" => |parser| parser.optional(";", Self::expression).map(StatementKind::Return),
            _ => return self.simple_statement(),
        };
        self.take();
        parse(self)
    }

    fn simple_statement(&mut self) -> Result<StatementKind> {
        if self.at_declaration() {
            return self.declaration();
        }
        Ok(self.optional(";", Self::expression)?.map_or(StatementKind::Empty, StatementKind::Expr))
    }

    /// An expression in parentheses.
    fn selector(&mut self) -> Result<Expr> {
        self.expect("(")?;
        let value = self.expression()?;
        self.expect(")").map(|()| value)
    }

    fn if_statement(&mut self) -> Result<StatementKind> {
        let (condition, then) = (self.selector()?, Box::new(self.statement()?));
        let otherwise = if self.eat("else") { Some(Box::new(self.statement()?)) } else { None };
        Ok(StatementKind::If { condition, then, otherwise })
    }

    fn condition(&mut self) -> Result<Condition> {
        if !self.at_declaration() {
            return self.expression().map(Condition::Expr);
        }
        let mut variable = self.typed()?;
        variable.declarators.push(self.initialized_declarator()?);
        ensure!(variable.declarators[0].initializer.is_some(), "a condition's variable needs a value");
        Ok(Condition::Variable(variable))
    }

    fn for_loop(&mut self) -> Result<StatementKind> {
        self.expect("(")?;
        let initializer = Some(Statement { at: self.position(), kind: self.simple_statement()? });
        let condition = self.optional(";", Self::condition)?;
        let step = self.optional(")", Self::expression)?;
        let body = self.statement()?;
        Ok(StatementKind::Loop(Box::new(Loop { initializer, condition, step, body, tests_last: false })))
    }

    fn while_loop(&mut self) -> Result<StatementKind> {
        self.expect("(")?;
        let condition = Some(self.condition()?);
        self.expect(")")?;
        let body = self.statement()?;
        Ok(StatementKind::Loop(Box::new(Loop {
            initializer: None,
            condition,
            step: None,
            body,
            tests_last: false,
        })))
    }

    fn do_loop(&mut self) -> Result<StatementKind> {
        let body = self.statement()?;
        self.expect("while")?;
        let condition = Some(Condition::Expr(self.selector()?));
        self.expect(";")?;
        Ok(StatementKind::Loop(Box::new(Loop {
            initializer: None,
            condition,
            step: None,
            body,
            tests_last: true,
        })))
    }
}
