//! The fixed-function vertex stage. It builds every output; linking keeps those that are read.

mod lighting;

use std::array;

use super::{float, floats, matrix, xyz};
use crate::ir::math::{dot, normal_matrix, normalize, product, transform};
use crate::ir::{Block, Builder, Input, Output, Outputs, Type, Val, slot};
use crate::{Attribute, FIXED_TEXTURE_UNITS, Key, Normals, TexGen, parameter_word};

/// One component of an attribute: from its array, or else the current value.
pub fn attribute<'b>(
    builder: &'b Builder,
    key: &Key,
    attribute: usize,
    component: usize,
    ty: Type,
) -> Val<'b> {
    let Some(index) = key.array_of(attribute) else {
        if let Some(location) = attribute.checked_sub(Attribute::upper_half(0).index()) {
            return builder.uniform(
                Block::Parameters,
                parameter_word!(upper_halves[location][component]),
                ty,
            );
        }
        let current = attribute.min(Attribute::WITH_CURRENT_VALUE - 1);
        return builder.uniform(Block::Parameters, parameter_word!(current[current][component]), ty);
    };
    let format = key.arrays[index].format;
    let input = Input::Attribute { index: index as u16, component: component as u8 };
    match (component < format.channels(), format.is_integer(), ty) {
        (true, true, _) => builder.input(input, Type::Int).reinterpret(ty),
        (true, false, Type::Float) => builder.input(input, Type::Float),
        (true, false, _) => builder.input(input, Type::Float).canonical().reinterpret(ty),
        (false, _, Type::Float) => builder.float(f32::from(component == 3)),
        (false, ..) => builder.int(i32::from(component == 3)),
    }
}

/// What the parts of the stage share.
struct Vertex<'b, 'k> {
    pub builder: &'b Builder,
    pub key: &'k Key,
    pub object: [Val<'b>; 4],
    pub eye: [Val<'b>; 4],
    pub normal: [Val<'b>; 3],
}

impl<'b> Vertex<'b, '_> {
    pub fn attribute(&self, wanted: Attribute) -> [Val<'b>; 4] {
        array::from_fn(|component| attribute(self.builder, self.key, wanted.index(), component, Type::Float))
    }

    fn generated(&self, unit: usize, axis: usize, mode: TexGen) -> Val<'b> {
        let reflection = || {
            let incident = normalize(xyz(self.eye));
            let twice = dot(&self.normal, &incident) * -2.0;
            array::from_fn::<_, 3, _>(|i| self.normal[i].mul_add(twice, incident[i]))
        };
        let plane = |word| floats::<4>(self.builder, word);
        match mode {
            TexGen::ObjectLinear => {
                dot(&plane(parameter_word!(units[unit].object_planes[axis])), &self.object)
            }
            TexGen::EyeLinear => dot(&plane(parameter_word!(units[unit].eye_planes[axis])), &self.eye),
            TexGen::NormalMap => self.normal[axis.min(2)],
            TexGen::ReflectionMap => reflection()[axis.min(2)],
            TexGen::SphereMap => {
                let [x, y, z] = reflection();
                normalize([x, y, z + 1.0])[axis.min(2)].mul_add(0.5, 0.5)
            }
        }
    }

    fn tex_coord(&self, unit: usize) -> [Val<'b>; 4] {
        let given = self.attribute(Attribute::tex_coord(unit));
        let generate = self.key.shading.state.fixed.units[unit].generate;
        let coordinates = array::from_fn(|axis| {
            generate[axis].map_or(given[axis], |mode| self.generated(unit, axis, mode))
        });
        if self.key.traits.texture_matrices >> unit & 1 == 0 {
            return coordinates;
        }
        let [s, t, r, q] = transform(&matrix(self.builder, parameter_word!(units[unit].matrix)), coordinates);
        [s, t, r, if self.key.traits.projective_matrices >> unit & 1 == 0 { coordinates[3] } else { q }]
    }

    fn attenuated_point_size(&self) -> Val<'b> {
        let parameter = |word| float(self.builder, word);
        let [constant, linear, quadratic] = floats(self.builder, parameter_word!(point.attenuation));
        let distance = self.eye[2].abs();
        let divisor = quadratic.mul_add(distance, linear).mul_add(distance, constant).sqrt();
        (parameter(parameter_word!(point.size)) / divisor)
            .clamp(parameter(parameter_word!(point.min_size)), parameter(parameter_word!(point.max_size)))
    }
}

/// Builds the stage for `key`.
pub fn build<'b>(builder: &'b Builder, key: &Key) -> Outputs<'b> {
    let fixed = &key.shading.state.fixed;
    let model_view = matrix(builder, parameter_word!(model_view));
    let given = |wanted: Attribute| {
        array::from_fn(|component| attribute(builder, key, wanted.index(), component, Type::Float))
    };
    let object = given(Attribute::POSITION);
    let mut position =
        transform(&product(&matrix(builder, parameter_word!(projection)), &model_view), object);
    if key.traits.affine {
        position[3] = object[3];
    }

    let mut for_normals = model_view;
    if !key.traits.projective_normals {
        for (column, w) in for_normals.iter_mut().zip([0.0, 0.0, 0.0, 1.0]) {
            column[3] = builder.float(w);
        }
    }
    let to_eye = normal_matrix(&for_normals);
    let normal = transform(&to_eye, xyz(given(Attribute::NORMAL)));
    let normal = match fixed.normals {
        Normals::Unchanged => normal,
        Normals::Rescaled => normal.map(|component| component * dot(&to_eye[2], &to_eye[2]).sqrt().recip()),
        Normals::Normalized => normalize(normal),
    };
    let vertex = Vertex { builder, key, object, eye: transform(&model_view, object), normal };

    let mut outputs: Outputs<'b> = (0..4).map(Output::Position).zip(position).collect();
    let mut put = |first: u16, values: &[Val<'b>]| {
        outputs.extend((first..).map(Output::Varying).zip(values.iter().copied()))
    };
    let mut fade = builder.float(1.0);
    if key.traits.attenuated_points {
        let mut size = vertex.attenuated_point_size();
        if key.targets.multisampled && !key.shading.state.raster.single_sample {
            let threshold = float(builder, parameter_word!(point.fade_threshold));
            let ratio = (size / threshold).min(1.0);
            (size, fade) = (size.max(threshold), ratio * ratio);
        }
        put(slot::POINT_SIZE, &[size]);
    }
    for back in [false, true] {
        let [[red, green, blue, alpha], secondary] = match &fixed.lighting {
            Some(lighting) if !back || fixed.two_sided => lighting::shade(&vertex, lighting, back),
            _ => [given(Attribute::COLOR), given(Attribute::SECONDARY_COLOR)],
        };
        put(if back { slot::BACK_COLOR } else { slot::COLOR }, &[red, green, blue, alpha * fade]);
        put(if back { slot::BACK_SECONDARY_COLOR } else { slot::SECONDARY_COLOR }, &secondary);
    }
    put(
        slot::FOG,
        &[if fixed.fog_from_coord { given(Attribute::FOG_COORD)[0] } else { vertex.eye[2].abs() }],
    );
    put(slot::CLIP_VERTEX, &vertex.eye);
    for unit in (0..FIXED_TEXTURE_UNITS)
        .filter(|unit| key.shading.attributes >> Attribute::tex_coord(*unit).index() & 1 != 0)
    {
        put(slot::TEX_COORD + 4 * unit as u16, &vertex.tex_coord(unit));
    }
    outputs
}
