//! Between stored pixels and their values.

use std::sync::LazyLock;

use half::f16;
use half::slice::{HalfBitsSliceExt, HalfFloatSliceExt};
use kiln_jit::with_wide_vectors;
use kiln_pipeline::within;

use crate::{Component, Conversion, Format};

/// Red, green, blue and alpha as a shader sees them. Doubles hold every float and every integer exactly.
pub type Rgba = [f64; 4];

/// What a pixel without these channels reads as.
const MISSING: Rgba = [0.0, 0.0, 0.0, 1.0];

/// What passes through the stack at once. Few, since single pixels are converted too.
const NUMBERS_AT_A_TIME: usize = 64;

/// Whether [`decode`] and [`encode`] know the format.
pub(super) fn is_supported(format: Format) -> bool {
    !format.component().is_packed() && format.component() != Component::Fixed
}

/// The stored number that stands for 1, if that is not 1 itself.
fn scale(format: Format) -> Option<f64> {
    (format.conversion() == Conversion::Normalized).then(|| format.component().largest(0).into())
}

/// A NaN stays.
fn at_least_minus_one(value: f64) -> f64 {
    if value < -1.0 { -1.0 } else { value }
}

/// The values of as many pixels as both slices hold.
pub(super) fn decode(format: Format, bytes: &[u8], values: &mut [Rgba]) {
    let (len, channels) = (values.len().min(bytes.len() / format.bytes()), format.channels());
    let values = &mut values[..len];
    let numbers = &mut values.as_flattened_mut()[..len * channels];
    load_numbers(format.component(), bytes, numbers);
    if let Some(one) = scale(format) {
        numbers.iter_mut().for_each(|number| *number = at_least_minus_one(*number / one));
    }
    // From the last on, a pixel overwrites only numbers that have been taken.
    for pixel in (0..if channels < 4 { len } else { 0 }).rev() {
        let numbers = &values.as_flattened()[pixel * channels..][..channels];
        values[pixel] = std::array::from_fn(|channel| *numbers.get(channel).unwrap_or(&MISSING[channel]));
    }
    if format.stored_channel(0) != 0 {
        values.iter_mut().for_each(|value| value.swap(0, 2));
    }
}

fn load_numbers(component: Component, bytes: &[u8], numbers: &mut [f64]) {
    fn each<const N: usize, T: Into<f64>>(bytes: &[u8], numbers: &mut [f64], load: impl Fn([u8; N]) -> T) {
        numbers.iter_mut().zip(bytes.as_chunks().0).for_each(|(number, bytes)| *number = load(*bytes).into());
    }
    match component {
        Component::U8 => each(bytes, numbers, u8::from_ne_bytes),
        Component::I8 => each(bytes, numbers, i8::from_ne_bytes),
        Component::U16 => each(bytes, numbers, u16::from_ne_bytes),
        Component::I16 => each(bytes, numbers, i16::from_ne_bytes),
        Component::U32 => each(bytes, numbers, u32::from_ne_bytes),
        Component::I32 => each(bytes, numbers, i32::from_ne_bytes),
        Component::F16 => {
            let mut floats = [0; 4 * NUMBERS_AT_A_TIME];
            for (halves, numbers) in bytes.chunks(floats.len() / 2).zip(numbers.chunks_mut(NUMBERS_AT_A_TIME))
            {
                halves_to_floats(halves, &mut floats);
                each(&floats, numbers, f32::from_ne_bytes);
            }
        }
        Component::F32 => each(bytes, numbers, f32::from_ne_bytes),
        _ => each(bytes, numbers, f64::from_ne_bytes),
    }
}

