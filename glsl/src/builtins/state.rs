//! The built-in uniforms, which are computed from the draw's parameters.

use std::array;

use kiln_pipeline::ir::math::{self, Matrix};
use kiln_pipeline::ir::{self, Block, Builder, Val};
use kiln_pipeline::{FIXED_TEXTURE_UNITS, MAX_LIGHTS, parameter_word};

use super::table::{any_structure, parse_type};
use super::{matrix, transcendental};
use crate::dialect::Dialect;
use crate::types::Type;
use crate::value::Number;
use crate::variable::{Builtin, Storage, Variable};

/// A uniform's name and type, and how its words come from the parameters.
type Row = (&'static str, &'static str, for<'b> fn(Reader<'b>) -> Vec<Val<'b>>);

const UNIFORMS: &[Row] = &[
    ("gl_DepthRange", "gl_DepthRangeParameters", |state| {
        let [near, far] = state.read(parameter_word!(depth_range));
        vec![near, far, far - near]
    }),
    ("gl_NormalMatrix", "mat3", |state| math::normal_matrix(&state.model_view()).concat()),
    ("gl_NormalScale", "float", |state| {
        let column = math::normal_matrix(&state.model_view())[2];
        vec![math::dot(&column, &column).sqrt().recip()]
    }),
    ("gl_ClipPlane", "vec4[8]", |state| state.read::<32>(parameter_word!(clip_planes)).into()),
    ("gl_Point", "gl_PointParameters", |state| state.read::<7>(parameter_word!(point)).into()),
    ("gl_FrontMaterial", "gl_MaterialParameters", |state| state.material(0)),
    ("gl_BackMaterial", "gl_MaterialParameters", |state| state.material(1)),
    ("gl_LightSource", "gl_LightSourceParameters[8]", |state| {
        (0..MAX_LIGHTS).flat_map(|light| state.light(light)).collect()
    }),
    ("gl_LightModel", "gl_LightModelParameters", |state| {
        state.read::<4>(parameter_word!(scene_ambient)).into()
    }),
    ("gl_FrontLightModelProduct", "gl_LightModelProducts", |state| state.scene_color(0)),
    ("gl_BackLightModelProduct", "gl_LightModelProducts", |state| state.scene_color(1)),
    ("gl_FrontLightProduct", "gl_LightProducts[8]", |state| state.light_products(0)),
    ("gl_BackLightProduct", "gl_LightProducts[8]", |state| state.light_products(1)),
    ("gl_TextureEnvColor", "vec4[8]", |state| state.of_units(|unit| parameter_word!(units[unit].color))),
    ("gl_EyePlaneS", "vec4[8]", |state| state.eye_planes(0)),
    ("gl_EyePlaneT", "vec4[8]", |state| state.eye_planes(1)),
    ("gl_EyePlaneR", "vec4[8]", |state| state.eye_planes(2)),
    ("gl_EyePlaneQ", "vec4[8]", |state| state.eye_planes(3)),
    ("gl_ObjectPlaneS", "vec4[8]", |state| state.object_planes(0)),
    ("gl_ObjectPlaneT", "vec4[8]", |state| state.object_planes(1)),
    ("gl_ObjectPlaneR", "vec4[8]", |state| state.object_planes(2)),
    ("gl_ObjectPlaneQ", "vec4[8]", |state| state.object_planes(3)),
    ("gl_Fog", "gl_FogParameters", |state| {
        let fog @ [.., start, end] = state.read::<7>(parameter_word!(fog));
        [&fog[..], &[(end - start).recip()]].concat()
    }),
];

/// Each also exists inverted, transposed, and both.
const MATRICES: &[Row] = &[
    ("gl_ModelViewMatrix", "mat4", |state| state.model_view().concat()),
    ("gl_ProjectionMatrix", "mat4", |state| state.projection().concat()),
    ("gl_ModelViewProjectionMatrix", "mat4", |state| {
        math::product(&state.projection(), &state.model_view()).concat()
    }),
    ("gl_TextureMatrix", "mat4[8]", |state| {
        (0..FIXED_TEXTURE_UNITS)
            .flat_map(|unit| state.read::<16>(parameter_word!(units[unit].matrix)))
            .collect()
    }),
];

#[derive(Clone, Copy)]
struct Reader<'b>(&'b Builder);

impl<'b> Reader<'b> {
    fn read<const N: usize>(self, word: u32) -> [Val<'b>; N] {
        array::from_fn(|index| self.0.uniform(Block::Parameters, word + index as u32, ir::Type::Float))
    }

