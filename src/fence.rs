//! Ways to wait for work that other threads are doing, or to ask whether it is done.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use kiln_queue::Threads;

/// A point in the work of all renderers. Whatever reads an image or a buffer waits by itself, so a fence is only
/// for pacing and timing.
///
/// ```
/// let mut framebuffer = kiln::Framebuffer::new(64, 64)?;
/// framebuffer.clear_color([1.0; 4])?;
/// let fence = kiln::Fence::new();
/// fence.wait();
/// assert!(fence.is_reached());
/// # Ok::<(), kiln::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Fence(kiln_queue::Fence);

impl Fence {
    /// The point after every call so far. It starts the draws that were still gathering.
    pub fn new() -> Self {
        Self(kiln_queue::Fence::after_all())
    }

    /// Whether all work before it has finished. The default fence has none.
    pub fn is_reached(self) -> bool {
        self.0.is_reached()
    }

    /// Helps with that work until it has.
    pub fn wait(self) {
        self.0.wait();
    }

    /// Like [`wait`](Self::wait), but it gives up at the first end of a job after `timeout`. Returns whether the
    /// fence was reached.
    pub fn wait_for(self, timeout: Duration) -> bool {
        let start = Instant::now();
        if !self.is_reached() {
            kiln_queue::wait_until(|| self.is_reached() || start.elapsed() >= timeout);
        }
        self.is_reached()
    }
}

/// A value that is known once the work before it has finished. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Query<T>(Arc<OnceLock<T>>);

impl<T: Copy + Send + Sync + 'static> Query<T> {
    /// One whose answer is there already.
    pub fn known(value: T) -> Self {
        Self(Arc::new(value.into()))
    }

    /// Has a command work out the answer.
    pub(crate) fn later(threads: Threads, answer: impl FnOnce() -> T + Send + 'static) -> Self {
        kiln_queue::make_room();
        let cell = Arc::new(OnceLock::new());
        let query = Self(cell.clone());
        threads.command(move || _ = cell.set(answer())).submit();
        query
    }

    /// The answer, if it is there.
    pub fn try_get(&self) -> Option<T> {
        self.0.get().copied()
    }

    /// The answer, which it waits for.
    pub fn get(&self) -> T {
        if self.try_get().is_none() {
            kiln_queue::wait_until(|| self.try_get().is_some());
        }
        *self.0.wait()
    }
}

impl Query<Instant> {
    /// When every call so far will have finished.
    pub fn finish_time() -> Self {
        match Fence::new() {
            fence if fence.is_reached() => Self::known(Instant::now()),
            fence => Self::later(Threads(2), move || {
                fence.wait();
                Instant::now()
            }),
        }
    }
}
