//! The stencil test, on one byte for each sample.

use std::mem::offset_of;

use kiln_pipeline::{Compare, STENCIL, Stencil, StencilOp, StencilValues};

use super::{Coverage, Quad};
use crate::arguments::argument;
use crate::emit::{E, Mask, U8s};

pub struct StencilStage<'e> {
    e: E<'e>,
    faces: [Stencil; 2],
    /// For each face: the reference, the compare mask and the write mask.
    values: [[U8s<'e>; 3]; 2],
}

impl<'e> StencilStage<'e> {
    pub fn prepare(e: E<'e>, faces: [Stencil; 2]) -> Self {
        let fields = [
            offset_of!(StencilValues, reference),
            offset_of!(StencilValues, compare_mask),
            offset_of!(StencilValues, write_mask),
        ];
        let values = [0, 1].map(|face| {
            fields.map(|field| {
                let word = argument!(e, constants.stencil).offset(face * size_of::<StencilValues>() + field);
                word.broadcast::<u8>().permute_bytes(|_| 0).kept_word()
            })
        });
        Self { e, faces, values }
    }

    /// Updates the stencil, and returns the samples that pass both tests.
    pub fn test(
        &self,
        quad: &Quad<'e>,
        coverage: Coverage<'e>,
        depth_passes: Option<Coverage<'e>>,
        back: Mask<'e>,
    ) -> Coverage<'e> {
        let address = quad.address(STENCIL);
        let stored: U8s<'e> = address.load_first(4 * coverage.samples).cast();
        let [reference, compare_mask, write_mask] =
            [0, 1, 2].map(|field| back.select(self.values[1][field], self.values[0][field]));
        let (covered, depth_passes) = (coverage.bytes(), depth_passes.map(Coverage::bytes));
        let for_face = |face: Stencil| {
            let passes = self.compare(face.compare, reference & compare_mask, stored & compare_mask);
            let result = |op: StencilOp| self.apply(op, stored, reference);
            let on_pass = depth_passes
                .map_or(result(face.pass), |depth| depth.select(result(face.pass), result(face.depth_fail)));
            [
                passes,
                if face.compare == Compare::Always {
                    on_pass
                } else {
                    passes.select(on_pass, result(face.fail))
                },
            ]
        };
        let front = for_face(self.faces[0]);
        let [passes, result] = if self.faces[0] == self.faces[1] {
            front
        } else {
            let other = for_face(self.faces[1]);
            [0, 1].map(|part| back.select(other[part], front[part]))
        };
        if self.faces.iter().any(|face| [face.fail, face.depth_fail, face.pass] != [StencilOp::Keep; 3]) {
            let updated = stored ^ (stored ^ result) & write_mask & covered;
            if coverage.samples == 1 {
                address.store_first(updated.cast(), 4);
            } else {
                address.store(updated)
            }
        }
        coverage.with_bytes(depth_passes.map_or(passes, |depth| passes & depth) & covered)
    }

    fn compare(&self, test: Compare, reference: U8s<'e>, stored: U8s<'e>) -> U8s<'e> {
        let at_most = |a: U8s<'e>, b: U8s<'e>| a.unsigned_min(b).eq_int(a);
        match test {
            Compare::Never => self.e.splat(0),
            Compare::Less => !at_most(stored, reference),
            Compare::Equal => reference.eq_int(stored),
            Compare::LessEqual => at_most(reference, stored),
            Compare::Greater => !at_most(reference, stored),
            Compare::NotEqual => !reference.eq_int(stored),
            Compare::GreaterEqual => at_most(stored, reference),
            Compare::Always => self.e.splat(0xff),
        }
    }

    fn apply(&self, op: StencilOp, stored: U8s<'e>, reference: U8s<'e>) -> U8s<'e> {
        match op {
            StencilOp::Keep => stored,
            StencilOp::Zero => self.e.splat(0),
            StencilOp::Replace => reference,
            StencilOp::Increment => stored.saturating_add(1),
            StencilOp::Decrement => stored.saturating_sub(1),
            StencilOp::Invert => !stored,
            StencilOp::IncrementWrap => stored + 1,
            StencilOp::DecrementWrap => stored - 1,
        }
    }
}
