//! Divides one piece of work among threads, and returns when all of it is done.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::Ordering::Relaxed;

use crate::commands::{Command, QUEUE};
use crate::sync::{AtomicU64, Mutex, lock};
use crate::trace::{self, Event};
use crate::workers;

/// A thread is worth waking for this many bytes of copying or filling.
const BYTES_PER_THREAD: usize = 128 << 10;

/// How many threads share some work, the calling one included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Threads(pub usize);

impl Default for Threads {
    fn default() -> Self {
        Self(1)
    }
}

impl Threads {
    /// A command that one of these threads runs. With one thread, the first to need it does.
    pub fn command(self, work: impl FnOnce() + Send + 'static) -> Command {
        workers::allow();
        Command::new(self.0, || {
            workers::delay();
            work();
        })
    }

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
        let (taken, panic) = (AtomicU64::new(0), Mutex::new(None));
        let one_part = |thread: usize| {
            // Counting first spares a latecomer the search through every share.
            if taken.fetch_add(1, Relaxed) >= len as u64 {
                return false;
            }
            let own = lock(&shares[thread % self.0]).pop_front();
            let item = own
                .or_else(|| (1..self.0).find_map(|step| lock(&shares[(thread + step) % self.0]).pop_back()));
            workers::delay();
            if let Err(cause) = catch_unwind(AssertUnwindSafe(|| item.map(&work))) {
                *lock(&panic) = Some(cause);
            }
            trace::note(Event::Part);
            true
        };
        workers::allow();
        trace::note(Event::Fork);
        QUEUE.share(self.0, wanted.min(self.0).min(len).saturating_sub(1), &one_part);
        trace::note(Event::Join);
        let cause = lock(&panic).take();
        if let Some(cause) = cause {
            resume_unwind(cause);
        }
    }

    /// Whether touching `bytes` of memory is worth another thread.
    pub fn are_worth(self, bytes: usize) -> bool {
        self.0 > 1 && bytes >= BYTES_PER_THREAD
    }

    /// Calls `work` on each band of an image, with as many threads as touching `bytes` of memory is worth.
    pub fn share<T: Send>(self, bytes: usize, bands: impl Iterator<Item = T>, work: impl Fn(T) + Sync) {
        self.for_each(bytes / BYTES_PER_THREAD, bands.enumerate(), work);
    }
}
