//! The floating-point modes of a thread: traps, the direction of rounding, and flushing to zero.
//!
//! Rust and the kernels assume the defaults, and a program may have set any. Each way into kiln that computes
//! therefore starts with [`DefaultFloats::enter`].

use std::cell::Cell;
use std::marker::PhantomData;

#[cfg(target_arch = "x86_64")]
mod register {
    use std::arch::asm;
    use std::mem::MaybeUninit;

    /// MXCSR with all traps masked. kiln runs no x87 code.
    pub const DEFAULT: u32 = 0x1f80;
    /// The other bits only record what has happened.
    pub const MODES: u32 = !0x3f;

    #[inline(always)]
    pub fn read() -> u32 {
        let mut word = MaybeUninit::uninit();
        // SAFETY: the instruction fills the word, and does nothing else.
        unsafe {
            asm!("stmxcsr [{}]", in(reg) word.as_mut_ptr(), options(nostack, preserves_flags));
            word.assume_init()
        }
    }

    pub fn write(word: u32) {
        // SAFETY: the word is the default or was read from the register, so no reserved bit is set. Any other
        // than the default is in force only while the program's own code runs.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &word, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod register {
    use std::arch::asm;

    /// FPCR, which holds only modes.
    pub const DEFAULT: u32 = 0;
    pub const MODES: u32 = !0;

    #[inline(always)]
    pub fn read() -> u32 {
        let word: u64;
        // SAFETY: the instruction only reads the register.
        unsafe { asm!("mrs {}, fpcr", out(reg) word, options(nostack, preserves_flags)) };
        word as u32
    }

    pub fn write(word: u32) {
        // SAFETY: the word is the default or was read from the register. Any other than the default is in force
        // only while the program's own code runs.
        unsafe { asm!("msr fpcr, {}", in(reg) u64::from(word), options(nostack)) };
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod register {
    pub const DEFAULT: u32 = 0;
    pub const MODES: u32 = 0;

    pub fn read() -> u32 {
        DEFAULT
    }

    pub fn write(_: u32) {}
}

thread_local! {
    /// The program's own word of the register, while a [`DefaultFloats`] lives.
    static CALLERS: Cell<Option<u32>> = const { Cell::new(None) };
}

/// Keeps the default modes on this thread for as long as it lives, and then puts back those that it found.
#[must_use]
pub struct DefaultFloats {
    is_outermost: bool,
    _on_one_thread: PhantomData<*const ()>,
}

impl DefaultFloats {
    /// Reading the register takes up to 20 ns on some processors, so only the outermost call does.
    #[inline]
    pub fn enter() -> Self {
        let is_outermost = CALLERS.get().is_none();
        if is_outermost {
            set_aside();
        }
        Self { is_outermost, _on_one_thread: PhantomData }
    }
}

impl Drop for DefaultFloats {
    #[inline]
    fn drop(&mut self) {
        if self.is_outermost {
            put_back();
        }
    }
}

#[inline]
fn is_default(word: u32) -> bool {
    word & register::MODES == register::DEFAULT
}

#[inline]
fn set_aside() {
    let word = register::read();
    CALLERS.set(Some(word));
    if !is_default(word) {
        register::write(register::DEFAULT);
    }
}

#[inline]
fn put_back() {
    if let Some(word) = CALLERS.take().filter(|word| !is_default(*word)) {
        register::write(word);
    }
}

/// Runs a callback of the program's under the program's own modes.
pub fn with_callers_floats(callback: impl FnOnce()) {
    let were_set_aside = CALLERS.get().is_some();
    put_back();
    callback();
    if were_set_aside {
        set_aside();
    }
}
