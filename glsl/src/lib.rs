//! GLSL to shader IR. This crate is internal to kiln.
//!
//! [`compile`] takes one source through `preprocess`, `syntax` and `check` to a typed `tree`. [`link`]
//! merges such units, gives every input, output and uniform its place, and has `lower` build the IR.

#![forbid(unsafe_code)]
#![allow(unexpected_cfgs, reason = "cargo-fuzz sets `fuzzing`")]

pub mod limits;
pub mod stages;

mod builtins;
mod check;
mod dialect;
mod error;
mod link;
mod lower;
mod preprocess;
mod reflection;
mod syntax;
mod tree;
mod types;

use std::fmt;

pub use dialect::Profile;
pub use error::{Error, Result};
pub use link::{Bindings, Linked};
pub use reflection::*;
pub use tree::Unit;
pub use types::{SamplerType, Scalar, ValueType};

/// A programmable stage, in the order in which stages run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[allow(missing_docs, reason = "these are OpenGL's stages")]
pub enum Stage {
    Vertex,
    TessellationControl,
    TessellationEvaluation,
    Geometry,
    Fragment,
}

impl Stage {
    /// Every stage, in order.
    pub const ALL: [Self; 5] = [
        Self::Vertex,
        Self::TessellationControl,
        Self::TessellationEvaluation,
        Self::Geometry,
        Self::Fragment,
    ];
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = ["vertex", "tessellation control", "tessellation evaluation", "geometry", "fragment"];
        write!(f, "{} shader", names[*self as usize])
    }
}

/// Checks one shader's source. The error is the first fault in it.
pub fn compile(stage: Stage, source: &str, profile: Profile) -> Result<Unit> {
    on_large_stack(|| {
        let source = preprocess::Source::new(source)?;
        let text = preprocess::run(&source, profile)?;
        let declarations = syntax::parse(&text.tokens, text.dialect)?;
        check::unit(stage, text.dialect, &declarations, text.warnings)
    })
}

/// Joins compiled shaders into a program.
pub fn link(units: &[&Unit], bindings: &Bindings) -> Result<Linked> {
    on_large_stack(|| link::program(units, bindings))
}

/// The passes recurse as deep as [`limits`] lets them, and the caller's stack may be of any size.
fn on_large_stack<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    const STACK_BYTES: usize = 64 << 20;
    if cfg!(fuzzing) {
        // A thread for each input would take most of a fuzzer's time.
        return work();
    }
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().name("kiln-glsl".into()).stack_size(STACK_BYTES);
        match thread.spawn_scoped(scope, work) {
            Ok(handle) => handle.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(cause) => error::fail!("cannot start the compiler's thread: {cause}"),
        }
    })
}
