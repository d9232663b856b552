//! The end of a thread that is not the end of its process.

use std::ffi::c_void;
use std::sync::LazyLock;

/// Calls the function that the ending thread left.
extern "C" fn ended(function: *mut c_void) {
    // SAFETY: `at_thread_end` stores nothing else.
    let function = unsafe { std::mem::transmute::<*mut c_void, fn()>(function) };
    // The panic has been printed, and must not reach C.
    let _ = std::panic::catch_unwind(function);
}

/// Has this thread call `function` when it ends, in place of any earlier one. The process's end calls nothing.
///
/// Keys are destroyed after thread-local variables, whose destructors may still draw.
#[cfg(unix)]
pub fn at_thread_end(function: fn()) {
    static KEY: LazyLock<Option<libc::pthread_key_t>> = LazyLock::new(|| {
        let mut key = 0;
        // SAFETY: the library is linked so that it is never unloaded, and `ended` stays valid.
        (unsafe { libc::pthread_key_create(&mut key, Some(ended)) } == 0).then_some(key)
    });
    if let Some(key) = *KEY {
        // SAFETY: the key exists.
        unsafe { libc::pthread_setspecific(key, function as *const c_void) };
    }
}

/// Has this thread call `function` when it ends, in place of any earlier one. The process's end calls nothing.
///
/// Fiber-local storage is destroyed before the loader's lock is taken, and while thread-local variables still live.
#[cfg(windows)]
pub fn at_thread_end(function: fn()) {
    use windows_sys::Win32::System::LibraryLoader::{
        GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, GET_MODULE_HANDLE_EX_FLAG_PIN, GetModuleHandleExW,
    };
    use windows_sys::Win32::System::Threading::{FLS_OUT_OF_INDEXES, FlsAlloc, FlsSetValue};

    #[link(name = "ntdll")]
    unsafe extern "system" {
        safe fn RtlDllShutdownInProgress() -> u8;
    }
    extern "system" fn callback(function: *const c_void) {
        // By then Windows has killed the workers, for which the function might wait.
        if RtlDllShutdownInProgress() == 0 {
            ended(function.cast_mut());
        }
    }
    static INDEX: LazyLock<u32> = LazyLock::new(|| {
        let flags = GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS;
        // SAFETY: the first call keeps this library loaded for good, and so the callback valid.
        unsafe {
            GetModuleHandleExW(flags, callback as *const u16, &mut std::ptr::null_mut());
            FlsAlloc(Some(callback))
        }
    });
    if *INDEX != FLS_OUT_OF_INDEXES {
        // SAFETY: the index exists.
        unsafe { FlsSetValue(*INDEX, function as *const c_void) };
    }
}
