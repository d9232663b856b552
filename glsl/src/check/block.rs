//! Checks interface blocks.

use foldhash::HashSet;

use super::Checker;
use super::layout::{BlockLayout, check_bindings, misplaced};
use super::scope::{Symbol, check_not_reserved};
use crate::dialect::Extension;
use crate::error::{Locate, ensure, fail};
use crate::syntax::{self, BaseType, Qualifiers, StorageKeyword};
use crate::tree::{Block, Storage, Variable};
use crate::types::{Name, Type};
use crate::{Result, builtins, limits};

impl Checker {
    pub(super) fn block(&mut self, syntax: &syntax::Block) -> Result<()> {
        let (name, qualifiers) = (&syntax.name, &syntax.qualifiers);
        let storage = self.storage(qualifiers)?;
        let mut layout = BlockLayout::default();
        if storage == Storage::Uniform {
            ensure!(
                self.dialect.has(Extension::UniformBufferObject),
                "{} does not have uniform blocks",
                self.dialect
            );
            layout = self.block_defaults.with(qualifiers, self.dialect)?;
        } else {
            self.dialect.require(150, "input and output blocks")?;
            let new_keyword = matches!(qualifiers.storage, Some(StorageKeyword::In | StorageKeyword::Out));
            ensure!(new_keyword && self.is_varying(storage), "a {} cannot have such a block", self.stage);
            qualifiers.layout.first().map_or(Ok(()), |(name, _)| misplaced(name))?;
        }
        let interpolated = qualifiers.interpolation.is_some() || qualifiers.centroid || qualifiers.invariant;
        ensure!(
            !interpolated && qualifiers.precision.is_none(),
            "such qualifiers belong on the members of a block"
        );
        let mut members = self.members(syntax, storage, layout)?;
        let dimension = self.dimension(syntax.instance.as_ref().map_or(&None, |instance| &instance.array))?;
        if let Some(first) = layout.binding {
            check_bindings(name, first, dimension.flatten(), limits::UNIFORM_BINDINGS)?;
        }
        let instance = syntax.instance.as_ref().map(|instance| instance.name.clone());
        if &**name == "gl_PerVertex" {
            return self.per_vertex_block(storage, members, instance, dimension);
        }
        members = members
            .into_iter()
            .map(|member| self.with_block_dimension(member, dimension))
            .collect::<Result<_>>()?;
        let taken = self.unit.blocks.iter().any(|block| block.name == *name && block.storage == storage);
        ensure!(!taken, "the block `{name}` is already declared");
        self.charge_search(self.unit.blocks.len())?;
        self.declare(name, Symbol::BlockName)?;
        let members = members.into_iter().map(|member| match instance {
            Some(_) => check_not_reserved(&member.name)
                .and_then(|()| self.charge(member.ty.leaves()))
                .map(|()| self.add_variable(member)),
            None => self.declare_variable(member),
        });
        let members = members.collect::<Result<_>>()?;
        if let Some(instance) = &instance {
            self.declare(instance, Symbol::Instance(self.unit.blocks.len()))?;
        }
        let dimensions = dimension.is_some().into();
        self.unit.blocks.push(Block {
            name: name.clone(),
            instance,
            storage,
            dimensions,
            packing: layout.packing,
            members,
        });
        Ok(())
    }

    fn members(
        &mut self,
        block: &syntax::Block,
        storage: Storage,
        layout: BlockLayout,
    ) -> Result<Vec<Variable>> {
        let (mut members, mut names) = (Vec::new(), HashSet::default());
        for syntax in &block.members {
            let own = &syntax.qualifiers;
            let fits = !own.constant && (own.storage.is_none() || own.storage == block.qualifiers.storage);
            ensure!(fits, "a member's storage must be that of its block");
            let defines = matches!(syntax.ty.base, BaseType::Struct { .. });
            ensure!(!defines || self.dialect.version == 110, "a structure cannot be defined inside a block");
            let qualifiers = Qualifiers { patch: own.patch || block.qualifiers.patch, ..own.clone() };
            let base = self.specified_type(&syntax.ty).at(syntax.at)?;
            for declarator in &syntax.declarators {
                let ty = self.with_brackets(base.clone(), &declarator.array)?;
                ensure!(names.insert(&declarator.name), "two members are named `{}`", declarator.name);
                let mut member = Variable::new(declarator.name.clone(), ty, storage);
                (member.block, member.qualities.row_major) = (Some(block.name.clone()), layout.row_major);
                self.qualify(&mut member, &qualifiers).at(declarator.at)?;
                member.qualities.binding = layout.binding;
                members.push(member);
            }
        }
        Ok(members)
    }

    /// Makes `member` an array if its block is one.
    fn with_block_dimension(&self, member: Variable, dimension: Option<Option<u32>>) -> Result<Variable> {
        match (dimension, self.is_per_vertex(member.storage) && !member.qualities.patch) {
            (Some(len), true) => self.arrayed(member, len),
            (None, true) => fail!("the block has a value for each vertex, so it must be an array"),
            (Some(None), false) if member.storage == Storage::Uniform => {
                fail!("an array of uniform blocks needs a length")
            }
            (Some(len), false) => Ok(Variable { ty: member.ty.clone().array(len)?, ..member }),
            (None, false) => Ok(member),
        }
    }

    /// A second declaration of `gl_PerVertex`, which picks some of its members.
    fn per_vertex_block(
        &mut self,
        storage: Storage,
        members: Vec<Variable>,
        instance: Option<Name>,
        dimension: Option<Option<u32>>,
    ) -> Result<()> {
        ensure!(
            self.stage != crate::Stage::Fragment && storage != Storage::Uniform,
            "there is no such `gl_PerVertex`"
        );
        let is_output = storage == Storage::Out;
        let expected = self.is_per_vertex(storage).then_some(if is_output { "gl_out" } else { "gl_in" });
        ensure!(
            instance.as_deref() == expected,
            "this `gl_PerVertex` must be named {}",
            expected.unwrap_or("nothing")
        );
        let named = match expected {
            Some(instance) => self.was_named(instance),
            None => builtins::per_vertex_names(self.dialect).any(|member| self.was_named(member)),
        };
        let names = members.iter().map(|member| member.name.clone()).collect();
        let repeated = self.unit.per_vertex[usize::from(is_output)].replace(names).is_some();
        ensure!(!named && !repeated, "`gl_PerVertex` can be declared only once, before any use");
        let members = members.into_iter().map(|member| {
            let builtin = builtins::per_vertex_member(&member.name, storage, self.dialect);
            let Some(builtin) = builtin.filter(|builtin| takes_type(builtin, &member.ty)) else {
                return fail!("`gl_PerVertex` has no member `{} {}`", member.ty, member.name);
            };
            self.with_block_dimension(Variable { builtin: builtin.builtin, block: None, ..member }, dimension)
        });
        let members = members.collect::<Result<Vec<_>>>()?;
        if let Some(instance) = instance {
            let symbol = self.add_per_vertex_block(&instance, storage, members);
            self.bind_builtin(&instance, symbol);
        } else {
            for member in members {
                self.bind_builtin(&member.name, Symbol::Variable(self.unit.variables.len()));
                self.add_variable(member);
            }
        }
        Ok(())
    }
}

fn takes_type(builtin: &Variable, ty: &Type) -> bool {
    match (&builtin.ty, ty) {
        (Type::Array(own, None), Type::Array(given, len)) => {
            own == given && *len <= builtin.builtin.and_then(builtins::Builtin::max_len)
        }
        (own, given) => own == given,
    }
}
