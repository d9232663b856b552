//! Takes a call from a C function to its handler.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;

use kiln_host::{DefaultFloats, with_callers_floats};

use crate::prelude::*;

/// The bits of [`Context::status`]. One test of them decides whether a command can simply run.
pub mod status {
    /// A display list is being compiled.
    pub const COMPILING: u8 = 1;
    /// `glBegin` has been executed, and `glEnd` has not.
    pub const INSIDE_BEGIN: u8 = 2;
    /// Immediate-mode vertices wait to be drawn.
    pub const BATCHED: u8 = 4;
    /// Short draws from arrays wait to be drawn as one.
    pub const COALESCED: u8 = 8;
    /// The context lacks the commands that the core profile removed.
    pub const NO_LEGACY: u8 = 16;
}

/// What dispatch knows of a command.
pub struct Entry {
    pub name: &'static str,
    /// The [`status`] bits that concern it.
    pub obstacles: u8,
    /// Whether the next draw must derive its state again.
    pub invalidates: bool,
}

/// What a handler is called for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pass {
    Compile,
    Execute,
}

type Handler<'a> = dyn FnMut(&mut Context, Pass) -> Result + 'a;

thread_local! {
    static CURRENT: Cell<*mut Context> = const { Cell::new(ptr::null_mut()) };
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

/// Which back ends have run the draws of this thread's context, for the tests.
pub fn draw_statistics() -> Option<kiln::DrawStatistics> {
    // SAFETY: as in `dispatch_inline`.
    unsafe { CURRENT.get().as_ref() }.map(|context| context.renderer.statistics())
}

/// Runs a command on this thread's context, if it has one.
#[inline(never)]
pub fn dispatch(entry: &'static Entry, handler: &mut Handler) {
    dispatch_inline(entry, handler);
}

/// [`dispatch`] for the commands that come once per vertex.
#[inline(always)]
pub fn dispatch_inline(entry: &'static Entry, mut handler: impl FnMut(&mut Context, Pass) -> Result) {
    // SAFETY: `replace_current` demands that the context is valid and is this thread's alone.
    let Some(context) = (unsafe { CURRENT.get().as_mut() }) else { return };
    context.previous_entry = std::mem::replace(&mut context.entry, entry);
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        if context.status & entry.obstacles != 0 {
            return context.run_obstructed(entry, &mut handler);
        }
        context.stale |= entry.invalidates;
        handler(context, Pass::Execute)
    }));
    match outcome {
        Ok(Ok(())) => {}
        Ok(Err(error)) => context.raise(&error),
        Err(_message) => context.recover_from_panic(),
    }
    context.shared.unlock();
}

impl Context {
    #[cold]
    fn run_obstructed(&mut self, entry: &'static Entry, handler: &mut Handler) -> Result {
        let _floats = DefaultFloats::enter();
        let obstacles = self.status & entry.obstacles;
        ensure!(
            obstacles & status::NO_LEGACY == 0,
            INVALID_OPERATION,
            "only the compatibility profile has it"
        );
        if obstacles & status::COMPILING != 0 {
            if let Err(error) = handler(self, Pass::Compile) {
                self.record(move |_| Err(error.clone()))?;
            }
            if !self.lists.executes() {
                return Ok(());
            }
            // What the command runs in turn, such as another list, is not compiled a second time.
            self.status &= !status::COMPILING;
        }
        let outcome = self.admit(entry).and_then(|()| handler(self, Pass::Execute));
        self.status |= obstacles & status::COMPILING;
        outcome
    }

    /// Does what must come before a command is executed, also from a display list.
    pub fn admit(&mut self, entry: &'static Entry) -> Result {
        self.entry = entry;
        let obstacles = self.status & entry.obstacles;
        ensure!(obstacles & status::INSIDE_BEGIN == 0, INVALID_OPERATION, "called between glBegin and glEnd");
        if obstacles & (status::BATCHED | status::COALESCED) != 0 {
            self.flush_vertices();
        }
        self.stale |= entry.invalidates;
        Ok(())
    }

    /// `OUT_OF_MEMORY` is the one error after which the specification leaves the state undefined.
    #[cold]
    fn recover_from_panic(&mut self) {
        self.stale = true;
        self.status |= self.lists.abandon_calls();
        self.raise(&Error::new(gl::OUT_OF_MEMORY, "internal error; please report the message on stderr"));
    }
}
