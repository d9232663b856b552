//! What it takes to live in another program's process: its floating-point modes, stacks, signals and memory.
//!
//! This crate is internal to kiln. It gives safe forms to the few things about a process that need `unsafe`.

mod allocator;
mod cores;
mod floats;
mod process;
mod stack;
mod thread_end;
mod words;

pub use allocator::ExitingAllocator;
pub use cores::{current_core, leave_core};
pub use floats::{DefaultFloats, with_callers_floats};
pub use process::{around_fork, spare_address_space, with_signals_blocked};
pub use stack::{STACK_BYTES, on_own_stack, try_on_own_stack};
pub use thread_end::at_thread_end;
pub use words::as_atomic;
