//! The worker threads: how they start, and what a fork does to them.

use std::cell::RefCell;
use std::hash::{BuildHasher, RandomState};
use std::mem::ManuallyDrop;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use kiln_host::{
    DefaultFloats, around_fork, current_core, leave_core, spare_address_space, with_signals_blocked,
};

use crate::commands::{Fence, QUEUE, State, THREAD};
use crate::sync::{MutexGuard, lock};
use crate::trace;

/// More threads than this only wait for each other.
pub const MOST_THREADS: usize = 256;
/// Rust's default, whatever `RUST_MIN_STACK` says. The compilers bring their own stacks.
const STACK_BYTES: usize = 2 << 20;
/// The address space that a worker takes: its stack, and the arena that glibc's `malloc` reserves for it.
const WORKER_BYTES: u64 = STACK_BYTES as u64 + (64 << 20);

static PREPARATION: OnceLock<fn()> = OnceLock::new();
/// Where a thread that is no worker last gave out work.
static CALLERS_CORE: AtomicUsize = AtomicUsize::new(usize::MAX);
static LONGEST_DELAY_MICROS: AtomicU64 = AtomicU64::new(0);

/// Sets what a worker does before any thread can come to wait for it. The first use of a thread-local with a
/// destructor belongs there: it takes the loader's lock, which a thread that draws inside `dlopen` holds.
pub fn on_worker_start(prepare: fn()) {
    PREPARATION.get_or_init(|| prepare);
}

/// For tests: has threads sleep for a random time before some of their jobs.
pub fn set_longest_delay(delay: Duration) {
    LONGEST_DELAY_MICROS.store(delay.as_micros() as u64, Relaxed);
}

pub(crate) fn delay() {
    if let longest @ 1.. = LONGEST_DELAY_MICROS.load(Relaxed) {
        let micros = (RandomState::new().hash_one(()) % (4 * longest)).saturating_sub(3 * longest);
        std::thread::sleep(Duration::from_micros(micros));
    }
}

/// From now on, the queue starts the workers that it needs.
pub(crate) fn allow() {
    if !cfg!(test) && !trace::is_on() {
        QUEUE.hire.get_or_init(|| {
            around_fork(before_fork, || drop(take_fork_lock()), after_fork_in_child);
            hire
        });
        if THREAD.get() == 0 {
            CALLERS_CORE.store(current_core(), Relaxed);
        }
    }
}

/// Under `ulimit -v`, workers take at most a quarter of what is left: running out would abort the program. Those
/// that cannot be had count all the same, so that nobody tries again.
fn hire(state: &mut State, threads: usize) {
    let wanted = std::mem::replace(&mut state.workers, threads - 1) + 1..threads;
    let affordable = spare_address_space().map_or(usize::MAX, |spare| (spare / 4 / WORKER_BYTES) as usize);
    if affordable < wanted.len() {
        log::info!("the limit on address space leaves room for {affordable} of {} workers", wanted.len());
    }
    state.lacks_workers |= wanted.start == 1;
    let spawn = |number: usize| {
        let builder = std::thread::Builder::new().name(format!("kiln-{number}")).stack_size(STACK_BYTES);
        builder.spawn(move || work(number)).map(|_| state.lacks_workers = false)
    };
    if let Err(error) = with_signals_blocked(|| wanted.take(affordable).try_for_each(spawn)) {
        log::warn!("drawing on fewer threads: {error}");
    }
}

fn work(number: usize) {
    // It inherits its modes, and keeps the defaults for life.
    std::mem::forget(DefaultFloats::enter());
    THREAD.set(number);
    PREPARATION.get().into_iter().for_each(|prepare| prepare());
    loop {
        // Linux often wakes a worker on its caller's core although another is idle, above all in a virtual
        // machine, and takes milliseconds to move it.
        leave_core(CALLERS_CORE.load(Relaxed));
        while !QUEUE.work_once(number) {}
    }
}

type ForkLock = Option<MutexGuard<'static, State>>;

thread_local! {
    static FORK_LOCK: RefCell<ManuallyDrop<ForkLock>> = const { RefCell::new(ManuallyDrop::new(None)) };
}

fn take_fork_lock() -> ForkLock {
    FORK_LOCK.with_borrow_mut(|held| held.take())
}

/// The child would lack the workers that are halfway through a command, so all commands finish first.
fn before_fork() {
    loop {
        Fence::after_all().wait();
        let state = lock(&QUEUE.state);
        if state.is_idle() {
            return FORK_LOCK.with_borrow_mut(|held| **held = Some(state));
        }
    }
}

fn after_fork_in_child() {
    take_fork_lock().into_iter().for_each(|mut state| state.forget_threads());
}
