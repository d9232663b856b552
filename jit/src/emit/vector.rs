//! Vectors of as many lanes as the code is wide, with the operations that every host has.

use std::marker::PhantomData;

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{self, ConstantData, Endianness, InstBuilder, MemFlagsData, types};
use cranelift_frontend::FuncInstBuilder;

use super::{Address, Condition, Constant, E, Emitter, Scalar};
use crate::translate::{Broadcast, StandIn};
use crate::width::{GROUP_BYTES, Width};

/// The type of a vector's lanes.
pub trait Lanes: bytemuck::Pod {
    const TYPE: ir::Type;
}

/// Lanes with float arithmetic.
pub trait Float: Lanes {}
/// Lanes with wrapping integer arithmetic.
pub trait Integer: Lanes {
    /// What comparing them gives: lanes of the same size, each all ones or all zeros.
    type Compared: Lanes;
}

macro_rules! lanes {
    ($($lane:ty = $ty:ident, $kind:ident $(into $compared:ty)?;)*) => {$(
        impl Lanes for $lane {
            const TYPE: ir::Type = types::$ty;
        }
        impl $kind for $lane {
            $(type Compared = $compared;)?
        }
    )*};
}

lanes! {
    f32 = F32X4, Float;
    f64 = F64X2, Float;
    i32 = I32X4, Integer into Truth;
    i16 = I16X8, Integer into i16;
    u8 = I8X16, Integer into u8;
}

#[derive(Clone, Copy)]
enum Place<'e> {
    Register(ir::Value),
    /// Loaded anew at each use, where it can become part of the instruction.
    Memory(Address<'e>),
    /// The same, where all its words are alike.
    Word(Address<'e>),
    /// One of the emitter's constants, which serve at every width.
    Constant(usize),
}

/// A vector with lanes of type `L`.
#[derive(Clone, Copy)]
pub struct Vector<'e, L> {
    pub(super) e: E<'e>,
    place: Place<'e>,
    pub(super) width: Width,
    lanes: PhantomData<L>,
}

pub type F32s<'e> = Vector<'e, f32>;
pub type F64s<'e> = Vector<'e, f64>;
pub type I32s<'e> = Vector<'e, i32>;
pub type I16s<'e> = Vector<'e, i16>;
pub type U8s<'e> = Vector<'e, u8>;

/// A 32-bit lane of all ones or all zeros.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub struct Truth(pub(super) i32);

impl Lanes for Truth {
    const TYPE: ir::Type = types::I32X4;
}

/// A yes or no for each lane.
pub type Mask<'e> = Vector<'e, Truth>;

/// Exactly four 32-bit lanes, at any width: one quad's, or the channels of one pixel.
#[derive(Clone, Copy)]
pub struct Group<'e, L>(pub(super) Vector<'e, L>);

/// A vector, or a Rust number that stands for one with that number in every lane.
pub trait Operand<'e, L>: Copy {
    fn vector(self, e: E<'e>) -> Vector<'e, L>;
}

impl<'e, L: Lanes> Operand<'e, L> for Vector<'e, L> {
    fn vector(self, _: E<'e>) -> Self {
        self
    }
}

