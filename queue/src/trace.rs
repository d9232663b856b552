//! With `KILN_TRACE=FILE`, records each job's duration and dependencies, for `benches/scenes/simulate.py`.
//!
//! No worker starts then: the caller runs each command as it is released, so that each is timed alone. A line
//! holds the nanoseconds since the line before, and an event.

use std::fs::File;
use std::io::Write;
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::Instant;

/// Events are written whenever a fence is waited for, or this many have gathered.
const LOT: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// The command of this number.
    Start(u64),
    End,
    /// Work is divided, a part of it ends, and it is whole again.
    Fork,
    Part,
    Join,
    /// A fence is waited for.
    Reach(u64),
    /// These have a resource's address, and a turn.
    Create(usize),
    Acquire(usize, u64),
    Release(usize, u64),
}

struct Trace {
    file: File,
    events: Vec<(u64, Event)>,
    last: Instant,
    is_divided: bool,
}

static TRACE: LazyLock<Option<Mutex<Trace>>> = LazyLock::new(|| {
    let path = std::env::var_os("KILN_TRACE").filter(|path| !path.is_empty())?;
    let file = File::create(&path).inspect_err(|error| log::warn!("cannot write {path:?}: {error}")).ok()?;
    Some(Mutex::new(Trace { file, events: Vec::new(), last: Instant::now(), is_divided: false }))
});

#[inline]
pub fn is_on() -> bool {
    TRACE.is_some()
}

#[inline]
pub fn note(event: Event) {
    // The first turn waits for nothing.
    if !matches!(event, Event::Acquire(_, 0))
        && let Some(trace) = &*TRACE
    {
        record(trace, event);
    }
}

#[cold]
fn record(trace: &Mutex<Trace>, event: Event) {
    let trace = &mut *trace.lock().unwrap_or_else(PoisonError::into_inner);
    // Parts never wait.
    if trace.is_divided && !matches!(event, Event::Part | Event::Join) {
        return;
    }
    trace.is_divided = matches!(event, Event::Fork | Event::Part);
    trace.events.push((trace.last.elapsed().as_nanos() as u64, event));
    if trace.events.len() == LOT || matches!(event, Event::Reach(_)) {
        let lines: String =
            trace.events.drain(..).map(|(time, event)| format!("{time} {event:?}\n")).collect();
        if let Err(error) = trace.file.write_all(lines.as_bytes()) {
            log::warn!("cannot write the trace: {error}");
        }
    }
    trace.last = Instant::now();
}
