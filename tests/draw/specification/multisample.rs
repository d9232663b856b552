//! Targets with four samples in each pixel.

use kiln::*;

use super::mix;
use crate::support::*;

fn on_multisampled_canvases(test: impl Fn(&mut Canvas)) {
    on_both_backends(|c| {
        c.use_multisampling();
        test(c);
    });
}

#[test]
fn the_samples_lie_on_a_rotated_grid_and_the_mask_names_them() {
    on_multisampled_canvases(|c| {
        c.state.raster.mask_samples = true;
        for (sample, eighths) in [[3.0, 1.0], [7.0, 3.0], [1.0, 5.0], [5.0, 7.0]].into_iter().enumerate() {
            for (mask, share) in [(1 << sample, 0.25), (!(1 << sample), 0.0)] {
                c.parameters.sample_mask = mask;
                c.clear(CLEAR);
                c.rectangle(
                    eighths.map(|at| 2.0 + (at - 0.2) / 8.0),
                    eighths.map(|at| 2.0 + (at + 0.2) / 8.0),
                    0.0,
                );
                c.assert_color([2, 2], [share; 4], sample);
            }
        }
    });
}

#[test]
fn edges_are_partly_covered_unless_multisampling_is_off() {
    on_multisampled_canvases(|c| {
        c.rectangle([0.75, 0.0], [2.75, 1.0], 0.0);
        for (x, share) in [(0, 0.25), (1, 1.0), (2, 0.75)] {
            c.assert_color([x, 0], [share; 4], x);
        }
        c.clear(CLEAR);
        c.state.raster.single_sample = true;
        c.rectangle([0.75, 0.0], [2.75, 1.0], 0.0);
        c.assert_picture(&[".##"]);
    });
}

#[test]
fn depth_is_tested_for_each_sample() {
    on_multisampled_canvases(|c| {
        c.state.depth = Some(DepthTest::LESS);
        c.paint(RED, 0.0625);
        // It passes through the red plane at x = 4.25.
        c.set(Attribute::COLOR, BLUE);
        c.draw(Mode::Quads, &[[0.0, 0.0, -1.0], [8.0, 0.0, 1.0], [8.0, 8.0, 1.0], [0.0, 8.0, -1.0]]);
        for (x, share) in [(3, 1.0), (4, 0.25), (5, 0.0)] {
            c.assert_color([x, 1], mix(RED, BLUE, share), x);
        }
    });
}

#[test]
fn each_sample_is_blended_with_its_own_colour() {
    on_multisampled_canvases(|c| {
        c.rectangle([0.0, 0.0], [0.5, 1.0], 0.0);
        c.state.targets[0].blend = Some(Blend::sum(BlendFactor::One, BlendFactor::One));
        c.paint([0.4; 4], 0.0);
        c.assert_color([0, 0], [0.7; 4], "two saturated samples");
    });
}

#[test]
fn srgb_samples_are_averaged_as_light() {
    on_multisampled_canvases(|c| {
        c.rectangle([0.0, 0.0], [1.5, 1.0], 0.0);
        let samples = c.framebuffer.image(Attachment::Color(0)).unwrap();
        let mut blit = Blit::new(samples.rect(), samples.rect());
        (blit.from_srgb, blit.to_srgb) = (true, true);
        let mut picture = Image::new(Format::RGBA8, samples.width(), samples.height()).unwrap();
        picture.blit(samples, &blit).unwrap();
        let row = picture.to_vec(Rows::BOTTOM_UP).unwrap();
        assert_eq!(row[..12], [255, 255, 255, 255, 188, 188, 188, 128, 0, 0, 0, 0]);
    });
}

#[test]
fn alpha_can_become_coverage_and_then_one() {
    on_multisampled_canvases(|c| {
        (c.state.raster.alpha_to_coverage, c.state.raster.alpha_to_one) = (true, true);
        for alpha in [0.0, 0.25, 0.5, 0.75, 1.0] {
            c.clear(CLEAR);
            c.paint([1.0, 1.0, 1.0, alpha], 0.0);
            c.assert_color([3, 4], [alpha; 4], alpha);
        }
    });
}

#[test]
fn lines_are_rectangles_and_small_points_fade() {
    on_multisampled_canvases(|c| {
        c.draw(Mode::Lines, &[[1.0, 1.0], [5.0, 1.0]]);
        for (at, share) in [([0, 0], 0.0), ([1, 0], 0.5), ([4, 1], 0.5), ([5, 1], 0.0)] {
            c.assert_color(at, [share; 4], "line");
        }
        let point = &mut c.parameters.point;
        (point.size, point.fade_threshold, point.attenuation) = (4.0, 4.0, [4.0, 0.0, 0.0]);
        c.draw(Mode::Points, &[[5.0, 5.0]]);
        c.assert_color([6, 5], [1.0, 1.0, 1.0, 0.25], "faded point");
    });
}
