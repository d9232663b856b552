//! The vertices of one benchmarked draw.

use std::f32::consts::TAU;

use glam::{Mat4, Vec3};
use kiln::{Attribute, Format, Matrix, Mode, VertexArray};

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/draw/support/encode.rs"]
mod encode;

/// The width and height of the target.
pub const SIZE: u32 = 1024;

pub struct Workload {
    pub mode: Mode,
    pub vertices: u32,
    /// Positions, and then colours.
    pub columns: [(Format, Vec<u8>); 2],
    pub model_view: Matrix,
}

/// The vertices, in pixels, that fill the `cell`th square of a grid with squares of `side` pixels.
fn corners(mode: Mode, cell: u32, cells: u32, side: u32) -> Vec<[f32; 2]> {
    let across = SIZE / side - 1;
    let (column, row) = (cell % across, cell / across);
    let corners: &[[u32; 2]] = match mode {
        Mode::TriangleFan | Mode::Polygon => {
            // These can only be thin slices of one disc.
            let (sin, cos) = (TAU * cell as f32 / cells as f32).sin_cos();
            return vec![[cos, sin].map(|axis| SIZE as f32 / 2.0 + axis * 32.0 * side as f32)];
        }
        Mode::Points => &[[0, 0]],
        Mode::Triangles => &[[0, 0], [1, 0], [0, 1]],
        Mode::Quads => &[[0, 0], [1, 0], [1, 1], [0, 1]],
        _ => &[[0, 1], [0, 0]],
    };
    // Strips run to and fro.
    let column = if row % 2 == 0 { column } else { across - 1 - column };
    corners.iter().map(|[x, y]| [column + x, row + y].map(|step| (step * side) as f32 + 0.25)).collect()
}

fn column(format: Format, values: impl Iterator<Item = [f32; 4]>) -> (Format, Vec<u8>) {
    let element = |value| {
        let mut bytes = vec![0; format.bytes()];
        encode::encode(format, value, &mut bytes);
        bytes
    };
    (format, values.flat_map(element).collect())
}

impl Workload {
    pub fn new(mode: Mode, [positions, colors]: [Format; 2], side: u32, cells: u32) -> Self {
        let points: Vec<_> = (0..cells).flat_map(|cell| corners(mode, cell, cells, side)).collect();
        // Positions count quarters of a pixel, which every format stores exactly.
        let quarters = points.iter().map(|[x, y]| [4.0 * x, 4.0 * y, 0.0, 1.0]);
        let shades = (0..points.len())
            .map(|vertex| [2, 3, 5, 7].map(|period| (vertex % period) as f32 / period as f32));
        let model_view = Mat4::from_translation(Vec3::new(-1.0, -1.0, 0.0))
            * Mat4::from_scale(Vec3::splat(0.5 / SIZE as f32));
        Self {
            mode,
            vertices: points.len() as u32,
            columns: [column(positions, quarters), column(colors, shades)],
            model_view: model_view.to_cols_array_2d(),
        }
    }

    pub fn arrays(&self) -> [VertexArray<'_>; 2] {
        let [(positions, xyz), (colors, rgba)] = &self.columns;
        [
            VertexArray::new(Attribute::POSITION, *positions, xyz),
            VertexArray::new(Attribute::COLOR, *colors, rgba),
        ]
    }
}
