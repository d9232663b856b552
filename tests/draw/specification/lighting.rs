//! Lighting, the colour sum and fog.

use glam::{Mat4, Vec3};
use kiln::*;

use super::{blocks, grey, mix, show};
use crate::support::*;

/// One white light along z on a black material, in an eye space whose z axis runs through pixel 4, 4.
fn on_lit_canvases(test: impl Fn(&mut Canvas)) {
    on_both_backends(|c| {
        c.parameters.projection =
            Mat4::orthographic_rh_gl(-4.5, 3.5, -4.5, 3.5, -10.0, 10.0).to_cols_array_2d();
        c.parameters.scene_ambient = CLEAR;
        c.parameters.materials[0].diffuse = grey(0.0);
        lighting(c).lights[0] = true;
        test(c);
    });
}

fn lighting(canvas: &mut Canvas) -> &mut Lighting {
    canvas.state.fixed.lighting.get_or_insert_default()
}

/// Of a point two units in front of the eye.
#[track_caller]
fn assert_lit(canvas: &mut Canvas, expected: Color) {
    canvas.draw(Mode::Points, &[[0.0, 0.0, -2.0]]);
    canvas.assert_color([4, 4], expected, "lit");
}

#[test]
fn emission_ambient_and_diffuse_light_add_up() {
    on_lit_canvases(|c| {
        let material = &mut c.parameters.materials[0];
        (material.emission, material.ambient, material.diffuse) =
            ([0.1, 0.0, 0.0, 0.0], grey(0.5), [0.0, 0.0, 0.5, 0.7]);
        c.parameters.scene_ambient = [0.4, 0.0, 0.0, 0.0];
        c.parameters.lights[0].ambient = [0.0, 0.6, 0.0, 0.0];
        c.parameters.lights[0].position = [0.0, 3.0, 4.0, 0.0];
        assert_lit(c, [0.3, 0.3, 0.4, 0.7]);
        c.set(Attribute::NORMAL, [0.0, 0.0, -1.0]);
        assert_lit(c, [0.3, 0.3, 0.0, 0.7]);
    });
}

#[test]
fn only_enabled_lights_shine() {
    on_lit_canvases(|c| {
        c.parameters.materials[0].diffuse = WHITE;
        for (index, light) in c.parameters.lights.iter_mut().enumerate() {
            light.diffuse = grey((1 << index) as f32 / 255.0);
        }
        lighting(c).lights = [false, false, true, false, true, false, false, true];
        assert_lit(c, grey(148.0 / 255.0));
    });
}

#[test]
fn highlights_follow_the_half_vector() {
    on_lit_canvases(|c| {
        (c.parameters.materials[0].specular, c.parameters.materials[0].shininess) = (WHITE, 10.0);
        c.parameters.lights[0].position = [0.0, 3.0, 4.0, 0.0];
        // The half vector is (0, 0.6, 1.8), whose squared cosine with z is 0.9.
        assert_lit(c, grey(0.9f32.powi(5)));

        // Seen from the eye, the point (0, -1.5, -2) has the light right behind the viewer.
        lighting(c).local_viewer = true;
        c.parameters.materials[0].shininess = 2.0;
        c.draw(Mode::Points, &[[0.0, -3.0, -4.0]]);
        c.assert_color([4, 1], grey(0.64), "local viewer");

        c.parameters.materials[0].shininess = 0.0;
        assert_lit(c, WHITE);
        c.parameters.lights[0].position = [0.0, 4.0, -1.0, 0.0];
        assert_lit(c, grey(0.0));
    });
}

#[test]
fn positional_lights_fade_with_distance_and_angle() {
    on_lit_canvases(|c| {
        c.parameters.materials[0].diffuse = WHITE;
        let light = &mut c.parameters.lights[0];
        (light.position, light.attenuation) = ([0.0, 6.0, 4.0, 2.0], [0.5, 0.1, 0.04]);
        // Five units away, with a cosine of 0.8 to the normal and to the spot's axis: 36.9 degrees.
        assert_lit(c, grey(0.8 / 2.0));
        let light = &mut c.parameters.lights[0];
        (light.spot_direction, light.spot_cutoff, light.spot_exponent) = ([0.0, 0.0, -3.0], 38.0, 2.0);
        assert_lit(c, grey(0.4 * 0.64));
        (c.parameters.lights[0].spot_cutoff, c.parameters.lights[0].ambient) = (36.0, WHITE);
        assert_lit(c, grey(0.0));
    });
}