    fn model_view(self) -> Matrix<'b, 4> {
        array::from_fn(|column| self.read(parameter_word!(model_view[column])))
    }

    fn projection(self) -> Matrix<'b, 4> {
        array::from_fn(|column| self.read(parameter_word!(projection[column])))
    }

    fn of_units(self, word: impl Fn(usize) -> u32) -> Vec<Val<'b>> {
        (0..FIXED_TEXTURE_UNITS).flat_map(|unit| self.read::<4>(word(unit))).collect()
    }

    fn eye_planes(self, coordinate: usize) -> Vec<Val<'b>> {
        self.of_units(|unit| parameter_word!(units[unit].eye_planes[coordinate]))
    }

    fn object_planes(self, coordinate: usize) -> Vec<Val<'b>> {
        self.of_units(|unit| parameter_word!(units[unit].object_planes[coordinate]))
    }

    fn material(self, side: usize) -> Vec<Val<'b>> {
        let emission = self.read::<4>(parameter_word!(materials[side].emission));
        let reflected = self.read::<12>(parameter_word!(materials[side].ambient));
        [&emission[..], &reflected, &self.read::<1>(parameter_word!(materials[side].shininess))].concat()
    }

    fn light(self, index: usize) -> Vec<Val<'b>> {
        let colors_and_position @ [.., x, y, z, _] = self.read::<16>(parameter_word!(lights[index].ambient));
        let [x, y, z] = math::normalize([x, y, z]);
        let half_vector = math::normalize([x, y, z + 1.0]);
        let spot @ [.., cutoff] = self.read::<5>(parameter_word!(lights[index].spot_direction));
        let cosine = transcendental::cos(cutoff * 1f32.to_radians());
        let attenuation = self.read::<3>(parameter_word!(lights[index].attenuation));
        [&colors_and_position[..], &half_vector, &[self.0.float(1.0)], &spot, &[cosine], &attenuation]
            .concat()
    }

    fn scene_color(self, side: usize) -> Vec<Val<'b>> {
        let scene = self.read::<3>(parameter_word!(scene_ambient));
        let material = self.material(side);
        let (emission, ambient, alpha) = (&material[..4], &material[4..8], material[11]);
        (0..3)
            .map(|channel| ambient[channel].mul_add(scene[channel], emission[channel]))
            .chain([alpha])
            .collect()
    }

    /// Ambient, diffuse and specular colours, each with the material's own alpha.
    fn light_products(self, side: usize) -> Vec<Val<'b>> {
        let material = self.read::<12>(parameter_word!(materials[side].ambient));
        let lights = (0..MAX_LIGHTS).map(|light| self.read::<12>(parameter_word!(lights[light].ambient)));
        let product = move |light: [Val<'b>; 12], i: usize| {
            if i % 4 == 3 { material[i] } else { material[i] * light[i] }
        };
        lights.flat_map(|light| (0..12).map(move |i| product(light, i))).collect()
    }
}

fn exists(name: &str, dialect: Dialect) -> bool {
    dialect.compatibility || name.starts_with("gl_DepthRange")
}

pub fn structure(name: &str, dialect: Dialect) -> Option<Type> {
    any_structure(name).filter(|_| exists(name, dialect))
}

/// The row for `name`, and whether its matrices are to be inverted and transposed.
fn find(name: &str) -> Option<(&'static Row, [bool; 2])> {
    let (stem, transposed) = name.strip_suffix("Transpose").map_or((name, false), |stem| (stem, true));
    let (stem, inverted) = stem.strip_suffix("Inverse").map_or((stem, false), |stem| (stem, true));
    let row =
        MATRICES.iter().find(|row| row.0 == stem).or_else(|| UNIFORMS.iter().find(|row| row.0 == name))?;
    Some((row, [inverted, transposed]))
}

pub(super) fn uniform(name: &str, dialect: Dialect) -> Option<Variable> {
    let ((_, ty, _), _) = find(name).filter(|_| exists(name, dialect))?;
    Some(Variable {
        builtin: Some(Builtin::State),
        ..Variable::new(name.into(), parse_type(ty), Storage::Uniform)
    })
}

/// The value of the built-in uniform `name`.
pub fn state_words<'b>(builder: &'b Builder, name: &str) -> Vec<Val<'b>> {
    let ((.., compute), [inverted, transposed]) = find(name).expect("the name is that of a state uniform");
    let mut words = compute(Reader(builder));
    if inverted {
        let numbers: Vec<_> = words.into_iter().map(Number::Word).collect();
        words = numbers.chunks(16).flat_map(matrix::inverse).map(Number::word).collect();
    }
    if transposed {
        words = words.chunks(16).flat_map(|words| matrix::transpose(words, 4)).collect();
    }
    words
}
