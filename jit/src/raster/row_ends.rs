//! Finds where the rows of a triangle start and end, many rows before they are drawn.
//!
//! An edge crosses a row at an x that doubles find exactly enough: the fill rule moves each edge by half
//! of its smallest step, so that it never passes through a sample. That takes a long chain of instructions,
//! which in a loop of its own overlaps with the next, and holds up no branch.

use kiln_pipeline::SAMPLE_OFFSETS;

use super::two_quads;
use crate::emit::{E, F32s, F64s, I32s, Lanes, Mask, Scalar, Vector};
use crate::setup::{Bounds, Field, Fields, Outline};
use crate::width::MOST_GROUPS;

/// How many rows of pixels are measured at a time.
pub const ROWS: usize = 64;
/// Stands in for the zero height of a level edge, which then lies far to one side of every row.
const ALMOST_LEVEL: f64 = 1.0 / (1u64 << 40) as f64;
const FAR_AWAY: f64 = 1e30;
/// Added to a whole number, it leaves that number in the low word.
const TO_LOW_WORD: f64 = (3u64 << 51) as f64;

pub struct Triangle {
    corners: Vec<[Field; 2]>,
    area: Field,
    start: [Field; 2],
    /// No rows if it is not drawn.
    end: [Field; 2],
}

/// An edge as `x = y * slope + intercept`. The far values keep it from limiting the wrong side.
struct Edge<'e> {
    slope: F64s<'e>,
    intercept: F64s<'e>,
    unless_left: F64s<'e>,
    unless_right: F64s<'e>,
}

/// One triangle, ready to be measured.
pub struct Edges<'e> {
    e: E<'e>,
    edges: [Edge<'e>; 3],
    start: [F64s<'e>; 2],
    end: [F64s<'e>; 2],
}

/// For each pixel of a quad, the first column that its row covers and the one after the last.
type Span<'e> = [I32s<'e>; 2];

/// A group of lanes for each row of quads, which is known as the workspace plus sixteen times its number.
#[derive(Clone, Copy)]
pub struct ByRow(usize);

impl ByRow {
    fn put<'e, L: Lanes>(row: Scalar<'e>, vector: Vector<'e, L>) -> Self {
        let place = Self(row.emitter().allocate(16 * (ROWS / 2 + MOST_GROUPS)).displacement());
        row.address().offset(place.0).store(vector);
        place
    }

    pub fn of<L: Lanes>(self, row: Scalar<'_>) -> Vector<'_, L> {
        row.address().offset(self.0).shared_operand()
    }

    pub fn column(self, row: Scalar<'_>) -> Scalar<'_> {
        self.of::<i32>(row).first_lane()
    }
}

pub struct RowEnds {
    /// The columns that are walked. The first starts a whole vector of quads.
    pub outer: [ByRow; 2],
    /// With one sample, the columns that both rows cover.
    pub inner: Option<[ByRow; 2]>,
    /// With one sample, its span as floats from the origin. With four, two pairs of spans in 16 bits, less one.
    pub sides: Vec<[ByRow; 2]>,
}

impl Triangle {
    pub fn set_up<'e>(
        outline: &Outline<'e, '_>,
        bounds: &Bounds<'e>,
        drawn: Mask<'e>,
        fields: &Fields<'e>,
    ) -> Self {
        Self {
            corners: outline.corners.iter().map(|corner| corner.map(|axis| fields.put(axis))).collect(),
            area: fields.put(outline.area),
            start: bounds.start.map(|side| fields.put(side)),
            end: [fields.put(bounds.end[0]), fields.put(drawn.keep(bounds.end[1]))],
        }
    }

    /// Its first row of pixels, and the one after the last.
    pub fn rows<'e>(&self, triangle: Scalar<'e>) -> [Scalar<'e>; 2] {
        [self.start[1], self.end[1]].map(|side| side.of(triangle).broadcast::<f32>().to_int().first_lane())
    }

    pub fn edges<'e>(&self, e: E<'e>, triangle: Scalar<'e>) -> Edges<'e> {
        let double = |field: Field| field.of(triangle).broadcast::<f32>().to_doubles();
        let kept = |value: F64s<'e>| e.at_most(two_quads::WIDTH, || value.kept());
        let corners: Vec<_> = self.corners.iter().map(|corner| corner.map(double)).collect();
        let flip = double(self.area) & -0.0;
        let edges = [0, 1, 2].map(|index| {
            let ([x, y], [to_x, to_y]) = (corners[index], corners[(index + 1) % 3]);
            // Inside is where `a * x + b * y` grows.
            let (a, b) = ((y - to_y) ^ flip, (to_x - x) ^ flip);
            let is_level = a.eq(0.0);
            let owns_samples = a.gt(0.0) | is_level & b.gt(0.0);
            let a = is_level.select(e.splat(ALMOST_LEVEL), a);
            let half_step = owns_samples.select(e.splat(-0.5 / 65536.0), 0.5 / 65536.0);
            let reciprocal = e.splat(1.0) / a;
            let is_left = a.gt(0.0);
            Edge {
                slope: kept((b * reciprocal) ^ -0.0),
                intercept: kept((b * y + half_step) * reciprocal + x),
                unless_left: kept(is_left.clear(-FAR_AWAY)),
                unless_right: kept(is_left.keep(FAR_AWAY)),
            }
        });
        let [start, end] = [self.start, self.end].map(|corner| corner.map(|side| kept(double(side))));
        Edges { e, edges, start, end }
    }
}

