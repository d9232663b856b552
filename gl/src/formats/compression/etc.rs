//! Ericsson texture compression: ETC2, of which ETC1 is a part, and EAC for single channels.
//!
//! A block is one big-endian word, whose texels run column by column.

use super::Texels;
use crate::prelude::*;

pub const FORMATS: std::ops::RangeInclusive<GLenum> =
    gl::COMPRESSED_R11_EAC..=gl::COMPRESSED_SRGB8_ALPHA8_ETC2_EAC;

pub const WORD_BYTES: usize = 8;

/// The two steps away from the colour of half a block.
const STEPS: [[i32; 2]; 8] = [[2, 8], [5, 17], [9, 29], [13, 42], [18, 60], [24, 80], [33, 106], [47, 183]];

/// The step of the modes T and H.
const DISTANCES: [i32; 8] = [3, 6, 11, 16, 23, 32, 41, 64];

/// How far EAC's first four values lie below the base. The others lie above it, by one less.
#[rustfmt::skip]
const EAC_STEPS: [[i32; 4]; 16] = [
    [3, 6, 9, 15], [3, 7, 10, 13], [2, 5, 8, 13], [2, 4, 6, 13], [3, 6, 8, 12], [3, 7, 9, 11], [4, 7, 8, 11], [3, 5, 8, 11],
    [2, 6, 8, 10], [2, 5, 8, 10], [2, 4, 8, 10], [2, 5, 7, 10], [3, 4, 7, 10], [1, 2, 3, 10], [4, 6, 8, 9], [3, 5, 7, 9],
];

type Color = [i32; 3];

/// The place in a block's word of the texel that comes at `at` row by row.
fn transposed(at: usize) -> usize {
    at % 4 * 4 + at / 4
}

fn field(word: u64, lowest: usize, bits: usize) -> i32 {
    (word >> lowest) as i32 & ((1 << bits) - 1)
}

fn widened(color: Color, bits: [u32; 3]) -> Color {
    std::array::from_fn(|c| color[c] << (8 - bits[c]) | color[c] >> (2 * bits[c] - 8))
}

fn opaque(color: Color, step: i32) -> [u8; 4] {
    let [red, green, blue] = color.map(|channel| (channel + step).clamp(0, 255) as u8);
    [red, green, blue, u8::MAX]
}

fn palette(color: Color, [small, large]: [i32; 2], has_holes: bool) -> [[u8; 4]; 4] {
    [if has_holes { 0 } else { small }, large, -small, -large].map(|step| opaque(color, step))
}

/// With `punch_through`, a block may have texels of transparent black.
pub fn decode_color(block: [u8; WORD_BYTES], punch_through: bool) -> Texels {
    let word = u64::from_be_bytes(block);
    let bits = |lowest, count| field(word, lowest, count);
    let (flag, flipped) = (bits(33, 1) == 1, bits(32, 1) == 1);
    let has_holes = punch_through && !flag;
    let first = [59, 51, 43].map(|at| bits(at, 5));
    let second: Color = std::array::from_fn(|c| first[c] + (bits(56 - 8 * c, 3) << 29 >> 29));
    let halves = |colors: [Color; 2], width| {
        [0, 1].map(|half| {
            palette(widened(colors[half], [width; 3]), STEPS[bits(37 - 3 * half, 3) as usize], has_holes)
        })
    };
    // The modes that ETC2 adds are told by the channel whose difference overflows.
    let palettes = match second.iter().position(|channel| !(0..32).contains(channel)) {
        _ if !flag && !punch_through => {
            halves([60, 56].map(|at| [0, 8, 16].map(|down| bits(at - down, 4))), 4)
        }
        None => halves([first, second], 5),
        Some(0) => {
            let lone = widened([bits(59, 2) << 2 | bits(56, 2), bits(52, 4), bits(48, 4)], [4; 3]);
            let middle = widened([44, 40, 36].map(|at| bits(at, 4)), [4; 3]);
            let step = DISTANCES[(bits(34, 2) << 1 | bits(32, 1)) as usize];
            [[opaque(lone, 0), opaque(middle, step), opaque(middle, 0), opaque(middle, -step)]; 2]
        }
        Some(1) => {
            let one = widened(
                [bits(59, 4), bits(56, 3) << 1 | bits(52, 1), bits(51, 1) << 3 | bits(47, 3)],
                [4; 3],
            );
            let other = widened([43, 39, 35].map(|at| bits(at, 4)), [4; 3]);
            let step = DISTANCES[(bits(34, 1) << 2 | bits(32, 1) << 1) as usize | usize::from(one >= other)];
            [[opaque(one, step), opaque(one, -step), opaque(other, step), opaque(other, -step)]; 2]
        }
        Some(_) => return decode_plane(word),
    };
    std::array::from_fn(|at| {
        let place = transposed(at);
        match bits(16 + place, 1) << 1 | bits(place, 1) {
            2 if has_holes => [0; 4],
            code => palettes[if flipped { at } else { place } / 8][code as usize],
        }
    })
}

