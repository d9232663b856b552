//! Gives the subroutine uniforms of a stage their words and locations.

use super::leaves::leaves;
use crate::error::ensure;
use crate::module::{Definition, Module};
use crate::ranges::Ranges;
use crate::reflection::{SubroutineInfo, SubroutineUniformInfo};
use crate::resources::Resources;
use crate::types::Type;
use crate::variable::Storage;
use crate::{Result, limits};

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
