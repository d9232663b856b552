//! Walks a queue of quads, two at a time in wide code.

use std::array;

use super::interpolate::Primitives;
use crate::emit::{Address, Addresses, Condition, Constant, E, I32s, Scalar};
use crate::width::Width;

/// Two quads. More could seldom be taken together, and each would need its own loads and stores anyway.
pub const WIDTH: Width = Width::Eight;

/// Two quads are shaded together only if their primitives are fewer than this apart.
const NEARBY: usize = 8;

/// An entry for each group. If the next cannot join the first, both groups have the first.
#[derive(Clone, Copy)]
pub struct TwoQuads<'e>(pub [Scalar<'e>; 2]);

/// Runs `body` on the entries of `bytes` each from `head` to `tail`, of which there is at least one.
/// `obstacles` says why two neighbours cannot be taken together, as when they are in one place and must see
/// each other's pixels. It may be asked about the entry at `tail`.
pub fn for_each<'e, const N: usize>(
    e: E<'e>,
    [head, tail]: [Scalar<'e>; 2],
    bytes: usize,
    obstacles: impl FnOnce(Scalar<'e>, Scalar<'e>) -> [Condition<'e>; N],
    body: impl FnOnce(TwoQuads<'e>),
) {
    let (next, last) = (e.var(head), tail - bytes);
    e.do_while(|| {
        let first = next.get();
        let mut second = first;
        if e.width() == WIDTH {
            let after = first + bytes;
            second = obstacles(first, after)
                .iter()
                .fold(after.min(last), |second, is_in_way| is_in_way.select(first, second));
        }
        next.set(second + bytes);
        body(TwoQuads([first, second]));
        second.lt(last)
    });
}

/// Of two primitives as [`Field`](crate::setup::Field)s know them, the first not after the second.
pub fn are_far_apart<'e>(first: Scalar<'e>, second: Scalar<'e>) -> Condition<'e> {
    !(second - first).lt(4 * NEARBY)
}

impl<'e> TwoQuads<'e> {
    /// What `address` gives for each group's entry.
    pub fn addresses(self, address: impl Fn(Scalar<'e>) -> Address<'e>) -> Addresses<'e> {
        Addresses::from_fn(self.0[0].emitter(), |group| address(self.0[group]))
    }

    /// `primitive` gives that of an entry. They must not be [far apart](are_far_apart).
    pub fn primitives(self, primitive: impl Fn(Scalar<'e>) -> Scalar<'e>) -> Primitives<'e> {
        let (e, [first, second]) = (self.0[0].emitter(), self.0.map(primitive));
        let distances = (e.width() == WIDTH).then(|| {
            let table: [[[u32; 4]; 2]; NEARBY] = array::from_fn(|distance| [[0; 4], [distance as u32; 4]]);
            e.table(bytemuck::cast_slice::<_, Constant>(&table)).plus((second - first).times(8)).load()
        });
        Primitives { first, distances }
    }

    /// The bits of coverage, without those of a repeated entry unless that `is_harmless`.
    pub fn once(self, is_harmless: bool, bits: I32s<'e>) -> I32s<'e> {
        let (e, [first, second]) = (bits.emitter(), self.0);
        if e.width() != WIDTH || is_harmless {
            return bits;
        }
        let masks = e.table(&[[0xff; 16], [0xff; 16], [0xff; 16], [0; 16]]);
        bits & masks.plus(first.eq(second).select(32, 0)).operand()
    }
}
