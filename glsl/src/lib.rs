//! GLSL to shader IR. This crate is internal to kiln.
//!
//! [`compile`] takes one source through `preprocess`, `syntax` and `check` to a typed `tree`. [`link`]
//! merges such units, gives every input, output and uniform its place, and has `lower` build the IR.

#![forbid(unsafe_code)]

pub mod limits;
pub mod stages;

mod builtins;
mod check;
mod dialect;
mod error;
mod extension;
mod link;
mod lower;
mod preprocess;
mod reflection;
mod stage_layout;
mod syntax;
mod tree;
mod types;

use std::fmt;

use kiln_host::{DefaultFloats, STACK_BYTES, try_on_own_stack};

pub use dialect::Profile;
pub use error::{Error, Result};
pub use link::mixed::{Origins, Part};
pub use link::{Bindings, Linked};
pub use reflection::*;
pub use stage_layout::DepthLayout;
pub use tree::Unit;
pub use types::{ImageFormat, SamplerType, Scalar, ValueType};

/// A programmable stage, in the order in which stages run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[allow(missing_docs, reason = "these are OpenGL's stages")]
pub enum Stage {
    Vertex,
    TessellationControl,
    TessellationEvaluation,
    Geometry,
    Fragment,
    Compute,
}

impl Stage {
    /// Every stage, in order.
    pub const ALL: [Self; 6] = [
        Self::Vertex,
        Self::TessellationControl,
        Self::TessellationEvaluation,
        Self::Geometry,
        Self::Fragment,
        Self::Compute,
    ];
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names =
            ["vertex", "tessellation control", "tessellation evaluation", "geometry", "fragment", "compute"];
        write!(f, "{} shader", names[*self as usize])
    }
}

/// Checks one shader's source. The error is the first fault in it.
pub fn compile(stage: Stage, source: &str, profile: Profile) -> Result<Unit> {
    let source = preprocess::Source::new(source)?;
    let text = with_stack_for(0, || preprocess::run(&source, profile))?;
    let levels = text.tokens.len().min((limits::EXPRESSION_NESTING + limits::NESTING) as usize);
    with_stack_for(levels, || {
        let declarations = syntax::parse(&text.tokens, text.dialect)?;
        check::unit(stage, text.dialect, &declarations, text.warnings)
    })
}

/// Joins compiled shaders into a program.
pub fn link(units: &[&Unit], bindings: &Bindings) -> Result<Linked> {
    with_stack_for(inlined_levels(units), || link::program(units, bindings))
}

/// Joins stages of programs that were linked by themselves.
pub fn link_mixed(parts: &[Part<'_>]) -> Result<(Linked, Origins)> {
    let units: Vec<_> = parts.iter().flat_map(|part| part.units.iter().copied()).collect();
    with_stack_for(inlined_levels(&units), || link::mixed::link(parts))
}

/// Calls are inlined, and none recurses.
fn inlined_levels(units: &[&Unit]) -> usize {
    let levels: usize = units.iter().map(|unit| unit.depth * unit.functions.len()).sum();
    levels.min(4 * limits::EXPRESSION_NESTING as usize)
}

/// Runs a pass that recurses through so many levels of a tree. The caller's stack may be of any size.
fn with_stack_for<T>(levels: usize, pass: impl FnOnce() -> Result<T>) -> Result<T> {
    const LEVEL_BYTES: usize = 8 << 10;
    let _floats = DefaultFloats::enter();
    try_on_own_stack(STACK_BYTES / 2 + levels * LEVEL_BYTES, pass)
        .unwrap_or_else(|cause| error::fail!("there is no memory for the compiler's stack: {cause}"))
}