impl<'e, L: Lanes> Operand<'e, L> for L {
    fn vector(self, e: E<'e>) -> Vector<'e, L> {
        e.splat(self)
    }
}

impl<'e> Emitter<'e> {
    pub fn splat<L: Lanes>(&'e self, lane: L) -> Vector<'e, L> {
        let bytes = bytemuck::bytes_of(&lane);
        self.constant::<L, Constant>(std::array::from_fn(|byte| bytes[byte % bytes.len()]))
    }

    /// The vector with the 16 bytes of `lanes` in each group.
    pub fn constant<L: Lanes, T: bytemuck::Pod>(&'e self, lanes: T) -> Vector<'e, L> {
        self.constants(|_| lanes)
    }

    /// The vector with the 16 bytes that `lanes` gives for each group.
    pub fn constants<L: Lanes, T: bytemuck::Pod>(&'e self, lanes: impl Fn(usize) -> T) -> Vector<'e, L> {
        let mut constants = self.constants.borrow_mut();
        constants.push(std::array::from_fn(|group| bytemuck::cast(lanes(group))));
        Vector::at(self, Place::Constant(constants.len() - 1))
    }

    /// Where a constant is in this function's pool. Sixteen lanes take less of the cache if they broadcast it.
    fn constant_address(&'e self, number: usize) -> Address<'e> {
        let groups = self.constants.borrow()[number];
        if self.width() < Width::Sixteen || groups != [groups[0]; _] {
            return self.table(&groups[..self.groups()]);
        }
        let is_word = groups[0][4..] == groups[0][..GROUP_BYTES - 4];
        self.table(&groups[..1]).offset(if is_word { Broadcast::Word } else { Broadcast::Group } as usize)
    }
}

impl<'e> Address<'e> {
    /// The vector that is here whenever it is used. The memory must not change in between.
    pub fn operand<L: Lanes>(self) -> Vector<'e, L> {
        Vector::at(self.base.e, Place::Memory(self))
    }

    /// The same for one group of lanes, which serves all.
    pub fn shared_operand<L: Lanes>(self) -> Vector<'e, L> {
        self.group().repeated()
    }
}

impl<'e, L: Lanes> Vector<'e, L> {
    fn at(e: E<'e>, place: Place<'e>) -> Self {
        Self { e, place, width: e.width(), lanes: PhantomData }
    }

    pub(super) fn new(e: E<'e>, value: ir::Value) -> Self {
        Self::at(e, Place::Register(value))
    }

    pub(super) fn value_as(self, ty: ir::Type) -> ir::Value {
        let e = self.e;
        let (is_too_narrow, broadcasts) = (self.width < e.width(), e.width() == Width::Sixteen);
        match self.place {
            Place::Constant(number) => e.constant_address(number).load_as(ty),
            Place::Word(address) if broadcasts => address.offset(Broadcast::Word as usize).load_as(ty),
            Place::Memory(address) if broadcasts && is_too_narrow => {
                address.offset(Broadcast::Group as usize).load_as(ty)
            }
            _ if is_too_narrow => {
                let first = e.narrow(|| self.value_as(types::I32X4));
                Self::new(e, e.unary_stand_in(StandIn::Repeat, first)).value_as(ty)
            }
            Place::Memory(address) | Place::Word(address) => address.load_as(ty),
            Place::Register(value) if e.with(|builder| builder.func.dfg.value_type(value)) == ty => value,
            Place::Register(value) => {
                e.ins(|ins| ins.bitcast(ty, MemFlagsData::new().with_endianness(Endianness::Little), value))
            }
        }
    }

    pub(super) fn value(self) -> ir::Value {
        self.value_as(L::TYPE)
    }

    pub fn is_in_memory(self) -> bool {
        !matches!(self.place, Place::Register(_))
    }

    pub fn group(self, group: usize) -> Group<'e, L> {
        let e = self.e;
        let place = match self.place {
            Place::Constant(number) => {
                let groups = e.constants.borrow()[number];
                Place::Memory(e.table(&groups[group..=group]))
            }
            place @ Place::Word(_) => place,
            place if group == 0 || self.width == Width::Four => place,
            Place::Memory(address) => {
                Place::Memory(address.offset(GROUP_BYTES * (group % self.width.groups())))
            }
            Place::Register(_) => Place::Register(e.at_most(self.width, || {
                e.unary_stand_in(StandIn::Group(group as u8), self.value_as(types::I32X4))
            })),
        };
        Group(Self { place, width: Width::Four, ..self })
    }

    /// The same vector, in a register from here on.
    pub fn loaded(self) -> Self {
        if self.is_in_memory() || self.width < self.e.width() {
            Self::new(self.e, self.value())
        } else {
            self
        }
    }

    /// The same vector, stored once so that a loop can use it without giving it a register.
    pub fn kept(self) -> Self {
        let slot = self.e.allocate(self.e.vector_bytes());
        slot.store(self);
        slot.operand()
    }

    /// The same for one whose words are all alike, which wider code can use for less.
    pub fn kept_word(self) -> Self {
        let slot = self.e.allocate(self.e.vector_bytes());
        slot.store(self);
        Self::at(self.e, Place::Word(slot))
    }

    /// The same vector in memory, from where its lanes and groups can be loaded.
    pub fn stored(self) -> Self {
        if self.is_in_memory() { self } else { self.kept() }
    }

    pub fn emitter(self) -> E<'e> {
        self.e
    }

    /// The same bits, cut into other lanes.
    pub fn cast<M: Lanes>(self) -> Vector<'e, M> {
        Vector { e: self.e, place: self.place, width: self.width, lanes: PhantomData }
    }

