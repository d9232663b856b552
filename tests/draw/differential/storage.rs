//! How a random draw's vertices and indices lie in memory.

use std::ops::Range;

use kiln::*;

use super::geometry::Geometry;
use super::{Feature, Sketch};
use crate::support::{Dice, Stretch, encode, formats};

#[derive(Default)]
pub struct Storage {
    pub instances: Instances,
    any_position_format: bool,
    any_formats: bool,
    random_bits: bool,
    interleaved: bool,
    misaligned: bool,
    zero_strides: bool,
    in_buffers: bool,
    /// The first element in use, and the distance between those in use.
    first: usize,
    spread: usize,
    indices: Option<IndexPlan>,
}

/// The count less one, so that the default is a plain draw, and the base.
#[derive(Clone, Copy, Default)]
pub struct Instances {
    pub extra: u32,
    pub base: u32,
}

#[derive(Clone, Copy)]
struct IndexPlan {
    kind: IndexType,
    shuffled: bool,
    restart: bool,
    base_vertex: bool,
}

pub const FEATURES: &[Feature<Sketch>] = &[
    ("position format", 3, |s, _| s.storage.any_position_format = true),
    ("attribute formats", 4, |s, _| s.storage.any_formats = true),
    ("random bits in attributes", 1, |s, _| s.storage.random_bits = true),
    ("interleaved", 3, |s, _| s.storage.interleaved = true),
    ("misaligned", 3, |s, _| s.storage.misaligned = true),
    ("zero strides", 1, |s, _| s.storage.zero_strides = true),
    ("in buffers", 3, |s, _| s.storage.in_buffers = true),
    ("one colour", 4, |s, d| {
        s.attributes.retain(|attribute| *attribute != Attribute::COLOR);
        s.parameters.current[Attribute::COLOR.index()] = d.color();
    }),
    ("late first vertex", 2, |s, d| s.storage.first = d.pick(&[1, 3, 250, 65_530, 70_000])),
    ("indexed", 8, |s, d| s.storage.index(d).shuffled = d.flip()),
    ("restart", 2, |s, d| s.storage.index(d).restart = true),
    ("base vertex", 2, |s, d| s.storage.index(d).base_vertex = true),
    ("sparse indices", 2, |s, d| {
        s.storage.index(d).shuffled = d.flip();
        s.storage.spread = d.pick(&[1, 15, 255, 4095]);
    }),
    ("instanced", 2, |s, d| {
        s.storage.instances = Instances { extra: d.number(0..=3), base: d.number(0..=3) }
    }),
];

struct Column {
    attribute: Attribute,
    format: Format,
    divisor: u32,
    buffer: usize,
    offset: usize,
    stride: usize,
}

pub struct Stored {
    pub stretch: Stretch,
    pub vertices: Range<u32>,
    columns: Vec<Column>,
    buffers: Vec<Buffer>,
    in_buffers: bool,
    indices: Option<StoredIndices>,
}

struct StoredIndices {
    kind: IndexType,
    buffer: Buffer,
    offset: usize,
    restart: Option<u32>,
    base_vertex: i32,
}

impl Storage {
    fn index(&mut self, dice: &mut Dice) -> &mut IndexPlan {
        let kind = dice.pick(&[IndexType::U8, IndexType::U16, IndexType::U32]);
        self.indices.get_or_insert(IndexPlan { kind, shuffled: false, restart: false, base_vertex: false })
    }

    pub fn store(&self, positions: &[[f32; 4]], attributes: &[Attribute], dice: &mut Dice) -> Stored {
        let slots = self.slots(positions.len(), dice);
        let mut columns = vec![Column::new(Attribute::POSITION, self.position_format(positions, dice))];
        columns.extend(
            attributes.iter().map(|attribute| Column::new(*attribute, self.format(*attribute, dice))),
        );
        let mut buffers = self.lay_out(&mut columns, dice);
        let stretch = Stretch::new(columns[0].format);
        let instances: Vec<usize> = (0..=(self.instances.base + self.instances.extra) as usize).collect();
        for column in &columns {
            let size = column.format.bytes();
            let random = self.random_bits && column.attribute != Attribute::POSITION && dice.flip();
            let value = column.values(dice);
            let bytes = &mut buffers[column.buffer];
            for (vertex, slot) in if column.divisor == 0 { &slots } else { &instances }.iter().enumerate() {
                let start = column.offset + slot * column.stride;
                bytes.resize(bytes.len().max(start + size), 0);
                let element = &mut bytes[start..][..size];
                match column.attribute {
                    _ if random => dice.fill(element),
                    Attribute::POSITION => encode(column.format, stretch.apply(positions[vertex]), element),
                    _ => encode(column.format, value(dice), element),
                }
            }
        }
        Stored {
            stretch,
            vertices: self.first as u32..(self.first + positions.len()) as u32,
            columns,
            buffers: buffers.iter().map(|bytes| Buffer::new(bytes).unwrap()).collect(),
            in_buffers: self.in_buffers,
            indices: self.indices.map(|plan| plan.store(&slots, usize::from(self.misaligned), dice)),
        }
    }

    /// The element that each vertex is stored in.
    fn slots(&self, count: usize, dice: &mut Dice) -> Vec<usize> {
        let step = 1 + self.spread.min(200_000 / count.max(1));
        let mut slots: Vec<_> = (0..count).map(|vertex| self.first + vertex * step).collect();
        if self.indices.is_some_and(|plan| plan.shuffled) {
            dice.shuffle(&mut slots);
        }
        slots
    }

    fn position_format(&self, positions: &[[f32; 4]], dice: &mut Dice) -> Format {
        let usual = if Geometry::needs_w(positions) { Format::F32X4 } else { Format::F32X3 };
        let fits = |format: &Format| !format.is_integer() && format.channels() > 1;
        if self.any_position_format { any_format(dice, fits) } else { usual }
    }

