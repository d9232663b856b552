//! Variables and blocks, with what their declarations and their uses say of them.

use std::sync::Arc;

use kiln_pipeline::Attribute;
use kiln_pipeline::ir::{Input, Interpolation, slot};

use crate::Result;
use crate::dialect::{Dialect, Extension};
use crate::error::{Position, ensure};
use crate::limits::{CLIP_DISTANCES, CULL_DISTANCES};
use crate::types::{ImageFormat, Name, Precision, Type};

/// An index into the variables of a unit or a module.
pub type VariableId = usize;

/// How many dimensions of a variable can take their length from its indices. A block's come first.
pub const TRACKED_DIMENSIONS: usize = 4;

/// What a built-in variable is connected to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Attribute(Attribute),
    /// One word that the IR has an input for.
    Input(Input),
    /// An integer among the draw's parameters, by its word.
    Parameter(u32),
    Position,
    /// It passes between stages from this [`slot`] on.
    Slot(u16),
    /// The number of the primitive or patch that a geometry or tessellation shader runs for.
    PrimitiveId,
    InvocationId,
    PatchVertices,
    TessCoord,
    TessLevelOuter,
    TessLevelInner,
    FragCoord,
    FrontFacing,
    FragColor,
    FragData,
    FragDepth,
    SamplePosition,
    SampleMask,
    GroupCount,
    GroupId,
    LocalId,
    GlobalId,
    /// A uniform that mirrors fixed-function state.
    State,
    Constant,
}

impl Builtin {
    /// The greatest length that a shader can give it.
    pub fn max_len(self) -> Option<u32> {
        match self {
            Self::Slot(slot::TEX_COORD) => Some(kiln_pipeline::FIXED_TEXTURE_UNITS as u32),
            Self::Slot(slot::CLIP_DISTANCE) => Some(CLIP_DISTANCES),
            Self::Slot(slot::CULL_DISTANCE) => Some(CULL_DISTANCES),
            _ => None,
        }
    }

    /// Whether a shader can declare it again to add qualifiers.
    pub fn takes_qualifiers(self, dialect: Dialect) -> bool {
        match self {
            Self::FragCoord => dialect.has(Extension::FragmentCoordConventions),
            Self::FragDepth => dialect.has(Extension::ConservativeDepth),
            Self::Slot(slot::COLOR..slot::FOG) => dialect.since(130),
            _ => false,
        }
    }
}

/// The qualifiers of an image or of a member of a storage block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MemoryQualities {
    pub coherent: bool,
    pub volatile: bool,
    pub restrict: bool,
    pub readonly: bool,
    pub writeonly: bool,
}

