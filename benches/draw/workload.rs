//! The vertices and textures of the benchmarked draws.

use std::f32::consts::TAU;

use glam::{Mat4, Vec3};
use kiln::{Attribute, Format, Matrix, Mode, TextureKind, VertexArray};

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
            let (sin, cos) = libm::sincosf(TAU * cell as f32 / cells as f32);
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

/// The width and height of the viewport in which each pixel makes a lookup.
pub const LOOKUP_SIZE: u32 = 512;
pub const COVERING: [[f32; 2]; 3] = [[-1.0, -1.0], [3.0, -1.0], [-1.0, 3.0]];
/// Its coordinates run askew, and shrink a 2D texture a little.
pub const VERTEX_SHADER: &str = "#version 130
    out vec3 at;
    void main() { at = mat3(1.2, 0.4, 0.3, -0.4, 1.2, 0.2, 0.1, 0.1, 0.9) * vec3(gl_Vertex.xy, 1); gl_Position = gl_Vertex; }";

pub struct Lookup {
    pub kind: TextureKind,
    pub has_mipmaps: bool,
    pub format: Format,
    pub internal_format: u32,
}

impl Lookup {
    pub const SRGB: u32 = 0x8c43;
    pub const DEPTH: u32 = 0x8cac;

    pub fn compares(&self) -> bool {
        self.internal_format == Self::DEPTH
    }

    /// The width and height of each level.
    pub fn sides(&self) -> impl Iterator<Item = u32> {
        let side: u32 = if self.kind == TextureKind::D3 { 32 } else { 256 };
        (0..=if self.has_mipmaps { side.ilog2() } else { 0 }).map(move |level| side >> level)
    }

    pub fn slices(&self) -> u32 {
        match self.kind {
            TextureKind::D2Array | TextureKind::Cube => 6,
            TextureKind::D3 => 32,
            _ => 1,
        }
    }

    pub fn texels(&self, count: u32) -> Vec<u8> {
        column(
            self.format,
            (0..count).map(|texel| [3, 5, 7, 11].map(|period| (texel % period) as f32 / period as f32)),
        )
        .1
    }

    pub fn fragment_shader(&self) -> String {
        let (kind, size, place) = match self.kind {
            TextureKind::D2Array => ("2DArray", 3, "at"),
            TextureKind::Cube => ("Cube", 3, "at"),
            TextureKind::D3 => ("3D", 3, "at"),
            _ => ("2D", 2, "at.xy"),
        };
        let (shadow, place) = match self.compares() {
            true => ("Shadow", format!("vec{}({place}, 0.5 * at.z)", size + 1)),
            false => ("", place.into()),
        };
        format!(
            "#version 130
            uniform sampler{kind}{shadow} map; in vec3 at;
            void main() {{ gl_FragColor = vec4(texture(map, {place})); }}"
        )
    }
}
