//! Has loom try the interleavings of a caller and a worker, and the reorderings that weak memory allows.

use loom::thread;

use crate::commands::QUEUE;
use crate::{Fence, Resource, Threads};

/// A number whose every access loom checks for a race.
struct Number(loom::cell::UnsafeCell<u32>);

// SAFETY: it changes only through `&mut`, like any number.
unsafe impl Sync for Number {}

impl Number {
    fn resource(value: u32) -> Resource<Self> {
        Resource::new(Self(value.into()), 4)
    }

    fn get(&self) -> u32 {
        // SAFETY: `&self` rules out a writer.
        self.0.with(|number| unsafe { *number })
    }

    fn update(&mut self, change: impl FnOnce(u32) -> u32) {
        // SAFETY: `&mut self` rules out any other access.
        self.0.with_mut(|number| unsafe { *number = change(*number) });
    }
}

/// Runs `caller` beside a worker that takes one turn.
fn with_worker(caller: impl Fn() + Send + Sync + 'static) {
    let mut model = loom::model::Builder::new();
    (model.preemption_bound, model.max_branches) = (Some(3), 10_000);
    model.check(move || {
        let worker = thread::spawn(|| _ = QUEUE.work_once(1));
        caller();
        // A worker that found nothing sleeps until there is more.
        let last = Threads(2).command(|| {}).submit();
        worker.join().unwrap();
        last.wait();
    });
}

#[test]
fn writers_and_readers_take_their_turns() {
    with_worker(|| {
        let (mut source, mut copy) = (Number::resource(1), Number::resource(0));
        let (from, mut to) = (source.read(), copy.write());
        Threads(2).command(move || to.update(|_| from.get())).submit();
        let mut later = source.write();
        Threads(2).command(move || later.update(|number| number + 10)).submit();
        assert_eq!((source.get().get(), copy.get().get()), (11, 1));
    });
}

#[test]
fn a_held_command_runs_when_a_later_one_needs_it() {
    with_worker(|| {
        let mut number = Number::resource(1);
        let mut first = number.write();
        Threads(2).command(move || first.update(|number| number * 3)).held().submit();
        let mut second = number.write();
        Threads(2).command(move || second.update(|number| number + 1)).submit();
        number.get_mut().update(|number| number * 2);
        assert_eq!(number.get().get(), 8);
    });
}

#[test]
fn a_fence_shows_what_the_commands_before_it_wrote() {
    with_worker(|| {
        let mut number = Number::resource(1);
        let mut claim = number.write();
        Threads(2).command(move || claim.update(|_| 5)).held().submit();
        Fence::after_all().wait();
        assert!(number.is_written());
        assert_eq!(number.get().get(), 5);
    });
}

#[test]
fn shared_work_is_whole_when_its_call_returns() {
    with_worker(|| {
        let mut numbers = [1, 2, 3].map(|number| Number(number.into()));
        Threads(2).for_each(2, numbers.iter_mut().enumerate(), |number| number.update(|number| number * 2));
        assert_eq!(numbers.each_ref().map(Number::get), [2, 4, 6]);
    });
}
