//! Lets Rust's own loops use wider vectors than the build's target has.

/// Runs `work`, which should inline its loops, compiled for AVX2 where the host has it.
#[inline(always)]
pub fn with_wide_vectors<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the host has AVX2.
        return unsafe { with_avx2(work) };
    }
    work()
}
