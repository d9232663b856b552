//! Merges the shaders of one stage.

mod functions;

use std::collections::hash_map::Entry;

use foldhash::HashMap;

pub use functions::Definition;

use crate::builtins::{self};
use crate::dialect::Dialect;
use crate::error::{Locate, ensure, fail};
use crate::stage_layout::StageLayout;
use crate::tree::Role;
use crate::types::{Name, Type};
use crate::variable::{Block, Builtin, Qualities, Storage, Variable, VariableId};
use crate::{Result, Stage, Unit, limits};

/// All the code of one stage.
pub struct Module<'u> {
    pub stage: Stage,
    /// That of the unit with the highest version.
    pub dialect: Dialect,
    pub units: Vec<&'u Unit>,
    /// The variables of all units, each global once. Every array has its length.
    pub variables: Vec<Variable>,
    /// For each unit, where each of its variables is in `variables`.
    pub ids: Vec<Vec<VariableId>>,
    /// For each unit, where each of its functions is defined.
    pub definitions: Vec<Vec<Option<Definition>>>,
    pub main: Definition,
    /// The functions that subroutine uniforms can select, with their indices.
    pub subroutines: Vec<(Definition, u32)>,
    /// Which of the programs whose stages are mixed it comes from.
    pub program: usize,
    pub blocks: Vec<Block>,
    pub layout: StageLayout,
    pub per_vertex: [Option<&'u [Name]>; 2],
    /// For each variable, whether it is a global that the code reachable from `main` names.
    active: Vec<bool>,
}

/// The type that two declarations of one variable agree on.
fn merge_types(a: &Type, b: &Type) -> Option<Type> {
    match (a, b) {
        (Type::Array(a, a_len), Type::Array(b, b_len)) if a_len.zip(*b_len).is_none_or(|(a, b)| a == b) => {
            merge_types(a, b)?.array(a_len.or(*b_len)).ok()
        }
        _ => a.matches(b).then(|| a.clone()),
    }
}

/// Gives each dimension without a length the extent that the source reaches.
fn with_lengths(name: &str, ty: &Type, extent: &[u32]) -> Result<Type> {
    let Type::Array(element, len) = ty else { return Ok(ty.clone()) };
    let reached = extent.first().copied().unwrap_or(0);
    ensure!(len.is_none_or(|len| len >= reached), "`{name}` is indexed beyond its length");
    with_lengths(name, element, extent.get(1..).unwrap_or_default())?.array(len.or(Some(reached.max(1))))
}

/// Of a storage block's members, only the last takes its length from the buffer. Others need constant indices.
fn check_open_member(member: &Variable, blocks: &[Block]) -> Result<()> {
    if member.storage != Storage::Buffer || !member.ty.is_unsized() {
        return Ok(());
    }
    let block = blocks
        .iter()
        .find(|block| block.storage == Storage::Buffer && Some(&block.name) == member.block.as_ref());
    let is_sized_by_use = member.extent[block.map_or(0, |block| block.dimensions)] > 0;
    ensure!(is_sized_by_use, "`{}` needs a length, since it does not end its block", member.name);
    Ok(())
}

impl Variable {
    /// Gives it the lengths that the source left open.
    fn settle_lengths(&mut self, vertices: Option<u32>, blocks: &[Block]) -> Result<()> {
        vertices.map_or(Ok(()), |count| self.set_vertex_count(count))?;
        if !self.runtime_sized {
            check_open_member(self, blocks)?;
            self.ty = with_lengths(&self.name, &self.ty, &self.extent)?;
        }
        Ok(())
    }

    pub fn selects_subroutine(&self) -> bool {
        matches!(self.ty.innermost(), Type::Subroutine(_))
    }

    /// Its name without the prefixes that keep it apart from its namesakes in other stages.
    pub fn source_name(&self) -> &str {
        self.name.rsplit(':').next().unwrap_or_default()
    }

    /// The prefix that [`Module::set_apart`] gave it.
    pub fn program_number(&self) -> Option<usize> {
        self.name.split_once(':')?.0.parse().ok()
    }

