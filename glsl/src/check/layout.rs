//! Layout qualifiers, and the lengths that they give to per-vertex arrays.

use super::Checker;
use crate::dialect::{Dialect, Extension};
use crate::error::{ensure, fail};
use crate::reflection::{Primitive, Spacing};
use crate::stage_layout::StageLayout;
use crate::syntax::Qualifiers;
use crate::tree::{Packing, Storage, Variable};
use crate::types::Type;
use crate::{Result, Stage, limits};

#[derive(Clone, Copy, Default)]
pub struct BlockLayout {
    pub packing: Packing,
    pub row_major: bool,
    pub binding: Option<u32>,
}

impl BlockLayout {
    /// With `qualifiers` applied; later ones override earlier ones.
    pub fn with(mut self, qualifiers: &Qualifiers, dialect: Dialect) -> Result<Self> {
        for (name, value) in &qualifiers.layout {
            match (&**name, value) {
                ("shared", None) => self.packing = Packing::Shared,
                ("packed", None) => self.packing = Packing::Packed,
                ("std140", None) => self.packing = Packing::Std140,
                ("row_major" | "column_major", None) => self.row_major = name == "row_major",
                ("binding", Some(binding)) if dialect.has_420pack() => {
                    self.binding = within(name, *binding, 0..=limits::UNIFORM_BINDINGS - 1)?
                }
                _ => return misplaced(name),
            }
        }
        Ok(self)
    }
}

pub fn misplaced<T>(name: &str) -> Result<T> {
    fail!("the layout qualifier `{name}` is not allowed here")
}

fn within(name: &str, value: i32, range: std::ops::RangeInclusive<u32>) -> Result<Option<u32>> {
    ensure!(range.contains(&(value as u32)), "`{name}` must be from {} to {}", range.start(), range.end());
    Ok(Some(value as u32))
}

/// Each element of an array takes the binding after that of the one before, and there are only `limit`.
pub fn check_bindings(name: &str, first: u32, len: Option<u32>, limit: u32) -> Result<()> {
    ensure!(first + len.unwrap_or(1) <= limit, "the bindings of `{name}` exceed the limit of {limit}");
    Ok(())
}

/// What one qualifier of `layout(...) in;` or `layout(...) out;` says.
fn stage_layout(stage: Stage, storage: Storage, name: &str, value: Option<i32>) -> Result<StageLayout> {
    use {Stage::*, Storage::*};
    let mut layout = StageLayout::default();
    match (stage, storage, name, value) {
        (Geometry, In, "points", None) => layout.input = Some(Primitive::Points),
        (Geometry, In, "lines", None) => layout.input = Some(Primitive::Lines),
        (Geometry, In, "lines_adjacency", None) => layout.input = Some(Primitive::LinesAdjacency),
        (Geometry | TessellationEvaluation, In, "triangles", None) => {
            layout.input = Some(Primitive::Triangles)
        }
        (Geometry, In, "triangles_adjacency", None) => layout.input = Some(Primitive::TrianglesAdjacency),
        (Geometry, Out, "points", None) => layout.output = Some(Primitive::Points),
        (Geometry, Out, "line_strip", None) => layout.output = Some(Primitive::LineStrip),
        (Geometry, Out, "triangle_strip", None) => layout.output = Some(Primitive::TriangleStrip),
        (Geometry, Out, "max_vertices", Some(count)) => {
            layout.max_vertices = within(name, count, 0..=limits::GEOMETRY_VERTICES)?
        }
        (TessellationControl, Out, "vertices", Some(count)) => {
            layout.vertices = within(name, count, 1..=limits::PATCH_VERTICES)?
        }
        (TessellationEvaluation, In, _, None) => match name {
            "quads" => layout.input = Some(Primitive::Quads),
            "isolines" => layout.input = Some(Primitive::Isolines),
            "equal_spacing" => layout.spacing = Some(Spacing::Equal),
            "fractional_even_spacing" => layout.spacing = Some(Spacing::FractionalEven),
            "fractional_odd_spacing" => layout.spacing = Some(Spacing::FractionalOdd),
            "cw" | "ccw" => layout.clockwise = Some(name == "cw"),
            "point_mode" => layout.point_mode = Some(()),
            _ => return misplaced(name),
        },
        _ => return misplaced(name),
    }
    Ok(layout)
}

