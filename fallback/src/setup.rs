//! Works out, for one primitive, which way it faces and how values change across it.

use std::ops::Range;

use kiln_pipeline::ir::{BinaryOp, Interpolation, Type, float_to_int};
use kiln_pipeline::{Constants, DrawPlan, ProvokingVertex, Shape, flag, record, within};
use libm::fmaf;

use crate::output::multiply;

/// The change of a value per pixel in x and in y.
type Gradient = [f32; 2];

/// A point, line or triangle inside the guard band.
pub struct Primitive<'a> {
    plan: &'a DrawPlan,
    constants: &'a Constants,
    corners: [&'a [u32]; 3],
    /// How the weights of the second and the third corner change on the screen.
    weights: [Gradient; 2],
    /// The same, each times its corner's 1/w.
    perspective_weights: [Gradient; 2],
    depth: f32,
    depth_gradient: Gradient,
    reciprocal_w_gradient: Gradient,
    /// Of a triangle: its corners run counter-clockwise.
    pub positive: bool,
    pub back: bool,
}

/// A pixel's place relative to a primitive's first corner.
#[derive(Clone, Copy)]
pub struct Place {
    offset: [f32; 2],
    pub reciprocal_w: f32,
}

fn gradient(weights: &[Gradient; 2], [first, second, third]: [f32; 3]) -> Gradient {
    [0, 1].map(|axis| fmaf(second - first, weights[0][axis], (third - first) * weights[1][axis]))
}

fn max(a: f32, b: f32) -> f32 {
    f32::from_bits(BinaryOp::Max.apply(a.to_bits(), b.to_bits()))
}

