//! A program object, and what `glGetProgramiv` tells of it.

use std::sync::Arc;

use gl::*;
use kiln::ProgramBuilder;
use kiln_glsl::{Primitive, Spacing, Stage};

use super::executable::Executable;
use super::resources::Interface;
use super::shader::log_size;
use crate::prelude::*;

#[derive(Default)]
pub struct Program {
    pub shaders: Vec<u32>,
    /// What the next link is asked for. It holds no shaders.
    pub bindings: ProgramBuilder,
    pub records_separately: bool,
    pub separable: bool,
    pub binary_hint: bool,
    /// What `binary_hint` was at the last link that succeeded.
    pub linked_binary_hint: bool,
    /// That of the last link that succeeded.
    pub executable: Option<Executable>,
    pub link_status: bool,
    pub validate_status: bool,
    pub log: String,
    /// Each context or pipeline that uses the program has a clone.
    pub users: Arc<()>,
    pub deleted: bool,
}

impl Program {
    /// What the last link made, if it succeeded.
    pub fn linked(&mut self) -> Option<&mut Executable> {
        self.executable.as_mut().filter(|_| self.link_status)
    }

    pub fn value(&mut self, pname: GLenum, version: Version) -> Result<Value> {
        Ok(match pname {
            gl::DELETE_STATUS => self.deleted.into(),
            gl::LINK_STATUS => self.link_status.into(),
            gl::VALIDATE_STATUS => self.validate_status.into(),
            gl::INFO_LOG_LENGTH => log_size(&self.log).into(),
            gl::ATTACHED_SHADERS => self.shaders.len().into(),
            gl::PROGRAM_SEPARABLE if version.has(Feature::SeparatePrograms) => {
                // It shows as set only after a link, but as cleared at once; programs count on both.
                (self.separable && self.linked().is_some_and(|executable| executable.separable.is_some()))
                    .into()
            }
            gl::PROGRAM_BINARY_RETRIEVABLE_HINT if version.has(Feature::ProgramBinary) => {
                self.linked_binary_hint.into()
            }
            gl::PROGRAM_BINARY_LENGTH if version.has(Feature::ProgramBinary) => 0.into(),
            gl::COMPUTE_WORK_GROUP_SIZE if version.has(Feature::Compute) => {
                let size = self.linked().and_then(|executable| executable.reflection().work_group_size);
                size.ok_or_else(|| Error::new(gl::INVALID_OPERATION, "no compute shader is linked"))?.into()
            }
            gl::TRANSFORM_FEEDBACK_BUFFER_MODE if version.has(Feature::TransformFeedback) => {
                if self.records_separately { gl::SEPARATE_ATTRIBS } else { gl::INTERLEAVED_ATTRIBS }.into()
            }
            _ => program_value(self.linked().as_deref(), pname, version)?.into(),
        })
    }
}

/// The parameters of `glGetProgramiv` that a link decides.
pub fn program_value(executable: Option<&Executable>, pname: GLenum, version: Version) -> Result<usize> {
    let count = |interface: Interface| interface.all(executable).count();
    let with_vertices = executable.filter(|executable| executable.has(Stage::Vertex));
    let (has_blocks, records) =
        (version.has(Feature::UniformBlocks), version.has(Feature::TransformFeedback));
    Ok(match pname {
        ACTIVE_ATTRIBUTES => Interface::Inputs.all(with_vertices).count(),
        ACTIVE_ATTRIBUTE_MAX_LENGTH => Interface::Inputs.longest_name(with_vertices),
        ACTIVE_UNIFORMS => count(Interface::Uniforms),
        ACTIVE_UNIFORM_MAX_LENGTH => Interface::Uniforms.longest_name(executable),
        ACTIVE_UNIFORM_BLOCKS if has_blocks => count(Interface::UniformBlocks),
        ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH if has_blocks => {
            Interface::UniformBlocks.longest_name(executable)
        }
        TRANSFORM_FEEDBACK_VARYINGS if records => count(Interface::Recorded),
        TRANSFORM_FEEDBACK_VARYING_MAX_LENGTH if records => Interface::Recorded.longest_name(executable),
        ACTIVE_ATOMIC_COUNTER_BUFFERS if version.has(Feature::AtomicCounters) => {
            count(Interface::CounterBuffers)
        }
        _ if version.has(Feature::GeometryShaders) => layout_value(executable, pname)? as usize,
        _ => return Err(bad_enum("program parameter", pname)),
    })
}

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
