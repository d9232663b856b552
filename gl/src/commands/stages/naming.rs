//! The commands that make, bind, fill and query transform feedback objects.

use gl::*;

use crate::commands::buffers::ranges::checked_range;
use crate::context::Context;
use crate::objects::buffer::RangeBinding;
use crate::objects::recording::FeedbackObject;
use crate::objects::table::Handle;
use crate::prelude::*;
use crate::tables::limits::FEEDBACK_BINDINGS;

impl Context {
    #[doc(alias = "glGenTransformFeedbacks")]
    pub fn gen_transform_feedbacks(&mut self, names: &mut [u32]) {
        self.stages.feedback.objects.generate(names);
    }

    #[doc(alias = "glCreateTransformFeedbacks")]
    pub fn create_transform_feedbacks(&mut self, names: &mut [u32]) {
        self.stages.feedback.objects.create(names, Default::default);
    }

    #[doc(alias = "glIsTransformFeedback")]
    pub fn is_transform_feedback(&mut self, name: u32) -> bool {
        self.stages.feedback.objects.find(name).is_some()
    }

    #[doc(alias = "glDeleteTransformFeedbacks")]
    pub fn delete_transform_feedbacks(&mut self, names: &[u32]) -> Result {
        let is_active =
            |&name| self.stages.feedback.objects.find(name).is_some_and(|object| self.is_active(object));
        ensure!(!names.iter().any(is_active), INVALID_OPERATION, "one of them is active");
        for &name in names {
            if self
                .stages
                .feedback
                .objects
                .delete(name)
                .is_some_and(|deleted| deleted == self.stages.feedback.bound)
            {
                self.bind_transform_feedback(TRANSFORM_FEEDBACK, 0)?;
            }
        }
        self.stages.feedback.objects.sweep();
        self.shared.buffers.sweep();
        Ok(())
    }

    #[doc(alias = "glBindTransformFeedback")]
    pub fn bind_transform_feedback(&mut self, target: GLenum, name: u32) -> Result {
        if target != TRANSFORM_FEEDBACK {
            return Err(bad_enum("target", target));
        }
        self.check_not_recording()?;
        let feedback = &mut self.stages.feedback;
        if feedback.objects.is_reserved(name) {
            feedback.objects.find_or_create(name, Default::default);
        }
        let next = self.feedback_object(name)?;
        let feedback = &mut self.stages.feedback;
        feedback.bound_mut().bindings = std::mem::take(&mut self.buffers.feedback);
        feedback.bound = next;
        self.buffers.feedback = std::mem::take(&mut feedback.bound_mut().bindings);
        Ok(())
    }

    fn feedback_object(&self, name: u32) -> Result<Handle<FeedbackObject>> {
        let Some(object) = self.stages.feedback.find(name) else {
            refuse!(INVALID_OPERATION, "{name} is not a transform feedback object")
        };
        Ok(object.clone())
    }

    /// Whether the object is recording or paused.
    pub(super) fn is_active(&self, object: &Handle<FeedbackObject>) -> bool {
        let feedback = &self.stages.feedback;
        feedback.objects[object].paused.is_some()
            || *object == feedback.bound && self.stages.recording.is_some()
    }

    fn feedback_binding(&mut self, name: u32, index: usize) -> Result<&mut RangeBinding> {
        let object = self.feedback_object(name)?;
        ensure!(index < FEEDBACK_BINDINGS, INVALID_VALUE, "there is no binding point {index}");
        Ok(match object == self.stages.feedback.bound {
            true => &mut self.buffers.feedback[index],
            false => &mut self.stages.feedback.objects[&object].bindings[index],
        })
    }

    fn attach_feedback_buffer(
        &mut self,
        name: u32,
        index: usize,
        buffer: u32,
        range: Option<[isize; 2]>,
    ) -> Result {
        ensure!(!self.is_active(&self.feedback_object(name)?), INVALID_OPERATION, "the object is active");
        let buffer =
            self.existing_buffer(buffer).map_err(|error| Error::new(INVALID_VALUE, error.reason()))?;
        *self.feedback_binding(name, index)? = match range {
            Some([offset, size]) => checked_range(TRANSFORM_FEEDBACK_BUFFER, buffer, offset, size)?,
            None => RangeBinding { buffer, offset: 0, size: None },
        };
        Ok(())
    }

    #[doc(alias = "glTransformFeedbackBufferBase")]
    pub fn transform_feedback_buffer_base(&mut self, name: u32, index: usize, buffer: u32) -> Result {
        self.attach_feedback_buffer(name, index, buffer, None)
    }

    #[doc(alias = "glTransformFeedbackBufferRange")]
    pub fn transform_feedback_buffer_range(
        &mut self,
        name: u32,
        index: usize,
        buffer: u32,
        offset: isize,
        size: isize,
    ) -> Result {
        self.attach_feedback_buffer(name, index, buffer, Some([offset, size]))
    }

    pub(super) fn feedback_object_value(
        &self,
        object: &Handle<FeedbackObject>,
        pname: GLenum,
    ) -> Option<Value> {
        match pname {
            TRANSFORM_FEEDBACK_ACTIVE => Some(self.is_active(object).into()),
            TRANSFORM_FEEDBACK_PAUSED => Some(self.stages.feedback.objects[object].paused.is_some().into()),
            _ => None,
        }
    }

    #[doc(alias = "glGetTransformFeedbackiv")]
    pub fn get_transform_feedback(&mut self, name: u32, pname: GLenum, reply: Reply) -> Result {
        let value = self.feedback_object_value(&self.feedback_object(name)?, pname);
        reply.set(value.ok_or_else(|| bad_enum("parameter", pname))?);
        Ok(())
    }

    #[doc(alias = "glGetTransformFeedback{i,i64}_v")]
    pub fn get_transform_feedback_binding(
        &mut self,
        name: u32,
        pname: GLenum,
        index: usize,
        reply: Reply,
    ) -> Result {
        let [buffer, start, size] = self.feedback_binding(name, index)?.values();
        match (pname, matches!(reply, Reply::Longs(_))) {
            (TRANSFORM_FEEDBACK_BUFFER_BINDING, false) => reply.set(buffer),
            (TRANSFORM_FEEDBACK_BUFFER_START, true) => reply.set(start),
            (TRANSFORM_FEEDBACK_BUFFER_SIZE, true) => reply.set(size),
            _ => return Err(bad_enum("parameter for this command", pname)),
        }
        Ok(())
    }

    /// How many vertices of a stream the object's last recording took.
    pub fn recorded_vertices(&self, name: u32, stream: usize) -> Result<u32> {
        let feedback = &self.stages.feedback;
        let Some(object) = feedback.find(name) else {
            refuse!(INVALID_VALUE, "{name} is not a transform feedback object")
        };
        ensure!(stream < kiln::MAX_STREAMS, INVALID_VALUE, "there is no stream {stream}");
        let Some(recorded) = feedback.objects[object].recorded else {
            refuse!(INVALID_OPERATION, "the object has never ended a recording")
        };
        Ok(recorded[stream] as u32)
    }
}
