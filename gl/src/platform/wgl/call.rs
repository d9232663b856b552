//! How WGL's functions end: a failure returns zero, and leaves a code for `GetLastError`.

use windows_sys::Win32::Foundation::{ERROR_NO_SYSTEM_RESOURCES, SetLastError};

use crate::error::Error;
use crate::platform::contained;

pub type Bool = i32;

/// The error code, and the reason for `KILN_LOG`.
pub type Outcome<T = ()> = Result<T, (u32, &'static str)>;

pub fn call<T: Default>(body: impl FnOnce() -> Outcome<T>) -> T {
    let outcome = contained(body).unwrap_or(Err((ERROR_NO_SYSTEM_RESOURCES, "internal error")));
    outcome.unwrap_or_else(|(code, reason)| {
        log::info!("WGL error {code:#x}: {reason}");
        // SAFETY: it only stores the number.
        unsafe { SetLastError(code) };
        T::default()
    })
}

/// [`call`] for a function that returns whether it succeeded.
pub fn succeeds(body: impl FnOnce() -> Outcome) -> Bool {
    call(|| body().map(|()| 1))
}

pub fn require(condition: bool, code: u32, reason: &'static str) -> Outcome {
    if condition { Ok(()) } else { Err((code, reason)) }
}

/// For a failure of the buffers, which only a lack of memory can cause.
pub fn no_room(error: Error) -> (u32, &'static str) {
    log::info!("{}", error.reason());
    (ERROR_NO_SYSTEM_RESOURCES, "there is no room for the buffers")
}
