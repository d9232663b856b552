//! Numbers the subroutines of a stage, and gives its subroutine uniforms their words and locations.

use super::functions::Definition;
use super::leaves::leaves;
use super::locations::Ranges;
use super::{Module, Resources};
use crate::error::ensure;
use crate::reflection::{SubroutineInfo, SubroutineUniformInfo};
use crate::tree::{Function, Role, Storage};
use crate::types::Type;
use crate::{Result, Unit, limits};

/// Each subroutine of a stage, with its index.
pub fn number(units: &[&Unit]) -> Result<Vec<(Definition, u32)>> {
    let defined = || {
        let functions = units.iter().enumerate().flat_map(|(index, unit)| {
            unit.functions.iter().enumerate().map(move |(id, function)| ((index, id), function))
        });
        functions.filter(|(_, function)| function.body.is_some())
    };
    let wanted = |(definition, function): (Definition, &Function)| match function.role {
        Role::Subroutine { index, .. } => Some((definition, function.name.clone(), index)),
        _ => None,
    };
    let mut subroutines: Vec<_> = defined().filter_map(wanted).collect();
    subroutines.sort_by_key(|(.., index)| index.is_none());
    let mut indices = Ranges::new("subroutine indices", limits::SUBROUTINES);
    let numbered = subroutines.into_iter().map(|(definition, name, index)| {
        let namesakes = defined().filter(|(_, other)| other.name == name).count();
        ensure!(namesakes == 1, "the subroutine `{name}` is overloaded");
        Ok((definition, indices.take(&name, index, 1)?.start))
    });
    let mut numbered = numbered.collect::<Result<Vec<_>>>()?;
    numbered.sort_by_key(|(_, index)| *index);
    Ok(numbered)
}

pub fn lay_out(module: &Module<'_>, resources: &mut Resources) -> Result<SubroutineInfo> {
    let name = |(unit, id): Definition| module.units[unit].functions[id].name.to_string();
    let functions =
        module.subroutines.iter().map(|(definition, index)| (name(*definition), *index)).collect();
    let mut variables: Vec<_> = module.declared(Storage::Uniform).map(|(_, variable)| variable).collect();
    variables.sort_by_key(|variable| variable.qualities.location.is_none());
    let mut locations = Ranges::new("subroutine uniform locations", limits::SUBROUTINE_LOCATIONS);
    let mut uniforms = Vec::new();
    for variable in variables {
        let Type::Subroutine(ty) = variable.ty.innermost() else { continue };
        let (name, len) = (variable.source_name(), variable.ty.words());
        let first = locations.take(name, variable.qualities.location, len)?.start;
        let compatible: Vec<_> = module.subroutines_of(ty).map(|(_, index)| index).collect();
        ensure!(!compatible.is_empty(), "no subroutine has the type of `{name}`");
        let addresses = resources.append(&vec![compatible[0]; len as usize]);
        uniforms.extend(leaves(name, &variable.ty)?.into_iter().map(|leaf| SubroutineUniformInfo {
            name: leaf.name,
            array_len: leaf.ty.array_len(),
            location: first + leaf.start,
            word: (addresses.span.start + leaf.start) as usize,
            compatible: compatible.clone(),
        }));
        resources.place(variable, addresses);
    }
    Ok(SubroutineInfo { functions, uniforms })
}
