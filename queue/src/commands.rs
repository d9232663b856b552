//! The queue: numbered commands, and work that running ones offer to share.
//!
//! A command waits only for claims that were made before it had its number. So the oldest one that is unfinished
//! never waits, and since every waiting thread is willing to start that one, nothing deadlocks.

use std::any::Any;
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::PoisonError;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use crate::sync::{AtomicU64, Condvar, Mutex, MutexGuard, lock, spin_until};
use crate::trace::{self, Event};

/// The caller waits while this many commands are unfinished, or while they alone keep this much memory alive.
const MOST_COMMANDS: usize = 64;
const MOST_RETAINED_BYTES: u64 = 128 << 20;

/// Does one part of some work as the thread of this number. Returns false if none was left.
pub(crate) type Parts<'w> = dyn Fn(usize) -> bool + Sync + 'w;

/// Work for the queue.
pub struct Command {
    work: Box<dyn FnOnce() + Send>,
    threads: usize,
    number: u64,
    is_held: bool,
    never_waits: bool,
}

struct Offer {
    id: u64,
    parts: &'static Parts<'static>,
    threads: usize,
    helpers: usize,
    is_open: bool,
}

#[derive(Default)]
pub(crate) struct State {
    unstarted: VecDeque<Command>,
    running: Vec<u64>,
    offers: Vec<Offer>,
    offers_made: u64,
    panic: Option<Box<dyn Any + Send>>,
    pub workers: usize,
    /// Not one of them could be started.
    pub lacks_workers: bool,
    /// For each of [`Queue::signals`].
    sleepers: [usize; 2],
}

/// What idle workers wait for, and what threads that need a result wait for.
const NEW_WORK: usize = 0;
const ANY_CHANGE: usize = 1;

#[derive(Default)]
struct Signal {
    /// It rises under the queue's lock.
    count: AtomicU64,
    raised: Condvar,
}

#[derive(Default)]
pub(crate) struct Queue {
    pub state: Mutex<State>,
    signals: [Signal; 2],
    last_number: AtomicU64,
    /// Every command up to this number has finished.
    finished: AtomicU64,
    pub retained_bytes: AtomicU64,
    /// Starts workers, until so many threads can work.
    pub hire: std::sync::OnceLock<fn(&mut State, usize)>,
}

#[cfg(not(test))]
pub(crate) static QUEUE: std::sync::LazyLock<Queue> = std::sync::LazyLock::new(Queue::default);
#[cfg(test)]
loom::lazy_static! {
    pub(crate) static ref QUEUE: Queue = Queue::default();
}

type Locked<'q> = MutexGuard<'q, State>;

impl State {
    fn oldest(&self) -> Option<u64> {
        self.running.iter().copied().chain(self.unstarted.front().map(|command| command.number)).min()
    }

    pub fn is_idle(&self) -> bool {
        self.oldest().is_none()
    }

    /// In the child of a fork, where no other thread lives on.
    pub fn forget_threads(&mut self) {
        *self = Self::default();
    }

    fn offer(&mut self, id: u64) -> &mut Offer {
        self.offers.iter_mut().find(|offer| offer.id == id).expect("an offer outlasts its helpers")
    }
}

impl Queue {
    /// Wakes the threads that wait, and as many as `workers` of those that `threads` may use.
    fn announce(&self, state: &State, workers: usize, threads: usize) {
        self.signals[ANY_CHANGE].count.fetch_add(1, Release);
        if state.sleepers[ANY_CHANGE] > 0 {
            self.signals[ANY_CHANGE].raised.notify_all();
        }
        let (signal, sleepers) = (&self.signals[NEW_WORK], state.sleepers[NEW_WORK]);
        if workers > 0 {
            signal.count.fetch_add(1, Release);
            match sleepers {
                0 => {}
                _ if workers >= sleepers || state.workers >= threads => signal.raised.notify_all(),
                _ => (0..workers).for_each(|_| signal.raised.notify_one()),
            }
        }
    }

    pub fn note_change(&self) {
        self.announce(&lock(&self.state), 0, 0);
    }

