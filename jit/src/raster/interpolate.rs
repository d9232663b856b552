//! Finds the values of a primitive at the pixels of a quad.

use foldhash::HashMap;
use kiln_pipeline::record;

use crate::emit::{Address, Addresses, E, F32s, I16s, I32s, Mask, Scalar};
use crate::setup::{Field, Interpolant, Interpolants, Plane};

/// One triangle's fields, spread across lanes, with its planes' values at the start of the current row.
pub struct SpanTables<'e, 'a> {
    interpolants: &'a Interpolants,
    triangle: Scalar<'e>,
    values: HashMap<Field, F32s<'e>>,
    rows: Vec<(Plane, Address<'e>)>,
}

impl<'e, 'a> SpanTables<'e, 'a> {
    pub fn new(e: E<'e>, interpolants: &'a Interpolants, triangle: Scalar<'e>) -> Self {
        let (planes, fields) = interpolants.parts();
        let per_pixel =
            fields.into_iter().chain(planes.iter().map(|plane| plane.x)).chain([interpolants.origin[0]]);
        let values = per_pixel.map(|field| (field, field.of(triangle).broadcast().kept_word())).collect();
        Self {
            interpolants,
            triangle,
            values,
            rows: planes.into_iter().map(|plane| (plane, e.allocate(e.vector_bytes()))).collect(),
        }
    }

    /// The column from which planes are measured. Differences from it are exact.
    pub fn origin(&self) -> F32s<'e> {
        self.values[&self.interpolants.origin[0]]
    }

    pub fn start_row(&self, rows: F32s<'e>) {
        let dy = rows - self.interpolants.origin[1].of(self.triangle).broadcast();
        for (plane, slot) in &self.rows {
            slot.store(row_term(*plane, Primitives::one(self.triangle), dy));
        }
    }
}

/// The primitive of each group's quad, as [`Field`]s know it.
#[derive(Clone, Copy)]
pub struct Primitives<'e> {
    pub first: Scalar<'e>,
    /// How many primitives after the first each lane's is, up to seven, unless they are all the same.
    pub distances: Option<I32s<'e>>,
}

impl<'e> Primitives<'e> {
    fn one(first: Scalar<'e>) -> Self {
        Self { first, distances: None }
    }

    fn field(self, field: Field) -> F32s<'e> {
        let first = field.of(self.first);
        self.distances.map_or_else(|| first.broadcast(), |distances| first.pick_words(distances))
    }
}

fn row_term<'e>(plane: Plane, primitives: Primitives<'e>, dy: F32s<'e>) -> F32s<'e> {
    let per_row = primitives.field(plane.y);
    plane.origin.map_or_else(|| per_row * dy, |origin| per_row.mul_add(dy, primitives.field(origin)))
}

