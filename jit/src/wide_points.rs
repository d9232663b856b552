//! Turns a point in each lane into a square of two triangles, as the shared primitive stage does for the fallback.

use kiln_pipeline::{DrawPlan, Expansion, Extra, MAX_POINT_SIZE, Mode, Shape, record};

use crate::arguments::argument;
use crate::emit::{Address, E, F32s, I32s, Mask, Scalar, Var, transpose};
use crate::entries::{self, record_rows};
use crate::setup::{Bounds, Outline, Point};

/// From the centre to each corner, counter-clockwise.
pub const CORNERS: [[f32; 2]; 4] = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
const TRIANGLES: [[usize; 3]; 2] = [[0, 1, 2], [0, 2, 3]];

/// The plan's expansion, if the kernel does it.
#[inline]
pub fn expansion_of(plan: &DrawPlan) -> Option<&Expansion> {
    plan.expansion.as_ref().filter(|_| plan.mode == Mode::Points && plan.raster_shape == Shape::Triangle)
}

pub struct Squares<'e, 'p> {
    e: E<'e>,
    plan: &'p DrawPlan,
    expansion: &'p Expansion,
    record_words: usize,
    /// The record of each lane's point.
    points: Vec<Address<'e>>,
    centre: Point<'e>,
    half_size: F32s<'e>,
    /// Half the side, with the margin in which a smooth point fades.
    reach: F32s<'e>,
    pub is_inside: Mask<'e>,
}

impl<'e, 'p> Squares<'e, 'p> {
    pub fn around(
        e: E<'e>,
        plan: &'p DrawPlan,
        expansion: &'p Expansion,
        record_words: usize,
        points: Vec<Address<'e>>,
    ) -> Self {
        let first = transpose(record_rows(e, &|lane| points[lane], 0));
        let mut centre: Point<'e> = [record::X, record::Y].map(|word| first[word].cast());
        let size: F32s<'e> = match expansion.point_size {
            Some(word) => transpose(record_rows(e, &|lane| points[lane], word / 4))[word % 4].cast(),
            None => argument!(e, constants.point_size).broadcast(),
        };
        let state = plan.raster.points;
        let mut size = size.clamp(if state.smooth || plan.multisample { 0.0 } else { 1.0 }, MAX_POINT_SIZE);
        if !(state.sprite || state.smooth || plan.multisample) {
            let whole = (size + 0.5).to_int();
            let is_even = (whole & 1).eq_int(0);
            centre = centre.map(|axis| is_even.select(axis.floor() + 0.5, (axis + 0.5).floor()));
            size = whole.to_float();
        }
        let half_size = size * 0.5;
        let reach = if state.smooth && !plan.multisample { half_size + 0.5 } else { half_size };
        Self {
            e,
            plan,
            expansion,
            record_words,
            points,
            centre,
            half_size,
            reach,
            is_inside: first[record::FLAGS].eq_int(0),
        }
    }

    /// Snapped, and never a negative zero.
    fn position(&self, corner: usize) -> Point<'e> {
        [0, 1].map(|axis| {
            let exact = self.centre[axis] + self.reach * CORNERS[corner][axis];
            (exact * 256.0).round_even().mul_add(1.0 / 256.0, 0.0)
        })
    }

    pub fn bounds(&self, limits: &Bounds<'e>) -> Bounds<'e> {
        Outline::new(self.plan, &[self.position(0), self.position(2)]).bounds(limits)
    }

    fn extra(&self, extra: Extra, corner: usize, ids: I32s<'e>) -> I32s<'e> {
        let offset = |axis: usize| self.reach * CORNERS[corner][axis];
        match extra {
            Extra::Shape => self.e.splat(Shape::Point as i32),
            Extra::PrimitiveId => ids,
            Extra::Offset(axis) => offset(axis).cast(),
            Extra::HalfSize(_) => self.half_size.cast(),
            Extra::PointCoord(axis) => {
                let downward = axis == 1 && !self.plan.raster.points.origin_lower_left;
                let signed = offset(axis) / self.half_size.max(f32::MIN_POSITIVE);
                (signed * if downward { -0.5 } else { 0.5 } + 0.5).cast()
            }
            Extra::StippleDistance | Extra::Corner(..) | Extra::OutlineCorner(..) | Extra::InnerEdges => {
                self.e.splat(0)
            }
        }
    }

    /// The bytes from one corner's records to the next one's.
    fn corner_bytes(&self) -> usize {
        self.e.vector_bytes() * self.record_words
    }

    /// Writes the records of every lane's corners at byte `room` of the records, and returns where they end.
    pub fn store(&self, room: Scalar<'e>, ids: I32s<'e>) -> Scalar<'e> {
        let (e, record_bytes) = (self.e, 4 * self.record_words);
        let first = argument!(e, records).load_scalar().address().plus(room);
        for part in 0..self.record_words / 4 {
            let copied = record_rows(e, &|lane| self.points[lane], part);
            let extras: Vec<_> = self.expansion.extras.iter().filter(|(_, word)| word / 4 == part).collect();
            let mut changed = (part == 0 || !extras.is_empty()).then(|| transpose(copied));
            if let (0, Some(words)) = (part, &mut changed) {
                let (scale, offset) =
                    (argument!(e, constants.depth_scale), argument!(e, constants.depth_offset));
                let depth = words[record::Z].cast::<f32>().mul_add(scale.broadcast(), offset.broadcast());
                words[record::Z] = (depth + 0.0).cast();
            }
            for corner in 0..CORNERS.len() {
                let vectors = changed.map_or(copied, |mut words| {
                    if part == 0 {
                        [words[record::X], words[record::Y]] = self.position(corner).map(F32s::cast);
                    }
                    extras.iter().for_each(|(extra, word)| words[word % 4] = self.extra(*extra, corner, ids));
                    transpose(words)
                });
                for (lane, vector) in vectors.into_iter().enumerate() {
                    let at = corner * self.corner_bytes() + lane * record_bytes + 16 * part;
                    first.offset(at).spaced(4 * record_bytes).store(vector);
                }
            }
        }
        room + CORNERS.len() * self.corner_bytes()
    }

    /// Appends both triangles of the `listed` lanes, whose records were [stored](Self::store) at `room`.
    pub fn list(&self, list: Var<'e, Scalar<'e>>, listed: Scalar<'e>, room: Scalar<'e>, blocks: I32s<'e>) {
        let record_bytes = 4 * self.record_words;
        let steps =
            self.e.constants(|group| [0, 1, 2, 3].map(|lane| ((4 * group + lane) * record_bytes) as u32));
        let first = I32s::broadcast(room) + steps;
        let triangles = TRIANGLES.map(|corners| {
            let [a, b, c] = corners.map(|corner| first + (corner * self.corner_bytes()) as i32);
            transpose([a, b, c, blocks])
        });
        entries::append(list, listed, &triangles);
    }
}
