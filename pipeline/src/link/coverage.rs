//! How much of a pixel a smooth point, line or polygon covers.

use super::Varyings;
use crate::ir::{Input, Type, Val};
use crate::{Extra, Raster, Shape};

/// A polygon that covers less of a pixel than this has missed it, but for rounding.
const LEAST_SHARE: f32 = 1.0 / 65536.0;

type Point<'f> = [Val<'f>; 2];

pub(super) struct Coverage<'f> {
    /// Multiplies alpha.
    pub share: Val<'f>,
    /// Whether there is a fragment at all.
    pub exists: Val<'f>,
}

impl<'f> Coverage<'f> {
    /// `None` if nothing is smooth.
    pub fn of(raster: &Raster, varyings: &mut Varyings<'_, 'f>) -> Option<Self> {
        if !(raster.points.smooth || raster.line_smooth || raster.polygon_smooth) {
            return None;
        }
        let [along, across] = [0, 1].map(|axis| varyings.extra(Extra::Offset(axis)));
        let [half_length, half_width] = [0, 1].map(|axis| varyings.extra(Extra::HalfSize(axis)));
        let inside = |half: Val<'f>, distance: Val<'f>| (half + 0.5 - distance).min(half * 2.0).saturate();
        let (mut share, mut exists) = (varyings.fragment.float(1.0), varyings.fragment.bool(true));
        if raster.points.smooth {
            let disc = inside(half_width, along.mul_add(along, across * across).sqrt());
            share = varyings.came_from(Shape::Point).select(disc, share);
        }
        if raster.line_smooth {
            let bar = inside(half_length, along.abs()) * inside(half_width, across.abs());
            share = varyings.came_from(Shape::Line).select(bar, share);
        }
        if raster.polygon_smooth {
            let (polygon, is_polygon) = (Self::of_polygon(varyings), varyings.came_from(Shape::Triangle));
            (share, exists) = (is_polygon.select(polygon.share, share), polygon.exists | !is_polygon);
        }
        Some(Self { share, exists })
    }

    /// The outline dims a pixel by its exact area. An inner edge gives it whole to one of its two triangles.
    fn of_polygon(varyings: &mut Varyings<'_, 'f>) -> Self {
        let centre = [0, 1].map(|axis| varyings.fragment.input(Input::FragCoord(axis), Type::Float) - 0.5);
        let mut edges = |name: fn(usize, usize) -> Extra| {
            let [a, b, c] =
                [0, 1, 2].map(|n| [0, 1].map(|axis| varyings.extra(name(n, axis)) - centre[axis]));
            [[a, b], [b, c], [c, a]]
        };
        let [a, b, c] = edges(Extra::OutlineCorner).map(area_left_of);
        let (share, sides) = ((a + b + c).saturate(), edges(Extra::Corner).map(owns_centre));
        let inner_edges = varyings.extra(Extra::InnerEdges);
        let is_own = |edge: usize| sides[edge] | (inner_edges & (1 << edge)).eq(0);
        Self { share, exists: share.gt(LEAST_SHARE) & is_own(0) & is_own(1) & is_own(2) }
    }
}

/// Whether the origin lies left of an edge. The same edge run backward gives exactly the opposite.
fn owns_centre<'f>([[x0, y0], [x1, y1]]: [Point<'f>; 2]) -> Val<'f> {
    let (left, right) = (x0 * y1, y0 * x1);
    left.gt(right) | left.eq(right) & (y1.lt(y0) | y1.eq(y0) & x0.lt(x1))
}

/// The area of the pixel at the origin that lies at smaller x than an edge, negative if the edge runs down.
/// Around a counter-clockwise outline, these sum to the area inside it.
fn area_left_of<'f>(ends: [Point<'f>; 2]) -> Val<'f> {
    let [[x0, y0], [x1, y1]] = ends.map(|end| end.map(|axis| axis + 0.5));
    let slope = y1.eq(y0).select(0.0, (x1 - x0) / (y1 - y0));
    let [enters, leaves] = [y0, y1].map(|y| (y.saturate() - y0).mul_add(slope, x0));
    let (low, high) = (enters.min(leaves), enters.max(leaves));
    let (first, last) = (low.saturate(), high.saturate());
    let integral = (last - first).mul_add((last + first) * 0.5, high.max(1.0) - low.max(1.0));
    low.lt(high).select(integral / (high - low), first) * (y1.saturate() - y0.saturate())
}
