//! Hints about memory that another core may hold. They never fault, whatever the address.

/// Asks for the cache line at `address`.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    // SAFETY: the instruction is only a hint.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::asm!("prefetcht0 [{}]", in(reg) address.addr(), options(nostack, nomem, preserves_flags));
    }
    // SAFETY: the same.
    #[cfg(target_arch = "aarch64")]
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address.addr(), options(nostack, nomem, preserves_flags));
    }
    let _ = address;
}

/// Takes the line that lies `bytes` beyond the end of `list` away from other cores, since the list will grow into it.
#[inline(always)]
pub fn prefetch_beyond<T>(list: &[T], bytes: usize) {
    let address = list.as_ptr_range().end.addr().wrapping_add(bytes);
    // SAFETY: the instruction is only a hint, and does nothing on processors that lack it.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::asm!("prefetchw [{}]", in(reg) address, options(nostack, nomem, preserves_flags));
    }
    // SAFETY: the instruction is only a hint.
    #[cfg(target_arch = "aarch64")]
    unsafe {
        std::arch::asm!("prfm pstl1keep, [{}]", in(reg) address, options(nostack, nomem, preserves_flags));
    }
    let _ = address;
}
