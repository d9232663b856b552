//! Stores numbers in any format, without help from the code under test.

use glam::{Mat4, Vec3};
use kiln::{Component, Conversion, Format};

/// Every format that is not BGRA, once.
pub fn formats() -> Vec<Format> {
    let mut formats = Vec::new();
    for component in Component::ALL {
        for conversion in [Conversion::Float, Conversion::Normalized, Conversion::Integer] {
            let sizes = (1..=4).filter_map(|channels| Format::new(component, channels, conversion));
            formats.extend(sizes.filter(|format| format.conversion() == conversion));
        }
    }
    formats
}

/// Writes the element of `format` that a shader sees as the nearest to `value`.
pub fn encode(format: Format, value: [f32; 4], element: &mut [u8]) {
    let component = format.component();
    let mut word = 0u128;
    for (channel, value) in value.into_iter().enumerate().take(format.channels()) {
        let stored = format.stored_channel(channel);
        let bits = match component {
            Component::F64 => {
                element[8 * stored..][..8].copy_from_slice(&f64::from(value).to_le_bytes());
                continue;
            }
            Component::F32 => value.to_bits(),
            Component::F16 => half::f16::from_f32(value).to_bits().into(),
            Component::Fixed => (value * 65536.0) as i32 as u32,
            _ => whole_number(format, channel, value) as u32 & u32::MAX >> (32 - component.bits(channel)),
        };
        word |= u128::from(bits) << (stored as u32 * component.bits(0));
    }
    if component != Component::F64 {
        element[..format.bytes()].copy_from_slice(&word.to_le_bytes()[..format.bytes()]);
    }
}

fn whole_number(format: Format, channel: usize, value: f32) -> i64 {
    let largest = f64::from(format.component().largest(channel));
    let least = if format.component().is_signed() { -largest - 1.0 } else { 0.0 };
    let scale = if format.conversion() == Conversion::Normalized { largest } else { 1.0 };
    (f64::from(value) * scale).round().clamp(least, largest) as i64
}

/// Spreads coordinates within -1.25..1.25 over the numbers that a format can store.
pub struct Stretch {
    scale: f32,
    shift: f32,
    axes: usize,
}

impl Stretch {
    pub fn new(format: Format) -> Self {
        let component = format.component();
        let scale = match format.conversion() {
            _ if !component.is_integer() => return Self { scale: 1.0, shift: 0.0, axes: 0 },
            Conversion::Normalized => 0.4,
            _ => component.largest(0) as f32 * 0.4,
        };
        let shift = if component.is_signed() { 0.0 } else { 1.25 * scale };
        Self { scale, shift, axes: format.channels().min(3) }
    }

    pub fn apply(&self, mut position: [f32; 4]) -> [f32; 4] {
        position[..self.axes].iter_mut().for_each(|axis| *axis = *axis * self.scale + self.shift);
        position
    }

    pub fn inverse(&self) -> Mat4 {
        let vector = |stretched, other| {
            Vec3::from([0, 1, 2].map(|axis| if axis < self.axes { stretched } else { other }))
        };
        Mat4::from_scale(vector(1.0 / self.scale, 1.0)) * Mat4::from_translation(vector(-self.shift, 0.0))
    }
}
