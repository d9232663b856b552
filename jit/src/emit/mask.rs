//! The results of comparisons.

use std::ops;

use cranelift_codegen::ir::InstBuilder;

use super::vector::{Lanes, Operand, Truth};
use super::{Emitter, I32s, Mask, Vector};

impl<'e> Emitter<'e> {
    /// The mask with `truth` in every lane.
    pub fn every_lane(&'e self, truth: bool) -> Mask<'e> {
        self.splat(Truth(-i32::from(truth)))
    }
}

impl<'e> Mask<'e> {
    /// `yes` in the lanes that are set, and `no` in the others.
    pub fn select<L: Lanes>(self, yes: Vector<'e, L>, no: impl Operand<'e, L>) -> Vector<'e, L> {
        let e = self.e;
        let [mask, no, yes] = [self.bits(), no.vector(e).cast(), yes.cast()].map(I32s::value);
        Vector::new(
            e,
            e.ins(|ins| if e.forms.x86 { ins.blendv(mask, yes, no) } else { ins.bitselect(mask, yes, no) }),
        )
    }

    /// `value` in the lanes that are set, and zero in the others.
    pub fn keep<L: Lanes>(self, value: impl Operand<'e, L>) -> Vector<'e, L> {
        self.cast::<L>() & value
    }

    /// Zero in the lanes that are set, and `value` in the others.
    pub fn clear<L: Lanes>(self, value: impl Operand<'e, L>) -> Vector<'e, L> {
        value.vector(self.e).and_not(self.cast::<L>())
    }

    /// -1 and 0.
    pub fn bits(self) -> I32s<'e> {
        self.cast()
    }
}

impl<'e> I32s<'e> {
    pub fn is_negative(self) -> Mask<'e> {
        (self >> 31).cast()
    }
}

impl ops::Not for Mask<'_> {
    type Output = Self;

    fn not(self) -> Self {
        (!self.bits()).cast()
    }
}
