//! Finds what a pixel sees of a triangle by solving for its ray in clip space. Nothing is projected or clipped.

use glam::{DMat3, DVec2, DVec3, DVec4, Vec4Swizzles};
use kiln::Rect;

use super::{Bench, NEAR};

/// How far snapping and rounding may move a point of the window, in pixels.
pub const SLACK: f64 = 1.0 / 256.0;

/// The same for where values are taken. Clipping can leave slivers, whose gradients floats find less exactly.
pub const VALUE_SLACK: f64 = 1.0 / 48.0;

/// How far beyond the viewport a primitive may be rasterized without being cut, in pixels.
pub const GUARD_BAND: f64 = 1024.0;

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

    /// By how much floats may miss a varying of about 1 at `place`. They divide by a 1 / w that comes from a
    /// corner's, and so lose as many digits as the nearest corner that can be left after clipping is nearer.
    pub fn rounding(&self, bench: &Bench, place: DVec2) -> f64 {
        let nearness = |window: DVec2| self.amounts(bench.device(window)).element_sum();
        let Rect { width, height, .. } = bench.parameters.viewport;
        let in_band = around(place, GUARD_BAND + f64::from(width.max(height))).map(nearness);
        let least_w = self.corners.iter().map(|corner| corner.w).fold(f64::MAX, f64::min);
        let least_w = least_w.max(if bench.state.raster.depth_clamp { 0.0 } else { NEAR });
        1e-5 + 1e-6 * in_band.into_iter().fold(0.0, f64::max).min(1.0 / least_w) / nearness(place)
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
