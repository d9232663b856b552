//! Red-green texture compression: each channel of a block has two end values, then three bits for each texel.

use super::Texels;

pub const CHANNEL_BYTES: usize = 8;

fn number(byte: u8, signed: bool) -> i32 {
    if signed { (byte as i8).into() } else { byte.into() }
}

/// The eight values that a channel with these ends can show.
fn palette(ends: [u8; 2], signed: bool) -> [i32; 8] {
    let (least, most) = if signed { (-127, 127) } else { (0, 255) };
    let [first, second] = ends.map(|byte| number(byte, signed));
    let steps = if first > second { 7 } else { 5 };
    let [first, second] = [first, second].map(|end| end.max(least));
    std::array::from_fn(|code| match code as i32 {
        0 => first,
        1 => second,
        code if code <= steps => first + ((second - first) * (code - 1) + steps / 2).div_euclid(steps),
        6 => least,
        _ => most,
    })
}

pub fn decode(block: &[u8], signed: bool) -> Texels {
    let mut texels = Texels::default();
    for (channel, bytes) in block.as_chunks::<CHANNEL_BYTES>().0.iter().enumerate() {
        let (palette, codes) = (palette([bytes[0], bytes[1]], signed), u64::from_le_bytes(*bytes) >> 16);
        for (at, texel) in texels.iter_mut().enumerate() {
            texel[channel] = palette[(codes >> (3 * at)) as usize & 7] as u8;
        }
    }
    texels
}

/// Spans each channel's palette from its least value to its greatest.
pub fn encode(texels: Texels, signed: bool, block: &mut [u8]) {
    for (channel, bytes) in block.as_chunks_mut::<CHANNEL_BYTES>().0.iter_mut().enumerate() {
        let values = texels.map(|texel| number(texel[channel], signed));
        let ends = [i32::max, i32::min].map(|pick| values.into_iter().fold(values[0], pick) as u8);
        let palette = palette(ends, signed);
        let nearest =
            |value: i32| (0..8).min_by_key(|code| palette[*code].abs_diff(value)).unwrap_or(0) as u64;
        let codes = values.into_iter().rev().fold(0, |codes, value| codes << 3 | nearest(value));
        *bytes = (codes << 16 | u64::from(u16::from_le_bytes(ends))).to_le_bytes();
    }
}
