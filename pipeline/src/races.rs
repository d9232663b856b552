//! Finds out whether what a draw or a dispatch computes may depend on the order of its invocations.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use foldhash::HashMap;

use crate::ir::AtomicOp;

/// Who uses a word, and when.
#[derive(Clone, Copy, Debug)]
pub struct Visitor {
    /// Its work group, or the lanes that it runs with.
    pub group: u64,
    /// How many barriers the group has passed.
    pub phase: u32,
    pub invocation: u32,
}

/// What is done to a word. Equal uses give the same in any order, but for [`Other`](Self::Other).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    Read,
    Write(u32),
    /// An operation that commutes, and whose result is not read.
    Combine(AtomicOp),
    Other,
}

/// The uses of one word: all of them, and those of the latest group's latest phase.
#[derive(Debug)]
struct History {
    latest: Visitor,
    is_one_group: bool,
    is_one_invocation: bool,
    overall: Use,
    in_phase: Use,
}

/// The interpreter's record of who used which word.
#[derive(Debug, Default)]
pub struct Races {
    histories: Mutex<HashMap<usize, History>>,
    groups: AtomicU64,
    is_found: AtomicBool,
}

impl Races {
    pub fn new_group(&self) -> Visitor {
        Visitor { group: self.groups.fetch_add(1, Relaxed), phase: 0, invocation: 0 }
    }

    /// Whether two invocations have used a word in ways whose order matters, with no barrier between them.
    pub fn is_found(&self) -> bool {
        self.is_found.load(Relaxed)
    }

    /// Groups come one after another. Shared memory is noted only `within_group`.
    pub fn note(&self, address: usize, visitor: Visitor, used: Use, within_group: bool) {
        if self.is_found() {
            return;
        }
        let first = || History {
            latest: visitor,
            is_one_group: true,
            is_one_invocation: true,
            overall: used,
            in_phase: used,
        };
        let mut histories = self.histories.lock().unwrap_or_else(PoisonError::into_inner);
        let history = histories.entry(address).or_insert_with(first);
        let is_same_group = history.latest.group == visitor.group;
        if !is_same_group || history.latest.phase != visitor.phase {
            *history = History { is_one_group: history.is_one_group, overall: history.overall, ..first() };
        }
        history.is_one_group &= is_same_group || within_group;
        history.is_one_invocation &= history.latest.invocation == visitor.invocation;
        for all in [&mut history.overall, &mut history.in_phase] {
            *all = if *all == used { used } else { Use::Other };
        }
        if !history.is_one_group && history.overall == Use::Other
            || !history.is_one_invocation && history.in_phase == Use::Other
        {
            self.is_found.store(true, Relaxed);
        }
    }
}
