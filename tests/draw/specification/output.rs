//! The tests and operations that put a fragment into the framebuffer.

use kiln::*;

use super::{each, grey};
use crate::support::*;

/// Which of a lower, an equal and a higher incoming value pass each of `Compare::ALL`.
const PASSES: [&str; 8] = ["...", "#..", ".#.", "##.", "..#", "#.#", ".##", "###"];

const SOURCE: Color = [0.8, 0.4, 0.2, 0.6];
const STORED: Color = [0.2, 0.6, 1.0, 0.8];

fn pixel(canvas: &mut Canvas, x: usize, z: f32) {
    canvas.rectangle([x as f32, 0.0], [x as f32 + 1.0, 1.0], z);
}

#[test]
fn the_depth_test_compares_and_writes() {
    on_both_backends(|c| {
        for (compare, passes) in Compare::ALL.into_iter().zip(PASSES) {
            for write in [false, true] {
                c.state.depth = Some(DepthTest { compare, write });
                c.framebuffer.clear_depth(0.5).unwrap();
                for (x, z) in [-0.5, 0.0, 0.5].into_iter().enumerate() {
                    pixel(c, x, z);
                    c.assert_depth(
                        [x as u32, 0],
                        if write && passes[x..].starts_with('#') { 0.5 + z / 2.0 } else { 0.5 },
                    );
                }
                c.assert_picture(&[passes]);
            }
        }
        c.state.depth = None;
        c.cover(0.0);
        c.assert_depth([0, 0], 1.0);
    });
}

#[test]
fn the_alpha_test_discards_before_depth_is_written() {
    on_both_backends(|c| {
        c.state.depth = Some(DepthTest::LESS);
        c.parameters.alpha_reference = 0.4;
        for (compare, passes) in Compare::ALL.into_iter().zip(PASSES) {
            c.state.alpha_test = Some(compare);
            c.clear(CLEAR);
            for (x, alpha) in [0.2, 0.4, 0.6].into_iter().enumerate() {
                c.set(Attribute::COLOR, [alpha; 4]);
                pixel(c, x, 0.0);
                let passed = passes[x..].starts_with('#');
                c.assert_color([x as u32, 0], if passed { [alpha; 4] } else { CLEAR }, compare);
                c.assert_depth([x as u32, 0], if passed { 0.5 } else { 1.0 });
            }
        }
    });
}

fn stencil_at(canvas: &mut Canvas, x: u32) -> u8 {
    canvas.value(Attachment::Stencil, [x, 0])[0] as u8
}

#[test]
fn the_stencil_test_compares_masked_values() {
    on_both_backends(|c| {
        c.framebuffer.clear_stencil(0x45).unwrap();
        for (compare, passes) in Compare::ALL.into_iter().zip(PASSES) {
            c.state.stencil = Some([Stencil { compare, ..Stencil::default() }; 2]);
            for (x, reference) in [0xf4, 0x05, 0x16].into_iter().enumerate() {
                c.parameters.stencil[0] = StencilValues { reference, compare_mask: 0x0f, write_mask: 0xff };
                pixel(c, x, 0.0);
            }
            c.assert_picture(&[passes]);
        }
    });
}

#[test]
fn stencil_operations_saturate_wrap_and_obey_the_mask() {
    use StencilOp::*;
    // What becomes of 0, 7 and 255.
    let ops = [
        (Keep, [0, 7, 255]),
        (Zero, [0, 0, 0]),
        (Replace, [200, 200, 200]),
        (Increment, [1, 8, 255]),
        (Decrement, [0, 6, 254]),
        (Invert, [255, 248, 0]),
        (IncrementWrap, [1, 8, 0]),
        (DecrementWrap, [255, 6, 254]),
    ];
    on_both_backends(|c| {
        for ((pass, results), mask) in ops.into_iter().flat_map(|op| [(op, 0xff), (op, 0x3c)]) {
            c.state.stencil = Some([Stencil { pass, ..Stencil::default() }; 2]);
            (c.parameters.stencil[0].reference, c.parameters.stencil[0].write_mask) = (200, mask.into());
            for (before, after) in [0u8, 7, 255].into_iter().zip(results) {
                c.framebuffer.clear_stencil(before).unwrap();
                pixel(c, 0, 0.0);
                assert_eq!(
                    [stencil_at(c, 0), stencil_at(c, 1)],
                    [after & mask | before & !mask, before],
                    "{pass:?}"
                );
            }
        }
    });
}