impl<'e> Edges<'e> {
    /// Measures the rows from the even `y` on, up to the row of quads `end`.
    pub fn measure(&self, y: Scalar<'e>, end: Scalar<'e>, origin: F32s<'e>, multisample: bool) -> RowEnds {
        let e = self.e;
        let first_rows = e.narrow(|| I32s::broadcast(y).to_float().to_doubles());
        let rows = e.var(first_rows + e.constants(|group| [0.0, 1.0].map(|row| row + 2.0 * group as f64)));
        let offsets = if multisample { &SAMPLE_OFFSETS[..] } else { &[[0, 0]] };
        let mut ends = None;
        e.at_least_once(e.workspace().pointer(), end, e.vector_bytes(), |row| {
            let here = rows.get();
            let is_drawn = here.ge(self.start[1]) & here.lt(self.end[1]);
            let spans: Vec<_> = offsets.iter().map(|offset| self.span(here, *offset, is_drawn)).collect();
            ends = Some(RowEnds::of(&spans, origin, row));
            rows.set(here + 2.0 * e.groups() as f64);
        });
        ends.expect("the loop's body is emitted once")
    }

    /// An empty span starts past every target and ends at 0.
    fn span(&self, rows: F64s<'e>, offset: [i32; 2], is_drawn: Mask<'e>) -> Span<'e> {
        let shifted = |value: F64s<'e>, by: i32| if by == 0 { value } else { value + f64::from(by) / 256.0 };
        let rows = shifted(rows, offset[1]);
        let crossings = self.edges.each_ref().map(|edge| rows * edge.slope + edge.intercept);
        let [a, b, c] = [0, 1, 2].map(|edge| crossings[edge] + self.edges[edge].unless_left);
        let start = a.max(b).max(c);
        let [a, b, c] = [0, 1, 2].map(|edge| crossings[edge] + self.edges[edge].unless_right);
        let [start, end] = [start, a.min(b).min(c)].map(|x| {
            let column = shifted(x, -offset[0]).clamp(self.start[0], self.end[0]).ceil();
            (column + TO_LOW_WORD).cast::<i32>().permute([0, 0, 2, 2])
        });
        let is_open = end.greater(start) & is_drawn;
        [is_open.select(start, i32::from(i16::MAX)), is_open.keep(end)]
    }
}

impl RowEnds {
    fn of<'e>(spans: &[Span<'e>], origin: F32s<'e>, row: Scalar<'e>) -> Self {
        let extreme = |side: usize, pick: fn(I32s<'e>, I32s<'e>) -> I32s<'e>| {
            let by_row = spans.iter().map(|span| span[side]).reduce(pick).expect("there is a sample");
            pick(by_row, by_row.permute([2, 2, 0, 0]))
        };
        let [least, greatest]: [fn(_, _) -> _; 2] = [I32s::signed_min, I32s::signed_max];
        // Tiles, and the rows of a target, hold whole vectors of quads.
        let first = extreme(0, least) & -(2 * row.emitter().groups() as i32);
        Self {
            outer: [first, extreme(1, greatest)].map(|column| ByRow::put(row, column)),
            inner: (spans.len() == 1)
                .then(|| [extreme(0, greatest), extreme(1, least)].map(|column| ByRow::put(row, column))),
            sides: match spans {
                [span] => vec![span.map(|side| ByRow::put(row, side.to_float() - origin))],
                _ => spans
                    .chunks(2)
                    .map(|two| [0, 1].map(|side| ByRow::put(row, two[0][side].narrow(two[1][side]) - 1)))
                    .collect(),
            },
        }
    }
}