    pub(super) fn unary<M: Lanes>(
        self,
        f: impl FnOnce(FuncInstBuilder<'_, 'e>, ir::Value) -> ir::Value,
    ) -> Vector<'e, M> {
        let a = self.value();
        Vector::new(self.e, self.e.ins(|ins| f(ins, a)))
    }

    pub(super) fn binary<M: Lanes>(
        self,
        other: impl Operand<'e, L>,
        f: impl FnOnce(FuncInstBuilder<'_, 'e>, ir::Value, ir::Value) -> ir::Value,
    ) -> Vector<'e, M> {
        let (a, b) = (self.value(), other.vector(self.e).value());
        Vector::new(self.e, self.e.ins(|ins| f(ins, a, b)))
    }

    /// Only an instruction's second operand can be in memory.
    pub(super) fn commutative<M: Lanes>(
        self,
        other: impl Operand<'e, L>,
        f: impl FnOnce(FuncInstBuilder<'_, 'e>, ir::Value, ir::Value) -> ir::Value,
    ) -> Vector<'e, M> {
        if self.is_in_memory() { other.vector(self.e).binary(self, f) } else { self.binary(other, f) }
    }

    /// `self & !other`.
    pub fn and_not(self, other: impl Operand<'e, L>) -> Self {
        let (other, this) = (other.vector(self.e).value(), self.value());
        let inverted = self.e.ins(|ins| ins.bnot(other));
        Self::new(self.e, self.e.ins(|ins| ins.band(this, inverted)))
    }

    /// Byte `i` is byte `picks[i]` of `self` followed by `other`.
    pub fn shuffle_bytes(self, other: Self, picks: [u8; 16]) -> Self {
        if self.e.forms.neon { self.shuffle_on_neon(other, picks) } else { self.plain_shuffle(other, picks) }
    }

    pub(super) fn plain_shuffle(self, other: Self, picks: [u8; 16]) -> Self {
        let mask = self.e.with(|builder| builder.func.dfg.immediates.push(ConstantData::from(&picks[..])));
        let a = self.value_as(types::I8X16);
        let b = if picks.iter().all(|pick| *pick < 16) { a } else { other.value_as(types::I8X16) };
        Self::new(self.e, self.e.ins(|ins| ins.shuffle(a, b, mask)))
    }

    /// Word `i` is word `picks[i]` of `self` followed by `other`.
    pub fn shuffle(self, other: Self, picks: [u8; 4]) -> Self {
        self.shuffle_bytes(other, std::array::from_fn(|byte| 4 * picks[byte / 4] + byte as u8 % 4))
    }

    /// Word `i` is word `picks[i]`.
    pub fn permute(self, picks: [u8; 4]) -> Self {
        self.shuffle(self, picks)
    }

    /// Byte `i` is byte `pick(i)`.
    pub fn permute_bytes(self, pick: impl Fn(u8) -> u8) -> Self {
        self.shuffle_bytes(self, std::array::from_fn(|byte| pick(byte as u8)))
    }

    /// The top bit of each lane, the first lane's lowest.
    pub fn sign_bits(self) -> Scalar<'e> {
        assert!(L::TYPE != types::I16X8, "Cranelift would mix the groups");
        let value = self.value();
        Scalar::new(self.e, self.e.ins(|ins| ins.vhigh_bits(types::I64, value)))
    }

    /// Of a mask: some lane is set.
    pub fn any(self) -> Condition<'e> {
        if self.e.forms.neon { self.any_on_neon() } else { self.sign_bits().ne(0) }
    }

    /// Of a mask: every lane is set.
    pub fn all(self) -> Condition<'e> {
        if self.e.forms.neon {
            return !(!self.cast::<i32>()).any();
        }
        self.sign_bits().is_all_ones(L::TYPE.lane_count() as usize * self.e.groups())
    }
}

