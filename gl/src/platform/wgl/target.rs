//! The windows and bitmaps that have been given a pixel format.

use std::sync::Arc;

use windows_sys::Win32::Foundation::{ERROR_INVALID_HANDLE, ERROR_INVALID_PIXEL_FORMAT};

use super::call::{Bool, Outcome, call, no_room, require, succeeds};
use super::format::find_format;
use super::gdi::{DeviceContext, GdiPresenter, Place};
use crate::objects::drawable::Drawable;
use crate::objects::registry::lock;

#[derive(Clone)]
pub struct Target {
    place: Place,
    format: i32,
    pub drawable: Arc<Drawable>,
}

static TARGETS: std::sync::Mutex<Vec<Target>> = std::sync::Mutex::new(Vec::new());

const NO_PLACE: (u32, &str) =
    (ERROR_INVALID_HANDLE, "the device context is neither a window's nor a bitmap's");

pub fn find_target(device: DeviceContext) -> Outcome<Target> {
    let place = device.place().ok_or(NO_PLACE)?;
    let target = lock(&TARGETS).iter().find(|target| target.place == place).cloned();
    target.ok_or((ERROR_INVALID_PIXEL_FORMAT, "the device context has no pixel format"))
}

#[unsafe(no_mangle)]
extern "C" fn wglSetPixelFormat(device: DeviceContext, format: i32, _description: usize) -> Bool {
    succeeds(|| {
        let (place, config) = (device.place().ok_or(NO_PLACE)?, find_format(format)?);
        let mut targets = lock(&TARGETS);
        // Nothing tells WGL that a window was destroyed, so it looks whenever it meets a new one.
        targets.retain(|target| target.place.size().is_some());
        if let Some(earlier) = targets.iter().find(|target| target.place == place) {
            return require(
                earlier.format == format,
                ERROR_INVALID_PIXEL_FORMAT,
                "it has another format already",
            );
        }
        let presenter = Box::new(GdiPresenter::new(place));
        let drawable =
            Drawable::new(config, place.size().ok_or(NO_PLACE)?, Some(presenter)).map_err(no_room)?;
        targets.push(Target { place, format, drawable });
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn wglGetPixelFormat(device: DeviceContext) -> i32 {
    call(|| Ok(find_target(device)?.format))
}