impl<'a> Primitive<'a> {
    /// `None` if it is culled or has no extent.
    pub fn new(plan: &'a DrawPlan, constants: &'a Constants, corners: [&'a [u32]; 3]) -> Option<Self> {
        let values = |word: usize| corners.map(|corner| f32::from_bits(corner[word]));
        let ([x0, x1, x2], [y0, y1, y2]) = (values(record::X), values(record::Y));
        let ([ax, ay], [bx, by]) = ([x1 - x0, y1 - y0], [x2 - x0, y2 - y0]);
        // Kahan's determinant, whose sign is exact.
        let rounded = ay * bx;
        let area = fmaf(ax, by, -rounded) - fmaf(ay, bx, -rounded);
        let (positive, expanded) = (area > 0.0, plan.expansion.is_some());
        let weights = match plan.raster_shape {
            Shape::Point => [[0.0; 2]; 2],
            Shape::Line if ax == 0.0 && ay == 0.0 => return None,
            Shape::Line => [if ax.abs() >= ay.abs() { [1.0 / ax, 0.0] } else { [0.0, 1.0 / ay] }, [0.0; 2]],
            Shape::Triangle if area == 0.0 || (!expanded && plan.culls(positive)) => return None,
            Shape::Triangle => [[by, -bx], [-ay, ax]].map(|weight| weight.map(|part| part * (1.0 / area))),
        };
        let depths = values(record::Z)
            .map(|z| if expanded { z } else { fmaf(z, constants.depth_scale, constants.depth_offset) });
        let depth_gradient = gradient(&weights, depths);
        let mut depth = depths[0];
        if plan.offsets_depth {
            let slope = max(depth_gradient[0].abs(), depth_gradient[1].abs());
            let deepest = max(max(depths[0].abs(), depths[1].abs()), depths[2].abs());
            let power = f32::from_bits(deepest.to_bits() & 0x7f80_0000);
            let offset = fmaf(
                slope,
                constants.offset_factor,
                fmaf(power, constants.offset_relative, constants.offset_fixed),
            );
            depth += within(offset, constants.offset_bounds[0], constants.offset_bounds[1]);
        }
        let reciprocal_ws = values(record::W);
        Some(Self {
            plan,
            constants,
            corners,
            weights,
            perspective_weights: [0, 1]
                .map(|index| weights[index].map(|part| part * reciprocal_ws[index + 1])),
            depth,
            depth_gradient,
            reciprocal_w_gradient: gradient(&weights, reciprocal_ws),
            positive,
            back: match plan.raster_shape {
                Shape::Triangle if !expanded => positive != plan.positive_is_front(),
                _ => corners[0][record::FLAGS] & flag::BACK != 0,
            },
        })
    }

    fn float(&self, corner: usize, word: usize) -> f32 {
        f32::from_bits(self.corners[corner][word])
    }

    pub fn position(&self, corner: usize) -> [f32; 2] {
        [self.float(corner, record::X), self.float(corner, record::Y)]
    }

    /// The columns and rows that it may touch, within the draw's rectangle.
    pub fn bounds(&self) -> [Range<i32>; 2] {
        let rect = self.constants.rect;
        [(0, rect.x, rect.width), (1, rect.y, rect.height)].map(|(axis, start, len)| {
            let [a, b, c] = [0, 1, 2].map(|corner| self.position(corner)[axis]);
            let (low, high) = (a.min(b).min(c).floor() as i32, a.max(b).max(c).ceil() as i32);
            let margin = i32::from(self.plan.raster_shape == Shape::Line);
            (low - margin).max(start)..(high + 1 + margin).min(start + len as i32)
        })
    }

    fn is_point(&self) -> bool {
        self.plan.raster_shape == Shape::Point
    }

    pub fn place(&self, x: i32, y: i32) -> Place {
        let [x0, y0] = self.position(0);
        let offset = [x as f32 - x0, y as f32 - y0];
        Place {
            offset,
            reciprocal_w: self.plane(self.float(0, record::W), self.reciprocal_w_gradient, offset),
        }
    }

    fn plane(&self, origin: f32, [per_x, per_y]: Gradient, [dx, dy]: [f32; 2]) -> f32 {
        if self.is_point() { origin } else { fmaf(per_x, dx, fmaf(per_y, dy, origin)) }
    }

    /// The depth at a pixel's centre, or at a sample that lies `shift` 256ths of a pixel from it.
    pub fn depth(&self, place: Place, shift: Option<[i32; 2]>) -> f32 {
        let mut depth = self.plane(self.depth, self.depth_gradient, place.offset);
        if let Some([x, y]) = shift {
            depth +=
                fmaf(self.depth_gradient[0], x as f32 / 256.0, self.depth_gradient[1] * (y as f32 / 256.0));
        }
        let [least, greatest] = self.constants.depth_bounds;
        if self.plan.clamps_depth { within(depth, least, greatest) } else { depth }
    }

    pub fn varying(&self, place: Place, word: usize, interpolation: Interpolation, ty: Type) -> u32 {
        let values = [0, 1, 2].map(|corner| self.float(corner, word));
        let [dx, dy] = place.offset;
        let w = 1.0 / place.reciprocal_w;
        let change = |[per_x, per_y]: Gradient| fmaf(per_x, dx, per_y * dy);
        match interpolation {
            _ if self.is_point() => self.corners[0][word],
            Interpolation::Flat => {
                let from_end = self.plan.raster_shape == Shape::Line
                    && self.plan.raster.provoking_vertex == ProvokingVertex::Last;
                self.corners[usize::from(from_end)][word]
            }
            _ if ty == Type::Fixed16 => {
                let (weights, w) = if interpolation == Interpolation::Linear {
                    (self.weights, 1.0)
                } else {
                    (self.perspective_weights, w)
                };
                let weights = weights.map(|weight| {
                    float_to_int(change(weight.map(|part| part * 32768.0)) * w)
                        .clamp(i16::MIN.into(), i16::MAX.into()) as i16
                });
                let half = |shift: u32| {
                    let [first, second, third] = self.corners.map(|corner| (corner[word] >> shift) as i16);
                    let sum = first
                        .saturating_add(multiply(second - first, weights[0]))
                        .saturating_add(multiply(third - first, weights[1]));
                    (sum.max(0) as u32) << shift
                };
                half(0) | half(16)
            }
            Interpolation::Linear => {
                self.plane(values[0], gradient(&self.weights, values), place.offset).to_bits()
            }
            Interpolation::Perspective => {
                fmaf(change(gradient(&self.perspective_weights, values)), w, values[0]).to_bits()
            }
        }
    }
}
