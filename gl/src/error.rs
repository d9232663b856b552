//! GL errors, each with the reason for it.

use std::fmt;

use crate::prelude::*;

/// Why a command was refused. It is boxed so that a `Result` fits a register.
#[derive(Clone, Debug)]
pub struct Error(Box<(GLenum, String)>);

pub type Result<T = (), E = Error> = std::result::Result<T, E>;

impl Error {
    #[cold]
    pub fn new(code: GLenum, reason: impl fmt::Display) -> Self {
        Self(Box::new((code, reason.to_string())))
    }

    pub fn code(&self) -> GLenum {
        self.0.0
    }

    pub fn reason(&self) -> &str {
        &self.0.1
    }
}

impl From<kiln::Error> for Error {
    #[cold]
    fn from(error: kiln::Error) -> Self {
        let code = match error {
            kiln::Error::OutOfMemory => gl::OUT_OF_MEMORY,
            kiln::Error::TooLarge { .. } => gl::INVALID_VALUE,
            kiln::Error::BackendsDiffer(_) | kiln::Error::Compile(_) => {
                // Verify mode exists to be noticed, also by programs that never ask for errors.
                eprintln!("kiln: {error}");
                std::process::abort()
            }
            _ => gl::INVALID_OPERATION,
        };
        Self::new(code, error)
    }
}

impl From<std::collections::TryReserveError> for Error {
    fn from(error: std::collections::TryReserveError) -> Self {
        Self::new(gl::OUT_OF_MEMORY, error)
    }
}

/// `INVALID_ENUM`, for a `value` that cannot be the command's `parameter`.
#[cold]
pub fn bad_enum(parameter: &str, value: GLenum) -> Error {
    Error::new(gl::INVALID_ENUM, format_args!("{} is not a valid {parameter}", EnumName(value)))
}

/// Returns an error, as in `refuse!(INVALID_VALUE, "level {level} is too high")`.
macro_rules! refuse {
    ($code:ident, $($reason:tt)+) => {
        return Err($crate::error::Error::new($crate::gl::$code, format_args!($($reason)+)))
    };
}

/// Refuses unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $code:ident, $($reason:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            $crate::error::refuse!($code, $($reason)+);
        }
    };
}

pub(crate) use {ensure, refuse};

/// Runs `step` for every item, also after one has failed, and gives the first error.
pub fn try_all<T>(items: impl IntoIterator<Item = T>, step: impl FnMut(T) -> Result) -> Result {
    items.into_iter().map(step).fold(Ok(()), Result::and)
}

/// Shows an enum by its name, or else as a number.
pub struct EnumName(pub GLenum);

impl fmt::Display for EnumName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const NAMES: &str = include_str!(concat!(env!("OUT_DIR"), "/gl_enum_names.txt"));
        let number = format!("{:#06x} ", self.0);
        f.write_str(NAMES.lines().find_map(|line| line.strip_prefix(&number)).unwrap_or(number.trim_end()))
    }
}
