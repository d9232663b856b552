//! What one stage passes to the next.

use kiln_pipeline::ir::{Interpolation, slot};

use crate::dialect::Dialect;
use crate::error::{Locate, ensure, fail};
use crate::module::{Module, same_members};
use crate::slots::{Outputs, location};
use crate::types::Type;
use crate::variable::{Builtin, Storage, Variable};
use crate::{Result, Stage, limits};

fn check_match(producer: &Module<'_>, output: &Variable, input: &Variable) -> Result<()> {
    let (name, written, read) = (input.full_name(), output.vertex_type(), input.vertex_type());
    let dialect = producer.dialect;
    ensure!(matches(written, read, dialect), "`{name}` is written as `{written}` and read as `{read}`");
    let qualifiers = |variable: &Variable| {
        let qualities = &variable.qualities;
        (
            dialect.since(440) || qualities.interpolation == Some(Interpolation::Flat),
            dialect.since(440) || qualities.interpolation == Some(Interpolation::Linear),
            qualities.patch,
            variable.block.is_some() && !dialect.at_least(440, 310) && qualities.centroid,
            !dialect.at_least(430, 300) && qualities.sample,
            dialect.at_least(420, 300) || qualities.invariant || dialect.all_invariant,
        )
    };
    ensure!(qualifiers(output) == qualifiers(input), "`{name}` has different qualifiers in two stages");
    let stream = output.qualities.stream;
    ensure!(stream == 0 || !input.used, "`{name}` is read, but goes to stream {stream}, which is not drawn");
    let must_be_written = input.used && !producer.dialect.since_or_es(130);
    ensure!(output.used || !must_be_written, "`{name}` is read, but never written");
    Ok(())
}

/// Desktop GLSL matches structures by their fields alone.
fn matches(written: &Type, read: &Type, dialect: Dialect) -> bool {
    match (written, read) {
        (Type::Struct(a), Type::Struct(b)) if !dialect.es => {
            a.fields.len() == b.fields.len()
                && a.fields.iter().zip(&b.fields).all(|(a, b)| a.0 == b.0 && matches(&a.1, &b.1, dialect))
        }
        (Type::Array(a, a_len), Type::Array(b, b_len)) => a_len == b_len && matches(a, b, dialect),
        _ => written.matches(read),
    }
}

fn own<'a>(module: &'a Module<'_>, storage: Storage) -> impl Iterator<Item = (usize, &'a Variable)> {
    module.declared(storage).filter(|(_, variable)| variable.builtin.is_none())
}

fn outputs_of(producer: &Module<'_>) -> Outputs<usize> {
    let mut outputs = Outputs::default();
    own(producer, Storage::Out).for_each(|(id, output)| outputs.add(output, id));
    outputs
}

/// What ES demands between separate programs: that each input has an output and each output an input, declared alike.
pub fn check_exact(producer: &Module<'_>, consumer: &Module<'_>) -> Result<()> {
    let outputs = outputs_of(producer);
    for (_, input) in own(consumer, Storage::In) {
        let Some(output) = outputs.find(input).map(|id| &producer.variables[id]) else {
            return fail!("the {} lacks `{}`", producer.stage, input.name);
        };
        check_match(producer, output, input)?;
        let alike = location(output) == location(input)
            && output.qualities.precision == input.qualities.precision
            && output.ty.has_precisions_of(&input.ty);
        ensure!(alike, "`{}` has different qualifiers in two programs", input.name);
    }
    let all_read = own(producer, Storage::Out).count() == own(consumer, Storage::In).count();
    ensure!(all_read, "the {} has an output that the {} lacks", producer.stage, consumer.stage);
    Ok(())
}

/// Checks that `consumer` can read what `producer` writes.
pub fn check(producer: &Module<'_>, consumer: &Module<'_>) -> Result<()> {
    for input in consumer.blocks.iter().filter(|block| block.storage == Storage::In) {
        let output =
            producer.blocks.iter().find(|block| block.storage == Storage::Out && block.name == input.name);
        let fits = output.is_none_or(|output| {
            // Blocks with locations are matched by those, whatever their names.
            let starts = location(&producer.variables[output.members[0]])
                .zip(location(&consumer.variables[input.members[0]]));
            starts.is_some_and(|(written, read)| written != read)
                || same_members((output, &producer.variables), (input, &consumer.variables))
        });
        if !fits {
            return fail!("the block `{}` differs between two stages", input.name)
                .in_stage(consumer.stage, consumer.variables[input.members[0]].at);
        }
    }
    let agrees = match (producer.per_vertex[1], consumer.per_vertex[0]) {
        (Some(written), Some(read)) => written == read,
        (Some(_), None) => !consumer.uses_per_vertex(Storage::In),
        (None, _) => true,
    };
    ensure!(agrees || consumer.stage == Stage::Fragment, "`gl_PerVertex` differs between two stages");
    let outputs = outputs_of(producer);
    let mut components = [0; 2];
    for (id, input) in own(consumer, Storage::In) {
        match outputs.find(input).map(|id| &producer.variables[id]) {
            Some(output) => check_match(producer, output, input).in_stage(consumer.stage, input.at)?,
            None if input.used => {
                return fail!("`{}` is read, but the {} lacks it", input.full_name(), producer.stage)
                    .in_stage(consumer.stage, input.at);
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

/// Within a separable program, `gl_PerVertex` must be declared where one stage passes it to the next.
pub fn check_separable(producer: &Module<'_>, consumer: &Module<'_>) -> Result<()> {
    let passes = consumer.stage != Stage::Fragment
        && (producer.uses_per_vertex(Storage::Out) || consumer.uses_per_vertex(Storage::In));
    ensure!(
        !passes || producer.per_vertex[1].is_some() || !producer.dialect.since(150),
        "the {} of a separable program must declare the output block `gl_PerVertex`",
        producer.stage
    );
    Ok(())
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
