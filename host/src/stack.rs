//! Stacks for the compilers, which recurse, and for huge kernels, while the caller's stack may be tiny.
//!
//! A thread would not do: one that is started inside `dlopen` waits for the loader's lock.

use std::io;
use std::sync::Mutex;

use corosensei::stack::DefaultStack;

/// The size of the stacks that are kept from one use to the next. Only the pages that were used take memory.
pub const STACK_BYTES: usize = 4 << 20;

/// Nobody waits for this lock, so a fork cannot leave a child stuck on it.
static SPARES: Mutex<Vec<DefaultStack>> = Mutex::new(Vec::new());

fn take_usual() -> io::Result<DefaultStack> {
    let spare = SPARES.try_lock().ok().and_then(|mut spares| spares.pop());
    spare.map_or_else(|| DefaultStack::new(STACK_BYTES), Ok)
}

fn run_and_keep<T>(mut stack: DefaultStack, work: impl FnOnce() -> T) -> T {
    let outcome = corosensei::on_stack(&mut stack, work);
    if let Ok(mut spares) = SPARES.try_lock() {
        spares.push(stack);
    }
    outcome
}

/// Runs `work` on this thread, on a stack of at least `bytes`. Fails if there is no memory for that.
pub fn try_on_own_stack<T>(bytes: usize, work: impl FnOnce() -> T) -> io::Result<T> {
    Ok(match bytes {
        ..=STACK_BYTES => run_and_keep(take_usual()?, work),
        _ => corosensei::on_stack(DefaultStack::new(bytes)?, work),
    })
}

/// Runs `work` on a stack of [`STACK_BYTES`], or on the caller's if there is no memory for one.
pub fn on_own_stack<T>(work: impl FnOnce() -> T) -> T {
    match take_usual() {
        Ok(stack) => run_and_keep(stack, work),
        Err(_) => work(),
    }
}
