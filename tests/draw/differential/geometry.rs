//! Where a random draw's vertices lie.

use glam::{Mat4, Quat, Vec2, Vec3};
use kiln::Mode;

use super::{Feature, Sketch};
use crate::support::Dice;

#[derive(Default)]
pub struct Geometry {
    /// The size of primitives in pixels, and the number of vertices.
    amount: Option<(f32, usize)>,
    slivers: bool,
    /// Rounds x and y to this part of a pixel.
    grid: Option<f32>,
    level: Option<f32>,
    varying_w: bool,
    /// Moves a few vertices.
    spoilers: Vec<Spoiler>,
}

type Spoiler = fn(&mut [f32; 4], [f32; 4], &mut Dice);

pub const FEATURES: &[Feature<Sketch>] = &[
    ("crowd", 2, |s, d| {
        s.geometry.amount = Some((d.pick(&[0.7, 2.0, 4.0]), d.number(2000..=24_000) as usize))
    }),
    ("huge primitives", 2, |s, d| {
        s.geometry.amount = Some((d.pick(&[300.0, 3e3, 4e4, 1e6]), 6 + d.below(7)))
    }),
    ("too few vertices", 1, |s, d| s.geometry.amount = Some((20.0, d.below(8)))),
    ("slivers", 2, |s, _| s.geometry.slivers = true),
    ("on a grid", 4, |s, d| s.geometry.grid = Some(d.pick(&[0.125, 0.5, 0.5, 1.0, 4.0]))),
    ("one depth", 1, |s, d| s.geometry.level = Some(d.pick(&[-1.0, 0.0, 0.3, 1.0]))),
    ("varying w", 4, |s, _| s.geometry.varying_w = true),
    ("degenerate", 2, |s, _| s.geometry.spoilers.push(|vertex, previous, _| *vertex = previous)),
    ("wild coordinates", 3, |s, _| s.geometry.spoilers.push(|vertex, _, d| vertex[d.below(4)] = d.wild())),
    ("behind the eye", 2, |s, _| s.geometry.spoilers.push(|vertex, _, d| vertex[3] = d.float(-1.0..0.1))),
    ("beyond near and far", 2, |s, _| {
        s.geometry.spoilers.push(|vertex, _, d| vertex[2] = d.float(-4.0..4.0))
    }),
    ("off screen", 2, |s, _| {
        s.geometry.spoilers.push(|vertex, _, d| vertex[d.below(2)] *= d.pick(&[3.0, -50.0, 2e3]))
    }),
    ("perspective", 6, perspective),
    ("repeated", 2, |s, d| s.repeats = 2 + d.below(3)),
];

fn perspective(sketch: &mut Sketch, dice: &mut Dice) {
    let distance = dice.pick(&[0.8, 1.5, 2.0, 3.0]);
    let turn = Quat::from_scaled_axis(Vec3::from(dice.floats(-0.9..0.9)));
    let scale = Vec3::from(dice.floats(0.8..1.4));
    let model_view = Mat4::from_scale_rotation_translation(scale, turn, Vec3::NEG_Z * distance);
    let projection = Mat4::perspective_rh_gl(1.0, 1.0, dice.pick(&[0.01, 0.5]), dice.pick(&[3.0, 100.0]));
    sketch.parameters.model_view = model_view.to_cols_array_2d();
    sketch.parameters.projection = projection.to_cols_array_2d();
}

impl Geometry {
    pub fn positions(&self, mode: Mode, size: [u32; 2], dice: &mut Dice) -> Vec<[f32; 4]> {
        let usual = dice.pick(&[(1.0, 300), (3.0, 200), (8.0, 90), (20.0, 40), (50.0, 20), (120.0, 10)]);
        let (mut reach, mut count) = self.amount.unwrap_or((usual.0, 6 + dice.below(usual.1)));
        let pixel = 2.0 / Vec2::new(size[0] as f32, size[1] as f32);
        if self.slivers {
            (reach, count) = (reach.max(60.0), count.min(200));
        }
        let mut centre = Vec2::ZERO;
        let mut axis = Vec2::X;
        let mut positions = Vec::with_capacity(count);
        for index in 0..count {
            if index % group(mode) == 0 {
                centre = Vec2::from(dice.floats(-1.0..1.0));
                axis = Vec2::from_angle(dice.float(0.0..7.0));
            }
            let width = if self.slivers { 1.0 } else { reach };
            let step = axis.rotate(Vec2::new(reach, width) * Vec2::from(dice.floats(-0.7..0.7))) * pixel;
            let mut at = centre + step;
            if group(mode) == usize::MAX && !matches!(mode, Mode::TriangleFan | Mode::Polygon) {
                centre = at.clamp(Vec2::NEG_ONE, Vec2::ONE);
            }
            if let Some(grid) = self.grid {
                at = ((at + 1.0) / pixel / grid).round() * grid * pixel - 1.0;
            }
            let z = self.level.unwrap_or_else(|| dice.float(-0.95..0.95));
            let w = if self.varying_w { dice.float(0.3..3.0) } else { 1.0 };
            positions.push([at.x * w, at.y * w, z * w, w]);
        }
        self.spoil(&mut positions, dice);
        positions
    }

    fn spoil(&self, positions: &mut [[f32; 4]], dice: &mut Dice) {
        for spoiler in &self.spoilers {
            for _ in 0..positions.len().div_ceil(5).min(6) {
                // Every primitive of a fan shares the first vertex; moved far, it would make all of them huge.
                let first = usize::from(positions.len() > 300);
                let index = first + dice.below(positions.len() - first);
                let previous = positions[index.saturating_sub(1)];
                spoiler(&mut positions[index], previous, dice);
            }
        }
    }

    /// Whether the positions need a format with a w.
    pub fn needs_w(positions: &[[f32; 4]]) -> bool {
        positions.iter().any(|position| position[3] != 1.0)
    }
}

/// How many vertices in a row lie together.
fn group(mode: Mode) -> usize {
    match mode {
        Mode::Points => 1,
        Mode::Lines => 2,
        Mode::Triangles => 3,
        Mode::Quads | Mode::LinesAdjacency => 4,
        Mode::TrianglesAdjacency => 6,
        _ => usize::MAX,
    }
}
