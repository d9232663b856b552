//! Tests of GLX and EGL in X11 windows. Each starts an Xvfb, and looks at what reached it.

#![cfg(unix)]
#![allow(unsafe_op_in_unsafe_fn, clippy::undocumented_unsafe_blocks, reason = "every line calls C")]

mod functions;
mod server;

mod configs;
mod egl;
mod errors;
mod glx;
mod presenting;
