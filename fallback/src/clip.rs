//! Projects a vertex into the window, or flags it for the clipper.

use kiln_pipeline::{Constants, DrawPlan, flag, record};

/// Fills in the head of a record whose varyings are already there.
#[allow(clippy::neg_cmp_op_on_partial_ord, reason = "NaN must count as outside")]
pub fn project(plan: &DrawPlan, constants: &Constants, [x, y, z, w]: [f32; 4], record: &mut [u32]) {
    let reciprocal = 1.0 / w;
    let device = [x * reciprocal, y * reciprocal];
    let near = if plan.raster.depth_zero_to_one { 0.0 } else { -w };

    let mut flags = 0;
    let mut flag_if = |outside: bool, bit: u32| flags |= if outside { bit | flag::OUTSIDE } else { 0 };
    flag_if(!(0.0 < w && device[0].abs() <= constants.guard[0] && device[1].abs() <= constants.guard[1]), 0);
    if !plan.raster.depth_clamp {
        flag_if(!(near <= z), flag::NEAR);
        flag_if(!(z <= w), flag::FAR);
    }
    for (index, word) in plan.clip_distances.iter().enumerate() {
        flag_if(!(0.0 <= f32::from_bits(record[*word])), flag::DISTANCE << index);
    }

    let head = if flags == 0 {
        let window = |axis: usize| {
            libm::fmaf(device[axis], constants.scale[axis], constants.offset[axis]).round_ties_even() / 256.0
        };
        [window(0), window(1), z * reciprocal, reciprocal]
    } else {
        for (axis, coordinate) in [x, y].into_iter().enumerate() {
            let limit = constants.guard[axis] * w;
            flags |= if coordinate < -limit { flag::SIDES[2 * axis] } else { 0 };
            flags |= if limit < coordinate { flag::SIDES[2 * axis + 1] } else { 0 };
        }
        [x, y, z, w]
    };
    for (word, value) in [record::X, record::Y, record::Z, record::W].into_iter().zip(head) {
        record[word] = value.to_bits();
    }
    record[record::FLAGS] = flags;
}