    /// Adds what another declaration of the same variable says.
    pub fn merge(&mut self, other: &Self, dialect: Dialect) -> Result<()> {
        let name = &self.name;
        let ty = merge_types(&self.ty, &other.ty).filter(|_| self.storage == other.storage);
        let Some(ty) = ty else {
            return fail!("`{name}` is declared as `{}` and as `{}`", self.ty, other.ty);
        };
        let (own, others) = (&mut self.qualities, &other.qualities);
        let agree = |a: Option<u32>, b: Option<u32>| a.zip(b).is_none_or(|(a, b)| a == b);
        let alike = agree(own.location, others.location)
            && agree(own.index, others.index)
            && agree(own.binding, others.binding)
            && agree(own.offset, others.offset)
            && agree(own.xfb_offset, others.xfb_offset)
            && (own.location.zip(others.location).is_none()
                || own.component.unwrap_or(0) == others.component.unwrap_or(0))
            && (own.format, own.stream) == (others.format, others.stream)
            && (own.centroid, own.sample) == (others.centroid, others.sample)
            && (own.invariant, own.patch) == (others.invariant, others.patch);
        ensure!(alike || self.builtin.is_some(), "`{name}` is declared with different qualifiers");
        let same_value = self.constant.is_some() && self.constant == other.constant;
        ensure!(
            !(self.initialized && other.initialized) || same_value,
            "`{name}` has different initializers"
        );
        let compares_precision = self.block.is_none() && (self.used && other.used || dialect.version >= 300);
        let same_precision = own.precision == others.precision
            && (dialect.version < 300 || self.ty.has_precisions_of(&other.ty));
        ensure!(!compares_precision || same_precision, "`{name}` is declared with different precisions");
        *own = Qualities {
            location: own.location.or(others.location),
            index: own.index.or(others.index),
            binding: own.binding.or(others.binding),
            component: own.component.or(others.component),
            xfb_offset: own.xfb_offset.or(others.xfb_offset),
            xfb_buffer: if own.xfb_offset.is_some() { own.xfb_buffer } else { others.xfb_buffer },
            interpolation: own.interpolation.or(others.interpolation),
            ..*own
        };
        self.ty = ty;
        self.constant = self.constant.take().or_else(|| other.constant.clone());
        self.initialized |= other.initialized;
        self.used |= other.used;
        self.indexed |= other.indexed;
        self.used_blocks |= other.used_blocks;
        self.writes += other.writes;
        self.whole_uses += other.whole_uses;
        self.extent = std::array::from_fn(|dimension| self.extent[dimension].max(other.extent[dimension]));
        Ok(())
    }
}

/// Whether two declarations of a block, each with the variables that it indexes, list the same members.
pub fn same_members(
    (a, a_variables): (&Block, &[Variable]),
    (b, b_variables): (&Block, &[Variable]),
) -> bool {
    let shape = |block: &Block, variable: &Variable| {
        let Qualities { patch, row_major, offset, align, location, component, memory, .. } =
            variable.qualities;
        let has_matrix = variable.ty.contains(&|ty| ty.value().is_some_and(|value| value.columns > 1));
        let dimensions = block.dimensions - usize::from(variable.per_vertex);
        let layout = (row_major && has_matrix, offset, align, location, component.unwrap_or(0));
        (variable.name.clone(), dimensions, variable.runtime_sized, patch, layout, memory)
    };
    a.packing == b.packing
        && a.members
            .iter()
            .map(|id| shape(a, &a_variables[*id]))
            .eq(b.members.iter().map(|id| shape(b, &b_variables[*id])))
}

