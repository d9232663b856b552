//! What the application asks of a link.

use std::collections::HashMap;

/// What the application asks of a link. Layout qualifiers take precedence.
#[derive(Clone, Debug, Default)]
pub struct Bindings {
    /// The location of each vertex attribute.
    pub attributes: HashMap<String, u32>,
    /// The location and the index of each colour output.
    pub outputs: HashMap<String, (u32, u32)>,
    /// The outputs that transform feedback records.
    pub recorded: Vec<String>,
    /// Each of them has a buffer of its own.
    pub records_separately: bool,
    /// Its stages may be mixed with those of other programs, so it can lack any.
    pub separable: bool,
}
