//! The loops over index arrays, with the widest vectors that the host has.

use kiln_pipeline::{Elements, IndexSlice, IndexType};

use super::wide::with_wide_vectors;

/// Evaluates `$body` with `$values` iterating over the indices as their own type `$ty`.
macro_rules! with_values {
    ($indices:expr, |$values:ident: $ty:ident| $body:expr) => {
        match $indices.kind {
            IndexType::U8 => with_values!(@ u8, $indices, $values, $ty, $body),
            IndexType::U16 => with_values!(@ u16, $indices, $values, $ty, $body),
            IndexType::U32 => with_values!(@ u32, $indices, $values, $ty, $body),
        }
    };
    (@ $actual:ty, $indices:expr, $values:ident, $ty:ident, $body:expr) => {{
        type $ty = $actual;
        let $values = $indices.bytes.as_chunks().0.iter().map(|bytes| $ty::from_ne_bytes(*bytes));
        $body
    }};
}

/// The least and the greatest of the indices other than `restart`, or `None` if there are none.
#[allow(
    clippy::useless_conversion,
    clippy::unnecessary_fallible_conversions,
    reason = "one body serves three types"
)]
pub fn index_bounds(indices: IndexSlice<'_>, restart: Option<u32>) -> Option<[u32; 2]> {
    with_wide_vectors(
        #[inline(always)]
        || {
            with_values!(indices, |values: Index| {
                let (mut least, mut greatest) = (Index::MAX, 0);
                match restart.and_then(|restart| Index::try_from(restart).ok()) {
                    None => {
                        for index in values {
                            (least, greatest) = (least.min(index), greatest.max(index));
                        }
                    }
                    Some(restart) => {
                        for index in values {
                            least = least.min(if index == restart { Index::MAX } else { index });
                            greatest = greatest.max(if index == restart { 0 } else { index });
                        }
                    }
                }
                (least <= greatest).then(|| [least, greatest].map(u32::from))
            })
        },
    )
}

/// Fills `out` with `min(index - least, last) * scale + base`, wrapping. The minimum keeps an index that
/// another thread changes meanwhile inside what was checked.
#[allow(clippy::useless_conversion, reason = "one body serves three types")]
pub fn rebase(indices: IndexSlice<'_>, [least, greatest]: [u32; 2], scale: u32, base: u32, out: &mut [u32]) {
    with_wide_vectors(
        #[inline(always)]
        || {
            with_values!(indices, |values: Index| {
                for (out, index) in out.iter_mut().zip(values) {
                    *out = u32::from(index)
                        .wrapping_sub(least)
                        .min(greatest - least)
                        .wrapping_mul(scale)
                        .wrapping_add(base);
                }
            })
        },
    );
}

/// Fills `ids` with the vertices from position `start` on.
#[inline]
pub fn vertex_numbers(elements: Elements<'_>, start: usize, ids: &mut [u32]) {
    match elements {
        Elements::Range { first, .. } => {
            (0..).zip(ids).for_each(|(step, id)| *id = first + start as u32 + step)
        }
        Elements::Indexed { indices, bounds, .. } => {
            rebase(indices.slice(start..start + ids.len()), bounds, 1, elements.bounds()[0], ids);
        }
    }
}
