//! kiln as a vendor of libglvnd's libEGL.

use std::ffi::{c_char, c_void};
use std::sync::OnceLock;

use super::Boolean;
use super::display::{CLIENT_EXTENSIONS, eglGetDisplay, eglGetPlatformDisplay};
use crate::egl::*;
use crate::platform::glvnd::{Arguments, Fetch, Function, Stub, Vendor, stubs};
use crate::prelude::{In, Out};

const MAJOR_VERSION: u32 = 0;

/// The start of `__EGLapiExports`.
#[repr(C)]
pub struct Exports {
    enter_thread: extern "C" fn(),
    _current: [usize; 5],
    fetch: Fetch,
    set_error: extern "C" fn(i32),
    set_last_vendor: extern "C" fn(Vendor) -> Boolean,
    vendor_of_display: extern "C" fn(usize) -> Vendor,
    vendor_of_device: extern "C" fn(usize) -> Vendor,
}

/// The start of `__EGLapiImports`. The rest is optional.
#[repr(C)]
pub struct Imports {
    display: extern "C" fn(i32, usize, In<isize>) -> usize,
    supports: extern "C" fn(i32) -> Boolean,
    string: extern "C" fn(i32) -> *const c_char,
    address: extern "C" fn(In<u8>) -> *const c_void,
    stub: extern "C" fn(In<u8>) -> Option<Function>,
    set_index: extern "C" fn(In<u8>, i32),
}

/// What the first argument is.
enum Route {
    Display,
    Device,
}

static EXPORTS: OnceLock<&Exports> = OnceLock::new();

static STUBS: &[&Stub<Route>] = stubs! {
    forward, Route;
    eglCreateImageKHR: Route::Display,
    eglDestroyImageKHR: Route::Display,
    eglCreateSyncKHR: Route::Display,
    eglDestroySyncKHR: Route::Display,
    eglClientWaitSyncKHR: Route::Display,
    eglWaitSyncKHR: Route::Display,
    eglGetSyncAttribKHR: Route::Display,
    eglQueryDeviceAttribEXT: Route::Device,
    eglQueryDeviceStringEXT: Route::Device,
};

fn forward(stub: &Stub<Route>, arguments: Arguments) -> usize {
    let Some(exports) = EXPORTS.get() else { return 0 };
    (exports.enter_thread)();
    let (vendor, error) = match stub.route {
        Route::Display => ((exports.vendor_of_display)(arguments[0]), BAD_DISPLAY),
        Route::Device => ((exports.vendor_of_device)(arguments[0]), BAD_DEVICE_EXT),
    };
    let is_found = vendor != 0 && (exports.set_last_vendor)(vendor) != 0;
    is_found.then(|| stub.call(exports.fetch, vendor, arguments)).flatten().unwrap_or_else(|| {
        (exports.set_error)(error);
        0
    })
}

extern "C" fn display(platform: i32, native: usize, attributes: In<isize>) -> usize {
    if platform == NONE { eglGetDisplay(native) } else { eglGetPlatformDisplay(platform, native, attributes) }
}

extern "C" fn supports(api: i32) -> Boolean {
    matches!(api, OPENGL_API | OPENGL_ES_API).into()
}

/// The only string names the platforms. libEGL has the other client extensions anyway.
extern "C" fn string(name: i32) -> *const c_char {
    if name == 0 { CLIENT_EXTENSIONS.as_ptr() } else { std::ptr::null() }
}

extern "C" fn stub(name: In<u8>) -> Option<Function> {
    Some(Stub::find(STUBS, name)?.function)
}

extern "C" fn set_index(name: In<u8>, index: i32) {
    Stub::find(STUBS, name).inspect(|stub| stub.set_index(index));
}

#[unsafe(no_mangle)]
extern "C" fn __egl_Main(
    version: u32,
    exports: &'static Exports,
    _own: Vendor,
    imports: Out<Imports>,
) -> Boolean {
    if version >> 16 != MAJOR_VERSION {
        return 0;
    }
    EXPORTS.get_or_init(|| exports);
    imports.set(Imports { display, supports, string, address: super::eglGetProcAddress, stub, set_index });
    1
}
