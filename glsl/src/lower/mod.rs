//! Builds the IR of one linked stage: values become scalars, and every call is inlined.

mod call;
mod compute;
mod expression;
mod fragment;
mod place;
mod procedure;
mod statement;
mod vertex;

pub use compute::compute_shader;
pub use fragment::fragment_shader;
use kiln_pipeline::SharedShader;
use kiln_pipeline::ir::{self, Builder, Label, Location, Shader, Val};
use place::Memory;
pub use place::Place;
pub use vertex::vertex_shader;

use crate::builtins::{self, Intrinsic};
use crate::error::{Locate, ensure};
use crate::module::Module;
use crate::resources::Resources;
use crate::tree::INITIALIZERS;
use crate::types::Type;
use crate::variable::{Builtin, Storage, Variable, VariableId};
use crate::{Result, limits};

/// What a stage's shader is connected to. Its outputs are ordinary variables, for [`Lowering::read`].
pub trait Surroundings<'b> {
    /// The words of an input. Called in the outermost body.
    fn input(&self, builder: &'b Builder, variable: &Variable) -> Vec<Val<'b>>;

    /// The same, with floats interpolated at another place in the pixel.
    fn input_at(&self, builder: &'b Builder, variable: &Variable, _: Location<'b>) -> Vec<Val<'b>> {
        self.input(builder, variable)
    }

    /// Builds a call of a function that only this stage has.
    fn intrinsic(&self, _lowering: &mut Lowering<'_, 'b>, intrinsic: Intrinsic) -> Result<()> {
        unreachable!("the checker keeps {intrinsic:?} out of this stage")
    }
}

/// Where the statements that jump would go.
#[derive(Clone, Default)]
struct Targets<'b> {
    break_: Option<Label>,
    continue_: Option<Label>,
    return_: Option<(Label, Place<'b>)>,
    main: Option<Label>,
    in_loop: bool,
}

pub struct Lowering<'a, 'b> {
    pub builder: &'b Builder,
    pub module: &'a Module<'a>,
    /// For each of the module's variables. Without recursion, a local needs one place at a time.
    pub places: Vec<Option<Place<'b>>>,
    resources: &'a mut Resources,
    surroundings: &'a dyn Surroundings<'b>,
    /// The unit whose code is being lowered.
    unit: usize,
    targets: Targets<'b>,
    /// False once the fragment is discarded.
    keep: ir::Variable,
    /// A `discard` has been lowered.
    has_discarded: bool,
    /// A sum may take in a product, since nothing in the stage is `precise`.
    fuses: bool,
    work: usize,
    variables: usize,
    array_words: u32,
    control_depth: u32,
    expression_depth: u32,
}

impl<'a, 'b> Lowering<'a, 'b> {
    pub fn new(
        builder: &'b Builder,
        module: &'a Module<'a>,
        resources: &'a mut Resources,
        surroundings: &'a dyn Surroundings<'b>,
    ) -> Self {
        Self {
            builder,
            module,
            places: vec![None; module.variables.len()],
            resources,
            surroundings,
            unit: module.main.0,
            targets: Targets::default(),
            keep: builder.variable_with(builder.bool(true)),
            has_discarded: false,
            fuses: !module.variables.iter().any(|variable| variable.qualities.precise),
            work: 0,
            variables: 0,
            array_words: 0,
            control_depth: 0,
            expression_depth: 0,
        }
    }

    /// Gives each global variable that has no place yet its place and its first value.
    pub fn start(&mut self) -> Result<()> {
        for (id, variable) in self.module.active_globals() {
            if self.places[id].is_none() {
                self.places[id] = Some(self.global(variable).in_stage(self.module.stage, variable.at)?);
            }
        }
        for (index, unit) in self.module.units.iter().enumerate() {
            self.unit = index;
            self.statements(unit.functions[INITIALIZERS].body.as_deref().unwrap_or_default())?;
        }
        self.unit = self.module.main.0;
        Ok(())
    }

    /// Runs `main`, after [`start`](Self::start).
    pub fn main(&mut self) -> Result<()> {
        let (unit, function) = self.module.main;
        let main = &self.module.units[unit].functions[function];
        self.run(main.body.as_deref().unwrap_or_default()).in_stage(self.module.stage, main.at)
    }

    /// Runs statements from the outermost level of `main`.
    pub fn run(&mut self, body: &[crate::tree::Statement]) -> Result<()> {
        let result = self.temporary(&Type::Void)?;
        self.block(|lowering, label| {
            lowering.targets =
                Targets { return_: Some((label, result)), main: Some(label), ..Targets::default() };
            lowering.statements(body)
        })
    }

