//! Projects vertices into the window, or flags them for the clipper.

use kiln_pipeline::{DrawPlan, flag, record};

use crate::arguments::argument;
use crate::emit::{Address, E, F32s, I32s};

pub struct Projection<'e, 'p> {
    e: E<'e>,
    plan: &'p DrawPlan,
    scale: [F32s<'e>; 2],
    offset: [F32s<'e>; 2],
    guard: [F32s<'e>; 2],
}

impl<'e, 'p> Projection<'e, 'p> {
    pub fn prepare(e: E<'e>, plan: &'p DrawPlan) -> Self {
        let per_axis = |first: Address<'e>| [0, 4].map(|byte| first.offset(byte).broadcast().kept_word());
        let (scale, offset) =
            (per_axis(argument!(e, constants.scale)), per_axis(argument!(e, constants.offset)));
        Self { e, plan, scale, offset, guard: per_axis(argument!(e, constants.guard)) }
    }

    /// Fills in the head of records whose varyings are already there.
    pub fn project(&self, position: [F32s<'e>; 4], words: &mut [Option<I32s<'e>>]) {
        let e = self.e;
        let [x, y, z, w] = position.map(F32s::loaded);
        let zero = e.splat(0.0);
        let reciprocal = w.recip();
        let device = [x * reciprocal, y * reciprocal];

        let mut planes = Vec::new();
        if !self.plan.raster.depth_clamp {
            planes.push((flag::NEAR, z.ge(if self.plan.raster.depth_zero_to_one { zero } else { -w })));
            planes.push((flag::FAR, z.le(w)));
        }
        for (index, word) in self.plan.clip_distances.iter().enumerate() {
            planes.push((
                flag::DISTANCE << index,
                words[*word].expect("the shader writes it").cast::<f32>().ge(zero),
            ));
        }
        let in_guard_band =
            w.gt(zero) & device[0].abs().le(self.guard[0]) & device[1].abs().le(self.guard[1]);
        let inside = planes.iter().fold(in_guard_band, |inside, (_, within)| inside & *within);

        let window = |axis: usize| {
            device[axis].mul_add(self.scale[axis], self.offset[axis]).round_even() * (1.0 / 256.0)
        };
        let head = [window(0), window(1), z * reciprocal, reciprocal].map(|value| e.var(value));
        let flags = e.var(e.splat(0));
        e.if_rarely(!inside.all(), || {
            let mut bits = e.splat(flag::OUTSIDE as i32);
            for (bit, within) in &planes {
                bits = bits | within.clear(*bit as i32);
            }
            for (axis, coordinate) in [x, y].into_iter().enumerate() {
                let limit = self.guard[axis] * w;
                bits = bits
                    | coordinate.lt(-limit).keep(flag::SIDES[2 * axis] as i32)
                    | limit.lt(coordinate).keep(flag::SIDES[2 * axis + 1] as i32);
            }
            flags.set(inside.clear(bits));
            for (projected, clip) in head.iter().zip([x, y, z, w]) {
                projected.update(|projected| inside.select(projected, clip));
            }
        });
        for (word, value) in [record::X, record::Y, record::Z, record::W].into_iter().zip(head) {
            words[word] = Some(value.get().cast());
        }
        words[record::FLAGS] = Some(flags.get());
    }
}
