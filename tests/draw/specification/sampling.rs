//! What a texture gives at a coordinate.

use kiln::{Filter::*, *};

use super::{blocks, grey, image, mix, sampler, show};
use crate::support::*;

/// Eight-bit textures and the others are filtered by different code.
const FORMATS: [Format; 2] = [Format::RGBA8, Format::F32X4];

#[track_caller]
fn assert_sample<const N: usize>(canvas: &mut Canvas, texture: &Texture, at: [f32; N], expected: Color) {
    show(canvas, texture.clone());
    canvas.set(Attribute::tex_coord(0), at);
    canvas.cover(0.0);
    canvas.assert_color([3, 3], expected, (texture, at));
}

/// Covers the canvas with coordinates from 0 to `end`.
fn spread(canvas: &mut Canvas, texture: &Texture, [s, t]: [f32; 2]) {
    show(canvas, texture.clone());
    canvas.array(Attribute::tex_coord(0), &[[0.0, 0.0], [s, 0.0], [s, t], [0.0, t]]);
    canvas.cover(0.0);
}

fn slices(kind: TextureKind, format: Format, colors: &[Color], sampler: &Sampler) -> Texture {
    Texture::new(kind, vec![colors.iter().map(|color| image(format, 2, &[*color; 4])).collect()], sampler)
        .unwrap()
}

#[test]
fn texels_at_pixel_centres_come_back_exactly() {
    on_both_backends(|c| {
        let mut pixels = [0; 8 * 8 * 4];
        Dice::new(1).fill(&mut pixels);
        for filter in [Nearest, Linear] {
            let image = Image::from_pixels(Format::RGBA8, 8, 8, &pixels).unwrap();
            spread(c, &Texture::from_image(image, &sampler(filter, Wrap::Repeat)).unwrap(), [1.0; 2]);
            assert_eq!(c.framebuffer.read_color(Rows::BOTTOM_UP).unwrap(), pixels, "{filter:?}");
        }
    });
}

#[test]
fn each_wrap_finds_its_texel_along_either_axis() {
    // For the centres of texels -4 to 7 of a texture of three; `#` is the border.
    let wraps = [
        (Wrap::Repeat, "brgbrgbrgbrg"),
        (Wrap::MirroredRepeat, "bbgrrgbbgrrg"),
        (Wrap::ClampToEdge, "rrrrrgbbbbbb"),
        (Wrap::ClampToBorder, "####rgb#####"),
    ];
    on_both_backends(|c| {
        for ((wrap, letters), axis) in wraps.into_iter().flat_map(|wrap| [(wrap, 0), (wrap, 1)]) {
            for (format, filter) in
                [(Format::RGBA8, Nearest), (Format::RGBA8, Linear), (Format::F32X4, Linear)]
            {
                let mut sampler = sampler(filter, Wrap::Repeat);
                (sampler.wrap[axis], sampler.border) = (wrap, WHITE);
                let texture =
                    Texture::from_image(image(format, [3, 1][axis], &[RED, GREEN, BLUE]), &sampler).unwrap();
                for (texel, letter) in (-4..).zip(letters.chars()) {
                    let mut at = [0.5; 2];
                    at[axis] = (texel as f32 + 0.5) / 3.0;
                    assert_sample(c, &texture, at, [RED, GREEN, BLUE, WHITE]["rgb#".find(letter).unwrap()]);
                }
            }
        }
    });
}

#[test]
fn filtering_across_an_edge_follows_the_wrap() {
    // A quarter of a texel left of the left edge.
    let wraps = [
        (Wrap::Repeat, mix(RED, BLUE, 0.75)),
        (Wrap::MirroredRepeat, RED),
        (Wrap::ClampToEdge, RED),
        (Wrap::ClampToBorder, mix(RED, GREEN, 0.75)),
        (Wrap::Clamp, mix(RED, GREEN, 0.5)),
    ];
    on_both_backends(|c| {
        for ((wrap, expected), format) in
            wraps.into_iter().flat_map(|wrap| FORMATS.map(|format| (wrap, format)))
        {
            let mut sampler = sampler(Linear, wrap);
            sampler.border = GREEN;
            let texture = Texture::from_image(image(format, 2, &[RED, BLUE]), &sampler).unwrap();
            assert_sample(c, &texture, [-0.125, 0.5], expected);
        }
        let texture = blocks(2, &[RED, BLUE]).with_sampler(&sampler(Nearest, Wrap::Clamp));
        assert_sample(c, &texture, [1.7, -3.0], BLUE);
    });
}

#[test]
fn linear_filtering_weighs_four_texels() {
    on_both_backends(|c| {
        for format in FORMATS {
            let image = image(format, 2, &[RED, GREEN, BLUE, CLEAR]);
            let texture = Texture::from_image(image, &sampler(Linear, Wrap::Repeat)).unwrap();
            let expected = mix(mix(RED, GREEN, 0.25), mix(BLUE, CLEAR, 0.25), 0.625);
            assert_sample(c, &texture, [0.375, 0.5625], expected);
            assert_sample(c, &texture, [0.75, 1.125, 0.0, 2.0], expected);
        }
    });
}

