//! The GLX symbols that programs link. There is no window system, so all but `glXGetProcAddress` fail.

#![allow(non_snake_case)]

use std::ffi::c_void;

use crate::abi::Address;
use crate::prelude::*;

#[unsafe(no_mangle)]
extern "C" fn glXGetProcAddress(name: In<u8>) -> *const c_void {
    super::proc_address(name)
}

#[unsafe(no_mangle)]
extern "C" fn glXGetProcAddressARB(name: In<u8>) -> *const c_void {
    super::proc_address(name)
}

/// Functions that return a constant. In C's calling conventions, they can ignore their arguments.
macro_rules! failing {
    ($($result:expr => $($function:ident)*;)*) => {
        $($(
            #[unsafe(no_mangle)]
            extern "C" fn $function() -> usize {
                $result
            }
        )*)*

        pub static ADDRESSES: &[(&str, Address)] = addresses![glXGetProcAddress glXGetProcAddressARB $($($function)*)*];
    };
}

const NO_EXTENSION: usize = 3;

fn explained_failure() -> usize {
    crate::debug::start_logging();
    log::warn!("there is no GLX; make contexts with EGL or OSMesa");
    0
}

failing! {
    explained_failure() => glXChooseVisual glXChooseFBConfig glXGetFBConfigs glXCreateContext glXCreateNewContext
        glXCreateContextAttribsARB;
    0 => glXCopyContext glXCreateGLXPixmap glXCreatePbuffer glXCreatePixmap glXCreateWindow glXDestroyContext
        glXDestroyGLXPixmap glXDestroyPbuffer glXDestroyPixmap glXDestroyWindow glXGetClientString
        glXGetCurrentContext glXGetCurrentDisplay glXGetCurrentDrawable glXGetCurrentReadDrawable
        glXGetSelectedEvent glXGetVisualFromFBConfig glXIsDirect glXMakeContextCurrent glXMakeCurrent
        glXQueryDrawable glXQueryExtension glXQueryExtensionsString glXQueryServerString glXQueryVersion
        glXSelectEvent glXSwapBuffers glXUseXFont glXWaitGL glXWaitX;
    NO_EXTENSION => glXGetConfig glXGetFBConfigAttrib glXQueryContext;
}
