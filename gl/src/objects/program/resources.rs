//! The things that a program lists, and their properties as the program interface queries name them.

use gl::*;
use kiln_glsl::{
    BlockInfo, CounterBufferInfo, RecordedInfo, Reflection, Stage, SubroutineUniformInfo, UniformInfo,
    UniformPlace, UniformType, VariableInfo, element_named,
};

use super::executable::Executable;
use crate::prelude::*;
use crate::tables::glsl_types::type_enum;
use crate::tables::stages::stage_exists;

/// For each stage: the property that says whether it uses a resource, and its two interfaces of subroutines.
const OF_STAGES: [[GLenum; 3]; Stage::ALL.len()] = [
    [REFERENCED_BY_VERTEX_SHADER, VERTEX_SUBROUTINE, VERTEX_SUBROUTINE_UNIFORM],
    [REFERENCED_BY_TESS_CONTROL_SHADER, TESS_CONTROL_SUBROUTINE, TESS_CONTROL_SUBROUTINE_UNIFORM],
    [REFERENCED_BY_TESS_EVALUATION_SHADER, TESS_EVALUATION_SUBROUTINE, TESS_EVALUATION_SUBROUTINE_UNIFORM],
    [REFERENCED_BY_GEOMETRY_SHADER, GEOMETRY_SUBROUTINE, GEOMETRY_SUBROUTINE_UNIFORM],
    [REFERENCED_BY_FRAGMENT_SHADER, FRAGMENT_SUBROUTINE, FRAGMENT_SUBROUTINE_UNIFORM],
    [REFERENCED_BY_COMPUTE_SHADER, COMPUTE_SUBROUTINE, COMPUTE_SUBROUTINE_UNIFORM],
];

fn stage_with(column: usize, name: GLenum, version: Version) -> Option<Stage> {
    Stage::ALL
        .into_iter()
        .find(|stage| OF_STAGES[*stage as usize][column] == name && stage_exists(*stage, version))
}

/// One list of a program.
#[derive(Clone, Copy, PartialEq)]
pub enum Interface {
    Uniforms,
    UniformBlocks,
    CounterBuffers,
    Inputs,
    Outputs,
    Recorded,
    RecordingBuffers,
    BufferVariables,
    StorageBlocks,
    Subroutines(Stage),
    SubroutineUniforms(Stage),
}

