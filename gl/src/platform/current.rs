//! Which context each thread uses.

use std::any::Any;
use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::rc::Rc;
use std::sync::Arc;

use super::slot::{Slot, Turn};
use crate::context::Context;
use crate::context::current::replace_current;
use crate::objects::drawable::Drawable;
use crate::prelude::*;

/// What a thread has made current.
struct Binding {
    turn: Rc<Turn>,
    /// What the platform that made it current knows it by.
    handles: Rc<dyn Any>,
}

thread_local! {
    // It has no destructor, which `exit` would run before the program's exit handlers.
    static CURRENT: RefCell<ManuallyDrop<Option<Binding>>> = const { RefCell::new(ManuallyDrop::new(None)) };
}

fn replace(binding: Option<Binding>) -> Option<Binding> {
    let context = binding.as_ref().map_or(std::ptr::null_mut(), |binding| binding.turn.context());
    // SAFETY: `CURRENT` keeps the turn, and so the context, until the next call of this.
    unsafe { replace_current(context) };
    CURRENT.with_borrow_mut(|current| std::mem::replace(&mut **current, binding))
}

fn turn() -> Option<Rc<Turn>> {
    CURRENT.with_borrow(|current| Some(current.as_ref()?.turn.clone()))
}

/// The handles of this thread's context, if the platform that has handles of this type made it current.
pub fn handles<T: 'static>() -> Option<Rc<T>> {
    CURRENT.with_borrow(|current| current.as_ref()?.handles.clone().downcast().ok())
}

/// Works on this thread's context.
pub fn with<T>(work: impl FnOnce(&mut Context) -> T) -> Option<T> {
    turn()?.with(work)
}

/// Works on this thread's context, and raises a failure as the GL error of `entry`.
pub fn run(entry: &'static crate::context::status::Entry, work: impl FnOnce(&mut Context) -> Result) {
    with(|gl| {
        gl.entry = entry;
        work(gl).unwrap_or_else(|error| gl.raise(&error));
    });
}

/// The right to use `slot`, unless it is current on another thread.
pub fn turn_for(slot: &Arc<Slot>) -> Option<Rc<Turn>> {
    turn().filter(|turn| Arc::ptr_eq(turn.slot(), slot)).or_else(|| slot.take_turn().map(Rc::new))
}

/// Shows what this thread's context has drawn, unless it was made not to when it is released.
pub fn flush_for_release() {
    let flushed = with(|gl| if gl.options.flushes_on_release { gl.present(false) } else { Ok(()) });
    if let Some(Err(error)) = flushed {
        log::warn!("the picture was not shown: {}", error.reason());
    }
}

/// Leaves the thread without a context, and shows nothing more of that one.
pub fn abandon() {
    if let Some(binding) = replace(None).filter(|binding| binding.turn.is_alone()) {
        binding.turn.with(|gl| gl.bind_drawables(None));
    }
}

/// Flushes this thread's context, and leaves the thread without one.
pub fn release() {
    flush_for_release();
    abandon();
}

/// Makes a context current with drawables to draw to and to read. If that fails, it is current without any.
pub fn bind(turn: Rc<Turn>, drawables: Option<[Arc<Drawable>; 2]>, handles: impl Any) -> Result {
    if !self::turn().is_some_and(|current| Rc::ptr_eq(&current, &turn)) {
        abandon();
    }
    kiln_host::at_thread_end(abandon);
    let bound = turn.with(|gl| gl.bind_drawables(drawables));
    replace(Some(Binding { turn, handles: Rc::new(handles) }));
    bound.unwrap_or_else(|| Err(kiln::Error::OutOfMemory.into()))
}
