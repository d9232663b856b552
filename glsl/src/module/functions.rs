//! Finds where functions are defined, and which ones run.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::Module;
use crate::error::{Locate, ensure, fail};
use crate::ranges::Ranges;
use crate::tree::{Function, FunctionId, INITIALIZERS, Role};
use crate::{Result, Stage, Unit, limits};

/// A unit and a function in it.
pub type Definition = (usize, FunctionId);

fn same_parameters(a: &Function, b: &Function) -> bool {
    a.parameters.len() == b.parameters.len()
        && a.parameters.iter().zip(&b.parameters).all(|(a, b)| a.ty.matches(&b.ty))
}

/// The definition of each unit's functions, and that of `main`.
pub fn resolve(stage: Stage, units: &[&Unit]) -> Result<(Vec<Vec<Option<Definition>>>, Definition)> {
    let mut defined: HashMap<&str, Vec<(Definition, &Function)>> = HashMap::default();
    for (index, unit) in units.iter().enumerate() {
        for (id, function) in unit
            .functions
            .iter()
            .enumerate()
            .filter(|(id, function)| *id != INITIALIZERS && function.body.is_some())
        {
            let overloads = defined.entry(&function.name).or_default();
            let repeated =
                overloads.iter().any(|((unit, _), other)| *unit != index && same_parameters(function, other));
            if repeated {
                return fail!("`{}` is defined in two shaders", function.name).in_stage(stage, function.at);
            }
            overloads.push(((index, id), function));
        }
    }
    let Some(main) = defined.get("main") else { return fail!("the {stage} has no `main`") };
    let find = |prototype: &Function| {
        let directions = |function: &Function| {
            function.parameters.iter().map(|parameter| parameter.direction).collect::<Vec<_>>()
        };
        let fits = |other: &Function| {
            same_parameters(prototype, other)
                && prototype.result.matches(&other.result)
                && directions(prototype) == directions(other)
        };
        defined
            .get(&*prototype.name)?
            .iter()
            .find(|(_, other)| fits(other))
            .map(|(definition, _)| *definition)
    };
    let definitions = units.iter().enumerate().map(|(index, unit)| {
        let functions = unit.functions.iter().enumerate();
        functions
            .map(|(id, function)| if function.body.is_some() { Some((index, id)) } else { find(function) })
            .collect()
    });
    Ok((definitions.collect(), main[0].0))
}

/// A call of a function without a definition is refused only if it is lowered.
fn callees(module: &Module<'_>, (unit, function): Definition) -> impl Iterator<Item = Definition> {
    let functions = &module.units[unit].functions;
    functions[function].calls.iter().flat_map(move |callee| {
        let Function { role, name, .. } = &functions[*callee];
        let selectable = (*role == Role::SubroutineType).then(|| module.subroutines_of(name));
        selectable
            .into_iter()
            .flatten()
            .map(|(definition, _)| definition)
            .chain(module.definitions[unit][*callee])
    })
}

/// The functions that `main` and the initializers can reach.
pub fn reachable(module: &Module<'_>) -> Result<BTreeSet<Definition>> {
    refuse_recursion(module)?;
    let mut pending: Vec<_> =
        (0..module.units.len()).map(|unit| (unit, INITIALIZERS)).chain([module.main]).collect();
    let mut reached = BTreeSet::from_iter(pending.iter().copied());
    while let Some((unit, function)) = pending.pop() {
        pending.extend(callees(module, (unit, function)).filter(|callee| reached.insert(*callee)));
    }
    Ok(reached)
}

/// Strikes out functions that nothing calls until none is left, or only those that a cycle reaches.
fn refuse_recursion(module: &Module<'_>) -> Result<()> {
    let callees = |function| callees(module, function);
    let all = || {
        module
            .units
            .iter()
            .enumerate()
            .flat_map(|(index, unit)| (0..unit.functions.len()).map(move |id| (index, id)))
    };
    let mut callers: Vec<Vec<usize>> =
        module.units.iter().map(|unit| vec![0; unit.functions.len()]).collect();
    all().flat_map(callees).for_each(|(unit, id)| callers[unit][id] += 1);
    let mut uncalled: Vec<_> = all().filter(|(unit, id)| callers[*unit][*id] == 0).collect();
    while let Some(function) = uncalled.pop() {
        for (unit, id) in callees(function) {
            callers[unit][id] -= 1;
            uncalled.extend((callers[unit][id] == 0).then_some((unit, id)));
        }
    }
    match all().rfind(|(unit, id)| callers[*unit][*id] > 0) {
        Some((unit, id)) => {
            let Function { name, at, .. } = &module.units[unit].functions[id];
            fail!("`{name}` is reached by recursion").in_stage(module.stage, *at)
        }
        None => Ok(()),
    }
}

/// Each subroutine of a stage, with its index.
pub fn number_subroutines(units: &[&Unit]) -> Result<Vec<(Definition, u32)>> {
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
