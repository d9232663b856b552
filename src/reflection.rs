//! What a [`Program`](crate::Program) tells about its inputs, outputs and uniforms.

use std::fmt;

use kiln_glsl as glsl;
pub use kiln_glsl::{GeometryInfo, OutputInfo, Primitive, Spacing, TessellationInfo, limits, split_element};

use crate::{Attribute, Stage, TextureKind};

/// What one word of a value holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "these are GLSL's types")]
pub enum Scalar {
    Float,
    Int,
    Uint,
    Bool,
}

/// A scalar, a vector (one column) or a matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ValueType {
    /// The type of each component.
    pub scalar: Scalar,
    /// From 1 to 4.
    pub columns: u8,
    /// From 1 to 4.
    pub rows: u8,
}

/// The type of a sampler.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SamplerType {
    /// The textures that it takes.
    pub kind: TextureKind,
    /// What its lookups yield.
    pub result: Scalar,
    /// Its lookups compare depths.
    pub shadow: bool,
    /// Its textures are multisampled.
    pub multisample: bool,
}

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
        glsl::element_named(&self.name, self.array_len, name)
    }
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
}

/// The inputs, outputs and uniforms that a program uses, if the types above can describe them.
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
}

const SCALARS: [(Scalar, glsl::Scalar); 4] = [
    (Scalar::Float, glsl::Scalar::Float),
    (Scalar::Int, glsl::Scalar::Int),
    (Scalar::Uint, glsl::Scalar::Uint),
    (Scalar::Bool, glsl::Scalar::Bool),
];

impl Scalar {
    fn of(scalar: glsl::Scalar) -> Option<Self> {
        SCALARS.iter().find(|(_, internal)| *internal == scalar).map(|(own, _)| *own)
    }

    fn internal(self) -> glsl::Scalar {
        SCALARS[self as usize].1
    }
}

impl ValueType {
    /// How many scalars it holds.
    pub const fn components(self) -> usize {
        self.columns as usize * self.rows as usize
    }

    fn of(ty: glsl::ValueType) -> Option<Self> {
        Some(Self { scalar: Scalar::of(ty.scalar)?, columns: ty.columns, rows: ty.rows })
    }
}

impl SamplerType {
    fn of(ty: glsl::SamplerType) -> Option<Self> {
        let glsl::SamplerType { kind, shadow, multisample, result } = ty;
        Some(Self { kind, result: Scalar::of(result)?, shadow, multisample })
    }
}

impl UniformInfo {
    fn of(info: &glsl::UniformInfo) -> Option<Self> {
        let ty = match info.ty {
            glsl::UniformType::Value(ty) => UniformType::Value(ValueType::of(ty)?),
            glsl::UniformType::Sampler(ty) => UniformType::Sampler(SamplerType::of(ty)?),
            glsl::UniformType::Image(_) | glsl::UniformType::AtomicCounter => return None,
        };
        let place = match info.place {
            glsl::UniformPlace::Word(word) => UniformPlace::Word(word),
            glsl::UniformPlace::Block { block, offset, array_stride, matrix_stride, row_major } => {
                UniformPlace::Block { block, offset, array_stride, matrix_stride, row_major }
            }
            glsl::UniformPlace::Parameters => UniformPlace::Parameters,
            glsl::UniformPlace::Counter { .. } => return None,
        };
        Some(Self { name: info.name.clone(), ty, array_len: info.array_len, place })
    }
}

impl Reflection {
    pub(crate) fn of(all: &glsl::Reflection) -> Self {
        let uniforms: Vec<_> = all.uniforms.iter().map(UniformInfo::of).collect();
        let listed_before = |index: usize| uniforms[..index].iter().flatten().count();
        let blocks = all.blocks.iter().map(|block| BlockInfo {
            name: block.name.clone(),
            bytes: block.bytes,
            uniforms: listed_before(block.uniforms.start)..listed_before(block.uniforms.end),
            binding: block.binding,
            stages: block.stages.iter().copied().filter_map(Stage::of).collect(),
        });
        let attributes = all.attributes.iter().filter_map(|info| {
            let (name, ty) = (info.name.clone(), ValueType::of(info.ty)?);
            Some(AttributeInfo { name, ty, array_len: info.array_len, attribute: info.attribute })
        });
        let samplers = all.samplers.iter().filter_map(|info| {
            Some(SamplerInfo { ty: SamplerType::of(info.ty)?, word: info.word, texture: info.texture })
        });
        let recorded = all.recorded.iter().filter_map(|info| {
            let (name, ty) = (info.name.clone(), ValueType::of(info.ty)?);
            Some(RecordedInfo { name, ty, len: info.len, buffer: info.buffer })
        });
        Self {
            attributes: attributes.collect(),
            blocks: blocks.collect(),
            uniforms: uniforms.into_iter().flatten().collect(),
            samplers: samplers.collect(),
            outputs: all.outputs.clone(),
            tessellation: all.tessellation,
            geometry: all.geometry,
            recorded: recorded.collect(),
        }
    }
}

impl fmt::Display for ValueType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        glsl::ValueType { scalar: self.scalar.internal(), columns: self.columns, rows: self.rows }.fmt(f)
    }
}

impl fmt::Display for SamplerType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { kind, result, shadow, multisample } = *self;
        glsl::SamplerType { kind, result: result.internal(), shadow, multisample }.fmt(f)
    }
}

impl fmt::Display for UniformType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Value(value) => value.fmt(f),
            Self::Sampler(sampler) => sampler.fmt(f),
        }
    }
}
