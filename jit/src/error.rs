//! Why a kernel could not be made.

#[derive(Clone, Debug, thiserror::Error)]
pub enum CompileError {
    #[error("this host cannot run compiled kernels: {0}")]
    Unavailable(String),
    #[error("{0}")]
    Refused(String),
}

pub(crate) fn unavailable(error: impl ToString) -> CompileError {
    CompileError::Unavailable(error.to_string())
}

pub(crate) fn refused(error: impl ToString) -> CompileError {
    CompileError::Refused(error.to_string())
}
