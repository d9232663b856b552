//! Twists of the tests and operations that put a fragment into the framebuffer.

use kiln::*;

use super::{Feature, Sketch};
use crate::support::Dice;

pub const FEATURES: &[Feature<Sketch>] = &[
    ("depth function", 4, |s, d| {
        s.state.depth = Some(DepthTest { compare: compare(d), write: d.chance(0.7) })
    }),
    ("alpha test", 3, |s, d| {
        s.state.alpha_test = Some(compare(d));
        s.parameters.alpha_reference = d.color()[0];
    }),
    ("stencil", 4, stencil),
    ("usual blending", 5, |s, d| {
        let blend = d.pick(&[Blend::ALPHA, Blend::sum(BlendFactor::One, BlendFactor::One)]);
        s.state.targets.iter_mut().for_each(|target| target.blend = Some(blend));
    }),
    ("any blending", 5, |s, d| {
        s.parameters.blend_color = d.color();
        for target in &mut s.state.targets {
            let color = equation(d);
            target.blend = Some(Blend { color, alpha: if d.flip() { color } else { equation(d) } });
        }
    }),
    ("logic op", 2, |s, d| s.state.logic_op = Some(d.pick(&LogicOp::ALL))),
    ("write masks", 2, |s, d| {
        s.state.targets.iter_mut().for_each(|target| target.write = d.array(|d| d.chance(0.6)))
    }),
    ("depth only", 2, |s, _| {
        s.state.depth = Some(DepthTest::LESS);
        s.state.targets.iter_mut().for_each(|target| target.write = [false; 4]);
    }),
    ("sRGB targets", 2, |s, d| s.state.targets.iter_mut().for_each(|target| target.srgb = d.chance(0.8))),
    ("unsigned floats", 1, |s, d| {
        s.state.targets.iter_mut().for_each(|target| target.unsigned = d.chance(0.8))
    }),
    ("sample count", 4, |s, _| s.state.count_samples = true),
    ("clear first", 2, |s, d| {
        let rect = if d.flip() { Rect::EVERYTHING } else { s.rect(d) };
        s.clear = Some((d.pick(&[Attachment::Color(0), Attachment::Depth, Attachment::Stencil]), rect));
    }),
];

/// Seldom one that nothing passes.
fn compare(dice: &mut Dice) -> Compare {
    let any = dice.pick(&Compare::ALL);
    if matches!(any, Compare::Never | Compare::Equal) { dice.pick(&[any, Compare::LessEqual]) } else { any }
}

fn stencil(sketch: &mut Sketch, dice: &mut Dice) {
    use StencilOp::*;
    let [front, back] = dice.array(|dice| {
        let ops = [Keep, Keep, Zero, Replace, Increment, Decrement, Invert, IncrementWrap, DecrementWrap];
        let [fail, depth_fail, pass] = dice.array(|dice| dice.pick(&ops));
        Stencil { compare: compare(dice), fail, depth_fail, pass }
    });
    sketch.state.stencil = Some([front, dice.pick(&[front, back])]);
    sketch.parameters.stencil = dice.array(|dice| {
        let [compare_mask, write_mask] = dice.array(|dice| dice.maybe(0.4, Dice::bits).unwrap_or(u32::MAX));
        StencilValues { reference: dice.pick(&[0, 1, 2, 127, 128, 255, 0x1234]), compare_mask, write_mask }
    });
}

fn equation(dice: &mut Dice) -> BlendEquation {
    use BlendOp::*;
    let [source, destination] = dice.array(|dice| dice.pick(&crate::support::BLEND_FACTORS));
    BlendEquation {
        source,
        destination,
        op: dice.pick(&[Add, Add, Add, Subtract, ReverseSubtract, Min, Max]),
    }
}