impl<'e, L: Float> Vector<'e, L> {
    fn compare(self, code: FloatCC, other: impl Operand<'e, L>) -> Mask<'e> {
        self.binary(other, |ins, a, b| ins.fcmp(code, a, b))
    }

    pub fn lt(self, other: impl Operand<'e, L>) -> Mask<'e> {
        self.compare(FloatCC::LessThan, other)
    }

    pub fn le(self, other: impl Operand<'e, L>) -> Mask<'e> {
        self.compare(FloatCC::LessThanOrEqual, other)
    }

    pub fn gt(self, other: impl Operand<'e, L>) -> Mask<'e> {
        other.vector(self.e).lt(self)
    }

    pub fn ge(self, other: impl Operand<'e, L>) -> Mask<'e> {
        other.vector(self.e).le(self)
    }

    pub fn eq(self, other: impl Operand<'e, L>) -> Mask<'e> {
        self.compare(FloatCC::Equal, other)
    }

    pub fn ne(self, other: impl Operand<'e, L>) -> Mask<'e> {
        self.compare(FloatCC::NotEqual, other)
    }

    /// Spelled as the pattern that becomes one instruction.
    fn extreme(self, other: impl Operand<'e, L>, greatest: bool) -> Self {
        let (a, b) = (self.value(), other.vector(self.e).value());
        let (left, right) = if greatest { (b, a) } else { (a, b) };
        let first_wins = Self::new(self.e, left).lt(Self::new(self.e, right)).value_as(L::TYPE);
        Self::new(self.e, self.e.ins(|ins| ins.bitselect(first_wins, a, b)))
    }

    /// A NaN on either side gives `other`.
    pub fn min(self, other: impl Operand<'e, L>) -> Self {
        self.extreme(other, false)
    }

    /// A NaN on either side gives `other`.
    pub fn max(self, other: impl Operand<'e, L>) -> Self {
        self.extreme(other, true)
    }

    /// NaN gives `low`.
    pub fn clamp(self, low: impl Operand<'e, L>, high: impl Operand<'e, L>) -> Self {
        self.max(low).min(high)
    }

    pub fn sqrt(self) -> Self {
        self.unary(|ins, a| ins.sqrt(a))
    }

    pub fn floor(self) -> Self {
        self.unary(|ins, a| ins.floor(a))
    }

    pub fn trunc(self) -> Self {
        self.unary(|ins, a| ins.trunc(a))
    }

    pub fn round_even(self) -> Self {
        self.unary(|ins, a| ins.nearest(a))
    }

    pub fn ceil(self) -> Self {
        self.unary(|ins, a| ins.ceil(a))
    }
}

impl<'e> F32s<'e> {
    /// `self * factor + addend`, rounded once.
    pub fn mul_add(self, factor: impl Operand<'e, f32>, addend: impl Operand<'e, f32>) -> Self {
        let (factor, addend) = (factor.vector(self.e), addend.vector(self.e));
        // The first factor is overwritten, and the last load is the one that can join the instruction.
        let exchanges = if addend.is_in_memory() { factor.is_in_memory() } else { self.is_in_memory() };
        let [a, b, c] =
            if exchanges { [factor, self, addend] } else { [self, factor, addend] }.map(Self::value);
        Self::new(self.e, self.e.ins(|ins| ins.fma(a, b, c)))
    }

    /// `a.mul_add(b, self)`, in the register of `self`, which must be in one. That spares a copy of a factor.
    pub fn plus_product(self, a: Self, b: Self) -> Self {
        if self.e.width() == Width::Four {
            return a.mul_add(b, self);
        }
        let [sum, a, b] = if a.is_in_memory() { [self, b, a] } else { [self, a, b] }.map(Self::value);
        Self::new(self.e, self.e.standing_for(StandIn::PlusProduct, || self.e.ins(|ins| ins.fma(sum, a, b))))
    }

    /// `self * factor - subtrahend`, rounded once.
    pub fn mul_sub(self, factor: Self, subtrahend: Self) -> Self {
        self.mul_add(factor, subtrahend.unary::<f32>(|ins, a| ins.fneg(a)))
    }

    pub fn abs(self) -> Self {
        if self.e.forms.neon {
            self.unary(|ins, a| ins.fabs(a))
        } else {
            self & self.e.splat(i32::MAX).cast()
        }
    }

    pub fn recip(self) -> Self {
        self.e.splat(1.0) / self
    }

    /// The first two lanes.
    pub fn to_doubles(self) -> F64s<'e> {
        self.unary(|ins, a| ins.fvpromote_low(a))
    }
}

impl<'e> F64s<'e> {
    /// `self * factor + addend`, rounded once.
    pub fn mul_add(self, factor: Self, addend: Self) -> Self {
        let [a, b, c] = [self, factor, addend].map(Self::value);
        Self::new(self.e, self.e.ins(|ins| ins.fma(a, b, c)))
    }

    /// In the first two lanes.
    pub fn to_floats(self) -> F32s<'e> {
        self.unary(|ins, a| ins.fvdemote(a))
    }
}

impl<'e, L: Integer> Vector<'e, L> {
    pub fn eq_int(self, other: impl Operand<'e, L>) -> Vector<'e, L::Compared> {
        self.commutative(other, |ins, a, b| ins.icmp(IntCC::Equal, a, b))
    }

    /// Signed.
    pub fn greater(self, other: impl Operand<'e, L>) -> Vector<'e, L::Compared> {
        self.binary(other, |ins, a, b| ins.icmp(IntCC::SignedGreaterThan, a, b))
    }

    pub fn signed_min(self, other: impl Operand<'e, L>) -> Self {
        self.commutative(other, |ins, a, b| ins.smin(a, b))
    }

    pub fn signed_max(self, other: impl Operand<'e, L>) -> Self {
        self.commutative(other, |ins, a, b| ins.smax(a, b))
    }

    pub fn unsigned_min(self, other: impl Operand<'e, L>) -> Self {
        self.commutative(other, |ins, a, b| ins.umin(a, b))
    }

    pub fn unsigned_shr(self, count: usize) -> Self {
        if count == 0 { self } else { self.unary(|ins, a| ins.ushr_imm_u(a, count as i64)) }
    }
}

impl<'e> I32s<'e> {
    pub fn to_float(self) -> F32s<'e> {
        self.unary(|ins, a| ins.fcvt_from_sint(types::F32X4, a))
    }

    /// The low 32 bits of `scalar` in every lane.
    pub fn broadcast(scalar: Scalar<'e>) -> Self {
        let word = scalar.narrowed(types::I32);
        Self::new(scalar.e, scalar.e.ins(|ins| ins.splat(types::I32X4, word)))
    }

    /// As an unsigned number.
    pub fn first_lane(self) -> Scalar<'e> {
        if self.is_in_memory() {
            return self.lane(0);
        }
        let (e, value) = (self.e, self.e.narrow(|| self.value()));
        Scalar::extended(e, e.narrow(|| e.ins(|ins| ins.extractlane(value, 0))))
    }

    fn lane_address(self, lane: usize) -> Address<'e> {
        match self.group(lane / 4).0.place {
            Place::Memory(address) | Place::Word(address) => address.offset(4 * (lane % 4)),
            _ => unreachable!("lanes are taken from a stored vector"),
        }
    }

    /// Of a [stored](Self::stored) vector, as an unsigned number. The way through memory spares the vector units.
    pub fn lane(self, lane: usize) -> Scalar<'e> {
        self.lane_address(lane).load_u32()
    }

    pub fn lane_byte(self, lane: usize, byte: usize) -> Scalar<'e> {
        self.lane_address(lane).offset(byte).load_u8()
    }

    pub fn signed_lane(self, lane: usize) -> Scalar<'e> {
        self.lane_address(lane).load_i32()
    }

    /// The lanes of `self` and then of `other`, saturated.
    pub fn narrow(self, other: Self) -> I16s<'e> {
        self.binary(other, |ins, a, b| ins.snarrow(a, b))
    }
}

