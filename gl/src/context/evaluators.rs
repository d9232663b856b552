//! The maps and grids of evaluators.

use arrayvec::ArrayVec;
use glam::Vec4;
use kiln::Attribute;

use crate::prelude::*;
use crate::tables::limits::MAX_ORDER;

/// What each map gives, how many numbers that has, and its first control point, in the order of the
/// `MAP1_*` enums. Colour indices give nothing.
pub const TARGETS: [(Option<Attribute>, usize, [f32; 4]); 9] = {
    const ORIGIN: [f32; 4] = [0.0, 0.0, 0.0, 1.0];
    const TEX_COORD: Option<Attribute> = Some(Attribute::tex_coord(0));
    [
        (Some(Attribute::COLOR), 4, [1.0; 4]),
        (None, 1, [1.0; 4]),
        (Some(Attribute::NORMAL), 3, [0.0, 0.0, 1.0, 1.0]),
        (TEX_COORD, 1, ORIGIN),
        (TEX_COORD, 2, ORIGIN),
        (TEX_COORD, 3, ORIGIN),
        (TEX_COORD, 4, ORIGIN),
        (Some(Attribute::POSITION), 3, ORIGIN),
        (Some(Attribute::POSITION), 4, ORIGIN),
    ]
};

/// A curve is a surface whose order in v is 1.
#[derive(Clone)]
pub struct Map {
    pub orders: [usize; 2],
    pub domain: [[f32; 2]; 2],
    /// Row by row of u.
    pub points: Vec<Vec4>,
}

/// The value and the derivative at `t`, by de Casteljau's algorithm.
fn bezier(points: impl Iterator<Item = Vec4>, t: f32) -> [Vec4; 2] {
    let mut points: ArrayVec<Vec4, MAX_ORDER> = points.collect();
    let (degree, mut difference) = (points.len() - 1, Vec4::ZERO);
    for len in (1..=degree).rev() {
        difference = points[1] - points[0];
        (0..len).for_each(|i| points[i] = points[i] * (1.0 - t) + points[i + 1] * t);
    }
    [points[0], difference * degree as f32]
}

impl Map {
    /// The value, and the derivatives along u and v.
    pub fn evaluate(&self, at: [f32; 2]) -> [Vec4; 3] {
        let spans = self.domain.map(|[start, end]| end - start);
        let [u, v] = [0, 1].map(|axis| (at[axis] - self.domain[axis][0]) / spans[axis]);
        let rows: ArrayVec<_, MAX_ORDER> =
            self.points.chunks(self.orders[1]).map(|row| bezier(row.iter().copied(), v)).collect();
        let [value, along_u] = bezier(rows.iter().map(|row| row[0]), u);
        [value, along_u / spans[0], bezier(rows.iter().map(|row| row[1]), u)[0] / spans[1]]
    }
}

/// The maps that have been given, by dimension and target.
#[derive(Default)]
pub struct Maps([[Option<Map>; TARGETS.len()]; 2]);

impl Maps {
    pub fn get(&mut self, dimension: usize, target: usize) -> &mut Map {
        let initial =
            || Map { orders: [1, 1], domain: [[0.0, 1.0]; 2], points: vec![TARGETS[target].2.into()] };
        self.0[dimension][target].get_or_insert_with(initial)
    }
}

#[derive(Clone, Copy)]
pub struct Grid {
    pub segments: i32,
    pub domain: [f32; 2],
}

impl Default for Grid {
    fn default() -> Self {
        Self { segments: 1, domain: [0.0, 1.0] }
    }
}

impl Grid {
    pub fn new(segments: i32, domain: [f32; 2]) -> Result<Self> {
        ensure!(segments > 0, INVALID_VALUE, "a grid needs a segment");
        Ok(Self { segments, domain })
    }

    pub fn at(self, step: i32) -> f32 {
        let [start, end] = self.domain;
        if step == self.segments { end } else { start + step as f32 * (end - start) / self.segments as f32 }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Grids {
    pub curve: Grid,
    pub surface: [Grid; 2],
}
