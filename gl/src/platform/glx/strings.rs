//! What GLX says of itself and of the renderer.

use std::ffi::{CStr, c_char};

use super::make_current::glXGetCurrentDisplay;
use super::{Bool, Opcode, call};
use crate::arguments::pointers::Out;
use crate::features::{Api, Version};
use crate::glx::*;
use crate::platform::x11::XDisplay;

const NAME: &CStr = c"kiln";
const EXTENSION_NAMES: &CStr = c"GLX_ARB_context_flush_control GLX_ARB_create_context \
    GLX_ARB_create_context_no_error GLX_ARB_create_context_profile GLX_ARB_create_context_robustness \
    GLX_ARB_framebuffer_sRGB GLX_ARB_get_proc_address GLX_ARB_multisample GLX_EXT_create_context_es2_profile \
    GLX_EXT_create_context_es_profile GLX_EXT_framebuffer_sRGB GLX_EXT_swap_control GLX_EXT_visual_info \
    GLX_EXT_visual_rating GLX_MESA_query_renderer GLX_MESA_swap_control GLX_SGIX_fbconfig GLX_SGIX_pbuffer \
    GLX_SGI_make_current_read GLX_SGI_swap_control ";

#[unsafe(no_mangle)]
pub extern "C" fn glXQueryExtension(display: XDisplay, first_error: Out<i32>, first_event: Out<i32>) -> Bool {
    call(display, Opcode::QueryVersion, |display| {
        let [_, event, error] = display.codes();
        first_error.set(error.into());
        first_event.set(event.into());
        Ok(1)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn glXQueryVersion(display: XDisplay, major: Out<i32>, minor: Out<i32>) -> Bool {
    call(display, Opcode::QueryVersion, |_| {
        major.set(1);
        minor.set(4);
        Ok(1)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn glXGetClientString(_display: XDisplay, name: i32) -> *const c_char {
    match name {
        VENDOR => NAME.as_ptr(),
        VERSION => c"1.4".as_ptr(),
        EXTENSIONS => EXTENSION_NAMES.as_ptr(),
        _ => std::ptr::null(),
    }
}

/// The library is its own server.
#[unsafe(no_mangle)]
pub extern "C" fn glXQueryServerString(display: XDisplay, _screen: i32, name: i32) -> *const c_char {
    glXGetClientString(display, name)
}

#[unsafe(no_mangle)]
pub extern "C" fn glXQueryExtensionsString(display: XDisplay, _screen: i32) -> *const c_char {
    glXGetClientString(display, EXTENSIONS)
}

fn memory_in_megabytes() -> i32 {
    // SAFETY: it only answers.
    let [pages, page_bytes] =
        [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| unsafe { libc::sysconf(name) });
    ((pages as i128 * page_bytes as i128) >> 20) as i32
}

fn renderer_integers(name: i32) -> Option<Vec<i32>> {
    Some(match name {
        // There is no PCI device.
        RENDERER_VENDOR_ID_MESA | RENDERER_DEVICE_ID_MESA => vec![-1],
        RENDERER_VERSION_MESA => {
            env!("CARGO_PKG_VERSION").splitn(3, '.').map(|number| number.parse().unwrap_or(0)).collect()
        }
        RENDERER_ACCELERATED_MESA => vec![0],
        RENDERER_VIDEO_MEMORY_MESA => vec![memory_in_megabytes()],
        RENDERER_UNIFIED_MEMORY_ARCHITECTURE_MESA => vec![1],
        RENDERER_PREFERRED_PROFILE_MESA => vec![CONTEXT_CORE_PROFILE_BIT_ARB],
        RENDERER_OPENGL_CORE_PROFILE_VERSION_MESA => Version::offered(Api::Core).number.into(),
        RENDERER_OPENGL_COMPATIBILITY_PROFILE_VERSION_MESA => {
            Version::offered(Api::Compatibility).number.into()
        }
        RENDERER_OPENGL_ES_PROFILE_VERSION_MESA => vec![1, 0],
        RENDERER_OPENGL_ES2_PROFILE_VERSION_MESA => Version::offered(Api::Es).number.into(),
        _ => return None,
    })
}

fn has_renderer(display: XDisplay, screen: i32, renderer: i32) -> bool {
    renderer == 0 && call(display, Opcode::QueryVersion, |display| Ok(display.screen(screen).is_some()))
}

#[unsafe(no_mangle)]
pub extern "C" fn glXQueryRendererIntegerMESA(
    display: XDisplay,
    screen: i32,
    renderer: i32,
    name: i32,
    values: Out<i32>,
) -> Bool {
    let Some(numbers) = renderer_integers(name).filter(|_| has_renderer(display, screen, renderer)) else {
        return 0;
    };
    values.slice(numbers.len()).iter_mut().zip(numbers).for_each(|(value, number)| *value = number);
    1
}

#[unsafe(no_mangle)]
pub extern "C" fn glXQueryRendererStringMESA(
    display: XDisplay,
    screen: i32,
    renderer: i32,
    name: i32,
) -> *const c_char {
    let is_known = matches!(name, RENDERER_VENDOR_ID_MESA | RENDERER_DEVICE_ID_MESA);
    if is_known && has_renderer(display, screen, renderer) { NAME.as_ptr() } else { std::ptr::null() }
}

/// Null unless a context is current on a display that is still open.
fn current_display() -> XDisplay {
    glXGetCurrentDisplay().known().map(|display| display.handle).unwrap_or_default()
}

#[unsafe(no_mangle)]
pub extern "C" fn glXQueryCurrentRendererIntegerMESA(name: i32, values: Out<i32>) -> Bool {
    glXQueryRendererIntegerMESA(current_display(), 0, 0, name, values)
}

#[unsafe(no_mangle)]
pub extern "C" fn glXQueryCurrentRendererStringMESA(name: i32) -> *const c_char {
    glXQueryRendererStringMESA(current_display(), 0, 0, name)
}
