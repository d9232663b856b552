//! The preprocessor: source text to tokens, and the dialect that its directives ask for.

mod condition;
mod lexer;
mod macros;
mod source;

use condition::Evaluator;
use lexer::Lexer;
pub use lexer::{Token, TokenKind, integer_value};
use macros::Macros;
pub use source::Source;

use crate::dialect::{Dialect, NEVER};
use crate::error::{Locate, ensure, fail};
use crate::{Profile, Result};

pub struct Text<'s> {
    pub tokens: Vec<Token<'s>>,
    pub dialect: Dialect,
    /// Lines for the info log.
    pub warnings: String,
}

/// An open `#if`.
struct Conditional {
    active: bool,
    /// No later branch can be taken.
    decided: bool,
    seen_else: bool,
}

struct Preprocessor<'s> {
    lexer: Lexer<'s>,
    macros: Macros<'s>,
    conditionals: Vec<Conditional>,
    /// The text since the last directive. A macro's arguments may span its lines.
    unexpanded: Vec<Token<'s>>,
    open_braces: i32,
    text: Text<'s>,
}

pub fn run<'s>(source: &'s Source<'_>, profile: Profile) -> Result<Text<'s>> {
    let mut lexer = Lexer::new(source);
    let mut line = lexer.line()?;
    while line.as_ref().is_some_and(Vec::is_empty) {
        line = lexer.line()?;
    }
    let mut dialect = Dialect::default_for(profile);
    if let Some([hash, directive, rest @ ..]) = line.as_deref()
        && hash.is("#")
        && directive.is("version")
    {
        dialect = match rest {
            [number] => Dialect::from_directive(profile, &number.text, None),
            [number, suffix] => Dialect::from_directive(profile, &number.text, Some(&suffix.text)),
            _ => fail!("#version takes a number and perhaps a profile"),
        }
        .at(hash.at)?;
        line = lexer.line()?;
    }
    let text = Text { tokens: Vec::new(), dialect, warnings: String::new() };
    let mut preprocessor = Preprocessor {
        lexer,
        macros: predefined(dialect),
        conditionals: Vec::new(),
        unexpanded: Vec::new(),
        open_braces: 0,
        text,
    };
    while let Some(tokens) = line {
        preprocessor.line(tokens)?;
        line = preprocessor.lexer.line()?;
    }
    preprocessor.flush()?;
    if !preprocessor.conditionals.is_empty() {
        return fail!("an #if has no #endif").at(preprocessor.lexer.at);
    }
    Ok(preprocessor.text)
}

fn predefined<'s>(dialect: Dialect) -> Macros<'s> {
    let mut macros = Macros::default();
    macros.define_positions();
    macros.define_number("__VERSION__", dialect.version.into());
    let flags = [
        ("GL_ES", dialect.es),
        ("GL_FRAGMENT_PRECISION_HIGH", dialect.since_or_es(130)),
        ("GL_ARB_compatibility", dialect.offers_compatibility),
        ("GL_core_profile", dialect.since(150)),
        ("GL_compatibility_profile", dialect.since(150) && dialect.compatibility),
    ];
    let extensions = dialect.known_extensions().map(|(name, _)| (name, true));
    for (name, _) in flags.into_iter().chain(extensions).filter(|(_, defined)| *defined) {
        macros.define_number(name, 1);
    }
    macros
}

/// Splits off the name that `#define` or `#undef` changes. Only ES protects the predefined names with `__`.
fn macro_name<'a, 's>(tokens: &'a [Token<'s>], dialect: Dialect) -> Result<(&'a Token<'s>, &'a [Token<'s>])> {
    let [name @ Token { kind: TokenKind::Word, text, .. }, rest @ ..] = tokens else {
        return fail!("expected a macro's name");
    };
    let predefined = matches!(&**text, "__LINE__" | "__FILE__" | "__VERSION__");
    let reserved = text.starts_with("GL_") || text == "defined" || (predefined && dialect.es);
    ensure!(!reserved, "the macro name `{text}` is reserved");
    Ok((name, rest))
}

