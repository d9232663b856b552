//! Links stages of separate programs into one ordinary program, whose resources mirror theirs.

use std::ops::Range;

use foldhash::HashMap;

use super::{Linked, varyings};
use crate::bindings::Bindings;
use crate::error::ensure;
use crate::module::Module;
use crate::reflection::{BlockInfo, Reflection, UniformPlace};
use crate::{Result, Stage, Unit};

/// A linked program, and the stages that are taken from it.
pub struct Part<'a> {
    pub units: Vec<&'a Unit>,
    pub bindings: &'a Bindings,
    pub reflection: &'a Reflection,
    pub stages: Vec<Stage>,
}

/// Which part each resource of a mixed program comes from, and where it is there.
#[derive(Debug, Default)]
pub struct Origins {
    /// The part, the first word there, and the words here.
    pub words: Vec<(usize, usize, Range<usize>)>,
    pub blocks: Vec<(usize, usize)>,
    pub storage_blocks: Vec<(usize, usize)>,
}

pub fn link(parts: &[Part<'_>]) -> Result<(Linked, Origins)> {
    let (mut modules, mut bindings) = (Vec::new(), Bindings::default());
    for stage in Stage::ALL {
        let Some(number) = parts.iter().position(|part| part.stages.contains(&stage)) else { continue };
        let Part { units, bindings: own, .. } = &parts[number];
        let mut module =
            Module::new(stage, units.iter().copied().filter(|unit| unit.stage == stage).collect())?;
        module.set_apart(number);
        modules.push(module);
        match stage {
            Stage::Vertex => bindings = (*own).clone(),
            Stage::Fragment => bindings.outputs.clone_from(&own.outputs),
            _ => bindings = Bindings { attributes: bindings.attributes, ..(*own).clone() },
        }
    }
    if let [first, ..] = &modules[..] {
        ensure!(
            matches!(first.stage, Stage::Vertex | Stage::Fragment),
            "a {} needs a vertex shader",
            first.stage
        );
    }
    for (producer, consumer) in
        super::neighbours(&modules).filter(|(a, b)| a.dialect.es && a.program != b.program)
    {
        varyings::check_exact(producer, consumer)?;
    }
    let linked = super::assemble(&modules, &Bindings { separable: true, ..bindings })?;
    let origins = origins(&modules, parts, &linked.reflection);
    Ok((linked, origins))
}

fn origins(modules: &[Module<'_>], parts: &[Part<'_>], mixed: &Reflection) -> Origins {
    let mut first_words = HashMap::default();
    for (number, part) in parts.iter().enumerate() {
        let places =
            part.reflection.uniforms.iter().map(|info| (format!("{number}:{}", info.name), info.place));
        first_words.extend(places.map(|(name, place)| (name, (number, place))));
    }
    let uniforms =
        mixed.uniforms.iter().filter_map(|info| match (*first_words.get(&info.name)?, info.place) {
            ((part, UniformPlace::Word(from)), UniformPlace::Word(to)) => {
                Some((part, from, to..to + info.ty.words() * info.array_len.unwrap_or(1) as usize))
            }
            _ => None,
        });
    let selectors = modules.iter().flat_map(|module| {
        let [there, here] = [parts[module.program].reflection, mixed]
            .map(|reflection| &reflection.subroutines[module.stage as usize].uniforms);
        there.iter().zip(here).map(|(from, to)| {
            (module.program, from.word, to.word..to.word + to.array_len.unwrap_or(1) as usize)
        })
    });
    let blocks = |list: fn(&Reflection) -> &[BlockInfo]| {
        let origin = |block: &BlockInfo| {
            let (part, name) = block.name.split_once(':')?;
            let part: usize = part.parse().ok()?;
            Some((part, list(parts[part].reflection).iter().position(|own| own.name == name)?))
        };
        list(mixed).iter().map(|block| origin(block).expect("its program lists it too")).collect()
    };
    Origins {
        words: uniforms.chain(selectors).collect(),
        blocks: blocks(|reflection| &reflection.blocks),
        storage_blocks: blocks(|reflection| &reflection.storage_blocks),
    }
}
