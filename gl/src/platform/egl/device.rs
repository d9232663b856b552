//! The one device: the processor.

use std::ffi::c_char;

use super::display::{DEVICE, find_display};
use super::{Boolean, Outcome, UNKNOWN_ATTRIBUTE, call, require, succeeds};
use crate::arguments::pointers::{In, Out};
use crate::egl::*;

fn check_device(device: usize) -> Outcome {
    require(device == DEVICE, BAD_DEVICE_EXT, "there is no such device")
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
        find_display(display)?;
        (name == DEVICE_EXT).then(|| value.set(DEVICE)).ok_or(UNKNOWN_ATTRIBUTE)
    })
}
