//! The worker threads.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use kiln_jit::{Loan, Workspace};
use rayon::{ThreadPool, ThreadPoolBuilder, Yield};

/// How long a thread looks for more work before it sleeps. A frame has several parallel parts in quick
/// succession, and a worker that is woken for each comes late, often on the core of the thread that woke it.
const PATIENCE: Duration = Duration::from_millis(1);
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

/// Spins until `is_done`, or until [`PATIENCE`] has passed.
fn wait_briefly(mut is_done: impl FnMut() -> bool) -> bool {
    let start = Instant::now();
    while start.elapsed() < PATIENCE {
        for _ in 0..16 {
            if is_done() {
                return true;
            }
            std::hint::spin_loop();
        }
        std::thread::yield_now();
    }
    false
}

/// Keeps this worker awake for as long as work keeps coming.
fn linger() {
    thread_local!(static IS_LINGERING: Cell<bool> = const { Cell::new(false) });
    if !IS_LINGERING.replace(true) {
        while wait_briefly(|| rayon::yield_now() == Some(Yield::Executed)) {}
        IS_LINGERING.set(false);
    }
}

/// What a worker runs first, to leave the core that this thread is on now. Linux often wakes it there
/// although another core is idle, above all in a virtual machine, and takes milliseconds to move it.
#[cfg(target_os = "linux")]
fn make_way() -> impl Fn() + Copy + Send {
    use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};
    let taken = sched_getcpu();
    move || {
        if sched_getcpu() == taken
            && taken < CpuSet::MAX_CPU
            && let Ok(allowed) = sched_getaffinity(None)
        {
            let mut others = allowed;
            others.unset(taken);
            // Where that is refused, the worker is only slower.
            let _ = sched_setaffinity(None, &others).and_then(|()| sched_setaffinity(None, &allowed));
        }
    }
}

#[cfg(not(target_os = "linux"))]
fn make_way() -> impl Fn() + Copy + Send {
    || {}
}

impl Threads {
    /// Runs `work` on this thread and on up to `helpers` others at once, each with its own number.
    fn run(self, helpers: usize, work: impl Fn(usize) + Sync) {
        let Some(pool) = (helpers > 0).then(|| pool(self.0 - 1)).flatten() else { return work(0) };
        let start = log::log_enabled!(log::Level::Debug).then(Instant::now);
        let as_worker = || work(rayon::current_thread_index().map_or(0, |index| index + 1));
        let make_way = make_way();
        Loan::during(&as_worker, |loan| {
            for loan in std::iter::repeat_n(loan, helpers).cloned() {
                pool.spawn(move || {
                    make_way();
                    loan.join();
                    linger();
                });
            }
            work(0);
            wait_briefly(|| loan.try_recall());
        });
        if let Some(start) = start {
            log::debug!("{} threads shared work for {} ns", helpers + 1, start.elapsed().as_nanos());
        }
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
        self.run(wanted.min(self.0).min(len).saturating_sub(1), |thread| {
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
