//! What a program tells, and is told, of its geometry and tessellation shaders and of transform feedback.

use gl::*;
use kiln_glsl::{Primitive, Spacing, Stage, limits};

use super::Executable;
use super::resources::Interface;
use crate::prelude::*;

fn primitive_enum(primitive: Primitive) -> GLenum {
    match primitive {
        Primitive::Points => POINTS,
        Primitive::Lines => LINES,
        Primitive::LinesAdjacency => LINES_ADJACENCY,
        Primitive::Triangles => TRIANGLES,
        Primitive::TrianglesAdjacency => TRIANGLES_ADJACENCY,
        Primitive::LineStrip => LINE_STRIP,
        Primitive::TriangleStrip => TRIANGLE_STRIP,
        Primitive::Quads => QUADS,
        Primitive::Isolines => ISOLINES,
    }
}

/// The parameters of `glGetProgramiv` that layout qualifiers decide.
pub fn layout_value(executable: Option<&Executable>, pname: GLenum) -> Result<u32> {
    let with = |stage| executable.filter(|executable| executable.has(stage)).map(Executable::reflection);
    let geometry = with(Stage::Geometry).and_then(|program| program.geometry);
    let [control, tessellation] =
        [Stage::TessellationControl, Stage::TessellationEvaluation].map(|stage| with(stage)?.tessellation);
    let value = match pname {
        GEOMETRY_VERTICES_OUT => geometry.map(|shader| shader.max_vertices),
        GEOMETRY_SHADER_INVOCATIONS => geometry.map(|shader| shader.invocations),
        GEOMETRY_INPUT_TYPE => geometry.map(|shader| primitive_enum(shader.input)),
        GEOMETRY_OUTPUT_TYPE => geometry.map(|shader| primitive_enum(shader.output)),
        TESS_CONTROL_OUTPUT_VERTICES => control.and_then(|shaders| shaders.control_vertices),
        TESS_GEN_MODE => tessellation.map(|shaders| primitive_enum(shaders.domain)),
        TESS_GEN_SPACING => tessellation.map(|shaders| match shaders.spacing {
            Spacing::Equal => EQUAL,
            Spacing::FractionalEven => FRACTIONAL_EVEN,
            Spacing::FractionalOdd => FRACTIONAL_ODD,
        }),
        TESS_GEN_VERTEX_ORDER => tessellation.map(|shaders| if shaders.clockwise { CW } else { CCW }),
        TESS_GEN_POINT_MODE => tessellation.map(|shaders| shaders.point_mode.into()),
        _ => return Err(bad_enum("program parameter", pname)),
    };
    value
        .ok_or_else(|| Error::new(INVALID_OPERATION, "the program is not linked with a shader of that stage"))
}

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
        let [len, kind] =
            self.describe_resource((program, Interface::Recorded, index), length, name.slice(room))?;
        size.set(len);
        ty.set(kind);
        Ok(())
    }
}
