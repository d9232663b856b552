//! Functions on the bits of integers.

use kiln_pipeline::ir::{Type, Val};

use crate::types::Scalar;
use crate::value::Number;

fn shift_right<'b>(x: Val<'b>, count: Val<'b>, scalar: Scalar) -> Val<'b> {
    if scalar == Scalar::Uint { x.unsigned_shr(count) } else { x >> count }
}

/// Of a value, an offset and a width.
pub fn extract<'b>(x: &[Val<'b>], scalar: Scalar) -> Val<'b> {
    let unused = -x[2] + 32;
    x[2].eq(0).select(0, shift_right(x[0] << (unused - x[1]), unused, scalar))
}

/// Of a base, a value, an offset and a width.
pub fn insert<'b>(x: &[Val<'b>], _: Scalar) -> Val<'b> {
    let mask = x[3].eq(0).select(0, x[0].builder.int(-1).unsigned_shr(-x[3] + 32)) << x[2];
    (x[0] & !mask) | ((x[1] << x[2]) & mask)
}

/// The lower of each two neighbouring groups of so many bits.
const GROUPS: [(i32, i32); 5] =
    [(1, 0x5555_5555), (2, 0x3333_3333), (4, 0x0f0f_0f0f), (8, 0x00ff_00ff), (16, 0x0000_ffff)];

pub fn reverse(x: Val<'_>) -> Val<'_> {
    GROUPS.iter().fold(x, |x, &(width, low)| (x.unsigned_shr(width) & low) | ((x & low) << width))
}

pub fn count_ones(x: Val<'_>) -> Val<'_> {
    let bytes = GROUPS[..3].iter().fold(x, |x, &(width, low)| (x.unsigned_shr(width) & low) + (x & low));
    (bytes * 0x0101_0101).unsigned_shr(24)
}

/// The exponent of its magnitude as a float; -1 for zero.
fn exponent(x: Val<'_>) -> Val<'_> {
    ((x.to_float().abs().reinterpret(Type::Int) >> 23) - 127).max(-1)
}

pub fn lowest_bit(x: Val<'_>) -> Val<'_> {
    exponent(x & -x)
}

pub fn highest_bit<'b>(x: &[Val<'b>], scalar: Scalar) -> Val<'b> {
    // With a zero below the leading one, rounding cannot reach the next power of two.
    let of_positive = |x: Val<'b>| exponent(x & !(x >> 1));
    if scalar == Scalar::Uint {
        x[0].lt(0).select(31, of_positive(x[0]))
    } else {
        of_positive(x[0] ^ (x[0] >> 31))
    }
}

pub fn add_carry<'b>(x: &[Number<'b>], _: Scalar) -> [Number<'b>; 2] {
    let sum = x[0].word() + x[1].word();
    [sum, sum.unsigned_lt(x[0].word()).select(1, 0)].map(Number::Word)
}

pub fn subtract_borrow<'b>(x: &[Number<'b>], _: Scalar) -> [Number<'b>; 2] {
    [x[0] - x[1], Number::Word(x[0].word().unsigned_lt(x[1].word()).select(1, 0))]
}

/// The high and the low word of the product.
pub fn multiply_extended<'b>(x: &[Number<'b>], scalar: Scalar) -> [Number<'b>; 2] {
    let (a, b) = (x[0].word(), x[1].word());
    let halves = |x: Val<'b>| (x & 0xffff, shift_right(x, x.builder.int(16), scalar));
    let ((a_low, a_high), (b_low, b_high)) = (halves(a), halves(b));
    let (middle, carry) = halves(a_high * b_low + (a_low * b_low).unsigned_shr(16));
    [a_high * b_high + carry + halves(a_low * b_high + middle).1, a * b].map(Number::Word)
}
