//! What a program tells, and is told, of its geometry and tessellation shaders and of transform feedback.

use gl::*;
use kiln_glsl::limits;

use crate::context::Context;
use crate::objects::program::resources::Interface;
use crate::prelude::*;

impl Context {
    #[doc(alias = "glTransformFeedbackVaryings")]
    pub fn transform_feedback_varyings(
        &mut self,
        program: u32,
        count: usize,
        names: In<*const u8>,
        mode: GLenum,
    ) -> Result {
        if ![INTERLEAVED_ATTRIBS, SEPARATE_ATTRIBS].contains(&mode) {
            return Err(bad_enum("buffer mode", mode));
        }
        let (separately, most) = (mode == SEPARATE_ATTRIBS, limits::RECORDING_BUFFERS as usize);
        ensure!(!separately || count <= most, INVALID_VALUE, "{count} outputs need more than {most} buffers");
        let is_whole = count == 0 || !names.is_null() && names.pointers(count).all(|name| !name.is_null());
        ensure!(is_whole, INVALID_VALUE, "a name is null");
        let named =
            |prefix| names.pointers(count).filter(move |name| name.text(-1).starts_with(prefix)).count();
        if self.version.has(Feature::VertexStreams) {
            let (buffers, skips) = (1 + named("gl_NextBuffer"), named("gl_SkipComponents"));
            ensure!(buffers <= most, INVALID_OPERATION, "the outputs need more than {most} buffers");
            ensure!(
                !separately || buffers + skips == 1,
                INVALID_OPERATION,
                "only interleaved outputs can skip"
            );
        }
        let program = self.shared.shaders.program(program)?;
        let (bindings, names) =
            (std::mem::take(&mut program.bindings), names.pointers(count).map(|name| name.text(-1)));
        program.bindings =
            if separately { bindings.record_separately(names) } else { bindings.record(names) };
        program.records_separately = separately;
        Ok(())
    }

    #[doc(alias = "glGetTransformFeedbackVarying")]
    pub fn get_transform_feedback_varying(
        &mut self,
        program: u32,
        index: u32,
        room: usize,
        length: Out<i32>,
        size: Out<i32>,
        ty: Out<i32>,
        name: Out<u8>,
    ) -> Result {
        self.describe_variable((program, Interface::Recorded, index), [length, size, ty], name.slice(room))
    }
}
