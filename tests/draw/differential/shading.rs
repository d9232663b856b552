//! Twists of lighting and fog.

use kiln::*;

use super::{Feature, Sketch};
use crate::support::Dice;

pub const FEATURES: &[Feature<Sketch>] = &[
    ("one light", 3, |s, d| {
        lighting(s, d);
    }),
    ("many lights", 3, many_lights),
    ("colour material", 2, |s, d| {
        use ColorMaterial::*;
        let property = d.pick(&[Ambient, Diffuse, AmbientAndDiffuse, Specular, Emission]);
        lighting(s, d).color_material = Some((d.pick(&[Faces::Front, Faces::Back, Faces::Both]), property));
    }),
    ("material arrays", 1, |s, d| {
        use MaterialProperty::*;
        lighting(s, d);
        for _ in 0..3 {
            s.feed(
                Attribute::material(d.flip(), d.pick(&[Ambient, Diffuse, Specular, Emission, Shininess])),
                d,
            );
        }
    }),
    ("two-sided", 2, |s, d| {
        lighting(s, d);
        s.state.fixed.two_sided = true;
    }),
    ("unclamped colours", 1, |s, _| s.state.fixed.unclamped_colors = true),
    ("clamped fragments", 1, |s, _| s.state.clamp_fragment_color = true),
    ("secondary colour", 2, |s, d| {
        s.state.fixed.color_sum = true;
        s.feed(Attribute::SECONDARY_COLOR, d);
    }),
    ("fog", 3, fog),
    ("a wild parameter", 1, wild_parameter),
];

fn lighting<'a>(sketch: &'a mut Sketch, dice: &mut Dice) -> &'a mut Lighting {
    sketch.feed(Attribute::NORMAL, dice);
    sketch.state.fixed.normals = dice.pick(&[Normals::Unchanged, Normals::Rescaled, Normals::Normalized]);
    sketch.parameters.scene_ambient = dim(dice);
    for material in &mut sketch.parameters.materials {
        [material.ambient, material.diffuse, material.specular] = dice.array(Dice::color);
        material.emission = dim(dice);
        material.shininess = dice.pick(&[0.0, 1.0, 7.5, 40.0, 128.0]);
    }
    let lighting = sketch.state.fixed.lighting.get_or_insert_default();
    lighting.lights[0] = true;
    [lighting.local_viewer, lighting.separate_specular] = dice.array(|dice| dice.chance(0.3));
    lighting
}

fn dim(dice: &mut Dice) -> [f32; 4] {
    dice.color().map(|channel| channel / 5.0)
}

fn many_lights(sketch: &mut Sketch, dice: &mut Dice) {
    lighting(sketch, dice).lights = dice.array(|dice| dice.chance(0.35));
    for light in &mut sketch.parameters.lights {
        [light.ambient, light.diffuse, light.specular] = [dim(dice), dice.color(), dice.color()];
        light.position = dice.floats(-2.0..2.0);
        light.position[3] = dice.pick(&[0.0, 1.0, 1.0, 0.5]);
        if dice.flip() {
            light.attenuation = dice.floats(0.0..1.0);
        }
        if dice.chance(0.4) {
            light.spot_direction = std::array::from_fn(|axis| dice.float(-1.0..1.0) - light.position[axis]);
            light.spot_cutoff = dice.pick(&[0.0, 20.0, 45.0, 90.0]);
            light.spot_exponent = dice.pick(&[0.0, 1.0, 10.5, 128.0]);
        }
    }
}

fn fog(sketch: &mut Sketch, dice: &mut Dice) {
    sketch.state.fixed.fog = Some(dice.pick(&[FogMode::Linear, FogMode::Exp, FogMode::Exp2]));
    sketch.state.fixed.fog_from_coord = dice.flip();
    sketch.feed(Attribute::FOG_COORD, dice);
    let fog = &mut sketch.parameters.fog;
    fog.color = dice.color();
    [fog.density, fog.start, fog.end] =
        [dice.float(0.0..2.0), dice.pick(&[0.0, 0.5, 1.0]), dice.pick(&[1.0, 4.0])];
}

fn wild_parameter(sketch: &mut Sketch, dice: &mut Dice) {
    let p = &mut sketch.parameters;
    let places = [
        &mut p.model_view[dice.below(4)][dice.below(4)],
        &mut p.current[Attribute::COLOR.index()][dice.below(4)],
        &mut p.lights[0].position[dice.below(4)],
        &mut p.materials[0].shininess,
        &mut p.units[0].matrix[dice.below(4)][dice.below(4)],
        &mut p.lod_bias[0],
        &mut p.fog.density,
        &mut p.clip_planes[0][dice.below(4)],
        &mut p.polygon_offset.factor,
        &mut p.alpha_reference,
        &mut p.blend_color[dice.below(4)],
    ];
    places
        .into_iter()
        .filter_map(|place| Some((place, dice.maybe(0.3, Dice::wild)?)))
        .for_each(|(place, wild)| *place = wild);
}
