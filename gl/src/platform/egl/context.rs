//! Making, querying and destroying contexts.

use std::cell::Cell;

use super::display::find_display;
use super::objects::{EglContext, Handles};
use super::{Boolean, Outcome, UNKNOWN_ATTRIBUTE, call, require, succeeds};
use crate::arguments::pointers::{In, Out};
use crate::egl::*;
use crate::objects::config::Buffering;
use crate::platform::request::{Profile, Request};
use crate::platform::slot::Slot;

thread_local! {
    pub static BOUND_API: Cell<i32> = const { Cell::new(OPENGL_ES_API) };
}

fn parse_request(attributes: In<i32>) -> Outcome<Request> {
    const DEBUG: i32 = CONTEXT_OPENGL_DEBUG_BIT_KHR;
    const FORWARD: i32 = CONTEXT_OPENGL_FORWARD_COMPATIBLE_BIT_KHR;
    const ROBUST: i32 = CONTEXT_OPENGL_ROBUST_ACCESS_BIT_KHR;
    let is_desktop = BOUND_API.get() == OPENGL_API;
    let known_flags = DEBUG | ROBUST | if is_desktop { FORWARD } else { 0 };
    let mut request = Request::new(if is_desktop { Profile::Core } else { Profile::Es });
    let (mut flags, mut profile) = (0, CONTEXT_OPENGL_CORE_PROFILE_BIT);
    for (name, value) in attributes.pairs(NONE) {
        match (name, value) {
            (CONTEXT_MAJOR_VERSION, _) => request.version[0] = value,
            (CONTEXT_MINOR_VERSION, _) => request.version[1] = value,
            (CONTEXT_OPENGL_PROFILE_MASK, _) if is_desktop => profile = value,
            (CONTEXT_FLAGS_KHR, _) if value & !known_flags == 0 => flags |= value,
            (CONTEXT_OPENGL_DEBUG, 0 | 1) => flags |= value * DEBUG,
            (CONTEXT_OPENGL_FORWARD_COMPATIBLE, 0 | 1) if is_desktop || value == 0 => {
                flags |= value * FORWARD
            }
            (CONTEXT_OPENGL_ROBUST_ACCESS | CONTEXT_OPENGL_ROBUST_ACCESS_EXT, 0 | 1) => {
                flags |= value * ROBUST
            }
            (
                CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY | CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT,
                NO_RESET_NOTIFICATION | LOSE_CONTEXT_ON_RESET,
            ) => request.reports_resets = value == LOSE_CONTEXT_ON_RESET,
            (CONTEXT_OPENGL_NO_ERROR_KHR, 0 | 1) => request.no_error = value == 1,
            (
                CONTEXT_RELEASE_BEHAVIOR_KHR,
                CONTEXT_RELEASE_BEHAVIOR_NONE_KHR | CONTEXT_RELEASE_BEHAVIOR_FLUSH_KHR,
            ) => request.flushes_on_release = value == CONTEXT_RELEASE_BEHAVIOR_FLUSH_KHR,
            _ => return Err(UNKNOWN_ATTRIBUTE),
        }
    }
    [request.debug, request.forward_compatible, request.robust_access] =
        [DEBUG, FORWARD, ROBUST].map(|flag| flags & flag != 0);
    if profile == CONTEXT_OPENGL_COMPATIBILITY_PROFILE_BIT {
        request.profile = Profile::Compatibility;
    } else if request.version >= [3, 2] {
        require(profile == CONTEXT_OPENGL_CORE_PROFILE_BIT, BAD_MATCH, "the mask must name one profile")?;
    }
    Ok(request)
}

#[unsafe(no_mangle)]
pub extern "C" fn eglBindAPI(api: i32) -> Boolean {
    succeeds(|| {
        require(api == OPENGL_API || api == OPENGL_ES_API, BAD_PARAMETER, "there is no such API")
            .map(|()| BOUND_API.set(api))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglQueryAPI() -> i32 {
    call(|| Ok(BOUND_API.get()))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglCreateContext(
    display: usize,
    config: usize,
    share: usize,
    attributes: In<i32>,
) -> usize {
    call(|| {
        let display = find_display(display)?;
        (config != 0).then(|| display.config(config)).transpose()?;
        let partner = (share != 0).then(|| display.context(share)).transpose()?;
        let slot = Slot::new(&parse_request(attributes)?, partner.as_ref().map(|other| &*other.slot))
            .map_err(|refusal| (BAD_MATCH, refusal.reason()))?;
        Ok(display.contexts.add(|id| EglContext { id, slot, config }))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglDestroyContext(display: usize, id: usize) -> Boolean {
    succeeds(|| {
        let display = find_display(display)?;
        display.context(id).map(|_| drop(display.contexts.remove(id)))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglQueryContext(display: usize, id: usize, name: i32, value: Out<i32>) -> Boolean {
    succeeds(|| {
        let context = find_display(display)?.context(id)?;
        let options = context.slot.options;
        value.set(match name {
            CONFIG_ID => context.config as i32,
            CONTEXT_CLIENT_TYPE if options.is_embedded() => OPENGL_ES_API,
            CONTEXT_CLIENT_TYPE => OPENGL_API,
            CONTEXT_CLIENT_VERSION => options.version()[0],
            RENDER_BUFFER => {
                let handles = Handles::current().filter(|handles| handles.context.id == id);
                match handles.and_then(|handles| Some(handles.draw_surface()?.drawable.config.buffering)) {
                    Some(Buffering::Single) => SINGLE_BUFFER,
                    Some(_) => BACK_BUFFER,
                    None => NONE,
                }
            }
            _ => return Err(UNKNOWN_ATTRIBUTE),
        });
        Ok(())
    })
}
