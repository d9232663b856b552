//! Zeroed memory for pixels. Pages that are never written are never made resident.

use std::ops::{Deref, DerefMut};

use memmap2::MmapMut;

const CACHE_LINE: usize = 64;
const PAGE: usize = 4096;
const HUGE_PAGE: usize = 2 << 20;

enum Allocation {
    Heap(Vec<u8>),
    Mapped(MmapMut),
}

/// Bytes that start on a cache line.
pub struct Memory {
    allocation: Allocation,
    start: usize,
    len: usize,
}

impl Memory {
    /// `None` if there is not enough.
    pub fn zeroed(len: usize) -> Option<Self> {
        let (allocation, alignment) = if len < HUGE_PAGE / 2 {
            (Allocation::Heap(bytemuck::allocation::try_zeroed_vec(len + CACHE_LINE).ok()?), CACHE_LINE)
        } else {
            let map = MmapMut::map_anon((len + PAGE).next_multiple_of(HUGE_PAGE) + HUGE_PAGE).ok()?;
            // With small pages, nearly every row of a primitive misses the TLB. It is only advice.
            #[cfg(target_os = "linux")]
            let _ = map.advise(memmap2::Advice::HugePage);
            (Allocation::Mapped(map), HUGE_PAGE)
        };
        let address = match &allocation {
            Allocation::Heap(bytes) => bytes.as_ptr(),
            Allocation::Mapped(bytes) => bytes.as_ptr(),
        };
        // Targets at the same place within their pages would make each load wait for the other's store.
        let stagger =
            if alignment == HUGE_PAGE { address.addr() / HUGE_PAGE % 7 * 9 * CACHE_LINE } else { 0 };
        Some(Self { start: address.addr().wrapping_neg() % alignment + stagger, allocation, len })
    }
}

impl Deref for Memory {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        let bytes: &[u8] = match &self.allocation {
            Allocation::Heap(bytes) => bytes,
            Allocation::Mapped(bytes) => bytes,
        };
        &bytes[self.start..][..self.len]
    }
}

impl DerefMut for Memory {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u8] {
        let bytes: &mut [u8] = match &mut self.allocation {
            Allocation::Heap(bytes) => bytes,
            Allocation::Mapped(bytes) => bytes,
        };
        &mut bytes[self.start..][..self.len]
    }
}
