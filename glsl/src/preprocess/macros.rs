//! Macro definitions and their expansion.

use std::borrow::Cow;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::lexer::{Token, TokenKind, first_token};
use crate::error::{Locate, Position, ensure, fail};
use crate::{Result, limits};

struct Macro<'s> {
    /// The position of each parameter, if it is called like a function.
    parameters: Option<HashMap<Cow<'s, str>, usize>>,
    body: Vec<Token<'s>>,
}

/// What is still to be scanned.
enum Pending<'s> {
    Token(Token<'s>),
    /// The named macro's expansion ends here.
    End(Cow<'s, str>),
}

#[derive(Default)]
pub struct Macros<'s> {
    defined: HashMap<Cow<'s, str>, Rc<Macro<'s>>>,
    /// `__LINE__` and `__FILE__`, until they are undefined.
    positions: Vec<&'static str>,
    expanding: HashSet<Cow<'s, str>>,
    tokens_handled: usize,
    depth: u32,
}

/// As in C, it matters where white space stands between the tokens, but not how much of it.
impl PartialEq for Macro<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.parameters == other.parameters
            && self.body.iter().zip(&other.body).skip(1).all(|(a, b)| a.spaced == b.spaced)
            && self.body.iter().map(|token| &token.text).eq(other.body.iter().map(|token| &token.text))
    }
}

impl<'s> Macro<'s> {
    /// Reads what follows the name in a `#define`.
    fn parse(tokens: &[Token<'s>]) -> Result<Self> {
        let (mut parameters, mut body) = (None, tokens);
        if tokens.first().is_some_and(|token| token.is("(") && !token.spaced) {
            let Some(end) = tokens.iter().position(|token| token.is(")")) else {
                return fail!("the macro's parameters never end");
            };
            let names = parameters.insert(HashMap::default());
            for (index, name) in tokens[1..end].split(|token| token.is(",")).enumerate().filter(|_| end > 1) {
                let [Token { kind: TokenKind::Word, text, .. }] = name else {
                    return fail!("a macro's parameter must be one name");
                };
                ensure!(names.insert(text.clone(), index).is_none(), "two parameters are named `{text}`");
            }
            body = &tokens[end + 1..];
        }
        ensure!(parameters.is_none() || !body.iter().any(|token| token.is("#")), "GLSL has no `#` operator");
        let ends = [body.first(), body.last()];
        ensure!(!ends.iter().flatten().any(|token| token.is("##")), "`##` needs a token on each side");
        Ok(Self { parameters, body: body.to_vec() })
    }
}

fn paste<'s>(left: &Token<'s>, right: &Token<'s>) -> Result<Token<'s>> {
    let text = format!("{}{}", left.text, right.text);
    let (kind, len) = first_token(&text);
    ensure!(len == text.len(), "pasting `{}` and `{}` does not give a token", left.text, right.text);
    Ok(Token { kind, text: text.into(), frozen: false, ..*left })
}

impl<'s> Macros<'s> {
    pub fn is_defined(&self, name: &str) -> bool {
        self.defined.contains_key(name) || self.positions.contains(&name)
    }

    pub fn define_positions(&mut self) {
        self.positions = vec!["__LINE__", "__FILE__"];
    }

    pub fn define_number(&mut self, name: &'static str, value: u32) {
        let body = vec![Token::number(value, Position::default())];
        self.defined.insert(name.into(), Rc::new(Macro { parameters: None, body }));
    }

    pub fn define(&mut self, name: &Token<'s>, rest: &[Token<'s>]) -> Result<()> {
        let definition = Rc::new(Macro::parse(rest)?);
        let earlier = self.defined.insert(name.text.clone(), definition.clone());
        ensure!(
            earlier.is_none_or(|earlier| earlier == definition) && !self.positions.contains(&&*name.text),
            "`{}` is already defined differently",
            name.text
        );
        Ok(())
    }

    pub fn undefine(&mut self, name: &str) {
        self.defined.remove(name);
        self.positions.retain(|position| *position != name);
    }

