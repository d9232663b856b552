//! A recursive-descent parser. Which words are keywords depends on the dialect.

mod ast;
mod declaration;
mod expression;
mod qualifier;
mod statement;

pub use ast::*;

use crate::dialect::{Dialect, NEVER};
use crate::error::{Locate, Position, ensure, fail};
use crate::preprocess::{Token, TokenKind};
use crate::types::{Name, Type};
use crate::{Result, limits};

struct Parser<'t> {
    tokens: &'t [Token<'t>],
    next: usize,
    dialect: Dialect,
    depth: u32,
}

/// The declarations at the top level.
pub fn parse(tokens: &[Token<'_>], dialect: Dialect) -> Result<Vec<Statement>> {
    let mut parser = Parser { tokens, next: 0, dialect, depth: 0 };
    let mut declarations = Vec::new();
    while parser.next < tokens.len() {
        let at = parser.position();
        if !parser.eat(";") {
            declarations.push(Statement { at, kind: parser.declaration().at(parser.position())? });
        }
    }
    Ok(declarations)
}

fn check_nesting(depth: u32, limit: u32) -> Result<()> {
    ensure!(depth <= limit, "the code nests deeper than the limit of {limit}");
    Ok(())
}

impl<'t> Parser<'t> {
    fn position(&self) -> Position {
        self.tokens.get(self.next).or(self.tokens.last()).map_or_else(Position::default, |token| token.at)
    }

    /// The text of the token `ahead` places on; empty beyond the end.
    fn peek(&self, ahead: usize) -> &'t str {
        self.tokens.get(self.next + ahead).map_or("", |token| &token.text)
    }

    fn peek_is(&self, ahead: usize, kind: TokenKind) -> bool {
        self.tokens.get(self.next + ahead).is_some_and(|token| token.kind == kind)
    }

    fn take(&mut self) -> &'t str {
        let text = self.peek(0);
        self.next += 1;
        text
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.peek(0) == text;
        self.next += usize::from(found);
        found
    }

    fn unexpected<T>(&self, wanted: &str) -> Result<T> {
        match self.peek(0) {
            "" => fail!("expected {wanted}, found the end of the source"),
            word if self.dialect.reserves(word) => {
                fail!("expected {wanted}, found the reserved word `{word}`")
            }
            text => fail!("expected {wanted}, found `{text}`"),
        }
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { self.unexpected(&format!("`{text}`")) }
    }

    fn at_type_keyword(&self) -> bool {
        Type::named_in(self.peek(0), self.dialect).is_some()
    }

    fn at_identifier(&self) -> bool {
        self.peek_is(0, TokenKind::Word)
            && !self.dialect.reserves(self.peek(0))
            && !self.at_type_keyword()
            && !self.at_qualifier()
    }

    fn identifier(&mut self) -> Result<Name> {
        const ES_NAME_BYTES: usize = 1024;
        let fits = !self.dialect.at_least(NEVER, 300) || self.peek(0).len() <= ES_NAME_BYTES;
        ensure!(fits, "the name is longer than the limit of {ES_NAME_BYTES} characters");
        if self.at_identifier() { Ok(self.take().into()) } else { self.unexpected("a name") }
    }

    /// Parses one level deeper.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.depth += 1;
        check_nesting(self.depth, limits::EXPRESSION_NESTING)?;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    /// One or more items with commas between them, then `end`.
    fn list<T>(&mut self, end: &str, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        self.expect(end).map(|()| items)
    }

    /// What follows the opening parenthesis of a call or a prototype.
    fn parenthesized<T>(&mut self, item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        if self.peek(1) == ")" {
            self.eat("void");
        }
        if self.eat(")") { Ok(Vec::new()) } else { self.list(")", item) }
    }

    /// An item unless `end` comes at once, then `end`.
    fn optional<T>(&mut self, end: &str, item: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        let item = if self.peek(0) == end { None } else { Some(item(self)?) };
        self.expect(end).map(|()| item)
    }
}
