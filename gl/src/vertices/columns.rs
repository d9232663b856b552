//! The bytes of vertex arrays, and the values that they hold.

use arrayvec::ArrayVec;
use kiln::{Attribute, Component, Conversion, Format, VertexArray};

use super as vertices;

/// Room for an array of every attribute, materials included.
pub type Arrays<'a> = ArrayVec<VertexArray<'a>, { vertices::ATTRIBUTES }>;

/// An array's bytes, from its first element on.
pub struct Column<'a> {
    pub attribute: Attribute,
    pub format: Format,
    pub stride: usize,
    pub bytes: &'a [u8],
}

pub type Columns<'a> = ArrayVec<Column<'a>, { Attribute::WITH_CURRENT_VALUE }>;

/// How far a draw reaches into its arrays.
#[derive(Clone, Copy)]
pub struct Reach {
    pub last_vertex: usize,
    pub last_instance: u32,
    pub base_instance: u32,
    /// Arrays start this many vertices later than they were given.
    pub skipped_vertices: usize,
}

/// One element as a shader sees it. Integers keep their bits.
pub fn fetch(format: Format, bytes: &[u8]) -> [f32; 4] {
    let component = format.component();
    if format == Format::R11G11B10F {
        let float = |channel| {
            half::f16::from_bits(Format::small_float(bytemuck::pod_read_unaligned(&bytes[..4]), channel))
                .into()
        };
        return [float(0), float(1), float(2), 1.0];
    }
    std::array::from_fn(|channel| {
        let stored = format.stored_channel(channel);
        let number = if channel < format.channels() {
            number(component, bytes, stored)
        } else {
            f64::from(channel == 3)
        };
        match format.conversion() {
            Conversion::Integer => f32::from_bits(number as i64 as u32),
            Conversion::Normalized if channel < format.channels() => {
                (number as f32 / component.largest(stored) as f32).max(-1.0)
            }
            _ => number as f32,
        }
    })
}

fn number(component: Component, bytes: &[u8], channel: usize) -> f64 {
    fn read<T: bytemuck::Pod>(bytes: &[u8], index: usize) -> T {
        bytemuck::pod_read_unaligned(&bytes[index * size_of::<T>()..][..size_of::<T>()])
    }
    let width = component.bits(channel);
    let field_at_top = || read::<u32>(bytes, 0) << (32 - width - 10 * channel as u32);
    match component {
        Component::U8 => read::<u8>(bytes, channel).into(),
        Component::I8 => read::<i8>(bytes, channel).into(),
        Component::U16 => read::<u16>(bytes, channel).into(),
        Component::I16 => read::<i16>(bytes, channel).into(),
        Component::U32 => read::<u32>(bytes, channel).into(),
        Component::I32 => read::<i32>(bytes, channel).into(),
        Component::F16 => half::f16::from_bits(read(bytes, channel)).into(),
        Component::F32 => read::<f32>(bytes, channel).into(),
        Component::F64 => read(bytes, channel),
        Component::Fixed => f64::from(read::<i32>(bytes, channel)) / 65536.0,
        Component::PackedU10 => (field_at_top() >> (32 - width)).into(),
        Component::PackedI10 => (field_at_top() as i32 >> (32 - width)).into(),
    }
}
