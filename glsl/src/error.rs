//! Why a shader was refused.

use std::fmt;

/// A place in the source, as `#line` directives number it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Position {
    pub source: u32,
    pub line: u32,
    pub column: u32,
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}({})", self.source, self.line, self.column)
    }
}

/// A fault in a shader or a program. It prints as a line of an info log.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<(Option<Position>, String)>);

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(position: Option<Position>, message: String) -> Self {
        Self(Box::new((position, message)))
    }

    /// Places an error that has no position yet.
    pub(crate) fn at(mut self, position: Position) -> Self {
        self.0.0.get_or_insert(position);
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.0 {
            (Some(position), message) => write!(f, "{position}: error: {message}"),
            (None, message) => write!(f, "error: {message}"),
        }
    }
}

impl std::error::Error for Error {}

/// Gives errors the position of the innermost construct that they pass through.
pub(crate) trait Locate {
    fn at(self, position: Position) -> Self;
}

impl<T> Locate for Result<T> {
    fn at(self, position: Position) -> Self {
        self.map_err(|error| error.at(position))
    }
}

/// An `Err` with a formatted message.
macro_rules! fail {
    ($($message:tt)+) => { Err($crate::Error::new(None, format!($($message)+))) };
}

/// Returns an error unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        if !$condition {
            return $crate::error::fail!($($message)+);
        }
    };
}

pub(crate) use {ensure, fail};
