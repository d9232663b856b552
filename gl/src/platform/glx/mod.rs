//! GLX 1.4, wholly on the client's side: the server needs no extension, and only ever gets pictures.

#![allow(non_snake_case)]

mod choose;
mod config;
mod context;
mod display;
mod drawable;
mod font;
mod make_current;
mod screen;
mod strings;
mod target;
mod vendor;

use std::ffi::{c_ulong, c_void};

use x11_dl::xlib::{BadAccess, BadAlloc, BadFont, BadMatch, BadPixmap, BadValue, BadWindow};

use self::display::Display;
use super::x11::{XDisplay, XError};
use crate::abi::Address;
use crate::arguments::pointers::In;
use crate::context::status::Entry;

pub static ADDRESSES: &[(&str, Address)] = {
    use self::{choose::*, config::*, context::*, drawable::*, font::*, make_current::*, strings::*};
    addresses![
        glXGetProcAddress glXGetProcAddressARB glXQueryExtension glXQueryVersion glXQueryExtensionsString
        glXQueryServerString glXGetClientString glXQueryRendererIntegerMESA glXQueryRendererStringMESA
        glXQueryCurrentRendererIntegerMESA glXQueryCurrentRendererStringMESA
        glXChooseVisual glXChooseFBConfig glXChooseFBConfigSGIX glXGetFBConfigs glXGetConfig
        glXGetFBConfigAttrib glXGetFBConfigAttribSGIX glXGetVisualFromFBConfig glXGetVisualFromFBConfigSGIX
        glXGetFBConfigFromVisualSGIX
        glXCreateContext glXCreateNewContext glXCreateContextWithConfigSGIX glXCreateContextAttribsARB
        glXDestroyContext glXCopyContext glXIsDirect glXQueryContext
        glXMakeCurrent glXMakeContextCurrent glXMakeCurrentReadSGI glXGetCurrentContext glXGetCurrentDisplay
        glXGetCurrentDisplayEXT glXGetCurrentDrawable glXGetCurrentReadDrawable glXGetCurrentReadDrawableSGI
        glXSwapBuffers glXWaitGL glXWaitX glXSwapIntervalEXT glXSwapIntervalMESA glXSwapIntervalSGI
        glXGetSwapIntervalMESA glXUseXFont
        glXCreateWindow glXDestroyWindow glXCreatePixmap glXCreateGLXPixmap glXCreateGLXPixmapWithConfigSGIX
        glXDestroyPixmap glXDestroyGLXPixmap glXCreatePbuffer glXCreateGLXPbufferSGIX glXDestroyPbuffer
        glXDestroyGLXPbufferSGIX glXQueryDrawable glXQueryGLXPbufferSGIX glXSelectEvent glXSelectEventSGIX
        glXGetSelectedEvent glXGetSelectedEventSGIX
    ]
};

static ENTRY: Entry = Entry { name: "GLX", obstacles: 0, invalidates: false };

type Bool = i32;
type Xid = c_ulong;

/// The minor opcodes of the requests that a call would have sent, by which errors name it.
#[derive(Clone, Copy, Debug)]
enum Opcode {
    CreateContext = 3,
    DestroyContext = 4,
    MakeCurrent = 5,
    IsDirect = 6,
    QueryVersion = 7,
    CopyContext = 10,
    SwapBuffers = 11,
    UseXFont = 12,
    CreateGLXPixmap = 13,
    VendorPrivate = 16,
    GetFBConfigs = 21,
    CreatePixmap = 22,
    DestroyPixmap = 23,
    CreateNewContext = 24,
    QueryContext = 25,
    MakeContextCurrent = 26,
    CreatePbuffer = 27,
    DestroyPbuffer = 28,
    GetDrawableAttributes = 29,
    ChangeDrawableAttributes = 30,
    CreateWindow = 31,
    DestroyWindow = 32,
    CreateContextAttribsARB = 34,
}

#[derive(Clone, Copy, Debug)]
enum Code {
    Core(u8),
    /// Counted from the extension's first error.
    Glx(u8),
}

const BAD_ACCESS: Code = Code::Core(BadAccess);
const BAD_ALLOC: Code = Code::Core(BadAlloc);
const BAD_FONT: Code = Code::Core(BadFont);
const BAD_MATCH: Code = Code::Core(BadMatch);
const BAD_PIXMAP: Code = Code::Core(BadPixmap);
const BAD_VALUE: Code = Code::Core(BadValue);
const BAD_WINDOW: Code = Code::Core(BadWindow);
const GLX_BAD_CONTEXT: Code = Code::Glx(0);
const GLX_BAD_CONTEXT_STATE: Code = Code::Glx(1);
const GLX_BAD_DRAWABLE: Code = Code::Glx(2);
const GLX_BAD_PIXMAP: Code = Code::Glx(3);
const GLX_BAD_FB_CONFIG: Code = Code::Glx(9);
const GLX_BAD_PBUFFER: Code = Code::Glx(10);
const GLX_BAD_WINDOW: Code = Code::Glx(12);
const GLX_BAD_PROFILE: Code = Code::Glx(13);

struct Failure {
    code: Code,
    resource: Xid,
    /// For `KILN_LOG`.
    reason: &'static str,
}

impl Code {
    fn because(self, reason: &'static str) -> Failure {
        self.about(0, reason)
    }

    fn about(self, resource: Xid, reason: &'static str) -> Failure {
        Failure { code: self, resource, reason }
    }
}

impl From<crate::error::Error> for Failure {
    fn from(error: crate::error::Error) -> Self {
        log::info!("{}", error.reason());
        BAD_ALLOC.because("there is no room for the buffers")
    }
}

type Outcome<T = ()> = Result<T, Failure>;

fn require(condition: bool, code: Code, reason: &'static str) -> Outcome {
    if condition { Ok(()) } else { Err(code.because(reason)) }
}

/// Runs a function's body. A failure goes to the program's error handler, and returns zero or null.
fn call<T: Default>(handle: XDisplay, opcode: Opcode, body: impl FnOnce(&Display) -> Outcome<T>) -> T {
    let Some(display) = super::contained(|| Display::open(handle)).flatten() else { return T::default() };
    let outcome = super::contained(|| body(&display)).unwrap_or(Err(BAD_ALLOC.because("internal error")));
    outcome.unwrap_or_else(|Failure { code, resource, reason }| {
        log::info!("GLX error {code:?} in {opcode:?}: {reason}");
        let [major, _, first_error] = display.codes();
        let code = match code {
            Code::Core(code) => code,
            Code::Glx(offset) => first_error + offset,
        };
        display.xlib.report(&XError { code, request: [major, opcode as u8], resource });
        T::default()
    })
}

/// [`call`] for what programs also do to a display that they have closed, whose resources are gone already.
fn call_if_open(handle: XDisplay, opcode: Opcode, body: impl FnOnce(&Display) -> Outcome) {
    if handle.known().is_some() {
        call(handle, opcode, body);
    }
}

#[unsafe(no_mangle)]
extern "C" fn glXGetProcAddress(name: In<u8>) -> *const c_void {
    super::proc_address(name)
}

#[unsafe(no_mangle)]
extern "C" fn glXGetProcAddressARB(name: In<u8>) -> *const c_void {
    super::proc_address(name)
}
