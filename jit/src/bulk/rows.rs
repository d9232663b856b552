//! Copies rows out of images that are stored in quads, past the caches where they are too large for them.

use super::wide::with_wide_vectors;

/// What some pixels of four bytes are copied from.
pub enum RowSource<'a> {
    Repeated([u8; 4]),
    /// Of each four, the first two for the first row and the others for the second. There are enough.
    Quads(&'a [u8]),
}

/// Fills one or two rows of one length from each source. With `streaming`, x86 does not load them into its
/// caches first, which takes less than half the time.
#[inline]
pub fn copy_rows<'a, const ROWS: usize>(
    runs: impl Iterator<Item = ([&'a mut [u8]; ROWS], RowSource<'a>)>,
    streaming: bool,
) {
    let fence = StoreFence { is_needed: streaming && cfg!(target_arch = "x86_64") };
    for (rows, source) in runs {
        match fence.is_needed && rows.iter().all(|row| row.as_ptr().addr().is_multiple_of(16)) {
            // SAFETY: whole vectors of aligned rows are aligned, and the fence follows within their borrow.
            true => copy_run(rows, source, |vector, value| unsafe { stream(vector, value) }),
            false => with_wide_vectors(
                #[inline(always)]
                || copy_run(rows, source, |vector, value| *vector = value),
            ),
        }
    }
}

#[inline(always)]
fn copy_run<const ROWS: usize>(
    rows: [&mut [u8]; ROWS],
    source: RowSource<'_>,
    store: impl Fn(&mut [u8; 16], [u8; 16]),
) {
    let len = rows[0].len() / 16;
    let mut rows =
        rows.map(|row| row.split_at_mut(16 * len)).map(|(whole, rest)| (whole.as_chunks_mut().0, rest));
    match source {
        RowSource::Repeated(pixel) => {
            for (vectors, rest) in rows {
                vectors.iter_mut().for_each(|vector| store(vector, bytemuck::cast([pixel; 4])));
                rest.as_chunks_mut().0.fill(pixel);
            }
        }
        RowSource::Quads(quads) => {
            let (whole, after) = quads.split_at(32 * len);
            for (index, two) in (0..len).zip(whole.as_chunks::<32>().0) {
                let [left, right]: [[u64; 2]; 2] = bytemuck::cast(*two);
                for (row, (vectors, _)) in rows.iter_mut().enumerate() {
                    store(&mut vectors[index], bytemuck::cast([left[row], right[row]]));
                }
            }
            for (row, (_, rest)) in rows.into_iter().enumerate() {
                for (to, from) in rest.chunks_mut(8).zip(after.chunks(16)) {
                    to.copy_from_slice(&from[8 * row..][..to.len()]);
                }
            }
        }
    }
}

/// # Safety
/// `vector` is aligned, and nothing touches it again before a [`StoreFence`].
#[inline(always)]
unsafe fn stream(vector: &mut [u8; 16], value: [u8; 16]) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: the caller's promise.
    unsafe {
        std::arch::x86_64::_mm_stream_si128(vector.as_mut_ptr().cast(), bytemuck::cast(value));
    }
    #[cfg(not(target_arch = "x86_64"))]
    vector.copy_from_slice(&value);
}

/// Makes streamed stores visible when it is dropped, before their destinations can be touched again.
struct StoreFence {
    is_needed: bool,
}

impl Drop for StoreFence {
    fn drop(&mut self) {
        #[cfg(target_arch = "x86_64")]
        if self.is_needed {
            // SAFETY: every x86-64 processor has SSE.
            unsafe { std::arch::x86_64::_mm_sfence() };
        }
    }
}