impl std::ops::BitOr for MemoryQualities {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self {
            coherent: self.coherent | other.coherent,
            volatile: self.volatile | other.volatile,
            restrict: self.restrict | other.restrict,
            readonly: self.readonly | other.readonly,
            writeonly: self.writeonly | other.writeonly,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Storage {
    Local,
    Global,
    Uniform,
    In,
    Out,
    /// A member of a storage block.
    Buffer,
    Shared,
}

/// What qualifiers say of a variable, beyond its storage.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Qualities {
    pub read_only: bool,
    pub interpolation: Option<Interpolation>,
    pub centroid: bool,
    pub sample: bool,
    pub precise: bool,
    pub patch: bool,
    pub invariant: bool,
    pub row_major: bool,
    pub precision: Option<Precision>,
    /// A block's location is handed down, so that each member has its own: that in the block's first element.
    pub location: Option<u32>,
    pub component: Option<u32>,
    /// 1 for the second source of dual-source blending.
    pub index: Option<u32>,
    /// The first unit of a sampler or an image, the buffer of an atomic counter, or the first binding
    /// point of a member's block.
    pub binding: Option<u32>,
    /// In bytes. Every atomic counter has one; a member of a block has what was written.
    pub offset: Option<u32>,
    /// A member's own, or else that of its block.
    pub align: Option<u32>,
    pub format: Option<ImageFormat>,
    pub memory: MemoryQualities,
    /// The vertex stream of a geometry shader's output.
    pub stream: u32,
    /// The buffer of an output, after defaults.
    pub xfb_buffer: u32,
    /// In bytes, for each output that is recorded. A block's offset is handed down to its members.
    pub xfb_offset: Option<u32>,
}

/// Each member of an interface block is a variable of its own. If the block is an array, so is the
/// variable: `gl_in[i].gl_Position` is element `i` of an input named `gl_Position`.
#[derive(Clone)]
pub struct Variable {
    pub name: Name,
    /// Where its declaration starts, or the statement that first names a built-in one.
    pub at: Position,
    pub ty: Type,
    pub storage: Storage,
    pub qualities: Qualities,
    pub builtin: Option<Builtin>,
    /// The name of the block that it is a member of.
    pub block: Option<Name>,
    /// Its outer dimension runs over the vertices of a primitive or a patch.
    pub per_vertex: bool,
    /// It ends a storage block, and its own outer dimension has the length that the buffer allows.
    pub runtime_sized: bool,
    /// The value of its initializer, if that is constant.
    pub constant: Option<Arc<[u32]>>,
    pub initialized: bool,
    pub used: bool,
    /// How many places in the source write to it.
    pub writes: u32,
    /// How many places use it other than by indexing it.
    pub whole_uses: u32,
    /// An index that is not constant selects a part of it.
    pub indexed: bool,
    /// For a member, one bit for each element of its array of blocks that the source can reach.
    pub used_blocks: u128,
    /// How many elements the source reaches, in each of its first dimensions.
    pub extent: [u32; TRACKED_DIMENSIONS],
}

impl Variable {
    pub fn new(name: Name, ty: Type, storage: Storage) -> Self {
        Self {
            name,
            at: Position::default(),
            ty,
            storage,
            qualities: Qualities {
                read_only: matches!(storage, Storage::Uniform | Storage::In),
                ..Qualities::default()
            },
            builtin: None,
            block: None,
            per_vertex: false,
            runtime_sized: false,
            constant: None,
            initialized: false,
            used: false,
            writes: 0,
            whole_uses: 0,
            indexed: false,
            used_blocks: 0,
            extent: [0; TRACKED_DIMENSIONS],
        }
    }

    /// How many of its elements can be used, if it is an array.
    pub fn used_len(&self) -> Option<u32> {
        self.ty.array_len().map(|len| {
            if self.whole_uses > 0 || self.initialized { len } else { self.extent[0].clamp(1, len) }
        })
    }

    /// Its type for one vertex.
    pub fn vertex_type(&self) -> &Type {
        match &self.ty {
            Type::Array(element, _) if self.per_vertex => element,
            ty => ty,
        }
    }

    /// Gives a per-vertex array its length.
    pub fn set_vertex_count(&mut self, count: u32) -> Result<()> {
        if let (true, Type::Array(element, len)) = (self.per_vertex, &self.ty) {
            let fits = len.is_none_or(|len| len == count) && self.extent[0] <= count;
            ensure!(fits, "`{}` must have {count} elements, one for each vertex", self.name);
            self.ty = (**element).clone().array(Some(count))?;
        }
        Ok(())
    }

    /// The name by which stages match it.
    pub fn full_name(&self) -> String {
        self.block.as_ref().map_or_else(|| self.name.to_string(), |block| format!("{block}.{}", self.name))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Packing {
    #[default]
    Shared,
    Packed,
    Std140,
    Std430,
}

#[derive(Clone)]
pub struct Block {
    pub name: Name,
    pub instance: Option<Name>,
    pub storage: Storage,
    /// How many dimensions its instance has. They are the outer ones of each member.
    pub dimensions: usize,
    pub packing: Packing,
    pub members: Vec<VariableId>,
}

impl Block {
    pub fn is_array(&self) -> bool {
        self.dimensions > 0
    }
}
