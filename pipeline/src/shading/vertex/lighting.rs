//! Per-vertex lighting.

use std::array;

use super::Vertex;
use crate::ir::Val;
use crate::ir::math::{dot, exp2, normalize, polynomial, pow};
use crate::shading::{float, floats, xyz};
use crate::{Attribute, ColorMaterial, Lighting, MAX_LIGHTS, MaterialProperty, parameter_word};

type Vector<'b> = [Val<'b>; 3];

fn material<'b>(
    vertex: &Vertex<'b, '_>,
    lighting: &Lighting,
    back: bool,
    property: MaterialProperty,
) -> [Val<'b>; 4] {
    use MaterialProperty::*;
    let tracked =
        lighting.color_material.filter(|(faces, _)| faces.includes(back)).map(|(_, tracked)| tracked);
    if matches!(
        (tracked, property),
        (Some(ColorMaterial::Ambient | ColorMaterial::AmbientAndDiffuse), Ambient)
            | (Some(ColorMaterial::Diffuse | ColorMaterial::AmbientAndDiffuse), Diffuse)
            | (Some(ColorMaterial::Specular), Specular)
            | (Some(ColorMaterial::Emission), Emission)
    ) {
        return vertex.attribute(Attribute::COLOR);
    }
    let attribute = Attribute::material(back, property);
    if vertex.key.array_of(attribute.index()).is_some() {
        return vertex.attribute(attribute);
    }
    let face = usize::from(back);
    match property {
        Ambient => floats(vertex.builder, parameter_word!(materials[face].ambient)),
        Diffuse => floats(vertex.builder, parameter_word!(materials[face].diffuse)),
        Specular => floats(vertex.builder, parameter_word!(materials[face].specular)),
        Emission => floats(vertex.builder, parameter_word!(materials[face].emission)),
        Shininess => [float(vertex.builder, parameter_word!(materials[face].shininess)); 4],
    }
}

/// The cosine of an angle of up to 90 degrees.
fn cosine(degrees: Val<'_>) -> Val<'_> {
    const TAYLOR: [f32; 6] = [1.0, -1.0 / 2.0, 1.0 / 24.0, -1.0 / 720.0, 1.0 / 40320.0, -1.0 / 3_628_800.0];
    let radians = degrees * 1f32.to_radians();
    polynomial(radians * radians, &TAYLOR)
}

/// The direction toward a light, and the share of it that arrives.
fn incoming<'b>(vertex: &Vertex<'b, '_>, light: usize) -> (Vector<'b>, Val<'b>) {
    let (builder, traits) = (vertex.builder, vertex.key.traits);
    let has = |mask: u8| mask >> light & 1 != 0;
    let position = floats::<4>(builder, parameter_word!(lights[light].position));
    // The way to a light at a position comes out multiplied by the vertex's w, which spares a division.
    let w = vertex.object[3];
    let toward = match has(traits.positional_lights) {
        true => array::from_fn(|axis| (position[axis] / position[3]).mul_add(w, -vertex.eye[axis])),
        false => xyz(position),
    };
    let direction = normalize(toward);
    let mut strength = builder.float(1.0);
    if has(traits.attenuated_lights) {
        let [constant, linear, quadratic] = floats(builder, parameter_word!(lights[light].attenuation));
        let distance = dot(&toward, &direction) / w;
        strength = quadratic.mul_add(distance, linear).mul_add(distance, constant).recip();
    }
    if has(traits.spot_lights) {
        let axis =
            normalize(floats::<3>(builder, parameter_word!(lights[light].spot_direction))).map(|part| -part);
        let alignment = dot(&direction, &axis);
        let inside = alignment.ge(cosine(float(builder, parameter_word!(lights[light].spot_cutoff))));
        let falloff = pow(alignment, float(builder, parameter_word!(lights[light].spot_exponent)));
        strength = inside.select(strength * falloff, 0.0);
    }
    (direction, strength)
}

/// The cosine between `normal` and `halfway`, to the power `shininess`, where the light is `facing`.
fn highlight<'b>(normal: Vector<'b>, halfway: Vector<'b>, facing: Val<'b>, shininess: Val<'b>) -> Val<'b> {
    const FAINTEST: f32 = -13.0;
    let builder = facing.builder;
    let (along, squared_length) = (dot(&normal, &halfway), dot(&halfway, &halfway).max(f32::MIN_POSITIVE));
    // Most vertices lie where the power is below two to the `FAINTEST`, and need not compute it.
    let least_square = exp2(builder.float(2.0 * FAINTEST) / shininess);
    let shows = facing.gt(0.0) & (along * along).ge(least_square * squared_length);
    builder.choose(shows, |shows| {
        [if shows { pow(along.max(0.0) / squared_length.sqrt(), shininess) } else { builder.float(0.0) }]
    })[0]
}

/// The primary and the secondary colour of one side.
pub(super) fn shade<'b>(vertex: &Vertex<'b, '_>, lighting: &Lighting, back: bool) -> [[Val<'b>; 4]; 2] {
    use MaterialProperty::*;
    let builder = vertex.builder;
    let [ambient, diffuse, specular, emission, [shininess, ..]] =
        [Ambient, Diffuse, Specular, Emission, Shininess]
            .map(|property| material(vertex, lighting, back, property));
    let normal = if back { vertex.normal.map(|component| -component) } else { vertex.normal };
    let zero = builder.float(0.0);
    let from_viewer =
        if lighting.local_viewer { normalize(xyz(vertex.eye)) } else { [zero, zero, builder.float(-1.0)] };

    let scene = floats::<3>(builder, parameter_word!(scene_ambient));
    let mut primary: Vector<'b> =
        array::from_fn(|channel| ambient[channel].mul_add(scene[channel], emission[channel]));
    let mut highlights = [zero; 3];
    for light in (0..MAX_LIGHTS).filter(|light| lighting.lights[*light]) {
        let (direction, strength) = incoming(vertex, light);
        let facing = dot(&normal, &direction);
        let halfway: Vector<'b> = array::from_fn(|axis| direction[axis] - from_viewer[axis]);
        let gloss = highlight(normal, halfway, facing, shininess);

        let add = |sum: &mut Vector<'b>, word: u32, material: [Val<'b>; 4], amount: Val<'b>| {
            let color = floats::<3>(builder, word);
            *sum =
                array::from_fn(|channel| (color[channel] * material[channel]).mul_add(amount, sum[channel]));
        };
        add(&mut primary, parameter_word!(lights[light].ambient), ambient, strength);
        add(&mut primary, parameter_word!(lights[light].diffuse), diffuse, facing.max(0.0) * strength);
        let sum = if lighting.separate_specular { &mut highlights } else { &mut primary };
        add(sum, parameter_word!(lights[light].specular), specular, gloss * strength);
    }
    [
        [primary[0], primary[1], primary[2], diffuse[3]],
        [highlights[0], highlights[1], highlights[2], builder.float(1.0)],
    ]
}
