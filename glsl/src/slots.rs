//! Which output of one stage each input of the next reads, and the slots that carry it.

use foldhash::HashMap;
use kiln_pipeline::ir::slot;

use crate::Result;
use crate::error::ensure;
use crate::module::Module;
use crate::types::Type;
use crate::variable::{Builtin, Storage, Variable};

/// Outputs that no later stage reads still take slots, since transform feedback may want them.
const MOST_SLOTS: u32 = 1 << 15;

/// The outputs of a stage, as the inputs of the next find them.
#[derive(Default)]
pub struct Outputs<T> {
    named: HashMap<String, (T, bool)>,
    located: HashMap<(u32, u32), T>,
}

pub fn location(variable: &Variable) -> Option<(u32, u32)> {
    Some((variable.qualities.location?, variable.qualities.component.unwrap_or(0)))
}

impl<T: Copy> Outputs<T> {
    pub fn add(&mut self, output: &Variable, value: T) {
        self.named.insert(output.full_name(), (value, location(output).is_some()));
        self.located.extend(location(output).map(|location| (location, value)));
    }

    /// Where both have a location, that decides, and else the name.
    pub fn find(&self, input: &Variable) -> Option<T> {
        let named = self.named.get(&input.full_name());
        let Some(location) = location(input) else { return named.map(|(value, _)| *value) };
        self.located.get(&location).or(named.filter(|(_, located)| !located).map(|(value, _)| value)).copied()
    }
}

/// The first [`slot`] of each output of a stage, and so of each input of the next.
#[derive(Default)]
pub struct Slots {
    outputs: Outputs<usize>,
    slots: Vec<(u16, Type)>,
}

impl Slots {
    pub fn of_outputs(module: &Module<'_>) -> Result<Self> {
        let (mut slots, mut next) = (Self::default(), u32::from(slot::USER));
        for (_, variable) in module.declared(Storage::Out).filter(|(_, variable)| variable.builtin.is_none())
        {
            slots.outputs.add(variable, slots.slots.len());
            slots.slots.push((next as u16, variable.vertex_type().clone()));
            next += variable.vertex_type().words();
            ensure!(
                next <= MOST_SLOTS,
                "the outputs of the {} exceed the limit of {MOST_SLOTS} scalars",
                module.stage
            );
        }
        Ok(slots)
    }

    /// `None` for what has no slot, like the position, and for what the earlier stage lacks.
    pub fn of(&self, variable: &Variable) -> Option<u16> {
        match variable.builtin {
            Some(Builtin::Slot(slot)) => Some(slot),
            Some(_) => None,
            None => {
                // Between separate programs, an input may be shorter than its output, or not fit at all.
                let ((slot, written), read) =
                    (&self.slots[self.outputs.find(variable)?], variable.vertex_type());
                let fits =
                    read.words() <= written.words() && read.ir().zip(written.ir()).all(|(a, b)| a == b);
                fits.then_some(*slot)
            }
        }
    }
}
