//! EGL 1.5, on X11 and without a window system.

#![allow(non_snake_case)]

mod config;
mod context;
mod device;
mod display;
mod image;
mod make_current;
mod new_surface;
mod objects;
mod surface;
mod sync;
mod vendor;

use std::cell::Cell;

use crate::abi::Address;
use crate::arguments::pointers::In;
use crate::context::status::Entry;
use crate::egl::*;

pub static ADDRESSES: &[(&str, Address)] = {
    use self::{config::*, context::*, device::*, display::*, image::*, make_current::*};
    use self::{new_surface::*, surface::*, sync::*};
    addresses![
        eglGetError eglGetProcAddress eglGetDisplay eglGetPlatformDisplay eglGetPlatformDisplayEXT eglInitialize
        eglTerminate eglQueryString eglQueryDevicesEXT eglQueryDeviceStringEXT eglQueryDeviceAttribEXT
        eglQueryDisplayAttribEXT eglGetConfigs eglChooseConfig eglGetConfigAttrib eglBindAPI eglQueryAPI
        eglCreateContext eglDestroyContext eglMakeCurrent eglGetCurrentContext eglGetCurrentSurface
        eglGetCurrentDisplay eglQueryContext eglReleaseThread eglWaitClient eglWaitGL eglWaitNative
        eglCreatePbufferSurface eglDestroySurface eglQuerySurface eglSurfaceAttrib eglSwapBuffers eglSwapInterval
        eglCreateWindowSurface eglCreatePlatformWindowSurface eglCreatePlatformWindowSurfaceEXT
        eglCreatePixmapSurface eglCreatePlatformPixmapSurface eglCreatePlatformPixmapSurfaceEXT
        eglCreatePbufferFromClientBuffer eglCopyBuffers eglBindTexImage eglReleaseTexImage
        eglCreateSync eglCreateSyncKHR eglDestroySync eglDestroySyncKHR eglClientWaitSync eglClientWaitSyncKHR
        eglWaitSync eglWaitSyncKHR eglGetSyncAttrib eglGetSyncAttribKHR
        eglCreateImage eglCreateImageKHR eglDestroyImage eglDestroyImageKHR
    ]
};

static ENTRY: Entry = Entry { name: "EGL", obstacles: 0, invalidates: false };

/// An `EGLBoolean`.
type Boolean = u32;

/// The error code, and the reason for `KILN_LOG`.
type Outcome<T = ()> = Result<T, (i32, &'static str)>;

thread_local! {
    static ERROR: Cell<i32> = const { Cell::new(SUCCESS) };
}

/// Runs a function's body, and records how it ended. A failure returns zero or null.
fn call<T: Default>(body: impl FnOnce() -> Outcome<T>) -> T {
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

/// For a failure of the buffers, which only a lack of memory can cause.
fn no_room(error: crate::error::Error) -> (i32, &'static str) {
    log::info!("{}", error.reason());
    (BAD_ALLOC, "there is no room for the buffers")
}

/// A list of `EGLAttrib`s, whose values are all numbers that an `EGLint` holds too.
fn narrowed(attributes: In<isize>) -> impl Iterator<Item = (i32, i32)> {
    attributes.pairs(NONE as isize).map(|(name, value)| (name as i32, value as i32))
}

#[unsafe(no_mangle)]
extern "C" fn eglGetError() -> i32 {
    ERROR.replace(SUCCESS)
}

#[unsafe(no_mangle)]
extern "C" fn eglGetProcAddress(name: In<u8>) -> *const std::ffi::c_void {
    super::proc_address(name)
}
