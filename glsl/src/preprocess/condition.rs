//! The integer expressions of `#if`, `#elif` and `#line`.

use super::lexer::{Token, TokenKind, integer_value};
use super::macros::Macros;
use crate::error::{ensure, fail};
use crate::operator::BinaryOp;
use crate::{Result, limits};

pub struct Evaluator<'a, 's> {
    /// What is still to be read, with macros expanded.
    pub rest: &'a [Token<'s>],
    pub macros: &'a Macros<'s>,
    /// A name that is no macro is an error, not zero.
    pub strict: bool,
}

fn apply(op: BinaryOp, a: i64, b: i64) -> Result<i64> {
    Ok(match op {
        BinaryOp::Add => a.wrapping_add(b),
        BinaryOp::Sub => a.wrapping_sub(b),
        BinaryOp::Mul => a.wrapping_mul(b),
        BinaryOp::Div | BinaryOp::Rem if b == 0 => return fail!("division by zero"),
        BinaryOp::Div => a.wrapping_div(b),
        BinaryOp::Rem => a.wrapping_rem(b),
        BinaryOp::ShiftLeft => a.wrapping_shl(b as u32),
        BinaryOp::ShiftRight => a.wrapping_shr(b as u32),
        BinaryOp::BitAnd => a & b,
        BinaryOp::BitOr => a | b,
        BinaryOp::BitXor => a ^ b,
        BinaryOp::Less => (a < b).into(),
        BinaryOp::Greater => (a > b).into(),
        BinaryOp::LessEqual => (a <= b).into(),
        BinaryOp::GreaterEqual => (a >= b).into(),
        BinaryOp::Equal => (a == b).into(),
        BinaryOp::NotEqual => (a != b).into(),
        BinaryOp::And => (a != 0 && b != 0).into(),
        BinaryOp::Or => (a != 0 || b != 0).into(),
        BinaryOp::Xor => return fail!("the preprocessor does not have `^^`"),
    })
}

impl<'a, 's> Evaluator<'a, 's> {
    pub fn expression(&mut self) -> Result<i64> {
        self.binary(0, true, 0)
    }

    fn next(&mut self) -> Result<&'a Token<'s>> {
        self.rest.split_off_first().map_or_else(|| fail!("the expression ends too soon"), Ok)
    }

    fn close(&mut self) -> Result<()> {
        ensure!(self.next()?.is(")"), "expected `)`");
        Ok(())
    }

    /// An operand that `&&` or `||` skips is not `live`: its value cannot be at fault.
    fn binary(&mut self, least_precedence: u8, live: bool, depth: u32) -> Result<i64> {
        let mut left = self.operand(live, depth + 1)?;
        while let Some((op, precedence)) = self.rest.first().and_then(|token| BinaryOp::parse(&token.text))
            && precedence >= least_precedence
        {
            self.next()?;
            let skipped = matches!((op, left != 0), (BinaryOp::And, false) | (BinaryOp::Or, true));
            let right = self.binary(precedence + 1, live && !skipped, depth + 1)?;
            left = if live { apply(op, left, right)? } else { 0 };
        }
        Ok(left)
    }

    fn operand(&mut self, live: bool, depth: u32) -> Result<i64> {
        ensure!(
            depth <= limits::NESTING,
            "the expression nests deeper than the limit of {}",
            limits::NESTING
        );
        let token = self.next()?;
        match &*token.text {
            "+" => self.operand(live, depth + 1),
            "-" => Ok(self.operand(live, depth + 1)?.wrapping_neg()),
            "~" => Ok(!self.operand(live, depth + 1)?),
            "!" => Ok((self.operand(live, depth + 1)? == 0).into()),
            "(" => self.binary(0, live, depth).and_then(|value| self.close().map(|()| value)),
            "defined" => {
                let mut name = self.next()?;
                if name.is("(") {
                    name = self.next()?;
                    self.close()?;
                }
                ensure!(name.kind == TokenKind::Word, "`defined` needs a name");
                Ok(self.macros.is_defined(&name.text).into())
            }
            name if token.kind == TokenKind::Word => {
                ensure!(!(self.strict && live), "`{name}` is not defined");
                Ok(0)
            }
            text => match integer_value(text.strip_suffix(['u', 'U']).unwrap_or(text)) {
                Some(value) => Ok(value as i64),
                None => fail!("expected an integer, found `{text}`"),
            },
        }
    }
}
