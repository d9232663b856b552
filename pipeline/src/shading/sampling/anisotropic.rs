//! Anisotropic filtering: several lookups along a pixel's footprint, from the level that suits its width.

use std::array;
use std::mem::offset_of;

use super::{Sampling, log2_of_root};
use crate::ir::math::{dot, normalize};
use crate::ir::{Type, Val};
use crate::shading::color::Color;
use crate::{MAX_ANISOTROPY, SamplerValues};

/// A footprint this much longer than its lookups reach gets no more, so that rounding never adds one.
const SLACK: f32 = 0.1;

/// The ellipse of texels that a pixel covers.
struct Footprint<'b> {
    /// The squares of its axes, in texels.
    major: Val<'b>,
    minor: Val<'b>,
    /// The unit vector on the screen that runs along the major axis.
    direction: [Val<'b>; 2],
}

impl<'b> Footprint<'b> {
    /// Takes the ellipse's own axes and not the two steps, which look alike when it lies diagonally.
    fn of([x, y]: [Vec<Val<'b>>; 2]) -> Self {
        let (xx, yy, xy) = (dot(&x, &x), dot(&y, &y), dot(&x, &y));
        let (mean, skew) = ((xx + yy) * 0.5, (xx - yy) * 0.5);
        let spread = skew.mul_add(skew, xy * xy).sqrt();
        let (larger, along_x) = (spread + skew.abs(), skew.ge(0.0));
        Self {
            major: mean + spread,
            minor: mean - spread,
            direction: normalize([along_x.select(larger, xy), along_x.select(xy, larger)]),
        }
    }
}

impl<'b> Sampling<'b> {
    /// The mean of the lookups around `centre`, whose `gradients` are measured at `origin`.
    pub(super) fn anisotropic(
        &self,
        centre: [Val<'b>; 3],
        origin: [Val<'b>; 3],
        gradients: [[Val<'b>; 3]; 2],
        bias: Val<'b>,
    ) -> Color<'b> {
        let builder = self.builder;
        let footprint = Footprint::of(gradients.map(|gradient| self.step_in_texels(origin, gradient)));
        let limit = self.value(offset_of!(SamplerValues, max_anisotropy), Type::Float).min(MAX_ANISOTROPY);
        // No lookup is narrower than a texel.
        let ratio = (footprint.major / footprint.minor.max(1.0)).sqrt().clamp(1.0, limit);
        let lod = log2_of_root(footprint.major / (ratio * ratio), bias);
        let count = (ratio - SLACK).ceil();
        // The outer lookups touch the footprint's ends, so the result does not jump when one is added.
        let reach = count.gt(1.0).select(ratio.recip().complement(), 0.0);
        let spacing = reach / (count - 1.0).max(1.0);
        let axis: [Val<'b>; 3] = array::from_fn(|axis| {
            let length = dot(&footprint.direction, &gradients.map(|gradient| gradient[axis]));
            count.gt(1.0).select(length, 0.0)
        });
        Color::mean(count, self.form_of_result(builder.float(0.0)), |index| {
            let along = index.mul_add(spacing, reach * -0.5);
            self.at(array::from_fn(|i| axis[i].mul_add(along, centre[i]))).filtered(lod)
        })
    }
}