    fn format(&self, attribute: Attribute, dice: &mut Dice) -> Format {
        match attribute {
            _ if self.any_formats => {
                let integer = dice.chance(0.05);
                any_format(dice, |format| format.is_integer() == integer)
            }
            Attribute::COLOR => dice.pick(&[Format::RGBA8, Format::RGBA8, Format::F32X3, Format::F32X4]),
            Attribute::NORMAL => Format::F32X3,
            _ => dice.pick(&[Format::F32X2, Format::F32X3, Format::F32X4]),
        }
    }

    /// Gives each column its place, and returns the buffers, still empty.
    fn lay_out(&self, columns: &mut [Column], dice: &mut Dice) -> Vec<Vec<u8>> {
        let mut record = 0;
        for (index, column) in columns.iter_mut().enumerate() {
            let [before, after] = dice.array(|dice| if self.misaligned { dice.below(6) } else { 0 });
            if index > 0 && self.instances.extra > 0 {
                column.divisor = dice.number(0..=2);
            }
            if self.interleaved && column.divisor == 0 {
                column.offset = record + before;
                record = column.offset + column.format.bytes() + after;
            } else {
                (column.buffer, column.offset, column.stride) =
                    (index + 1, before, column.format.bytes() + after);
            }
        }
        for (index, column) in columns.iter_mut().enumerate() {
            if index > 0 && self.zero_strides && dice.flip() {
                column.stride = 0;
            } else if column.buffer == 0 {
                column.stride = record;
            }
        }
        vec![Vec::new(); columns.len() + 1]
    }
}

fn any_format(dice: &mut Dice, fits: impl Fn(&Format) -> bool) -> Format {
    let format = dice.pick(&formats().into_iter().filter(fits).collect::<Vec<_>>());
    if dice.chance(0.15) { format.bgra() } else { format }
}

impl Column {
    fn new(attribute: Attribute, format: Format) -> Self {
        Self { attribute, format, divisor: 0, buffer: 0, offset: 0, stride: 0 }
    }

    /// Makes values that suit the attribute.
    fn values(&self, dice: &mut Dice) -> impl Fn(&mut Dice) -> [f32; 4] + use<> {
        let attribute = self.attribute;
        let is_tex_coord = (0..FIXED_TEXTURE_UNITS).any(|unit| attribute == Attribute::tex_coord(unit));
        let reach = dice.pick(&[0.1, 0.6, 2.0, 2.0, 30.0]);
        move |dice| match attribute {
            Attribute::NORMAL => dice.floats(-1.0..1.0),
            Attribute::EDGE_FLAG => [f32::from(dice.chance(0.7)); 4],
            _ if is_tex_coord => {
                let [s, t, r] = dice.floats(0.5 - reach..0.5 + reach);
                [s, t, r, dice.float(0.5..2.0)]
            }
            _ if reach > 10.0 => dice.floats(-0.5..1.5),
            _ => dice.color(),
        }
    }
}

impl IndexPlan {
    fn store(self, slots: &[usize], offset: usize, dice: &mut Dice) -> StoredIndices {
        let [least, greatest] =
            [slots.iter().min(), slots.iter().max()].map(|slot| *slot.unwrap_or(&0) as i64);
        let base_vertex = match self.kind {
            _ if !self.base_vertex => 0,
            IndexType::U32 if dice.flip() => i64::from(i32::MIN),
            _ => dice.pick(&[least, least / 2, -3]),
        };
        let largest = |kind: IndexType| u32::MAX >> (32 - 8 * kind.bytes());
        let fits = |kind: &IndexType| greatest - base_vertex < largest(*kind).into();
        let kind = [self.kind, IndexType::U16, IndexType::U32].into_iter().find(fits).unwrap();
        let restart = self.restart.then(|| dice.pick(&[largest(kind), (least - base_vertex) as u32]));
        let mut bytes = vec![0; offset];
        let mut push = |index: u32| bytes.extend(&index.to_le_bytes()[..kind.bytes()]);
        for vertex in 0..slots.len() {
            // Short runs only: a restart shifts list modes, so that their primitives join distant vertices.
            if let Some(restart) =
                restart.filter(|_| dice.chance(0.1) && (slots.len() < 100 || vertex % 12 == 0))
            {
                push(restart);
            }
            let reused = if dice.chance(0.02) && slots.len() < 400 { dice.below(vertex + 1) } else { vertex };
            push((slots[reused] as i64 - base_vertex) as u32);
        }
        StoredIndices {
            kind,
            buffer: Buffer::new(&bytes).unwrap(),
            offset,
            restart,
            base_vertex: base_vertex as i32,
        }
    }
}

impl Stored {
    pub fn arrays(&self) -> Vec<VertexArray<'_>> {
        let array = |column: &Column| {
            let buffer = &self.buffers[column.buffer];
            let array = match self.in_buffers {
                true => VertexArray::in_buffer(column.attribute, column.format, buffer),
                false => VertexArray::new(column.attribute, column.format, &buffer[..]),
            };
            array.offset(column.offset).stride(column.stride as u32).divisor(column.divisor)
        };
        self.columns.iter().map(array).collect()
    }

    pub fn indices(&self) -> Option<Indices<'_>> {
        let StoredIndices { kind, ref buffer, offset, restart, base_vertex } = *self.indices.as_ref()?;
        let indices = match self.in_buffers {
            true => Indices::in_buffer(kind, buffer, offset, usize::MAX, restart),
            false => Indices::new(kind, &buffer[offset..], restart),
        };
        Some(indices.base_vertex(base_vertex))
    }
}
