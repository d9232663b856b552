//! Transform feedback objects, and the state of a recording.

use kiln::{MAX_STREAMS, Mode};
use kiln_glsl::RecordingBufferInfo;

use super::buffer::RangeBinding;
use crate::tables::limits::FEEDBACK_BINDINGS;

/// The state from `glBeginTransformFeedback` to `glEndTransformFeedback`.
pub struct Recording {
    pub mode: Mode,
    pub corners: usize,
    /// The name of the program whose outputs it takes.
    pub program: u32,
    pub layout: Vec<RecordingBufferInfo>,
    /// How many vertices of each stream the buffers hold.
    pub stored: [usize; MAX_STREAMS],
    /// What the current command's draws have recorded.
    pub pending: [Vec<u32>; FEEDBACK_BINDINGS],
    /// How many more vertices of each stream fit.
    pub room: [usize; MAX_STREAMS],
}

impl Recording {
    pub fn takes(&self, stream: usize) -> bool {
        self.layout.iter().any(|buffer| buffer.stride != 0 && buffer.stream == stream)
    }
}

#[derive(Default)]
pub struct FeedbackObject {
    /// While the object is bound, the context's buffer bindings hold these.
    pub bindings: [RangeBinding; FEEDBACK_BINDINGS],
    pub paused: Option<Recording>,
    /// The vertices of each stream in the last recording that ended.
    pub recorded: Option<[usize; MAX_STREAMS]>,
}
