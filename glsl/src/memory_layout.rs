//! The layouts of blocks. `shared` and `packed` are `std140`. All numbers count words.

use crate::types::Type;
use crate::variable::Packing;

/// The words of a `vec4`, to which `std140` aligns arrays, matrices and structures.
pub const ROW: u32 = 4;

/// How the words of one type lie in memory.
pub struct Layout {
    pub align: u32,
    /// An array without a length counts as one element. It saturates.
    pub size: u32,
    shape: Shape,
}

enum Shape {
    /// Its words lie side by side.
    Dense,
    /// `stride` leads from one column to the next, or from one row if it is `row_major`.
    Matrix {
        rows: u32,
        scalar_words: u32,
        stride: u32,
        row_major: bool,
    },
    Array {
        element: Box<Layout>,
        element_words: u32,
        stride: u32,
    },
    Struct(Vec<Field>),
}

struct Field {
    /// Where it starts among the structure's own words, which have no padding.
    start: u32,
    offset: u32,
    layout: Layout,
}

fn field_at(fields: &[Field], word: u32) -> &Field {
    &fields[fields.partition_point(|field| field.start <= word) - 1]
}

pub fn aligned(offset: u32, align: u32) -> u32 {
    offset.checked_next_multiple_of(align).unwrap_or(u32::MAX)
}

impl Layout {
    pub fn dense(size: u32) -> Self {
        Self { align: 1, size, shape: Shape::Dense }
    }

    pub fn new(ty: &Type, packing: Packing, row_major: bool) -> Self {
        let least = if packing == Packing::Std430 { 1 } else { ROW };
        match ty {
            Type::Array(inner, len) => {
                let element = Box::new(Self::new(inner, packing, row_major));
                let align = element.align.max(least);
                let stride = aligned(element.size, align);
                let shape = Shape::Array { element, element_words: inner.words(), stride };
                Self { align, size: stride.saturating_mul(len.unwrap_or(1)), shape }
            }
            Type::Struct(structure) => {
                let (mut align, mut start, mut end, mut fields) = (least, 0, 0, Vec::new());
                for (_, ty) in &structure.fields {
                    let layout = Self::new(ty, packing, row_major);
                    let offset = aligned(end, layout.align);
                    (align, end) = (align.max(layout.align), offset.saturating_add(layout.size));
                    fields.push(Field { start, offset, layout });
                    start += ty.words();
                }
                Self { align, size: aligned(end, align), shape: Shape::Struct(fields) }
            }
            Type::Value(value) => {
                let (columns, rows) = (u32::from(value.columns), u32::from(value.rows));
                let scalar_words = ty.words() / (columns * rows);
                if columns == 1 {
                    return Self {
                        align: rows.next_power_of_two() * scalar_words,
                        ..Self::dense(ty.words())
                    };
                }
                let (vectors, len) = if row_major { (rows, columns) } else { (columns, rows) };
                let stride = (len.next_power_of_two() * scalar_words).max(least);
                let shape = Shape::Matrix { rows, scalar_words, stride, row_major };
                Self { align: stride, size: vectors * stride, shape }
            }
            _ => Self::dense(ty.words()),
        }
    }

    /// The strides of the array and of the matrix that `word` is directly in, or else 0.
    pub fn strides_at(&self, word: u32) -> [u32; 2] {
        match self.shape {
            Shape::Dense => [0, 0],
            Shape::Matrix { stride, .. } => [0, stride],
            Shape::Array { ref element, element_words, stride } => {
                let inner = element.strides_at(word % element_words);
                if matches!(element.shape, Shape::Dense | Shape::Matrix { .. }) {
                    [stride, inner[1]]
                } else {
                    inner
                }
            }
            Shape::Struct(ref fields) => {
                let field = field_at(fields, word);
                field.layout.strides_at(word - field.start)
            }
        }
    }

    /// From one element to the next, if it is an array.
    pub fn stride(&self) -> Option<u32> {
        if let Shape::Array { stride, .. } = self.shape { Some(stride) } else { None }
    }

    /// Where one of the type's own words lies.
    pub fn offset_of(&self, word: u32) -> u32 {
        match self.shape {
            Shape::Dense => word,
            Shape::Matrix { rows, scalar_words, stride, row_major } => {
                let (column, row) = (word / scalar_words / rows, word / scalar_words % rows);
                let (vector, component) = if row_major { (row, column) } else { (column, row) };
                vector * stride + component * scalar_words + word % scalar_words
            }
            Shape::Array { ref element, element_words, stride } => {
                word / element_words * stride + element.offset_of(word % element_words)
            }
            Shape::Struct(ref fields) => {
                let field = field_at(fields, word);
                field.offset + field.layout.offset_of(word - field.start)
            }
        }
    }
}
