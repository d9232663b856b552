//! How commands name their object, so that one handler serves with and without direct state access.

/// The object that is bound to a target, or the one of a name.
#[derive(Clone, Copy)]
pub enum Subject {
    Bound(u32),
    Named(u32),
}

/// The name of a vertex array object, if the command does not mean the bound one.
#[derive(Clone, Copy)]
pub struct ArrayName(pub Option<u32>);
