//! Headless EGL 1.4: one display on one device, with pbuffers and surfaceless contexts.

#![allow(non_snake_case)]

mod config;
mod context;
mod display;
mod surface;

pub use context::Binding;

use std::cell::Cell;

use crate::abi::Address;
use crate::egl::*;

pub static ADDRESSES: &[(&str, Address)] = {
    use self::{config::*, context::*, display::*, surface::*};
    addresses![
        eglGetError eglGetProcAddress eglGetDisplay eglGetPlatformDisplay eglGetPlatformDisplayEXT eglInitialize
        eglTerminate eglQueryString eglQueryDevicesEXT eglQueryDeviceStringEXT eglQueryDeviceAttribEXT
        eglQueryDisplayAttribEXT eglGetConfigs eglChooseConfig eglGetConfigAttrib eglBindAPI eglQueryAPI
        eglCreateContext eglDestroyContext eglMakeCurrent eglGetCurrentContext eglGetCurrentSurface
        eglGetCurrentDisplay eglQueryContext eglReleaseThread eglWaitClient eglWaitGL eglWaitNative
        eglCreatePbufferSurface eglDestroySurface eglQuerySurface eglSurfaceAttrib eglSwapBuffers eglSwapInterval
        eglCreateWindowSurface eglCreatePixmapSurface eglCreatePlatformWindowSurfaceEXT
        eglCreatePlatformPixmapSurfaceEXT eglCreatePbufferFromClientBuffer eglCopyBuffers eglBindTexImage
        eglReleaseTexImage
    ]
};

/// An `EGLBoolean`.
type Boolean = u32;

/// The error code, and the reason for `KILN_LOG`.
type Outcome<T = ()> = Result<T, (i32, &'static str)>;

thread_local! {
    static ERROR: Cell<i32> = const { Cell::new(SUCCESS) };
}

/// Runs a function's body, and records how it ended. A failure returns zero or null.
fn call<T: Default>(body: impl FnOnce() -> Outcome<T>) -> T {
    crate::debug::start_logging();
    let outcome = super::contained(body).unwrap_or(Err((BAD_ALLOC, "internal error")));
    ERROR.set(SUCCESS);
    outcome.unwrap_or_else(|(code, reason)| {
        log::info!("EGL error {code:#x}: {reason}");
        ERROR.set(code);
        T::default()
    })
}

/// [`call`] for a function that returns whether it succeeded.
fn succeeds(body: impl FnOnce() -> Outcome) -> Boolean {
    call(|| body().map(|()| 1))
}

fn require(condition: bool, code: i32, reason: &'static str) -> Outcome {
    if condition { Ok(()) } else { Err((code, reason)) }
}

const UNKNOWN_ATTRIBUTE: (i32, &str) = (BAD_ATTRIBUTE, "an attribute or its value is unknown");

#[unsafe(no_mangle)]
extern "C" fn eglGetError() -> i32 {
    ERROR.replace(SUCCESS)
}

#[unsafe(no_mangle)]
extern "C" fn eglGetProcAddress(name: crate::abi::In<u8>) -> *const std::ffi::c_void {
    super::proc_address(name)
}
