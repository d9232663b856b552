//! The locations of inputs, outputs and uniforms.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use kiln_pipeline::Attribute;

use super::leaves::leaves;
use crate::bindings::Bindings;
use crate::dialect::NEVER;
use crate::error::{Locate, ensure, fail};
use crate::module::Module;
use crate::reflection::{AttributeInfo, OutputInfo, Reflection, VariableInfo};
use crate::types::{Scalar, ValueType};
use crate::variable::{Builtin, Storage, Variable};
use crate::{Result, Stage, limits};

/// Refuses inputs or outputs whose layout qualifiers make them overlap, or share a location with unlike ones.
pub fn check_explicit(module: &Module<'_>, storage: Storage) -> Result<()> {
    let mut taken = BTreeMap::new();
    let mut add = |variable: &Variable| {
        let limit = limits::VARYING_COMPONENTS / 4;
        let (name, qualities, ty) = (&variable.name, variable.qualities, variable.vertex_type());
        let Some(mut location) = qualities.location else { return Ok(()) };
        // The elements of an array of blocks lie one after the other.
        let block = module
            .blocks
            .iter()
            .find(|block| block.storage == storage && Some(&block.name) == variable.block.as_ref());
        let dimensions = block.map_or(0, |block| block.dimensions - usize::from(variable.per_vertex));
        let fits = location.saturating_add(ty.varying_locations()) <= limit;
        ensure!(fits, "`{name}` does not fit into the {limit} locations that there are");
        for leaf in leaves(name, ty.without_dimensions(dimensions))? {
            let value = leaf.ty.innermost().value().expect("inputs and outputs are not opaque");
            let scalar = if value.scalar == Scalar::Uint { Scalar::Int } else { value.scalar };
            let kind =
                (scalar, qualities.interpolation, qualities.centroid, qualities.sample, qualities.patch);
            let words = ((1u32 << value.column_words()) - 1) << qualities.component.unwrap_or(0);
            for _ in 0..leaf.ty.flat_len() * u32::from(value.columns) {
                for mask in [words & 15, words >> 4].into_iter().filter(|mask| *mask != 0) {
                    let (used, other) =
                        taken.entry((qualities.index.unwrap_or(0), location)).or_insert((0, kind));
                    ensure!(*used & mask == 0, "`{name}` overlaps another at location {location}");
                    ensure!(*other == kind, "`{name}` shares location {location} with one of another kind");
                    *used |= mask;
                    location += 1;
                }
            }
        }
        Ok(())
    };
    module.declared(storage).try_for_each(|(_, variable)| add(variable).in_stage(module.stage, variable.at))
}

/// Lists the inputs or the outputs that a stage uses. Attributes and colour outputs must have been placed.
pub fn interface(module: &Module<'_>, storage: Storage, placed: &Reflection) -> Result<Vec<VariableInfo>> {
    let (stage, mut list) = (module.stage, Vec::new());
    for (_, variable) in module.active_globals().filter(|(_, variable)| variable.storage == storage) {
        let mut blocks = module.blocks.iter().filter(|block| block.storage == storage);
        let (name, ty) = match blocks.find(|block| Some(&block.name) == variable.block.as_ref()) {
            Some(block) if block.instance.is_some() => {
                (variable.full_name(), variable.ty.without_dimensions(block.dimensions))
            }
            _ if variable.per_vertex && variable.builtin.is_some() => {
                (format!("gl_PerVertex.{}", variable.name), variable.vertex_type())
            }
            _ => (variable.name.to_string(), &variable.ty),
        };
        let is_attribute = (stage, storage) == (Stage::Vertex, Storage::In);
        let color = placed.outputs.iter().find(|info| storage == Storage::Out && info.name == name);
        let attribute = placed.attributes.iter().find(|info| is_attribute && info.name == name);
        let attribute = attribute.and_then(|info| Some(info.attribute?.index() as u32));
        let first = attribute.or(color.map(|info| info.location)).or(variable.qualities.location);
        let mut location = first.filter(|_| variable.builtin.is_none());
        // Of the vertices of a primitive, which all have the same locations, one is listed.
        let of_vertices = variable.per_vertex && std::ptr::eq(ty, &variable.ty);
        let leaves = leaves(&name, ty)?.into_iter();
        for leaf in leaves.take_while(|leaf| !of_vertices || leaf.start < variable.vertex_type().words()) {
            let (element, array_len) = (leaf.ty.innermost(), leaf.ty.array_len());
            let ty = element.value().expect("inputs and outputs are not opaque");
            let each = if is_attribute { ty.columns.into() } else { element.varying_locations() };
            list.push(VariableInfo {
                name: leaf.name,
                ty,
                array_len,
                locations: location.map(|first| (first, each)),
                component: variable.qualities.component.unwrap_or(0),
                index: color.map(|info| info.index),
                patch: variable.qualities.patch,
                stage,
            });
            location = location.map(|first| first + each * leaf.ty.flat_len());
        }
    }
    Ok(list)
}

