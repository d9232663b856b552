//! Draws on several threads: they gather in a batch, which is one command of the queue.

mod recorder;
mod schedule;
mod waiting;

pub(crate) use recorder::Recorder;
pub(crate) use schedule::{Pending, RoundMemory, draw_at_once};
pub(crate) use waiting::Submission;