impl Checker {
    /// `layout(...) uniform;`, `in;` or `out;`.
    pub(super) fn defaults(&mut self, qualifiers: &Qualifiers) -> Result<()> {
        let storage = self.storage(qualifiers)?;
        let only_layout = Qualifiers {
            storage: qualifiers.storage,
            layout: qualifiers.layout.clone(),
            ..Qualifiers::default()
        };
        ensure!(*qualifiers == only_layout && !qualifiers.layout.is_empty(), "expected a type");
        if storage == Storage::Uniform {
            ensure!(
                self.dialect.has(Extension::UniformBufferObject),
                "{} does not have uniform blocks",
                self.dialect
            );
            self.block_defaults = self.block_defaults.with(qualifiers, self.dialect)?;
            return self.block_defaults.binding.map_or(Ok(()), |_| misplaced("binding"));
        }
        let takes_one = (self.stage, storage) == (Stage::Geometry, Storage::In);
        ensure!(!takes_one || qualifiers.layout.len() == 1, "expected one input primitive");
        for (name, value) in &qualifiers.layout {
            self.unit.layout.merge(&stage_layout(self.stage, storage, name, *value)?)?;
        }
        self.charge_search(self.unit.variables.len())?;
        match self.unit.layout.vertex_count(self.stage, storage == Storage::Out) {
            Some(count) => self
                .unit
                .variables
                .iter_mut()
                .filter(|variable| variable.storage == storage)
                .try_for_each(|variable| variable.set_vertex_count(count)),
            None => Ok(()),
        }
    }

    /// Makes `variable` an array with an element for each vertex.
    pub(super) fn arrayed(&self, variable: Variable, len: Option<u32>) -> Result<Variable> {
        let mut variable = Variable { ty: variable.ty.clone().array(len)?, per_vertex: true, ..variable };
        let mut earlier =
            self.unit.variables.iter().filter(|other| other.per_vertex && other.storage == variable.storage);
        match self.unit.layout.vertex_count(self.stage, variable.storage == Storage::Out) {
            Some(count) => variable.set_vertex_count(count)?,
            None => {
                let lengths =
                    len.and_then(|len| Some((len, earlier.find_map(|other| other.ty.array_len())?)));
                ensure!(
                    lengths.is_none_or(|(a, b)| a == b),
                    "`{}` differs in length from an earlier array",
                    variable.name
                );
            }
        }
        Ok(variable)
    }

    pub(super) fn variable_layout(&mut self, variable: &mut Variable, qualifiers: &Qualifiers) -> Result<()> {
        let is_frag_coord = &*variable.name == "gl_FragCoord";
        let has_location = matches!(variable.storage, Storage::In | Storage::Out)
            && !self.is_varying(variable.storage)
            && self.dialect.has(Extension::ExplicitAttribLocation);
        let in_uniform_block = variable.storage == Storage::Uniform && variable.block.is_some();
        let has_binding = matches!(variable.ty.innermost(), Type::Sampler(_)) && self.dialect.has_420pack();
        let (qualities, mut frag_coord) = (&mut variable.qualities, [false; 2]);
        for (name, value) in &qualifiers.layout {
            let old_keyword = matches!(qualifiers.storage, Some(crate::syntax::StorageKeyword::Attribute));
            match (&**name, *value) {
                ("location", Some(location)) if has_location && !old_keyword => {
                    qualities.location = within(name, location, 0..=i32::MAX as u32)?
                }
                ("index", Some(index)) if has_location && variable.storage == Storage::Out => {
                    qualities.index = within(name, index, 0..=1)?
                }
                ("binding", Some(unit)) if has_binding => {
                    qualities.binding = within(name, unit, 0..=limits::TEXTURE_UNITS - 1)?
                }
                ("origin_upper_left", None) if is_frag_coord => frag_coord[0] = true,
                ("pixel_center_integer", None) if is_frag_coord => frag_coord[1] = true,
                ("row_major" | "column_major", None) if in_uniform_block => {
                    qualities.row_major = name == "row_major"
                }
                _ => return misplaced(name),
            }
        }
        ensure!(qualities.index.is_none() || qualities.location.is_some(), "`index` needs a `location`");
        variable.check_texture_units()?;
        if is_frag_coord {
            let first = self.unit.layout.frag_coord.is_none();
            ensure!(!first || !self.was_named("gl_FragCoord"), "`gl_FragCoord` is declared after its use");
            self.unit
                .layout
                .merge(&StageLayout { frag_coord: Some(frag_coord), ..StageLayout::default() })?;
        }
        Ok(())
    }
}

impl Variable {
    /// Refuses samplers that are bound beyond the last texture unit.
    pub fn check_texture_units(&self) -> Result<()> {
        match (self.qualities.binding, &self.block) {
            (Some(first), None) => {
                check_bindings(&self.name, first, self.ty.array_len(), limits::TEXTURE_UNITS)
            }
            _ => Ok(()),
        }
    }

    /// Gives a per-vertex array its length.
    pub fn set_vertex_count(&mut self, count: u32) -> Result<()> {
        if let (true, Type::Array(element, len)) = (self.per_vertex, &self.ty) {
            let fits = len.is_none_or(|len| len == count) && self.extent[0] <= count;
            ensure!(fits, "`{}` must have {count} elements, one for each vertex", self.name);
            self.ty = (**element).clone().array(Some(count))?;
        }
        Ok(())
    }
}
