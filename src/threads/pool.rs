//! The worker threads: how they start, join some work, and go to sleep.

use std::cell::Cell;
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use kiln_host::{DefaultFloats, spare_address_space, with_signals_blocked};
use kiln_jit::Loan;
use rayon::{ThreadPool, ThreadPoolBuilder, Yield};

/// How long a thread looks for more work before it sleeps. A frame has several parallel parts in quick
/// succession, and a worker that is woken for each comes late, often on the core of the thread that woke it.
const PATIENCE: Duration = Duration::from_millis(1);

/// Rust's default, whatever `RUST_MIN_STACK` says. Workers neither compile nor interpret.
const STACK_BYTES: usize = 2 << 20;
/// The address space that a worker takes: its stack, and the arena that glibc's `malloc` reserves for it.
const WORKER_BYTES: u64 = STACK_BYTES as u64 + (64 << 20);

/// The pool for this many workers, shared by all renderers. It may have fewer, and is `None` with none.
fn pool(workers: usize) -> Option<Arc<ThreadPool>> {
    type Pools = Vec<(usize, Option<Arc<ThreadPool>>)>;
    static POOLS: Mutex<(u32, Pools)> = Mutex::new((0, Vec::new()));
    let (process, pools) = &mut *POOLS.lock().unwrap_or_else(PoisonError::into_inner);
    if std::mem::replace(process, std::process::id()) != *process {
        // After a fork the workers are gone, and dropping their pools would signal them.
        std::mem::forget(std::mem::take(pools));
    }
    if let Some((_, pool)) = pools.iter().find(|(wanted, _)| *wanted == workers) {
        return pool.clone();
    }
    let pool = start(affordable(workers)).map(Arc::new);
    pools.push((workers, pool.clone()));
    pool
}

/// Under `ulimit -v`, workers take at most a quarter of what is left: running out would abort the program.
fn affordable(workers: usize) -> usize {
    let most = spare_address_space().map_or(u64::MAX, |spare| spare / 4 / WORKER_BYTES);
    if most < workers as u64 {
        log::info!("the limit on address space leaves room for {most} of {workers} workers");
    }
    most.min(workers as u64) as usize
}

fn start(workers: usize) -> Option<ThreadPool> {
    let builder = ThreadPoolBuilder::new()
        .num_threads(NonZeroUsize::new(workers)?.get())
        .thread_name(|index| format!("kiln-{index}"))
        .stack_size(STACK_BYTES)
        .start_handler(|_| prepare_worker());
    let pool = with_signals_blocked(|| builder.build());
    pool.inspect_err(|error| log::warn!("drawing on one thread: {error}")).ok()
}

/// What a worker does before any thread can come to wait for it.
fn prepare_worker() {
    // It inherits its modes, and keeps the defaults for life.
    std::mem::forget(DefaultFloats::enter());
    // The first use of a thread-local with a destructor takes the loader's lock, which a thread that draws
    // inside `dlopen` holds.
    super::with_workspace(|_| {});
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

/// Runs `work` on this thread and on up to `helpers` of `workers` at once, each with its own number.
pub fn run(workers: usize, helpers: usize, work: impl Fn(usize) + Sync) {
    let Some(pool) = (helpers > 0).then(|| pool(workers)).flatten() else { return work(0) };
    let helpers = helpers.min(pool.current_num_threads());
    let start = log::log_enabled!(log::Level::Debug).then(Instant::now);
    let as_worker = || work(rayon::current_thread_index().map_or(0, |index| index + 1));
    let make_way = make_way();
    Loan::during(&as_worker, |loan| {
        for _ in 0..helpers {
            let loan = loan.clone();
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
