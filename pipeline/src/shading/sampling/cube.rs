//! From directions to the faces of a cube map, and back.

use std::array;

use crate::ir::{Site, Val};

/// Where a direction meets the cube.
pub(super) struct Face<'b> {
    pub index: Val<'b>,
    pub s: Val<'b>,
    pub t: Val<'b>,
}

/// Picks among three values by the longest axis of `direction`.
fn by_major_axis<'b>(direction: [Val<'b>; 3]) -> impl Fn([Val<'b>; 3]) -> Val<'b> {
    let [x, y, z] = direction.map(Val::abs);
    let (is_z, is_y) = (z.ge(x.max(y)), y.ge(x));
    move |[for_x, for_y, for_z]| is_z.select(for_z, is_y.select(for_y, for_x))
}

impl<'b> Face<'b> {
    pub fn of(direction: [Val<'b>; 3]) -> Self {
        let builder = direction[0].builder;
        let pick = by_major_axis(direction);
        let [x, y, z] = direction;
        let major = pick(direction);
        let signed_scale = builder.float(0.5) / major;
        let scale = signed_scale.abs();
        Self {
            index: pick([0, 2, 4].map(|face| builder.int(face))) + major.lt(0.0).select(1, 0),
            s: pick([-z, x, x]).mul_add(pick([signed_scale, scale, signed_scale]), 0.5),
            t: pick([-y, z, -y]).mul_add(pick([scale, signed_scale, scale]), 0.5),
        }
    }
}

/// How the point on a cube of this `side` moves as `direction` changes by `gradient`.
pub(super) fn surface_gradient<'b>(
    direction: [Val<'b>; 3],
    gradient: [Val<'b>; 3],
    side: Val<'b>,
) -> [Val<'b>; 3] {
    let pick = by_major_axis(direction);
    let reciprocal = pick(direction).recip();
    let (inward, scale) = (-pick(gradient) * reciprocal, reciprocal * (side * 0.5));
    array::from_fn(|axis| direction[axis].mul_add(inward, gradient[axis]) * scale)
}

/// The texel of the neighbouring face, if `site` lies one past an edge of its own.
pub(super) fn across_edges<'b>(site: Site<Val<'b>>, size: Val<'b>) -> Site<Val<'b>> {
    let side = size.to_float();
    let [u, v] = [site.x, site.y].map(|index| index.to_float().mul_add(2.0, 1.0) - side);
    let sign = (site.slice & 1).eq(0).select(1.0, -1.0);
    let (on_x, on_z) = (site.slice.lt(2), site.slice.gt(3));
    let pick = |for_x: Val<'b>, for_y: Val<'b>, for_z: Val<'b>| on_x.select(for_x, on_z.select(for_z, for_y));
    let major = side * sign;
    let face = Face::of([pick(major, u, u * sign), pick(-v, major, -v), pick(-u * sign, v * sign, major)]);
    Site { slice: face.index, x: (face.s * side).to_int(), y: (face.t * side).to_int(), ..site }
}
