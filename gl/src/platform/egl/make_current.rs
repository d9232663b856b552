//! The current context and its surfaces: binding them, swapping, and waiting.

use std::sync::atomic::Ordering;

use super::config::MAX_INTERVAL;
use super::context::BOUND_API;
use super::display::{check_handle, find_display};
use super::objects::Handles;
use super::{Boolean, ENTRY, Outcome, call, no_room, require, succeeds};
use crate::context::Context;
use crate::egl::*;
use crate::objects::registry::lock;
use crate::platform::current;

fn release() {
    if Handles::current().is_some() {
        current::release();
    }
}

fn make_current(display: usize, [draw, read]: [usize; 2], id: usize) -> Outcome {
    let display = find_display(display)?;
    let context = display.context(id)?;
    let find = |id| (id != 0).then(|| display.surface(id)).transpose();
    let surfaces = match (find(draw)?, find(read)?) {
        (Some(draw), Some(read)) => Some([draw, read]),
        (None, None) => None,
        _ => return Err((BAD_MATCH, "there must be both surfaces, or neither")),
    };
    let own = Handles::current().map_or(0, |handles| handles.context.id);
    let is_free = surfaces.iter().flatten().all(|surface| [0, own].contains(&lock(&surface.state).user));
    require(is_free, BAD_ACCESS, "a surface is current on another thread")?;
    let turn =
        current::turn_for(&context.slot).ok_or((BAD_ACCESS, "the context is current on another thread"))?;
    current::flush_for_release();
    let drawables =
        surfaces.as_ref().map(|surfaces| surfaces.each_ref().map(|surface| surface.drawable.clone()));
    let bound = current::bind(turn, drawables, Handles { display: display.handle, context, surfaces });
    Handles::current().inspect(|handles| handles.occupy_surfaces());
    bound.map_err(no_room)
}

#[unsafe(no_mangle)]
pub extern "C" fn eglMakeCurrent(display: usize, draw: usize, read: usize, id: usize) -> Boolean {
    succeeds(|| {
        if id != 0 {
            return make_current(display, [draw, read], id);
        }
        check_handle(display)?;
        require(draw == 0 && read == 0, BAD_MATCH, "surfaces need a context").map(|()| release())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglGetCurrentContext() -> usize {
    call(|| Ok(Handles::current().map_or(0, |handles| handles.context.id)))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglGetCurrentSurface(role: i32) -> usize {
    call(|| {
        require(role == DRAW || role == READ, BAD_PARAMETER, "a surface is for drawing or for reading")?;
        let find = || Some(Handles::current()?.surfaces.as_ref()?[usize::from(role == READ)].id);
        Ok(find().unwrap_or(0))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglGetCurrentDisplay() -> usize {
    call(|| Ok(Handles::current().map_or(0, |handles| handles.display)))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglReleaseThread() -> Boolean {
    succeeds(|| {
        release();
        BOUND_API.set(OPENGL_ES_API);
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglSwapBuffers(display: usize, id: usize) -> Boolean {
    succeeds(|| {
        let surface = find_display(display)?.surface(id)?;
        let is_current = Handles::current()
            .is_some_and(|handles| handles.draw_surface().is_some_and(|draw| draw.id == id));
        require(is_current, BAD_SURFACE, "the current context does not draw to the surface")?;
        current::with(Context::end_frame);
        require(!surface.drawable.is_gone(), BAD_NATIVE_WINDOW, "the window has been destroyed")?;
        surface.drawable.swap().map_err(no_room)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglSwapInterval(display: usize, interval: i32) -> Boolean {
    succeeds(|| {
        find_display(display)?;
        let handles = Handles::current().filter(|handles| handles.display == display);
        let handles = handles.ok_or((BAD_CONTEXT, "no context is current"))?;
        let surface = handles.draw_surface().ok_or((BAD_SURFACE, "no surface is current"))?;
        surface.drawable.swap_interval.store(interval.clamp(0, MAX_INTERVAL) as u32, Ordering::Relaxed);
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglWaitClient() -> Boolean {
    succeeds(|| {
        Handles::current().inspect(|_| current::run(&ENTRY, Context::finish));
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglWaitGL() -> Boolean {
    eglWaitClient()
}

#[unsafe(no_mangle)]
pub extern "C" fn eglWaitNative(engine: i32) -> Boolean {
    succeeds(|| {
        require(engine == CORE_NATIVE_ENGINE, BAD_PARAMETER, "there is no such engine")?;
        Handles::current().inspect(|_| current::run(&ENTRY, Context::read_back_drawables));
        Ok(())
    })
}