    /// Long tokens count as several, since pasting can double their length at each step.
    fn charge(&mut self, tokens: &[Token<'s>]) -> Result<()> {
        self.tokens_handled += 1 + tokens.iter().map(|token| 1 + token.text.len() / 32).sum::<usize>();
        let limit = limits::EXPANDED_TOKENS;
        ensure!(self.tokens_handled <= limit, "macros expand to more than the limit of {limit} tokens");
        Ok(())
    }

    /// Replaces every macro. In a condition, the operand of `defined` is left alone.
    pub fn expand(&mut self, tokens: Vec<Token<'s>>, condition: bool) -> Result<Vec<Token<'s>>> {
        let mut output: Vec<Token<'s>> = Vec::with_capacity(tokens.len());
        let mut pending: Vec<_> = tokens.into_iter().rev().map(Pending::Token).collect();
        while let Some(token) = self.next(&mut pending) {
            let asked_about = condition
                && output
                    .iter()
                    .rev()
                    .take(2)
                    .find(|token| !token.is("("))
                    .is_some_and(|token| token.is("defined"));
            if token.kind != TokenKind::Word || token.frozen || asked_about {
                output.push(token);
            } else if self.positions.contains(&&*token.text) {
                output.push(Token::number(
                    if token.is("__LINE__") { token.at.line } else { token.at.source },
                    token.at,
                ));
            } else if !self.invoke(&token, &mut pending, condition).at(token.at)? {
                output.push(token);
            }
        }
        Ok(output)
    }

    fn next(&mut self, pending: &mut Vec<Pending<'s>>) -> Option<Token<'s>> {
        loop {
            match pending.pop()? {
                Pending::Token(mut token) => {
                    token.frozen |= self.expanding.contains(&token.text);
                    return Some(token);
                }
                Pending::End(name) => self.expanding.remove(&name),
            };
        }
    }

    /// If `name` starts the use of a macro, puts that macro's expansion before `pending`.
    fn invoke(&mut self, name: &Token<'s>, pending: &mut Vec<Pending<'s>>, condition: bool) -> Result<bool> {
        let Some(definition) = self.defined.get(&name.text).cloned() else { return Ok(false) };
        let mut arguments = Vec::new();
        if let Some(parameters) = &definition.parameters {
            match self.next(pending) {
                Some(token) if token.is("(") => arguments = self.arguments(pending)?,
                other => {
                    pending.extend(other.map(Pending::Token));
                    return Ok(false);
                }
            }
            let fits = arguments.len() == parameters.len().max(1)
                && (!parameters.is_empty() || arguments[0].is_empty());
            ensure!(fits, "the macro `{}` takes {} arguments", name.text, parameters.len());
        }
        let body = self.substitute(&definition, &arguments, condition)?;
        pending.push(Pending::End(name.text.clone()));
        pending.extend(body.into_iter().rev().map(|token| Pending::Token(Token { at: name.at, ..token })));
        self.expanding.insert(name.text.clone());
        Ok(true)
    }

    /// Reads up to the parenthesis that ends a call.
    fn arguments(&mut self, pending: &mut Vec<Pending<'s>>) -> Result<Vec<Vec<Token<'s>>>> {
        let (mut arguments, mut current, mut open) = (Vec::new(), Vec::new(), 0);
        while let Some(token) = self.next(pending) {
            if open == 0 && (token.is(",") || token.is(")")) {
                self.charge(&current)?;
                arguments.push(std::mem::take(&mut current));
                if token.is(")") {
                    return Ok(arguments);
                }
            } else {
                open += i32::from(token.is("(")) - i32::from(token.is(")"));
                current.push(token);
            }
        }
        fail!("the macro's arguments never end")
    }

    fn substitute(
        &mut self,
        definition: &Macro<'s>,
        arguments: &[Vec<Token<'s>>],
        condition: bool,
    ) -> Result<Vec<Token<'s>>> {
        self.depth += 1;
        ensure!(
            self.depth <= limits::NESTING,
            "macro arguments nest deeper than the limit of {}",
            limits::NESTING
        );
        let body = &definition.body;
        let is_paste = |index: usize| body.get(index).is_some_and(|token| token.is("##"));
        let mut output: Vec<Token<'s>> = Vec::new();
        // Where the tokens start that a `##` would join to; an empty argument leaves none.
        let mut operand_start = 0;
        for (index, token) in body.iter().enumerate().filter(|(index, _)| !is_paste(*index)) {
            let follows_paste = is_paste(index.wrapping_sub(1));
            let mut tokens = match definition.parameters.as_ref().and_then(|names| names.get(&token.text)) {
                Some(&parameter) if follows_paste || is_paste(index + 1) => arguments[parameter].clone(),
                Some(&parameter) => {
                    self.charge(&arguments[parameter])?;
                    self.expand(arguments[parameter].clone(), condition)?
                }
                None => vec![token.clone()],
            };
            if !follows_paste {
                operand_start = output.len();
            } else if let (Some(left), Some(right)) = (output[operand_start..].last(), tokens.first_mut()) {
                *right = paste(left, right)?;
                output.pop();
            }
            self.charge(&tokens)?;
            output.append(&mut tokens);
        }
        self.depth -= 1;
        Ok(output)
    }
}
