//! The worker threads.

/// Calls `work` on parts of `bytes` that hold whole rows, with the number of each part's first row.
pub(crate) fn for_each_chunk(bytes: &mut [u8], _stride: usize, work: impl Fn(usize, &mut [u8]) + Sync) {
    work(0, bytes);
}
