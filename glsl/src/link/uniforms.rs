//! Gives each uniform its words, and lists it.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::module::same_members;
use super::std140::Layout;
use super::{Addresses, Module, Resources};
use crate::error::ensure;
use crate::reflection::{BlockInfo, Reflection, UniformInfo, UniformPlace, UniformType};
use crate::tree::{Block, Packing, Storage, Variable};
use crate::types::Type;
use crate::{Result, limits};

pub fn lay_out(modules: &[Module<'_>], resources: &mut Resources) -> Result<Reflection> {
    modules.iter().try_for_each(check_limits)?;
    let mut reflection = Reflection::default();
    for uniform in merged(modules)?.iter().filter(|uniform| uniform.block.is_none()) {
        uniform.check_texture_units()?;
        add_plain(uniform, resources, &mut reflection);
    }
    let mut blocks: BTreeMap<&str, Vec<(&Module<'_>, &Block)>> = BTreeMap::new();
    let mut order = Vec::new();
    for module in modules {
        for block in module.blocks.iter().filter(|block| block.storage == Storage::Uniform) {
            let declarations = blocks.entry(&block.name).or_default();
            order.extend(declarations.is_empty().then_some(&*block.name));
            declarations.push((module, block));
        }
    }
    order.iter().try_for_each(|name| add_block(&blocks[name], resources, &mut reflection))?;
    let mut names = HashSet::default();
    let repeated = reflection.uniforms.iter().find(|uniform| !names.insert(&uniform.name));
    ensure!(repeated.is_none(), "two uniforms are named `{}`", repeated.map_or("", |uniform| &uniform.name));
    drop(names);
    Ok(reflection)
}

/// The uniforms that any stage uses, once it is checked that all stages declare them alike.
fn merged(modules: &[Module<'_>]) -> Result<Vec<Variable>> {
    let mut uniforms: Vec<(Variable, bool)> = Vec::new();
    let mut positions = HashMap::default();
    for module in modules {
        for (id, uniform) in module.declared(Storage::Uniform) {
            let position = *positions.entry(uniform.full_name()).or_insert(uniforms.len());
            match uniforms.get_mut(position) {
                Some((earlier, _)) => earlier.merge(uniform)?,
                None => uniforms.push((uniform.clone(), false)),
            }
            // Programs expect to find a uniform that has an initializer, even if it is never read.
            uniforms[position].1 |= module.is_active(id) || uniform.initialized;
        }
    }
    Ok(uniforms.into_iter().filter_map(|(uniform, active)| active.then_some(uniform)).collect())
}

fn is_used(module: &Module<'_>, block: &Block) -> bool {
    block.members.iter().any(|id| module.is_active(*id))
}

/// The length of an array of blocks.
fn block_len(module: &Module<'_>, block: &Block) -> Option<u32> {
    module.variables[block.members[0]].ty.array_len().filter(|_| block.is_array())
}

fn check_limits(module: &Module<'_>) -> Result<()> {
    let plain = module.active_globals().map(|(_, variable)| variable);
    let plain = plain.filter(|variable| {
        variable.storage == Storage::Uniform && variable.block.is_none() && variable.builtin.is_none()
    });
    let words: u64 = plain
        .filter(|uniform| !matches!(uniform.ty.innermost(), Type::Sampler(_)))
        .map(|uniform| u64::from(uniform.ty.words()))
        .sum();
    let (stage, limit) = (module.stage, limits::UNIFORM_COMPONENTS);
    ensure!(words <= limit.into(), "the uniforms of the {stage} exceed the limit of {limit} scalars");
    let used =
        module.blocks.iter().filter(|block| block.storage == Storage::Uniform && is_used(module, block));
    let (blocks, limit) =
        (used.map(|block| block_len(module, block).unwrap_or(1)).sum::<u32>(), limits::STAGE_UNIFORM_BLOCKS);
    ensure!(blocks <= limit, "the {stage} exceeds the limit of {limit} uniform blocks");
    Ok(())
}

/// Lists the uniforms that a variable consists of.
fn flatten(name: String, ty: &Type, list: &mut Vec<UniformInfo>) {
    let leaf = match (ty, ty.innermost()) {
        (_, Type::Value(value)) => UniformType::Value(*value),
        (_, Type::Sampler(sampler)) => UniformType::Sampler(*sampler),
        (Type::Array(element, len), _) => {
            return (0..len.unwrap_or(1))
                .for_each(|index| flatten(format!("{name}[{index}]"), element, list));
        }
        (Type::Struct(structure), _) => {
            return structure
                .fields
                .iter()
                .for_each(|(field, ty)| flatten(format!("{name}.{field}"), ty, list));
        }
        _ => return,
    };
    list.push(UniformInfo { name, ty: leaf, array_len: ty.array_len(), place: UniformPlace::Parameters });
}

fn add_plain(uniform: &Variable, resources: &mut Resources, reflection: &mut Reflection) {
    let first = reflection.uniforms.len();
    let used = match &uniform.ty {
        Type::Array(element, _) => Type::Array(element.clone(), uniform.used_len()),
        ty => ty.clone(),
    };
    flatten(uniform.name.to_string(), &used, &mut reflection.uniforms);
    if uniform.builtin.is_some() {
        return;
    }
    let mut initial = uniform
        .constant
        .as_ref()
        .map_or_else(|| vec![0; uniform.ty.words() as usize], |words| words.to_vec());
    for (word, _) in initial
        .iter_mut()
        .zip(uniform.ty.scalars())
        .filter(|(_, scalar)| *scalar == Some(crate::Scalar::Bool))
    {
        *word &= 1;
    }
    if let Some(first) = uniform.qualities.binding {
        initial.iter_mut().zip(first..).for_each(|(word, unit)| *word = unit);
    }
    let addresses = resources.append(&initial);
    let mut word = addresses.span.start;
    for info in &mut reflection.uniforms[first..] {
        info.place = UniformPlace::Word(word as usize);
        let end = word + info.ty.words() as u32 * info.array_len.unwrap_or(1);
        if let UniformType::Sampler(ty) = info.ty {
            resources.declared_samplers.extend((word..end).map(|word| (word, ty)));
        }
        word = end;
    }
    resources.uniforms.insert(uniform.full_name(), addresses);
}

/// Adds one block, given its declaration in each stage that has one.
fn add_block(
    declarations: &[(&Module<'_>, &Block)],
    resources: &mut Resources,
    reflection: &mut Reflection,
) -> Result<()> {
    let (module, block) = declarations[0];
    let alike = |(other_module, other): &(&Module<'_>, &Block)| {
        block.instance.is_some() == other.instance.is_some()
            && same_members((block, &module.variables), (other, &other_module.variables))
    };
    ensure!(declarations.iter().all(alike), "the block `{}` differs between two stages", block.name);
    let stages: Vec<_> = declarations
        .iter()
        .filter(|(module, block)| is_used(module, block))
        .map(|(module, _)| module.stage)
        .collect();
    if stages.is_empty() && block.packing == Packing::Packed {
        return Ok(());
    }
    let (index, len) = (reflection.blocks.len(), block_len(module, block));
    let limit = limits::UNIFORM_BLOCKS;
    ensure!(
        index as u32 + len.unwrap_or(1) <= limit,
        "the program exceeds the limit of {limit} uniform blocks"
    );
    let (mut layout, first) = (Layout::default(), reflection.uniforms.len());
    for member in block.members.iter().map(|id| &module.variables[*id]) {
        let ty = match &member.ty {
            Type::Array(element, _) if block.is_array() => element,
            ty => ty,
        };
        layout.add(ty, index, member.qualities.row_major);
        let limit = limits::UNIFORM_BLOCK_BYTES;
        ensure!(layout.bytes() <= limit, "the block `{}` exceeds the limit of {limit} bytes", block.name);
        flatten(
            if block.instance.is_some() { member.full_name() } else { member.name.to_string() },
            ty,
            &mut reflection.uniforms,
        );
        resources
            .uniforms
            .insert(member.full_name(), Addresses::new(1 + index as u8, std::mem::take(&mut layout.words)));
    }
    reflection.uniforms[first..].iter_mut().zip(&layout.places).for_each(|(info, place)| info.place = *place);
    let binding =
        declarations.iter().find_map(|(module, block)| module.variables[block.members[0]].qualities.binding);
    reflection.blocks.extend((0..len.unwrap_or(1)).map(|element| BlockInfo {
        name: len.map_or_else(|| block.name.to_string(), |_| format!("{}[{element}]", block.name)),
        bytes: layout.bytes(),
        uniforms: first..reflection.uniforms.len(),
        binding: binding.map_or(0, |first| first + element),
        stages: stages.clone(),
    }));
    Ok(())
}
