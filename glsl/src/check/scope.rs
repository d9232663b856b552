//! Names and what they stand for.

use foldhash::HashMap;

use super::Checker;
use crate::error::ensure;
use crate::types::{Name, Precision, Scalar, Type};
use crate::variable::{Block, Packing, Storage, Variable, VariableId};
use crate::{Result, Stage, builtins};

#[derive(Clone)]
pub enum Symbol {
    Variable(VariableId),
    Type(Type),
    Function,
    /// The instance name of this block.
    Instance(usize),
    BlockName,
}

#[derive(Default)]
pub struct Scope {
    symbols: HashMap<Name, Symbol>,
    /// The default precision of each class of types.
    precisions: Vec<(Type, Precision)>,
}

impl Scope {
    pub fn outermost(stage: Stage) -> Self {
        let mut precisions = vec![(Type::AtomicCounter, Precision::High)];
        precisions.extend(
            ["sampler2D", "samplerCube"].into_iter().filter_map(Type::named).zip([Precision::Low; 2]),
        );
        match stage {
            Stage::Fragment => precisions.push((Type::INT, Precision::Medium)),
            _ => precisions.extend([(Type::INT, Precision::High), (Type::FLOAT, Precision::High)]),
        }
        Self { precisions, ..Self::default() }
    }
}

/// The type whose default precision applies to `ty`.
pub fn precision_class(ty: &Type) -> Option<Type> {
    match ty.innermost() {
        Type::Value(value) if value.scalar.is_integer() => Some(Type::INT),
        Type::Value(value) if value.scalar != Scalar::Bool => Some(Type::FLOAT),
        opaque @ (Type::Sampler(_) | Type::Image(_) | Type::AtomicCounter) => Some(opaque.clone()),
        _ => None,
    }
}

pub fn check_not_reserved(name: &str) -> Result<()> {
    ensure!(!name.starts_with("gl_"), "`{name}` starts with the reserved prefix `gl_`");
    Ok(())
}

impl Checker {
    fn scope(&mut self) -> &mut Scope {
        self.scopes.last_mut().expect("the global scope is never closed")
    }

    pub(super) fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.scopes.push(Scope::default());
        self.unit.depth = self.unit.depth.max(self.scopes.len());
        let result = check(self);
        self.scopes.pop();
        result
    }

    pub(super) fn declare(&mut self, name: &Name, symbol: Symbol) -> Result<()> {
        check_not_reserved(name)?;
        let function_beside_variable = self.dialect.version == 110;
        match (self.scope().symbols.get(name), &symbol) {
            (Some(Symbol::Function), Symbol::Function) | (Some(Symbol::BlockName), Symbol::BlockName) => {}
            (Some(Symbol::Variable(_)), Symbol::Function) if function_beside_variable => return Ok(()),
            (Some(Symbol::Function), Symbol::Variable(_)) if function_beside_variable => {}
            (earlier, _) => ensure!(earlier.is_none(), "`{name}` is already declared"),
        }
        self.scope().symbols.insert(name.clone(), symbol);
        Ok(())
    }

    pub(super) fn declare_variable(&mut self, variable: Variable) -> Result<VariableId> {
        self.charge(variable.ty.leaves())?;
        self.declare(&variable.name, Symbol::Variable(self.unit.variables.len()))?;
        Ok(self.add_variable(variable))
    }

    /// The variable that a declaration of `name` here would declare again.
    pub(super) fn earlier_variable(&mut self, name: &Name) -> Option<VariableId> {
        let symbol =
            if self.is_global() { self.lookup(name) } else { self.scope().symbols.get(name).cloned() };
        if let Some(Symbol::Variable(id)) = symbol { Some(id) } else { None }
    }

    /// Whether the built-in `name` has been used or declared again.
    pub(super) fn was_named(&self, name: &str) -> bool {
        self.scopes[0].symbols.contains_key(name)
    }

    pub(super) fn bind_builtin(&mut self, name: &Name, symbol: Symbol) {
        self.scopes[0].symbols.insert(name.clone(), symbol);
    }

    pub(super) fn lookup(&mut self, name: &Name) -> Option<Symbol> {
        let known = self.scopes.iter().rev().find_map(|scope| scope.symbols.get(name)).cloned();
        if known.is_some() || !name.starts_with("gl_") {
            return known;
        }
        let symbol = self.builtin(name)?;
        self.bind_builtin(name, symbol.clone());
        Some(symbol)
    }

    fn builtin(&mut self, name: &Name) -> Option<Symbol> {
        let storage = match &**name {
            "gl_in" => Storage::In,
            "gl_out" => Storage::Out,
            _ => {
                return self
                    .builtin_variable(name)
                    .or_else(|| builtins::structure(name, self.dialect).map(Symbol::Type));
            }
        };
        if !self.is_per_vertex(storage) {
            return None;
        }
        let members = builtins::per_vertex_names(self.dialect).filter_map(|member| {
            let variable = builtins::per_vertex_member(member, storage, self.dialect)?;
            self.arrayed(variable, None).ok()
        });
        let members = members.collect();
        Some(self.add_per_vertex_block(name, storage, members))
    }

    fn builtin_variable(&mut self, name: &Name) -> Option<Symbol> {
        let mut variable = builtins::variable(name, self.stage, self.dialect)
            .or_else(|| builtins::work_group_size(name, self.unit.layout.local_size))?;
        // Declaring `gl_PerVertex` again hides the members that it leaves out.
        let hidden = variable.storage == Storage::Out
            && self.unit.per_vertex[1].is_some()
            && builtins::per_vertex_names(self.dialect).any(|member| *member == **name);
        variable.name = name.clone();
        (!hidden).then(|| Symbol::Variable(self.add_variable(variable)))
    }

    pub(super) fn add_per_vertex_block(
        &mut self,
        instance: &Name,
        storage: Storage,
        members: Vec<Variable>,
    ) -> Symbol {
        let members = members.into_iter().map(|member| self.add_variable(member)).collect();
        let (name, instance) = ("gl_PerVertex".into(), Some(instance.clone()));
        self.unit.blocks.push(Block {
            name,
            instance,
            storage,
            dimensions: 1,
            packing: Packing::Shared,
            members,
        });
        Symbol::Instance(self.unit.blocks.len() - 1)
    }

    pub(super) fn set_default_precision(&mut self, class: Type, precision: Precision) {
        let precisions = &mut self.scope().precisions;
        precisions.retain(|(known, _)| *known != class);
        precisions.push((class, precision));
    }

    /// The precision of something of type `ty`. It is kept only in ES, where it must match.
    pub(super) fn precision(&self, written: Option<Precision>, ty: &Type) -> Result<Option<Precision>> {
        let Some(class) = precision_class(ty) else {
            ensure!(written.is_none(), "`{ty}` cannot have a precision");
            return Ok(None);
        };
        let is_high = written.is_none_or(|precision| precision == Precision::High);
        ensure!(is_high || class != Type::AtomicCounter, "an atomic counter can only be `highp`");
        if !self.dialect.es {
            return Ok(None);
        }
        let mut defaults = self.scopes.iter().rev().flat_map(|scope| &scope.precisions);
        let precision = written.or_else(|| Some(defaults.find(|(known, _)| *known == class)?.1));
        ensure!(precision.is_some(), "`{ty}` needs a precision here; add `precision mediump {class};`");
        Ok(precision)
    }
}
