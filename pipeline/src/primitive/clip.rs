//! Clips lines and triangles to the guard band, the near and far planes, and the clip distances.
//!
//! It works on the positions that the vertex stage gave. A snapped one will not do: far from the eye, a
//! 256th of a pixel is a long way, and would tilt the whole primitive.

use std::array;

use smallvec::SmallVec;

use super::{ClipPositions, Corner, PrimitiveStage, snapped};
use crate::ir::{FIXED16_ONE, Interpolation, Type};
use crate::record;

/// A vertex of what is left of the primitive. Doubles keep huge triangles accurate.
#[derive(Clone, Copy)]
struct ClipVertex {
    position: [f64; 4],
    /// Its share of each of the primitive's corners. Varyings are mixed by these once, at the end.
    weights: [f64; 3],
    /// Of a corner that lies inside: its record, whose window position must not move.
    projected: Option<u32>,
    /// The edge that leaves it belongs to the outline.
    outlined: bool,
}

/// Left, right, below and above, as an axis and a sign.
const SIDES: [(usize, f64); 4] = [(0, -1.0), (0, 1.0), (1, -1.0), (1, 1.0)];

type Polygon = SmallVec<[ClipVertex; 6]>;

#[derive(Clone, Copy)]
enum Plane {
    /// Inside is `sign * position[axis] <= limit * w`.
    Frustum { axis: usize, sign: f64, limit: f64 },
    /// Inside is where the mix of these values of the corners is not negative.
    Distance([f64; 3]),
}

/// With one weight of zero the order does not matter, so triangles agree along the edge that they share.
fn mix(weights: [f64; 3], values: [f64; 3]) -> f64 {
    weights[0] * values[0] + weights[1] * values[1] + weights[2] * values[2]
}

impl Plane {
    fn distance(self, vertex: &ClipVertex) -> f64 {
        match self {
            Self::Frustum { axis, sign, limit } => {
                let distance = limit * vertex.position[3] - sign * vertex.position[axis];
                // Floats may have rounded it in, and its other triangles count it as inside.
                if distance < 0.0 && vertex.projected.is_some() { 0.0 } else { distance }
            }
            Self::Distance(values) => mix(vertex.weights, values),
        }
    }

    /// Replaces `kept` with the part of `polygon` that lies inside. A line is not `closed`.
    fn cut(self, polygon: &[ClipVertex], closed: bool, kept: &mut Polygon) {
        kept.clear();
        for (index, from) in polygon.iter().enumerate() {
            let to = polygon.get(index + 1).unwrap_or(&polygon[0]);
            let [from_inside, to_inside] = [from, to].map(|vertex| self.distance(vertex) >= 0.0);
            if from_inside {
                kept.push(*from);
            }
            if from_inside != to_inside && (closed || index + 1 < polygon.len()) {
                // Always from the inside out, so that triangles agree on the edge that they share.
                kept.push(match from_inside {
                    // The new edge is drawn where a user's plane made it, as the specification asks.
                    true => self.crossing(from, to, matches!(self, Self::Distance(_))),
                    false => self.crossing(to, from, from.outlined),
                });
            }
        }
    }

    fn crossing(self, inside: &ClipVertex, outside: &ClipVertex, outlined: bool) -> ClipVertex {
        let (near, far) = (self.distance(inside), self.distance(outside));
        // Two shares, not one and its complement, which would vanish beside a huge coordinate.
        let [keep, take] = [far / (far - near), near / (near - far)];
        let mut position: [f64; 4] =
            array::from_fn(|axis| keep * inside.position[axis] + take * outside.position[axis]);
        // Rounding must leave it neither beside this plane, nor beyond the far one if it lies on that.
        if let Self::Frustum { axis, sign, limit } = self
            && (axis != 2 || [inside, outside].iter().any(|end| end.position[2] != end.position[3]))
        {
            position[axis] = sign * limit * position[3];
        }
        let weights = array::from_fn(|corner| keep * inside.weights[corner] + take * outside.weights[corner]);
        ClipVertex { position, weights, projected: None, outlined }
    }
}

