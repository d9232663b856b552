//! The syntax tree: what was written, before names and types mean anything.

use kiln_pipeline::ir::Interpolation;

use crate::error::Position;
use crate::operator::{BinaryOp, UnaryOp};
use crate::types::{Name, Precision, Scalar};
use crate::variable::MemoryQualities;

pub struct Expr {
    pub at: Position,
    pub kind: ExprKind,
    /// In the order in which they were written.
    pub operands: Vec<Expr>,
    /// The levels of operands below it.
    pub height: u32,
}

pub enum ExprKind {
    Literal(Scalar, u32),
    Double(f64),
    Name(Name),
    Unary(UnaryOp),
    Binary(BinaryOp),
    /// `++` or `--`.
    Step {
        op: BinaryOp,
        postfix: bool,
    },
    Assign(Option<BinaryOp>),
    Conditional,
    Sequence,
    Index,
    Field(Name),
    Length,
    /// Of a function or a constructor.
    Call(Name),
    /// An initializer in braces.
    List,
    /// An array constructor, or a call through an array of subroutines. The first operands are what
    /// stands in those of the brackets that are `filled`.
    IndexedCall {
        name: Name,
        filled: Vec<bool>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StorageKeyword {
    Attribute,
    Varying,
    Uniform,
    Buffer,
    Shared,
    In,
    Out,
    InOut,
}

/// The classes of qualifiers. Before 4.20 they must come in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    Precise,
    Invariant,
    Interpolation,
    Layout,
    Subroutine,
    Memory,
    /// `centroid` and `sample`.
    Sampling,
    Patch,
    Const,
    Storage,
    Precision,
}

#[derive(Default)]
pub struct Qualifiers {
    pub constant: bool,
    pub storage: Option<StorageKeyword>,
    pub interpolation: Option<Interpolation>,
    pub centroid: bool,
    pub sample: bool,
    pub patch: bool,
    pub invariant: bool,
    pub precise: bool,
    pub precision: Option<Precision>,
    pub memory: MemoryQualities,
    /// The types in parentheses after `subroutine`, if that is there.
    pub subroutine: Option<Vec<Name>>,
    /// Names with their values.
    pub layout: Vec<(String, Option<Expr>)>,
    /// Each keyword that was written.
    pub words: Vec<(Class, Name)>,
}

/// Each pair of brackets, from the outermost dimension on, with the length if one stands between them.
pub type Brackets = Vec<Option<Expr>>;

pub enum BaseType {
    Named(Name),
    Struct { name: Option<Name>, members: Vec<Variables> },
}

pub struct TypeSpecifier {
    pub base: BaseType,
    pub array: Brackets,
}

pub struct Declarator {
    pub at: Position,
    pub name: Name,
    pub array: Brackets,
    pub initializer: Option<Expr>,
}

/// Any number of variables, members or parameters that share a type.
pub struct Variables {
    pub at: Position,
    pub qualifiers: Qualifiers,
    pub ty: TypeSpecifier,
    pub declarators: Vec<Declarator>,
}

pub struct Function {
    pub qualifiers: Qualifiers,
    pub result: TypeSpecifier,
    pub name: Name,
    /// Each has one declarator, or none if it has no name.
    pub parameters: Vec<Variables>,
    pub body: Option<Vec<Statement>>,
}

pub struct Block {
    pub qualifiers: Qualifiers,
    pub name: Name,
    pub members: Vec<Variables>,
    pub instance: Option<Declarator>,
}

pub enum Condition {
    Expr(Expr),
    Variable(Variables),
}

pub struct Loop {
    pub initializer: Option<Statement>,
    pub condition: Option<Condition>,
    pub step: Option<Expr>,
    pub body: Statement,
    /// It is a `do` loop.
    pub tests_last: bool,
}

pub struct Statement {
    pub at: Position,
    pub kind: StatementKind,
}

pub enum StatementKind {
    Empty,
    Variables(Box<Variables>),
    Function(Box<Function>),
    Block(Box<Block>),
    /// Qualifiers alone, as in `layout(points) in;`.
    Defaults(Qualifiers),
    /// `invariant` or `precise`, for variables that are already declared.
    Requalify(Qualifiers, Vec<Name>),
    Precision(Precision, Box<TypeSpecifier>),
    Expr(Expr),
    Compound(Vec<Statement>),
    If {
        condition: Expr,
        then: Box<Statement>,
        otherwise: Option<Box<Statement>>,
    },
    Loop(Box<Loop>),
    Switch(Expr, Vec<Statement>),
    /// Without a value, `default`.
    Case(Option<Expr>),
    Break,
    Continue,
    Discard,
    Return(Option<Expr>),
}
