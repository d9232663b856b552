//! Which pixels lines and points cover.

use glam::Mat4;
use kiln::*;

use super::{blocks, mix, show};
use crate::support::*;

#[test]
fn a_line_has_its_first_pixel_and_not_its_last() {
    on_both_backends(|c| {
        c.draw(
            Mode::Lines,
            &[[0.5, 0.5], [3.5, 0.5], [3.5, 1.5], [0.5, 1.5], [5.5, 0.5], [5.5, 2.5], [7.5, 2.5], [7.5, 0.5]],
        );
        c.assert_picture(&[".......#", ".###.#.#", "###..#"]);
    });
}

#[test]
fn a_line_has_one_pixel_for_each_step_along_its_major_axis() {
    on_both_backends(|c| {
        c.draw(Mode::Lines, &[[0.5, 0.5], [6.5, 2.5]]);
        c.assert_picture(&[".....#", "..###", "##"]);
        c.draw(Mode::Lines, &[[2.5, 0.5], [0.5, 6.5]]);
        c.assert_picture(&["#", ".#", ".#", ".#", "..#", "..#"]);
    });
}

#[test]
fn a_strip_touches_its_joints_once() {
    on_both_backends(|c| {
        c.state.count_samples = true;
        c.draw(Mode::LineLoop, &[[0.5, 0.5], [3.5, 0.5], [3.5, 2.5], [0.5, 2.5]]);
        c.assert_picture(&["####", "#..#", "####"]);
        assert_eq!(c.framebuffer.samples_passed(), 10);
    });
}

#[test]
fn colour_and_depth_run_along_a_line() {
    on_both_backends(|c| {
        c.state.depth = Some(DepthTest::LESS);
        c.array(Attribute::COLOR, &[RED, BLUE]);
        for width in [1.0, 3.0] {
            c.clear(CLEAR);
            c.parameters.line_width = width;
            c.draw(Mode::Lines, &[[0.0, 1.5, -1.0, 1.0], [16.0, 3.0, 2.0, 2.0]]);
            c.assert_color([2, 1], mix(RED, BLUE, 1.25 / (5.5 + 1.25)), width);
            c.assert_depth([2, 1], 2.5 / 8.0);
        }
    });
}

#[test]
fn a_wide_line_is_a_column_of_pixels_at_each_step() {
    on_both_backends(|c| {
        c.parameters.line_width = 2.6;
        c.draw(Mode::Lines, &[[0.5, 1.5], [6.5, 3.5]]);
        c.assert_picture(&[".....#", "..####", "######", "#####", "##"]);
        c.parameters.line_width = 2.0;
        c.draw(Mode::Lines, &[[2.0, 3.5], [2.0, 0.5]]);
        c.assert_picture(&[".##", ".##", ".##", ""]);
    });
}

#[test]
fn the_stipple_runs_through_a_strip_and_restarts_with_each_line() {
    on_both_backends(|c| {
        c.state.raster.line_stipple = true;
        c.parameters.line_stipple = LineStipple { pattern: 0b1000_1101, factor: 1 };
        c.draw(Mode::LineStrip, &[[0.5, 0.5], [3.5, 0.5], [8.5, 0.5]]);
        c.draw(Mode::Lines, &[[0.5, 1.5], [3.5, 1.5], [3.5, 1.5], [8.5, 1.5]]);
        c.draw(Mode::Lines, &[[7.5, 2.5], [0.5, 2.5]]);
        c.parameters.line_stipple.factor = 2;
        c.draw(Mode::Lines, &[[0.5, 3.5], [8.5, 3.5]]);
        c.assert_picture(&["##..####", "....##.#", "#.##.##", "#.##...#"]);
    });
}

fn total_alpha(canvas: &mut Canvas) -> f32 {
    canvas.values(COLOR).iter().map(|value| value[3]).sum()
}

#[test]
fn a_smooth_line_has_its_coverage_in_alpha() {
    on_both_backends(|c| {
        c.state.raster.line_smooth = true;
        c.parameters.line_width = 2.0;
        c.draw(Mode::Lines, &[[1.0, 3.5], [7.0, 3.5]]);
        for (y, coverage) in [(2, 0.5), (3, 1.0), (4, 0.5)] {
            c.assert_color([4, y], [1.0, 1.0, 1.0, coverage], y);
        }
        assert!((total_alpha(c) - 12.0).abs() < 0.2);
    });
}

#[test]
fn a_point_is_a_square_of_its_rounded_size() {
    on_both_backends(|c| {
        c.draw(Mode::Points, &[[0.1, 0.9], [2.9, 0.1]]);
        c.assert_picture(&["#.#"]);
        c.parameters.point.size = 2.4;
        c.draw(Mode::Points, &[[1.3, 1.7]]);
        c.assert_picture(&["##", "##", ""]);
        c.parameters.point.size = 2.6;
        c.draw(Mode::Points, &[[2.9, 1.1]]);
        c.assert_picture(&[".###"; 3]);
    });
}

#[test]
fn points_shrink_with_distance_within_their_limits() {
    on_both_backends(|c| {
        // The eye is at the centre of the canvas.
        c.parameters.projection =
            Mat4::orthographic_rh_gl(-4.0, 4.0, -4.0, 4.0, 0.0, 100.0).to_cols_array_2d();
        let point = &mut c.parameters.point;
        (point.size, point.min_size, point.max_size, point.attenuation) = (16.0, 2.0, 6.0, [0.0, 0.0, 1.0]);
        for (distance, size) in [(1.0, 6.0), (4.0, 4.0), (50.0, 2.0)] {
            c.clear(CLEAR);
            c.draw(Mode::Points, &[[0.0, 0.0, -distance]]);
            assert_eq!(total_alpha(c), size * size);
        }
    });
}

#[test]
fn a_smooth_point_is_a_disc() {
    on_both_backends(|c| {
        c.state.raster.points.smooth = true;
        c.parameters.point.size = 6.0;
        c.draw(Mode::Points, &[[4.0, 4.0]]);
        assert_eq!((c.value(COLOR, [4, 5]), c.value(COLOR, [1, 1])[3]), (WHITE, 0.0));
        assert!((total_alpha(c) - 9.0 * std::f32::consts::PI).abs() < 1.0);
    });
}

#[test]
fn a_sprite_spans_its_texture() {
    on_both_backends(|c| {
        show(c, blocks(2, &[RED, GREEN, BLUE, WHITE]));
        c.parameters.point.size = 4.0;
        c.state.raster.points.sprite = true;
        let cases = [
            (1, false, ["rrgg", "rrgg", "bb##", "bb##"]),
            (1, true, ["bb##", "bb##", "rrgg", "rrgg"]),
            (2, false, ["rrrr"; 4]),
        ];
        for (units, lower_left, picture) in cases {
            (c.state.raster.points.replace_coords, c.state.raster.points.origin_lower_left) =
                (units, lower_left);
            c.draw(Mode::Points, &[[2.0, 2.0]]);
            c.assert_picture(&picture);
        }
    });
}