    /// The words that one of the module's variables holds now.
    pub fn read(&mut self, id: VariableId) -> Result<Vec<Val<'b>>> {
        let place = self.place_of(id)?;
        Ok(self.load(&place)?.words)
    }

    fn global(&mut self, variable: &Variable) -> Result<Place<'b>> {
        if !matches!(variable.storage, Storage::Global | Storage::Buffer) {
            self.charge(variable.ty.words() as usize)?;
        }
        let memory = match variable.storage {
            Storage::In => return self.input(variable),
            Storage::Uniform if variable.builtin == Some(Builtin::State) => {
                Memory::Values(builtins::state_words(self.builder, &variable.name).into())
            }
            Storage::Uniform if *variable.ty.innermost() == Type::AtomicCounter => {
                Memory::Buffer(self.resources.addresses(variable))
            }
            Storage::Buffer => Memory::Buffer(self.resources.addresses(variable)),
            Storage::Shared => Memory::Shared(self.builder.shared(variable.ty.words())),
            Storage::Uniform => Memory::Uniform(self.resources.addresses(variable)),
            _ => return self.allocate(variable),
        };
        Ok(Place::new(memory, variable.ty.clone()))
    }

    /// A variable whose declaration was jumped over gets its place on first use.
    fn place_of(&mut self, id: VariableId) -> Result<Place<'b>> {
        match &self.places[id] {
            Some(place) => Ok(place.clone()),
            None => {
                self.allocate(&self.module.variables[id]).map(|place| self.places[id].insert(place).clone())
            }
        }
    }

    /// Where effects happen: a discarded fragment runs on, but changes nothing.
    fn is_live(&self) -> Val<'b> {
        if self.has_discarded { self.builder.load(self.keep) } else { self.builder.bool(true) }
    }

    fn charge(&mut self, operations: usize) -> Result<()> {
        self.work += operations;
        let limit = limits::INLINED_OPERATIONS;
        ensure!(
            self.work.max(self.builder.size()) <= limit,
            "with calls inlined, the {} exceeds the limit of {limit} operations",
            self.module.stage
        );
        Ok(())
    }

    /// At each branch and exit, the builder copies what it knows of every variable.
    fn charge_branch(&mut self) -> Result<()> {
        self.charge(1 + self.variables / 32)
    }

    /// Builds a nested body, which can change the targets for itself.
    fn nested(&mut self, body: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.charge_branch()?;
        self.control_depth += 1;
        let limit = limits::CONTROL_NESTING;
        ensure!(
            self.control_depth <= limit,
            "branches, loops and calls nest deeper than the limit of {limit}"
        );
        let outer = self.targets.clone();
        let result = body(self);
        self.targets = outer;
        self.control_depth -= 1;
        result
    }

    pub fn branch(
        &mut self,
        condition: Val<'b>,
        mut arm: impl FnMut(&mut Self, bool) -> Result<()>,
    ) -> Result<()> {
        let mut result = Ok(());
        self.builder.if_arms(condition, |taken| {
            if result.is_ok() {
                result = self.nested(|lowering| arm(lowering, taken));
            }
        });
        result
    }

    /// Builds `body` for each case, under its condition, of which one holds. Yields a value of type `ty`.
    fn one_of<T: Copy>(
        &mut self,
        cases: Vec<(Val<'b>, T)>,
        ty: &Type,
        mut body: impl FnMut(&mut Self, T) -> Result<Vec<Val<'b>>>,
    ) -> Result<Vec<Val<'b>>> {
        if let [(_, only)] = cases[..] {
            return body(self, only);
        }
        let result = self.temporary(ty)?;
        for (condition, case) in cases {
            self.branch(condition, |lowering, taken| match taken {
                true => body(lowering, case).and_then(|words| lowering.store(&result, &words)),
                false => Ok(()),
            })?;
        }
        Ok(self.load(&result)?.words)
    }

    fn block(&mut self, body: impl FnOnce(&mut Self, Label) -> Result<()>) -> Result<()> {
        let mut result = Ok(());
        self.builder.block(|label| result = self.nested(|lowering| body(lowering, label)));
        result
    }

    fn repeat(&mut self, body: impl FnOnce(&mut Self, Label) -> Result<()>) -> Result<()> {
        let mut result = Ok(());
        self.builder.loop_(|label| result = self.nested(|lowering| body(lowering, label)));
        result
    }
}

/// A stage's finished shader, unless it looks into too many samplers.
pub fn shared(module: &Module<'_>, shader: Shader) -> Result<SharedShader> {
    let (shader, limit) = (SharedShader::new(shader), limits::STAGE_SAMPLERS);
    ensure!(
        shader.textures().count_ones() <= limit,
        "the {} exceeds the limit of {limit} samplers",
        module.stage
    );
    Ok(shader)
}