    /// Returns once the signal's count is no longer `seen`, and tells whether that took a sleep.
    fn sleep(&self, which: usize, seen: u64) -> bool {
        let signal = &self.signals[which];
        if spin_until(|| signal.count.load(Relaxed) != seen) {
            return false;
        }
        let mut state = lock(&self.state);
        state.sleepers[which] += 1;
        while signal.count.load(Relaxed) == seen {
            state = signal.raised.wait(state).unwrap_or_else(PoisonError::into_inner);
        }
        state.sleepers[which] -= 1;
        true
    }

    /// Runs the first unstarted command that `is_wanted`, or gives the lock back.
    fn run<'q>(&'q self, mut state: Locked<'q>, is_wanted: impl Fn(&Command) -> bool) -> Option<Locked<'q>> {
        let position = state.unstarted.iter().position(is_wanted);
        let Some(Command { work, number, .. }) = position.and_then(|at| state.unstarted.remove(at)) else {
            return Some(state);
        };
        state.running.push(number);
        drop(state);
        trace::note(Event::Start(number));
        let outcome = catch_unwind(AssertUnwindSafe(work));
        trace::note(Event::End);
        let mut state = lock(&self.state);
        state.running.retain(|other| *other != number);
        state.panic = state.panic.take().or(outcome.err());
        self.finished.store(state.oldest().map_or(self.last_number.load(Relaxed), |next| next - 1), Release);
        self.announce(&state, 0, 0);
        None
    }

    /// Helps with the oldest offer for as long as it `has_time`, or gives the lock back.
    fn help<'q>(
        &'q self,
        mut state: Locked<'q>,
        thread: usize,
        has_time: impl Fn() -> bool,
    ) -> Option<Locked<'q>> {
        let Some(offer) = state.offers.iter_mut().find(|offer| offer.is_open && thread < offer.threads)
        else {
            return Some(state);
        };
        offer.helpers += 1;
        let (id, parts, mut has_more) = (offer.id, offer.parts, true);
        drop(state);
        while has_more && has_time() {
            has_more = parts(thread);
        }
        let mut state = lock(&self.state);
        let offer = state.offer(id);
        (offer.helpers, offer.is_open) = (offer.helpers - 1, offer.is_open && has_more);
        if offer.helpers == 0 {
            self.announce(&state, 0, 0);
        }
        None
    }

    /// One turn of a worker: a job, or else a wait for one. Returns whether it slept.
    pub fn work_once(&self, thread: usize) -> bool {
        let seen = self.signals[NEW_WORK].count.load(Acquire);
        let state = self.help(lock(&self.state), thread, || true);
        let has_no_job =
            state.and_then(|state| self.run(state, |it| !it.is_held && thread < it.threads)).is_some();
        has_no_job && self.sleep(NEW_WORK, seen)
    }

    /// Does `parts` on this thread, and on as many as `helpers` others. They must not panic.
    pub fn share(&self, threads: usize, helpers: usize, parts: &Parts<'_>) {
        // SAFETY: only counted helpers use the reference, and the offer is removed below, once it has none.
        // Nothing in between unwinds.
        let unbounded = unsafe { std::mem::transmute::<&Parts<'_>, &'static Parts<'static>>(parts) };
        let mut state = self.staffed(threads);
        state.offers_made += 1;
        let id = state.offers_made;
        state.offers.push(Offer { id, parts: unbounded, threads, helpers: 0, is_open: true });
        self.announce(&state, helpers, threads);
        drop(state);
        while parts(THREAD.get()) {}
        loop {
            let mut state = lock(&self.state);
            let (seen, offer) = (self.signals[ANY_CHANGE].count.load(Relaxed), state.offer(id));
            offer.is_open = false;
            if offer.helpers == 0 {
                return state.offers.retain(|offer| offer.id != id);
            }
            drop(state);
            self.sleep(ANY_CHANGE, seen);
        }
    }

    fn staffed(&self, threads: usize) -> Locked<'_> {
        let mut state = lock(&self.state);
        if let Some(hire) = self.hire.get().filter(|_| state.workers + 1 < threads) {
            hire(&mut state, threads);
        }
        state
    }

    fn release(&self, is_wanted: impl Fn(u64) -> bool) {
        let mut state = lock(&self.state);
        let (mut count, mut threads) = (0, usize::MAX);
        for command in state.unstarted.iter_mut().filter(|it| it.is_held && is_wanted(it.number)) {
            (command.is_held, count, threads) = (false, count + 1, threads.min(command.threads));
        }
        self.announce(&state, count, threads);
        self.run_if_alone(state);
    }

    /// Without workers, a program that only polls would wait for ever. A trace must see each command alone.
    fn run_if_alone<'q>(&'q self, mut state: Locked<'q>) {
        while (state.lacks_workers || trace::is_on()) && self.run(state, |command| !command.is_held).is_none()
        {
            state = lock(&self.state);
        }
    }
}

