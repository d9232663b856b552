//! Gives each uniform outside blocks its words and its locations, and lists it.

use std::ops::Range;

use foldhash::{HashMap, HashSet};

use super::blocks;
use super::leaves::leaves;
use crate::error::{Locate, ensure};
use crate::module::Module;
use crate::ranges::Ranges;
use crate::reflection::{CounterBufferInfo, Reflection, UniformPlace, UniformType};
use crate::resources::{Addresses, Resources};
use crate::types::Type;
use crate::variable::{Storage, Variable};
use crate::{Result, Scalar, Stage, limits};

/// A variable as all stages together declare it.
struct Uniform {
    variable: Variable,
    /// Those that use it.
    stages: Vec<Stage>,
}

impl Uniform {
    /// Programs expect to find a uniform that has an initializer, even if it is never read.
    fn is_active(&self) -> bool {
        !self.stages.is_empty() || self.variable.initialized
    }
}

pub fn lay_out(modules: &[Module<'_>], resources: &mut Resources) -> Result<Reflection> {
    modules.iter().try_for_each(check_limits)?;
    let mut reflection = Reflection::default();
    let (counters, plain): (Vec<_>, Vec<_>) =
        merged(modules)?.into_iter().partition(|uniform| is_counter(&uniform.variable));
    let mut locations = Ranges::new("uniform locations", limits::UNIFORM_LOCATIONS);
    for uniform in &plain {
        let variable = &uniform.variable;
        if let Some(first) = variable.qualities.location {
            let taken = locations.take(&variable.name, Some(first), variable.ty.uniform_locations())?;
            reflection.idle_locations.extend((!uniform.is_active()).then_some(taken));
        }
    }
    for uniform in plain.iter().filter(|uniform| uniform.is_active()) {
        uniform.variable.check_texture_units()?;
        add_plain(uniform, &mut locations, resources, &mut reflection)?;
    }
    blocks::lay_out(modules, resources, &mut reflection)?;
    add_counters(&counters, resources, &mut reflection)?;
    let mut names = HashSet::default();
    let mut all = reflection.uniforms.iter().map(|info| (false, &info.name));
    let mut buffers = reflection.buffer_variables.iter().map(|info| (true, &info.name));
    let repeated = all.by_ref().chain(&mut buffers).find(|name| !names.insert(*name));
    ensure!(repeated.is_none(), "two variables are named `{}`", repeated.map_or("", |(_, name)| name));
    drop(names);
    Ok(reflection)
}

fn is_counter(variable: &Variable) -> bool {
    *variable.ty.innermost() == Type::AtomicCounter
}

/// The uniforms outside blocks, once it is checked that all stages declare these and the members of
/// blocks alike.
fn merged(modules: &[Module<'_>]) -> Result<Vec<Uniform>> {
    let (mut uniforms, mut positions) = (Vec::<Uniform>::new(), HashMap::default());
    for module in modules {
        for (id, variable) in module.declared(Storage::Uniform).chain(module.declared(Storage::Buffer)) {
            let position =
                *positions.entry((variable.storage, variable.full_name())).or_insert(uniforms.len());
            match uniforms.get_mut(position) {
                Some(earlier) => {
                    earlier.variable.merge(variable, module.dialect).in_stage(module.stage, variable.at)?
                }
                None => uniforms.push(Uniform { variable: variable.clone(), stages: Vec::new() }),
            }
            uniforms[position].stages.extend(module.is_active(id).then_some(module.stage));
        }
    }
    uniforms.retain(|Uniform { variable, .. }| variable.block.is_none() && !variable.selects_subroutine());
    Ok(uniforms)
}

fn check_limits(module: &Module<'_>) -> Result<()> {
    type Weight = fn(&Type) -> u32;
    let limits: [(Weight, u32, &str); 3] = [
        (|ty| if ty.is_opaque() { 0 } else { ty.words() }, limits::UNIFORM_COMPONENTS, "scalars"),
        (|ty| matches!(ty, Type::Image(_)).into(), limits::STAGE_IMAGES, "images"),
        (|ty| matches!(ty, Type::AtomicCounter).into(), limits::COUNTERS, "atomic counters"),
    ];
    for (weight, limit, what) in limits {
        let plain = module.active_globals().map(|(_, variable)| variable).filter(|variable| {
            variable.storage == Storage::Uniform && variable.block.is_none() && variable.builtin.is_none()
        });
        let used: u64 = plain.map(|uniform| u64::from(uniform.ty.sum(&weight))).sum();
        let stage = module.stage;
        ensure!(used <= limit.into(), "the uniforms of the {stage} exceed the limit of {limit} {what}");
    }
    Ok(())
}

fn initial_words(uniform: &Variable) -> Vec<u32> {
    match (&uniform.constant, uniform.qualities.binding) {
        (Some(words), _) => {
            let stored =
                |(word, scalar): (&u32, _)| if scalar == Some(Scalar::Bool) { word & 1 } else { *word };
            words.iter().zip(uniform.ty.scalars()).map(stored).collect()
        }
        (None, Some(first)) => (first..first + uniform.ty.words()).collect(),
        (None, None) => vec![0; uniform.ty.words() as usize],
    }
}

fn add_plain(
    Uniform { variable, stages }: &Uniform,
    locations: &mut Ranges,
    resources: &mut Resources,
    reflection: &mut Reflection,
) -> Result<()> {
    let used = match &variable.ty {
        Type::Array(element, _) if variable.qualities.location.is_none() => {
            Type::Array(element.clone(), variable.used_len())
        }
        ty => ty.clone(),
    };
    let leaves = leaves(&variable.name, &used)?.into_iter();
    if variable.builtin.is_some() {
        reflection.uniforms.extend(leaves.map(|leaf| leaf.uniform(UniformPlace::Parameters, stages)));
        return Ok(());
    }
    let mut location = match variable.qualities.location {
        Some(first) => first,
        None => locations.take(&variable.name, None, used.uniform_locations())?.start,
    };
    let addresses = resources.append(&initial_words(variable));
    for leaf in leaves {
        let (word, len) = (addresses.span.start + leaf.start, leaf.ty.flat_len());
        let mut info = leaf.uniform(UniformPlace::Word(word as usize), stages);
        if !matches!(info.ty, UniformType::Value(_)) {
            resources.declared_opaque.extend((word..word + len).map(|word| (word, info.ty)));
        }
        info.location = Some(location);
        location += len;
        reflection.uniforms.push(info);
    }
    resources.place(variable, addresses);
    Ok(())
}

fn add_counters(counters: &[Uniform], resources: &mut Resources, reflection: &mut Reflection) -> Result<()> {
    let place = |Uniform { variable, .. }: &Uniform| -> (u32, Range<u32>) {
        let start = variable.qualities.offset.unwrap_or(0) / 4;
        (variable.qualities.binding.unwrap_or(0), start..start + variable.ty.words())
    };
    let mut counters: Vec<_> = counters.iter().filter(|counter| counter.is_active()).collect();
    counters.sort_by_key(|counter| (place(counter).0, place(counter).1.start));
    let mut taken = HashMap::default();
    for counter in counters {
        let ((binding, words), Uniform { variable, stages }) = (place(counter), counter);
        let ranges = taken
            .entry((binding, variable.program_number()))
            .or_insert_with(|| Ranges::new("atomic counters of a buffer", limits::COUNTERS));
        ranges.take(&variable.name, Some(words.start), words.end - words.start)?;
        let buffers = &mut reflection.counter_buffers;
        if buffers.last().is_none_or(|last| last.binding != binding) {
            buffers.push(CounterBufferInfo { binding, bytes: 0, uniforms: Vec::new(), stages: Vec::new() });
        }
        let buffer = buffers.len() - 1;
        let info = &mut buffers[buffer];
        info.bytes = info.bytes.max(words.end * 4);
        info.stages.extend(stages);
        for leaf in leaves(&variable.name, &variable.ty)? {
            let place = UniformPlace::Counter { buffer, offset: (words.start + leaf.start) * 4 };
            info.uniforms.push(reflection.uniforms.len());
            reflection.uniforms.push(leaf.uniform(place, stages));
        }
        resources.place(variable, Addresses::dense((reflection.storage_blocks.len() + buffer) as u8, words));
    }
    Ok(())
}