impl PrimitiveStage<'_> {
    /// The visible part of a line or a triangle, in new records that all hold the flat values of `provoking`.
    pub(super) fn clip(
        &mut self,
        corners: &[Corner],
        positions: ClipPositions,
        provoking: usize,
    ) -> SmallVec<[Corner; 6]> {
        let positions = positions.map(|position| position.map(f64::from));
        if self.is_beside_viewport(&positions) || !positions.as_flattened().iter().all(|x| x.is_finite()) {
            return SmallVec::new();
        }
        let records = [0, 1, corners.len() - 1].map(|corner| corners[corner].record);
        let (mut polygon, mut spare) = (&mut Polygon::new(), &mut Polygon::new());
        for (index, &Corner { record, outlined }) in corners.iter().enumerate() {
            polygon.push(ClipVertex {
                position: positions[index],
                weights: array::from_fn(|corner| f64::from(corner == index)),
                projected: (self.records.word(record, record::FLAGS) == 0).then_some(record as u32),
                outlined,
            });
        }
        let mut cut_by = |plane: Plane| {
            if polygon.iter().any(|vertex| plane.distance(vertex) < 0.0) {
                plane.cut(polygon, corners.len() == 3, spare);
                std::mem::swap(&mut polygon, &mut spare);
            }
        };
        if !self.plan.raster.depth_clamp {
            cut_by(Plane::Frustum { axis: 2, sign: -1.0, limit: -self.near_plane() });
            cut_by(Plane::Frustum { axis: 2, sign: 1.0, limit: 1.0 });
        }
        for (axis, sign) in SIDES {
            cut_by(Plane::Frustum { axis, sign, limit: self.constants.guard[axis].into() });
        }
        for word in &self.plan.clip_distances[..self.plan.cutting_distances] {
            let distances = records.map(|record| f64::from(self.records.float(record, *word)));
            if !distances.iter().all(|distance| distance.is_finite()) {
                return SmallVec::new();
            }
            cut_by(Plane::Distance(distances));
        }
        let is_at_the_eye = |vertex: &ClipVertex| vertex.position[3] < f64::from(f32::MIN_POSITIVE);
        let mut visible = SmallVec::new();
        if polygon.len() < corners.len() || polygon.iter().any(is_at_the_eye) {
            return visible;
        }
        for vertex in polygon.iter() {
            let record =
                self.with_flat_values(vertex.projected.map_or(provoking, |it| it as usize), provoking);
            if vertex.projected.is_none() {
                self.project(record, vertex.position);
                let on_screen = array::from_fn(|n| vertex.weights[n] * positions[n][3] / vertex.position[3]);
                self.interpolate(record, records, vertex.weights, on_screen);
            }
            visible.push(Corner { record, outlined: vertex.outlined });
        }
        visible
    }

    /// Its z over w.
    fn near_plane(&self) -> f64 {
        if self.plan.raster.depth_zero_to_one { 0.0 } else { -1.0 }
    }

    /// Most primitives that need clipping are never seen, unless expansion widens them.
    fn is_beside_viewport(&self, positions: &[[f64; 4]; 3]) -> bool {
        const MARGIN_PIXELS: f64 = 2.0;
        let is_beyond = |axis: usize, sign: f64| {
            let limit = 1.0 + MARGIN_PIXELS * 256.0 / f64::from(self.constants.scale[axis].abs());
            positions.iter().all(|position| sign * position[axis] > limit * position[3])
        };
        self.plan.expansion.is_none() && SIDES.into_iter().any(|(axis, sign)| is_beyond(axis, sign))
    }

    fn project(&mut self, record: usize, [x, y, z, w]: [f64; 4]) {
        let constants = self.constants;
        for (axis, word, clip) in [(0, record::X, x), (1, record::Y, y)] {
            let [guard, scale, offset] =
                [constants.guard, constants.scale, constants.offset].map(|it| f64::from(it[axis]));
            let device = (clip / w).max(-guard).min(guard);
            self.records.set_float(record, word, snapped((device * scale + offset) / 256.0));
        }
        let depth = if self.plan.raster.depth_clamp { z / w } else { (z / w).clamp(self.near_plane(), 1.0) };
        self.records.set_word(record, record::FLAGS, 0);
        self.records.set_float(record, record::Z, depth as f32);
        self.records.set_float(record, record::W, (1.0 / w) as f32);
    }

    /// Gives `record` the mix of the varyings of `corners`, by their weights in clip space or on the screen.
    fn interpolate(&mut self, record: usize, corners: [usize; 3], in_space: [f64; 3], on_screen: [f64; 3]) {
        for varying in &self.plan.varyings {
            let words = corners.map(|corner| self.records.word(corner, varying.word));
            let weights = match varying.interpolation {
                Interpolation::Flat => continue,
                // The record is a copy of a corner's, so a constant is already there, and exact.
                _ if words == [words[0]; 3] => continue,
                Interpolation::Linear => on_screen,
                Interpolation::Perspective => in_space,
            };
            let half = |shift: u32| {
                ((mix(weights, words.map(|word| f64::from(word >> shift & 0xffff))) + 0.5) as u32)
                    .min(FIXED16_ONE)
            };
            let bits = match varying.ty {
                Type::Fixed16 => half(0) | half(16) << 16,
                _ => (mix(weights, words.map(|word| f64::from(f32::from_bits(word)))) as f32).to_bits(),
            };
            self.records.set_word(record, varying.word, bits);
        }
    }

    /// A copy of `record` with the flat varyings of `provoking`.
    pub(super) fn with_flat_values(&mut self, record: usize, provoking: usize) -> usize {
        let copy = self.records.duplicate(record);
        for varying in
            self.plan.varyings.iter().filter(|varying| varying.interpolation == Interpolation::Flat)
        {
            self.records.set_word(copy, varying.word, self.records.word(provoking, varying.word));
        }
        copy
    }
}
