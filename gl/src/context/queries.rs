//! The active queries, and the totals that they measure.

use kiln::MAX_STREAMS;

use crate::objects::query::{Counter, Query, STATISTICS};
use crate::objects::table::{Handle, Objects};
use crate::prelude::*;

/// The running totals of one vertex stream.
#[derive(Clone, Copy, Default)]
pub struct StreamTotals {
    pub generated: u64,
    pub written: u64,
    /// The primitives that transform feedback had no room for.
    pub dropped: u64,
}

#[derive(Default)]
pub struct State {
    pub objects: Objects<Query>,
    pub active: Vec<(Counter, Handle<Query>)>,
    /// During conditional rendering, whether the condition holds.
    pub condition: Option<bool>,
    /// Totals need to grow only while a query counts them.
    pub streams: [StreamTotals; MAX_STREAMS],
    pub statistics: [u64; STATISTICS.len()],
}

impl State {
    pub fn is_counting(&self, test: impl Fn(Counter) -> bool) -> bool {
        self.active.iter().any(|active| test(active.0))
    }

    pub fn counts_samples(&self) -> bool {
        self.is_counting(Counter::counts_samples)
    }

    pub fn counts(&self, target: GLenum) -> bool {
        self.is_counting(|counter| counter.target == target)
    }

    pub fn counts_statistics(&self) -> bool {
        self.is_counting(|counter| STATISTICS.contains(&counter.target))
    }

    /// Adds to the total of a pipeline statistic.
    pub fn count(&mut self, target: GLenum, more: u64) {
        if let Some(position) = STATISTICS.iter().position(|&known| known == target) {
            self.statistics[position] = self.statistics[position].wrapping_add(more);
        }
    }

    pub fn condition_failed(&self) -> bool {
        self.condition == Some(false)
    }

    /// The query of this name, if it exists and is not active.
    pub fn finished(&self, name: u32) -> Option<&Query> {
        let handle = self.objects.find(name)?;
        self.active.iter().all(|active| active.1 != *handle).then(|| &self.objects[handle])
    }
}
