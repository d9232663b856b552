//! The operations that x86 or AArch64 does in one instruction, each beside its portable form.

use cranelift_codegen::ir::{InstBuilder, MemFlagsData, TrapCode, types};

use super::vector::Operand;
use super::{Address, F32s, Group, I16s, I32s, Scalar, U8s};
use crate::translate::StandIn;
use crate::width::Width;

impl Address<'_> {
    /// Asks for the cache line. The address need not be valid.
    pub fn prefetch(self) {
        if self.base.e.forms.x86 || self.base.e.forms.neon {
            self.touch(StandIn::Prefetch);
        }
    }

    /// The same for a line that will be written, which other cores must give up. Old hosts lack it.
    pub fn prefetch_to_write(self) {
        if self.base.e.forms.widest > Width::Four || self.base.e.forms.neon {
            self.touch(StandIn::PrefetchToWrite);
        }
    }

    fn touch(self, stand_in: StandIn) {
        // Cranelift keeps a load that may trap, although nothing uses it.
        let (e, flags) = (self.base.e, MemFlagsData::new().with_trap_code(Some(TrapCode::unwrap_user(1))));
        e.standing_for(stand_in, || {
            e.ins(|ins| ins.uload8(types::I32, flags, self.base.value, self.displacement() as i32))
        });
    }
}

impl<'e> I32s<'e> {
    /// Each lane by the low five bits of its own count.
    pub fn shl_each(self, counts: Self) -> Self {
        self.shift_each(counts, StandIn::ShiftLeft, |a, count| a << count)
    }

    pub fn shr_each(self, counts: Self) -> Self {
        self.shift_each(counts, StandIn::ShiftRight, |a, count| a.sign_extended() >> count)
    }

    pub fn unsigned_shr_each(self, counts: Self) -> Self {
        self.shift_each(counts, StandIn::UnsignedShiftRight, |a, count| a >> count)
    }

    fn shift_each(
        self,
        counts: Self,
        wide: StandIn,
        narrow: fn(Scalar<'e>, Scalar<'e>) -> Scalar<'e>,
    ) -> Self {
        let (e, counts) = (self.e, counts & 31);
        if e.width() == Width::Four && !e.forms.neon {
            return self.lane_by_lane(counts, narrow);
        }
        // NEON shifts to the right by a negative count.
        let is_negated = e.forms.neon && wide != StandIn::ShiftLeft;
        let counts = if is_negated { counts.unary(|ins, a| ins.ineg(a)) } else { counts };
        Self::new(e, e.binary_stand_in(wide, self.value(), counts.value()))
    }

    /// The half float in the low or the high half of each lane. The host must
    /// [convert them](super::Emitter::converts_halves).
    pub fn half_to_float(self, is_high: bool) -> F32s<'e> {
        let e = self.e;
        let mut halves = self
            .permute_bytes(|byte| byte % 8 / 2 * 4 + byte % 2 + 2 * u8::from(is_high))
            .cast::<i32>()
            .value();
        if e.width() > Width::Four {
            halves = e.unary_stand_in(StandIn::FirstHalves, halves);
        }
        F32s::new(e, e.unary_stand_in(StandIn::FromHalves, halves))
    }
}

impl<'e> U8s<'e> {
    /// Of a mask: `yes` in the bytes that are set, and `no` in the others.
    pub fn select(self, yes: Self, no: Self) -> Self {
        let e = self.e;
        let [mask, no, yes] = [self, no, yes].map(Self::value);
        Self::new(
            e,
            e.ins(|ins| if e.forms.x86 { ins.blendv(mask, yes, no) } else { ins.bitselect(mask, yes, no) }),
        )
    }

    /// Byte `i` is byte `picks[i]`, which is below 16.
    pub fn pick_bytes(self, picks: Self) -> Self {
        let x86 = self.e.forms.x86;
        self.binary(picks, |ins, a, b| if x86 { ins.x86_pshufb(a, b) } else { ins.swizzle(a, b) })
    }

    /// Each byte's entry in each of `tables`. The host must [be able to](super::Emitter::looks_up_bytes).
    pub fn look_up<const N: usize>(self, tables: &[[u8; 256]; N]) -> [Self; N] {
        let (e, picks) = (self.e, self.cast::<i32>().value());
        let [is_upper_half, is_odd_quarter] = [self, self + self].map(|bytes| e.splat(0).greater(bytes));
        tables.each_ref().map(|table| {
            let first = e.table(table.as_chunks().0);
            let [lower, upper] = [0, 128].map(|half| {
                let [even, odd] = [half, half + 64].map(|quarter| {
                    let entries = first.offset(quarter).load_as(types::I32X4);
                    Self::new(e, e.binary_stand_in(StandIn::PickByte, picks, entries))
                });
                is_odd_quarter.select(odd, even)
            });
            is_upper_half.select(upper, lower)
        })
    }

    /// For each two bytes, the sum of their products with two `weights` that add up to at most 127.
    pub fn weighted_sum(self, weights: Self) -> I16s<'e> {
        if self.e.forms.x86 {
            return weights.binary(self, |ins, signed, unsigned| ins.x86_pmaddubsw(signed, unsigned));
        }
        let (e, factors) = (self.e, [self, weights].map(Self::value));
        let low = factors.map(|factor| e.ins(|ins| ins.uwiden_low(factor)));
        let high = factors.map(|factor| e.ins(|ins| ins.uwiden_high(factor)));
        let [low, high] = [low, high].map(|[a, b]| e.ins(|ins| ins.imul(a, b)));
        I16s::new(e, e.ins(|ins| ins.iadd_pairwise(low, high)))
    }
}

impl<'e> F32s<'e> {
    /// For each group, the four half floats at its address. The host must convert them.
    pub fn load_halves(e: super::E<'e>, address: impl Fn(usize) -> Address<'e>) -> Self {
        let halves = match e.width().half() {
            None => Group::gather_doublewords(&[address(0)]).repeated().value(),
            Some(half) => e.at_most(half, || {
                e.joined(|two| Group::gather_doublewords(&[2 * two, 2 * two + 1].map(&address))).value()
            }),
        };
        Self::new(e, e.unary_stand_in(StandIn::FromHalves, halves))
    }

    /// The nearest half floats, ties to even. The host must convert them.
    pub fn to_half(self) -> I32s<'e> {
        let halves = I32s::new(self.e, self.e.unary_stand_in(StandIn::ToHalves, self.cast::<i32>().value()));
        if self.e.forms.neon { halves.cast::<i16>().unary(|ins, a| ins.uwiden_low(a)) } else { halves }
    }

    /// Rounds toward zero. NaN and values out of range give `i32::MIN`.
    pub fn to_int(self) -> I32s<'e> {
        if self.e.forms.x86 {
            return self.unary(|ins, a| ins.x86_cvtt2dq(types::I32X4, a));
        }
        self.lt(2_147_483_648.0)
            .select(self.unary::<i32>(|ins, a| ins.fcvt_to_sint_sat(types::I32X4, a)), i32::MIN)
    }
}

impl<'e> I16s<'e> {
    /// `(a * b + 0x4000) >> 15`. No lane may be -32768 on both sides, where the forms differ.
    pub fn mul_fraction(self, other: impl Operand<'e, i16>) -> Self {
        let x86 = self.e.forms.x86;
        self.commutative(
            other,
            |ins, a, b| if x86 { ins.x86_pmulhrsw(a, b) } else { ins.sqmul_round_sat(a, b) },
        )
    }
}
