//! The worker threads.

use std::cell::RefCell;
use std::sync::{Arc, Mutex, PoisonError};

use kiln_jit::Workspace;
use rayon::{ThreadPool, ThreadPoolBuilder};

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

/// The pool with this many workers, shared by all renderers; `None` if threads cannot be started.
fn pool(workers: usize) -> Option<Arc<ThreadPool>> {
    static POOLS: Mutex<(u32, Vec<Arc<ThreadPool>>)> = Mutex::new((0, Vec::new()));
    let (process, pools) = &mut *POOLS.lock().unwrap_or_else(PoisonError::into_inner);
    if std::mem::replace(process, std::process::id()) != *process {
        // After a fork the workers are gone, and dropping their pools would signal them.
        std::mem::forget(std::mem::take(pools));
    }
    if let Some(pool) = pools.iter().find(|pool| pool.current_num_threads() == workers) {
        return Some(pool.clone());
    }
    let pool =
        ThreadPoolBuilder::new().num_threads(workers).thread_name(|index| format!("kiln-{index}")).build();
    pools.push(Arc::new(pool.inspect_err(|error| log::warn!("drawing on one thread: {error}")).ok()?));
    pools.last().cloned()
}

impl Threads {
    /// Runs `work` on this thread and on up to `wanted - 1` others at once. Each takes what is left to do.
    pub fn run(self, wanted: usize, work: impl Fn() + Sync) {
        let helpers = wanted.min(self.0).saturating_sub(1);
        match (helpers > 0).then(|| pool(self.0 - 1)).flatten() {
            None => work(),
            Some(pool) => pool.in_place_scope(|scope| {
                (0..helpers).for_each(|_| scope.spawn(|_| work()));
                work();
            }),
        }
    }

    /// Calls `work` on each of `items`, on up to `wanted` threads.
    pub fn for_each<T>(self, wanted: usize, items: impl Iterator<Item = T> + Send, work: impl Fn(T) + Sync) {
        let items = Mutex::new(items);
        let next = || items.lock().unwrap_or_else(PoisonError::into_inner).next();
        self.run(wanted, || std::iter::from_fn(next).for_each(&work));
    }

    /// Like [`for_each`](Self::for_each), with as many threads as touching `bytes` of memory is worth.
    pub fn share<T>(self, bytes: usize, items: impl Iterator<Item = T> + Send, work: impl Fn(T) + Sync) {
        self.for_each(bytes / BYTES_PER_THREAD, items, work);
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
