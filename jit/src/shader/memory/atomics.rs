//! Atomic operations, lowest lane first. Lanes that all name one word are combined, and change it once.

use kiln_pipeline::ir::AtomicOp;

use super::access::Access;
use crate::emit::{I32s, Mask, Scalar};

pub struct Atomic<'e> {
    pub op: AtomicOp,
    pub operands: [I32s<'e>; 2],
    /// The first operand is the same in all lanes.
    pub is_uniform: bool,
    pub has_result: bool,
}

type Combine<'e> = fn(I32s<'e>, I32s<'e>) -> I32s<'e>;

/// If lanes can be combined: how, and the operand that changes nothing.
fn combination<'e>(op: AtomicOp) -> Option<(Combine<'e>, i32)> {
    Some(match op {
        AtomicOp::Add => (|a, b| a + b, 0),
        AtomicOp::Min => (I32s::signed_min, i32::MAX),
        AtomicOp::Max => (I32s::signed_max, i32::MIN),
        AtomicOp::UnsignedMin => (I32s::unsigned_min, -1),
        AtomicOp::UnsignedMax => (|a, b| !(!a).unsigned_min(!b), 0),
        AtomicOp::And => (|a, b| a & b, -1),
        AtomicOp::Or => (|a, b| a | b, 0),
        AtomicOp::Xor => (|a, b| a ^ b, 0),
        AtomicOp::Exchange | AtomicOp::CompareExchange | AtomicOp::Insert(_) => return None,
    })
}

/// For each lane, the combination of those before it; and that of all.
fn scan<'e>(lanes: I32s<'e>, combine: Combine<'e>, neutral: i32) -> (I32s<'e>, Scalar<'e>) {
    let e = lanes.emitter();
    let neutral = e.splat(neutral).loaded();
    let twos = combine(lanes, lanes.shuffle(neutral, [4, 0, 1, 2]));
    let within = combine(twos, twos.shuffle(neutral, [4, 5, 0, 1]));
    let (totals, mut total) = (within.permute([3; 4]), neutral.group(0));
    let before = e.joined(|group| {
        let next = totals.group(group).map(|own| combine(own, total.repeated()));
        std::mem::replace(&mut total, next)
    });
    (combine(before, within.shuffle(neutral, [4, 0, 1, 2])), total.repeated().first_lane())
}

impl<'e> Atomic<'e> {
    /// Returns the words as they were, if that is wanted, with zero in the lanes outside `mask`.
    pub fn apply(&self, access: &Access<'e>, mask: Mask<'e>) -> Option<I32s<'e>> {
        let (e, mask) = (access.e, mask & access.are_inside(access.starts()));
        let (bits, result) = (mask.sign_bits(), e.var(e.splat(0)));
        let is_one_word = access.run.is_some_and(|(_, stride)| stride.is_uniform()) && access.has_one_slice();
        e.if_(bits.ne(0), || match combination(self.op).filter(|_| is_one_word) {
            Some(combination) => result.set(mask.keep(self.at_once(access, mask, combination))),
            None => result.set(mask.keep(self.lane_by_lane(access, bits))),
        });
        self.has_result.then(|| result.get())
    }

    fn at_once(
        &self,
        access: &Access<'e>,
        mask: Mask<'e>,
        (combine, neutral): (Combine<'e>, i32),
    ) -> I32s<'e> {
        let (e, operand) = (access.e, self.operands[0]);
        let (before, mut total) = scan(mask.select(operand, neutral), combine, neutral);
        if self.is_uniform && self.op == AtomicOp::Add {
            total = operand.first_lane() * mask.sign_bits().count_ones();
        }
        let (word, old) =
            (access.base(I32s::first_lane).plus(access.starts().first_lane().times(4)), e.zeroed_var());
        access.by_contention(|is_contended| old.set(word.update(self.op, [total; 2], is_contended)));
        combine(I32s::broadcast(old.get()), before)
    }

    fn lane_by_lane(&self, access: &Access<'e>, bits: Scalar<'e>) -> I32s<'e> {
        self.operands.iter().enumerate().for_each(|(word, lanes)| access.data(word).store(*lanes));
        let body = |is_contended| {
            access.for_each_lane(bits, |byte, base, start| {
                let operands = [0, 1].map(|word| access.data(word).plus(byte).load_u32());
                let old = base.plus(start.times(4)).update(self.op, operands, is_contended);
                if self.has_result {
                    access.data(2).plus(byte).store_low(old, 4);
                }
            })
        };
        // Bytes are stored by themselves, and need no lock.
        if matches!(self.op, AtomicOp::Insert(_)) {
            body(false)
        } else {
            access.by_contention(body)
        }
        access.data(2).load()
    }
}
