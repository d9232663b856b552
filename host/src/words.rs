//! Memory that several threads write at once.

use std::sync::atomic::AtomicU32;

/// The same words, for as long as nothing else can use them.
pub fn as_atomic(words: &mut [u32]) -> &[AtomicU32] {
    const { assert!(align_of::<AtomicU32>() == align_of::<u32>()) };
    // SAFETY: both types have the same layout and valid values, and the borrow keeps plain accesses away.
    unsafe { &*(std::ptr::from_mut(words) as *const [AtomicU32]) }
}
