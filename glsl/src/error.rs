//! Why a shader was refused.

use std::fmt;

use crate::Stage;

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
pub struct Error(Box<Fault>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Fault {
    /// In a program, the stage whose source `position` is in.
    stage: Option<Stage>,
    position: Option<Position>,
    message: String,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(message: String) -> Self {
        Self(Box::new(Fault { stage: None, position: None, message }))
    }

    /// Places an error that has no position yet.
    fn place(mut self, stage: Option<Stage>, position: Position) -> Self {
        if self.0.position.is_none() {
            (self.0.stage, self.0.position) = (stage, Some(position));
        }
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Fault { stage, position, message } = &*self.0;
        stage.map_or(Ok(()), |stage| write!(f, "{stage} "))?;
        position.map_or(Ok(()), |position| write!(f, "{position}: "))?;
        write!(f, "error: {message}")
    }
}

impl std::error::Error for Error {}

/// Gives errors the position of the innermost construct that they pass through.
pub(crate) trait Locate {
    fn at(self, position: Position) -> Self;

    /// The same while linking, where each stage has its own lines.
    fn in_stage(self, stage: Stage, position: Position) -> Self;
}

impl<T> Locate for Result<T> {
    fn at(self, position: Position) -> Self {
        self.map_err(|error| error.place(None, position))
    }

    fn in_stage(self, stage: Stage, position: Position) -> Self {
        self.map_err(|error| error.place(Some(stage), position))
    }
}

/// An `Err` with a formatted message.
macro_rules! fail {
    ($($message:tt)+) => { Err($crate::Error::new(format!($($message)+))) };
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
