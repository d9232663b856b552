//! Cuts source text into lines of tokens.

use std::borrow::Cow;

use super::source::{Source, line_break};
use crate::Result;
use crate::error::{Locate, Position, fail};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Word,
    /// Whatever starts like a number; the parser judges the rest.
    Number,
    /// An operator, punctuation, or any other character.
    Symbol,
}

#[derive(Clone, Debug)]
pub struct Token<'s> {
    pub kind: TokenKind,
    pub text: Cow<'s, str>,
    pub at: Position,
    /// White space precedes it.
    pub spaced: bool,
    /// It names a macro within that macro's own expansion, and so is never expanded.
    pub frozen: bool,
}

impl Token<'_> {
    pub fn is(&self, text: &str) -> bool {
        self.text == text
    }

    pub fn number(value: u32, at: Position) -> Self {
        Self { kind: TokenKind::Number, text: value.to_string().into(), at, spaced: true, frozen: false }
    }
}

const LONG_SYMBOLS: [&str; 22] = [
    "<<=", ">>=", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "^^", "++", "--", "+=", "-=", "*=", "/=",
    "%=", "&=", "|=", "^=", "##",
];

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// The kind and length of the token that `text` starts with.
pub fn first_token(text: &str) -> (TokenKind, usize) {
    let bytes = text.as_bytes();
    match bytes {
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
            let hexadecimal = matches!(bytes, [b'0', b'x' | b'X', ..]);
            // Any later dot starts a swizzle, as in `0.5.xx`.
            let point = bytes.iter().take_while(|byte| byte.is_ascii_digit()).count();
            let continues = |index: &usize| match [bytes[index - 1], bytes[*index]] {
                [b'e' | b'E', b'+' | b'-'] => !hexadecimal,
                [_, b'.'] => *index == point,
                [_, byte] => is_word_byte(byte),
            };
            (TokenKind::Number, 1 + (1..bytes.len()).take_while(continues).count())
        }
        [first, ..] if is_word_byte(*first) => {
            (TokenKind::Word, bytes.iter().take_while(|byte| is_word_byte(**byte)).count())
        }
        _ => {
            let long = LONG_SYMBOLS.iter().find(|symbol| text.starts_with(**symbol));
            (TokenKind::Symbol, long.map_or_else(|| text.ceil_char_boundary(1), |symbol| symbol.len()))
        }
    }
}

pub struct Lexer<'s> {
    rest: &'s str,
    /// Those of the source that have not been counted as lines yet.
    joints: &'s [usize],
    pub at: Position,
}

impl<'s> Lexer<'s> {
    pub fn new(source: &'s Source<'_>) -> Self {
        Self { rest: &source.text, joints: &source.joints, at: Position { source: 0, line: 1, column: 1 } }
    }

    fn advance(&mut self, len: usize) -> &'s str {
        let (taken, rest) = self.rest.split_at(len);
        self.rest = rest;
        self.at.column += len as u32;
        taken
    }

    /// Counts the continued lines that have been passed.
    fn count_joints(&mut self) {
        while let [following, later @ ..] = self.joints
            && let Some(passed) = following.checked_sub(self.rest.len())
        {
            self.at = Position { line: self.at.line.wrapping_add(1), column: 1 + passed as u32, ..self.at };
            self.joints = later;
        }
    }

    /// Passes a line break of `len` bytes, if there is one.
    fn pass_break(&mut self, len: usize) -> bool {
        if len > 0 {
            self.count_joints();
            self.advance(len);
            self.at = Position { line: self.at.line.wrapping_add(1), column: 1, ..self.at };
        }
        len > 0
    }

    fn skip_character(&mut self) {
        if !self.pass_break(line_break(self.rest)) {
            self.advance(self.rest.ceil_char_boundary(1));
        }
    }

    /// Skips white space and comments up to the end of the line; returns whether there were any.
    fn skip_space(&mut self) -> Result<bool> {
        let before = self.rest.len();
        loop {
            if self.rest.starts_with([' ', '\t', '\x0b', '\x0c']) {
                self.skip_character();
            } else if self.rest.starts_with("//") {
                while !self.rest.is_empty() && line_break(self.rest) == 0 {
                    self.skip_character();
                }
            } else if let Some(comment) = self.rest.strip_prefix("/*") {
                let Some(len) = comment.find("*/") else {
                    return fail!("the comment never ends").at(self.at);
                };
                let after = comment.len() - len - 2;
                while self.rest.len() > after {
                    self.skip_character();
                }
            } else {
                return Ok(self.rest.len() < before);
            }
        }
    }

    fn token(&mut self, spaced: bool) -> Token<'s> {
        self.count_joints();
        let (at, (kind, len)) = (self.at, first_token(self.rest));
        Token { kind, text: self.advance(len).into(), at, spaced, frozen: false }
    }

    /// The tokens of the next line, or `None` at the end of the source.
    pub fn line(&mut self) -> Result<Option<Vec<Token<'s>>>> {
        if self.rest.is_empty() {
            return Ok(None);
        }
        let mut tokens = Vec::new();
        loop {
            let spaced = self.skip_space()?;
            if self.rest.is_empty() || self.pass_break(line_break(self.rest)) {
                return Ok(Some(tokens));
            }
            tokens.push(self.token(spaced));
        }
    }
}

/// The value of a decimal, octal or hexadecimal literal without a suffix.
pub fn integer_value(text: &str) -> Option<u64> {
    match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => u64::from_str_radix(&text[2..], 16).ok(),
        [b'0', ..] => u64::from_str_radix(text, 8).ok(),
        _ => text.parse().ok(),
    }
}
