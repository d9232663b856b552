//! Which pixels a polygon covers, and what is interpolated across it.

use kiln::*;

use super::{grey, mix};
use crate::support::*;

#[test]
fn a_pixel_is_covered_if_its_centre_is() {
    on_both_backends(|c| {
        c.draw(Mode::Triangles, &[[0.0, 0.0], [8.0, 0.0], [0.0, 4.0]]);
        c.assert_picture(&["#", "###", "#####", "#######"]);
        c.rectangle([0.49, 0.51], [2.49, 2.51], 0.0);
        c.assert_picture(&["##", "##", ""]);
        c.rectangle([0.6, 0.0], [1.4, 8.0], 0.0);
        c.assert_picture(&[]);
    });
}

/// Triangles between a jittered grid of points, whose outer ones lie far beyond the target.
fn sheet(size: f32, cells: usize, grain: f32, dice: &mut Dice) -> Vec<[f32; 2]> {
    let point = |index| {
        let steps = [index % (cells + 1), index / (cells + 1)];
        let outer = steps.iter().any(|step| step % cells == 0);
        steps.map(|step| match outer {
            true => size / 2.0 + (step as f32 / cells as f32 - 0.5) * 1e5,
            false => (((step as f32 + dice.float(-0.1..0.1)) * size / cells as f32) / grain).round() * grain,
        })
    };
    let points: Vec<_> = (0..(cells + 1) * (cells + 1)).map(point).collect();
    let corners = (0..cells * cells).flat_map(|cell| {
        let first = cell / cells * (cells + 1) + cell % cells;
        [0, 1, cells + 2, 0, cells + 2, cells + 1].map(|offset| first + offset)
    });
    corners.map(|index| points[index]).collect()
}

#[test]
fn triangles_that_share_edges_touch_each_sample_once() {
    for (backend, threads) in [(Backend::Fallback, 1), (Backend::Jit, 1), (Backend::Jit, 3)] {
        for (seed, (cells, grain)) in (0..).zip([(4, 0.5), (16, 0.5), (16, 0.001), (64, 0.125)].repeat(2)) {
            let mut canvas = Canvas::new(renderer(backend, threads), 128);
            let samples = if seed < 4 { 1 } else { 4 };
            if samples > 1 {
                canvas.use_multisampling();
            }
            canvas.state.count_samples = true;
            canvas.draw(Mode::Triangles, &sheet(128.0, cells, grain, &mut Dice::new(seed)));
            assert!(
                canvas.values(COLOR).iter().all(|value| *value == WHITE),
                "a gap on {backend}, seed {seed}"
            );
            assert_eq!(canvas.framebuffer.samples_passed(), 128 * 128 * samples, "{backend}, seed {seed}");
        }
    }
}

#[test]
fn the_largest_target_is_drawn_to_its_last_pixel() {
    for (backend, [width, height]) in
        BACKENDS.into_iter().flat_map(|backend| [(backend, [MAX_SIZE, 3]), (backend, [3, MAX_SIZE])])
    {
        let mut canvas = Canvas::new(renderer(backend, 1), 8);
        (canvas.framebuffer, canvas.parameters) =
            (Framebuffer::new(width, height).unwrap(), Parameters::new(width, height));
        canvas.state.count_samples = true;
        canvas.rectangle([-1.0; 2], [1.0; 2], 0.0);
        assert!(canvas.values(COLOR).iter().all(|value| *value == WHITE));
        assert_eq!(canvas.framebuffer.samples_passed(), u64::from(width * height));
    }
}

#[test]
fn colour_is_interpolated_in_perspective_and_depth_on_the_screen() {
    on_both_backends(|c| {
        c.state.depth = Some(DepthTest::LESS);
        c.array(Attribute::COLOR, &[RED, BLUE, BLUE, RED]);
        for w in [1.0, 3.0] {
            c.clear(CLEAR);
            c.draw(
                Mode::Quads,
                &[
                    [0.0, 0.0, -1.0, 1.0],
                    [8.0 * w, 0.0, w, w],
                    [8.0 * w, 8.0 * w, w, w],
                    [0.0, 8.0, -1.0, 1.0],
                ],
            );
            for x in 0..8 {
                let across = (x as f32 + 0.5) / 8.0;
                c.assert_color([x, 3], mix(RED, BLUE, (across / w) / (1.0 - across + across / w)), w);
                c.assert_depth([x, 3], across);
            }
        }
    });
}

#[test]
fn vertex_colours_are_clamped_before_interpolation() {
    on_both_backends(|c| {
        c.array(Attribute::COLOR, &[grey(-1.0), grey(3.0), grey(3.0), grey(-1.0)]);
        c.cover(0.0);
        c.assert_color([2, 0], grey(2.5 / 8.0), "clamped");
        c.state.fixed.unclamped_colors = true;
        c.cover(0.0);
        c.assert_color([2, 0], grey(0.25), "unclamped");
    });
}

