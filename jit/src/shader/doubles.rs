//! Lowers the operations on doubles. The low and the high words of a vector's lanes make two vectors of doubles.

use kiln_pipeline::ir::DoubleOp;

use crate::emit::{F32s, F64s, I32s};

/// The words of the first two lanes of each group in turns, and those of the last two.
const INTERLEAVED: [[u8; 4]; 2] = [[0, 4, 1, 5], [2, 6, 3, 7]];

/// A double for each lane. A NaN may have any bits, so that a chain of operations never looks for one.
#[derive(Clone, Copy)]
pub struct Doubles<'e>([F64s<'e>; 2]);

impl<'e> Doubles<'e> {
    pub fn from_words(low: I32s<'e>, high: I32s<'e>) -> Self {
        Self(INTERLEAVED.map(|picks| low.shuffle(high, picks).cast()))
    }

    pub fn splat(x: F64s<'e>) -> Self {
        Self([x; 2])
    }

    pub fn from_floats(floats: I32s<'e>) -> Self {
        Self([0, 2].map(|lane| {
            let floats = floats.permute([lane, lane + 1, 0, 0]).cast::<f32>();
            floats.emitter().joined(|group| floats.group(group).map(F32s::to_doubles))
        }))
    }

    /// The low word (0) or the high word (1), with all bits set for a NaN.
    pub fn word(self, part: u8) -> I32s<'e> {
        words_of(self.0.map(|x| x.cast::<i32>() | x.ne(x).bits()), part)
    }

    /// Of an operation whose result is a double.
    pub fn operate(op: DoubleOp, operands: &[Self]) -> Self {
        Self([0, 1].map(|half| {
            let x = |n: usize| operands[n].0[half];
            match op {
                DoubleOp::Add => x(0) + x(1),
                DoubleOp::Sub => x(0) - x(1),
                DoubleOp::Mul => x(0) * x(1),
                DoubleOp::Div => x(0) / x(1),
                DoubleOp::MulAdd => x(0).mul_add(x(1), x(2)),
                DoubleOp::Sqrt => x(0).sqrt(),
                DoubleOp::Floor => x(0).floor(),
                DoubleOp::Ceil => x(0).ceil(),
                DoubleOp::Trunc => x(0).trunc(),
                DoubleOp::RoundEven => x(0).round_even(),
                _ => unreachable!("{op:?} does not take and give doubles"),
            }
        }))
    }

    /// Of an operation whose result is one word.
    pub fn reduce(op: DoubleOp, operands: &[Self]) -> I32s<'e> {
        let halves = [0, 1].map(|half| {
            let x = |n: usize| operands[n].0[half];
            match op {
                DoubleOp::Less => x(0).lt(x(1)).bits(),
                DoubleOp::LessEqual => x(0).le(x(1)).bits(),
                DoubleOp::Equal => x(0).eq(x(1)).bits(),
                DoubleOp::ToFloat => {
                    let floats = x(0).emitter().joined(|group| x(0).group(group).map(F64s::to_floats));
                    floats.permute([0, 0, 1, 1]).cast()
                }
                _ => unreachable!("{op:?} gives a double"),
            }
        });
        words_of(halves, 0)
    }
}

fn words_of([first, second]: [I32s<'_>; 2], part: u8) -> I32s<'_> {
    first.shuffle(second, [0, 2, 4, 6].map(|word| word + part))
}

/// Of unsigned integers, whose quotient doubles hold closely enough to round it down rightly.
pub fn quotient<'e>(dividend: I32s<'e>, divisor: I32s<'e>) -> I32s<'e> {
    /// A sum with it has a small integer in its low word.
    const BIAS: f64 = (1u64 << 52) as f64;
    let high_words = dividend.emitter().splat((BIAS.to_bits() >> 32) as i32);
    let [a, b] = [dividend, divisor].map(|words| Doubles::from_words(words, high_words).0.map(|x| x - BIAS));
    words_of([0, 1].map(|half| ((a[half] / b[half]).trunc() + BIAS).cast()), 0)
}
