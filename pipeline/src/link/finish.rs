//! Builds the fragment stage and what follows it per fragment: coverage, stipples, the alpha test, and
//! each target's form of the colour.

use super::coverage::Coverage;
use super::{Varyings, uses_second_color, written_color};
use crate::ir::{Block, Input, Output, Outputs, Type, Val};
use crate::shading::color::Color;
use crate::shading::{self, compare, float};
use crate::{ColorPlan, Conversion, Extra, Key, MAX_TARGETS, Shape, parameter_word};

/// Drops from `plans` the targets for which the shader has no colour.
pub(super) fn fragment_outputs<'f>(
    key: &Key,
    varyings: &mut Varyings<'_, 'f>,
    plans: &mut Vec<ColorPlan>,
    multisample: bool,
) -> Outputs<'f> {
    let (builder, state, shaders) = (varyings.fragment, &key.shading.state, &key.shading.shaders);
    let low_precision = plans.iter().all(ColorPlan::uses_fixed16);
    if state.count_fragments {
        super::effects::count_fragments(builder);
    }
    let (written, mut colors) = match &shaders.fragment {
        Some(shader) => {
            let written = builder.inline(&super::effects::expanded(shader, key), varyings);
            let source = |target: usize| if shaders.broadcast_color { 0 } else { target as u8 };
            let colors = std::array::from_fn(|at| {
                written_color(&written, |channel| Output::Color { target: source(at), channel })
            });
            (written, colors)
        }
        None => (
            Outputs::new(),
            [Some(shading::fragment::build(builder, key, varyings, low_precision)); MAX_TARGETS],
        ),
    };
    let is_fractional = |color: &Color<'f>| color.floats()[3].ty() == Type::Float;
    let coverage = if multisample { None } else { Coverage::of(&state.raster, varyings) };
    if let Some(coverage) = &coverage {
        for color in colors.iter_mut().flatten().filter(|color| is_fractional(color)) {
            *color = color.with_alpha_of(color.times(color.splat(coverage.share)));
        }
    }

    let mut outputs = Outputs::new();
    let fractional_target = key.targets.colors[0].is_none_or(|format| !format.is_integer());
    let first =
        |colors: &[Option<Color<'f>>]| colors[0].filter(|color| fractional_target && is_fractional(color));
    if multisample {
        let mask = sample_mask(key, written.get(&Output::SampleMask).copied(), first(&colors), varyings);
        outputs.extend((mask.constant() != Some(u32::MAX)).then_some((Output::SampleMask, mask)));
    }
    let alpha_to_one = multisample && state.raster.alpha_to_one && fractional_target;
    let opaque = |color: Color<'f>| match alpha_to_one && is_fractional(&color) {
        true => color.with_alpha_of(color.splat(builder.float(1.0))),
        false => color,
    };
    let colors = colors.map(|color| color.map(opaque));
    let mut keep =
        written.get(&Output::Keep).copied().unwrap_or(builder.bool(true)) & stipples(key, varyings);
    keep = coverage.map_or(keep, |coverage| keep & coverage.exists);
    if let (Some(test), Some(color)) = (state.alpha_test, first(&colors)) {
        let reference = float(builder, parameter_word!(alpha_reference));
        // On an 8-bit target, both sides count as the bytes that they would be stored as.
        keep = keep
            & match low_precision {
                true => compare(test, color.alpha_byte(), Color::Floats([reference; 4]).alpha_byte()),
                false => compare(test, color.floats()[3], reference),
            };
    }
    outputs.extend((keep.constant() != Some(u32::MAX)).then_some((Output::Keep, keep)));
    let depth = written.get(&Output::Depth).filter(|_| !written.contains_key(&Output::EarlyTests));
    outputs.extend(depth.map(|depth| (Output::Depth, depth.reinterpret(Type::Float))));

    outputs.extend(written.get(&Output::EarlyTests).map(|flag| (Output::EarlyTests, *flag)));

    plans.retain(|plan| colors[usize::from(plan.target)].is_some());
    for plan in plans.iter() {
        let color = colors[usize::from(plan.target)].expect("the others were dropped");
        let names = (0..).map(|channel| Output::Color { target: plan.target, channel });
        outputs.extend(names.zip(for_target(color, plan, state.clamp_fragment_color)));
        if uses_second_color(plan) {
            let second = written_color(&written, Output::SecondColor)
                .unwrap_or(Color::Floats([builder.float(0.0); 4]));
            outputs.extend((0..).map(Output::SecondColor).zip(for_target(
                opaque(second),
                plan,
                state.clamp_fragment_color,
            )));
        }
    }
    outputs
}

