//! Shares work among threads.

mod pool;

use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::{Mutex, PoisonError};

use kiln_jit::Workspace;

/// More threads than this only wait for each other.
pub(crate) const MOST_THREADS: usize = 256;
/// A thread is worth waking for this many bytes of copying or filling.
const BYTES_PER_THREAD: usize = 256 << 10;

/// How many threads share some work, the calling one included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Threads(pub usize);

impl Default for Threads {
    fn default() -> Self {
        Self(1)
    }
}

impl Threads {
    /// Calls `work` on each of `items`, on up to `wanted` threads.
    ///
    /// An item comes with a number, such as that of its band of rows. The same number goes to the same
    /// thread, whose cache still holds what it did last time, unless another has nothing left to do.
    pub fn for_each<T: Send>(
        self,
        wanted: usize,
        items: impl Iterator<Item = (usize, T)>,
        work: impl Fn(T) + Sync,
    ) {
        if wanted.min(self.0) < 2 {
            return items.for_each(|(_, item)| work(item));
        }
        let (mut shares, mut len): (Vec<VecDeque<T>>, usize) =
            ((0..self.0).map(|_| VecDeque::new()).collect(), 0);
        for (number, item) in items {
            shares[number % self.0].push_back(item);
            len += 1;
        }
        let shares: Vec<_> = shares.into_iter().map(Mutex::new).collect();
        pool::run(self.0 - 1, wanted.min(self.0).min(len).saturating_sub(1), |thread| {
            for other in 0..self.0 {
                let share =
                    || shares[(thread + other) % self.0].lock().unwrap_or_else(PoisonError::into_inner);
                let next = || if other == 0 { share().pop_front() } else { share().pop_back() };
                std::iter::from_fn(next).for_each(&work);
            }
        });
    }

    /// Calls `work` on each band of an image, with as many threads as touching `bytes` of memory is worth.
    pub fn share<T: Send>(self, bytes: usize, bands: impl Iterator<Item = T>, work: impl Fn(T) + Sync) {
        self.for_each(bytes / BYTES_PER_THREAD, bands.enumerate(), work);
    }

    /// Calls `work` on parts of `bytes` that hold whole rows, with the number of each part's first row.
    pub fn share_rows(self, bytes: &mut [u8], stride: usize, work: impl Fn(usize, &mut [u8]) + Sync) {
        let rows = kiln_pipeline::CELL as usize;
        self.share(
            bytes.len(),
            bytes.chunks_mut(stride.saturating_mul(rows)).enumerate(),
            |(part, bytes)| work(part * rows, bytes),
        );
    }
}

/// Lends this thread's working memory for pending draws.
pub(crate) fn with_workspace<T>(work: impl FnOnce(&mut Workspace) -> T) -> T {
    thread_local!(static WORKSPACE: RefCell<Workspace> = RefCell::default());
    // A thread that is ending has no locals left.
    let mut workspace = WORKSPACE.try_with(RefCell::take).unwrap_or_default();
    let result = work(&mut workspace);
    let _ = WORKSPACE.try_with(|kept| kept.replace(workspace));
    result
}