fn expect_end(tokens: &[Token<'_>]) -> Result<()> {
    tokens.first().map_or(Ok(()), |token| fail!("unexpected `{}` in a directive", token.text).at(token.at))
}

impl<'s> Preprocessor<'s> {
    fn is_active(&self) -> bool {
        self.conditionals.last().is_none_or(|conditional| conditional.active)
    }

    fn flush(&mut self) -> Result<()> {
        let expanded = self.macros.expand(std::mem::take(&mut self.unexpanded), false)?;
        self.open_braces +=
            expanded.iter().map(|token| i32::from(token.is("{")) - i32::from(token.is("}"))).sum::<i32>();
        self.text.tokens.extend(expanded);
        Ok(())
    }

    fn line(&mut self, mut tokens: Vec<Token<'s>>) -> Result<()> {
        match &tokens[..] {
            [hash] if hash.is("#") => {}
            [hash, directive, rest @ ..] if hash.is("#") => {
                self.flush()?;
                self.directive(directive, rest).at(hash.at)?;
            }
            _ if self.is_active() => self.unexpanded.append(&mut tokens),
            _ => {}
        }
        Ok(())
    }

    fn directive(&mut self, directive: &Token<'s>, rest: &[Token<'s>]) -> Result<()> {
        match &*directive.text {
            name @ ("if" | "ifdef" | "ifndef") => {
                let skipped = !self.is_active();
                let active = !skipped && self.condition(name, rest)?;
                self.conditionals.push(Conditional { active, decided: active || skipped, seen_else: false });
            }
            name @ ("elif" | "else" | "endif") => {
                let Some(open) = self.conditionals.pop() else { return fail!("#{name} without #if") };
                if name != "elif" && self.is_active() {
                    expect_end(rest)?;
                }
                if name != "endif" {
                    ensure!(!open.seen_else, "#{name} after #else");
                    let seen_else = name == "else";
                    let active = !open.decided && (seen_else || self.condition(name, rest)?);
                    self.conditionals.push(Conditional {
                        active,
                        decided: active || open.decided,
                        seen_else,
                    });
                }
            }
            _ if !self.is_active() => {}
            "define" => {
                let (name, rest) = macro_name(rest, self.text.dialect)?;
                self.macros.define(name, rest)?;
            }
            "undef" => {
                let (name, rest) = macro_name(rest, self.text.dialect)?;
                expect_end(rest)?;
                self.macros.undefine(&name.text);
            }
            "extension" => self.extension(rest)?,
            "line" => self.renumber(rest)?,
            "pragma" => self.pragma(rest)?,
            "error" => {
                let words = rest.iter().flat_map(|token| [if token.spaced { " " } else { "" }, &token.text]);
                return fail!("#error{}", words.collect::<String>());
            }
            "version" => return fail!("#version must come first"),
            name => return fail!("unknown directive #{name}"),
        }
        Ok(())
    }

    /// The values of from one to `most` expressions.
    fn evaluate(&mut self, tokens: &[Token<'s>], most: usize) -> Result<Vec<i64>> {
        let tokens = self.macros.expand(tokens.to_vec(), true)?;
        let mut evaluator = Evaluator { rest: &tokens, macros: &self.macros, strict: self.text.dialect.es };
        let mut values = vec![evaluator.expression()?];
        while values.len() < most && !evaluator.rest.is_empty() {
            values.push(evaluator.expression()?);
        }
        expect_end(evaluator.rest).map(|()| values)
    }

    fn condition(&mut self, directive: &str, rest: &[Token<'s>]) -> Result<bool> {
        match (directive, rest) {
            ("if" | "elif", _) => Ok(self.evaluate(rest, 1)?[0] != 0),
            (_, [Token { kind: TokenKind::Word, text, .. }]) => {
                Ok(self.macros.is_defined(text) == (directive == "ifdef"))
            }
            _ => fail!("#{directive} takes one name"),
        }
    }

    fn pragma(&mut self, rest: &[Token<'s>]) -> Result<()> {
        match rest.iter().map(|token| &*token.text).collect::<Vec<_>>()[..] {
            ["STDGL", "invariant", "(", "all", ")"] => self.text.dialect.all_invariant = true,
            [name @ ("debug" | "optimize"), "(", "on" | "off", ")"] => {
                ensure!(self.open_braces == 0, "#pragma {name} must stand outside functions");
            }
            _ => {}
        }
        Ok(())
    }

    fn renumber(&mut self, rest: &[Token<'s>]) -> Result<()> {
        let values = self.evaluate(rest, 2)?;
        // Before 3.30 the number is that of the directive's own line.
        self.lexer.at.line = (values[0] as u32).wrapping_add(u32::from(!self.text.dialect.since_or_es(330)));
        if let Some(source) = values.get(1) {
            self.lexer.at.source = *source as u32;
        }
        Ok(())
    }

    fn extension(&mut self, rest: &[Token<'s>]) -> Result<()> {
        let [name, colon, behavior] = rest else { return fail!("expected `#extension name : behavior`") };
        ensure!(colon.is(":"), "expected `:` after the extension's name");
        let (at, name, behavior) = (name.at, &*name.text, &*behavior.text);
        ensure!(
            matches!(behavior, "require" | "enable" | "warn" | "disable"),
            "unknown behavior `{behavior}`"
        );
        ensure!(name != "all" || matches!(behavior, "warn" | "disable"), "cannot {behavior} all extensions");
        let dialect = &mut self.text.dialect;
        ensure!(
            self.text.tokens.is_empty() || !dialect.at_least(NEVER, 300),
            "#extension must come before all code in {dialect}"
        );
        let mut found = name == "GL_ARB_compatibility" && dialect.offers_compatibility;
        dialect.compatibility |= found && behavior != "disable";
        for (_, extension) in dialect.known_extensions().filter(|(known, _)| name == "all" || name == *known)
        {
            dialect.set_extension(extension, behavior != "disable");
            found = true;
        }
        if !found {
            ensure!(behavior != "require", "the extension {name} is not supported");
            self.text.warnings += &format!("{at}: warning: the extension {name} is not supported\n");
        }
        Ok(())
    }
}
