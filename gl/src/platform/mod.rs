//! The interfaces that make contexts and find functions.
//!
//! OSMesa, EGL, GLX and WGL are spellings of one model: a table of configurations (`configs`), contexts that are
//! made to a `request` and take turns on threads (`slot`, `current`), and drawables, each with a presenter.
//! A platform's own files only translate handles, attributes and errors.

/// A table of exported functions for [`proc_address`].
macro_rules! addresses {
    ($($function:ident)*) => {
        &[$((stringify!($function), $crate::abi::Address($function as _))),*]
    };
}

mod configs;
mod current;
mod describe;
#[cfg(unix)]
mod egl;
mod font;
#[cfg(unix)]
mod glvnd;
#[cfg(unix)]
mod glx;
mod osmesa;
mod request;
mod slot;
#[cfg(windows)]
mod wgl;
#[cfg(unix)]
mod x11;

use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::prelude::*;

/// Any function that the library implements, or null. It serves every kind of context.
fn proc_address(name: In<u8>) -> *const c_void {
    let name = name.text(-1);
    let gl = crate::abi::exports::ADDRESSES
        .binary_search_by_key(&&*name, |entry| entry.0)
        .map(|found| &crate::abi::exports::ADDRESSES[found]);
    let platforms = [
        osmesa::ADDRESSES,
        #[cfg(unix)]
        egl::ADDRESSES,
        #[cfg(unix)]
        glx::ADDRESSES,
        #[cfg(windows)]
        wgl::ADDRESSES,
        describe::ADDRESSES,
    ];
    let others = || platforms.into_iter().flatten().find(|entry| entry.0 == name);
    gl.ok().or_else(others).map_or(std::ptr::null(), |entry| entry.1.0)
}

/// Keeps a panic from crossing into C, and gives `None` for it.
fn contained<T>(body: impl FnOnce() -> T) -> Option<T> {
    crate::logger::start_logging();
    catch_unwind(AssertUnwindSafe(body)).ok()
}
