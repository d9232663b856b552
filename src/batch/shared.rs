//! Counts the buffers and textures that waiting draws keep alive.

use foldhash::HashSet;

/// A caller that replaces its data before each draw leaves every old version with the batch. The batch is
/// full once it shares this many objects and bytes; a few large ones that all its draws use do not count.
const MOST_OBJECTS: usize = 16;
const MOST_BYTES: usize = 128 << 20;

#[derive(Default)]
pub(super) struct SharedMemory {
    addresses: HashSet<usize>,
    bytes: usize,
}

impl SharedMemory {
    /// Counts the object at `address`, if it has not been.
    pub fn count(&mut self, address: usize, bytes: impl FnOnce() -> usize) {
        if self.addresses.insert(address) {
            self.bytes += bytes();
        }
    }

    pub fn is_too_much(&self) -> bool {
        self.addresses.len() > MOST_OBJECTS && self.bytes > MOST_BYTES
    }

    pub fn clear(&mut self) {
        self.addresses.clear();
        self.bytes = 0;
    }
}