#[test]
fn normals_go_through_the_inverse_transpose() {
    on_lit_canvases(|c| {
        c.parameters.materials[0].diffuse = WHITE;
        c.set(Attribute::NORMAL, [0.0, 0.3, 0.4]);
        c.parameters.model_view = Mat4::from_scale(Vec3::splat(2.0)).to_cols_array_2d();
        for (normals, level) in
            [(Normals::Unchanged, 0.2), (Normals::Rescaled, 0.4), (Normals::Normalized, 0.8)]
        {
            c.state.fixed.normals = normals;
            assert_lit(c, grey(level));
        }
        // The normal becomes (0, 0.3, 0.225).
        c.parameters.model_view = Mat4::from_scale(Vec3::new(1.0, 1.0, 16.0 / 9.0)).to_cols_array_2d();
        assert_lit(c, grey(0.6));
        c.state.fixed.normals = Normals::Unchanged;
        c.parameters.model_view = Mat4::from_rotation_x(90f32.to_radians()).to_cols_array_2d();
        c.draw(Mode::Points, &[[0.0; 3]]);
        c.assert_color([4, 4], grey(0.3), "turned");
    });
}

#[test]
fn materials_can_come_from_vertices() {
    on_lit_canvases(|c| {
        let light = &mut c.parameters.lights[0];
        (light.ambient, light.diffuse, light.specular) = (grey(0.1), grey(0.2), grey(0.4));
        c.parameters.materials[0].ambient = CLEAR;
        c.array(Attribute::COLOR, &[[1.0, 0.5, 0.0, 0.6]]);
        use ColorMaterial::*;
        for (property, light, alpha) in [
            (Ambient, 0.1, 1.0),
            (Diffuse, 0.2, 0.6),
            (AmbientAndDiffuse, 0.3, 0.6),
            (Specular, 0.4, 1.0),
            (Emission, 1.0, 1.0),
        ] {
            lighting(c).color_material = Some((Faces::Front, property));
            assert_lit(c, [light, light / 2.0, 0.0, alpha]);
        }
        lighting(c).color_material = Some((Faces::Back, Emission));
        assert_lit(c, grey(0.0));
        c.array(Attribute::material(false, MaterialProperty::Diffuse), &[[0.0, 1.0, 0.5, 0.4]]);
        assert_lit(c, [0.0, 0.2, 0.1, 0.4]);
    });
}

#[test]
fn two_sided_lighting_gives_back_faces_their_material_and_the_opposite_normal() {
    on_lit_canvases(|c| {
        (c.parameters.materials[0].emission, c.parameters.materials[1].diffuse) = (RED, GREEN);
        c.set(Attribute::NORMAL, [0.0, 0.0, -1.0]);
        for (two_sided, picture) in [(false, "rr"), (true, "rg")] {
            c.state.fixed.two_sided = two_sided;
            c.rectangle([-4.5, -4.5], [-3.5, -3.5], 0.0);
            c.rectangle([-2.5, -4.5], [-3.5, -3.5], 0.0);
            c.assert_picture(&[picture]);
        }
    });
}

#[test]
fn separate_highlights_are_added_after_texturing() {
    on_lit_canvases(|c| {
        show(c, blocks(1, &[[0.2, 0.0, 0.0, 1.0]]));
        c.parameters.materials[0].specular = grey(0.4);
        assert_lit(c, [0.2, 0.0, 0.0, 1.0]);
        lighting(c).separate_specular = true;
        assert_lit(c, [0.6, 0.4, 0.4, 1.0]);
    });
}

#[test]
fn the_colour_sum_is_clamped_and_leaves_alpha() {
    on_both_backends(|c| {
        c.state.fixed.color_sum = true;
        c.set(Attribute::SECONDARY_COLOR, [0.2, 0.6, 0.0, 0.3]);
        c.paint([0.2, 0.6, 0.4, 0.5], 0.0);
        c.assert_color([1, 1], [0.4, 1.0, 0.4, 0.5], "sum");
    });
}

#[test]
fn fog_thickens_with_distance_and_leaves_alpha() {
    on_both_backends(|c| {
        let fog = &mut c.parameters.fog;
        (fog.color, fog.density, fog.start, fog.end) = ([0.0, 0.0, 1.0, 0.5], 1.5, 0.25, 1.25);
        c.set(Attribute::FOG_COORD, [2.0]);
        for (from_coord, distance) in [(false, 0.5f32), (true, 2.0)] {
            let thickness = 1.5 * distance;
            let modes = [
                (FogMode::Linear, (1.25 - distance).max(0.0)),
                (FogMode::Exp, (-thickness).exp()),
                (FogMode::Exp2, (-thickness * thickness).exp()),
            ];
            for (mode, visible) in modes {
                (c.state.fixed.fog, c.state.fixed.fog_from_coord) = (Some(mode), from_coord);
                c.paint(RED, -0.5);
                c.assert_color([0, 0], mix(BLUE, RED, visible), (mode, from_coord));
            }
        }
    });
}