fn decode_plane(word: u64) -> Texels {
    let bits = |lowest, count| field(word, lowest, count);
    let [origin, across, up] = [
        [bits(57, 6), bits(56, 1) << 6 | bits(49, 6), bits(48, 1) << 5 | bits(43, 2) << 3 | bits(39, 3)],
        [bits(34, 5) << 1 | bits(32, 1), bits(25, 7), bits(19, 6)],
        [bits(13, 6), bits(6, 7), bits(0, 6)],
    ]
    .map(|color| widened(color, [6, 7, 6]));
    std::array::from_fn(|at| {
        let (x, y) = (at as i32 % 4, at as i32 / 4);
        let channel =
            |c: usize| (x * (across[c] - origin[c]) + y * (up[c] - origin[c]) + 4 * origin[c] + 2) >> 2;
        opaque(std::array::from_fn(channel), 0)
    })
}

/// Gives the whole block its mean colour, and the steps of brightness that fit best.
pub fn encode_color(texels: &Texels, punch_through: bool) -> [u8; WORD_BYTES] {
    let is_hole = |texel: &[u8; 4]| punch_through && texel[3] < 128;
    let has_holes = texels.iter().any(is_hole);
    let shown = || texels.iter().filter(|texel| !is_hole(texel));
    let mean: Color = std::array::from_fn(|c| {
        (shown().map(|texel| i32::from(texel[c])).sum::<i32>() / (shown().count() as i32).max(1) * 31 + 127)
            / 255
    });
    let head = (0..3).fold(u64::from(!has_holes) << 33, |word, c| word | (mean[c] as u64) << (59 - 8 * c));
    let attempt = |table: usize| {
        let palette = palette(widened(mean, [5; 3]), STEPS[table], has_holes);
        texels.iter().enumerate().fold((0, head | (9 * table as u64) << 34), |(sum, word), (at, texel)| {
            let error = |code: usize| {
                (0..3).map(|c| u32::from(palette[code][c].abs_diff(texel[c])).pow(2)).sum::<u32>()
            };
            let codes = (0..4).filter(|code| (*code == 2 && has_holes) == is_hole(texel));
            let (error, code) = codes.map(|code| (error(code), code as u64)).min().unwrap_or_default();
            (sum + error, word | (code >> 1 << 16 | code & 1) << transposed(at))
        })
    };
    (0..STEPS.len()).map(attempt).min().unwrap_or_default().1.to_be_bytes()
}

/// The numbers of an EAC channel.
#[derive(Clone, Copy, PartialEq)]
pub enum Eac {
    Byte,
    /// Eleven bits, widened to 16.
    Unsigned,
    Signed,
}

impl Eac {
    fn palette(self, word: u64) -> [i32; 8] {
        let (base, factor, steps) =
            (field(word, 56, 8), field(word, 52, 4), EAC_STEPS[field(word, 48, 4) as usize]);
        std::array::from_fn(|code| {
            let step = if code < 4 { -steps[code] } else { steps[code - 4] - 1 };
            let fine = step * (8 * factor).max(1);
            match self {
                Self::Byte => (base + step * factor).clamp(0, 255),
                Self::Unsigned => {
                    let value = (8 * base + 4 + fine).clamp(0, 2047);
                    value << 5 | value >> 6
                }
                Self::Signed => {
                    let value = (8 * i32::from(base as i8).max(-127) + fine).clamp(-1023, 1023);
                    value.signum() * (value.abs() << 5 | value.abs() >> 5)
                }
            }
        })
    }

    pub fn decode(self, block: [u8; WORD_BYTES]) -> [i32; 16] {
        let word = u64::from_be_bytes(block);
        let palette = self.palette(word);
        std::array::from_fn(|at| palette[field(word, 45 - 3 * transposed(at), 3) as usize])
    }

    /// Spans the evenest steps from the least value to the greatest.
    pub fn encode(self, values: [i32; 16]) -> [u8; WORD_BYTES] {
        const TABLE: usize = 14;
        let shift = if self == Self::Byte { 0 } else { 8 };
        let [least, most] =
            [i32::min, i32::max].map(|pick| values.into_iter().fold(values[0], pick) >> shift);
        let factor = ((most - least) as u32).div_ceil(2 * EAC_STEPS[TABLE][3] as u32 - 2).min(15);
        let head =
            u64::from(((least + most + 1) >> 1) as u8) << 56 | u64::from(factor) << 52 | (TABLE as u64) << 48;
        let palette = self.palette(head);
        let nearest =
            |value: i32| (0..8).min_by_key(|code| palette[*code].abs_diff(value)).unwrap_or(0) as u64;
        (0..16).fold(head, |word, at| word | nearest(values[at]) << (45 - 3 * transposed(at))).to_be_bytes()
    }
}