impl<'e> I16s<'e> {
    pub fn saturating_add(self, other: impl Operand<'e, i16>) -> Self {
        self.commutative(other, |ins, a, b| ins.sadd_sat(a, b))
    }

    pub fn saturating_sub(self, other: impl Operand<'e, i16>) -> Self {
        self.binary(other, |ins, a, b| ins.ssub_sat(a, b))
    }

    /// In each word, the low half of `self` and the high half of `other`.
    pub fn with_high_halves_of(self, other: Self) -> Self {
        self.shuffle_bytes(other, std::array::from_fn(|byte| byte as u8 + if byte % 4 < 2 { 0 } else { 16 }))
    }

    /// The lanes of `self` and then of `other`, saturated to signed bytes.
    pub fn narrow(self, other: Self) -> U8s<'e> {
        self.binary(other, |ins, a, b| ins.snarrow(a, b))
    }

    /// The lanes of `self` and then of `other`, saturated to unsigned bytes.
    pub fn narrow_unsigned(self, other: Self) -> U8s<'e> {
        self.binary(other, |ins, a, b| ins.unarrow(a, b))
    }

    /// For each word, the sum of the products of its two halves. Spelled as the pattern of `pmaddwd`.
    pub fn dot(self, other: impl Operand<'e, i16>) -> I32s<'e> {
        let (e, a, b) = (self.e, self.value(), other.vector(self.e).value());
        let [low_a, low_b] = [a, b].map(|value| e.ins(|ins| ins.swiden_low(value)));
        let [high_a, high_b] = [a, b].map(|value| e.ins(|ins| ins.swiden_high(value)));
        let (low, high) = (e.ins(|ins| ins.imul(low_a, low_b)), e.ins(|ins| ins.imul(high_a, high_b)));
        Vector::new(e, e.ins(|ins| ins.iadd_pairwise(low, high)))
    }
}

impl<'e> U8s<'e> {
    pub fn saturating_add(self, other: impl Operand<'e, u8>) -> Self {
        self.commutative(other, |ins, a, b| ins.uadd_sat(a, b))
    }

    pub fn saturating_sub(self, other: impl Operand<'e, u8>) -> Self {
        self.binary(other, |ins, a, b| ins.usub_sat(a, b))
    }
}
