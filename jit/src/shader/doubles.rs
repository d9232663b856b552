//! Lowers the operations on doubles. The low and the high words of a vector's lanes make two vectors of doubles.

use kiln_pipeline::ir::DoubleOp;

use crate::emit::{F32s, F64s, I32s};

/// The low and the high word of the result. `words` are the operands.
pub fn operate<'e>(op: DoubleOp, words: &[I32s<'e>]) -> [I32s<'e>; 2] {
    let e = words[0].emitter();
    let [first, second] = [[0, 4, 1, 5], [2, 6, 3, 7]].map(|picks| {
        let x = |n: usize| words[2 * n].shuffle(words[2 * n + 1], picks).cast::<f64>();
        let result = match op {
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
            DoubleOp::FromFloat => {
                let floats = words[0].permute([picks[0], picks[2], 0, 0]).cast::<f32>();
                e.joined(|group| floats.group(group).map(F32s::to_doubles))
            }
            DoubleOp::Less => return x(0).lt(x(1)).bits(),
            DoubleOp::LessEqual => return x(0).le(x(1)).bits(),
            DoubleOp::Equal => return x(0).eq(x(1)).bits(),
            DoubleOp::ToFloat => {
                let doubles = x(0);
                return e
                    .joined(|group| doubles.group(group).map(F64s::to_floats))
                    .permute([0, 0, 1, 1])
                    .cast();
            }
        };
        result.cast::<i32>() | result.ne(result).bits()
    });
    [[0, 2, 4, 6], [1, 3, 5, 7]].map(|picks| first.shuffle(second, picks))
}

/// Of unsigned integers, whose quotient doubles hold closely enough to round it down rightly.
pub fn quotient<'e>(dividend: I32s<'e>, divisor: I32s<'e>) -> I32s<'e> {
    /// A sum with it has a small integer in its low word.
    const BIAS: f64 = (1u64 << 52) as f64;
    let high_words = dividend.emitter().splat((BIAS.to_bits() >> 32) as i32);
    let [first, second] = [[0, 4, 1, 5], [2, 6, 3, 7]].map(|picks| {
        let [a, b] = [dividend, divisor].map(|words| words.shuffle(high_words, picks).cast::<f64>() - BIAS);
        ((a / b).trunc() + BIAS).cast::<i32>()
    });
    first.shuffle(second, [0, 2, 4, 6])
}
