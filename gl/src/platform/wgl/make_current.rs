//! The current context and its device contexts: binding them, and swapping.

use std::rc::Rc;
use std::sync::atomic::Ordering;

use windows_sys::Win32::Foundation::{ERROR_DC_NOT_FOUND, ERROR_INVALID_DATA};

use super::call::{Bool, Outcome, call, no_room, succeeds};
use super::context::{Handles, find_context};
use super::gdi::DeviceContext;
use super::target::find_target;
use crate::context::Context;
use crate::platform::current;

fn handles() -> Outcome<Rc<Handles>> {
    current::handles().ok_or((ERROR_DC_NOT_FOUND, "no context is current"))
}

fn bind(devices: [DeviceContext; 2], id: usize) -> Outcome {
    let [draw, read] = devices.map(|device| find_target(device).map(|target| (device, target)));
    Handles { context: find_context(id)?, targets: [draw?, read?] }.bind()
}

/// After a failure too, the earlier context is no longer current.
#[unsafe(no_mangle)]
pub extern "C" fn wglMakeContextCurrentARB(draw: DeviceContext, read: DeviceContext, id: usize) -> Bool {
    succeeds(|| {
        let outcome = if id == 0 { Ok(()) } else { bind([draw, read], id) };
        if (id == 0 || outcome.is_err()) && handles().is_ok() {
            current::release();
        }
        outcome
    })
}

#[unsafe(no_mangle)]
extern "C" fn wglMakeCurrent(device: DeviceContext, id: usize) -> Bool {
    wglMakeContextCurrentARB(device, device, id)
}

#[unsafe(no_mangle)]
extern "C" fn wglGetCurrentContext() -> usize {
    handles().map_or(0, |handles| handles.context.id)
}

#[unsafe(no_mangle)]
extern "C" fn wglGetCurrentDC() -> DeviceContext {
    handles().map(|handles| handles.targets[0].0).unwrap_or_default()
}

#[unsafe(no_mangle)]
pub extern "C" fn wglGetCurrentReadDCARB() -> DeviceContext {
    handles().map(|handles| handles.targets[1].0).unwrap_or_default()
}

#[unsafe(no_mangle)]
pub extern "C" fn wglSwapBuffers(device: DeviceContext) -> Bool {
    succeeds(|| {
        let target = find_target(device)?;
        current::with(Context::end_frame);
        target.drawable.swap().map_err(no_room)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn wglSwapIntervalEXT(interval: i32) -> Bool {
    succeeds(|| {
        let interval = u32::try_from(interval).or(Err((ERROR_INVALID_DATA, "the interval is negative")))?;
        handles()?.targets[0].1.drawable.swap_interval.store(interval, Ordering::Relaxed);
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn wglGetSwapIntervalEXT() -> u32 {
    call(|| Ok(handles()?.targets[0].1.drawable.swap_interval.load(Ordering::Relaxed)))
}
