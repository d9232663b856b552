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
}

impl UniformType {
    /// The 32-bit words that it takes outside blocks.
    pub const fn words(self) -> usize {
        match self {
            Self::Value(value) => value.components(),
            Self::Sampler(_) => 1,
        }
    }
}

impl std::fmt::Display for UniformType {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Value(value) => value.fmt(f),
            Self::Sampler(sampler) => sampler.fmt(f),
        }
    }
}

/// A uniform that a program uses. Each field of a structure is one, as in `lights[1].color`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UniformInfo {
    /// Its name, without brackets at the end.
    pub name: String,
    /// Its type, or that of its elements.
    pub ty: UniformType,
    /// Its length up to the last element that can be used, if it is an array.
    pub array_len: Option<u32>,
    /// Where its value lies.
    pub place: UniformPlace,
}

impl UniformInfo {
    /// Which of its elements `name` is. Its own name is that of element 0.
    pub fn element_named(&self, name: &str) -> Option<u32> {
        let (name, element) = split_element(name);
        element
            .map_or(Some(0), |element| (element < self.array_len?).then_some(element))
            .filter(|_| name == self.name)
    }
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
    /// In a uniform block, by the rules of `std140`. Offsets and strides count bytes.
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
    /// In the draw's parameters: it is built in, like `gl_ModelViewMatrix`.
    Parameters,
}

/// A uniform block. Each element of an array of blocks is one, as in `Lights[1]`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BlockInfo {
    /// The name of the block, not of its instance.
    pub name: String,
    /// Its size.
    pub bytes: u32,
    /// Its members, as indices of the program's uniforms.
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
