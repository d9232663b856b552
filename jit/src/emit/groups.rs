//! The width of the code, and the ways between a vector and its groups of four lanes.
//!
//! No operation on vectors mixes the groups, so the same emitter serves every width. Narrower code sees the
//! first groups of a vector, and wider code sees the first group of a vector in each of its own.

use std::array;

use cranelift_codegen::ir::{self, InstBuilder, types};

use super::vector::Lanes;
use super::{Address, Emitter, Group, I32s, Scalar, Vector};
use crate::translate::{Mark, StandIn};
use crate::width::{GROUP_BYTES, MOST_GROUPS, Width};

impl<'e> Emitter<'e> {
    fn marked<T>(&self, mark: Mark, body: impl FnOnce() -> T) -> T {
        let before = self.mark.replace(mark);
        self.with_draft(|draft| {
            draft.builder.set_srcloc(mark.location());
            draft.pool.widest = draft.pool.widest.max(Some(mark.width));
        });
        let result = body();
        self.mark.set(before);
        self.with(|builder| builder.set_srcloc(before.location()));
        result
    }

    /// What `body` emits stands for something else, at the current width.
    pub(super) fn standing_for<T>(&self, stand_in: StandIn, body: impl FnOnce() -> T) -> T {
        self.marked(Mark { width: self.width(), stand_in: Some(stand_in) }, body)
    }

    pub(super) fn unary_stand_in(&self, stand_in: StandIn, a: ir::Value) -> ir::Value {
        self.standing_for(stand_in, || self.ins(|ins| ins.iabs(a)))
    }

    pub(super) fn binary_stand_in(&self, stand_in: StandIn, a: ir::Value, b: ir::Value) -> ir::Value {
        self.standing_for(stand_in, || self.ins(|ins| ins.isub(a, b)))
    }

    /// Emits code of `width`, or of the host's greatest if that is less.
    pub fn at_most<T>(&self, width: Width, body: impl FnOnce() -> T) -> T {
        self.marked(Mark::plain(width.min(self.forms.widest)), body)
    }

    pub fn narrow<T>(&self, body: impl FnOnce() -> T) -> T {
        self.at_most(Width::Four, body)
    }

    pub fn width(&self) -> Width {
        self.mark.get().width
    }

    /// How many groups a vector has here.
    pub fn groups(&self) -> usize {
        self.width().groups()
    }

    pub fn lanes(&self) -> usize {
        self.width().lanes()
    }

    pub fn vector_bytes(&self) -> usize {
        self.width().bytes()
    }

    /// Each lane's own number.
    pub fn lane_numbers(&'e self) -> I32s<'e> {
        self.constants(|group| [0, 1, 2, 3].map(|lane| 4 * group as i32 + lane))
    }

    /// Emits `body` as narrow code for each group.
    pub fn each_group<T>(&self, body: impl FnMut(usize) -> T) -> Vec<T> {
        let groups = 0..self.groups();
        self.narrow(|| groups.map(body).collect())
    }

    /// The vector whose groups `body` gives.
    pub fn joined<L: Lanes>(&'e self, mut body: impl FnMut(usize) -> Group<'e, L>) -> Vector<'e, L> {
        self.all_joined(|group| vec![body(group)])[0]
    }

    /// The same for several vectors.
    pub fn all_joined<L: Lanes>(
        &'e self,
        mut body: impl FnMut(usize) -> Vec<Group<'e, L>>,
    ) -> Vec<Vector<'e, L>> {
        self.joined_from(0, &mut body)
    }

    fn joined_from<L: Lanes>(
        &'e self,
        first: usize,
        body: &mut dyn FnMut(usize) -> Vec<Group<'e, L>>,
    ) -> Vec<Vector<'e, L>> {
        let Some(half) = self.width().half() else {
            return body(first).into_iter().map(|group| group.0).collect();
        };
        let [low, high] =
            [first, first + half.groups()].map(|first| self.at_most(half, || self.joined_from(first, body)));
        let join = |halves: (Vector<'e, L>, Vector<'e, L>)| {
            let [low, high] =
                self.at_most(half, || [halves.0, halves.1].map(|half| half.value_as(types::I32X4)));
            Vector::new(self, self.binary_stand_in(StandIn::Join, low, high))
        };
        low.into_iter().zip(high).map(join).collect()
    }
}

impl<'e, L: Lanes> Group<'e, L> {
    /// The vector that has it in every group.
    pub fn repeated(self) -> Vector<'e, L> {
        self.0
    }

    /// What `f` makes of it in narrow code.
    pub fn map<M: Lanes>(self, f: impl FnOnce(Vector<'e, L>) -> Vector<'e, M>) -> Group<'e, M> {
        Group(self.0.e.narrow(|| f(self.0)))
    }
}

impl<'e> Group<'e, i32> {
    /// The low 32 bits of each.
    pub fn from_lanes(lanes: [Scalar<'e>; 4]) -> Self {
        Self(lanes[0].e.narrow(|| {
            (1..4).fold(I32s::broadcast(lanes[0]), |vector, lane| {
                let word = lanes[lane].narrowed(types::I32);
                vector.unary(|ins, a| ins.insertlane(a, word, lane as u8))
            })
        }))
    }
}

impl<'e> I32s<'e> {
    /// For what has no vector instruction. `f` is given unsigned numbers.
    pub fn lane_by_lane(self, other: Self, f: impl Fn(Scalar<'e>, Scalar<'e>) -> Scalar<'e>) -> Self {
        let (a, b) = (self.stored(), other.stored());
        self.e.joined(|group| {
            Group::from_lanes([0, 1, 2, 3].map(|lane| f(a.lane(4 * group + lane), b.lane(4 * group + lane))))
        })
    }
}

/// An address for each group. Those past the current width are not used.
#[derive(Clone, Copy)]
pub struct Addresses<'e>(pub [Address<'e>; MOST_GROUPS]);

