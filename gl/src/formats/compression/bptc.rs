//! BPTC, which is also known as BC7 for bytes and as BC6H for half floats.
//!
//! Both encoders use the mode that has one line through colour space, with 16 places on it.

use half::f16;

use super::Texels;

pub const BLOCK_BYTES: usize = 16;

pub fn decode_bytes(block: &[u8]) -> Texels {
    let mut texels = Texels::default();
    bcdec_rs::bc7(block, texels.as_flattened_mut(), 4 * 4);
    texels
}

pub fn decode_halves(block: &[u8], signed: bool) -> Texels<u16> {
    let mut colors = [[0; 3]; 16];
    bcdec_rs::bc6h_half(block, colors.as_flattened_mut(), 4 * 3, signed);
    colors.map(|[red, green, blue]| [red, green, blue, f16::ONE.to_bits()])
}

/// The two texels that lie farthest apart, and the 63 bits that place each texel between them.
fn fit(texels: Texels<i32>) -> ([[i32; 4]; 2], u128) {
    let along = |from: [i32; 4], to: [i32; 4], texel: [i32; 4]| {
        (0..4).map(|c| i64::from(to[c] - from[c]) * i64::from(texel[c] - from[c])).sum::<i64>()
    };
    let farthest = |from| texels.into_iter().max_by_key(|to| along(from, *to, *to)).unwrap_or(from);
    // The first texel is then nearer to the start, as its index of only three bits requires.
    let end = farthest(texels[0]);
    let start = farthest(end);
    let length = along(start, end, end).max(1);
    let index = |texel| ((along(start, end, texel) * 15 + length / 2) / length).clamp(0, 15) as u128;
    let rest = texels[1..].iter().rev().fold(0, |bits, texel| bits << 4 | index(*texel));
    ([start, end], rest << 3 | index(texels[0]).min(7))
}

pub fn encode_bytes(texels: Texels) -> [u8; BLOCK_BYTES] {
    let (ends, indices) = fit(texels.map(|texel| texel.map(i32::from)));
    let mut word = indices << 65 | 1 << 6;
    for (side, end) in ends.into_iter().enumerate() {
        // The channels of an end share their lowest bit. Alpha decides it, so that opaque stays opaque.
        word |= (end[3] as u128 & 1) << (63 + side);
        (0..4).for_each(|c| word |= (end[c] as u128 >> 1) << (7 + 14 * c + 7 * side));
    }
    word.to_le_bytes()
}

pub fn encode_halves(texels: Texels<u16>, signed: bool) -> [u8; BLOCK_BYTES] {
    // The format interpolates the bits of halves, and not their values.
    let number = |half: u16| {
        let magnitude = i32::from((half & 0x7fff).min(f16::MAX.to_bits()));
        if half & 0x8000 == 0 { magnitude } else { -magnitude * i32::from(signed) }
    };
    let (ends, indices) = fit(texels.map(|[red, green, blue, _]| [red, green, blue, 0].map(number)));
    let step = if signed { 62 } else { 31 };
    let field = |at: usize| (ends[at / 3][at % 3] / step) as u128 & 0x3ff;
    (0..6).fold(indices << 65 | 3, |word, at| word | field(at) << (5 + 10 * at)).to_le_bytes()
}