impl<'u> Module<'u> {
    pub fn new(stage: Stage, units: Vec<&'u Unit>) -> Result<Self> {
        let (definitions, main) = functions::resolve(stage, &units)?;
        let subroutines = functions::number_subroutines(&units)?;
        let dialects = units.iter().map(|unit| unit.dialect);
        let mut module = Self {
            stage,
            dialect: dialects.max_by_key(|dialect| dialect.version).expect("a stage has a shader"),
            units,
            variables: Vec::new(),
            ids: Vec::new(),
            definitions,
            main,
            subroutines,
            program: 0,
            blocks: Vec::new(),
            layout: StageLayout::default(),
            per_vertex: [None; 2],
            active: Vec::new(),
        };
        module.merge_variables()?;
        module.merge_blocks()?;
        module.merge_layouts()?;
        builtins::check_distances(&module.variables, |array| array.vertex_type().array_len().unwrap_or(0))?;
        for variable in &mut module.variables {
            let vertices = module.layout.vertex_count(stage, variable.storage == Storage::Out);
            variable.settle_lengths(vertices, &module.blocks).in_stage(stage, variable.at)?;
            if variable.storage == Storage::Uniform && variable.selects_subroutine() {
                variable.name = format!("{stage}:{}", variable.name).into();
            }
        }
        module.active = vec![false; module.variables.len()];
        for (unit, function) in functions::reachable(&module)? {
            for id in &module.units[unit].functions[function].globals {
                module.active[module.ids[unit][*id]] = true;
            }
        }
        module.check_interface_size()?;
        builtins::check_color_outputs(stage, &module.variables)?;
        builtins::check_clip_outputs(&module.variables)?;
        Ok(module)
    }

    /// Makes its uniforms and blocks those of one among several programs, by a prefix to their names.
    pub fn set_apart(&mut self, program: usize) {
        let is_resource = |storage| matches!(storage, Storage::Uniform | Storage::Buffer);
        let rename = |name: &mut Name| *name = format!("{program}:{name}").into();
        self.program = program;
        for variable in &mut self.variables {
            if is_resource(variable.storage) && variable.builtin.is_none() {
                rename(variable.block.as_mut().unwrap_or(&mut variable.name));
                variable
                    .qualities
                    .location
                    .take_if(|_| !matches!(variable.ty.innermost(), Type::Subroutine(_)));
            }
        }
        for block in self.blocks.iter_mut().filter(|block| is_resource(block.storage)) {
            rename(&mut block.name);
            block.instance = Some(block.name.clone());
        }
    }

    /// The subroutines that have the type of this name, with their indices.
    pub fn subroutines_of(&self, ty: &str) -> impl Iterator<Item = (Definition, u32)> {
        self.subroutines.iter().copied().filter(move |((unit, id), _)| {
            let role = &self.units[*unit].functions[*id].role;
            matches!(role, Role::Subroutine { types, .. } if types.iter().any(|name| **name == *ty))
        })
    }

    /// The linker places each word of the inputs, the outputs, the blocks and the uniforms that are in use.
    fn check_interface_size(&self) -> Result<()> {
        let placed =
            self.variables.iter().zip(&self.active).filter(|(variable, active)| match variable.storage {
                Storage::In | Storage::Out => true,
                Storage::Uniform => **active || variable.block.is_some(),
                Storage::Local | Storage::Global | Storage::Buffer | Storage::Shared => false,
            });
        let mut words = 0;
        for (variable, _) in placed {
            variable.ty.check_whole().in_stage(self.stage, variable.at)?;
            words += variable.ty.words() as usize;
        }
        let (stage, limit) = (self.stage, limits::CHECKED_WORDS);
        ensure!(words <= limit, "the interface of the {stage} exceeds the limit of {limit} scalars");
        Ok(())
    }

    fn merge_variables(&mut self) -> Result<()> {
        let mut globals = HashMap::default();
        for unit in &self.units {
            let mut ids = Vec::new();
            for variable in &unit.variables {
                // An input and an output can share the name of a block or of a built-in variable.
                let namespace =
                    (variable.block.is_some() || variable.builtin.is_some()).then_some(variable.storage);
                let entry = (variable.storage != Storage::Local)
                    .then(|| globals.entry((namespace, variable.full_name())));
                if let Some(Entry::Occupied(earlier)) = &entry {
                    let earlier: VariableId = *earlier.get();
                    self.variables[earlier]
                        .merge(variable, self.dialect)
                        .in_stage(self.stage, variable.at)?;
                    ids.push(earlier);
                } else {
                    entry.map(|entry| entry.or_insert(self.variables.len()));
                    ids.push(self.variables.len());
                    self.variables.push(variable.clone());
                }
            }
            self.ids.push(ids);
        }
        Ok(())
    }

