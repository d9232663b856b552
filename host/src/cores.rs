//! Which core a thread runs on.

/// The number of this thread's core.
#[cfg(target_os = "linux")]
pub fn current_core() -> usize {
    // SAFETY: it only answers.
    unsafe { libc::sched_getcpu() as usize }
}

/// Moves this thread elsewhere if it is on `core`, and then lets it run wherever it could before.
#[cfg(target_os = "linux")]
pub fn leave_core(core: usize) {
    const BYTES: usize = size_of::<libc::cpu_set_t>();
    if current_core() != core || core >= 8 * BYTES {
        return;
    }
    // SAFETY: a set is plain bits, has a bit for `core`, and outlives each call.
    unsafe {
        let mut allowed = std::mem::zeroed();
        if libc::sched_getaffinity(0, BYTES, &mut allowed) == 0 {
            let mut others = allowed;
            libc::CPU_CLR(core, &mut others);
            // Where that is refused, the thread is only slower.
            if libc::sched_setaffinity(0, BYTES, &others) == 0 {
                libc::sched_setaffinity(0, BYTES, &allowed);
            }
        }
    }
}

/// Always 0: only Linux needs to be told.
#[cfg(not(target_os = "linux"))]
pub fn current_core() -> usize {
    0
}

/// Does nothing: only Linux needs to be told.
#[cfg(not(target_os = "linux"))]
pub fn leave_core(_core: usize) {}
