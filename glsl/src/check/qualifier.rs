//! Which qualifiers and types go together, in which stage.

use kiln_pipeline::ir::Interpolation;

use super::Checker;
use super::scope::Symbol;
use crate::dialect::{Extension, NEVER};
use crate::error::{ensure, fail};
use crate::syntax::{Qualifiers, StorageKeyword};
use crate::types::{Name, Scalar, Type};
use crate::variable::{Builtin, MemoryQualities, Storage, Variable};
use crate::{Result, Stage};

impl Checker {
    pub(super) fn storage(&self, qualifiers: &Qualifiers) -> Result<Storage> {
        let Some(keyword) = qualifiers.storage else {
            return Ok(if self.is_global() { Storage::Global } else { Storage::Local });
        };
        let word = || format!("{keyword:?}").to_lowercase();
        ensure!(self.is_global(), "a local variable cannot be `{}`", word());
        ensure!(!qualifiers.constant, "a constant cannot be `{}`", word());
        let has_in_and_out = self.dialect.since(130)
            || self.dialect.has(Extension::ExplicitAttribLocation)
            || self.dialect.has(Extension::FragmentCoordConventions)
            || self.dialect.has(Extension::ConservativeDepth)
            || self.dialect.has(Extension::SeparateShaderObjects);
        Ok(match (keyword, self.stage) {
            (StorageKeyword::Uniform, _) => Storage::Uniform,
            (StorageKeyword::Buffer, _) => Storage::Buffer,
            (StorageKeyword::Shared, Stage::Compute) => Storage::Shared,
            (StorageKeyword::Attribute, Stage::Vertex) | (StorageKeyword::Varying, Stage::Fragment) => {
                Storage::In
            }
            (StorageKeyword::Varying, Stage::Vertex) => Storage::Out,
            (StorageKeyword::Varying, _) if self.dialect.compatibility => Storage::Out,
            (StorageKeyword::In, _) if has_in_and_out => Storage::In,
            (StorageKeyword::Out, _) if has_in_and_out => Storage::Out,
            _ => return fail!("a {} of {} cannot have `{}` variables", self.stage, self.dialect, word()),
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

    /// Checks `qualifiers`, but for the layout, against the variable's storage and type, and records them.
    pub(super) fn qualify(&self, variable: &mut Variable, qualifiers: &Qualifiers) -> Result<()> {
        let (name, storage) = (&variable.name, variable.storage);
        let Qualifiers { interpolation, centroid, sample, invariant, precise, memory, .. } = *qualifiers;
        let patch = qualifiers.patch || variable.qualities.patch;
        let interpolated = centroid || sample || interpolation.is_some();
        ensure!(!interpolated || self.is_varying(storage), "`{name}` is not interpolated");
        let old_keyword = qualifiers.storage == Some(StorageKeyword::Varying);
        ensure!(
            (interpolation.is_none() && !sample) || !old_keyword,
            "an interpolation qualifier needs `in` or `out`"
        );
        let has_patches = matches!(
            (self.stage, storage),
            (Stage::TessellationControl, Storage::Out) | (Stage::TessellationEvaluation, Storage::In)
        );
        ensure!(!patch || has_patches, "`{name}` cannot belong to a patch");
        // Programs write `flat patch`, which other implementations accept once the language has both.
        let excludes_interpolation = patch && self.dialect.has_420pack() && !self.dialect.since(400);
        ensure!(
            !excludes_interpolation || !interpolated,
            "`{name}` belongs to a patch, and is not interpolated"
        );
        let is_memory = storage == Storage::Buffer || matches!(variable.ty.innermost(), Type::Image(_));
        ensure!(
            is_memory || memory == MemoryQualities::default(),
            "`{name}` is neither an image nor in a storage block, so it cannot have memory qualifiers"
        );
        let is_subroutine = matches!(variable.ty.innermost(), Type::Subroutine(_));
        ensure!(
            qualifiers.subroutine.as_ref().map(Vec::len) == is_subroutine.then_some(0),
            "`subroutine uniform` goes with a subroutine type, and with nothing else"
        );
        ensure!(!invariant || self.can_be_invariant(variable), "`{name}` cannot be invariant");
        let qualities = &mut variable.qualities;
        (qualities.sample, qualities.precise, qualities.memory) =
            (sample, precise, qualities.memory | memory);
        qualities.read_only |= qualifiers.constant || qualities.memory.readonly;
        qualities.precision = self.precision(qualifiers.precision, &variable.ty)?;
        (qualities.interpolation, qualities.centroid) = (interpolation, centroid);
        (qualities.patch, qualities.invariant) = (patch, invariant);
        self.check_type(variable)
    }

    fn check_type(&self, variable: &Variable) -> Result<()> {
        let (name, ty, dialect) = (&variable.name, &variable.ty, self.dialect);
        let has_integers = ty.contains_scalar(Scalar::is_integer);
        let has_doubles = ty.contains_scalar(|scalar| scalar == Scalar::Double);
        let passes_between = || {
            !ty.contains_opaque()
                && !ty.contains_scalar(|scalar| scalar == Scalar::Bool)
                && (!has_integers || dialect.at_least(130, 300))
        };
        let (value, dimensions) = (ty.innermost().value(), ty.lengths().count());
        let (allowed, what) = match variable.storage {
            Storage::Uniform if variable.block.is_none() => (true, "a uniform"),
            Storage::Buffer if variable.block.is_none() => {
                return fail!("`{name}` must be in a storage block");
            }
            Storage::Uniform | Storage::Buffer => (!ty.contains_opaque(), "in a block"),
            Storage::Local | Storage::Global | Storage::Shared => {
                (!ty.contains_opaque(), "anything but a uniform or a parameter")
            }
            _ if self.stage == Stage::Compute => {
                return fail!("a compute shader has no inputs or outputs of its own");
            }
            storage if self.is_varying(storage) => {
                let has_shape =
                    (value.is_some() || dialect.at_least(150, 300)) && (!dialect.es || is_shallow(ty));
                (passes_between() && has_shape, "passed between stages")
            }
            Storage::In => {
                let has_shape = value.is_some() && (dimensions == 0 || dialect.since(150));
                let has_scalars = !has_doubles || dialect.has(Extension::VertexAttrib64);
                (passes_between() && has_shape && has_scalars, "an attribute")
            }
            Storage::Out => {
                let has_shape =
                    value.is_some_and(|value| value.columns == 1) && (!dialect.es || dimensions < 2);
                (passes_between() && has_shape && !has_doubles, "a colour output")
            }
        };
        ensure!(*ty != Type::Void, "`{name}` cannot be `void`");
        ensure!(allowed, "`{name}` is `{ty}`, which cannot be {what}");
        let is_interpolated = match (self.stage, variable.storage) {
            (Stage::Fragment, Storage::In) => true,
            (Stage::Vertex, Storage::Out) => dialect.version == 300,
            _ => false,
        };
        if is_interpolated && variable.qualities.interpolation != Some(Interpolation::Flat) {
            ensure!(!has_integers, "`{name}` holds integers, so it must be `flat`");
            ensure!(!has_doubles, "`{name}` holds doubles, so it must be `flat`");
        }
        Ok(())
    }

    fn can_be_invariant(&self, variable: &Variable) -> bool {
        match variable.storage {
            Storage::Out => self.stage != Stage::Fragment || self.dialect.since_or_es(130),
            Storage::In if self.dialect.at_least(NEVER, 300) => false,
            storage => self.is_varying(storage) && variable.builtin != Some(Builtin::FrontFacing),
        }
    }

    /// Makes a variable `invariant` or `precise` after its declaration.
    pub(super) fn requalify(&mut self, qualifiers: &Qualifiers, name: &Name) -> Result<()> {
        let word = &qualifiers.words[0].1;
        ensure!(self.is_global() || !qualifiers.invariant, "`invariant` must be at global scope");
        let Some(Symbol::Variable(id)) = self.lookup(name) else {
            return fail!("`{name}` is not a variable");
        };
        let variable = &self.unit.variables[id];
        ensure!(!qualifiers.invariant || self.can_be_invariant(variable), "`{name}` cannot be invariant");
        ensure!(
            self.is_global() || variable.storage == Storage::Local,
            "`{name}` can be made {word} only at global scope"
        );
        ensure!(!variable.used, "`{name}` is made {word} after its use");
        let qualities = &mut self.unit.variables[id].qualities;
        qualities.invariant |= qualifiers.invariant;
        qualities.precise |= qualifiers.precise;
        Ok(())
    }
}

/// Whether no array or structure stands within another.
fn is_shallow(ty: &Type) -> bool {
    match ty {
        Type::Array(element, _) => element.value().is_some(),
        Type::Struct(structure) => structure.fields.iter().all(|(_, ty)| ty.value().is_some()),
        _ => true,
    }
}
