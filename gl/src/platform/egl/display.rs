//! The display and its device.

use std::ffi::c_char;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Boolean, Outcome, UNKNOWN_ATTRIBUTE, call, context, require, succeeds, surface};
use crate::abi::{In, Out};
use crate::egl::*;

pub const DISPLAY: usize = 0x100;
const DEVICE: usize = 0x200;

static INITIALIZED: AtomicBool = AtomicBool::new(false);

fn check_handle(display: usize) -> Outcome {
    require(display == DISPLAY, BAD_DISPLAY, "there is no such display")
}

pub fn check_display(display: usize) -> Outcome {
    check_handle(display)?;
    require(INITIALIZED.load(Ordering::Relaxed), NOT_INITIALIZED, "the display is not initialised")
}

fn check_device(device: usize) -> Outcome {
    require(device == DEVICE, BAD_DEVICE_EXT, "there is no such device")
}

#[unsafe(no_mangle)]
pub extern "C" fn eglGetDisplay(_native: usize) -> usize {
    call(|| Ok(DISPLAY))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglGetPlatformDisplay(platform: i32, native: usize, _attributes: usize) -> usize {
    call(|| match (platform, native) {
        (PLATFORM_SURFACELESS_MESA, 0) | (PLATFORM_DEVICE_EXT, DEVICE) => Ok(DISPLAY),
        _ => Err((BAD_PARAMETER, "only the surfaceless and device platforms exist")),
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglGetPlatformDisplayEXT(platform: i32, native: usize, attributes: usize) -> usize {
    eglGetPlatformDisplay(platform, native, attributes)
}

#[unsafe(no_mangle)]
pub extern "C" fn eglInitialize(display: usize, major: Out<i32>, minor: Out<i32>) -> Boolean {
    succeeds(|| {
        check_handle(display)?;
        INITIALIZED.store(true, Ordering::Relaxed);
        major.set(1);
        minor.set(4);
        Ok(())
    })
}

/// What is current on some thread lives on until it is released.
#[unsafe(no_mangle)]
pub extern "C" fn eglTerminate(display: usize) -> Boolean {
    succeeds(|| {
        check_handle(display)?;
        INITIALIZED.store(false, Ordering::Relaxed);
        context::CONTEXTS.clear();
        surface::SURFACES.clear();
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglQueryString(display: usize, name: i32) -> *const c_char {
    call(|| {
        let string = match name {
            EXTENSIONS if display == 0 => {
                c"EGL_EXT_client_extensions EGL_EXT_device_base EGL_EXT_device_enumeration EGL_EXT_device_query \
                  EGL_EXT_platform_base EGL_EXT_platform_device EGL_KHR_client_get_all_proc_addresses \
                  EGL_MESA_platform_surfaceless"
            }
            _ => check_display(display).and(match name {
                VENDOR => Ok(c"kiln"),
                VERSION => Ok(c"1.4 kiln"),
                CLIENT_APIS => Ok(c"OpenGL OpenGL_ES"),
                EXTENSIONS => Ok(c"EGL_KHR_create_context EGL_KHR_get_all_proc_addresses EGL_KHR_no_config_context \
                                   EGL_KHR_surfaceless_context"),
                _ => Err((BAD_PARAMETER, "there is no such string")),
            })?,
        };
        Ok(string.as_ptr())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglQueryDevicesEXT(room: i32, devices: Out<usize>, count: Out<i32>) -> Boolean {
    succeeds(|| {
        require(
            !count.is_null() && (devices.is_null() || room > 0),
            BAD_PARAMETER,
            "there is no room for the answer",
        )?;
        devices.set(DEVICE);
        count.set(1);
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglQueryDeviceStringEXT(device: usize, name: i32) -> *const c_char {
    call(|| {
        check_device(device)?;
        require(name == EXTENSIONS, BAD_PARAMETER, "there is no such string")?;
        Ok(c"EGL_MESA_device_software".as_ptr())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglQueryDeviceAttribEXT(device: usize, _name: i32, _value: In<isize>) -> Boolean {
    succeeds(|| check_device(device).and(Err(UNKNOWN_ATTRIBUTE)))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglQueryDisplayAttribEXT(display: usize, name: i32, value: Out<usize>) -> Boolean {
    succeeds(|| {
        check_display(display)?;
        (name == DEVICE_EXT).then(|| value.set(DEVICE)).ok_or(UNKNOWN_ATTRIBUTE)
    })
}
