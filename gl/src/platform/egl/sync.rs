//! Fences.

use std::time::Duration;

use super::display::find_display;
use super::objects::Handles;
use super::{Boolean, Outcome, UNKNOWN_ATTRIBUTE, call, narrowed, require, succeeds};
use crate::arguments::pointers::{In, Out};
use crate::context::Context;
use crate::egl::*;
use crate::platform::current;

/// EGL 1.5 and the extension differ in the error for an unknown type.
fn create(display: usize, kind: i32, has_attributes: bool, bad_kind: i32) -> Outcome<usize> {
    let display = find_display(display)?;
    require(kind != SYNC_CL_EVENT, BAD_ATTRIBUTE, "there is no OpenCL")?;
    require(kind == SYNC_FENCE, bad_kind, "there is no such type of sync")?;
    require(!has_attributes, BAD_ATTRIBUTE, "a fence has no attributes")?;
    require_context(display.handle)?;
    current::with(Context::reclaim_images);
    Ok(display.syncs.add(|_| kiln::Fence::new()))
}

fn require_context(display: usize) -> Outcome {
    let has_context = Handles::current().is_some_and(|handles| handles.display == display);
    require(has_context, BAD_MATCH, "no context of the display is current")
}

fn find_sync(display: usize, id: usize) -> Outcome<kiln::Fence> {
    find_display(display)?.syncs.get(id).map(|fence| *fence).ok_or((BAD_PARAMETER, "there is no such sync"))
}

fn attribute(display: usize, id: usize, name: i32, has_place: bool) -> Outcome<i32> {
    let fence = find_sync(display, id)?;
    require(has_place, BAD_PARAMETER, "there is no place for the value")?;
    match name {
        SYNC_TYPE => Ok(SYNC_FENCE),
        SYNC_STATUS => Ok(if fence.is_reached() { SIGNALED } else { UNSIGNALED }),
        SYNC_CONDITION => Ok(SYNC_PRIOR_COMMANDS_COMPLETE),
        _ => Err(UNKNOWN_ATTRIBUTE),
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn eglCreateSync(display: usize, kind: i32, attributes: In<isize>) -> usize {
    call(|| create(display, kind, narrowed(attributes).next().is_some(), BAD_PARAMETER))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglCreateSyncKHR(display: usize, kind: i32, attributes: In<i32>) -> usize {
    call(|| create(display, kind, attributes.pairs(NONE).next().is_some(), BAD_ATTRIBUTE))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglDestroySync(display: usize, id: usize) -> Boolean {
    succeeds(|| {
        find_display(display)?.syncs.remove(id).map(drop).ok_or((BAD_PARAMETER, "there is no such sync"))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglDestroySyncKHR(display: usize, id: usize) -> Boolean {
    eglDestroySync(display, id)
}

#[unsafe(no_mangle)]
pub extern "C" fn eglClientWaitSync(display: usize, id: usize, _flags: i32, timeout: u64) -> i32 {
    call(|| {
        let fence = find_sync(display, id)?;
        // This also adopts what the fence's context drew to shared images.
        current::with(Context::reclaim_images);
        Ok(if fence.wait_for(Duration::from_nanos(timeout)) { CONDITION_SATISFIED } else { TIMEOUT_EXPIRED })
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglClientWaitSyncKHR(display: usize, id: usize, flags: i32, timeout: u64) -> i32 {
    eglClientWaitSync(display, id, flags, timeout)
}

#[unsafe(no_mangle)]
pub extern "C" fn eglWaitSync(display: usize, id: usize, flags: i32) -> Boolean {
    succeeds(|| {
        find_sync(display, id)?;
        require_context(display)?;
        require(flags == 0, BAD_PARAMETER, "there are no flags")?;
        current::with(Context::reclaim_images);
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglWaitSyncKHR(display: usize, id: usize, flags: i32) -> Boolean {
    eglWaitSync(display, id, flags)
}

#[unsafe(no_mangle)]
pub extern "C" fn eglGetSyncAttrib(display: usize, id: usize, name: i32, value: Out<isize>) -> Boolean {
    succeeds(|| attribute(display, id, name, !value.is_null()).map(|found| value.set(found as isize)))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglGetSyncAttribKHR(display: usize, id: usize, name: i32, value: Out<i32>) -> Boolean {
    succeeds(|| attribute(display, id, name, !value.is_null()).map(|found| value.set(found)))
}
