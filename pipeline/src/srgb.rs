//! The tables through which sRGB targets are read and written.

use std::sync::LazyLock;

/// Fine enough that every byte survives decoding and encoding.
pub const ENCODE_STEPS: usize = 8192;

/// The linear value of each byte.
pub static DECODE: LazyLock<[f32; 256]> = LazyLock::new(|| {
    std::array::from_fn(|byte| {
        let encoded = byte as f64 / 255.0;
        (if encoded <= 0.04045 { encoded / 12.92 } else { libm::pow((encoded + 0.055) / 1.055, 2.4) }) as f32
    })
});

/// The byte for each linear value `index / ENCODE_STEPS`.
pub static ENCODE: LazyLock<[u8; ENCODE_STEPS + 1]> = LazyLock::new(|| {
    std::array::from_fn(|index| {
        let linear = index as f64 / ENCODE_STEPS as f64;
        let encoded =
            if linear <= 0.003_130_8 { linear * 12.92 } else { 1.055 * libm::pow(linear, 1.0 / 2.4) - 0.055 };
        (encoded * 255.0).round() as u8
    })
});

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_survives_a_round_trip() {
        for (byte, linear) in DECODE.iter().enumerate() {
            assert_eq!(usize::from(ENCODE[(linear * ENCODE_STEPS as f32).round_ties_even() as usize]), byte);
        }
    }
}
