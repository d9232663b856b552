//! Transform feedback. Draws record into memory of their own, which then goes to the bound buffers.

use kiln::Mode;

use crate::buffers::FEEDBACK_BINDINGS;
use crate::prelude::*;

/// The state from `glBeginTransformFeedback` to `glEndTransformFeedback`.
pub struct Recording {
    pub mode: Mode,
    corners: usize,
    /// The bytes of one vertex in each buffer; 0 for those that are not used.
    strides: [usize; FEEDBACK_BINDINGS],
    /// How many vertices the buffers hold.
    stored: usize,
    /// What the current command's draws have recorded.
    pub pending: [Vec<u32>; FEEDBACK_BINDINGS],
    /// How many more vertices fit.
    pub room: usize,
}

impl Recording {
    /// Notes that a draw has recorded some primitives.
    pub fn note(&mut self, primitives: u64) {
        self.room -= primitives as usize * self.corners;
    }
}

impl Context {
    #[doc(alias = "glBeginTransformFeedback")]
    pub fn begin_transform_feedback(&mut self, mode: GLenum) -> Result {
        let (mode, corners) = match mode {
            gl::POINTS => (Mode::Points, 1),
            gl::LINES => (Mode::Lines, 2),
            gl::TRIANGLES => (Mode::Triangles, 3),
            _ => return Err(bad_enum("mode", mode)),
        };
        self.check_not_recording()?;
        let strides = self.recorded_strides();
        ensure!(strides[0] != 0, INVALID_OPERATION, "no program with outputs to record is in use");
        for (index, binding) in self.buffers.feedback.iter().enumerate() {
            let has_buffer = strides[index] == 0 || binding.buffer.is_some();
            ensure!(has_buffer, INVALID_OPERATION, "no buffer is bound for transform feedback at {index}");
        }
        let pending = Default::default();
        self.stages.recording = Some(Recording { mode, corners, strides, stored: 0, pending, room: 0 });
        Ok(())
    }

    #[doc(alias = "glEndTransformFeedback")]
    pub fn end_transform_feedback(&mut self) -> Result {
        ensure!(
            self.stages.recording.take().is_some(),
            INVALID_OPERATION,
            "transform feedback is not active"
        );
        Ok(())
    }

    pub fn check_feedback_inactive(&self) -> Result {
        self.check_not_recording()
    }

    /// Refuses while transform feedback is active.
    pub fn check_not_recording(&self) -> Result {
        ensure!(self.stages.recording.is_none(), INVALID_OPERATION, "transform feedback is active");
        Ok(())
    }

    fn recorded_strides(&self) -> [usize; FEEDBACK_BINDINGS] {
        let mut strides = [0; FEEDBACK_BINDINGS];
        for output in self.current_reflection().iter().flat_map(|program| &program.recorded) {
            strides[output.buffer] += 4 * output.ty.components() * output.len as usize;
        }
        strides
    }

    /// Before draws. The buffers may have been resized, mapped or deleted since the last.
    pub(super) fn measure_recording_room(&mut self) -> Result {
        let Some(Recording { strides, stored, .. }) = self.stages.recording else { return Ok(()) };
        ensure!(
            strides == self.recorded_strides(),
            INVALID_OPERATION,
            "another context has linked the program"
        );
        let mut capacity = usize::MAX;
        for (binding, stride) in self.buffers.feedback.iter().zip(strides).filter(|(_, stride)| *stride != 0)
        {
            let len = match &binding.buffer {
                Some(buffer) => self.shared.buffers[buffer].data()?.len(),
                None => 0,
            };
            capacity = capacity.min(binding.range(len).len() / stride);
        }
        self.stages
            .recording
            .iter_mut()
            .for_each(|recording| recording.room = capacity.saturating_sub(stored));
        Ok(())
    }

    /// After draws.
    pub(super) fn store_recorded(&mut self) -> Result {
        let Some(Recording { strides, stored, pending, .. }) = &mut self.stages.recording else {
            return Ok(());
        };
        let (first, recorded) = (*stored, std::mem::take(pending));
        *stored += size_of_val(&recorded[0][..]) / strides[0];
        for ((binding, stride), words) in self.buffers.feedback.iter().zip(strides).zip(&recorded) {
            let Some(buffer) = binding.buffer.as_ref().filter(|_| !words.is_empty()) else { continue };
            let (bytes, start) = (bytemuck::cast_slice(words), binding.offset + first * *stride);
            self.shared.buffers[buffer].bytes_mut()?[start..][..bytes.len()].copy_from_slice(bytes);
            // A buffer texture may show this buffer.
            self.stale = true;
        }
        Ok(())
    }
}
