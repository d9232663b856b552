//! Memory that commands on other threads read and write: the one place where that needs `unsafe`.
//!
//! Claims form a line of *turns*. A turn is one writer, or any number of readers, and only the turn at the front
//! may touch the value. The owner stands at the back, and Rust's borrows keep a conflicting claim from being made
//! while it holds a reference.

use std::cell::UnsafeCell;
use std::collections::VecDeque;
use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use crate::commands::{QUEUE, wait_until};
use crate::sync::{AtomicU64, Mutex, lock};
use crate::trace::{self, Event};

struct Shared<T> {
    value: UnsafeCell<T>,
    /// The number of the turn at the front. It changes under the lock.
    front: AtomicU64,
    line: Mutex<Line>,
}

#[derive(Default)]
struct Line {
    /// How many claims each turn from the front on still has.
    turns: VecDeque<usize>,
    has_waiter: bool,
    /// Once the owner is gone: the memory that claims keep alive.
    retained_bytes: u64,
}

// SAFETY: it is a lock with the rules of `RwLock`, and has the same bounds.
unsafe impl<T: Send + Sync> Sync for Shared<T> {}
impl<T: std::panic::RefUnwindSafe> std::panic::RefUnwindSafe for Shared<T> {}

/// The owner of a value that commands can claim.
pub struct Resource<T> {
    shared: Arc<Shared<T>>,
    /// The turn after the last writer's.
    readers_turn: u64,
    bytes: u64,
}

struct Claim<T> {
    shared: Arc<Shared<T>>,
    turn: u64,
}

/// The right to read a value, as it is after the writers that claimed it earlier. Dereferencing waits for them.
pub struct Reading<T>(Claim<T>);

/// The right to change a value, once all earlier claims are dropped. Dereferencing waits for that.
pub struct Writing<T>(Claim<T>);

impl<T> Shared<T> {
    #[inline]
    fn has_reached(&self, turn: u64) -> bool {
        self.front.load(Acquire) >= turn
    }

    #[inline]
    fn reach(&self, turn: u64) {
        if !self.has_reached(turn) {
            wait_until(|| {
                self.has_reached(turn) || {
                    lock(&self.line).has_waiter = true;
                    self.has_reached(turn)
                }
            });
        }
        trace::note(Event::Acquire(std::ptr::from_ref(self).addr(), turn));
    }

    /// The turn after the last.
    fn back(&self, line: &Line) -> u64 {
        self.front.load(Relaxed) + line.turns.len() as u64
    }
}

impl<T> Drop for Shared<T> {
    fn drop(&mut self) {
        let bytes = lock(&self.line).retained_bytes;
        if bytes > 0 {
            QUEUE.retained_bytes.fetch_sub(bytes, Relaxed);
        }
    }
}

impl<T> Resource<T> {
    /// `bytes` count toward the memory in flight if claims outlive the owner.
    pub fn new(value: T, bytes: usize) -> Self {
        let shared =
            Shared { value: UnsafeCell::new(value), front: AtomicU64::new(0), line: Mutex::default() };
        let shared = Arc::new(shared);
        trace::note(Event::Create(Arc::as_ptr(&shared).addr()));
        Self { shared, readers_turn: 0, bytes: bytes as u64 }
    }

    /// Whether [`get`](Self::get) would not wait.
    #[inline]
    pub fn is_written(&self) -> bool {
        self.shared.has_reached(self.readers_turn)
    }

    /// Whether [`get_mut`](Self::get_mut) would not wait.
    #[inline]
    pub fn is_idle(&self) -> bool {
        Arc::strong_count(&self.shared) == 1
    }

    /// Differs between resources that are claimed, and from one writer to the next.
    #[inline]
    pub fn version(&self) -> (usize, u64) {
        (Arc::as_ptr(&self.shared).addr(), self.readers_turn)
    }

    /// The value, after every writer so far.
    #[inline]
    pub fn get(&self) -> &T {
        self.shared.reach(self.readers_turn);
        // SAFETY: all writers are gone, and a new one needs `&mut self`.
        unsafe { &*self.shared.value.get() }
    }

    /// The value, after every claim so far.
    #[inline]
    pub fn get_mut(&mut self) -> &mut T {
        let back = self.shared.back(&lock(&self.shared.line));
        self.shared.reach(back);
        // SAFETY: no claim is left, and a new one needs a borrow of `self`, or another claim to clone.
        unsafe { &mut *self.shared.value.get() }
    }

    pub fn read(&self) -> Reading<T> {
        let mut line = lock(&self.shared.line);
        if line.turns.is_empty() || self.shared.back(&line) == self.readers_turn {
            line.turns.push_back(0);
        }
        *line.turns.back_mut().expect("there is a turn now") += 1;
        Reading(Claim { shared: self.shared.clone(), turn: self.shared.back(&line) - 1 })
    }

    pub fn write(&mut self) -> Writing<T> {
        let mut line = lock(&self.shared.line);
        line.turns.push_back(1);
        self.readers_turn = self.shared.back(&line);
        Writing(Claim { shared: self.shared.clone(), turn: self.readers_turn - 1 })
    }
}

/// Bytes for a command to keep, which count toward the memory in flight.
pub fn retained(bytes: Vec<u8>) -> Reading<Vec<u8>> {
    let len = bytes.len();
    Resource::new(bytes, len).read()
}

impl<T: Default> Default for Resource<T> {
    fn default() -> Self {
        Self::new(T::default(), 0)
    }
}

impl<T> Drop for Resource<T> {
    fn drop(&mut self) {
        if self.bytes > 0 && !self.is_idle() {
            lock(&self.shared.line).retained_bytes = self.bytes;
            QUEUE.retained_bytes.fetch_add(self.bytes, Relaxed);
        }
    }
}

impl<T> Drop for Claim<T> {
    fn drop(&mut self) {
        let (shared, mut line) = (&*self.shared, lock(&self.shared.line));
        trace::note(Event::Release(Arc::as_ptr(&self.shared).addr(), self.turn));
        let front = shared.front.load(Relaxed);
        line.turns[(self.turn - front) as usize] -= 1;
        let ended = line.turns.iter().take_while(|claims| **claims == 0).count();
        line.turns.drain(..ended);
        shared.front.store(front + ended as u64, Release);
        let wakes = ended > 0 && std::mem::take(&mut line.has_waiter);
        drop(line);
        if wakes {
            QUEUE.note_change();
        }
    }
}

impl<T> Reading<T> {
    /// Whether dereferencing would not wait.
    #[inline]
    pub fn is_granted(&self) -> bool {
        self.0.shared.has_reached(self.0.turn)
    }
}

impl<T> Clone for Reading<T> {
    fn clone(&self) -> Self {
        let (Claim { shared, turn }, mut line) = (&self.0, lock(&self.0.shared.line));
        line.turns[(turn - shared.front.load(Relaxed)) as usize] += 1;
        Self(Claim { shared: shared.clone(), turn: *turn })
    }
}

impl<T> Deref for Reading<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.0.shared.reach(self.0.turn);
        // SAFETY: its turn, which has only readers, stays at the front for as long as the claim lives.
        unsafe { &*self.0.shared.value.get() }
    }
}

impl<T> Deref for Writing<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.0.shared.reach(self.0.turn);
        // SAFETY: its turn, which it has alone, stays at the front for as long as the claim lives.
        unsafe { &*self.0.shared.value.get() }
    }
}

impl<T> std::ops::DerefMut for Writing<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        self.0.shared.reach(self.0.turn);
        // SAFETY: as in `deref`.
        unsafe { &mut *self.0.shared.value.get() }
    }
}