    fn merge_blocks(&mut self) -> Result<()> {
        let mut first_seen: HashMap<_, (&Block, &[Variable])> = HashMap::default();
        for (unit, ids) in self.units.iter().zip(&self.ids) {
            for block in unit.blocks.iter().filter(|block| &*block.name != "gl_PerVertex") {
                let Some(earlier) = first_seen.insert((block.storage, &block.name), (block, &unit.variables))
                else {
                    self.blocks.push(Block {
                        members: block.members.iter().map(|id| ids[*id]).collect(),
                        ..block.clone()
                    });
                    continue;
                };
                let same_instance = match block.storage {
                    Storage::Uniform | Storage::Buffer => {
                        block.instance.is_some() == earlier.0.instance.is_some()
                    }
                    _ => block.instance == earlier.0.instance,
                };
                let interpolations = |(block, variables): (&Block, &[Variable])| -> Vec<_> {
                    block.members.iter().map(|id| variables[*id].qualities.interpolation).collect()
                };
                ensure!(
                    same_instance
                        && interpolations(earlier) == interpolations((block, &unit.variables))
                        && same_members(earlier, (block, &unit.variables)),
                    "the block `{}` is declared in two ways",
                    block.name
                );
            }
        }
        for (side, storage) in [Storage::In, Storage::Out].into_iter().enumerate() {
            self.per_vertex[side] = self.units.iter().find_map(|unit| unit.per_vertex[side].as_deref());
            let agrees = |unit: &&Unit| match &unit.per_vertex[side] {
                Some(members) => Some(&members[..]) == self.per_vertex[side],
                None => self.per_vertex[side].is_none() || !unit.uses_per_vertex(storage),
            };
            ensure!(self.units.iter().all(agrees), "`gl_PerVertex` is declared in two ways");
        }
        Ok(())
    }

    pub fn uses_per_vertex(&self, storage: Storage) -> bool {
        self.units.iter().any(|unit| unit.uses_per_vertex(storage))
    }

    fn merge_layouts(&mut self) -> Result<()> {
        self.units.iter().try_for_each(|unit| self.layout.merge(&unit.layout))?;
        let keeps_frag_coord = |unit: &&Unit| {
            unit.layout.frag_coord.is_none()
                && unit.variables.iter().any(|variable| variable.builtin == Some(Builtin::FragCoord))
        };
        let layout = &self.layout;
        ensure!(
            layout.frag_coord.is_none() || !self.units.iter().any(keeps_frag_coord),
            "`gl_FragCoord` must be declared alike wherever it is used"
        );
        let missing = match self.stage {
            Stage::Geometry | Stage::TessellationEvaluation if layout.input.is_none() => {
                "its input primitive"
            }
            Stage::Geometry if layout.output.is_none() => "its output primitive",
            Stage::Geometry if layout.max_vertices.is_none() => "`max_vertices`",
            Stage::TessellationControl if layout.vertices.is_none() => "`vertices`",
            Stage::Compute if layout.local_size.is_none() => "the size of a work group",
            _ => return Ok(()),
        };
        fail!("the {} does not declare {missing}", self.stage)
    }

    /// The global variables that the reachable code names.
    pub fn active_globals(&self) -> impl Iterator<Item = (VariableId, &Variable)> {
        self.variables.iter().enumerate().filter(|(id, _)| self.active[*id])
    }

    pub fn is_active(&self, id: VariableId) -> bool {
        self.active[id]
    }

    /// The variables of one storage, whether they are used or not.
    pub fn declared(&self, storage: Storage) -> impl Iterator<Item = (VariableId, &Variable)> {
        self.variables.iter().enumerate().filter(move |(_, variable)| variable.storage == storage)
    }

    pub fn written_outputs(&self) -> impl Iterator<Item = (VariableId, &Variable)> {
        self.declared(Storage::Out).filter(|(id, variable)| self.active[*id] && variable.writes > 0)
    }

    pub fn writes(&self, builtin: Builtin) -> bool {
        self.declared(Storage::Out)
            .any(|(_, variable)| variable.builtin == Some(builtin) && variable.writes > 0)
    }
}

impl Unit {
    fn uses_per_vertex(&self, storage: Storage) -> bool {
        let is_member = |variable: &Variable| {
            builtins::per_vertex_names(self.dialect).any(|name| *name == *variable.name)
        };
        self.variables
            .iter()
            .any(|variable| variable.storage == storage && variable.used && is_member(variable))
    }
}
