//! Between stored pixels and their values.

use std::sync::LazyLock;

use half::f16;
use half::slice::{HalfBitsSliceExt, HalfFloatSliceExt};
use kiln_pipeline::within;

use crate::{Component, Conversion, Format};

/// Red, green, blue and alpha as a shader sees them. Doubles hold every float and every integer exactly.
pub type Rgba = [f64; 4];

/// What a pixel without these channels reads as.
const MISSING: Rgba = [0.0, 0.0, 0.0, 1.0];

/// Whether [`decode`] and [`encode`] know the format.
pub(super) fn is_supported(format: Format) -> bool {
    !format.component().is_packed() && format.component() != Component::Fixed
}

/// The stored number that stands for 1, and the least value.
fn range(format: Format) -> (f64, f64) {
    match format.conversion() {
        Conversion::Normalized => (format.component().largest(0).into(), -1.0),
        _ => (1.0, f64::NEG_INFINITY),
    }
}

/// The values of as many pixels as both slices hold.
pub(super) fn decode(format: Format, bytes: &[u8], values: &mut [Rgba]) {
    fn each<const N: usize>(
        format: Format,
        bytes: &[u8],
        values: &mut [Rgba],
        load: impl Fn([u8; N]) -> f64,
    ) {
        let (one, least) = range(format);
        for (value, pixel) in values.iter_mut().zip(bytes.chunks_exact(format.bytes())) {
            *value = MISSING;
            for (channel, number) in pixel.as_chunks().0.iter().enumerate() {
                let number = load(*number) / one;
                value[format.stored_channel(channel)] = if number < least { least } else { number };
            }
        }
    }
    match format.component() {
        Component::U8 => each(format, bytes, values, |b| u8::from_ne_bytes(b).into()),
        Component::I8 => each(format, bytes, values, |b| i8::from_ne_bytes(b).into()),
        Component::U16 => each(format, bytes, values, |b| u16::from_ne_bytes(b).into()),
        Component::I16 => each(format, bytes, values, |b| i16::from_ne_bytes(b).into()),
        Component::U32 => each(format, bytes, values, |b| u32::from_ne_bytes(b).into()),
        Component::I32 => each(format, bytes, values, |b| i32::from_ne_bytes(b).into()),
        Component::F16 => each(format, bytes, values, |b| f16::from_ne_bytes(b).into()),
        Component::F32 => each(format, bytes, values, |b| f32::from_ne_bytes(b).into()),
        _ => each(format, bytes, values, f64::from_ne_bytes),
    }
}

/// Stores as many values as both slices hold, each as the nearest number that the format has.
pub(super) fn encode(format: Format, values: &[Rgba], bytes: &mut [u8]) {
    fn each<const N: usize>(
        format: Format,
        values: &[Rgba],
        bytes: &mut [u8],
        store: impl Fn(f64) -> [u8; N],
    ) {
        let (one, least) = range(format);
        for (value, pixel) in values.iter().zip(bytes.chunks_exact_mut(format.bytes())) {
            for (channel, number) in pixel.as_chunks_mut().0.iter_mut().enumerate() {
                let value = value[format.stored_channel(channel)];
                *number = store(if value < least { least } else { value } * one);
            }
        }
    }
    // Casts saturate, and turn NaN into 0.
    let round = |value: f64| value + 0.5f64.copysign(value);
    match format.component() {
        Component::U8 => each(format, values, bytes, |v| (round(v) as u8).to_ne_bytes()),
        Component::I8 => each(format, values, bytes, |v| (round(v) as i8).to_ne_bytes()),
        Component::U16 => each(format, values, bytes, |v| (round(v) as u16).to_ne_bytes()),
        Component::I16 => each(format, values, bytes, |v| (round(v) as i16).to_ne_bytes()),
        Component::U32 => each(format, values, bytes, |v| (round(v) as u32).to_ne_bytes()),
        Component::I32 => each(format, values, bytes, |v| (round(v) as i32).to_ne_bytes()),
        Component::F16 => each(format, values, bytes, |v| f16::from_f32(v as f32).to_ne_bytes()),
        Component::F32 => each(format, values, bytes, |v| (v as f32).to_ne_bytes()),
        _ => each(format, values, bytes, f64::to_ne_bytes),
    }
}

