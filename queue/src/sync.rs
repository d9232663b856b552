//! The standard library's synchronisation, or in this crate's tests the model checker's.

#[cfg(not(test))]
pub use std::sync::{Condvar, Mutex, MutexGuard, atomic::AtomicU64};

#[cfg(test)]
pub use loom::sync::{Condvar, Mutex, MutexGuard, atomic::AtomicU64};

/// No lock here is held while foreign code runs, so a poisoned one is still whole.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

/// Spins until `is_done`, but briefly: a frame's jobs follow each other sooner than a sleeping thread wakes. It
/// yields all the while, so that it takes nothing from another process.
pub fn spin_until(is_done: impl Fn() -> bool) -> bool {
    const PATIENCE: std::time::Duration = std::time::Duration::from_micros(if cfg!(test) { 0 } else { 400 });
    let start = std::time::Instant::now();
    while start.elapsed() < PATIENCE {
        for _ in 0..16 {
            if is_done() {
                return true;
            }
            std::hint::spin_loop();
        }
        std::thread::yield_now();
    }
    false
}
