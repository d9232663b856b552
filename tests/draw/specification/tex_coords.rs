//! Generated and transformed texture coordinates.

use glam::{Mat4, Vec3};
use kiln::*;

use super::{image, sampler, show};
use crate::support::*;

/// Draws the point (0, 1, 1), at (0, 3, -4) in eye space, with a texture that shows (s, t, r) as a colour.
fn on_coordinate_canvases(test: impl Fn(&mut Canvas)) {
    on_both_backends(|c| {
        // The texels' centres lie at 1/4 and 3/4.
        let slice = |r: f32| {
            image(
                Format::F32X4,
                2,
                &[[0.25, 0.25, r, 1.0], [0.75, 0.25, r, 1.0], [0.25, 0.75, r, 1.0], [0.75, 0.75, r, 1.0]],
            )
        };
        let levels = vec![vec![slice(0.25), slice(0.75)]];
        show(c, Texture::new(TextureKind::D3, levels, &sampler(Filter::Linear, Wrap::ClampToEdge)).unwrap());
        c.parameters.projection =
            Mat4::orthographic_rh_gl(-4.5, 3.5, -4.5, 3.5, 0.0, 10.0).to_cols_array_2d();
        c.parameters.model_view = Mat4::from_translation(Vec3::new(0.0, 2.0, -5.0)).to_cols_array_2d();
        c.set(Attribute::tex_coord(0), [0.3, 0.4, 0.7]);
        test(c);
    });
}

#[track_caller]
fn assert_generates(canvas: &mut Canvas, modes: [Option<TexGen>; 4], [s, t, r]: [f32; 3]) {
    canvas.state.fixed.units[0].generate = modes;
    canvas.draw(Mode::Points, &[[0.0, 1.0, 1.0]]);
    canvas.assert_color([4, 7], [s, t, r, 1.0], modes);
}

#[test]
fn planes_generate_from_object_and_eye_space() {
    on_coordinate_canvases(|c| {
        let (object, eye) = (Some(TexGen::ObjectLinear), Some(TexGen::EyeLinear));
        let planes = [[9.0, 0.1, 0.0, 0.3], [0.0, 0.0, -0.05, 0.5], [0.0; 4], [0.0, 0.0, 0.0, 1.25]];
        (c.parameters.units[0].object_planes, c.parameters.units[0].eye_planes) = (planes, planes);
        assert_generates(c, [None; 4], [0.3, 0.4, 0.7]);
        assert_generates(c, [object, object, None, None], [0.4, 0.45, 0.7]);
        assert_generates(c, [eye, eye, None, None], [0.6, 0.7, 0.7]);
        assert_generates(c, [eye, None, None, object], [0.48, 0.32, 0.56]);
    });
}

#[test]
fn normals_generate_reflections_and_sphere_maps() {
    on_coordinate_canvases(|c| {
        // The ray (0, 0.6, -0.8) leaves this normal as (0.768, 0.6, 0.224).
        c.set(Attribute::NORMAL, [0.6, 0.0, 0.8]);
        let sphere = 2.0 * (0.768f32.powi(2) + 0.36 + 1.224f32.powi(2)).sqrt();
        let [s, t] = [0.768, 0.6].map(|reflected| reflected / sphere + 0.5);
        assert_generates(c, [Some(TexGen::SphereMap), Some(TexGen::SphereMap), None, None], [s, t, 0.7]);

        // The matrix brings -1..1 into the range that the texture shows.
        let matrix = Mat4::from_translation(Vec3::splat(0.5)) * Mat4::from_scale(Vec3::splat(0.25));
        c.parameters.units[0].matrix = matrix.to_cols_array_2d();
        for (mode, vector) in
            [(TexGen::NormalMap, [0.6, 0.0, 0.8]), (TexGen::ReflectionMap, [0.768, 0.6, 0.224])]
        {
            assert_generates(
                c,
                [Some(mode), Some(mode), Some(mode), None],
                vector.map(|axis| 0.5 + axis / 4.0),
            );
        }
    });
}

#[test]
fn the_matrix_applies_before_the_division_by_q() {
    on_coordinate_canvases(|c| {
        c.parameters.units[0].matrix =
            [[0.0, 2.0, 0.0, 0.0], [3.0, 0.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.1, 2.0]];
        assert_generates(c, [None; 4], [0.6, 0.3, 0.4]);
    });
}
