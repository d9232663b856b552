//! Hands out runs of numbers, such as locations.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::Result;
use crate::error::{ensure, fail};

/// Which numbers below a limit are taken.
pub struct Ranges {
    what: &'static str,
    limit: u32,
    /// The end of the range at each start.
    taken: BTreeMap<u32, u32>,
    /// All below this are taken.
    first_free: u32,
}

impl Ranges {
    pub fn new(what: &'static str, limit: u32) -> Self {
        Self { what, limit, taken: BTreeMap::new(), first_free: 0 }
    }

    /// Takes `len` numbers from `wanted` on, or else the first free ones.
    pub fn take(&mut self, name: &str, wanted: Option<u32>, len: u32) -> Result<Range<u32>> {
        let (what, limit, mut start) = (self.what, self.limit, wanted.unwrap_or(self.first_free));
        loop {
            let end = start.saturating_add(len);
            ensure!(end <= limit, "`{name}` does not fit into the {limit} {what}");
            match self.taken.range(..end).next_back().filter(|(_, other_end)| **other_end > start) {
                Some(_) if wanted.is_some() => return fail!("`{name}` overlaps another in the {what}"),
                Some((_, other_end)) => start = *other_end,
                None => break,
            }
        }
        self.taken.insert(start, start + len);
        while let Some(end) = self.taken.get(&self.first_free) {
            self.first_free = *end;
        }
        Ok(start..start + len)
    }
}
