//! Parses declarations and their qualifiers.

use kiln_pipeline::ir::Interpolation;

use super::{
    BaseType, Block, Brackets, Declarator, ExprKind, Function, Parser, Precision, Qualifiers, StatementKind,
    StorageKeyword, TypeSpecifier, Variables,
};
use crate::Result;
use crate::dialect::Extension;
use crate::error::{ensure, fail};
use crate::preprocess::TokenKind;

#[derive(Clone, Copy)]
enum Qualifier {
    Invariant,
    Interpolation(Interpolation),
    Layout,
    Centroid,
    Patch,
    Const,
    Storage(StorageKeyword),
    Precision(Precision),
}

impl Qualifier {
    /// Qualifiers must come in rising rank.
    fn rank(self) -> u8 {
        match self {
            Self::Invariant => 1,
            Self::Interpolation(_) => 2,
            Self::Layout => 3,
            Self::Centroid | Self::Patch | Self::Const => 4,
            Self::Storage(_) => 5,
            Self::Precision(_) => 6,
        }
    }
}

impl Parser<'_> {
    fn peek_qualifier(&self) -> Option<Qualifier> {
        let dialect = self.dialect;
        let has_layout = || {
            use Extension::*;
            [UniformBufferObject, ExplicitAttribLocation, FragmentCoordConventions, Tessellation]
                .into_iter()
                .any(|extension| dialect.has(extension))
        };
        Some(match self.peek(0) {
            "const" => Qualifier::Const,
            "attribute" => Qualifier::Storage(StorageKeyword::Attribute),
            "varying" => Qualifier::Storage(StorageKeyword::Varying),
            "uniform" => Qualifier::Storage(StorageKeyword::Uniform),
            "in" => Qualifier::Storage(StorageKeyword::In),
            "out" => Qualifier::Storage(StorageKeyword::Out),
            "inout" => Qualifier::Storage(StorageKeyword::InOut),
            "invariant" if dialect.since_or_es(120) => Qualifier::Invariant,
            "centroid" if dialect.since(120) => Qualifier::Centroid,
            "patch" if dialect.has(Extension::Tessellation) => Qualifier::Patch,
            "smooth" if dialect.since(130) => Qualifier::Interpolation(Interpolation::Perspective),
            "noperspective" if dialect.since(130) => Qualifier::Interpolation(Interpolation::Linear),
            "flat" if dialect.since(130) => Qualifier::Interpolation(Interpolation::Flat),
            "lowp" if dialect.since_or_es(130) => Qualifier::Precision(Precision::Low),
            "mediump" if dialect.since_or_es(130) => Qualifier::Precision(Precision::Medium),
            "highp" if dialect.since_or_es(130) => Qualifier::Precision(Precision::High),
            "layout" if has_layout() => Qualifier::Layout,
            _ => return None,
        })
    }

    pub(super) fn at_qualifier(&self) -> bool {
        self.peek_qualifier().is_some()
    }

    fn qualifiers(&mut self) -> Result<Qualifiers> {
        let mut all = Qualifiers::default();
        let mut rank = 0;
        while let Some(qualifier) = self.peek_qualifier() {
            // A layout may also lead the invariant and interpolation qualifiers.
            let leads = matches!(qualifier, Qualifier::Layout) && rank == 0 && all.layout.is_empty();
            let repeated = matches!(qualifier, Qualifier::Layout) && !all.layout.is_empty();
            ensure!(
                qualifier.rank() > rank && !repeated,
                "the qualifier `{}` is repeated or out of order",
                self.peek(0)
            );
            rank = if leads { 0 } else { qualifier.rank() };
            self.take();
            match qualifier {
                Qualifier::Invariant => all.invariant = true,
                Qualifier::Interpolation(interpolation) => all.interpolation = Some(interpolation),
                Qualifier::Centroid => all.centroid = true,
                Qualifier::Patch => all.patch = true,
                Qualifier::Const => all.constant = true,
                Qualifier::Storage(storage) => all.storage = Some(storage),
                Qualifier::Precision(precision) => all.precision = Some(precision),
                Qualifier::Layout => {
                    self.expect("(")?;
                    all.layout = self.list(")", Self::layout_item)?;
                }
            }
        }
        Ok(all)
    }

    fn layout_item(&mut self) -> Result<(String, Option<i32>)> {
        if !self.peek_is(0, TokenKind::Word) {
            return self.unexpected("a layout qualifier");
        }
        let name = self.take().to_ascii_lowercase();
        if !self.eat("=") {
            return Ok((name, None));
        }
        match self.conditional()?.kind {
            ExprKind::Literal(scalar, bits) if scalar.is_integer() => Ok((name, Some(bits as i32))),
            _ => fail!("`{name}` needs an integer literal"),
        }
    }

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
            && (self.peek_is(ahead, TokenKind::Word) || (self.at_type_keyword() && self.peek(ahead) == ";"))
    }

    fn at_precision_statement(&self) -> bool {
        self.peek(0) == "precision" && self.dialect.since_or_es(130)
    }

    pub(super) fn declaration(&mut self) -> Result<StatementKind> {
        if self.at_precision_statement() {
            self.take();
            let Some(Qualifier::Precision(precision)) = self.peek_qualifier() else {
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
        if qualifiers == (Qualifiers { invariant: true, ..Qualifiers::default() })
            && matches!(self.peek(1), "," | ";")
        {
            return self.list(";", Self::identifier).map(StatementKind::Invariant);
        }
        let ty = self.type_specifier()?;
        if self.peek(1) == "(" {
            return self.function(qualifiers, ty);
        }
        let declarators =
            if self.eat(";") { Vec::new() } else { self.list(";", Self::initialized_declarator)? };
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
        Ok(TypeSpecifier { base, array: self.brackets()? })
    }

    fn brackets(&mut self) -> Result<Brackets> {
        if self.eat("[") { self.optional("]", Self::conditional).map(Some) } else { Ok(None) }
    }

    fn declarator(&mut self) -> Result<Declarator> {
        Ok(Declarator {
            at: self.position(),
            name: self.identifier()?,
            array: self.brackets()?,
            initializer: None,
        })
    }

    pub(super) fn initialized_declarator(&mut self) -> Result<Declarator> {
        let declarator = self.declarator()?;
        let initializer = if self.eat("=") { Some(self.assignment()?) } else { None };
        Ok(Declarator { initializer, ..declarator })
    }
}
