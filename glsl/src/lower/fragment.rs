//! The inputs and outputs of a fragment shader.

use kiln_pipeline::ir::{self, Block, Builder, Input, Interpolation, Location, Output, Shader, Val, slot};

use super::{Lowering, Surroundings};
use crate::Result;
use crate::module::Module;
use crate::reflection::OutputInfo;
use crate::resources::Resources;
use crate::slots::Slots;
use crate::variable::{Builtin, Qualities, Variable};

struct Varyings<'a> {
    slots: &'a Slots,
    /// The word that holds the target's height, if `gl_FragCoord` counts rows from the top.
    height_word: Option<u32>,
    integer_centers: bool,
}

impl Varyings<'_> {
    /// The first slot of an input, and how it is interpolated.
    fn source(&self, input: &Variable) -> (Option<u16>, Interpolation) {
        let first = self.slots.of(input).map(|first| match input.qualities.interpolation {
            Some(_) if first < slot::BACK_COLOR => first + slot::QUALIFIED_COLOR,
            _ => first,
        });
        (first, input.qualities.interpolation.unwrap_or(Interpolation::Perspective))
    }

    fn frag_coord<'b>(&self, builder: &'b Builder) -> Vec<Val<'b>> {
        let [x, mut y, z, w] =
            [0, 1, 2, 3].map(|axis| builder.input(Input::FragCoord(axis), ir::Type::Float));
        if let Some(word) = self.height_word {
            y = builder.uniform(Block::User(0), word, ir::Type::Float) - y;
        }
        let shift = if self.integer_centers { 0.5 } else { 0.0 };
        vec![x - shift, y - shift, z, w]
    }
}

impl<'b> Surroundings<'b> for Varyings<'_> {
    fn input_at(&self, builder: &'b Builder, variable: &Variable, location: Location<'b>) -> Vec<Val<'b>> {
        let ((first, interpolation), words) = (self.source(variable), self.input(builder, variable));
        let Some(first) = first.filter(|_| interpolation != Interpolation::Flat) else { return words };
        let moved = |(word, slot): (Val<'b>, u16)| match word.ty() {
            ir::Type::Float => builder.varying_at(slot, interpolation, location),
            _ => word,
        };
        words.into_iter().zip(first..).map(moved).collect()
    }

    fn input(&self, builder: &'b Builder, variable: &Variable) -> Vec<Val<'b>> {
        let (first, interpolation) = self.source(variable);
        let input = |slot| match variable.qualities {
            Qualities { sample: true, .. } => Input::AtSample { slot, interpolation },
            Qualities { centroid: true, .. } => Input::Centroid { slot, interpolation },
            _ => Input::Varying { slot, interpolation },
        };
        match (variable.builtin, first) {
            (Some(Builtin::FragCoord), _) => self.frag_coord(builder),
            (Some(Builtin::FrontFacing), _) => vec![builder.input(Input::FrontFacing, ir::Type::Bool)],
            (Some(Builtin::Input(input)), _) => variable.ty.ir().map(|ty| builder.input(input, ty)).collect(),
            (Some(Builtin::SamplePosition), _) => {
                (0..2).map(|axis| builder.input(Input::SamplePosition(axis), ir::Type::Float)).collect()
            }
            (_, Some(first)) => {
                variable.ty.ir().zip(first..).map(|(ty, slot)| builder.input(input(slot), ty)).collect()
            }
            (_, None) => variable.ty.ir().map(|ty| builder.constant(0, ty)).collect(),
        }
    }
}

/// What each word of an output variable goes to.
fn destinations(variable: &Variable, outputs: &[OutputInfo]) -> Vec<Output> {
    let (first, count, second_source) =
        match (variable.builtin, outputs.iter().find(|info| *info.name == *variable.name)) {
            (Some(Builtin::FragDepth), _) => return vec![Output::Depth],
            (Some(Builtin::SampleMask), _) => return vec![Output::SampleMask],
            (Some(Builtin::FragData), _) => (0, variable.used_len().unwrap_or(1), false),
            (_, Some(info)) => (info.location, info.array_len.unwrap_or(1), info.index == 1),
            (_, None) => (0, 1, false),
        };
    let channel = |target: u32, channel| {
        if second_source {
            Output::SecondColor(channel)
        } else {
            Output::Color { target: target as u8, channel }
        }
    };
    let first_channel = variable.qualities.component.unwrap_or(0) as u8;
    let channels = variable.ty.innermost().words() as u8;
    (first..first + count)
        .flat_map(|target| (0..channels).map(move |index| channel(target, first_channel + index)))
        .collect()
}

pub fn fragment_shader(
    module: &Module<'_>,
    resources: &mut Resources,
    slots: &Slots,
    colors: &[OutputInfo],
) -> Result<Shader> {
    let [from_top, integer_centers] = module.layout.frag_coord.unwrap_or_default();
    let varyings =
        Varyings { slots, height_word: from_top.then(|| resources.height_word()), integer_centers };
    let builder = Builder::new();
    let mut lowering = Lowering::new(&builder, module, resources, &varyings);
    lowering.start()?;
    lowering.main()?;
    let mut outputs = Vec::new();
    for (id, variable) in module.written_outputs() {
        outputs.extend(destinations(variable, colors).into_iter().zip(lowering.read(id)?));
    }
    let keep = builder.load(lowering.keep);
    outputs.extend((keep.constant() != Some(u32::MAX)).then_some((Output::Keep, keep)));
    outputs.extend(module.layout.early_fragment_tests.map(|()| (Output::EarlyTests, builder.bool(true))));
    Ok(builder.finish(outputs))
}
