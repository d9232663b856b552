//! Reads vertex attributes and other stored numbers.

use half::f16;
use kiln_pipeline::ir::{Input, fixed16_from_bytes};
use kiln_pipeline::{Component, Conversion, Format, Plan, Sequence};

/// A vertex shader's input for one vertex.
pub fn input(plan: &Plan, sequence: &Sequence<'_, '_>, vertex: u32, input: Input) -> u32 {
    let element = |index: u16| {
        let (key, data) = (plan.key.arrays[usize::from(index)], sequence.arrays[usize::from(index)]);
        (key.format, &data.bytes[vertex.wrapping_sub(data.first) as usize * key.stride as usize..])
    };
    match input {
        Input::Attribute { index, component } => {
            let (format, bytes) = element(index);
            channel(format, bytes, component.into())
        }
        Input::AttributeFixed16 { index, half } => {
            fixed16_from_bytes(u32::from_le_bytes(take(element(index).1)), half)
        }
        Input::Word(word) => u32::from_le_bytes(take(&element(0).1[4 * usize::from(word)..])),
        Input::VertexId => vertex,
        Input::InstanceId => sequence.instance,
        _ => {
            unreachable!("{input:?} in a vertex shader")
        }
    }
}

fn take<const N: usize>(bytes: &[u8]) -> [u8; N] {
    *bytes.first_chunk().expect("the element lies inside its array")
}

/// The whole number in a channel of an element whose component type is an integer.
pub fn whole_number(component: Component, element: &[u8], channel: usize) -> i64 {
    let bytes = &element[if component.is_packed() { 0 } else { channel * component.bytes() }..];
    let bits = match component.bytes() {
        1 => u32::from(bytes[0]),
        2 => u16::from_le_bytes(take(bytes)).into(),
        _ => u32::from_le_bytes(take(bytes)) >> if component.is_packed() { 10 * channel } else { 0 },
    };
    let unused = 32 - component.bits(channel);
    if component.is_signed() {
        i64::from((bits << unused) as i32 >> unused)
    } else {
        i64::from(bits << unused >> unused)
    }
}

/// What a shader sees of one channel of an element.
pub fn channel(format: Format, element: &[u8], channel: usize) -> u32 {
    let (component, channel) = (format.component(), format.stored_channel(channel));
    let bytes = || &element[channel * component.bytes()..];
    let float = match component {
        _ if format == Format::R11G11B10F => {
            f16::from_bits(Format::small_float(u32::from_le_bytes(take(element)), channel)).to_f32()
        }
        Component::F16 => f16::from_le_bytes(take(bytes())).to_f32(),
        Component::F32 => f32::from_le_bytes(take(bytes())),
        Component::F64 => f64::from_le_bytes(take(bytes())) as f32,
        Component::Fixed => i32::from_le_bytes(take(bytes())) as f32 / 65536.0,
        _ => {
            let number = whole_number(component, element, channel);
            match format.conversion() {
                Conversion::Integer => return number as u32,
                Conversion::Float => number as f32,
                Conversion::Normalized if component == Component::U8 => number as f32 * (1.0 / 255.0),
                Conversion::Normalized => (number as f32 / component.largest(channel) as f32).max(-1.0),
            }
        }
    };
    float.to_bits()
}
