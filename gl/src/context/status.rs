//! The bits of a context's status. One test of them decides whether a command can simply run.

/// A display list is being compiled.
pub const COMPILING: u8 = 1;
/// `glBegin` has been executed, and `glEnd` has not.
pub const INSIDE_BEGIN: u8 = 2;
/// Immediate-mode vertices wait to be drawn.
pub const BATCHED: u8 = 4;
/// Short draws from arrays wait to be drawn as one.
pub const COALESCED: u8 = 8;
/// The context lacks the commands that the core profile removed.
pub const NO_LEGACY: u8 = 16;

/// What dispatch knows of a command.
pub struct Entry {
    pub name: &'static str,
    /// The status bits that concern it.
    pub obstacles: u8,
    /// Whether the next draw must derive its state again.
    pub invalidates: bool,
}
