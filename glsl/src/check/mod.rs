//! The type checker: a syntax tree to a typed [`Unit`].

mod block;
mod builtin;
mod call;
mod declaration;
mod defaults;
mod expression;
mod function;
mod initializer;
mod layout;
mod member;
mod operator;
mod overload;
mod qualifier;
mod scope;
mod statement;
mod subroutine;
mod unroll;

use foldhash::HashMap;
use scope::Scope;

use crate::dialect::{Dialect, Extension, NEVER};
use crate::error::{Locate, Position, ensure};
use crate::stage_layout::StageLayout;
use crate::tree::{Function, FunctionId, INITIALIZERS, Unit};
use crate::types::{Name, Type};
use crate::variable::{Variable, VariableId};
use crate::{Result, Stage, limits, syntax};

/// What surrounds the statement being checked.
#[derive(Clone, Copy, Default)]
struct Surroundings {
    in_loop: bool,
    in_switch: bool,
    in_branch: bool,
}

struct Checker {
    unit: Unit,
    dialect: Dialect,
    stage: Stage,
    /// The first holds the built-in names that have been used, the second the global ones.
    scopes: Vec<Scope>,
    overloads: HashMap<Name, Vec<FunctionId>>,
    function: FunctionId,
    /// Where the latest statement starts.
    at: Position,
    surroundings: Surroundings,
    /// The current function has had a `return`.
    has_returned: bool,
    defaults: defaults::Defaults,
    /// The prototype of each subroutine type.
    subroutine_types: HashMap<Name, FunctionId>,
    /// About how many operations the current function has so far.
    weight: usize,
    words_handled: usize,
}

pub fn unit(
    stage: Stage,
    dialect: Dialect,
    declarations: &[syntax::Statement],
    warnings: String,
) -> Result<Unit> {
    let has_stage = match stage {
        Stage::Vertex | Stage::Fragment => true,
        Stage::Compute => dialect.has(Extension::Compute),
        _ => !dialect.es,
    };
    dialect.check(has_stage, format_args!("{stage}s"))?;
    let has_invariance = stage != Stage::Fragment || !dialect.at_least(NEVER, 300);
    dialect.check(has_invariance || !dialect.all_invariant, "`invariant(all)` in fragment shaders")?;
    let unit = Unit {
        stage,
        warnings,
        dialect,
        variables: Vec::new(),
        functions: vec![Function::new("".into(), Type::Void)],
        blocks: Vec::new(),
        layout: StageLayout::default(),
        per_vertex: [None, None],
        depth: 0,
    };
    let mut checker = Checker {
        unit,
        dialect,
        stage,
        scopes: vec![Scope::outermost(stage), Scope::default()],
        overloads: HashMap::default(),
        function: INITIALIZERS,
        at: Position::default(),
        surroundings: Surroundings::default(),
        has_returned: false,
        defaults: defaults::Defaults::default(),
        subroutine_types: HashMap::default(),
        weight: 0,
        words_handled: 0,
    };
    let initializers = checker.statements(declarations)?;
    checker.unit.functions[INITIALIZERS].body = Some(initializers);
    checker.check_color_outputs().at(declarations.last().map(|last| last.at).unwrap_or_default())?;
    Ok(checker.unit)
}

impl Checker {
    fn is_global(&self) -> bool {
        self.function == INITIALIZERS
    }

    /// Counts work that grows with the size of types, not of the source.
    fn charge(&mut self, words: u32) -> Result<()> {
        self.words_handled += words as usize;
        let limit = limits::CHECKED_WORDS;
        ensure!(
            self.words_handled <= limit,
            "declarations and constants exceed the limit of {limit} scalars"
        );
        Ok(())
    }

    /// Counts a walk through a list of declarations.
    fn charge_search(&mut self, len: usize) -> Result<()> {
        self.charge((len / 16) as u32)
    }

    fn add_variable(&mut self, variable: Variable) -> VariableId {
        self.unit.variables.push(Variable { at: self.at, ..variable });
        self.unit.variables.len() - 1
    }

    fn check_color_outputs(&self) -> Result<()> {
        crate::builtins::check_color_outputs(self.stage, &self.unit.variables)
    }
}
