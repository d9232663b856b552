//! Finds the least and the greatest index of a draw, with the widest vectors that the host has.

use kiln_pipeline::{IndexSlice, IndexType};

/// The bounds of the indices other than `restart`, or `None` if there are none.
pub fn index_bounds(indices: IndexSlice<'_>, restart: Option<u32>) -> Option<[u32; 2]> {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2(indices: IndexSlice<'_>, restart: Option<u32>) -> Option<[u32; 2]> {
            scan(indices, restart)
        }
        // SAFETY: the host has AVX2.
        return unsafe { with_avx2(indices, restart) };
    }
    scan(indices, restart)
}

#[inline(always)]
fn scan(indices: IndexSlice<'_>, restart: Option<u32>) -> Option<[u32; 2]> {
    macro_rules! scan_as {
        ($ty:ty) => {{
            let values = indices.bytes.as_chunks().0.iter().map(|bytes| <$ty>::from_ne_bytes(*bytes));
            let (mut least, mut greatest) = (<$ty>::MAX, 0);
            match restart.and_then(|restart| <$ty>::try_from(restart).ok()) {
                None => {
                    for index in values {
                        (least, greatest) = (least.min(index), greatest.max(index));
                    }
                }
                Some(restart) => {
                    for index in values {
                        least = least.min(if index == restart { <$ty>::MAX } else { index });
                        greatest = greatest.max(if index == restart { 0 } else { index });
                    }
                }
            }
            (least <= greatest).then(|| [least, greatest].map(u32::from))
        }};
    }
    match indices.kind {
        IndexType::U8 => scan_as!(u8),
        IndexType::U16 => scan_as!(u16),
        IndexType::U32 => scan_as!(u32),
    }
}
