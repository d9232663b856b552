//! Transform feedback. Draws record into memory of their own, which then goes to the bound buffers.

use kiln::{MAX_STREAMS, Mode};
use kiln_glsl::RecordingBufferInfo;

use crate::context::Context;
use crate::objects::recording::Recording;
use crate::prelude::*;

impl Context {
    #[doc(alias = "glBeginTransformFeedback")]
    pub fn begin_transform_feedback(&mut self, mode: GLenum) -> Result {
        let (mode, corners) = match mode {
            gl::POINTS => (Mode::Points, 1),
            gl::LINES => (Mode::Lines, 2),
            gl::TRIANGLES => (Mode::Triangles, 3),
            _ => return Err(bad_enum("mode", mode)),
        };
        self.check_feedback_inactive()?;
        let layout = self.recording_layout().to_vec();
        let has_outputs = layout.iter().any(|buffer| buffer.stride != 0);
        ensure!(has_outputs, INVALID_OPERATION, "no program with outputs to record is in use");
        for (index, (binding, buffer)) in self.buffers.feedback.iter().zip(&layout).enumerate() {
            let has_buffer = buffer.stride == 0 || binding.buffer.is_some();
            ensure!(has_buffer, INVALID_OPERATION, "no buffer is bound for transform feedback at {index}");
        }
        let (program, pending, none) = (self.recording_program(), Default::default(), [0; MAX_STREAMS]);
        self.stages.recording =
            Some(Recording { mode, corners, program, layout, stored: none, pending, room: none });
        Ok(())
    }

    #[doc(alias = "glEndTransformFeedback")]
    pub fn end_transform_feedback(&mut self) -> Result {
        let object = self.stages.feedback.bound_mut();
        let Some(recording) = self.stages.recording.take().or(object.paused.take()) else {
            refuse!(INVALID_OPERATION, "transform feedback is not active")
        };
        object.recorded = Some(recording.stored);
        Ok(())
    }

    #[doc(alias = "glPauseTransformFeedback")]
    pub fn pause_transform_feedback(&mut self) -> Result {
        ensure!(
            self.stages.recording.is_some(),
            INVALID_OPERATION,
            "transform feedback is paused, or not active"
        );
        self.stages.feedback.bound_mut().paused = self.stages.recording.take();
        Ok(())
    }

    #[doc(alias = "glResumeTransformFeedback")]
    pub fn resume_transform_feedback(&mut self) -> Result {
        let Some(paused) = &self.stages.feedback.bound().paused else {
            refuse!(INVALID_OPERATION, "transform feedback is not paused")
        };
        ensure!(paused.program == self.recording_program(), INVALID_OPERATION, "another program is in use");
        self.stages.recording = self.stages.feedback.bound_mut().paused.take();
        Ok(())
    }

    /// Refuses while transform feedback is active, even if it is paused.
    pub fn check_feedback_inactive(&self) -> Result {
        ensure!(
            !self.is_active(&self.stages.feedback.bound),
            INVALID_OPERATION,
            "transform feedback is active"
        );
        Ok(())
    }

    /// Refuses while transform feedback is active and not paused.
    pub fn check_not_recording(&self) -> Result {
        ensure!(self.stages.recording.is_none(), INVALID_OPERATION, "transform feedback is active");
        Ok(())
    }

    /// Refuses if any active transform feedback object takes the outputs of this program.
    pub fn check_not_recorded(&mut self, program: u32) -> Result {
        let paused = self.stages.feedback.objects.iter_mut().filter_map(|object| object.paused.as_ref());
        let is_free = paused.chain(&self.stages.recording).all(|recording| recording.program != program);
        ensure!(is_free, INVALID_OPERATION, "transform feedback is using the program");
        Ok(())
    }

    fn recording_layout(&self) -> &[RecordingBufferInfo] {
        self.recording_reflection().map_or(&[], |program| &program.recording_buffers)
    }

    /// OpenGL ES records only unindexed draws in the recording's own mode, and only if they fit.
    pub fn check_embedded_recording(
        &mut self,
        mode: GLenum,
        unindexed_vertices: Option<u32>,
        instances: u32,
    ) -> Result {
        self.measure_recording_room()?;
        let Some(recording) = &self.stages.recording else { return Ok(()) };
        let Some(vertices) = unindexed_vertices.filter(|_| self.stages.mode(mode) == recording.mode) else {
            refuse!(INVALID_OPERATION, "transform feedback takes only arrays in its own mode")
        };
        let needed =
            (vertices as usize / recording.corners * recording.corners).saturating_mul(instances as usize);
        ensure!(
            needed <= recording.room[0],
            INVALID_OPERATION,
            "the transform feedback buffers are too small"
        );
        Ok(())
    }

    /// Before draws. The buffers may have been resized, mapped or deleted since the last.
    pub(super) fn measure_recording_room(&mut self) -> Result {
        let Some(Recording { layout, stored, .. }) = &self.stages.recording else { return Ok(()) };
        ensure!(layout == self.recording_layout(), INVALID_OPERATION, "the program's outputs have changed");
        let mut room = [usize::MAX; MAX_STREAMS];
        for (binding, layout) in
            self.buffers.feedback.iter().zip(layout).filter(|(_, layout)| layout.stride != 0)
        {
            let len = match &binding.buffer {
                Some(buffer) => self.shared.buffers[buffer].data()?.len(),
                None => 0,
            };
            let capacity = binding.range(len).len() / layout.stride;
            room[layout.stream] = room[layout.stream].min(capacity.saturating_sub(stored[layout.stream]));
        }
        self.stages.recording.iter_mut().for_each(|recording| recording.room = room);
        Ok(())
    }

    /// After draws, when `stored` counts what they have recorded. Before them it was `first`.
    pub(super) fn store_recorded(&mut self, first: [usize; MAX_STREAMS]) -> Result {
        let Some(Recording { layout, pending, .. }) = &mut self.stages.recording else { return Ok(()) };
        for ((binding, layout), words) in
            self.buffers.feedback.iter().zip(layout).zip(std::mem::take(pending))
        {
            let Some(buffer) = binding.buffer.as_ref().filter(|_| !words.is_empty()) else { continue };
            let (buffer, mut bytes) = (&mut self.shared.buffers[buffer], bytemuck::cast_slice(&words));
            self.stale |= buffer.is_watched();
            let target = &mut buffer.bytes_mut()?[binding.offset + first[layout.stream] * layout.stride..];
            let dense: usize = layout.parts.iter().map(ExactSizeIterator::len).sum();
            if dense == layout.stride {
                target[..bytes.len()].copy_from_slice(bytes);
                continue;
            }
            for vertex in target.chunks_exact_mut(layout.stride).take(bytes.len() / dense) {
                for part in &layout.parts {
                    vertex[part.clone()].copy_from_slice(&bytes[..part.len()]);
                    bytes = &bytes[part.len()..];
                }
            }
        }
        Ok(())
    }
}