#[test]
fn the_level_of_detail_picks_and_mixes_levels() {
    on_both_backends(|c| {
        for format in FORMATS {
            let level =
                |(size, color): (u32, Color)| vec![image(format, size, &vec![color; (size * size) as usize])];
            let levels = [(8, RED), (4, GREEN), (2, BLUE), (1, WHITE)].map(level).to_vec();
            let texture = Texture::new(TextureKind::D2, levels, &Sampler::default()).unwrap();
            let any = [-1000.0, 1000.0];
            // Texels for each pixel, the filter, the sampler's and the draw's bias, and the range.
            let cases = [
                ([0.5, 0.5], Some(Linear), [0.0, 0.0], any, RED),
                ([2.0, 1.0], Some(Linear), [0.0, 0.0], any, GREEN),
                ([1.0, 4.0], Some(Linear), [0.0, 0.0], any, BLUE),
                ([64.0, 1.0], Some(Linear), [0.0, 0.0], any, WHITE),
                ([4.0, 4.0], None, [0.0, 0.0], any, RED),
                ([2.5, 1.0], Some(Nearest), [0.0, 0.0], any, GREEN),
                ([3.2, 1.0], Some(Nearest), [0.0, 0.0], any, BLUE),
                ([1.0, 1.0], Some(Linear), [0.5, 0.75], any, mix(GREEN, BLUE, 0.25)),
                ([1.0, 1.0], Some(Linear), [0.0, 0.0], [2.0, 9.0], BLUE),
                ([8.0, 8.0], Some(Linear), [0.0, 0.0], [0.0, 0.5], mix(RED, GREEN, 0.5)),
            ];
            for case @ (scale, mipmap, [bias, draw_bias], range, expected) in cases {
                let mut sampler = Sampler::default();
                (sampler.mipmap, sampler.lod_bias, sampler.lod_range) = (mipmap, bias, range);
                c.parameters.lod_bias[0] = draw_bias;
                spread(c, &texture.with_sampler(&sampler), scale);
                c.assert_color([3, 3], expected, case);
            }
        }
    });
}

#[test]
fn magnification_and_minification_have_their_own_filters() {
    on_both_backends(|c| {
        let mut sampler = sampler(Nearest, Wrap::Repeat);
        sampler.minify = Linear;
        let texture = blocks(2, &[RED, BLUE]).with_sampler(&sampler);
        spread(c, &texture, [1.0, 0.0]);
        c.assert_color([3, 0], RED, "magnified");
        spread(c, &texture, [6.0, 0.0]);
        c.assert_color([0, 0], mix(RED, BLUE, 0.25), "minified");
    });
}

#[test]
fn each_kind_reads_its_coordinates() {
    on_both_backends(|c| {
        for format in FORMATS {
            let mut linear = sampler(Linear, Wrap::ClampToBorder);
            linear.wrap[2] = Wrap::Repeat;
            let row = |kind| Texture::new(kind, vec![vec![image(format, 2, &[RED, BLUE])]], &linear).unwrap();
            assert_sample(c, &row(TextureKind::D1), [0.625, 17.0], mix(RED, BLUE, 0.75));
            assert_sample(c, &row(TextureKind::Rectangle), [0.75, 0.5], mix(RED, BLUE, 0.25));
            let volume = slices(TextureKind::D3, format, &[RED, GREEN, BLUE, WHITE], &linear);
            assert_sample(c, &volume, [0.5, 0.5, 0.4375], mix(GREEN, BLUE, 0.25));
            assert_sample(c, &volume, [0.5, 0.5, 1.0], mix(WHITE, RED, 0.5));
            let layers = slices(TextureKind::D2Array, format, &[RED, GREEN, BLUE], &linear);
            for (layer, expected) in [(-2.0, RED), (0.6, GREEN), (1.4, GREEN), (9.0, BLUE)] {
                assert_sample(c, &layers, [0.5, 0.5, layer], expected);
            }
        }
    });
}

#[test]
fn a_direction_picks_a_face_of_a_cube_and_a_place_on_it() {
    on_both_backends(|c| {
        let texel = |face: usize, s: usize, t: usize| [face as f32 / 5.0, s as f32, t as f32, 1.0];
        let faces =
            (0..6).map(|face| image(Format::RGBA8, 2, &[0, 1, 2, 3].map(|i| texel(face, i % 2, i / 2))));
        let cube =
            Texture::new(TextureKind::Cube, vec![faces.collect()], &sampler(Nearest, Wrap::ClampToEdge))
                .unwrap();
        for (s, t) in [(0, 0), (1, 0), (0, 1)] {
            let [sc, tc] = [s, t].map(|half| half as f32 * 2.0 - 1.0);
            let directions = [
                [2.0, -tc, -sc],
                [-2.0, -tc, sc],
                [sc, 2.0, tc],
                [sc, -2.0, -tc],
                [sc, -tc, 2.0],
                [-sc, -tc, -2.0],
            ];
            for (face, direction) in directions.into_iter().enumerate() {
                assert_sample(c, &cube, direction, texel(face, s, t));
            }
        }
    });
}

