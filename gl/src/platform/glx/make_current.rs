//! The current context and its drawables: binding them, swapping, and waiting.

use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::context::{Handles, find_context};
use super::display::Display;
use super::target::{Kind, Target};
use super::{
    BAD_ACCESS, BAD_MATCH, BAD_VALUE, Bool, ENTRY, GLX_BAD_WINDOW, Opcode, Outcome, Xid, call, require,
};
use crate::context::Context;
use crate::glx;
use crate::platform::x11::XDisplay;
use crate::platform::{contained, current};

pub const MAX_SWAP_INTERVAL: u32 = 1000;

fn handles() -> Option<Rc<Handles>> {
    current::handles()
}

/// The current drawable that is drawn to (0) or read (1).
fn current_target(role: usize) -> Option<(Xid, Arc<Target>)> {
    Some(handles()?.targets.as_ref()?[role].clone())
}

/// A drawable that was destroyed can still be named while it is current.
fn find_target(
    display: &Display,
    id: Xid,
    context: Option<&super::context::GlxContext>,
) -> Outcome<Arc<Target>> {
    let current = || (0..2).filter_map(current_target).find(|target| target.0 == id);
    let found = display.target(id, context.map(|context| context.config));
    found.or_else(|failure| current().map(|target| target.1).ok_or(failure))
}

fn make_current(handle: XDisplay, opcode: Opcode, [draw, read]: [Xid; 2], id: usize) -> Bool {
    // This much needs no display, which the program may have closed.
    if (id, draw, read) == (0, 0, 0) {
        return contained(|| handles().map(|_| current::release())).is_some().into();
    }
    call(handle, opcode, |display| {
        require(
            id != 0 && (draw == 0) == (read == 0),
            BAD_MATCH,
            "drawables come in twos, and with a context",
        )?;
        let context = find_context(id)?;
        let find = |id| find_target(display, id, Some(&context)).map(|target| (id, target));
        let targets = if draw == 0 { None } else { Some([find(draw)?, find(read)?]) };
        let turn = current::turn_for(&context.slot)
            .ok_or(BAD_ACCESS.because("the context is current on another thread"))?;
        current::flush_for_release();
        let drawables =
            targets.as_ref().map(|targets| targets.each_ref().map(|target| target.1.drawable.clone()));
        let is_new_pixmap = |(id, target): &(Xid, Arc<Target>)| {
            target.kind == Kind::Pixmap && current_target(0).is_none_or(|current| current.0 != *id)
        };
        // X may have drawn to a pixmap since GL last did.
        targets
            .iter()
            .flatten()
            .filter(|target| is_new_pixmap(target))
            .try_for_each(|target| target.1.drawable.read_back())?;
        current::bind(turn, drawables, Handles { display: handle, context, targets })?;
        Ok(1)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn glXMakeCurrent(display: XDisplay, drawable: Xid, context: usize) -> Bool {
    // Programs pass their window when they release a context, which Mesa has long let them.
    make_current(display, Opcode::MakeCurrent, [if context == 0 { 0 } else { drawable }; 2], context)
}

#[unsafe(no_mangle)]
pub extern "C" fn glXMakeContextCurrent(display: XDisplay, draw: Xid, read: Xid, context: usize) -> Bool {
    make_current(display, Opcode::MakeContextCurrent, [draw, read], context)
}

#[unsafe(no_mangle)]
pub extern "C" fn glXMakeCurrentReadSGI(display: XDisplay, draw: Xid, read: Xid, context: usize) -> Bool {
    glXMakeContextCurrent(display, draw, read, context)
}

#[unsafe(no_mangle)]
pub extern "C" fn glXGetCurrentContext() -> usize {
    handles().map_or(0, |handles| handles.context.id)
}

#[unsafe(no_mangle)]
pub extern "C" fn glXGetCurrentDisplay() -> XDisplay {
    handles().map(|handles| handles.display).unwrap_or_default()
}

#[unsafe(no_mangle)]
pub extern "C" fn glXGetCurrentDisplayEXT() -> XDisplay {
    glXGetCurrentDisplay()
}

#[unsafe(no_mangle)]
pub extern "C" fn glXGetCurrentDrawable() -> Xid {
    current_target(0).map_or(0, |target| target.0)
}

#[unsafe(no_mangle)]
pub extern "C" fn glXGetCurrentReadDrawable() -> Xid {
    current_target(1).map_or(0, |target| target.0)
}

#[unsafe(no_mangle)]
pub extern "C" fn glXGetCurrentReadDrawableSGI() -> Xid {
    glXGetCurrentReadDrawable()
}

#[unsafe(no_mangle)]
pub extern "C" fn glXSwapBuffers(display: XDisplay, drawable: Xid) {
    call(display, Opcode::SwapBuffers, |display| {
        let target = find_target(display, drawable, None)?;
        current::with(Context::end_frame);
        Ok(target.drawable.swap()?)
    });
}

#[unsafe(no_mangle)]
pub extern "C" fn glXWaitGL() {
    if handles().is_some() {
        current::run(&ENTRY, Context::finish);
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn glXWaitX() {
    if let Some(display) = handles().and_then(|handles| handles.display.known()) {
        contained(|| display.connection.synchronize());
        current::run(&ENTRY, Context::read_back_drawables);
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn glXSwapIntervalEXT(display: XDisplay, drawable: Xid, interval: i32) {
    call(display, Opcode::VendorPrivate, |display| {
        let target = find_target(display, drawable, None).ok().filter(|target| target.is_window());
        let interval = u32::try_from(interval).or(Err(BAD_VALUE.because("the interval is negative")))?;
        // Toolkits also set it for whatever is current, which Mesa lets pass.
        match target
            .or_else(|| current_target(0).filter(|current| current.0 == drawable).map(|current| current.1))
        {
            Some(target) => {
                target.drawable.swap_interval.store(interval.min(MAX_SWAP_INTERVAL), Ordering::Relaxed)
            }
            None => return Err(GLX_BAD_WINDOW.about(drawable, "there is no such window")),
        }
        Ok(())
    });
}

/// Sets the interval of the current drawable, and returns the status.
fn set_interval(interval: i32, smallest: i32) -> i32 {
    match current_target(0) {
        _ if interval < smallest => glx::BAD_VALUE,
        Some((_, target)) => {
            target.drawable.swap_interval.store((interval as u32).min(MAX_SWAP_INTERVAL), Ordering::Relaxed);
            0
        }
        None => glx::BAD_CONTEXT,
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn glXSwapIntervalMESA(interval: i32) -> i32 {
    set_interval(interval, 0)
}

#[unsafe(no_mangle)]
pub extern "C" fn glXSwapIntervalSGI(interval: i32) -> i32 {
    set_interval(interval, 1)
}

#[unsafe(no_mangle)]
pub extern "C" fn glXGetSwapIntervalMESA() -> u32 {
    current_target(0).map_or(0, |(_, target)| target.drawable.swap_interval.load(Ordering::Relaxed))
}
