//! A checked shader: names are resolved, conversions are explicit and constants are folded.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::Stage;
use crate::builtins::{Intrinsic, Procedure, TextureCall};
use crate::dialect::Dialect;
use crate::error::Position;
use crate::operation::Operation;
use crate::operator::BinaryOp;
use crate::stack::with_stack_for;
use crate::stage_layout::StageLayout;
use crate::types::{Name, Precision, Type};
use crate::variable::{Block, Qualities, Variable, VariableId};

/// An index into [`Unit::functions`].
pub type FunctionId = usize;

/// The function whose body sets the global variables.
pub const INITIALIZERS: FunctionId = 0;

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
            _ = with_stack_for(self.depth, move || {
                drop(functions);
                Ok(())
            });
        }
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
    /// Where it is defined, or else declared.
    pub at: Position,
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
            at: Position::default(),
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
