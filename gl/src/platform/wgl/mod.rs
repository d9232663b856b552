//! WGL, as a program finds it in an `opengl32.dll` beside itself.
//!
//! GDI's own `ChoosePixelFormat`, `SetPixelFormat` and `SwapBuffers` call their `wgl` namesakes in whichever
//! `opengl32.dll` is loaded, so they need nothing more.

#![allow(non_snake_case)]

mod call;
mod choose;
mod context;
mod font;
mod format;
mod gdi;
mod layers;
mod make_current;
mod target;

use std::ffi::{CStr, c_char, c_void};

use self::gdi::DeviceContext;
use crate::abi::Address;
use crate::prelude::In;

pub static ADDRESSES: &[(&str, Address)] = {
    use self::{choose::*, context::*, format::*, make_current::*};
    addresses![
        wglGetExtensionsStringARB wglGetExtensionsStringEXT wglChoosePixelFormatARB wglGetPixelFormatAttribivARB
        wglGetPixelFormatAttribfvARB wglCreateContextAttribsARB wglMakeContextCurrentARB wglGetCurrentReadDCARB
        wglSwapIntervalEXT wglGetSwapIntervalEXT
    ]
};

const EXTENSIONS: &CStr =
    c"WGL_ARB_context_flush_control WGL_ARB_create_context WGL_ARB_create_context_no_error \
    WGL_ARB_create_context_profile WGL_ARB_create_context_robustness WGL_ARB_extensions_string \
    WGL_ARB_framebuffer_sRGB WGL_ARB_make_current_read WGL_ARB_multisample WGL_ARB_pixel_format \
    WGL_EXT_create_context_es2_profile WGL_EXT_create_context_es_profile WGL_EXT_extensions_string \
    WGL_EXT_framebuffer_sRGB WGL_EXT_swap_control";

#[unsafe(no_mangle)]
extern "C" fn wglGetExtensionsStringARB(_device: DeviceContext) -> *const c_char {
    EXTENSIONS.as_ptr()
}

#[unsafe(no_mangle)]
extern "C" fn wglGetExtensionsStringEXT() -> *const c_char {
    EXTENSIONS.as_ptr()
}

#[unsafe(no_mangle)]
extern "C" fn wglGetProcAddress(name: In<u8>) -> *const c_void {
    super::proc_address(name)
}

#[unsafe(no_mangle)]
extern "C" fn wglGetDefaultProcAddress(name: In<u8>) -> *const c_void {
    super::proc_address(name)
}
