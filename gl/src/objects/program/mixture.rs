//! The stages of several separate programs, linked again as one.

use foldhash::HashMap;
use kiln_glsl::{Origins, Stage};

use super::executable::Executable;
use crate::prelude::*;

/// How many mixtures a context keeps while it does not use them.
const KEPT: usize = 256;

/// A separable program, and the stages that are taken from it.
pub type Part<'a> = (&'a Executable, Vec<Stage>);

/// The serial of the program of each stage, or 0.
type Key = [u64; Stage::ALL.len()];

struct Mixture {
    executable: Executable,
    origins: Origins,
}

#[derive(Default)]
pub struct Mixtures {
    selected: Option<(Key, Box<Mixture>)>,
    others: HashMap<Key, Box<Mixture>>,
}

impl Mixture {
    fn new(parts: &[Part<'_>], serial: u64) -> Result<Self> {
        let sources = parts.iter().filter_map(|(executable, stages)| {
            Some((executable.separable.as_ref()?, &executable.program, stages.clone()))
        });
        match kiln::Program::mixed(&sources.collect::<Vec<_>>()) {
            Ok((program, origins)) => {
                Ok(Self { executable: Executable::new(program, None, serial), origins })
            }
            Err(error) => {
                refuse!(INVALID_OPERATION, "the stages of the pipeline do not fit together: {error}")
            }
        }
    }

    /// Copies what the application has set in the programs.
    fn update(&mut self, parts: &[Part<'_>]) {
        let Self { executable, origins } = self;
        for (part, from, to) in &origins.words {
            executable.uniforms.words_mut()[to.clone()]
                .copy_from_slice(&parts[*part].0.uniforms.words()[*from..][..to.len()]);
        }
        for (binding, &(part, index)) in executable.block_bindings.iter_mut().zip(&origins.blocks) {
            *binding = parts[part].0.block_bindings[index];
        }
        for (binding, &(part, index)) in executable.storage_bindings.iter_mut().zip(&origins.storage_blocks) {
            *binding = parts[part].0.storage_bindings[index];
        }
    }
}

impl Mixtures {
    #[inline]
    pub fn selected(&self) -> Option<&Executable> {
        self.selected.as_ref().map(|(_, mixture)| &mixture.executable)
    }

    pub fn selected_mut(&mut self) -> Option<&mut Executable> {
        self.selected.as_mut().map(|(_, mixture)| &mut mixture.executable)
    }

    #[inline]
    pub fn deselect(&mut self) {
        if let Some((key, mixture)) = self.selected.take() {
            self.others.insert(key, mixture);
        }
    }

    /// Selects the mixture of `parts`, and brings it up to date. If it is new, it gets `serial`.
    pub fn select(&mut self, parts: &[Part<'_>], serial: u64) -> Result<&Executable> {
        let key = Stage::ALL.map(|stage| {
            parts
                .iter()
                .find(|(_, stages)| stages.contains(&stage))
                .map_or(0, |(executable, _)| executable.serial)
        });
        self.deselect();
        let mut mixture = match self.others.remove(&key) {
            Some(mixture) => mixture,
            None => Box::new(Mixture::new(parts, serial)?),
        };
        if self.others.len() > KEPT {
            self.others.clear();
        }
        mixture.update(parts);
        Ok(&self.selected.insert((key, mixture)).1.executable)
    }
}
