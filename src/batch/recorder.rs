//! Gathers draws into a batch, and decides when that starts.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use kiln_pipeline::Targets;
use kiln_queue::{Fence, Threads, Writing};

use super::waiting::{Batch, Submission};

/// A batch starts early once it has gathered for this long, if the workers have caught up. Shorter ones would
/// cost more to share than their overlap with the caller gains.
const GATHERING_TIME: Duration = Duration::from_micros(150);
/// The clock is read whenever this much more weight has gathered.
const WEIGHT_PER_LOOK: usize = 1024;

/// A held command, which takes the batch whenever it runs.
struct Open {
    batch: Arc<Mutex<Option<Box<Batch>>>>,
    fence: Fence,
    threads: Threads,
    since: Instant,
    next_look: usize,
}

/// One framebuffer's batches.
#[derive(Default)]
pub(crate) struct Recorder {
    open: Option<Open>,
    /// That of the batch before.
    started: Fence,
    /// Batches that have run, for their memory.
    #[allow(clippy::vec_box, reason = "they pass from thread to thread")]
    spares: Arc<Mutex<Vec<Box<Batch>>>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Recorder {
    /// Adds a draw to the open batch. Returns false if it needs a new one.
    #[inline]
    pub fn add(&mut self, threads: Threads, draw: &Submission<'_, '_>) -> bool {
        let Some(open) = self.open.as_mut().filter(|open| open.threads == threads) else { return false };
        // A command must not wait for a later one.
        if !open.fence.is_last() && !draw.is_written() {
            return false;
        }
        let mut guard = lock(&open.batch);
        let Some(batch) = guard.as_mut() else { return false };
        batch.add(draw);
        let (is_full, weight) = (batch.is_full(), batch.weight());
        drop(guard);
        if is_full {
            self.start();
        } else if weight >= open.next_look {
            open.next_look = weight + WEIGHT_PER_LOOK;
            if self.started.is_reached() && open.since.elapsed() >= GATHERING_TIME {
                self.start();
            }
        }
        true
    }

    /// Opens a batch with its first draw.
    pub fn open(
        &mut self,
        threads: Threads,
        targets: Targets,
        samples: Writing<u64>,
        draw: &Submission<'_, '_>,
    ) {
        let mut first = self.spare();
        first.add(draw);
        let (is_full, batch) = (first.is_full(), Arc::new(Mutex::new(Some(first))));
        let (taken, spares) = (batch.clone(), self.spares.clone());
        let command = threads.command(move || {
            let (mut targets, mut samples) = (targets, samples);
            let mut batch = lock(&taken).take().expect("a command runs once");
            let passed = batch.run(threads, &mut targets);
            *samples += passed;
            lock(&spares).push(batch);
        });
        let fence = command.held().submit();
        self.open = Some(Open { batch, fence, threads, since: Instant::now(), next_look: WEIGHT_PER_LOOK });
        if is_full {
            self.start();
        }
    }

    fn spare(&self) -> Box<Batch> {
        let mut spares = lock(&self.spares);
        // One runs while one gathers. A backlog's memory goes back once it has cleared.
        let surplus = spares.len().saturating_sub(4);
        spares.drain(..surplus);
        spares.pop().unwrap_or_default()
    }

    /// Lets the workers have the open batch.
    #[inline]
    pub fn start(&mut self) {
        if let Some(open) = self.open.take() {
            open.fence.release();
            self.started = open.fence;
        }
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        self.start();
    }
}
