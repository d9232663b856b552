//! What a linked program tells about itself.

use kiln_pipeline::Attribute;

use crate::{SamplerType, Stage, ValueType};

/// The type of a uniform, without its array dimension.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UniformType {
    /// A scalar, a vector or a matrix.
    Value(ValueType),
    /// A sampler.
    Sampler(SamplerType),
    Image(SamplerType),
    AtomicCounter,
}

impl UniformType {
    /// The 32-bit words that it takes outside blocks.
    pub const fn words(self) -> usize {
        match self {
            Self::Value(value) => value.words(),
            _ => 1,
        }
    }
}

impl std::fmt::Display for UniformType {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Value(value) => value.fmt(f),
            Self::Sampler(sampler) => sampler.fmt(f),
            Self::Image(image) => crate::types::Type::Image(*image).fmt(f),
            Self::AtomicCounter => f.write_str("atomic_uint"),
        }
    }
}

/// A uniform or a buffer variable. Each field of a structure is one, as in `lights[1].color`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UniformInfo {
    /// Its name, without brackets at the end.
    pub name: String,
    /// Its type, or that of its elements.
    pub ty: UniformType,
    /// Its length up to the last element that can be used, if it is an array. 0 if the buffer decides.
    pub array_len: Option<u32>,
    /// Where its value lies.
    pub place: UniformPlace,
    /// That of its first element, if the application can set it.
    pub location: Option<u32>,
    /// The stages that use it.
    pub stages: Vec<Stage>,
    /// The length and the stride of the array of aggregates that a buffer variable is in, or else 1 and 0.
    pub top_level: [u32; 2],
}

impl UniformInfo {
    /// Which of its elements `name` is. Its own name is that of element 0.
    pub fn element_named(&self, name: &str) -> Option<u32> {
        element_named(&self.name, self.array_len, name)
    }
}

/// Which element `name` is of the variable `own`. In an array of arrays, `own` ends in an index too.
pub fn element_named(own: &str, array_len: Option<u32>, name: &str) -> Option<u32> {
    let (array, element) = split_element(name);
    if name == own { Some(0) } else { element.filter(|element| array == own && Some(*element) < array_len) }
}

/// Splits the index off the name of an element: `lights[2]` is `("lights", Some(2))`.
pub fn split_element(name: &str) -> (&str, Option<u32>) {
    let split = name.strip_suffix(']').and_then(|rest| rest.rsplit_once('[')).and_then(|(array, digits)| {
        let is_plain = digits == "0" || !digits.starts_with(['0', '+']);
        Some((array, Some(digits.parse().ok().filter(|_| is_plain)?)))
    });
    split.unwrap_or((name, None))
}

/// Where the value of a uniform lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UniformPlace {
    /// Tightly packed from this word of the program's own values, matrices column by column.
    Word(usize),
    /// In a block. Offsets and strides count bytes.
    Block {
        /// The index of the block, or of the first in an array of blocks.
        block: usize,
        /// Where it starts.
        offset: u32,
        /// From one element to the next; 0 unless it is an array.
        array_stride: u32,
        /// From one column or row to the next; 0 unless it is a matrix.
        matrix_stride: u32,
        /// It is a matrix that lies row by row.
        row_major: bool,
    },
    /// At this byte of one of the buffers of atomic counters.
    Counter { buffer: usize, offset: u32 },
    /// In the draw's parameters: it is built in, like `gl_ModelViewMatrix`.
    Parameters,
}

/// A uniform or storage block. Each element of an array of blocks is one, as in `Lights[1]`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BlockInfo {
    /// The name of the block, not of its instance.
    pub name: String,
    /// Its size.
    pub bytes: u32,
    /// Its members, as indices of the program's uniforms or buffer variables.
    pub uniforms: std::ops::Range<usize>,
    /// The binding point that its layout asks for, or else 0.
    pub binding: u32,
    /// The stages that use it.
    pub stages: Vec<Stage>,
}

/// A sampler, or an element of an array of them, that a program looks into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SamplerInfo {
    /// Its type.
    pub ty: SamplerType,
    /// Its word among the program's own values. Shaders never read that word.
    pub word: usize,
    /// The number of the draw's texture that it samples.
    pub texture: usize,
}

/// An image, or an element of an array of them, that a program accesses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImageInfo {
    pub ty: SamplerType,
    /// Its word among the program's own values, which holds its unit. Shaders never read that word.
    pub word: usize,
    /// The number by which shaders know it.
    pub image: usize,
}

/// The atomic counters of one binding point.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CounterBufferInfo {
    pub binding: u32,
    pub bytes: u32,
    /// Indices of the program's uniforms.
    pub uniforms: Vec<usize>,
    pub stages: Vec<Stage>,
}

/// The subroutines of one stage.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SubroutineInfo {
    /// The name and the index of each.
    pub functions: Vec<(String, u32)>,
    pub uniforms: Vec<SubroutineUniformInfo>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SubroutineUniformInfo {
    pub name: String,
    pub array_len: Option<u32>,
    pub location: u32,
    /// The first of its words among the program's own values. Each holds the index of a function.
    pub word: usize,
    /// The indices of the functions that it can select.
    pub compatible: Vec<u32>,
}

