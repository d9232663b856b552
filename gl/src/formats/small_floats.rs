//! The formats that pack three unsigned floats into one word.

use half::f16;
use kiln::Rgba;

/// The position and the width of each field. They are halves without a sign and with a shorter mantissa.
const FIELDS: [(u32, u32); 3] = [(0, 11), (11, 11), (22, 10)];

pub fn r11_g11_b10_to_halves(word: u32) -> [u16; 4] {
    let [red, green, blue] =
        FIELDS.map(|(at, bits)| ((word >> at & ((1 << bits) - 1)) << (15 - bits)) as u16);
    [red, green, blue, f16::ONE.to_bits()]
}

/// Keeps the bits of halves that came from such a word, NaNs too.
pub fn halves_to_r11_g11_b10(halves: [u16; 4]) -> u32 {
    let cut = FIELDS
        .iter()
        .zip(halves)
        .map(|((at, bits), half)| u32::from(half & 0x7fff) >> (15 - bits) << at)
        .sum();
    if r11_g11_b10_to_halves(cut)[..3] == halves[..3] {
        cut
    } else {
        to_r11_g11_b10(halves.map(|half| f16::from_bits(half).into()))
    }
}

pub fn from_r11_g11_b10(word: u32) -> Rgba {
    r11_g11_b10_to_halves(word).map(|half| f16::from_bits(half).into())
}

pub fn to_r11_g11_b10(value: Rgba) -> u32 {
    let field = |value: f64, bits: u32| {
        let (dropped, infinity) = (15 - bits, 0x1f << (bits - 5));
        match value {
            _ if value.is_nan() => infinity | 1,
            f64::INFINITY => infinity,
            ..=0.0 => 0,
            _ => ((u32::from(f16::from_f32(value as f32).to_bits()) + (1 << dropped >> 1)) >> dropped)
                .min(infinity - 1),
        }
    };
    FIELDS.iter().zip(value).map(|((at, bits), value)| field(value, *bits) << at).sum()
}

/// What a mantissa of 1 stands for.
fn unit(exponent: u32) -> f64 {
    libm::ldexp(1.0, exponent as i32 - 24)
}

pub fn from_rgb9_e5(word: u32) -> Rgba {
    let [red, green, blue] = [0, 9, 18].map(|at| f64::from(word >> at & 0x1ff) * unit(word >> 27));
    [red, green, blue, 1.0]
}

pub fn to_rgb9_e5(value: Rgba) -> u32 {
    to_rgb9_e5_from(value, 0)
}

/// Uses no exponent below `least`, if that is one.
pub fn to_rgb9_e5_from([red, green, blue, _]: Rgba, least: u32) -> u32 {
    let channels =
        [red, green, blue].map(|value| if value > 0.0 { value.min(511.0 * unit(31)) } else { 0.0 });
    let largest = channels.into_iter().fold(0.0, f64::max);
    let mantissa = |value: f64, exponent: u32| (value / unit(exponent) + 0.5) as u32;
    let exponent = (libm::ilogb(largest).max(-16) + 16) as u32;
    let exponent = if least < 32 { exponent.max(least) } else { exponent };
    let exponent = exponent + u32::from(mantissa(largest, exponent) == 512);
    channels.iter().rev().fold(exponent, |word, value| word << 9 | mantissa(*value, exponent))
}
