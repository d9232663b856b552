//! The state of fixed-function shading.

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
    pub tex_coords: [[f32; 4]; kiln::FIXED_TEXTURE_UNITS],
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
            tex_coords: [origin; kiln::FIXED_TEXTURE_UNITS],
        }
    }
}