#[test]
fn a_seamless_cube_is_filtered_across_its_edges() {
    on_both_backends(|c| {
        let colors = [RED, GREEN, BLUE, WHITE, CLEAR, grey(0.4)];
        let mut sampler = sampler(Linear, Wrap::ClampToEdge);
        assert_sample(c, &slices(TextureKind::Cube, Format::RGBA8, &colors, &sampler), [1.0, 0.75, 0.0], RED);
        sampler.seamless = true;
        let cube = slices(TextureKind::Cube, Format::RGBA8, &colors, &sampler);
        let pairs = (0..6).flat_map(|face| (0..6).map(move |neighbour| (face, neighbour)));
        for (face, neighbour) in pairs.filter(|(face, neighbour)| face / 2 != neighbour / 2) {
            let mut direction = [0.0; 3];
            direction[face / 2] = [1.0, -1.0][face % 2];
            direction[neighbour / 2] = [0.75, -0.75][neighbour % 2];
            assert_sample(c, &cube, direction, mix(colors[face], colors[neighbour], 0.25));
        }
    });
}

#[test]
fn depth_is_compared_before_filtering() {
    on_both_backends(|c| {
        // The reference of 0.5 is above the first texel, and equal to the second, which weighs 3/4.
        for (compare, passed) in Compare::ALL.into_iter().zip([0.0, 0.0, 0.75, 0.75, 0.25, 0.25, 1.0, 1.0]) {
            let mut sampler = sampler(Linear, Wrap::ClampToEdge);
            (sampler.compare, sampler.swizzle) = (Some(compare), [Swizzle::Red; 4]);
            let texture =
                Texture::from_image(image(Format::F32, 2, &[grey(0.25), grey(0.5)]), &sampler).unwrap();
            assert_sample(c, &texture, [1.25, 1.0, 1.0, 2.0], [passed; 4]);
        }
    });
}

#[test]
fn srgb_is_decoded_before_filtering_but_alpha_is_not() {
    on_both_backends(|c| {
        let mut sampler = sampler(Linear, Wrap::ClampToEdge);
        sampler.srgb = true;
        let texture = blocks(2, &[[0.6; 4], WHITE]).with_sampler(&sampler);
        let decoded = [0.3185, 0.3185, 0.3185, 0.6];
        assert_sample(c, &texture, [0.25, 0.5], decoded);
        assert_sample(c, &texture, [0.5, 0.5], mix(decoded, WHITE, 0.5));
    });
}

#[test]
fn every_format_gives_its_channels_and_the_swizzle_moves_them() {
    on_both_backends(|c| {
        let texel = [0.2, 0.4, 0.6, 0.8];
        let mut sampler = sampler(Nearest, Wrap::Repeat);
        for format in formats().into_iter().filter(|format| format.is_pixel_format() && !format.is_integer())
        {
            let mut expected = grey(0.0);
            expected[..format.channels()].copy_from_slice(&texel[..format.channels()]);
            let texture = Texture::from_image(image(format, 2, &[CLEAR, texel]), &sampler).unwrap();
            assert_sample(c, &texture, [0.75, 0.5], expected);
        }
        sampler.swizzle = [Swizzle::Alpha, Swizzle::One, Swizzle::Zero, Swizzle::Green];
        assert_sample(c, &blocks(1, &[texel]).with_sampler(&sampler), [0.5, 0.5], [0.8, 1.0, 0.0, 0.4]);
    });
}

#[test]
fn an_image_that_was_drawn_to_can_be_sampled() {
    on_both_backends(|c| {
        c.draw(Mode::Triangles, &[[0.0, 0.0], [4.0, 0.0], [0.0, 2.0]]);
        let image = c.framebuffer.image(COLOR).unwrap().clone();
        spread(c, &Texture::from_image(image, &sampler(Nearest, Wrap::Repeat)).unwrap(), [0.5, 1.0]);
        c.assert_picture(&["##", "######"]);
    });
}

#[test]
fn anisotropy_averages_along_the_footprint_and_stays_sharp_across_it() {
    on_both_backends(|c| {
        for (format, filter) in FORMATS.into_iter().flat_map(|format| [(format, Linear), (format, Nearest)]) {
            // Red alternates from column to column, and green is in one row of eight.
            let texels: Vec<_> = (0..64).map(|i| [(i % 2) as f32, f32::from(i / 8 == 2), 0.0, 1.0]).collect();
            let mut sampler = Sampler::default();
            (sampler.magnify, sampler.minify, sampler.max_anisotropy) = (filter, filter, 8.0);
            let levels = image(format, 8, &texels).mipmaps(false).unwrap();
            spread(c, &Texture::new(TextureKind::D2, levels, &sampler).unwrap(), [1.0, 8.0]);
            for x in 0..8 {
                c.assert_color([x, x], [(x % 2) as f32, 0.125, 0.0, 1.0], (format, filter));
            }
        }
    });
}
