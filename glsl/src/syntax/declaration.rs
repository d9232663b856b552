//! Parses declarations.

use super::{
    BaseType, Block, Brackets, Class, Declarator, Expr, Function, Parser, Qualifiers, StatementKind,
    TypeSpecifier, Variables,
};
use crate::Result;
use crate::preprocess::TokenKind;
use crate::types::Precision;

impl Parser<'_> {
    /// Tells a declaration from an expression: only there does a name follow a name and its brackets.
    pub(super) fn at_declaration(&self) -> bool {
        if self.at_qualifier() || self.peek(0) == "struct" || self.at_precision_statement() {
            return true;
        }
        let (mut ahead, mut open) = (1, 0);
        while self.peek(ahead) == "[" || (open > 0 && !self.peek(ahead).is_empty()) {
            open += i32::from(self.peek(ahead) == "[") - i32::from(self.peek(ahead) == "]");
            ahead += 1;
        }
        self.peek_is(0, TokenKind::Word)
            && (self.peek_is(ahead, TokenKind::Word)
                || (self.at_type_keyword() && matches!(self.peek(ahead), ";" | ",")))
    }

    fn at_precision_statement(&self) -> bool {
        self.peek(0) == "precision" && self.dialect.since_or_es(130)
    }

    pub(super) fn declaration(&mut self) -> Result<StatementKind> {
        if self.at_precision_statement() {
            self.take();
            let Some(precision) = Precision::named(self.peek(0)) else {
                return self.unexpected("a precision");
            };
            self.take();
            let ty = self.type_specifier()?;
            return self.expect(";").map(|()| StatementKind::Precision(precision, Box::new(ty)));
        }
        let (at, qualifiers) = (self.position(), self.qualifiers()?);
        if qualifiers.storage.is_some() && self.eat(";") {
            return Ok(StatementKind::Defaults(qualifiers));
        }
        if qualifiers.storage.is_some() && self.at_identifier() && self.peek(1) == "{" {
            return self.block(qualifiers);
        }
        let requalifies = (qualifiers.invariant || qualifiers.precise)
            && qualifiers.allow(&[Class::Invariant, Class::Precise], "").is_ok();
        if requalifies && matches!(self.peek(1), "," | ";") {
            return self.list(";", Self::identifier).map(|names| StatementKind::Requalify(qualifiers, names));
        }
        let ty = self.type_specifier()?;
        if self.peek(1) == "(" {
            return self.function(qualifiers, ty);
        }
        let mut declarators = Vec::new();
        if !self.eat(";") {
            // The grammar lets the first name be left out, as in `int, a;`.
            self.eat(",");
            declarators = self.list(";", Self::initialized_declarator)?;
        }
        Ok(StatementKind::Variables(Box::new(Variables { at, qualifiers, ty, declarators })))
    }

    fn block(&mut self, qualifiers: Qualifiers) -> Result<StatementKind> {
        let (name, members) = (self.identifier()?, self.members()?);
        let instance = self.optional(";", Self::declarator)?;
        Ok(StatementKind::Block(Box::new(Block { qualifiers, name, members, instance })))
    }

    fn function(&mut self, qualifiers: Qualifiers, result: TypeSpecifier) -> Result<StatementKind> {
        let name = self.identifier()?;
        self.expect("(")?;
        let parameters = self.parenthesized(|parser| {
            let mut parameter = parser.typed()?;
            if parser.peek_is(0, TokenKind::Word) {
                parameter.declarators.push(parser.declarator()?);
            }
            Ok(parameter)
        })?;
        let body = if self.eat(";") { None } else { Some(self.compound()?) };
        Ok(StatementKind::Function(Box::new(Function { qualifiers, result, name, parameters, body })))
    }

    /// Qualifiers and a type, with no declarator yet.
    pub(super) fn typed(&mut self) -> Result<Variables> {
        let (at, qualifiers) = (self.position(), self.qualifiers()?);
        Ok(Variables { at, qualifiers, ty: self.type_specifier()?, declarators: Vec::new() })
    }

    fn members(&mut self) -> Result<Vec<Variables>> {
        self.expect("{")?;
        let mut members = Vec::new();
        while members.is_empty() || !self.eat("}") {
            let member = self.nested(Self::typed)?;
            members.push(Variables { declarators: self.list(";", Self::declarator)?, ..member });
        }
        Ok(members)
    }

    fn type_specifier(&mut self) -> Result<TypeSpecifier> {
        let base = if self.eat("struct") {
            let name = if self.peek(0) == "{" { None } else { Some(self.identifier()?) };
            BaseType::Struct { name, members: self.members()? }
        } else if self.at_type_keyword() || self.at_identifier() {
            BaseType::Named(self.take().into())
        } else {
            return self.unexpected("a type");
        };
        Ok(TypeSpecifier { base, array: self.brackets(Self::conditional)? })
    }

    pub(super) fn brackets(&mut self, item: fn(&mut Self) -> Result<Expr>) -> Result<Brackets> {
        let mut brackets = Vec::new();
        while self.eat("[") {
            brackets.push(self.optional("]", item)?);
        }
        Ok(brackets)
    }

    fn declarator(&mut self) -> Result<Declarator> {
        Ok(Declarator {
            at: self.position(),
            name: self.identifier()?,
            array: self.brackets(Self::conditional)?,
            initializer: None,
        })
    }

    pub(super) fn initialized_declarator(&mut self) -> Result<Declarator> {
        let declarator = self.declarator()?;
        let initializer = if self.eat("=") { Some(self.initializer()?) } else { None };
        Ok(Declarator { initializer, ..declarator })
    }
}
