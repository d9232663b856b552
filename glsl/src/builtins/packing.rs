//! Vectors packed into one word, with the first component in the lowest bits.

use kiln_pipeline::ir::{Type, Val};

fn join<'b>(fields: &[Val<'b>], encode: impl Fn(Val<'b>, i32) -> Val<'b>) -> Vec<Val<'b>> {
    let width = 32 / fields.len() as i32;
    let placed = (0..).zip(fields).map(|(index, field)| encode(*field, width) << (index * width));
    placed.reduce(|a, b| a | b).into_iter().collect()
}

pub fn pack_unorm<'b>(vector: &[Val<'b>]) -> Vec<Val<'b>> {
    join(vector, |x, width| (x.saturate() * ones(width) as f32).round_even().to_int())
}

pub fn pack_snorm<'b>(vector: &[Val<'b>]) -> Vec<Val<'b>> {
    join(vector, |x, width| (x.clamp(-1.0, 1.0) * ones(width - 1) as f32).round_even().to_int() & ones(width))
}

pub fn pack_half<'b>(vector: &[Val<'b>]) -> Vec<Val<'b>> {
    join(vector, |x, _| to_half(x))
}

pub fn unpack_unorm(word: Val<'_>, count: i32) -> Vec<Val<'_>> {
    let width = 32 / count;
    let field = |index: i32| word.unsigned_shr(index * width) & ones(width);
    (0..count).map(|index| field(index).to_float() / ones(width) as f32).collect()
}

pub fn unpack_snorm(word: Val<'_>, count: i32) -> Vec<Val<'_>> {
    let width = 32 / count;
    let field = |index: i32| (word << (32 - (index + 1) * width)) >> (32 - width);
    (0..count).map(|index| (field(index).to_float() / ones(width - 1) as f32).max(-1.0)).collect()
}

pub fn unpack_half(word: Val<'_>) -> Vec<Val<'_>> {
    vec![from_half(word), from_half(word.unsigned_shr(16))]
}

fn ones(count: i32) -> i32 {
    (1 << count) - 1
}

/// What a float's exponent field has more than a half's.
const REBIAS: i32 = (127 - 15) << 23;

/// Rounds to even.
fn to_half(x: Val<'_>) -> Val<'_> {
    let bits = x.canonical().reinterpret(Type::Int);
    let magnitude = bits & i32::MAX;
    let normal = ((magnitude + (0xfff - REBIAS) + ((magnitude >> 13) & 1)) >> 13).min(0x7c00);
    let denormal = (x.abs() * 16_777_216.0).round_even().to_int();
    let number = magnitude.lt(REBIAS + (1 << 23)).select(denormal, normal);
    x.eq(x).select(number, 0x7e00) | (bits.unsigned_shr(16) & 0x8000)
}

/// Reads the low 16 bits.
fn from_half(word: Val<'_>) -> Val<'_> {
    let magnitude = word & 0x7fff;
    let normal = (magnitude << 13) + magnitude.lt(0x7c00).select(REBIAS, 2 * REBIAS);
    let denormal = (magnitude.to_float() / 16_777_216.0).reinterpret(Type::Int);
    (magnitude.lt(0x400).select(denormal, normal) | ((word & 0x8000) << 16)).reinterpret(Type::Float)
}
