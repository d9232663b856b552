//! The locations of vertex attributes and colour outputs.

use std::cmp::Reverse;

use kiln_pipeline::Attribute;

use super::{Bindings, Module};
use crate::builtins::Builtin;
use crate::error::{ensure, fail};
use crate::reflection::{AttributeInfo, OutputInfo};
use crate::tree::{Storage, Variable};
use crate::types::ValueType;
use crate::{Result, limits};

/// Which of `limit` locations are taken, one bit for each.
struct Locations {
    taken: u64,
    limit: u32,
}

fn value_type(variable: &Variable) -> ValueType {
    variable.ty.innermost().value().expect("the checker allows no other attributes and outputs")
}

fn count(variable: &Variable) -> u32 {
    variable.ty.words() / u32::from(value_type(variable).rows)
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
            None => Some(Attribute::generic(locations.take(wanted(input), input)?.0 as usize)),
        };
        placed.push((
            id,
            AttributeInfo {
                name: input.name.to_string(),
                ty: value_type(input),
                array_len: input.ty.array_len(),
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
    outputs.sort_by_key(|(_, wanted)| wanted.is_none());
    let mut sources = [limits::DRAW_BUFFERS, 1].map(|limit| Locations { taken: 0, limit });
    let place = |(output, wanted): (&Variable, Option<(u32, u32)>)| {
        let index = wanted.map_or(0, |(_, index)| index.min(1));
        let (location, was_free) =
            sources[index as usize].take(wanted.map(|(location, _)| location), output)?;
        ensure!(was_free, "`{}` shares its location with another output", output.name);
        Ok(OutputInfo { name: output.name.to_string(), array_len: output.ty.array_len(), location, index })
    };
    outputs.into_iter().map(place).collect()
}
