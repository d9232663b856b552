//! kiln's Cranelift back end. This crate is internal to kiln.

mod index_bounds;

use std::sync::Arc;

pub use index_bounds::index_bounds;
use kiln_pipeline::{Bindings, Plan, Sequence, Targets};

/// Which instructions kernels may use. All give the same bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum InstructionSet {
    /// The best that the host has.
    #[default]
    Host,
    /// On x86, nothing newer than SSE 4.1: no AVX and no FMA. Elsewhere, the same as `Host`.
    Sse41,
    /// Only the forms that every architecture has.
    Portable,
}

#[derive(Debug, thiserror::Error)]
pub enum CompileError {
    #[error("this host cannot run compiled kernels: {0}")]
    Unavailable(String),
    #[error("{0}")]
    Refused(String),
}

#[derive(Default)]
pub struct Workspace {}

/// No host is supported yet, so there are no kernels.
pub enum Kernel {}

pub struct Listing {
    pub cranelift_ir: String,
    pub assembly: String,
}

pub fn explain(_: &Plan, _: InstructionSet) -> Result<Listing, CompileError> {
    Err(CompileError::Unavailable("no code generator".into()))
}

impl Kernel {
    pub fn compile(_: Arc<Plan>, _: InstructionSet) -> Result<Self, CompileError> {
        Err(CompileError::Unavailable("no code generator".into()))
    }

    pub fn code_bytes(&self) -> usize {
        match *self {}
    }

    pub fn draw(&self, _: Bindings<'_>, _: &Sequence<'_>, _: &mut Targets, _: &mut Workspace) -> u64 {
        match *self {}
    }

    pub fn capture(&self, _: Bindings<'_>, _: &Sequence<'_>, _: &mut [u32], _: &mut Workspace) {
        match *self {}
    }
}
