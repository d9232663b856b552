//! Finds what a pixel sees of a triangle by solving for its ray in clip space. Nothing is projected or clipped.

use glam::{DMat3, DVec2, DVec3, DVec4, Vec4Swizzles};

/// How far snapping and rounding may move a point of the window, in pixels.
pub const SLACK: f64 = 1.0 / 256.0;

/// The corners of the square within `reach` of a point. A ratio of linear functions has its extremes there.
pub fn around(centre: DVec2, reach: f64) -> [DVec2; 4] {
    [[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]].map(|signs| centre + DVec2::from(signs) * reach)
}

/// Whether `found` lies between the least and the greatest of `values`, give or take `tolerance`.
pub fn is_among(found: f64, values: &[f64], tolerance: f64) -> bool {
    values.iter().any(|value| found >= value - tolerance)
        && values.iter().any(|value| found <= value + tolerance)
}

/// Whether a pixel must be covered, must not be, or may be either. Each row holds, for one place that the
/// pixel may stand for, the margins by which it meets the conditions of being covered.
pub fn verdict<const N: usize>(margins: &[[f64; N]]) -> Option<bool> {
    if margins.iter().flatten().all(|margin| *margin >= 0.0) {
        return Some(true);
    }
    (0..N).any(|condition| margins.iter().all(|row| row[condition] < 0.0)).then_some(false)
}

pub struct Triangle {
    corners: [DVec4; 3],
    from_ray: DMat3,
    pub is_counter_clockwise: bool,
}

impl Triangle {
    pub fn new(corners: [DVec4; 3]) -> Self {
        let [a, b, c] = corners.map(|corner| corner.xyw());
        let to_ray = DMat3::from_cols(a, b, c);
        Self { corners, from_ray: to_ray.inverse(), is_counter_clockwise: to_ray.determinant() > 0.0 }
    }

    /// The amounts of its corners that sum to the ray through `device`, with a w of 1. The ray meets its plane
    /// in front of the eye if their sum is positive, and the triangle if they all are.
    pub fn amounts(&self, device: DVec2) -> DVec3 {
        self.from_ray * device.extend(1.0)
    }

    /// The sum of these amounts of its corners.
    pub fn position(&self, amounts: DVec3) -> DVec4 {
        (0..3).map(|corner| self.corners[corner] * amounts[corner]).sum()
    }

    /// A value at the point that `amounts` give.
    pub fn perspective(amounts: DVec3, values: [DVec4; 3]) -> DVec4 {
        (0..3).map(|corner| values[corner] * amounts[corner]).sum::<DVec4>() / amounts.element_sum()
    }

    /// The same without perspective.
    pub fn linear(&self, amounts: DVec3, values: [DVec4; 3]) -> DVec4 {
        (0..3).map(|corner| values[corner] * amounts[corner] * self.corners[corner].w).sum()
    }
}
