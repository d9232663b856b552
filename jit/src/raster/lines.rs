//! Lines one pixel wide: the pixels whose diamond the line leaves, one for each step on its major axis.

use super::pixels::PixelQueue;
use crate::emit::{E, F32s, I32s, Mask, Scalar};
use crate::setup::{Bounds, Field, Fields, Interpolants, Outline, Point};

pub struct Walk {
    /// A mask.
    x_major: Field,
    /// The least major coordinate that is drawn, and how many follow.
    first: Field,
    steps: Field,
    /// The start, with half a pixel taken from its minor coordinate.
    start: [Field; 2],
    slope: Field,
}

impl Walk {
    pub fn set_up<'e>(e: E<'e>, outline: &Outline<'e, '_>, limits: &Bounds<'e>, fields: &Fields<'e>) -> Self {
        let [dx, dy] = outline.sides[0];
        let x_major = dx.abs().ge(dy.abs());
        let turned = |[x, y]: Point<'e>| [x_major.select(x, y), x_major.select(y, x)];
        let [start, end, [along, across]] = [outline.corners[0], outline.corners[1], [dx, dy]].map(turned);
        let backward = along.lt(0.0);
        let next_to_leave = |[major, minor]: Point<'e>| {
            let forward = major ^ backward.keep(-0.0);
            let nearest = (forward + 0.5).floor();
            nearest + (forward - nearest + (minor - minor.round_even()).abs()).gt(0.5).keep(1.0)
        };
        let (from, to) = (next_to_leave(start), next_to_leave(end));
        let mirrored = |step: F32s<'e>| e.splat(1.0) - step;
        let first = backward.select(mirrored(to), from).max(turned(limits.start)[0]);
        let end = backward.select(mirrored(from), to).min(turned(limits.end)[0]);
        Self {
            x_major: fields.put(x_major),
            first: fields.put(first),
            steps: fields.put(along.ne(0.0).keep((end - first).to_int().signed_max(0))),
            start: [fields.put(start[0]), fields.put(start[1] - 0.5)],
            slope: fields.put(across / along),
        }
    }

    pub fn draw<'e>(
        &self,
        e: E<'e>,
        queue: &PixelQueue<'e, '_, '_>,
        interpolants: &Interpolants,
        [first, end]: [Scalar<'e>; 2],
    ) {
        let next = e.var(first);
        e.do_while(|| {
            let tail = e.var(queue.start());
            e.block(|full| {
                e.do_while(|| {
                    tail.update(|tail| self.enqueue(e, queue, next.get(), first, tail));
                    next.update(|line| line + 4);
                    e.jump_if(!queue.has_room(tail.get()), full);
                    next.get().lt(end)
                });
            });
            queue.draw_lines(tail.get(), interpolants, first);
            next.get().lt(end)
        });
    }

    /// Queues four pixels at a time, so that a short line takes no branch that is hard to predict.
    fn enqueue<'e>(
        &self,
        e: E<'e>,
        queue: &PixelQueue<'e, '_, '_>,
        line: Scalar<'e>,
        first_line: Scalar<'e>,
        tail: Scalar<'e>,
    ) -> Scalar<'e> {
        let value = |field: Field| field.of(line).broadcast::<f32>();
        let new_tail = tail + self.steps.of(line).load_u32().times(4);
        let majors = e.var(value(self.first) + e.constant([0.0f32, 1.0, 2.0, 3.0]));
        e.at_least_once(tail, new_tail, 16, |queued| {
            let major = majors.get();
            let minor = value(self.slope).mul_add(major - value(self.start[0]), value(self.start[1])).ceil();
            let x_major: Mask<'e> = value(self.x_major).cast();
            queue.put(
                queued,
                [x_major.select(major, minor), x_major.select(minor, major)],
                I32s::broadcast(line - first_line),
            );
            majors.set(major + 4.0);
        });
        new_tail
    }
}