/// The linear colour that an sRGB colour stands for. Alpha is always linear.
pub fn srgb_to_linear([red, green, blue, alpha]: Rgba) -> Rgba {
    let decode = |c: f64| if c <= 0.04045 { c / 12.92 } else { libm::pow((c + 0.055) / 1.055, 2.4) };
    [decode(red), decode(green), decode(blue), alpha]
}

/// Like [`decode`], for pixels that hold sRGB.
pub(super) fn decode_srgb(format: Format, bytes: &[u8], values: &mut [Rgba]) {
    static LINEAR: LazyLock<[Rgba; 256]> =
        LazyLock::new(|| std::array::from_fn(|byte| srgb_to_linear([byte as f64 / 255.0; 4])));
    if format == Format::RGBA8 {
        let table = &*LINEAR;
        for (value, pixel) in values.iter_mut().zip(bytes.as_chunks::<4>().0) {
            *value = std::array::from_fn(|channel| table[usize::from(pixel[channel])][channel]);
        }
    } else {
        decode(format, bytes, values);
        values.iter_mut().for_each(|value| *value = srgb_to_linear(*value));
    }
}

/// The sRGB colour that stands for a linear one.
pub fn linear_to_srgb([red, green, blue, alpha]: Rgba) -> Rgba {
    let encode = |c: f64| if c < 0.0031308 { c * 12.92 } else { 1.055 * libm::pow(c, 1.0 / 2.4) - 0.055 };
    [encode(red), encode(green), encode(blue), alpha]
}

/// Converts rows of pixels from one format to another.
pub(super) fn convert(from: Format, source: &[u8], to: Format, target: &mut [u8]) {
    const BGRA8: Format = Format::RGBA8.bgra();
    const RGB8: Format = Format::new(Component::U8, 3, Conversion::Normalized).unwrap();
    const F16X4: Format = Format::new(Component::F16, 4, Conversion::Float).unwrap();
    match (from, to) {
        (Format::RGBA8, RGB8) => drop_alpha(source, target),
        (RGB8, Format::RGBA8) => add_alpha(source, target),
        (Format::RGBA8, BGRA8) | (BGRA8, Format::RGBA8) => {
            for (to, from) in target.as_chunks_mut().0.iter_mut().zip(source.as_chunks().0) {
                let word = u32::from_le_bytes(*from);
                *to = (word & 0xff00_ff00 | (word & 0x00ff_00ff).rotate_left(16)).to_le_bytes();
            }
        }
        (Format::RGBA8, Format::F32X4) => {
            for (to, from) in target.as_chunks_mut().0.iter_mut().zip(source) {
                *to = (f32::from(*from) / 255.0).to_ne_bytes();
            }
        }
        (Format::F32X4, Format::RGBA8) => floats_to_bytes(source, target),
        (F16X4, Format::F32X4) => halves_to_floats(source, target),
        (F16X4, Format::RGBA8 | RGB8) => convert_through(Format::F32X4, [from, to], source, target),
        (Format::F32X4, RGB8) => convert_through(Format::RGBA8, [from, to], source, target),
        _ if differ_in_channels(from, to) => copy_channels(from, source, to, target),
        _ => {
            let mut values = [MISSING; 64];
            let targets = target.chunks_mut(values.len() * to.bytes());
            for (source, target) in source.chunks(values.len() * from.bytes()).zip(targets) {
                decode(from, source, &mut values);
                encode(to, &values, target);
            }
        }
    }
}

