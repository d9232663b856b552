//! What the emitter tells the translation about an instruction, by way of Cranelift.

use cranelift_codegen::ir::SourceLoc;

use crate::width::Width;

/// What an instruction is to become. It travels as the source location.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark {
    pub width: Width,
    /// `None` for the same operation on each group.
    pub stand_in: Option<StandIn>,
}

/// An operation that Cranelift lacks. It is emitted as another with as many operands: an integer absolute
/// value, an integer subtraction, a multiply-add, or the load of a byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StandIn {
    /// Two vectors of half the width, side by side.
    Join,
    /// The first group, in every group.
    Repeat,
    /// One group after the first, alone. A store can stand for this too, and then stores that group.
    Group(u8),
    /// Each lane is the word of the second operand that the first names.
    Pick,
    /// The same for bytes.
    PickByte,
    /// By each lane's own count, which is below 32. For NEON, a count to the right is negative.
    ShiftLeft,
    ShiftRight,
    UnsignedShiftRight,
    /// The first eight bytes of each group, side by side in a vector of half the width.
    FirstHalves,
    /// Floats, from the half floats that fill a vector of half the width.
    FromHalves,
    /// The nearest half float in the low bits of each lane, and zeros in the others. NEON packs them.
    ToHalves,
    /// Of a multiply-add: the first factor, which is overwritten, is the addend.
    PlusProduct,
    Prefetch,
    /// Of a line that other cores must give up.
    PrefetchToWrite,
}

const STAND_INS: [StandIn; 16] = {
    use StandIn::*;
    [
        Join,
        Repeat,
        Group(1),
        Group(2),
        Group(3),
        Pick,
        PickByte,
        ShiftLeft,
        ShiftRight,
        UnsignedShiftRight,
        FirstHalves,
        FromHalves,
        ToHalves,
        PlusProduct,
        Prefetch,
        PrefetchToWrite,
    ]
};

impl Mark {
    pub const fn plain(width: Width) -> Self {
        Self { width, stand_in: None }
    }

    pub fn location(self) -> SourceLoc {
        let number = STAND_INS.iter().position(|known| Some(*known) == self.stand_in).map_or(0, |at| at + 1);
        SourceLoc::new((number << 2 | self.width as usize) as u32)
    }

    pub(super) fn of(location: SourceLoc) -> Self {
        if location.is_default() {
            return Self::plain(Width::Four);
        }
        let bits = location.bits() as usize;
        Self { width: Width::ALL[bits & 3], stand_in: (bits >> 2).checked_sub(1).map(|at| STAND_INS[at]) }
    }
}

/// At sixteen lanes, a load can fill a vector from less memory. This is added to its displacement, which
/// unlike a mark survives when Cranelift folds the load into its user.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Broadcast {
    Word = 1 << 29,
    Group = 2 << 29,
}

impl Broadcast {
    pub(super) fn of(displacement: u64) -> Option<Self> {
        [Self::Word, Self::Group].into_iter().find(|kind| displacement >> 29 == *kind as u64 >> 29)
    }
}
