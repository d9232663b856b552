//! kiln's worker threads, the commands that they run, and the memory that those share.
//!
//! A command owns *claims* on [`Resource`]s, and each claim is granted once the conflicting ones before it are
//! dropped. That alone orders commands. A thread that has to wait runs the oldest command, or helps with the
//! parts of a running one, so everything finishes even without a worker. This crate is internal to kiln.

mod commands;
#[cfg(test)]
mod model;
mod parts;
mod prefetch;
mod resource;
mod sync;
mod trace;
mod workers;

pub use commands::{Command, Fence, make_room, wait_until};
pub use parts::Threads;
pub use prefetch::{prefetch, prefetch_beyond};
pub use resource::{Reading, Resource, Writing, retained};
pub use workers::{MOST_THREADS, on_worker_start, set_longest_delay};
