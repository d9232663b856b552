//! What one stage passes to the next.

use foldhash::HashMap;
use kiln_pipeline::ir::{Interpolation, slot};

use super::Module;
use super::module::same_members;
use crate::builtins::Builtin;
use crate::error::{ensure, fail};
use crate::tree::{Storage, Variable};
use crate::{Result, Stage, limits};

/// Outputs that no later stage reads still take slots, since transform feedback may want them.
const MOST_SLOTS: u32 = 1 << 15;

/// The first [`slot`] of each output of a stage, and so of each input of the next.
#[derive(Default)]
pub struct Slots(HashMap<String, u16>);

impl Slots {
    pub fn of_outputs(module: &Module<'_>) -> Result<Self> {
        let (mut slots, mut next) = (Self::default(), u32::from(slot::USER));
        for (_, variable) in module.declared(Storage::Out).filter(|(_, variable)| variable.builtin.is_none())
        {
            slots.0.insert(variable.full_name(), next as u16);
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
            None => self.0.get(&variable.full_name()).copied(),
        }
    }
}

fn check_pair(producer: &Module<'_>, output: &Variable, input: &Variable) -> Result<()> {
    let (name, written, read) = (input.full_name(), output.vertex_type(), input.vertex_type());
    ensure!(written.matches(read), "`{name}` is written as `{written}` and read as `{read}`");
    let qualifiers = |variable: &Variable| {
        let qualities = &variable.qualities;
        (
            qualities.interpolation.unwrap_or(Interpolation::Perspective),
            qualities.patch,
            qualities.invariant || producer.dialect.all_invariant,
        )
    };
    ensure!(qualifiers(output) == qualifiers(input), "`{name}` has different qualifiers in two stages");
    let must_be_written = input.used && !producer.dialect.since_or_es(130);
    ensure!(output.used || !must_be_written, "`{name}` is read, but never written");
    Ok(())
}

/// Checks that `consumer` can read what `producer` writes.
pub fn check(producer: &Module<'_>, consumer: &Module<'_>) -> Result<()> {
    for input in consumer.blocks.iter().filter(|block| block.storage == Storage::In) {
        let output =
            producer.blocks.iter().find(|block| block.storage == Storage::Out && block.name == input.name);
        let fits = output
            .is_none_or(|output| same_members((output, &producer.variables), (input, &consumer.variables)));
        ensure!(fits, "the block `{}` differs between two stages", input.name);
    }
    let agrees = match (producer.per_vertex[1], consumer.per_vertex[0]) {
        (Some(written), Some(read)) => written == read,
        (Some(_), None) => !consumer.uses_per_vertex(Storage::In),
        (None, _) => true,
    };
    ensure!(agrees || consumer.stage == Stage::Fragment, "`gl_PerVertex` differs between two stages");
    let outputs: HashMap<_, _> =
        producer.declared(Storage::Out).map(|(_, output)| (output.full_name(), output)).collect();
    let mut components = [0; 2];
    for (id, input) in consumer.declared(Storage::In).filter(|(_, input)| input.builtin.is_none()) {
        match outputs.get(&input.full_name()) {
            Some(output) => check_pair(producer, output, input)?,
            None if input.used => {
                return fail!(
                    "the {} reads `{}`, which the {} lacks",
                    consumer.stage,
                    input.full_name(),
                    producer.stage
                );
            }
            None => {}
        }
        if consumer.is_active(id) {
            components[usize::from(input.qualities.patch)] += u64::from(input.vertex_type().words());
        }
    }
    for (used, limit) in components.into_iter().zip([limits::VARYING_COMPONENTS, limits::PATCH_COMPONENTS]) {
        ensure!(
            used <= limit.into(),
            "the inputs of the {} exceed the limit of {limit} scalars",
            consumer.stage
        );
    }
    match consumer.stage {
        Stage::Fragment if consumer.dialect.es => check_builtin_invariance(producer, consumer),
        Stage::Fragment => check_colors(producer, consumer),
        _ => Ok(()),
    }
}

/// A colour that is read must be interpolated as its front and its back are written.
fn check_colors(producer: &Module<'_>, fragment: &Module<'_>) -> Result<()> {
    for (_, input) in fragment.declared(Storage::In).filter(|(_, input)| input.used) {
        let Some(Builtin::Slot(front @ (slot::COLOR | slot::SECONDARY_COLOR))) = input.builtin else {
            continue;
        };
        let sides = [front, front + slot::BACK_COLOR].map(|slot| Some(Builtin::Slot(slot)));
        for (_, output) in producer.written_outputs().filter(|(_, output)| sides.contains(&output.builtin)) {
            let alike = output.qualities.interpolation == input.qualities.interpolation;
            ensure!(alike, "`{}` and `{}` are interpolated differently", output.name, input.name);
        }
    }
    Ok(())
}

/// In ES, a fragment's coordinates can be invariant only if what they come from is.
fn check_builtin_invariance(vertex: &Module<'_>, fragment: &Module<'_>) -> Result<()> {
    let is_invariant = |module: &Module<'_>, name: &str| {
        module.variables.iter().any(|variable| *variable.name == *name && variable.qualities.invariant)
    };
    for (output, input) in [("gl_Position", "gl_FragCoord"), ("gl_PointSize", "gl_PointCoord")] {
        ensure!(
            is_invariant(vertex, output) || !is_invariant(fragment, input),
            "`{input}` is invariant, but `{output}` is not"
        );
    }
    Ok(())
}
