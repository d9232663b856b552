//! Copies rows out of images that are stored in quads, past the caches where they are too large for them.

/// What some pixels of four bytes are copied from.
pub enum RowSource<'a> {
    Repeated([u8; 4]),
    /// The first two pixels of each four, of which there are enough.
    Quads(&'a [u8]),
}

/// Fills each destination from its source. With `streaming`, x86 does not load the destinations into its
/// caches first, which takes less than half the time.
#[inline]
pub fn copy_rows<'a>(runs: impl Iterator<Item = (&'a mut [u8], RowSource<'a>)>, streaming: bool) {
    let store = Store { streaming: streaming && cfg!(target_arch = "x86_64") };
    runs.for_each(|(destination, source)| {
        let (vectors, rest) = destination.as_chunks_mut::<16>();
        match source {
            RowSource::Repeated(pixel) => {
                store.each(vectors, std::iter::repeat(bytemuck::cast([pixel; 4])));
                rest.as_chunks_mut().0.fill(pixel);
            }
            RowSource::Quads(quads) => {
                let (whole, after) = quads.split_at(32 * vectors.len());
                store.each(
                    vectors,
                    whole.as_chunks::<32>().0.iter().map(|two| {
                        let [first, _, second, _]: [u64; 4] = bytemuck::cast(*two);
                        bytemuck::cast([first, second])
                    }),
                );
                rest.chunks_mut(8)
                    .zip(after.chunks(16))
                    .for_each(|(to, from)| to.copy_from_slice(&from[..to.len()]));
            }
        }
    });
}

/// Makes streamed stores visible when it is dropped, before their destinations can be touched again.
struct Store {
    streaming: bool,
}

impl Store {
    #[inline(always)]
    fn each(&self, destinations: &mut [[u8; 16]], values: impl Iterator<Item = [u8; 16]>) {
        #[cfg(target_arch = "x86_64")]
        if self.streaming && destinations.as_ptr().addr().is_multiple_of(16) {
            for (destination, value) in destinations.iter_mut().zip(values) {
                // SAFETY: the destination is aligned and borrowed, and the fence follows within that borrow.
                unsafe {
                    std::arch::x86_64::_mm_stream_si128(
                        destination.as_mut_ptr().cast(),
                        bytemuck::cast(value),
                    )
                };
            }
            return;
        }
        destinations.iter_mut().zip(values).for_each(|(destination, value)| *destination = value);
    }
}

impl Drop for Store {
    fn drop(&mut self) {
        #[cfg(target_arch = "x86_64")]
        if self.streaming {
            // SAFETY: every x86-64 processor has SSE.
            unsafe { std::arch::x86_64::_mm_sfence() };
        }
    }
}
