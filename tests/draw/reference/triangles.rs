//! The coverage, depth, varyings and facing of single triangles.

use super::rays::{SLACK, Triangle, VALUE_SLACK, around, is_among, verdict};
use super::*;

const VERTEX: &str = "#version 330
layout(location = 0) in vec4 position; layout(location = 1) in vec4 given;
out float curved; noperspective out float straight; flat out float constant;
void main() {
    gl_Position = position; gl_ClipDistance[0] = given.w;
    curved = given.x; straight = given.y; constant = given.z;
}";

const FRAGMENT: &str = "#version 330
in float curved; noperspective in float straight; flat in float constant; out vec4 color;
void main() { color = vec4(curved, straight, constant, gl_FrontFacing ? 1 : -1); }";

fn vary_state(bench: &mut Bench, dice: &mut Dice) {
    let raster = &mut bench.state.raster;
    match dice.below(10) {
        0 => raster.depth_clamp = true,
        1 => (raster.depth_zero_to_one, raster.flip_y) = (true, true),
        2 => raster.clip_planes = 1,
        3 => bench.parameters.viewport = Rect { x: 5, y: -3, width: 36, height: 38 },
        4 => bench.parameters.viewport = Rect { x: -900, y: -500, width: 1920, height: 1080 },
        5 => bench.parameters.depth_range = [0.75, 0.25],
        _ => {}
    }
}

/// Draws the triangle, and returns how many pixels it surely covers.
fn judge(bench: &mut Bench, program: &Program, positions: [Color; 3], given: [Color; 3]) -> usize {
    let attributes = [(Attribute::generic(0), &positions[..]), (Attribute::generic(1), &given[..])];
    let pixels = bench.draw(Some(program), Mode::Triangles, &attributes, None);
    let (triangle, given) = (Triangle::new(positions.map(doubles)), given.map(doubles));
    let distances = DVec3::from(given.map(|it| if bench.state.raster.clip_planes == 0 { 0.0 } else { it.w }));
    let mut covered = 0;
    for pixel in pixels {
        let places = around(pixel.centre, SLACK).map(|place| bench.device(place));
        let margins = places.map(|place| {
            let amounts = triangle.amounts(place);
            let [near, far] = bench.depth_margins(triangle.position(amounts));
            let sides = 1.0 - place.abs().max_element();
            [amounts.x, amounts.y, amounts.z, near, far, sides, amounts.dot(distances)]
        });
        let (is_drawn, expected) = (pixel.color.w != 0.0, verdict(&margins));
        assert!(expected != Some(!is_drawn), "the coverage of {pixel:?} by {positions:?}");
        let hits = around(pixel.centre, VALUE_SLACK).map(|place| triangle.amounts(bench.device(place)));
        if !is_drawn || hits.iter().any(|amounts| amounts.element_sum() <= 0.0) {
            continue;
        }
        let check = |what: &str, found: f64, tolerance: f64, value: &dyn Fn(DVec3) -> f64| {
            let values = hits.map(value);
            let tolerance = tolerance * values[0].abs().max(1.0);
            assert!(
                is_among(found, &values, tolerance),
                "{what} of {pixel:?} in {positions:?} is {values:?}"
            );
        };
        check("the depth", pixel.depth, 3e-7, &|amounts| bench.depth(triangle.position(amounts)));
        check("the varying", pixel.color.x, triangle.rounding(bench, pixel.centre), &|amounts| {
            Triangle::perspective(amounts, given).x
        });
        check("the linear varying", pixel.color.y, 1e-5, &|amounts| triangle.linear(amounts, given).y);
        assert_eq!(pixel.color.z, given[2].z, "the flat varying");
        if expected.is_some() {
            assert_eq!(pixel.color.w > 0.0, triangle.is_counter_clockwise, "the facing of {positions:?}");
            covered += 1;
        }
    }
    covered
}

/// Judges the triangles that `corners` makes in clip space, from a projection.
fn judge_all(corners: impl Fn(DMat4, &mut Dice) -> [DVec4; 3]) {
    let program = Program::new(VERTEX, FRAGMENT).unwrap();
    for_each_case(40, |bench, dice| {
        vary_state(bench, dice);
        let positions = corners(perspective(dice), dice).map(floats);
        judge(bench, &program, positions, dice.array(|dice| dice.floats(-1.0..1.0)))
    });
}