fn convert_through(middle: Format, [from, to]: [Format; 2], source: &[u8], target: &mut [u8]) {
    const PIXELS: usize = 128;
    let mut room = [0; PIXELS * 16];
    for (source, target) in source.chunks(PIXELS * from.bytes()).zip(target.chunks_mut(PIXELS * to.bytes())) {
        let between = &mut room[..source.len() / from.bytes() * middle.bytes()];
        convert(from, source, middle, between);
        convert(middle, between, to, target);
    }
}

fn floats_to_bytes(source: &[u8], target: &mut [u8]) {
    // The sum leaves the nearest whole number in the low bits, in a loop that can be vectorised.
    const SHIFT: f32 = (1 << 23) as f32;
    for (byte, float) in target.iter_mut().zip(source.as_chunks().0) {
        *byte = (within(f32::from_ne_bytes(*float), 0.0, 1.0) * 255.0 + SHIFT).to_bits() as u8;
    }
}

fn halves_to_floats(source: &[u8], target: &mut [u8]) {
    // Copies, since the bytes need not be aligned.
    let (mut halves, mut floats) = ([0u16; 512], [0.0f32; 512]);
    for (source, target) in source.chunks(size_of_val(&halves)).zip(target.chunks_mut(size_of_val(&floats))) {
        let len = (source.len() / 2).min(target.len() / 4);
        bytemuck::cast_slice_mut(&mut halves[..len]).copy_from_slice(&source[..2 * len]);
        halves[..len].reinterpret_cast::<f16>().convert_to_f32_slice(&mut floats[..len]);
        target[..4 * len].copy_from_slice(bytemuck::cast_slice(&floats[..len]));
    }
}

fn differ_in_channels(from: Format, to: Format) -> bool {
    let plain = |format: Format| (format.component(), format.conversion(), format.stored_channel(0));
    plain(from) == plain(to) && from.stored_channel(0) == 0
}

/// Copies the channels that both formats have.
fn copy_channels(from: Format, source: &[u8], to: Format, target: &mut [u8]) {
    let mut missing = [0; size_of::<Rgba>()];
    encode(to, &[MISSING], &mut missing);
    for (to, from) in target.chunks_exact_mut(to.bytes()).zip(source.chunks_exact(from.bytes())) {
        for (at, byte) in to.iter_mut().enumerate() {
            *byte = *from.get(at).unwrap_or(&missing[at]);
        }
    }
}

fn drop_alpha(source: &[u8], target: &mut [u8]) {
    let ((fours, source_rest), (packed, target_rest)) =
        (source.as_chunks::<16>(), target.as_chunks_mut::<12>());
    let pack = |pair: u64| pair & 0xff_ffff | pair >> 8 & 0xffff_ff00_0000;
    for (to, from) in packed.iter_mut().zip(fours) {
        let four = u128::from_le_bytes(*from);
        let (low, high) = (pack(four as u64), pack((four >> 64) as u64));
        to[..8].copy_from_slice(&(low | high << 48).to_le_bytes());
        to[8..].copy_from_slice(&((high >> 16) as u32).to_le_bytes());
    }
    for (to, from) in target_rest.chunks_exact_mut(3).zip(source_rest.chunks_exact(4)) {
        to.copy_from_slice(&from[..3]);
    }
}

fn add_alpha(source: &[u8], target: &mut [u8]) {
    let ((packed, source_rest), (fours, target_rest)) =
        (source.as_chunks::<12>(), target.as_chunks_mut::<16>());
    for (to, from) in fours.iter_mut().zip(packed) {
        let word = |at: usize| u32::from_le_bytes(std::array::from_fn(|byte| from[at + byte]));
        let pixels = [word(0), word(3), word(6), word(8) >> 8].map(|word| (word | 0xff00_0000).to_le_bytes());
        to.copy_from_slice(pixels.as_flattened());
    }
    for (to, &[red, green, blue]) in target_rest.as_chunks_mut().0.iter_mut().zip(source_rest.as_chunks().0) {
        *to = [red, green, blue, 0xff];
    }
}
