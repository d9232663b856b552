//! kiln as a vendor of libglvnd's libGLX.

use std::ffi::{CStr, c_void};
use std::sync::OnceLock;

use x11_dl::xlib::XVisualInfo;

use super::{Bool, Opcode, call};
use crate::arguments::pointers::slice;
use crate::platform::glvnd::{Arguments, Fetch, Function, Stub, Vendor, stubs};
use crate::platform::x11::XDisplay;
use crate::prelude::{In, Out};

const MAJOR_VERSION: u32 = 1;

type Add = extern "C" fn(display: usize, handle: usize, Vendor) -> i32;
type Remove = extern "C" fn(display: usize, handle: usize);
type Find = extern "C" fn(display: usize, handle: usize) -> Vendor;

/// `__GLXapiExports`.
#[repr(C)]
pub struct Exports {
    vendor_of_screen: extern "C" fn(usize, i32) -> Vendor,
    current_vendor: extern "C" fn() -> Vendor,
    fetch: Fetch,
    _current_context: usize,
    add_context: Add,
    _contexts: [usize; 2],
    add_config: Add,
    _remove_config: Remove,
    vendor_of_config: Find,
    add_drawable: Add,
    remove_drawable: Remove,
    vendor_of_drawable: Find,
}

/// The start of `__GLXapiImports`. The rest is optional.
#[repr(C)]
pub struct Imports {
    supports: extern "C" fn(XDisplay, i32) -> Bool,
    address: extern "C" fn(In<u8>) -> *const c_void,
    stub: extern "C" fn(In<u8>) -> Option<Function>,
    set_index: extern "C" fn(In<u8>, i32),
}

/// What the argument after the display is, and what libGLX must learn of the call.
#[derive(Clone, Copy)]
enum Route {
    Current,
    Screen,
    ScreenToConfigs,
    VisualToConfig,
    Config,
    ConfigToContext,
    ConfigToDrawable,
    Drawable,
    DestroyedDrawable,
    /// It concerns what is current, which libGLX keeps. So its function of this name serves.
    Core(&'static CStr),
}

/// With kiln's own record.
static EXPORTS: OnceLock<(&Exports, Vendor)> = OnceLock::new();

static STUBS: &[&Stub<Route>] = stubs! {
    forward, Route;
    glXSwapIntervalMESA: Route::Current,
    glXSwapIntervalSGI: Route::Current,
    glXGetSwapIntervalMESA: Route::Current,
    glXQueryCurrentRendererIntegerMESA: Route::Current,
    glXQueryCurrentRendererStringMESA: Route::Current,
    glXQueryRendererIntegerMESA: Route::Screen,
    glXQueryRendererStringMESA: Route::Screen,
    glXChooseFBConfigSGIX: Route::ScreenToConfigs,
    glXGetFBConfigFromVisualSGIX: Route::VisualToConfig,
    glXGetFBConfigAttribSGIX: Route::Config,
    glXGetVisualFromFBConfigSGIX: Route::Config,
    glXCreateContextAttribsARB: Route::ConfigToContext,
    glXCreateContextWithConfigSGIX: Route::ConfigToContext,
    glXCreateGLXPbufferSGIX: Route::ConfigToDrawable,
    glXCreateGLXPixmapWithConfigSGIX: Route::ConfigToDrawable,
    glXGetSelectedEventSGIX: Route::Drawable,
    glXQueryGLXPbufferSGIX: Route::Drawable,
    glXSelectEventSGIX: Route::Drawable,
    glXSwapIntervalEXT: Route::Drawable,
    glXDestroyGLXPbufferSGIX: Route::DestroyedDrawable,
    glXGetCurrentDisplayEXT: Route::Core(c"glXGetCurrentDisplay"),
    glXGetCurrentReadDrawableSGI: Route::Core(c"glXGetCurrentReadDrawable"),
    glXMakeCurrentReadSGI: Route::Core(c"glXMakeContextCurrent"),
};

fn core_function(name: &CStr) -> Option<Function> {
    // SAFETY: libGLX is loaded, since it loaded this library, and its functions take what a stub passes on.
    unsafe {
        let library = libc::dlopen(c"libGLX.so.0".as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD);
        std::mem::transmute::<*mut c_void, Option<Function>>(libc::dlsym(library, name.as_ptr()))
    }
}

/// # Safety
/// `address` is 0, or that of `len` elements.
unsafe fn array<'a, T>(address: usize, len: usize) -> &'a [T] {
    // SAFETY: the caller's promise.
    unsafe { slice(std::ptr::with_exposed_provenance(address), len) }
}

fn forward(stub: &Stub<Route>, arguments: Arguments) -> usize {
    use Route::*;
    let Some(&(exports, own)) = EXPORTS.get() else { return 0 };
    let [display, handle, third, fourth, fifth] = arguments;
    let vendor = match stub.route {
        Core(name) => {
            return core_function(name).map_or(0, |core| core(display, handle, third, fourth, fifth));
        }
        Current => (exports.current_vendor)(),
        Screen | ScreenToConfigs => (exports.vendor_of_screen)(display, handle as i32),
        VisualToConfig => {
            // SAFETY: the program passes a visual.
            let visual = unsafe { array::<XVisualInfo>(handle, 1) }.first();
            visual.map_or(0, |visual| (exports.vendor_of_screen)(display, visual.screen))
        }
        Config | ConfigToContext | ConfigToDrawable => (exports.vendor_of_config)(display, handle),
        Drawable | DestroyedDrawable => (exports.vendor_of_drawable)(display, handle),
    };
    // For a handle that is nobody's, kiln's own function raises the error.
    let vendor = if vendor == 0 { own } else { vendor };
    let result = stub.call(exports.fetch, vendor, arguments).unwrap_or(0);
    match stub.route {
        DestroyedDrawable => (exports.remove_drawable)(display, handle),
        _ if result == 0 => {}
        ScreenToConfigs => {
            // SAFETY: the vendor has returned an array, and stored its length through the fourth argument.
            let configs =
                unsafe { array(result, array::<i32>(fourth, 1).first().map_or(0, |len| *len as usize)) };
            configs.iter().for_each(|config| _ = (exports.add_config)(display, *config, vendor));
        }
        VisualToConfig => _ = (exports.add_config)(display, result, vendor),
        ConfigToContext => _ = (exports.add_context)(display, result, vendor),
        ConfigToDrawable => _ = (exports.add_drawable)(display, result, vendor),
        _ => {}
    }
    result
}

extern "C" fn supports(display: XDisplay, screen: i32) -> Bool {
    let has_configs = |screen: &super::screen::Screen| !screen.configs.is_empty();
    call(display, Opcode::GetFBConfigs, |display| Ok(display.screen(screen).is_some_and(has_configs).into()))
}

extern "C" fn stub(name: In<u8>) -> Option<Function> {
    Some(Stub::find(STUBS, name)?.function)
}

extern "C" fn set_index(name: In<u8>, index: i32) {
    Stub::find(STUBS, name).inspect(|stub| stub.set_index(index));
}

#[unsafe(no_mangle)]
extern "C" fn __glx_Main(
    version: u32,
    exports: &'static Exports,
    own: Vendor,
    imports: Out<Imports>,
) -> Bool {
    if version >> 16 != MAJOR_VERSION {
        return 0;
    }
    EXPORTS.get_or_init(|| (exports, own));
    imports.set(Imports { supports, address: super::glXGetProcAddress, stub, set_index });
    1
}
