//! The state of fog, lighting, matrices and the raster position.

use kiln::{ColorMaterial, FIXED_TEXTURE_UNITS, Faces, FogMode, Matrix, ProvokingVertex};

use crate::tables::names::{Clamp, MatrixMode};

#[derive(Clone, Copy)]
pub struct Fog {
    pub mode: FogMode,
    pub from_coord: bool,
    /// As given; the parameters get it clamped.
    pub color: [f32; 4],
    pub index: f32,
}

impl Default for Fog {
    fn default() -> Self {
        Self { mode: FogMode::Exp, from_coord: false, color: [0.0; 4], index: 0.0 }
    }
}

#[derive(Clone, Copy)]
pub struct Lighting {
    pub flat: bool,
    pub provoking_vertex: ProvokingVertex,
    pub local_viewer: bool,
    pub two_sided: bool,
    pub separate_specular: bool,
    pub color_material: (Faces, ColorMaterial),
    pub vertex_clamp: Clamp,
    /// For colour-index mode, which no context has. They are kept for queries.
    pub color_indexes: [[f32; 3]; 2],
}

impl Default for Lighting {
    fn default() -> Self {
        Self {
            flat: false,
            provoking_vertex: ProvokingVertex::Last,
            local_viewer: false,
            two_sided: false,
            separate_specular: false,
            color_material: (Faces::Both, ColorMaterial::AmbientAndDiffuse),
            vertex_clamp: Clamp::Always,
            color_indexes: [[0.0, 1.0, 1.0]; 2],
        }
    }
}

#[derive(Clone, Copy)]
pub struct Transform {
    pub matrix_mode: MatrixMode,
    pub flip_y: bool,
    pub depth_zero_to_one: bool,
}

impl Default for Transform {
    fn default() -> Self {
        Self { matrix_mode: MatrixMode::ModelView, flip_y: false, depth_zero_to_one: false }
    }
}

/// What lies below the top of each stack. The tops are in the parameters.
#[derive(Default)]
pub struct MatrixStacks {
    pub model_view: Vec<Matrix>,
    pub projection: Vec<Matrix>,
    pub textures: [Vec<Matrix>; FIXED_TEXTURE_UNITS],
}

/// Where pixel rectangles and bitmaps are drawn, and with what attributes.
#[derive(Clone, Copy)]
pub struct RasterPosition {
    pub valid: bool,
    /// The window's x, y and depth, and the clip-space w.
    pub window: [f32; 4],
    /// For fog.
    pub distance: f32,
    pub color: [f32; 4],
    pub secondary_color: [f32; 4],
    pub tex_coords: [[f32; 4]; FIXED_TEXTURE_UNITS],
}

impl Default for RasterPosition {
    fn default() -> Self {
        let origin = [0.0, 0.0, 0.0, 1.0];
        Self {
            valid: true,
            window: origin,
            distance: 0.0,
            color: [1.0; 4],
            secondary_color: origin,
            tex_coords: [origin; FIXED_TEXTURE_UNITS],
        }
    }
}