/// Which of `limit` locations are taken, one bit for each.
struct Locations {
    taken: u64,
    limit: u32,
}

fn value_type(variable: &Variable) -> ValueType {
    variable.ty.innermost().value().expect("the checker allows no other attributes and outputs")
}

fn count(variable: &Variable) -> u32 {
    variable.ty.flat_len() * u32::from(value_type(variable).columns)
}

impl Locations {
    fn mask(&self, first: u32, variable: &Variable) -> Option<u64> {
        (first.saturating_add(count(variable)) <= self.limit).then(|| ((1 << count(variable)) - 1) << first)
    }

    /// Takes the wanted locations, or else the first free ones. Returns whether they were free too.
    fn take(&mut self, wanted: Option<u32>, variable: &Variable) -> Result<(u32, bool)> {
        let is_free = |first: &u32| self.mask(*first, variable).is_some_and(|mask| mask & self.taken == 0);
        let first = wanted.or_else(|| (0..self.limit).find(is_free));
        let Some((first, mask)) = first.and_then(|first| Some((first, self.mask(first, variable)?))) else {
            return fail!(
                "`{}` does not fit into the {} locations that there are",
                variable.name,
                self.limit
            );
        };
        let was_free = is_free(&first);
        self.taken |= mask;
        Ok((first, was_free))
    }
}

pub fn attributes(module: &Module<'_>, bindings: &Bindings) -> Result<Vec<AttributeInfo>> {
    let wanted = |input: &Variable| {
        input.qualities.location.or_else(|| bindings.attributes.get(&*input.name).copied())
    };
    if module.dialect.at_least(NEVER, 300) {
        // Here no two inputs may share a location, not even those that are never read.
        let mut asked = Locations { taken: 0, limit: limits::ATTRIBUTES };
        for (_, input) in module.declared(Storage::In).filter(|(_, input)| wanted(input).is_some()) {
            if let Ok((_, false)) = asked.take(wanted(input), input) {
                return fail!("`{}` shares its location with another input", input.name)
                    .in_stage(module.stage, input.at);
            }
        }
    }
    let mut inputs: Vec<_> =
        module.active_globals().filter(|(_, variable)| variable.storage == Storage::In).collect();
    // What has a place comes first, then what is hardest to fit.
    inputs.sort_by_key(|(_, input)| {
        (input.builtin.is_none() && wanted(input).is_none(), Reverse(count(input)))
    });
    let mut locations = Locations { taken: 0, limit: limits::ATTRIBUTES };
    let mut placed = Vec::new();
    for (id, input) in inputs {
        let attribute = match input.builtin {
            Some(Builtin::Attribute(attribute)) => {
                locations.taken |= u64::from(attribute == Attribute::POSITION);
                Some(attribute)
            }
            Some(_) => None,
            None => {
                let (first, _) = locations.take(wanted(input), input).in_stage(module.stage, input.at)?;
                Some(Attribute::generic(first as usize))
            }
        };
        placed.push((
            id,
            AttributeInfo {
                name: input.name.to_string(),
                ty: value_type(input),
                array_len: input.ty.is_array().then(|| input.ty.flat_len()),
                attribute,
            },
        ));
    }
    placed.sort_by_key(|(id, _)| *id);
    Ok(placed.into_iter().map(|(_, info)| info).collect())
}

pub fn outputs(module: &Module<'_>, bindings: &Bindings) -> Result<Vec<OutputInfo>> {
    let wanted = |output: &Variable| {
        let bound = || {
            bindings
                .outputs
                .get(&*output.name)
                .or_else(|| bindings.outputs.get(&format!("{}[0]", output.name)))
        };
        output
            .qualities
            .location
            .map(|location| (location, output.qualities.index.unwrap_or(0)))
            .or_else(|| bound().copied())
    };
    let own = module.declared(Storage::Out).filter(|(_, output)| output.builtin.is_none());
    let mut outputs: Vec<_> = own.map(|(_, output)| (output, wanted(output))).collect();
    outputs.sort_by_key(|(output, wanted)| (output.qualities.location.is_none(), wanted.is_none()));
    let mut sources = [limits::DRAW_BUFFERS, 1].map(|limit| Locations { taken: 0, limit });
    let mut place = |output: &Variable, wanted: Option<(u32, u32)>| {
        let index = wanted.map_or(0, |(_, index)| index.min(1));
        let (location, was_free) =
            sources[index as usize].take(wanted.map(|(location, _)| location), output)?;
        // Those with layout qualifiers come first, and may share a location by its components.
        let is_explicit = output.qualities.location.is_some();
        ensure!(was_free || is_explicit, "`{}` shares its location with another output", output.name);
        let array_len = output.ty.is_array().then(|| output.ty.flat_len());
        Ok(OutputInfo { name: output.name.to_string(), array_len, location, index })
    };
    outputs
        .into_iter()
        .map(|(output, wanted)| place(output, wanted).in_stage(module.stage, output.at))
        .collect()
}