pub enum Resource<'a> {
    Uniform(&'a UniformInfo),
    BufferVariable(&'a UniformInfo),
    /// With its binding point.
    Block(&'a BlockInfo, usize),
    CounterBuffer(&'a CounterBufferInfo),
    Input(&'a VariableInfo),
    Output(&'a VariableInfo),
    Recorded(&'a RecordedInfo, &'a Reflection),
    /// With its binding point.
    RecordingBuffer(&'a Reflection, usize),
    Subroutine(&'a str),
    SubroutineUniform(&'a SubroutineUniformInfo),
}

fn used_buffers(program: &Reflection) -> impl Iterator<Item = usize> {
    (0..program.recording_buffers.len()).filter(|buffer| !program.recording_buffers[*buffer].parts.is_empty())
}

/// `gl_NextBuffer` and `gl_SkipComponents` are listed among the recorded outputs.
fn is_marker(output: &RecordedInfo) -> bool {
    output.name == "gl_NextBuffer" || output.name.starts_with("gl_SkipComponents")
}

impl Interface {
    pub fn named(name: GLenum, version: Version) -> Result<Self> {
        Ok(match name {
            UNIFORM => Self::Uniforms,
            UNIFORM_BLOCK => Self::UniformBlocks,
            ATOMIC_COUNTER_BUFFER => Self::CounterBuffers,
            PROGRAM_INPUT => Self::Inputs,
            PROGRAM_OUTPUT => Self::Outputs,
            TRANSFORM_FEEDBACK_VARYING => Self::Recorded,
            TRANSFORM_FEEDBACK_BUFFER if version.has(Feature::EnhancedLayouts) => Self::RecordingBuffers,
            BUFFER_VARIABLE => Self::BufferVariables,
            SHADER_STORAGE_BLOCK => Self::StorageBlocks,
            _ => {
                let functions = stage_with(1, name, version).map(Self::Subroutines);
                let found = functions.or(stage_with(2, name, version).map(Self::SubroutineUniforms));
                found
                    .filter(|_| version.has(Feature::Subroutines))
                    .ok_or_else(|| bad_enum("interface", name))?
            }
        })
    }

    pub fn has_names(self) -> bool {
        !matches!(self, Self::CounterBuffers | Self::RecordingBuffers)
    }

    /// The index and the resource at a position of the list. Only a subroutine's index can differ from that.
    fn at(self, executable: &Executable, position: usize) -> Option<(u32, Resource<'_>)> {
        let program = executable.reflection();
        let resource = match self {
            Self::Uniforms => Resource::Uniform(program.uniforms.get(position)?),
            Self::UniformBlocks => {
                Resource::Block(program.blocks.get(position)?, executable.block_bindings[position])
            }
            Self::CounterBuffers => Resource::CounterBuffer(program.counter_buffers.get(position)?),
            Self::Inputs => Resource::Input(program.interface[0].get(position)?),
            Self::Outputs => Resource::Output(program.interface[1].get(position)?),
            Self::Recorded => Resource::Recorded(program.recorded.get(position)?, program),
            Self::RecordingBuffers => {
                Resource::RecordingBuffer(program, used_buffers(program).nth(position)?)
            }
            Self::BufferVariables => Resource::BufferVariable(program.buffer_variables.get(position)?),
            Self::StorageBlocks => {
                Resource::Block(program.storage_blocks.get(position)?, executable.storage_bindings[position])
            }
            Self::Subroutines(stage) => {
                let (name, index) = program.subroutines[stage as usize].functions.get(position)?;
                return Some((*index, Resource::Subroutine(name)));
            }
            Self::SubroutineUniforms(stage) => {
                Resource::SubroutineUniform(program.subroutines[stage as usize].uniforms.get(position)?)
            }
        };
        Some((position as u32, resource))
    }

    /// Each resource with its index. A program that is not linked has none.
    pub fn all(self, executable: Option<&Executable>) -> impl Iterator<Item = (u32, Resource<'_>)> {
        (0..).map_while(move |position| self.at(executable?, position))
    }

    pub fn get(self, executable: Option<&Executable>, index: u32) -> Result<Resource<'_>> {
        let found = match self {
            Self::Subroutines(_) => self.all(executable).find(|(own, _)| *own == index),
            _ => executable.and_then(|executable| self.at(executable, index as usize)),
        };
        let Some((_, resource)) = found else {
            refuse!(INVALID_VALUE, "the program has no such resource {index}")
        };
        Ok(resource)
    }

    /// The size of a buffer that holds any of the names.
    pub fn longest_name(self, executable: Option<&Executable>) -> usize {
        self.all(executable).map(|(_, resource)| resource.name().len() + 1).max().unwrap_or(0)
    }

    /// The name of an array also finds its first element.
    pub fn index_of(self, executable: Option<&Executable>, name: &str) -> u32 {
        let is_named = |resource: &Resource<'_>| match (resource, resource.declared()) {
            (Resource::Recorded(output, _), _) if is_marker(output) => false,
            (_, (own, Some(_))) => matches!(name.strip_prefix(own), Some("" | "[0]")),
            (_, (own, None)) => matches!(own.strip_prefix(name), Some("" | "[0]")),
        };
        self.all(executable)
            .find(|(_, resource)| is_named(resource))
            .map_or(INVALID_INDEX, |(index, _)| index)
    }

    /// The resource that `name` is, or is an element of, and which element.
    pub fn element_named<'a>(self, executable: &'a Executable, name: &str) -> Option<(Resource<'a>, u32)> {
        self.all(Some(executable)).find_map(|(_, resource)| {
            let (own, len) = resource.declared();
            let element = element_named(own, len, name)?;
            Some((resource, element))
        })
    }

    pub fn location_of(self, executable: &Executable, name: &str) -> i32 {
        let found = self.element_named(executable, name);
        let location = found
            .and_then(|(resource, element)| resource.locations().map(|(first, each)| first + element * each));
        location.map_or(-1, u32::cast_signed)
    }
}

/// Whether `property` is one of some resource.
fn is_property(property: GLenum, version: Version) -> bool {
    match property {
        NAME_LENGTH..=ACTIVE_VARIABLES | TOP_LEVEL_ARRAY_SIZE..=LOCATION => true,
        LOCATION_INDEX => version.has(Feature::DualSourceBlending),
        IS_PER_PATCH => version.has(Feature::Tessellation),
        NUM_COMPATIBLE_SUBROUTINES | COMPATIBLE_SUBROUTINES => version.has(Feature::Subroutines),
        LOCATION_COMPONENT..=TRANSFORM_FEEDBACK_BUFFER_STRIDE => version.has(Feature::EnhancedLayouts),
        _ => stage_with(0, property, version).is_some(),
    }
}

impl Resource<'_> {
    /// Its name without brackets, and its length if it is an array.
    fn declared(&self) -> (&str, Option<u32>) {
        match self {
            Self::Uniform(info) | Self::BufferVariable(info) => (&info.name, info.array_len),
            Self::Input(info) | Self::Output(info) => (&info.name, info.array_len),
            Self::SubroutineUniform(info) => (&info.name, info.array_len),
            Self::Block(info, _) => (&info.name, None),
            Self::Recorded(info, _) => (&info.name, None),
            Self::Subroutine(name) => (name, None),
            Self::CounterBuffer(_) | Self::RecordingBuffer(..) => ("", None),
        }
    }

    /// An array has the name of its first element.
    pub fn name(&self) -> String {
        let (name, len) = self.declared();
        format!("{name}{}", len.map_or("", |_| "[0]"))
    }

    /// The location of its first element, and how many each takes.
    fn locations(&self) -> Option<(u32, u32)> {
        match self {
            Self::Uniform(info) => Some((info.location?, 1)),
            Self::Input(info) | Self::Output(info) => info.locations,
            Self::SubroutineUniform(info) => Some((info.location, 1)),
            _ => None,
        }
    }

    fn stages(&self) -> Option<&[Stage]> {
        Some(match self {
            Self::Uniform(info) | Self::BufferVariable(info) => &info.stages,
            Self::Block(info, _) => &info.stages,
            Self::CounterBuffer(info) => &info.stages,
            Self::Input(info) | Self::Output(info) => std::slice::from_ref(&info.stage),
            _ => return None,
        })
    }

    /// The indices of the variables in a buffer, or of the functions that a subroutine uniform can select.
    pub fn members(&self) -> Vec<i32> {
        match self {
            Self::Block(info, _) => info.uniforms.clone().map(|index| index as i32).collect(),
            Self::CounterBuffer(info) => info.uniforms.iter().map(|index| *index as i32).collect(),
            Self::RecordingBuffer(program, buffer) => {
                let outputs = program.recorded.iter().zip(0..);
                outputs
                    .filter(|(output, _)| output.buffer == *buffer && !is_marker(output))
                    .map(|(_, index)| index)
                    .collect()
            }
            Self::SubroutineUniform(info) => info.compatible.iter().map(|index| *index as i32).collect(),
            _ => Vec::new(),
        }
    }

    pub fn property(&self, property: GLenum, version: Version) -> Result<Vec<i32>> {
        if !is_property(property, version) {
            return Err(bad_enum("property", property));
        }
        let is_buffer = matches!(self, Self::Block(..) | Self::CounterBuffer(_) | Self::RecordingBuffer(..));
        let selects = matches!(self, Self::SubroutineUniform(_));
        let value = match (property, stage_with(0, property, version)) {
            (ACTIVE_VARIABLES, _) if is_buffer => return Ok(self.members()),
            (COMPATIBLE_SUBROUTINES, _) if selects => return Ok(self.members()),
            (NUM_ACTIVE_VARIABLES, _) if is_buffer => Some(self.members().len() as i32),
            (NUM_COMPATIBLE_SUBROUTINES, _) if selects => Some(self.members().len() as i32),
            (_, Some(stage)) => self.stages().map(|stages| stages.contains(&stage).into()),
            _ => self.number(property),
        };
        value
            .map(|value| vec![value])
            .ok_or_else(|| Error::new(INVALID_OPERATION, "such a resource lacks that property"))
    }

    pub fn number(&self, property: GLenum) -> Option<i32> {
        const NOTHING: u32 = u32::MAX;
        use Resource::*;
        let number = match (self, property) {
            (CounterBuffer(_) | RecordingBuffer(..), NAME_LENGTH) => return None,
            (_, NAME_LENGTH) => self.name().len() as u32 + 1,
            (Uniform(_) | BufferVariable(_) | Input(_) | Output(_) | SubroutineUniform(_), ARRAY_SIZE) => {
                self.declared().1.unwrap_or(1)
            }
            (Uniform(_) | Input(_) | Output(_) | SubroutineUniform(_), LOCATION) => {
                self.locations().map_or(NOTHING, |(first, _)| first)
            }
            (Uniform(info), ATOMIC_COUNTER_BUFFER_INDEX) => {
                if let UniformPlace::Counter { buffer, .. } = info.place { buffer as u32 } else { NOTHING }
            }
            (BufferVariable(info), TOP_LEVEL_ARRAY_SIZE) => info.top_level[0],
            (BufferVariable(info), TOP_LEVEL_ARRAY_STRIDE) => info.top_level[1],
            (Uniform(info) | BufferVariable(info), TYPE) => type_enum(info.ty),
            (Uniform(info) | BufferVariable(info), _) => {
                let values = match info.place {
                    UniformPlace::Block { block, offset, array_stride, matrix_stride, row_major } => {
                        [block as u32, offset, array_stride, matrix_stride, row_major.into()]
                    }
                    UniformPlace::Counter { offset, .. } => {
                        [NOTHING, offset, info.array_len.map_or(0, |_| 4), 0, 0]
                    }
                    _ => [NOTHING, NOTHING, NOTHING, NOTHING, 0],
                };
                let names = [BLOCK_INDEX, OFFSET, ARRAY_STRIDE, MATRIX_STRIDE, IS_ROW_MAJOR];
                values[names.iter().position(|name| *name == property)?]
            }
            (Block(_, binding) | RecordingBuffer(_, binding), BUFFER_BINDING) => *binding as u32,
            (Block(info, _), BUFFER_DATA_SIZE) => info.bytes,
            (CounterBuffer(info), BUFFER_BINDING) => info.binding,
            (CounterBuffer(info), BUFFER_DATA_SIZE) => info.bytes,
            (Input(info) | Output(info), TYPE) => type_enum(UniformType::Value(info.ty)),
            (Input(info) | Output(info), IS_PER_PATCH) => info.patch.into(),
            (Input(info) | Output(info), LOCATION_COMPONENT) => info.component,
            (Output(info), LOCATION_INDEX) => info.index.unwrap_or(NOTHING),
            (Recorded(info, _), TYPE) if is_marker(info) => NONE,
            (Recorded(info, _), TYPE) => type_enum(UniformType::Value(info.ty)),
            (Recorded(info, _), ARRAY_SIZE) => info.len,
            (Recorded(info, _), OFFSET | TRANSFORM_FEEDBACK_BUFFER_INDEX) if is_marker(info) => NOTHING,
            (Recorded(info, _), OFFSET) => info.offset as u32,
            (Recorded(info, program), TRANSFORM_FEEDBACK_BUFFER_INDEX) => {
                used_buffers(program).take_while(|buffer| *buffer < info.buffer).count() as u32
            }
            (RecordingBuffer(program, buffer), TRANSFORM_FEEDBACK_BUFFER_STRIDE) => {
                program.recording_buffers[*buffer].stride as u32
            }
            _ => return None,
        };
        Some(number.cast_signed())
    }
}
