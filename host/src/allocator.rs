//! Running out of memory in a command, where Rust would print a backtrace and abort.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;
use std::sync::OnceLock;

/// The system's allocator, except that a failure prints one line and ends the process with the status 1.
#[derive(Default)]
pub struct ExitingAllocator {
    message: OnceLock<String>,
}

impl ExitingAllocator {
    /// One whose line says only that memory ran out.
    pub const fn new() -> Self {
        Self { message: OnceLock::new() }
    }

    /// Sets the line, with its line feed. The first call counts.
    pub fn set_message(&self, message: String) {
        self.message.get_or_init(|| message);
    }

    #[inline]
    fn or_exit(&self, address: *mut u8) -> *mut u8 {
        if address.is_null() { self.exit() } else { address }
    }

    #[cold]
    fn exit(&self) -> ! {
        // The lock is never released, so that no other thread says it again. Nothing here allocates.
        let mut stderr = std::io::stderr().lock();
        let message = self.message.get().map_or("error: out of memory\n", String::as_str);
        // There is nowhere else to report a closed stderr.
        let _ = stderr.write_all(message.as_bytes());
        std::process::exit(1)
    }
}

// SAFETY: each call goes to the system's allocator, under the caller's own promises, and none unwinds.
unsafe impl GlobalAlloc for ExitingAllocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        self.or_exit(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        self.or_exit(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, address: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        self.or_exit(unsafe { System.realloc(address, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, address: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(address, layout) }
    }
}
