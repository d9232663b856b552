//! Tests of the library through its C functions.

#![cfg(unix)]
#![allow(unsafe_op_in_unsafe_fn, clippy::undocumented_unsafe_blocks, reason = "every line calls C")]
#![allow(clippy::type_complexity, reason = "tables of cases are tuples")]

mod support;

mod arrays;
mod backends;
mod buffers;
mod draw_errors;
mod feedback;
#[cfg(target_os = "linux")]
mod hosting;
mod images;
mod immediate;
mod interfaces;
mod limits;
mod lists;
mod loading;
mod primitives;
mod programs;
mod queue;
mod random;
mod shaders;
mod stages;
mod state;
mod versions;
