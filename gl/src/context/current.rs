//! The context that is current on this thread.

use std::cell::Cell;
use std::ptr;

use kiln_host::with_callers_floats;

use super::Context;

thread_local! {
    pub static CURRENT: Cell<*mut Context> = const { Cell::new(ptr::null_mut()) };
}

/// Makes `context`, which may be null, this thread's context. Returns the one before.
///
/// # Safety
/// Until it is replaced, `context` must stay valid, and nothing else may use it during a GL call.
pub unsafe fn replace_current(context: *mut Context) -> *mut Context {
    CURRENT.replace(context)
}

/// Runs foreign code during a command. GL calls that it makes do nothing.
pub fn without_current(foreign: impl FnOnce()) {
    let context = CURRENT.replace(ptr::null_mut());
    with_callers_floats(foreign);
    CURRENT.set(context);
}