/// The colour in the type and range of the target.
fn for_target<'f>(color: Color<'f>, plan: &ColorPlan, clamp: bool) -> Vec<Val<'f>> {
    let component = plan.format.component();
    let as_floats = || color.floats().map(|channel| channel.reinterpret(Type::Float));
    match plan.format.conversion() {
        _ if plan.uses_fixed16() && color.is_floats() => Color::Floats(as_floats()).fixed16().to_vec(),
        _ if plan.uses_fixed16() => color.fixed16().to_vec(),
        Conversion::Integer => {
            let largest = component.largest(0) as i32;
            let within_range = |channel: Val<'f>| {
                let bits = channel.stored_bits();
                if component.is_signed() { bits.clamp(!largest, largest) } else { bits.unsigned_min(largest) }
            };
            color.floats().map(within_range).to_vec()
        }
        Conversion::Normalized if component.is_signed() && !clamp => {
            as_floats().map(|channel| channel.clamp(-1.0, 1.0)).to_vec()
        }
        Conversion::Float if !clamp => as_floats().to_vec(),
        _ => as_floats().map(Val::saturate).to_vec(),
    }
}

fn sample_mask<'f>(
    key: &Key,
    written: Option<Val<'f>>,
    color: Option<Color<'f>>,
    varyings: &Varyings<'_, 'f>,
) -> Val<'f> {
    let (builder, raster) = (varyings.fragment, &key.shading.state.raster);
    let mut mask = written.unwrap_or(builder.int(-1));
    if raster.mask_samples {
        mask = mask & builder.uniform(Block::Parameters, parameter_word!(sample_mask), Type::Int);
    }
    if let Some(color) = color.filter(|_| raster.alpha_to_coverage) {
        let covered = color.floats()[3].saturate().mul_add(4.0, 0.5).to_int();
        mask = mask & ((builder.int(1) << covered) - 1);
    }
    mask
}

/// Whether the fragment survives the polygon and line stipples.
fn stipples<'f>(key: &Key, varyings: &mut Varyings<'_, 'f>) -> Val<'f> {
    let (builder, raster) = (varyings.fragment, &key.shading.state.raster);
    let has_bit = |word: Val<'f>, bit: Val<'f>| (word.unsigned_shr(bit) & 1).ne(0);
    let mut keep = builder.bool(true);
    if raster.polygon_stipple {
        let [x, y] = [0, 1].map(|axis| builder.input(Input::FragCoord(axis), Type::Float).to_int() & 31);
        let row = builder.uniform_at(Block::Parameters, parameter_word!(polygon_stipple), 32, y, Type::Int);
        keep = keep & (has_bit(row, x) | !varyings.came_from(Shape::Triangle));
    }
    if raster.line_stipple {
        let word = |word| builder.uniform(Block::Parameters, word, Type::Int);
        let factor = word(parameter_word!(line_stipple.factor)).clamp(1, 256).to_float();
        let bit = (varyings.extra(Extra::StippleDistance) / factor).to_int() & 15;
        keep = keep
            & (has_bit(word(parameter_word!(line_stipple.pattern)), bit) | !varyings.came_from(Shape::Line));
    }
    keep
}