/// Stores as many values as both slices hold, each as the nearest number that the format has.
pub(super) fn encode(format: Format, values: &[Rgba], bytes: &mut [u8]) {
    const PIXELS: usize = NUMBERS_AT_A_TIME / 4;
    let (channels, is_bgra) = (format.channels(), format.stored_channel(0) != 0);
    let mut room = [0.0; NUMBERS_AT_A_TIME];
    for (values, bytes) in values.chunks(PIXELS).zip(bytes.chunks_mut(PIXELS * format.bytes())) {
        // Each pixel overwrites what the one before has too much.
        for (pixel, &[red, green, blue, alpha]) in values.iter().enumerate() {
            let stored = if is_bgra { [blue, green, red, alpha] } else { [red, green, blue, alpha] };
            room[pixel * channels..][..4].copy_from_slice(&stored);
        }
        let numbers = &mut room[..values.len().min(bytes.len() / format.bytes()) * channels];
        if let Some(one) = scale(format) {
            numbers.iter_mut().for_each(|number| *number = at_least_minus_one(*number) * one);
        }
        store_numbers(format.component(), numbers, bytes);
    }
}

/// There are at most [`NUMBERS_AT_A_TIME`].
fn store_numbers(component: Component, numbers: &[f64], bytes: &mut [u8]) {
    fn each<const N: usize>(numbers: &[f64], bytes: &mut [u8], store: impl Fn(f64) -> [u8; N]) {
        bytes.as_chunks_mut().0.iter_mut().zip(numbers).for_each(|(bytes, number)| *bytes = store(*number));
    }
    // Casts saturate, and turn NaN into 0.
    let round = |value: f64| value + 0.5f64.copysign(value);
    match component {
        Component::U8 => each(numbers, bytes, |v| (round(v) as u8).to_ne_bytes()),
        Component::I8 => each(numbers, bytes, |v| (round(v) as i8).to_ne_bytes()),
        Component::U16 => each(numbers, bytes, |v| (round(v) as u16).to_ne_bytes()),
        Component::I16 => each(numbers, bytes, |v| (round(v) as i16).to_ne_bytes()),
        Component::U32 => each(numbers, bytes, |v| (round(v) as u32).to_ne_bytes()),
        Component::I32 => each(numbers, bytes, |v| (round(v) as i32).to_ne_bytes()),
        Component::F16 => {
            let (mut floats, mut halves) = ([0.0; NUMBERS_AT_A_TIME], [0u16; NUMBERS_AT_A_TIME]);
            floats.iter_mut().zip(numbers).for_each(|(float, number)| *float = *number as f32);
            let halves = &mut halves[..numbers.len()];
            halves.reinterpret_cast_mut::<f16>().convert_from_f32_slice(&floats[..numbers.len()]);
            bytes[..size_of_val(halves)].copy_from_slice(bytemuck::cast_slice(halves));
        }
        Component::F32 => each(numbers, bytes, |v| (v as f32).to_ne_bytes()),
        _ => each(numbers, bytes, f64::to_ne_bytes),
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
            with_wide_vectors(|| swap_red_and_blue(source, target))
        }
        (Format::RGBA8, Format::F32X4) => {
            for (to, from) in target.as_chunks_mut().0.iter_mut().zip(source) {
                *to = (f32::from(*from) / 255.0).to_ne_bytes();
            }
        }
        (Format::F32X4, Format::RGBA8) => with_wide_vectors(|| floats_to_bytes(source, target)),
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

#[inline(always)]
fn swap_red_and_blue(source: &[u8], target: &mut [u8]) {
    for (to, from) in target.as_chunks_mut().0.iter_mut().zip(source.as_chunks().0) {
        *to = u32::from_be_bytes(*from).rotate_right(8).to_le_bytes();
    }
}

#[inline(always)]
fn floats_to_bytes(source: &[u8], target: &mut [u8]) {
    // The sum leaves the nearest whole number in the low bits, in a loop that can be vectorised.
    const SHIFT: f32 = (1 << 23) as f32;
    for (byte, float) in target.iter_mut().zip(source.as_chunks().0) {
        *byte = (within(f32::from_ne_bytes(*float), 0.0, 1.0) * 255.0 + SHIFT).to_bits() as u8;
    }
}

fn halves_to_floats(source: &[u8], target: &mut [u8]) {
    // Copies, since the bytes need not be aligned.
    let (mut halves, mut floats) = ([0u16; NUMBERS_AT_A_TIME], [0.0f32; NUMBERS_AT_A_TIME]);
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
