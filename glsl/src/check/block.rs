//! Checks interface blocks.

use super::Checker;
use super::scope::{Symbol, check_not_reserved};
use crate::error::{ensure, fail};
use crate::syntax::{self, Class, StorageKeyword};
use crate::types::{Name, Type};
use crate::variable::{Block, Builtin, Storage, TRACKED_DIMENSIONS, Variable};
use crate::{Result, Stage, builtins};

impl Checker {
    pub(super) fn block(&mut self, syntax: &syntax::Block) -> Result<()> {
        let (name, qualifiers) = (&syntax.name, &syntax.qualifiers);
        let storage = self.storage(qualifiers)?;
        let in_memory = matches!(storage, Storage::Uniform | Storage::Buffer);
        if !in_memory {
            self.dialect.check(self.dialect.since(150), "input and output blocks")?;
            let new_keyword = matches!(qualifiers.storage, Some(StorageKeyword::In | StorageKeyword::Out));
            ensure!(new_keyword && self.is_varying(storage), "a {} cannot have such a block", self.stage);
        }
        let own_class = if storage == Storage::Buffer { Class::Memory } else { Class::Patch };
        qualifiers.allow(&[Class::Storage, Class::Layout, own_class], "this block")?;
        let lengths =
            self.lengths(syntax.instance.iter().flat_map(|instance| &instance.array).map(Option::as_ref))?;
        self.dialect.check(!self.dialect.es || lengths.len() < 2, "arrays of arrays of blocks")?;
        let sized_from = usize::from(!in_memory);
        ensure!(lengths.iter().skip(sized_from).all(Option::is_some), "this array of blocks needs a length");
        let (members, packing) = self.members(syntax, storage, &lengths)?;
        let instance = syntax.instance.as_ref().map(|instance| instance.name.clone());
        if &**name == "gl_PerVertex" {
            return self.per_vertex_block(storage, members, instance, &lengths);
        }
        let members = members.into_iter().map(|member| self.with_block_dimensions(member, &lengths));
        let members = members.collect::<Result<Vec<_>>>()?;
        let taken = self.unit.blocks.iter().any(|block| block.name == *name && block.storage == storage);
        ensure!(!taken, "the block `{name}` is already declared");
        self.charge_search(self.unit.blocks.len())?;
        // Programs name an instance or a member after its block, and other implementations let them on the desktop.
        let is_reused = match &instance {
            Some(instance) => instance == name,
            None => members.iter().any(|member| member.name == *name),
        };
        if !is_reused || self.dialect.es && instance.is_some() {
            self.declare(name, Symbol::BlockName)?;
        }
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
        let dimensions = lengths.len();
        self.unit.blocks.push(Block { name: name.clone(), instance, storage, dimensions, packing, members });
        Ok(())
    }

    /// Makes `member` an array if its block is one.
    fn with_block_dimensions(&self, member: Variable, lengths: &[Option<u32>]) -> Result<Variable> {
        let is_open = member.ty.is_unsized() && !member.runtime_sized;
        ensure!(
            !is_open || lengths.len() < TRACKED_DIMENSIONS,
            "`{}` needs a length in a block of so many dimensions",
            member.name
        );
        match (lengths, self.is_per_vertex(member.storage) && !member.qualities.patch) {
            ([len, inner @ ..], true) => {
                self.arrayed(Variable { ty: member.ty.clone().arrays(inner)?, ..member }, *len)
            }
            ([], true) => fail!("the block has a value for each vertex, so it must be an array"),
            (_, false) => Ok(Variable { ty: member.ty.clone().arrays(lengths)?, ..member }),
        }
    }

    /// A second declaration of `gl_PerVertex`, which picks some of its members.
    fn per_vertex_block(
        &mut self,
        storage: Storage,
        members: Vec<Variable>,
        instance: Option<Name>,
        lengths: &[Option<u32>],
    ) -> Result<()> {
        ensure!(
            self.stage != Stage::Fragment
                && matches!(storage, Storage::In | Storage::Out)
                && lengths.len() < 2,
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
        // Where a vertex chooses its layer or viewport, those may be listed too. No later stage reads them here.
        let is_extra = |name: &str| {
            is_output && matches!(name, "gl_Layer" | "gl_ViewportIndex") && self.stage != Stage::Geometry
        };
        let names = members.iter().map(|member| member.name.clone()).filter(|name| !is_extra(name)).collect();
        let repeated = self.unit.per_vertex[usize::from(is_output)].replace(names).is_some();
        ensure!(!named && !repeated, "`gl_PerVertex` can be declared only once, before any use");
        let members = members.into_iter().map(|member| {
            let builtin = match is_extra(&member.name) {
                true => builtins::variable(&member.name, self.stage, self.dialect),
                false => builtins::per_vertex_member(&member.name, storage, self.dialect),
            };
            let Some(builtin) = builtin.filter(|builtin| takes_type(builtin, &member.ty)) else {
                return fail!("`gl_PerVertex` has no member `{} {}`", member.ty, member.name);
            };
            self.with_block_dimensions(Variable { builtin: builtin.builtin, block: None, ..member }, lengths)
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
            own == given && *len <= builtin.builtin.and_then(Builtin::max_len)
        }
        (own, given) => own == given,
    }
}
