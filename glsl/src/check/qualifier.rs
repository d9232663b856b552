//! Which qualifiers and types go together, in which stage.

use kiln_pipeline::ir::Interpolation;

use super::Checker;
use super::scope::Symbol;
use crate::builtins::Builtin;
use crate::dialect::Extension;
use crate::error::{ensure, fail};
use crate::syntax::{Qualifiers, StorageKeyword};
use crate::tree::{Storage, Variable};
use crate::types::{Name, Scalar, Type};
use crate::{Result, Stage};

impl Checker {
    pub(super) fn storage(&self, qualifiers: &Qualifiers) -> Result<Storage> {
        let Some(keyword) = qualifiers.storage else {
            return Ok(if self.is_global() { Storage::Global } else { Storage::Local });
        };
        ensure!(self.is_global(), "a local variable cannot be an input, an output or a uniform");
        ensure!(!qualifiers.constant, "a constant cannot be an input, an output or a uniform");
        let has_in_and_out = self.dialect.since(130)
            || self.dialect.has(Extension::ExplicitAttribLocation)
            || self.dialect.has(Extension::FragmentCoordConventions);
        Ok(match (keyword, self.stage) {
            (StorageKeyword::Uniform, _) => Storage::Uniform,
            (StorageKeyword::Attribute, Stage::Vertex) | (StorageKeyword::Varying, Stage::Fragment) => {
                Storage::In
            }
            (StorageKeyword::Varying, Stage::Vertex) => Storage::Out,
            (StorageKeyword::Varying, _) if self.dialect.compatibility => Storage::Out,
            (StorageKeyword::In, _) if has_in_and_out => Storage::In,
            (StorageKeyword::Out, _) if has_in_and_out => Storage::Out,
            _ => {
                let keyword = format!("{keyword:?}").to_lowercase();
                return fail!("a {} of {} cannot have `{keyword}` variables", self.stage, self.dialect);
            }
        })
    }

    /// Whether variables of this storage pass between stages.
    pub(super) fn is_varying(&self, storage: Storage) -> bool {
        (storage == Storage::In && self.stage != Stage::Vertex)
            || (storage == Storage::Out && self.stage != Stage::Fragment)
    }

    /// Whether variables of this storage have a value for each vertex, unless they are `patch`.
    pub(super) fn is_per_vertex(&self, storage: Storage) -> bool {
        match self.stage {
            Stage::TessellationControl => self.is_varying(storage),
            Stage::TessellationEvaluation | Stage::Geometry => storage == Storage::In,
            Stage::Vertex | Stage::Fragment | Stage::Compute => false,
        }
    }

    /// Checks `qualifiers` against the variable's storage and type, and records them.
    pub(super) fn qualify(&mut self, variable: &mut Variable, qualifiers: &Qualifiers) -> Result<()> {
        let (name, storage) = (&variable.name, variable.storage);
        let Qualifiers { interpolation, centroid, patch, invariant, .. } = *qualifiers;
        let interpolated = centroid || interpolation.is_some();
        ensure!(!interpolated || self.is_varying(storage), "`{name}` is not interpolated");
        let old_keyword = qualifiers.storage == Some(StorageKeyword::Varying);
        ensure!(interpolation.is_none() || !old_keyword, "an interpolation qualifier needs `in` or `out`");
        let has_patches = matches!(
            (self.stage, storage),
            (Stage::TessellationControl, Storage::Out) | (Stage::TessellationEvaluation, Storage::In)
        );
        ensure!(!patch || has_patches, "`{name}` cannot belong to a patch");
        let excludes_interpolation = patch && self.dialect.has_420pack();
        ensure!(
            !excludes_interpolation || !interpolated,
            "`{name}` belongs to a patch, and is not interpolated"
        );
        ensure!(!invariant || self.can_be_invariant(variable), "`{name}` cannot be invariant");
        let qualities = &mut variable.qualities;
        qualities.read_only |= qualifiers.constant;
        qualities.precision = self.precision(qualifiers.precision, &variable.ty)?;
        (qualities.interpolation, qualities.centroid) = (interpolation, centroid);
        (qualities.patch, qualities.invariant) = (patch, invariant);
        self.check_type(variable)?;
        self.variable_layout(variable, qualifiers)
    }

    fn check_type(&self, variable: &Variable) -> Result<()> {
        let (name, ty, dialect) = (&variable.name, &variable.ty, self.dialect);
        let has_integers = ty.contains_scalar(Scalar::is_integer);
        let passes_between = || {
            !ty.contains_sampler()
                && !ty.contains_scalar(|scalar| scalar == Scalar::Bool)
                && (!has_integers || dialect.since(130))
        };
        let value = ty.innermost().value();
        let (allowed, what) = match variable.storage {
            Storage::Uniform if variable.block.is_none() => (true, "a uniform"),
            Storage::Uniform | Storage::Buffer => (!ty.contains_sampler(), "in a block"),
            Storage::Local | Storage::Global | Storage::Shared => {
                (!ty.contains_sampler(), "anything but a uniform or a parameter")
            }
            storage if self.is_varying(storage) => {
                (passes_between() && (value.is_some() || dialect.since(150)), "passed between stages")
            }
            Storage::In => (
                passes_between() && value.is_some() && (!ty.is_array() || dialect.since(150)),
                "an attribute",
            ),
            Storage::Out => {
                (passes_between() && value.is_some_and(|value| value.columns == 1), "a colour output")
            }
        };
        ensure!(*ty != Type::Void, "`{name}` cannot be `void`");
        ensure!(allowed, "`{name}` is `{ty}`, which cannot be {what}");
        let needs_flat = has_integers && (self.stage, variable.storage) == (Stage::Fragment, Storage::In);
        let is_flat = variable.qualities.interpolation == Some(Interpolation::Flat);
        ensure!(!needs_flat || is_flat, "`{name}` holds integers, so it must be `flat`");
        Ok(())
    }

    fn can_be_invariant(&self, variable: &Variable) -> bool {
        let is_color = variable.storage == Storage::Out && self.dialect.since_or_es(130);
        (self.is_varying(variable.storage) || is_color) && variable.builtin != Some(Builtin::FrontFacing)
    }

    pub(super) fn make_invariant(&mut self, name: &Name) -> Result<()> {
        ensure!(self.is_global(), "`invariant` must be at global scope");
        let Some(Symbol::Variable(id)) = self.lookup(name) else {
            return fail!("`{name}` is not a variable");
        };
        ensure!(self.can_be_invariant(&self.unit.variables[id]), "`{name}` cannot be invariant");
        let variable = &mut self.unit.variables[id];
        ensure!(!variable.used, "`{name}` is made invariant after its use");
        variable.qualities.invariant = true;
        Ok(())
    }
}
