//! The interfaces that make contexts and find functions: OSMesa, EGL, and what GLX programs need to start.

/// A table of exported functions for [`proc_address`].
macro_rules! addresses {
    ($($function:ident)*) => {
        &[$((stringify!($function), $crate::abi::Address($function as _))),*]
    };
}

mod client_buffer;
mod current;
mod egl;
mod glx;
mod osmesa;

pub use client_buffer::ClientBuffer;

use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::abi::exports;
use crate::prelude::*;

/// Any function of the library, or null. It serves every kind of context.
fn proc_address(name: In<u8>) -> *const c_void {
    let name = name.text(-1);
    let gl = exports::ADDRESSES
        .binary_search_by_key(&&*name, |entry| entry.0)
        .map(|found| &exports::ADDRESSES[found]);
    let others = || {
        [osmesa::ADDRESSES, egl::ADDRESSES, glx::ADDRESSES]
            .into_iter()
            .flatten()
            .find(|entry| entry.0 == name)
    };
    gl.ok().or_else(others).map_or(std::ptr::null(), |entry| entry.1.0)
}

/// Keeps a panic from crossing into C, and gives `None` for it.
fn contained<T>(body: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(body)).ok()
}

/// The kind of desktop context that serves a request, if any does.
fn desktop_api(version: [i32; 2], core: bool, forward_compatible: bool) -> Option<Api> {
    let exists = matches!(version, [1, 0..=5] | [2, 0..=1] | [3, 0..=3]);
    let api = if core && version >= [3, 2] || forward_compatible && version >= [3, 0] {
        Api::Core
    } else {
        Api::Compatibility
    };
    exists.then_some(api)
}
