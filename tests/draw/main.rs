//! Tests of the `kiln` crate through its public API. `docs/testing.md` describes them.

#![allow(clippy::disallowed_methods, reason = "the host's maths library is an independent reference")]

mod cache;
mod differential;
mod errors;
mod exhaustive;
#[cfg(target_os = "linux")]
mod process;
mod queue;
mod reference;
mod shaders;
mod specification;
mod stages;
mod storage;
mod support;
mod threads;
