//! What a new thread takes from its process: signals and address space; and what a fork takes from it.

/// Runs `spawn` so that the threads which it starts never take a signal that was sent to the process.
///
/// A thread inherits its mask, so there is no moment at which it could. The signals that report a thread's own
/// faults stay open, since crash handlers and sandboxes count on them.
#[cfg(unix)]
pub fn with_signals_blocked<T>(spawn: impl FnOnce() -> T) -> T {
    use libc::{SIGBUS, SIGFPE, SIGILL, SIGSEGV, SIGSYS, SIGTRAP};

    struct Restore(libc::sigset_t);

    impl Drop for Restore {
        fn drop(&mut self) {
            // SAFETY: the set outlives the call.
            unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &self.0, std::ptr::null_mut()) };
        }
    }

    // SAFETY: a set is plain bits, and each outlives the calls that use it.
    let _restore = unsafe {
        let [mut blocked, mut before] = std::mem::zeroed::<[libc::sigset_t; 2]>();
        libc::sigfillset(&mut blocked);
        for fault in [SIGBUS, SIGFPE, SIGILL, SIGSEGV, SIGSYS, SIGTRAP] {
            libc::sigdelset(&mut blocked, fault);
        }
        libc::pthread_sigmask(libc::SIG_BLOCK, &blocked, &mut before);
        Restore(before)
    };
    spawn()
}

/// Runs `spawn`. This system has no signal masks.
#[cfg(not(unix))]
pub fn with_signals_blocked<T>(spawn: impl FnOnce() -> T) -> T {
    spawn()
}

/// How many more bytes the process may map, if `ulimit -v` limits that.
#[cfg(target_os = "linux")]
pub fn spare_address_space() -> Option<u64> {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
    // SAFETY: the limit outlives the call.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) };
    let used = || {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        let size = status.lines().find_map(|line| line.strip_prefix("VmSize:")?.strip_suffix("kB"))?;
        Some(size.trim().parse::<u64>().ok()? << 10)
    };
    #[allow(clippy::useless_conversion, reason = "a limit has 32 bits on some systems")]
    (limit.rlim_cur != libc::RLIM_INFINITY)
        .then(|| u64::from(limit.rlim_cur).saturating_sub(used().unwrap_or(0)))
}

/// `None`: this system enforces no such limit.
#[cfg(not(target_os = "linux"))]
pub fn spare_address_space() -> Option<u64> {
    None
}

/// Has every fork call `before`, and then one of the others in each process. Only the first call counts.
#[cfg(unix)]
pub fn around_fork(before: fn(), in_parent: fn(), in_child: fn()) {
    static HANDLERS: std::sync::OnceLock<[fn(); 3]> = std::sync::OnceLock::new();
    extern "C" fn call<const WHICH: usize>() {
        // The panic has been printed, and must not reach C.
        let _ = HANDLERS.get().map(|handlers| std::panic::catch_unwind(handlers[WHICH]));
    }
    if HANDLERS.set([before, in_parent, in_child]).is_ok() {
        // SAFETY: the functions stay valid, since the C library forgets them if theirs is unloaded.
        unsafe { libc::pthread_atfork(Some(call::<0>), Some(call::<1>), Some(call::<2>)) };
    }
}

/// Does nothing: this system has no fork.
#[cfg(not(unix))]
pub fn around_fork(_before: fn(), _in_parent: fn(), _in_child: fn()) {}
