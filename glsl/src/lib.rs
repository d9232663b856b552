//! GLSL to shader IR. This crate is internal to kiln.
//!
//! [`compile`] takes one source through `preprocess`, `syntax` and `check` to a typed `tree`. [`link`]
//! merges such units, gives every input, output and uniform its place, and has `lower` build the IR.

#![forbid(unsafe_code)]

pub mod limits;
pub mod stages;

mod bindings;
mod builtins;
mod check;
mod compile;
mod dialect;
mod error;
mod extension;
mod link;
mod lower;
mod memory_layout;
mod module;
mod operation;
mod operator;
mod preprocess;
mod ranges;
mod reflection;
mod resources;
mod slots;
mod stack;
mod stage;
mod stage_layout;
mod syntax;
mod tree;
mod types;
mod value;
mod variable;

use stack::with_stack_for;

pub use bindings::Bindings;
pub use compile::compile;
pub use dialect::Profile;
pub use error::{Error, Result};
pub use link::Linked;
pub use link::mixed::{Origins, Part};
pub use reflection::*;
pub use stage::Stage;
pub use stage_layout::DepthLayout;
pub use tree::Unit;
pub use types::{ImageFormat, SamplerType, Scalar, ValueType};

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
