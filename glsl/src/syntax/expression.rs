//! Parses expressions.

use super::{Expr, ExprKind, Parser, check_nesting};
use crate::Result;
use crate::dialect::Extension;
use crate::error::{Position, ensure, fail};
use crate::operator::{BinaryOp, UnaryOp};
use crate::preprocess::{TokenKind, integer_value};
use crate::types::Scalar;

fn node(at: Position, kind: ExprKind, operands: Vec<Expr>) -> Result<Expr> {
    let height = operands.iter().map(|operand| operand.height + 1).max().unwrap_or(0);
    check_nesting(height, crate::limits::EXPRESSION_NESTING)?;
    Ok(Expr { at, kind, operands, height })
}

fn step(symbol: &str, postfix: bool) -> ExprKind {
    ExprKind::Step { op: if symbol == "++" { BinaryOp::Add } else { BinaryOp::Sub }, postfix }
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Result<Expr> {
        let at = self.position();
        let mut operands = vec![self.assignment()?];
        while self.eat(",") {
            operands.push(self.assignment()?);
        }
        if operands.len() == 1 { Ok(operands.remove(0)) } else { node(at, ExprKind::Sequence, operands) }
    }

    pub(super) fn assignment(&mut self) -> Result<Expr> {
        self.nested(|parser| {
            let target = parser.conditional()?;
            let at = parser.position();
            // Comparisons have been consumed, so whatever ends in `=` assigns.
            let Some(symbol) = parser.peek(0).strip_suffix('=') else { return Ok(target) };
            parser.take();
            let op = BinaryOp::parse(symbol).map(|(op, _)| op);
            node(at, ExprKind::Assign(op), vec![target, parser.assignment()?])
        })
    }

    /// An expression, or a list in braces.
    pub(super) fn initializer(&mut self) -> Result<Expr> {
        let at = self.position();
        if !(self.dialect.has_420pack() && self.eat("{")) {
            return self.assignment();
        }
        let mut items = vec![self.nested(Self::initializer)?];
        while self.eat(",") && self.peek(0) != "}" {
            items.push(self.nested(Self::initializer)?);
        }
        self.expect("}")?;
        node(at, ExprKind::List, items)
    }

    pub(super) fn conditional(&mut self) -> Result<Expr> {
        let condition = self.binary(0)?;
        let at = self.position();
        if !self.eat("?") {
            return Ok(condition);
        }
        let then = self.expression()?;
        self.expect(":")?;
        node(at, ExprKind::Conditional, vec![condition, then, self.assignment()?])
    }

    fn binary(&mut self, least_precedence: u8) -> Result<Expr> {
        let mut left = self.unary()?;
        while let Some((op, precedence)) = BinaryOp::parse(self.peek(0))
            && precedence >= least_precedence
        {
            let at = self.position();
            self.take();
            let right = self.nested(|parser| parser.binary(precedence + 1))?;
            left = node(at, ExprKind::Binary(op), vec![left, right])?;
        }
        Ok(left)
    }

    fn unary(&mut self) -> Result<Expr> {
        let at = self.position();
        let kind = match self.peek(0) {
            "+" => ExprKind::Unary(UnaryOp::Plus),
            "-" => ExprKind::Unary(UnaryOp::Negate),
            "!" => ExprKind::Unary(UnaryOp::Not),
            "~" => ExprKind::Unary(UnaryOp::Complement),
            symbol @ ("++" | "--") => step(symbol, false),
            _ => return self.postfix(),
        };
        self.take();
        node(at, kind, vec![self.nested(Self::unary)?])
    }

    fn postfix(&mut self) -> Result<Expr> {
        let mut base = self.primary()?;
        loop {
            let at = self.position();
            base = if self.peek(0) == "[" {
                self.subscripts(base)?
            } else if self.eat(".") {
                let name = self.identifier()?;
                if &*name == "length" && self.eat("(") {
                    self.expect(")")?;
                    node(at, ExprKind::Length, vec![base])?
                } else {
                    node(at, ExprKind::Field(name), vec![base])?
                }
            } else if matches!(self.peek(0), "++" | "--") {
                node(at, step(self.take(), true), vec![base])?
            } else {
                return Ok(base);
            };
        }
    }

    /// `base[index]...`, unless a parenthesis shows it to be a call.
    fn subscripts(&mut self, base: Expr) -> Result<Expr> {
        let brackets = self.brackets(Self::expression)?;
        if let ExprKind::Name(name) = &base.kind
            && self.eat("(")
        {
            let filled = brackets.iter().map(Option::is_some).collect();
            let operands = brackets.into_iter().flatten().chain(self.parenthesized(Self::assignment)?);
            return node(base.at, ExprKind::IndexedCall { name: name.clone(), filled }, operands.collect());
        }
        brackets.into_iter().try_fold(base, |base, index| match index {
            Some(index) => node(index.at, ExprKind::Index, vec![base, index]),
            None => fail!("expected an index"),
        })
    }

    fn primary(&mut self) -> Result<Expr> {
        let at = self.position();
        if self.eat("(") {
            let inner = self.expression()?;
            return self.expect(")").map(|()| inner);
        }
        let kind = if self.peek_is(0, TokenKind::Number) {
            let literal = self.number(self.peek(0))?;
            self.take();
            literal
        } else if matches!(self.peek(0), "true" | "false") {
            ExprKind::Literal(Scalar::Bool, if self.take() == "true" { u32::MAX } else { 0 })
        } else if self.at_identifier() || self.at_type_keyword() {
            let name = self.take().into();
            if self.eat("(") {
                return node(at, ExprKind::Call(name), self.parenthesized(Self::assignment)?);
            }
            ExprKind::Name(name)
        } else {
            return self.unexpected("an expression");
        };
        node(at, kind, Vec::new())
    }

    pub(super) fn number(&self, text: &str) -> Result<ExprKind> {
        if !text.contains(['x', 'X']) && text.contains(['.', 'e', 'E']) {
            if let Some(digits) = text.strip_suffix("lf").or(text.strip_suffix("LF"))
                && let (true, Ok(value)) = (self.dialect.has(Extension::Fp64), digits.parse())
            {
                return Ok(ExprKind::Double(value));
            }
            // The suffix came with 1.20, but older shaders use it and other implementations let them.
            let digits = text.strip_suffix(['f', 'F']).unwrap_or(text);
            return match digits.parse::<f32>() {
                Ok(value) => Ok(ExprKind::Literal(Scalar::Float, value.to_bits())),
                Err(_) => fail!("`{text}` is not a number in {}", self.dialect),
            };
        }
        let unsigned = text.strip_suffix(['u', 'U']).filter(|_| self.dialect.at_least(130, 300));
        let Some(value) = integer_value(unsigned.unwrap_or(text)) else {
            return fail!("`{text}` is not a number in {}", self.dialect);
        };
        ensure!(
            value <= u32::MAX.into() || !self.dialect.at_least(130, 300),
            "{text} does not fit in 32 bits"
        );
        Ok(ExprKind::Literal(if unsigned.is_some() { Scalar::Uint } else { Scalar::Int }, value as u32))
    }
}