#[test]
fn the_outcome_and_the_face_choose_the_stencil_operation() {
    on_both_backends(|c| {
        let front = Stencil {
            compare: Compare::Equal,
            fail: StencilOp::Replace,
            depth_fail: StencilOp::Decrement,
            pass: StencilOp::Increment,
        };
        c.state.stencil = Some([front, Stencil { pass: StencilOp::Replace, ..Stencil::default() }]);
        c.state.depth = Some(DepthTest::LESS);
        c.framebuffer.clear_stencil(5).unwrap();
        c.framebuffer.clear_depth(0.5).unwrap();
        c.parameters.stencil[1].reference = 77;
        for (x, (reference, z)) in [(9, -0.5), (5, 0.5), (5, -0.5)].into_iter().enumerate() {
            c.parameters.stencil[0].reference = reference;
            pixel(c, x, z);
        }
        c.rectangle([4.0, 0.0], [3.0, 1.0], -0.5);
        assert_eq!([0, 1, 2, 3].map(|x| stencil_at(c, x)), [9, 4, 6, 77]);
        c.assert_depth([0, 0], 0.5);
        c.assert_picture(&["..##"]);
    });
}

#[track_caller]
fn assert_blends(canvas: &mut Canvas, blend: Blend, expected: Color) {
    canvas.state.targets[0].blend = Some(blend);
    for (format, range) in [(Format::RGBA8, 0.0..1.0), (Format::F32X4, f32::MIN..f32::MAX)] {
        canvas.use_format(format);
        canvas.clear(STORED);
        canvas.paint(SOURCE, 0.0);
        canvas.assert_color(
            [5, 2],
            expected.map(|channel| channel.clamp(range.start, range.end)),
            (blend, format),
        );
    }
}

#[test]
fn each_blend_factor_weighs_the_source_and_the_destination() {
    let constant = [0.4, 0.2, 0.8, 0.25];
    let with_complements =
        [CLEAR, SOURCE, [SOURCE[3]; 4], STORED, [STORED[3]; 4], constant, [constant[3]; 4]]
            .map(|weights| [weights, weights.map(|weight| 1.0 - weight)]);
    let weights = [with_complements.as_flattened(), &[[0.2, 0.2, 0.2, 1.0]]].concat();
    on_both_backends(|c| {
        c.parameters.blend_color = constant;
        for (factor, weights) in BLEND_FACTORS.into_iter().zip(&weights) {
            assert_blends(c, Blend::sum(factor, BlendFactor::Zero), each(|i| SOURCE[i] * weights[i]));
            assert_blends(c, Blend::sum(BlendFactor::Zero, factor), each(|i| STORED[i] * weights[i]));
        }
    });
}

#[test]
fn blend_equations_are_separate_for_colour_and_alpha() {
    let equation = |op| BlendEquation { source: BlendFactor::One, destination: BlendFactor::SourceAlpha, op };
    let ops = [
        (BlendOp::Add, [0.92, 0.76, 0.8, 1.08]),
        (BlendOp::Subtract, [0.68, 0.04, -0.4, 0.12]),
        (BlendOp::ReverseSubtract, [-0.68, -0.04, 0.4, -0.12]),
        (BlendOp::Min, [0.2, 0.4, 0.2, 0.6]),
        (BlendOp::Max, [0.8, 0.6, 1.0, 0.8]),
    ];
    on_both_backends(|c| {
        for (&(color, [r, g, b, _]), &(alpha, [.., a])) in ops.iter().zip(ops.iter().cycle().skip(1)) {
            assert_blends(c, Blend { color: equation(color), alpha: equation(alpha) }, [r, g, b, a]);
        }
    });
}

#[test]
fn blending_by_zero_or_one_is_exact() {
    on_both_backends(|c| {
        c.state.targets[0].blend = Some(Blend::ALPHA);
        for byte in 0..=255u8 {
            c.paint(grey(f32::from(byte) / 255.0), 0.0);
            c.paint([0.3, 0.6, 0.9, 0.0], 0.0);
            assert_eq!(
                c.framebuffer.read_color(Rows::BOTTOM_UP).unwrap(),
                [byte, byte, byte, 255].repeat(64)
            );
        }
    });
}

