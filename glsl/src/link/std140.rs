//! The `std140` layout, which every uniform block has whatever it asks for. All numbers count words.

use crate::reflection::UniformPlace;
use crate::types::Type;

/// The words of a `vec4`, to which arrays, matrices and structures are aligned.
const ROW: u32 = 4;

/// A block being laid out.
#[derive(Default)]
pub struct Layout {
    end: u32,
    /// Where each word of the current member lies.
    pub words: Vec<u32>,
    /// Where each of the current member's uniforms lies, in the order that reflection lists them.
    pub places: Vec<UniformPlace>,
}

impl Layout {
    pub fn bytes(&self) -> u32 {
        self.end.next_multiple_of(ROW) * 4
    }

    fn align(&mut self, words: u32) -> u32 {
        self.end = self.end.next_multiple_of(words);
        self.end
    }

    pub fn add(&mut self, ty: &Type, block: usize, row_major: bool) {
        let (element, len) = match ty {
            Type::Array(element, len) => (&**element, *len),
            ty => (ty, None),
        };
        if let Type::Struct(structure) = element {
            for _ in 0..len.unwrap_or(1) {
                self.align(ROW);
                structure.fields.iter().for_each(|(_, field)| self.add(field, block, row_major));
                self.align(ROW);
            }
            return;
        }
        let value = element.value().expect("blocks hold no samplers");
        let (columns, rows) = (u32::from(value.columns), u32::from(value.rows));
        let (padded, row_major) = (len.is_some() || columns > 1, row_major && columns > 1);
        let start = self.align(if padded { ROW } else { rows.next_power_of_two() });
        let size = if padded { ROW * if row_major { rows } else { columns } } else { rows };
        for _ in 0..len.unwrap_or(1) {
            let word = |column, row| if row_major { row * ROW + column } else { column * ROW + row };
            let base = self.end;
            self.words
                .extend((0..columns).flat_map(|column| (0..rows).map(move |row| base + word(column, row))));
            self.end += size;
        }
        let (array_stride, matrix_stride) =
            (len.map_or(0, |_| size * 4), if columns > 1 { ROW * 4 } else { 0 });
        self.places.push(UniformPlace::Block {
            block,
            offset: start * 4,
            array_stride,
            matrix_stride,
            row_major,
        });
    }
}
