//! Transform feedback objects, and the state of a recording.

use kiln::{MAX_STREAMS, Mode};
use kiln_glsl::RecordingBufferInfo;

use crate::buffers::{FEEDBACK_BINDINGS, RangeBinding};
use crate::objects::{Handle, Objects};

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

pub struct FeedbackObjects {
    pub objects: Objects<FeedbackObject>,
    pub default: Handle<FeedbackObject>,
    pub bound: Handle<FeedbackObject>,
}

impl Default for FeedbackObjects {
    fn default() -> Self {
        let mut objects = Objects::default();
        let default = objects.create_unnamed(FeedbackObject::default());
        Self { objects, bound: default.clone(), default }
    }
}

impl FeedbackObjects {
    pub fn find(&self, name: u32) -> Option<&Handle<FeedbackObject>> {
        if name == 0 { Some(&self.default) } else { self.objects.find(name) }
    }

    pub fn bound(&self) -> &FeedbackObject {
        &self.objects[&self.bound]
    }

    pub fn bound_mut(&mut self) -> &mut FeedbackObject {
        &mut self.objects[&self.bound]
    }
}