#[test]
fn logic_ops_follow_their_truth_tables_and_replace_blending() {
    on_both_backends(|c| {
        c.state.targets[0].blend = Some(Blend::ALPHA);
        // With these two patterns, each result's half bytes are the operation's number.
        for (number, op) in (0u8..).zip(LogicOp::ALL) {
            c.state.logic_op = Some(op);
            c.clear([f32::from(0x55u8) / 255.0; 4]);
            c.paint([f32::from(0x33u8) / 255.0; 4], 0.0);
            assert_eq!(c.framebuffer.read_color(Rows::BOTTOM_UP).unwrap(), [number * 0x11; 256], "{op:?}");
        }
    });
}

#[test]
fn every_target_format_stores_the_channels_that_are_written() {
    on_both_backends(|c| {
        c.state.targets[0].write = [true, false, true, true];
        for format in formats().into_iter().filter(|format| format.is_pixel_format() && !format.is_integer())
        {
            c.use_format(format);
            c.clear(STORED);
            c.paint(SOURCE, 0.0);
            let written = [SOURCE[0], STORED[1], SOURCE[2], SOURCE[3]];
            c.assert_color(
                [7, 7],
                each(|i| if i < format.channels() { written[i] } else { grey(0.0)[i] }),
                format,
            );
        }
    });
}

#[test]
fn float_targets_are_clamped_only_on_request() {
    on_both_backends(|c| {
        c.use_format(Format::F32X4);
        c.state.fixed.unclamped_colors = true;
        for (clamp, expected) in [(false, [2.5, -1.0, 0.5, 1.0]), (true, [1.0, 0.0, 0.5, 1.0])] {
            c.state.clamp_fragment_color = clamp;
            c.paint([2.5, -1.0, 0.5, 1.0], 0.0);
            assert_eq!(c.value(COLOR, [1, 1]), expected);
        }
    });
}

#[test]
fn an_unsigned_target_drops_what_is_negative_after_blending() {
    on_both_backends(|c| {
        c.use_format(Format::F32X4);
        (c.state.fixed.unclamped_colors, c.state.targets[0].unsigned) = (true, true);
        c.paint([2.5, -1.0, 0.5, 1.0], 0.0);
        c.state.targets[0].blend = Some(Blend::sum(BlendFactor::One, BlendFactor::One));
        c.paint([-1.0, 0.25, -2.0, 1.0], 0.0);
        assert_eq!(c.value(COLOR, [1, 1]), [1.5, 0.25, 0.0, 2.0]);
    });
}

#[test]
fn srgb_targets_blend_in_linear_light() {
    on_both_backends(|c| {
        c.state.targets[0].srgb = true;
        c.paint([0.5, 0.002, 1.0, 0.5], 0.0);
        c.assert_color([0, 0], [0.7354, 0.0258, 1.0, 0.5], "encoded");
        c.clear([0.6, 0.0, 1.0, 0.6]);
        c.state.targets[0].blend = Some(Blend::sum(BlendFactor::One, BlendFactor::One));
        c.paint([0.1815, 0.5, 0.0, 0.2], 0.0);
        c.assert_color([0, 0], [0.7354, 0.7354, 1.0, 0.8], "blended");
    });
}

#[test]
fn each_target_has_its_own_state() {
    on_both_backends(|c| {
        let last = Attachment::Color(MAX_TARGETS - 1);
        c.framebuffer.attach(last, Image::new(Format::F32X4, 8, 8).unwrap()).unwrap();
        c.state.targets[MAX_TARGETS - 1].blend = Some(Blend::sum(BlendFactor::One, BlendFactor::One));
        c.paint(RED, 0.0);
        c.paint(BLUE, 0.0);
        assert_eq!([c.value(COLOR, [3, 3]), c.value(last, [3, 3])], [BLUE, [1.0, 0.0, 1.0, 2.0]]);
    });
}

#[test]
fn only_samples_that_pass_every_test_are_counted() {
    on_both_backends(|c| {
        c.state.depth = Some(DepthTest::LESS);
        c.rectangle([0.0, 0.0], [3.0, 8.0], -0.5);
        c.state.count_samples = true;
        c.state.targets[0].write = [false; 4];
        c.cover(0.0);
        assert_eq!(c.framebuffer.samples_passed(), 40);
        c.state.alpha_test = Some(Compare::Never);
        c.cover(-1.0);
        assert_eq!(c.framebuffer.samples_passed(), 40);
    });
}
