//! How a texture's colour is applied.

use kiln::*;

use super::{blocks, each, image};
use crate::support::*;

const FRAGMENT: Color = [0.8, 0.4, 0.2, 0.6];
const TEXEL: Color = [0.4, 0.8, 0.6, 0.2];
const CONSTANT: Color = [0.2, 1.0, 0.0, 0.8];

#[track_caller]
fn assert_applies(canvas: &mut Canvas, env: TexEnv, expected: Color) {
    canvas.textures = vec![Some(blocks(1, &[TEXEL]))];
    canvas.state.fixed.units[0].env = Some(env);
    canvas.parameters.units[0].color = CONSTANT;
    canvas.paint(FRAGMENT, 0.0);
    canvas.assert_color([2, 2], expected.map(|channel| channel.clamp(0.0, 1.0)), canvas.state.fixed.units[0]);
}

#[test]
fn the_classic_functions_follow_the_textures_channels() {
    let (f, t) = (FRAGMENT, TEXEL);
    // What each does to a colour channel, and its alpha.
    let functions = [
        (TexEnv::Replace, t, t[3]),
        (TexEnv::Modulate, each(|i| f[i] * t[i]), f[3] * t[3]),
        (TexEnv::Blend, each(|i| f[i] * (1.0 - t[i]) + CONSTANT[i] * t[i]), f[3] * t[3]),
        (TexEnv::Add, each(|i| f[i] + t[i]), f[3] * t[3]),
    ];
    on_both_backends(|c| {
        for (env, [r, g, b, intensity], alpha) in functions {
            let results = [
                (TextureChannels::Alpha, [f[0], f[1], f[2], alpha]),
                (TextureChannels::Color, [r, g, b, f[3]]),
                (TextureChannels::Intensity, [r, g, b, intensity]),
                (TextureChannels::ColorAndAlpha, [r, g, b, alpha]),
            ];
            for (channels, expected) in results {
                c.state.fixed.units[0].channels = channels;
                assert_applies(c, env, expected);
            }
        }
        assert_applies(c, TexEnv::Decal, [0.72, 0.48, 0.28, 0.6]);
    });
}

fn combiner(op: CombineOp, sources: [CombineSource; 3]) -> Combiner {
    Combiner {
        op,
        arguments: sources.map(|source| CombineArgument { source, alpha: false, complement: false }),
        scale: 1,
    }
}

const SOURCES: [CombineSource; 3] = [CombineSource::Texture, CombineSource::Primary, CombineSource::Constant];

#[test]
fn combiners_compute_their_functions() {
    let (a, b) = (TEXEL, FRAGMENT);
    let functions = [
        (CombineOp::Replace, a),
        (CombineOp::Modulate, each(|i| a[i] * b[i])),
        (CombineOp::Add, each(|i| a[i] + b[i])),
        (CombineOp::AddSigned, each(|i| a[i] + b[i] - 0.5)),
        (CombineOp::Interpolate, each(|i| a[i] * CONSTANT[i] + b[i] * (1.0 - CONSTANT[i]))),
        (CombineOp::Subtract, each(|i| a[i] - b[i])),
    ];
    on_both_backends(|c| {
        for (op, expected) in functions {
            assert_applies(
                c,
                TexEnv::Combine { color: combiner(op, SOURCES), alpha: combiner(op, SOURCES) },
                expected,
            );
        }
        // 4 (0.1² + 0.3² + 0.1²)
        let alpha = combiner(CombineOp::Replace, SOURCES);
        for (op, expected) in
            [(CombineOp::Dot3Rgb, [0.44, 0.44, 0.44, 0.2]), (CombineOp::Dot3Rgba, [0.44; 4])]
        {
            assert_applies(
                c,
                TexEnv::Combine { color: combiner(op, [CombineSource::Texture; 3]), alpha },
                expected,
            );
        }
    });
}

#[test]
fn combiners_take_alpha_complement_and_scale() {
    on_both_backends(|c| {
        let [mut color, mut alpha] = [combiner(CombineOp::Modulate, SOURCES); 2];
        (color.arguments[0].alpha, color.arguments[1].complement, color.scale) = (true, true, 2);
        (alpha.arguments[1].complement, alpha.scale) = (true, 4);
        assert_applies(c, TexEnv::Combine { color, alpha }, [0.08, 0.24, 0.32, 0.32]);
    });
}

#[test]
fn units_apply_in_order_and_can_read_each_other() {
    on_both_backends(|c| {
        c.textures = vec![None; FIXED_TEXTURE_UNITS];
        (c.textures[2], c.textures[7]) = (Some(blocks(1, &[TEXEL])), Some(blocks(2, &[CLEAR, CONSTANT])));
        c.set(Attribute::tex_coord(7), [0.75, 0.5]);
        c.state.fixed.units[2].env = Some(TexEnv::Add);
        c.state.fixed.units[7].env = Some(TexEnv::Modulate);
        c.paint(FRAGMENT, 0.0);
        // The sum (1.2, 1.2, 0.8, 0.12) is clamped before the next unit sees it.
        c.assert_color([0, 0], [0.2, 1.0, 0.0, 0.096], "in order");

        let less = combiner(
            CombineOp::Subtract,
            [CombineSource::Previous, CombineSource::Unit(2), CombineSource::Primary],
        );
        c.state.fixed.units[7].env = Some(TexEnv::Combine { color: less, alpha: less });
        c.cover(0.0);
        c.assert_color([0, 0], [0.6, 0.2, 0.2, 0.0], "across units");
    });
}

#[test]
fn a_combiner_takes_float_texels_unclamped() {
    let texel = image(Format::F32X4, 1, &[[2.0, -1.0, 0.5, 1.0]]);
    on_both_backends(|c| {
        let interpolate = combiner(CombineOp::Interpolate, SOURCES);
        c.textures = vec![Some(Texture::from_image(texel.clone(), &Sampler::default()).unwrap())];
        c.state.fixed.units[0].env = Some(TexEnv::Combine { color: interpolate, alpha: interpolate });
        c.parameters.units[0].color = [0.2; 4];
        c.paint([0.5; 4], 0.0);
        c.assert_color([2, 2], [0.8, 0.2, 0.5, 0.6], "a fifth of the texel");
    });
}