/// An input of a program's first stage or an output of its last. Each field of a structure is one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VariableInfo {
    pub name: String,
    pub ty: ValueType,
    pub array_len: Option<u32>,
    /// The location of its first element, and how many each element takes.
    pub locations: Option<(u32, u32)>,
    pub component: u32,
    /// A colour output's index for dual-source blending.
    pub index: Option<u32>,
    pub patch: bool,
    pub stage: Stage,
}

/// An input of the vertex shader.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AttributeInfo {
    /// Its name.
    pub name: String,
    /// Its type, or that of its elements.
    pub ty: ValueType,
    /// Its length, if it is an array.
    pub array_len: Option<u32>,
    /// What feeds it; further columns and elements take the next locations. `None` for `gl_VertexID`
    /// and `gl_InstanceID`.
    pub attribute: Option<Attribute>,
}

/// A colour output that the fragment shader declares.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OutputInfo {
    /// Its name.
    pub name: String,
    /// Its length, if it is an array.
    pub array_len: Option<u32>,
    /// The colour target that it, or its first element, goes to.
    pub location: u32,
    /// 1 for the second source of dual-source blending, else 0.
    pub index: u32,
}

/// The inputs, outputs and uniforms that a program uses.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reflection {
    /// The vertex shader's inputs.
    pub attributes: Vec<AttributeInfo>,
    /// The uniforms, in blocks and outside them.
    pub uniforms: Vec<UniformInfo>,
    /// The uniform blocks.
    pub blocks: Vec<BlockInfo>,
    /// The samplers that lookups use.
    pub samplers: Vec<SamplerInfo>,
    pub images: Vec<ImageInfo>,
    /// The members of storage blocks.
    pub buffer_variables: Vec<UniformInfo>,
    /// Shaders know each by its index.
    pub storage_blocks: Vec<BlockInfo>,
    /// Shaders number these after the storage blocks.
    pub counter_buffers: Vec<CounterBufferInfo>,
    /// The locations that layout qualifiers give to uniforms that are not used.
    pub idle_locations: Vec<std::ops::Range<u32>>,
    /// For each stage.
    pub subroutines: [SubroutineInfo; Stage::ALL.len()],
    /// The inputs of the first stage and the outputs of the last.
    pub interface: [Vec<VariableInfo>; 2],
    /// The stages that have a shader, in order.
    pub stages: Vec<Stage>,
    pub work_group_size: Option<[u32; 3]>,
    /// The fragment shader's colour outputs.
    pub outputs: Vec<OutputInfo>,
    /// What its tessellation shaders declare, if it has any.
    pub tessellation: Option<TessellationInfo>,
    /// What its geometry shader declares, if it has one.
    pub geometry: Option<GeometryInfo>,
    /// The outputs that it records, in order.
    pub recorded: Vec<RecordedInfo>,
    /// The buffers that those go to, up to the last that is used.
    pub recording_buffers: Vec<RecordingBufferInfo>,
    /// Its last stage before the rasterizer chooses the layer of each primitive.
    pub writes_layer: bool,
    /// That stage chooses the viewport.
    pub writes_viewport: bool,
}

/// How transform feedback lays out one vertex in a buffer.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RecordingBufferInfo {
    /// The bytes from one vertex to the next; 0 if the buffer is not used.
    pub stride: usize,
    /// The vertex stream that it takes.
    pub stream: usize,
    /// The bytes that the recorded words fill, in order. The others are left alone.
    pub parts: Vec<std::ops::Range<usize>>,
}

/// An output that transform feedback records.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RecordedInfo {
    /// The name by which it was asked for.
    pub name: String,
    /// Its type, or that of its elements.
    pub ty: ValueType,
    /// How many values of that type it has.
    pub len: u32,
    /// The buffer that it goes to.
    pub buffer: usize,
    /// Where it starts in a vertex there, in bytes.
    pub offset: usize,
}

/// The layout qualifiers of a geometry shader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GeometryInfo {
    /// What it takes.
    pub input: Primitive,
    /// What it emits.
    pub output: Primitive,
    /// The most vertices that it emits for one primitive.
    pub max_vertices: u32,
    /// How often it runs for each primitive.
    pub invocations: u32,
    /// It chooses the layer of each primitive.
    pub writes_layer: bool,
}

/// The layout qualifiers of the tessellation shaders.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TessellationInfo {
    /// The size of the patches that the control shader writes, if there is one.
    pub control_vertices: Option<u32>,
    /// Triangles, quads or isolines.
    pub domain: Primitive,
    /// How edges are divided.
    pub spacing: Spacing,
    /// Triangles wind clockwise in the domain.
    pub clockwise: bool,
    /// Each vertex becomes a point.
    pub point_mode: bool,
}

/// A primitive, as a layout qualifier names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "these are GLSL's qualifiers")]
pub enum Primitive {
    Points,
    Lines,
    LinesAdjacency,
    Triangles,
    TrianglesAdjacency,
    LineStrip,
    TriangleStrip,
    Quads,
    Isolines,
}

impl Primitive {
    /// How many vertices a geometry shader gets, if it can take this primitive.
    pub fn input_vertices(self) -> Option<u32> {
        match self {
            Self::Points => Some(1),
            Self::Lines => Some(2),
            Self::Triangles => Some(3),
            Self::LinesAdjacency => Some(4),
            Self::TrianglesAdjacency => Some(6),
            _ => None,
        }
    }
}

/// How tessellation divides an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "these are GLSL's qualifiers")]
pub enum Spacing {
    Equal,
    FractionalEven,
    FractionalOdd,
}