impl<'e> Address<'e> {
    /// In wide code, each lane is the word that `picks` names, of the vector that starts here.
    pub fn pick_words<L: Lanes>(self, picks: I32s<'e>) -> Vector<'e, L> {
        let (e, picks, words) = (self.base.e, picks.value(), self.load_as(types::I32X4));
        Vector::new(e, e.binary_stand_in(StandIn::Pick, picks, words))
    }

    /// This for the first group, and `bytes` further for each of the others.
    pub fn spaced(self, bytes: usize) -> Addresses<'e> {
        Addresses(array::from_fn(|group| self.offset(group * bytes)))
    }

    /// The group that is here whenever it is used.
    pub fn group<L: Lanes>(self) -> Group<'e, L> {
        Group(self.base.e.narrow(|| self.operand()))
    }

    /// Stores one group of a vector that is in a register.
    pub fn store_group<L: Lanes>(self, vector: Vector<'e, L>, group: usize) {
        let e = self.base.e;
        let value = e.at_most(vector.width, || vector.value_as(types::I32X4));
        let stand_in = (group > 0).then_some(StandIn::Group(group as u8));
        let width = if group > 0 { vector.width } else { Width::Four };
        e.marked(Mark { width, stand_in }, || self.store_value(value));
    }
}

impl<'e> Addresses<'e> {
    /// `address` is asked about each group that there is.
    pub fn from_fn(e: &Emitter<'e>, address: impl FnMut(usize) -> Address<'e>) -> Self {
        let used = e.each_group(address);
        Self(array::from_fn(|group| used[group % used.len()]))
    }

    pub fn offset(self, bytes: usize) -> Self {
        Self(self.0.map(|address| address.offset(bytes)))
    }

    pub fn plus(self, bytes: Scalar<'e>) -> Self {
        let first = self.0[0].plus(bytes);
        Self::from_fn(bytes.e, |group| match self.0[group] {
            address if address.base.value == self.0[0].base.value => address.with_base_of(first),
            address => address.plus(bytes),
        })
    }

    /// Whether each is `bytes` after the one before.
    fn are_spaced(self, bytes: usize) -> bool {
        let first = self.0[0];
        (1..first.base.e.groups()).all(|group| {
            let other = self.0[group];
            first.base.value == other.base.value
                && first.displacement() + bytes * group == other.displacement()
        })
    }

    /// The memory must not change before the vector is used.
    pub fn operand<L: Lanes>(self) -> Vector<'e, L> {
        let first = self.0[0];
        if self.are_spaced(GROUP_BYTES) {
            first.operand()
        } else {
            first.base.e.joined(|group| self.0[group].group())
        }
    }

    pub fn load<L: Lanes>(self) -> Vector<'e, L> {
        self.operand().loaded()
    }

    /// The word at each address, in every lane of its group.
    pub fn broadcast<L: Lanes>(self) -> Vector<'e, L> {
        self.0[0].base.e.joined(|group| Group(self.0[group].broadcast()))
    }

    /// Whether parts of `bytes` follow each other, in wide code.
    fn are_packed(self, bytes: usize) -> bool {
        self.0[0].base.e.groups() > 1 && self.are_spaced(bytes)
    }

    /// The `bytes` (4, 8 or 16) at each address, at the start of its group. A whole vector may be read.
    pub fn load_first(self, bytes: usize) -> I32s<'e> {
        let (e, words) = (self.0[0].base.e, bytes / 4);
        match bytes {
            4 | 8 if self.are_packed(bytes) => self.0[0].pick_words(
                e.constants(|group| [0, 1, 2, 3].map(|lane| (words * group + lane % words) as i32)),
            ),
            4 => self.broadcast(),
            8 => e.joined(|group| Group::gather_doublewords(&[self.0[group]])),
            _ => self.load(),
        }
    }

    /// The opposite.
    pub fn store_first(self, vector: I32s<'e>, bytes: usize) {
        if bytes == GROUP_BYTES {
            return self.store(vector);
        }
        let (e, vector, words) = (vector.e, vector.loaded(), bytes / 4);
        if self.are_packed(bytes) {
            let source = |lane: usize| ((4 * (lane / words) + lane % words) % e.lanes()) as i32;
            let picks: I32s<'e> = e.constants(|group| [0, 1, 2, 3].map(|lane| source(4 * group + lane)));
            let packed = I32s::new(e, e.binary_stand_in(StandIn::Pick, picks.value(), vector.value()));
            return match bytes * e.groups() {
                32 => e.at_most(Width::Eight, || self.0[0].store(packed)),
                all => e.narrow(|| self.store_first(packed, all)),
            };
        }
        let ty = if bytes == 4 { types::I32X4 } else { types::I64X2 };
        for group in (0..e.groups()).rev() {
            let lanes = vector.group(group).0;
            e.narrow(|| {
                let lanes = lanes.value_as(ty);
                self.0[group].store_value(e.ins(|ins| ins.extractlane(lanes, 0)));
            });
        }
    }

    /// Where two addresses are the same, the earlier group stays.
    pub fn store<L: Lanes>(self, vector: Vector<'e, L>) {
        if self.are_spaced(GROUP_BYTES) {
            return self.0[0].store(vector);
        }
        let vector = vector.loaded();
        (0..vector.e.groups()).rev().for_each(|group| self.0[group].store_group(vector, group));
    }
}
