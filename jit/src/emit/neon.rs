//! The forms for AArch64 of what Cranelift would otherwise spell out at length there.

use std::array::from_fn;

use cranelift_codegen::ir::{InstBuilder, types};

use super::vector::Lanes;
use super::{Condition, Scalar, U8s, Vector};

type Picks = [u8; 16];

/// The shuffles of two vectors that are one instruction: `uzp`, `zip`, `trn` and `ext`.
fn single_instructions() -> impl Iterator<Item = Picks> {
    let interleavings: [fn(u8, u8, u8) -> u8; 3] = [
        |lane, _, odd| 2 * lane + odd,
        |lane, lanes, odd| lane % 2 * lanes + lane / 2 + odd * lanes / 2,
        |lane, lanes, odd| lane % 2 * lanes + lane / 2 * 2 + odd,
    ];
    let shapes = [1, 2, 4, 8].into_iter().flat_map(|size| [(size, 0), (size, 1)]);
    let interleaved = shapes.flat_map(move |(size, odd): (u8, u8)| {
        interleavings.map(|source| {
            from_fn(|byte| source(byte as u8 / size, 16 / size, odd) * size + byte as u8 % size)
        })
    });
    interleaved.chain((1..16).map(|first| from_fn(|byte| first + byte as u8)))
}

/// Whether every lane, of some size, is the same lane of the source: `dup`.
fn repeats_one_lane(picks: Picks) -> bool {
    let repeats = |size: u8| picks == from_fn(|byte| picks[0] / size * size + byte as u8 % size);
    [1, 2, 4, 8].into_iter().any(repeats)
}

impl<'e, L: Lanes> Vector<'e, L> {
    /// Any other shuffle than one instruction's would be a lookup in two particular registers.
    pub(super) fn shuffle_on_neon(self, other: Self, picks: Picks) -> Self {
        let (e, has_one_source) = (self.e, picks.iter().all(|pick| *pick < 16));
        for pattern in single_instructions() {
            if pattern == picks {
                return self.plain_shuffle(other, pattern);
            } else if pattern.map(|pick| pick ^ 16) == picks {
                return other.plain_shuffle(self, pattern);
            } else if pattern.map(|pick| pick % 16) == picks {
                let source = self.loaded();
                return source.plain_shuffle(source, pattern);
            }
        }
        if has_one_source && !repeats_one_lane(picks) {
            self.cast::<u8>().pick_bytes(e.constant(picks)).cast()
        } else if !has_one_source && picks.map(|pick| pick % 16) == from_fn(|byte| byte as u8) {
            let takes_first: U8s = e.constant(picks.map(|pick| if pick < 16 { u8::MAX } else { 0 }));
            takes_first.select(self.cast(), other.cast()).cast()
        } else {
            self.plain_shuffle(other, picks)
        }
    }

    /// Of a mask. Sums of neighbouring bytes bring it into one word, without gathering the signs.
    pub(super) fn any_on_neon(self) -> Condition<'e> {
        let sums: U8s = self.cast::<u8>().unary(|ins, bytes| ins.iadd_pairwise(bytes, bytes));
        let words = sums.value_as(types::I64X2);
        Scalar::new(self.e, self.e.ins(|ins| ins.extractlane(words, 0))).ne(0)
    }
}