fn seen_through(projection: DMat4, corners: [DVec3; 3]) -> [DVec4; 3] {
    corners.map(|corner| projection * corner.extend(1.0))
}

#[test]
fn triangles_in_front_of_the_eye() {
    judge_all(|projection, dice| {
        seen_through(projection, dice.array(|dice| point(dice) * 3.0 - DVec3::Z * 4.0))
    });
}

#[test]
fn tiny_triangles() {
    judge_all(|_, dice| {
        let pixel = DVec2::new(2.0 / f64::from(WIDTH), 2.0 / f64::from(HEIGHT));
        let centre = (DVec2::from(dice.array(|dice| f64::from(dice.signed(-15..=15)))) + 0.5) * pixel;
        let (size, turn) = (dice.pick(&[0.02, 0.2, 3.0, 6.0]), number(dice, 0.0..6.3));
        [0.0, 2.1, 4.2].map(|angle| {
            let place = centre + DVec2::from_angle(turn + angle) * pixel * size * number(dice, 0.1..1.0);
            place.extend(number(dice, -1.3..1.3)).extend(1.0) * number(dice, 0.5..50.0)
        })
    });
}

#[test]
fn huge_triangles() {
    judge_all(|projection, dice| {
        let (reach, turn, distance) =
            (10f64.powf(number(dice, 1.0..6.0)), rotation(dice), number(dice, 0.2..5.0));
        let on_plane = |dice: &mut Dice| turn * (point(dice) * reach).with_z(distance);
        seen_through(projection, dice.array(on_plane))
    });
}

#[test]
fn floors_from_the_horizon_to_behind_the_eye() {
    judge_all(|projection, dice| {
        let (reach, roll) =
            (10f64.powf(number(dice, 1.0..5.0)), DQuat::from_rotation_z(number(dice, -1.0..1.0)));
        let corners = [[0.0, -1.0], [-1.0, 1.0], [1.0, dice.pick(&[-1.0, 1.0])]];
        let on_floor =
            |[x, z]: [f64; 2]| roll * ((DVec3::new(x, 0.0, z) + point(dice) * 0.3) * reach).with_y(-1.0);
        seen_through(projection, corners.map(on_floor))
    });
}

#[test]
fn triangles_seen_edge_on() {
    judge_all(|projection, dice| {
        let (roll, height) =
            (DQuat::from_rotation_z(number(dice, 0.0..6.3)), 10f64.powf(number(dice, -5.0..-0.5)));
        seen_through(
            projection,
            dice.array(|dice| roll * (point(dice) * 4.0 - DVec3::Z * 2.0).with_y(height)),
        )
    });
}

#[test]
fn triangles_that_reach_behind_the_eye() {
    judge_all(|projection, dice| {
        let size = dice.pick(&[0.3, 3.0, 100.0]);
        let mut corners: [DVec3; 3] = dice.array(|dice| point(dice) * size);
        (corners[0].z, corners[1].z) = (-size, dice.pick(&[0.0, size]));
        seen_through(projection, corners)
    });
}

#[test]
fn triangles_on_the_far_plane() {
    judge_all(|projection, dice| {
        seen_through(projection, dice.array(point)).map(|corner| corner.with_z(corner.w))
    });
}

#[test]
fn the_depth_of_a_vast_floor_gives_its_distance() {
    let (near, far) = (0.1, 5000.0);
    for_each_case(3, |bench, dice| {
        let projection = DMat4::perspective_rh_gl(1.0, 1.2, near, far);
        bench.parameters.projection = projection.as_mat4().to_cols_array_2d();
        bench.parameters.model_view = Mat4::from_rotation_y(dice.float(0.0..6.3)).to_cols_array_2d();
        let floor = [[-1e3, 1e3], [1e3, 1e3], [1e3, -1e3], [-1e3, -1e3]].map(|[x, z]| [x, -1.0, z, 1.0]);
        let pixels = bench.draw(None, Mode::Quads, &[(Attribute::POSITION, &floor)], None);
        let lower_quarter = &pixels[..pixels.len() / 4];
        for pixel in lower_quarter {
            let expected = -projection.y_axis.y / bench.device(pixel.centre).y;
            let found = near * far / (far - pixel.depth * (far - near));
            assert!((found / expected - 1.0).abs() < 1e-3, "{pixel:?} is {found} away, and not {expected}");
        }
        lower_quarter.len()
    });
}