thread_local! {
    /// A worker's number, from 1 on.
    pub(crate) static THREAD: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}

/// Works for the queue until `is_done`, which must come true when a command ends or a claim is granted.
///
/// # Panics
/// If a command has.
#[cold]
pub fn wait_until(is_done: impl Fn() -> bool) {
    let (queue, _floats) = (&*QUEUE, kiln_host::DefaultFloats::enter());
    loop {
        let seen = queue.signals[ANY_CHANGE].count.load(Acquire);
        let is_over = is_done();
        let mut state = lock(&queue.state);
        if let Some(panic) = state.panic.take_if(|_| is_over && THREAD.get() == 0) {
            drop(state);
            resume_unwind(panic);
        } else if is_over {
            return;
        }
        // Any other command could keep this thread long after its own wait has ended, or wait for it in turn.
        let oldest = state.oldest();
        let state = queue.run(state, |command| Some(command.number) == oldest);
        let state = state.and_then(|state| queue.help(state, THREAD.get(), || !is_done()));
        if state.and_then(|state| queue.run(state, |command| command.never_waits)).is_some() {
            queue.sleep(ANY_CHANGE, seen);
        }
    }
}

/// Waits while too much is in flight.
#[inline]
pub fn make_room() {
    let queue = &*QUEUE;
    let has_room = || {
        let unfinished = queue.last_number.load(Relaxed).saturating_sub(queue.finished.load(Relaxed));
        unfinished == 0
            || unfinished < MOST_COMMANDS as u64 && queue.retained_bytes.load(Relaxed) <= MOST_RETAINED_BYTES
    };
    if !has_room() {
        wait_until(has_room);
    }
}

impl Command {
    /// `work` holds its claims. The resources must stay borrowed from the first claim until it is submitted.
    pub fn new(threads: usize, work: impl FnOnce() + Send + 'static) -> Self {
        Self { work: Box::new(work), threads, number: 0, is_held: false, never_waits: false }
    }

    /// Workers leave it alone until it is [released](Fence::release). A thread that needs it still runs it.
    #[must_use]
    pub fn held(self) -> Self {
        Self { is_held: true, ..self }
    }

    /// It has no claims, so any thread can run it at any time.
    #[must_use]
    pub fn independent(self) -> Self {
        Self { never_waits: true, ..self }
    }

    /// Gives it the next number.
    pub fn submit(mut self) -> Fence {
        let queue = &*QUEUE;
        let mut state = queue.staffed(self.threads);
        self.number = queue.last_number.fetch_add(1, Relaxed) + 1;
        let (fence, wakes, threads) = (Fence(self.number), !self.is_held, self.threads);
        state.unstarted.push_back(self);
        queue.announce(&state, wakes.into(), threads);
        queue.run_if_alone(state);
        fence
    }
}

/// A command's number. It is reached when that command and all before it have finished.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Fence(u64);

impl Fence {
    /// The fence after all commands so far, which are released.
    pub fn after_all() -> Self {
        let fence = Self(QUEUE.last_number.load(Relaxed));
        if !fence.is_reached() {
            QUEUE.release(|number| number <= fence.0);
        }
        fence
    }

    /// Lets workers start its command, if that is held.
    pub fn release(self) {
        QUEUE.release(|number| number == self.0);
    }

    /// Whether no command has come after it.
    #[inline]
    pub fn is_last(self) -> bool {
        QUEUE.last_number.load(Relaxed) == self.0
    }

    #[inline]
    pub fn is_reached(self) -> bool {
        QUEUE.finished.load(Acquire) >= self.0
    }

    pub fn wait(self) {
        if !self.is_reached() {
            wait_until(|| self.is_reached());
        }
        trace::note(Event::Reach(self.0));
    }
}
