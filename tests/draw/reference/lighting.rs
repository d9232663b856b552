//! Fixed-function lighting, by the specification's equation.

use glam::Vec4Swizzles;

use super::*;

/// A vertex in eye space.
pub struct EyeVertex {
    pub position: DVec4,
    pub normal: DVec3,
}

impl EyeVertex {
    pub fn new(bench: &Bench, position: Color, normal: Color) -> Self {
        let to_eye = matrix(&bench.parameters.model_view);
        let inverse = glam::DMat3::from_mat4(to_eye).inverse();
        let normal = inverse.transpose() * doubles(normal).xyz();
        let normal = match bench.state.fixed.normals {
            Normals::Unchanged => normal,
            Normals::Rescaled => normal / inverse.row(2).length(),
            Normals::Normalized => normal.normalize(),
        };
        Self { position: to_eye * doubles(position), normal }
    }
}

/// Positions, of which some have a w, and unit normals; and a random way for them into eye space.
pub fn random_vertices(bench: &mut Bench, dice: &mut Dice) -> [[Color; 24]; 2] {
    bench.parameters.model_view = model_view(dice);
    bench.state.fixed.normals = dice.pick(&[Normals::Unchanged, Normals::Rescaled, Normals::Normalized]);
    let positions = dice.array(|dice| floats((point(dice) * 4.0).extend(dice.pick(&[1.0, 1.0, 0.5, 3.0]))));
    [positions, dice.array(|dice| floats(point(dice).normalize().extend(0.0)))]
}

fn random_lighting(parameters: &mut Parameters, dice: &mut Dice) -> Lighting {
    for light in &mut parameters.lights {
        [light.ambient, light.diffuse, light.specular] = dice.array(Dice::color);
        light.position = floats((point(dice) * 8.0).extend(dice.pick(&[0.0, 1.0, 1.0, 2.0])));
        if dice.flip() {
            light.attenuation = dice.floats(0.05..0.6);
        }
        if dice.chance(0.4) {
            light.spot_direction = (point(dice) * 4.0 - doubles(light.position).xyz()).as_vec3().into();
            (light.spot_cutoff, light.spot_exponent) =
                (dice.float(10.0..90.0), dice.pick(&[0.0, 1.0, 7.5, 128.0]));
        }
    }
    for material in &mut parameters.materials {
        [material.ambient, material.diffuse, material.specular, material.emission] = dice.array(Dice::color);
        material.shininess = dice.pick(&[0.0, 0.5, 1.0, 10.0, 60.0, 128.0]);
    }
    parameters.scene_ambient = dice.color();
    let mut lighting = Lighting::default();
    lighting.lights = dice.array(|dice| dice.chance(0.3));
    [lighting.local_viewer, lighting.separate_specular] = dice.array(Dice::flip);
    lighting.color_material = dice.maybe(0.5, |dice| {
        use ColorMaterial::*;
        let faces = dice.pick(&[Faces::Front, Faces::Back, Faces::Both]);
        (faces, dice.pick(&[Ambient, Diffuse, AmbientAndDiffuse, Specular, Emission]))
    });
    lighting
}

fn material_of(bench: &Bench, lighting: &Lighting, color: Color, back: bool) -> Material {
    let mut material = bench.parameters.materials[usize::from(back)];
    match lighting.color_material.filter(|(faces, _)| *faces != if back { Faces::Front } else { Faces::Back })
    {
        Some((_, ColorMaterial::Ambient)) => material.ambient = color,
        Some((_, ColorMaterial::Diffuse)) => material.diffuse = color,
        Some((_, ColorMaterial::AmbientAndDiffuse)) => (material.ambient, material.diffuse) = (color, color),
        Some((_, ColorMaterial::Specular)) => material.specular = color,
        Some((_, ColorMaterial::Emission)) => material.emission = color,
        None => {}
    }
    material
}

/// The primary and the secondary colour of one side; `None` where floats cannot tell, as at a light's edge.
fn lit(bench: &Bench, vertex: &EyeVertex, color: Color, back: bool) -> Option<[DVec4; 2]> {
    let lighting = bench.state.fixed.lighting.unwrap();
    let material = material_of(bench, &lighting, color, back);
    let (place, normal) =
        (vertex.position.xyz() / vertex.position.w, vertex.normal * if back { -1.0 } else { 1.0 });
    let to_viewer = if lighting.local_viewer { -place.normalize() } else { DVec3::Z };
    let product = |a: Color, b: Color| (doubles(a) * doubles(b)).xyz();
    let mut matt =
        doubles(material.emission).xyz() + product(material.ambient, bench.parameters.scene_ambient);
    let mut gloss = DVec3::ZERO;
    for (light, _) in bench.parameters.lights.iter().zip(lighting.lights).filter(|(_, is_on)| *is_on) {
        let (position, mut share) = (doubles(light.position), 1.0);
        let mut to_light = position.xyz();
        if position.w != 0.0 {
            to_light = to_light / position.w - place;
            let ([constant, linear, quadratic], distance) =
                (light.attenuation.map(f64::from), to_light.length());
            share /= constant + linear * distance + quadratic * distance * distance;
        }
        let to_light = to_light.normalize();
        let (facing, mut off_cone) = (normal.dot(to_light), 1.0);
        if light.spot_cutoff != 180.0 {
            let alignment = -to_light.dot(DVec3::from(light.spot_direction.map(f64::from)).normalize());
            off_cone = alignment - f64::from(light.spot_cutoff).to_radians().cos();
            share *= if off_cone < 0.0 { 0.0 } else { alignment.powf(light.spot_exponent.into()) };
        }
        if facing.abs().min(off_cone.abs()) < 1e-4 {
            return None;
        }
        matt += share * product(material.ambient, light.ambient);
        if facing > 0.0 {
            let highlight =
                normal.dot((to_light + to_viewer).normalize()).max(0.0).powf(material.shininess.into());
            // A long normal can raise it beyond all bounds, where it would magnify the least error of a share.
            if highlight > 16.0 {
                return None;
            }
            matt += share * facing * product(material.diffuse, light.diffuse);
            gloss += share * highlight * product(material.specular, light.specular);
        }
    }
    let [primary, secondary] =
        if lighting.separate_specular { [matt, gloss] } else { [matt + gloss, DVec3::ZERO] };
    Some([primary.extend(material.diffuse[3].into()), secondary.extend(1.0)])
}

#[test]
fn lit_colours_follow_the_equation() {
    for_each_case(15, |bench, dice| {
        bench.state.fixed.lighting = Some(random_lighting(&mut bench.parameters, dice));
        bench.state.fixed.two_sided = true;
        let ([positions, normals], colors) = (random_vertices(bench, dice), dice.array::<_, 24>(Dice::color));
        let attributes = [
            (Attribute::POSITION, &positions[..]),
            (Attribute::NORMAL, &normals),
            (Attribute::COLOR, &colors),
        ];
        let mut judged = 0;
        for (index, found) in bench.transform(&attributes).into_iter().enumerate() {
            let vertex = EyeVertex::new(bench, positions[index], normals[index]);
            let [Some(front), Some(back)] =
                [false, true].map(|back| lit(bench, &vertex, colors[index], back))
            else {
                continue;
            };
            for (found, expected) in
                [(found.color, front[0]), (found.secondary_color, front[1]), (found.back_color, back[0])]
            {
                // What is brighter is clamped later.
                let [found, expected] = [doubles(found), expected].map(|color| color.min(DVec4::splat(4.0)));
                assert!(found.abs_diff_eq(expected, 2e-3), "vertex {index} is {found}, and not {expected}");
            }
            judged += 1;
        }
        judged
    });
}
