//! Texture coordinates: how they are generated and transformed, and where they point at each pixel.

use glam::Vec4Swizzles;

use super::lighting::{EyeVertex, random_vertices};
use super::rays::{Triangle, VALUE_SLACK, around, is_among};
use super::*;

fn generated(mode: TexGen, axis: usize, unit: &UnitParameters, object: DVec4, vertex: &EyeVertex) -> f64 {
    let incident = vertex.position.xyz().normalize();
    let reflection = incident - 2.0 * vertex.normal * vertex.normal.dot(incident);
    match mode {
        TexGen::ObjectLinear => doubles(unit.object_planes[axis]).dot(object),
        TexGen::EyeLinear => doubles(unit.eye_planes[axis]).dot(vertex.position),
        TexGen::NormalMap => vertex.normal[axis],
        TexGen::ReflectionMap => reflection[axis],
        TexGen::SphereMap => reflection[axis] / (2.0 * (reflection + DVec3::Z).length()) + 0.5,
    }
}

#[test]
fn generated_coordinates_go_through_the_units_matrix() {
    use TexGen::*;
    for_each_case(15, |bench, dice| {
        let (index, modes) =
            (dice.below(FIXED_TEXTURE_UNITS), [ObjectLinear, EyeLinear, ReflectionMap, NormalMap, SphereMap]);
        let generate = [5, 5, 4, 2].map(|allowed| dice.maybe(0.7, |dice| dice.pick(&modes[..allowed])));
        bench.state.fixed.units[index].generate = generate;
        let unit = &mut bench.parameters.units[index];
        let [object_planes, eye_planes, projective] =
            dice.array(|dice| dice.array(|dice| dice.floats(-1.0..1.0)));
        let choices = [IDENTITY, model_view(dice), projective];
        (unit.object_planes, unit.eye_planes, unit.matrix) = (object_planes, eye_planes, dice.pick(&choices));
        let ([positions, normals], given) =
            (random_vertices(bench, dice), dice.array::<_, 24>(|dice| dice.floats(-2.0..2.0)));
        let attributes = [
            (Attribute::POSITION, &positions[..]),
            (Attribute::NORMAL, &normals),
            (Attribute::tex_coord(index), &given),
        ];
        let (transformed, unit) = (bench.transform(&attributes), &bench.parameters.units[index]);
        for (n, found) in transformed.iter().map(|vertex| doubles(vertex.tex_coords[index])).enumerate() {
            let vertex = EyeVertex::new(bench, positions[n], normals[n]);
            let coordinate = |axis: usize| match generate[axis] {
                Some(mode) => generated(mode, axis, unit, doubles(positions[n]), &vertex),
                None => given[n][axis].into(),
            };
            let expected = matrix(&unit.matrix) * DVec4::from_array(std::array::from_fn(coordinate));
            assert!(found.abs_diff_eq(expected, 2e-4), "vertex {n} has {found}, and not {expected}");
        }
        transformed.len()
    });
}

/// A wall or floor that fills much of the view, and mostly reaches behind the eye.
pub fn random_wall(dice: &mut Dice) -> [Color; 3] {
    let (projection, reach) = (perspective(dice), dice.pick(&[2.0, 10.0, 300.0]));
    let turn =
        DQuat::from_rotation_z(number(dice, 0.0..6.3)) * DQuat::from_rotation_x(number(dice, 0.0..1.6));
    let corners = [[-1.0, -1.0], [1.0, -1.0], [0.0, 1.0]];
    corners.map(|[x, y]| floats(projection * (turn * DVec3::new(x * reach, y * reach, -1.0)).extend(1.0)))
}

#[test]
fn each_pixel_divides_its_interpolated_coordinates_by_q() {
    // Between the centres of its four texels, it shows the coordinates.
    let texels = [0.25f32, 0.75].map(|t| [0.25, 0.75].map(|s| [s, t, 0.0, 1.0]));
    let image = Image::from_pixels(Format::F32X4, 2, 2, bytemuck::cast_slice(&texels)).unwrap();
    let texture = Texture::from_image(image, &Sampler::default()).unwrap();
    for_each_case(15, |bench, dice| {
        (bench.state.fixed.units[0].env, bench.textures) =
            (Some(TexEnv::Replace), vec![Some(texture.clone())]);
        let positions = random_wall(dice);
        let coordinates: [Color; 3] =
            dice.array(|dice| floats(doubles(dice.floats(0.25..0.75)).with_w(1.0) * number(dice, 0.3..3.0)));
        let attributes = [(Attribute::POSITION, &positions[..]), (Attribute::tex_coord(0), &coordinates)];
        let (pixels, triangle) =
            (bench.draw(None, Mode::Triangles, &attributes, None), Triangle::new(positions.map(doubles)));
        let drawn = || pixels.iter().filter(|pixel| pixel.color.w != 0.0);
        for (pixel, axis) in drawn().flat_map(|pixel| [(pixel, 0), (pixel, 1)]) {
            let expected = around(pixel.centre, VALUE_SLACK).map(|place| {
                let at =
                    Triangle::perspective(triangle.amounts(bench.device(place)), coordinates.map(doubles));
                at[axis] / at.w
            });
            let tolerance = triangle.rounding(bench, pixel.centre);
            assert!(is_among(pixel.color[axis], &expected, tolerance), "{pixel:?} is not among {expected:?}");
        }
        drawn().count()
    });
}