#[test]
fn culling_follows_the_winding() {
    on_both_backends(|c| {
        let cases = [
            (Faces::Back, false, "#."),
            (Faces::Front, false, ".#"),
            (Faces::Back, true, ".#"),
            (Faces::Both, false, ".."),
        ];
        for (faces, clockwise, shown) in cases {
            (c.state.raster.cull, c.state.raster.front_is_clockwise) = (Some(faces), clockwise);
            c.rectangle([0.0, 0.0], [1.0, 1.0], 0.0);
            c.rectangle([2.0, 0.0], [1.0, 1.0], 0.0);
            c.draw(Mode::Points, &[[0.5, 1.5]]);
            c.assert_picture(&["#", shown]);
        }
    });
}

const SQUARE: [[f32; 2]; 4] = [[0.5, 0.5], [4.5, 0.5], [4.5, 4.5], [0.5, 4.5]];

#[test]
fn outlines_show_no_inner_edges() {
    on_both_backends(|c| {
        c.state.raster.polygon_modes = [PolygonMode::Line; 2];
        for (mode, order) in
            [(Mode::Quads, [0, 1, 2, 3]), (Mode::Polygon, [0, 1, 2, 3]), (Mode::QuadStrip, [0, 1, 3, 2])]
        {
            c.draw(mode, &order.map(|corner| SQUARE[corner]));
            c.assert_picture(&["#####", "#...#", "#...#", "#...#", "#####"]);
        }
        c.draw(Mode::TriangleFan, &SQUARE);
        c.assert_picture(&["#####", "#..##", "#.#.#", "##..#", "#####"]);
    });
}

#[test]
fn edge_flags_hide_edges_and_vertices_except_in_strips_and_fans() {
    on_both_backends(|c| {
        c.array(Attribute::EDGE_FLAG, &[[1.0], [0.0], [1.0], [0.0]]);
        for provoking in [ProvokingVertex::First, ProvokingVertex::Last] {
            c.state.raster.provoking_vertex = provoking;
            c.state.raster.polygon_modes = [PolygonMode::Line; 2];
            c.draw(Mode::Quads, &SQUARE);
            c.assert_picture(&[".####", "", "", "", "####"]);
            c.state.raster.polygon_modes = [PolygonMode::Point; 2];
            c.draw(Mode::Polygon, &SQUARE);
            c.assert_picture(&["....#", "", "", "", "#"]);
            c.draw(Mode::TriangleFan, &SQUARE);
            c.assert_picture(&["#...#", "", "", "", "#...#"]);
        }
    });
}

#[test]
fn each_face_has_its_own_polygon_mode() {
    on_both_backends(|c| {
        c.state.raster.polygon_modes = [PolygonMode::Fill, PolygonMode::Point];
        c.rectangle([0.2, 0.2], [2.8, 2.8], 0.0);
        c.rectangle([6.8, 0.2], [4.2, 2.8], 0.0);
        c.assert_picture(&["###.#.#", "###", "###.#.#"]);
    });
}

#[test]
fn the_offset_adds_slope_and_units() {
    on_both_backends(|c| {
        c.state.depth = Some(DepthTest { compare: Compare::Always, write: true });
        let offset = &mut c.parameters.polygon_offset;
        (offset.factor, offset.units, offset.step) = (2.0, -3.0, 0.001);
        // Depth grows by 1/16 for each pixel to the right.
        let ramp = [[0.5, 0.5, -0.5], [4.5, 0.5, 0.0], [4.5, 4.5, 0.0], [0.5, 4.5, -0.5]];
        for (mode, at) in
            [(PolygonMode::Point, [4, 4]), (PolygonMode::Line, [2, 0]), (PolygonMode::Fill, [2, 2])]
        {
            c.state.raster.polygon_modes = [mode; 2];
            for enabled in [false, true] {
                c.state.raster.polygon_offset = [0, 1, 2].map(|other| (other == mode as usize) == enabled);
                c.draw(Mode::Quads, &ramp);
                c.assert_depth(at, 0.25 + at[0] as f32 / 16.0 + if enabled { 0.122 } else { 0.0 });
            }
        }
    });
}

#[test]
fn the_stipple_is_fixed_to_the_window() {
    on_both_backends(|c| {
        c.state.raster.polygon_stipple = true;
        c.parameters.polygon_stipple[..3].copy_from_slice(&[0b0000_0111, 0b1010_1010, 0]);
        c.rectangle([1.0, 0.0], [8.0, 4.0], 0.0);
        c.assert_picture(&[".#######", "", ".#.#.#.#", ".##"]);
    });
}

#[test]
fn the_offset_is_clamped_on_its_own_side() {
    on_both_backends(|c| {
        (c.state.depth, c.state.raster.polygon_offset) = (Some(DepthTest::LESS), [true; 3]);
        c.parameters.polygon_offset.step = 0.125;
        for (units, clamp, depth) in [(2.0, 0.125, 0.625), (2.0, -0.125, 0.75), (-2.0, -0.125, 0.375)] {
            (c.parameters.polygon_offset.units, c.parameters.polygon_offset.clamp) = (units, clamp);
            c.clear(CLEAR);
            c.cover(0.0);
            c.assert_depth([3, 3], depth);
        }
    });
}
