//! Takes a call from a C function to its handler.

use std::panic::{AssertUnwindSafe, catch_unwind};

use kiln_host::DefaultFloats;

use crate::context::Context;
use crate::context::current::CURRENT;
use crate::context::status::{self, Entry};
use crate::prelude::*;

/// What a handler is called for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pass {
    Compile,
    Execute,
}

type Handler<'a> = dyn FnMut(&mut Context, Pass) -> Result + 'a;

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

/// Tries the usual case of a command. `shortcut` neither fails, panics nor uses shared objects, and returns false if it
/// did nothing.
#[inline(always)]
pub fn try_shortcut(entry: &'static Entry, shortcut: impl FnOnce(&mut Context) -> bool) -> bool {
    // SAFETY: as in `dispatch_inline`.
    let Some(context) = (unsafe { CURRENT.get().as_mut() }) else { return true };
    context.entry = entry;
    context.status & (entry.obstacles | status::COMPILING) == 0 && shortcut(context)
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

    /// `OUT_OF_MEMORY` is the one error after which the specification leaves the state undefined.
    #[cold]
    fn recover_from_panic(&mut self) {
        self.stale = true;
        self.status |= self.lists.abandon_calls();
        self.raise(&Error::new(gl::OUT_OF_MEMORY, "internal error; please report the message on stderr"));
    }
}