/// Where a quad finds the values of its primitive.
#[derive(Clone, Copy)]
pub enum Source<'e, 'a> {
    /// In a vertex record.
    Point {
        records: Addresses<'e>,
        pixels: [F32s<'e>; 2],
    },
    Queued {
        interpolants: &'a Interpolants,
        primitives: Primitives<'e>,
        pixels: [F32s<'e>; 2],
        offset: [F32s<'e>; 2],
    },
    Span {
        tables: &'a SpanTables<'e, 'a>,
        dx: F32s<'e>,
        rows: F32s<'e>,
    },
}

impl<'e, 'a> Source<'e, 'a> {
    pub fn queued(interpolants: &'a Interpolants, primitives: Primitives<'e>, pixels: [F32s<'e>; 2]) -> Self {
        let offset = [0, 1].map(|axis| pixels[axis] - primitives.field(interpolants.origin[axis]));
        Self::Queued { interpolants, primitives, pixels, offset }
    }

    /// Each pixel's column or row.
    pub fn pixels(self, axis: usize) -> F32s<'e> {
        match self {
            Self::Point { pixels, .. } | Self::Queued { pixels, .. } => pixels[axis],
            Self::Span { tables, dx, .. } if axis == 0 => dx + tables.origin(),
            Self::Span { rows, .. } => rows,
        }
    }

    pub fn interpolants(self) -> &'a Interpolants {
        match self {
            Self::Queued { interpolants, .. } => interpolants,
            Self::Span { tables, .. } => tables.interpolants,
            Self::Point { .. } => unreachable!("a point is not set up"),
        }
    }

    pub fn field(self, field: Field) -> F32s<'e> {
        match self {
            Self::Queued { primitives, .. } => primitives.field(field),
            Self::Span { tables, .. } => tables.values[&field],
            Self::Point { .. } => unreachable!("a point is not set up"),
        }
    }

    pub fn plane(self, plane: Plane) -> F32s<'e> {
        let (dx, row) = match self {
            Self::Queued { primitives, offset: [dx, dy], .. } => (dx, row_term(plane, primitives, dy)),
            Self::Span { tables, dx, .. } => (
                dx,
                tables.rows.iter().find(|(other, _)| *other == plane).expect("all are there").1.operand(),
            ),
            Self::Point { .. } => unreachable!("a point is not set up"),
        };
        self.field(plane.x).mul_add(dx, row)
    }

    pub fn back(self) -> Mask<'e> {
        match self {
            Self::Point { records, .. } => records.offset(4 * record::FLAGS).broadcast::<i32>().is_negative(),
            _ => self.field(self.interpolants().back.expect("setup saw the need")).cast(),
        }
    }

    pub fn reciprocal_w(self) -> F32s<'e> {
        match self {
            Self::Point { records, .. } => records.offset(4 * record::W).broadcast(),
            _ => self.plane(self.interpolants().reciprocal_w.expect("setup saw the need")),
        }
    }
}

/// A quad's varyings, with what they share computed once.
pub struct Interpolator<'e, 'a> {
    source: Source<'e, 'a>,
    w: Option<F32s<'e>>,
    weights: [Option<[I16s<'e>; 2]>; 2],
}

impl<'e, 'a> Interpolator<'e, 'a> {
    pub fn new(source: Source<'e, 'a>) -> Self {
        Self { source, w: None, weights: [None; 2] }
    }

    fn w(&mut self) -> F32s<'e> {
        *self.w.get_or_insert_with(|| self.source.reciprocal_w().recip())
    }

    /// Of the second and the third corner, each in both halves of a word.
    fn weights(&mut self, linear: bool) -> [I16s<'e>; 2] {
        let (source, w) = (self.source, (!linear).then(|| self.w()));
        *self.weights[usize::from(linear)].get_or_insert_with(|| {
            let planes = source.interpolants().weights[usize::from(linear)].expect("setup saw the need");
            let [second, third] =
                planes.map(|plane| w.into_iter().fold(source.plane(plane), |weight, w| weight * w).to_int());
            let both = second.narrow(third);
            [0, 8].map(|first| both.permute_bytes(|byte| first + byte / 4 * 2 + byte % 2))
        })
    }

    pub fn varying(&mut self, word: u16) -> I32s<'e> {
        let source = self.source;
        if let Source::Point { records, .. } = source {
            return records.offset(4 * usize::from(word)).broadcast();
        }
        match source.interpolants().varyings[&word] {
            Interpolant::Flat(field) => source.field(field).cast(),
            Interpolant::Linear(plane) => source.plane(plane).cast(),
            Interpolant::Perspective { plane, first } => {
                let w = self.w();
                source.plane(plane).mul_add(w, source.field(first)).cast()
            }
            Interpolant::Fixed16 { first, differences, linear } => {
                let weights = self.weights(linear);
                let term =
                    |corner: usize| weights[corner].mul_fraction(source.field(differences[corner]).cast());
                term(0)
                    .saturating_add(source.field(first).cast())
                    .saturating_add(term(1))
                    .signed_max(0)
                    .cast()
            }
        }
    }
}
