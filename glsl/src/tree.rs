//! A checked shader: names are resolved, conversions are explicit and constants are folded.

use std::collections::BTreeSet;
use std::sync::Arc;

use kiln_pipeline::ir::Interpolation;

use crate::Stage;
use crate::builtins::{Builtin, Implementation, Procedure, TextureCall};
use crate::dialect::Dialect;
use crate::stage_layout::StageLayout;
pub use crate::syntax::MemoryQualities;
use crate::syntax::{BinaryOp, Precision, UnaryOp};
use crate::types::{ImageFormat, Name, Type};

/// An index into [`Unit::variables`].
pub type VariableId = usize;
/// An index into [`Unit::functions`].
pub type FunctionId = usize;

/// The function whose body sets the global variables.
pub const INITIALIZERS: FunctionId = 0;

/// How many dimensions of a variable can take their length from its indices. A block's come first.
pub const TRACKED_DIMENSIONS: usize = 4;

/// One compiled shader.
pub struct Unit {
    pub stage: Stage,
    /// Lines for the info log.
    pub warnings: String,
    pub(crate) dialect: Dialect,
    /// Globals, locals and parameters. Built-in variables are here once they have been named.
    pub(crate) variables: Vec<Variable>,
    pub(crate) functions: Vec<Function>,
    pub(crate) blocks: Vec<Block>,
    pub(crate) layout: StageLayout,
    /// The members of `gl_PerVertex`, for input and for output, where it was declared again.
    pub(crate) per_vertex: [Option<Vec<Name>>; 2],
    /// The most levels of statements and expressions that stand within each other.
    pub(crate) depth: usize,
}

impl Drop for Unit {
    /// Dropping a tree recurses too.
    fn drop(&mut self) {
        const HARMLESS_DEPTH: usize = 64;
        if self.depth > HARMLESS_DEPTH {
            let functions = std::mem::take(&mut self.functions);
            _ = crate::with_stack_for(self.depth, move || {
                drop(functions);
                Ok(())
            });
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
    /// How many elements the source reaches, in each of its first dimensions.
    pub extent: [u32; TRACKED_DIMENSIONS],
}

impl Variable {
    pub fn new(name: Name, ty: Type, storage: Storage) -> Self {
        Self {
            name,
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

#[derive(Clone, Copy, PartialEq)]
pub struct Direction {
    pub input: bool,
    pub output: bool,
}

#[derive(Clone)]
pub struct Parameter {
    pub ty: Type,
    pub direction: Direction,
    pub qualities: Qualities,
    pub variable: VariableId,
}

/// What a function has to do with subroutines.
#[derive(Clone, Default, PartialEq)]
pub enum Role {
    #[default]
    Plain,
    /// It is the prototype that declares a subroutine type, and has no body.
    SubroutineType,
    /// Subroutine uniforms of these types can select it.
    Subroutine { types: Vec<Name>, index: Option<u32> },
}

pub struct Function {
    pub role: Role,
    pub name: Name,
    pub result: Type,
    pub precision: Option<Precision>,
    pub parameters: Vec<Parameter>,
    pub body: Option<Vec<Statement>>,
    pub calls: BTreeSet<FunctionId>,
    pub globals: BTreeSet<VariableId>,
    /// About how many operations a call adds.
    pub weight: usize,
}

impl Function {
    pub fn new(name: Name, result: Type) -> Self {
        let (calls, globals) = Default::default();
        Self {
            role: Role::Plain,
            name,
            result,
            precision: None,
            parameters: Vec::new(),
            body: None,
            calls,
            globals,
            weight: 0,
        }
    }
}

/// A computation that depends on its operands alone.
#[derive(Clone, Copy)]
pub enum Operation {
    Unary(UnaryOp),
    Binary(BinaryOp),
    /// A constructor or a conversion.
    Construct,
    Builtin(Implementation),
}

/// A built-in function that acts on its stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intrinsic {
    /// In this vertex stream.
    EmitVertex(u8),
    EndPrimitive(u8),
    Barrier,
}

pub struct Expr {
    pub ty: Type,
    pub kind: ExprKind,
}

pub enum ExprKind {
    Constant(Arc<[u32]>),
    Variable(VariableId),
    /// A field of a structure, by the word at which it starts.
    Field(Box<Expr>, u32),
    Index(Box<[Expr; 2]>),
    Swizzle(Box<Expr>, Vec<u8>),
    Apply(Operation, Vec<Expr>),
    Texture(TextureCall, Vec<Expr>),
    Procedure(Procedure, Vec<Expr>),
    Intrinsic(Intrinsic),
    Call(FunctionId, Vec<Expr>),
    /// A call of the function that `selector`, a subroutine uniform, selects. The candidates are the
    /// functions of the whole stage whose role lists the name of `prototype`.
    CallSubroutine {
        prototype: FunctionId,
        selector: Box<Expr>,
        arguments: Vec<Expr>,
    },
    /// The length of an array that ends a storage block, or that only the linker gives one.
    Length(Box<Expr>),
    Assign {
        target: Box<Expr>,
        op: Option<BinaryOp>,
        value: Box<Expr>,
        yields_old: bool,
    },
    /// Also stands for `&&` and `||`.
    Conditional(Box<[Expr; 3]>),
    Sequence(Vec<Expr>),
}

impl Expr {
    pub fn new_constant(ty: Type, words: &[u32]) -> Self {
        Self { ty, kind: ExprKind::Constant(words.into()) }
    }

    pub fn constant(&self) -> Option<&Arc<[u32]>> {
        if let ExprKind::Constant(words) = &self.kind { Some(words) } else { None }
    }

    pub fn variable(&self) -> Option<VariableId> {
        if let ExprKind::Variable(id) = self.kind { Some(id) } else { None }
    }

    /// What it selects a part of.
    pub fn base(&self) -> Option<&Self> {
        match &self.kind {
            ExprKind::Field(base, _) | ExprKind::Swizzle(base, _) => Some(base),
            ExprKind::Index(operands) => Some(&operands[0]),
            _ => None,
        }
    }

    /// The variable that it is, or is a part of.
    pub fn root(&self) -> Option<VariableId> {
        self.variable().or_else(|| self.base()?.root())
    }
}

pub struct Loop {
    /// Declares the condition's variable, if it has one.
    pub before_test: Vec<Statement>,
    pub condition: Option<Expr>,
    pub step: Option<Expr>,
    pub body: Vec<Statement>,
    pub tests_last: bool,
}

pub struct Case {
    /// `None` is `default`.
    pub label: Option<u32>,
    pub body: Vec<Statement>,
}

pub enum Statement {
    Declare(VariableId, Option<Expr>),
    Expr(Expr),
    If(Expr, [Vec<Statement>; 2]),
    Loop(Box<Loop>),
    /// A loop whose counter takes these values, the last of them when the loop has ended.
    Unrolled {
        counter: VariableId,
        values: Vec<u32>,
        body: Vec<Statement>,
        /// What the loop's step does after it has counted.
        further_steps: Vec<Expr>,
    },
    Switch(Expr, Vec<Case>),
    Break,
    Continue,
    Discard,
    Return(Option<Expr>),
}
