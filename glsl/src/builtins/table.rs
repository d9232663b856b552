//! What the tables of built-in names are written in: types as text, and the dialects that have a row.

use std::sync::LazyLock;

use crate::dialect::{Dialect, Extension};
use crate::types::Type;

/// Whether a dialect has a variable.
pub type Exists = fn(Dialect) -> bool;
pub const ALWAYS: Exists = |_| true;
pub const COMPATIBILITY: Exists = |dialect| dialect.compatibility;
pub const SINCE_130: Exists = |dialect| dialect.since(130);
pub const SINCE_150: Exists = |dialect| dialect.since(150);
pub const CULLING: Exists = |dialect| dialect.has(Extension::CullDistance);

const STRUCTURES: [(&str, &str); 8] = [
    ("gl_DepthRangeParameters", "float near far diff"),
    (
        "gl_PointParameters",
        "float size sizeMin sizeMax fadeThresholdSize distanceConstantAttenuation distanceLinearAttenuation \
         distanceQuadraticAttenuation",
    ),
    ("gl_MaterialParameters", "vec4 emission ambient diffuse specular; float shininess"),
    (
        "gl_LightSourceParameters",
        "vec4 ambient diffuse specular position halfVector; vec3 spotDirection; float spotExponent spotCutoff \
         spotCosCutoff constantAttenuation linearAttenuation quadraticAttenuation",
    ),
    ("gl_LightModelParameters", "vec4 ambient"),
    ("gl_LightModelProducts", "vec4 sceneColor"),
    ("gl_LightProducts", "vec4 ambient diffuse specular"),
    ("gl_FogParameters", "vec4 color; float density start end scale"),
];

pub fn any_structure(name: &str) -> Option<Type> {
    static TYPES: LazyLock<[Type; STRUCTURES.len()]> = LazyLock::new(|| {
        STRUCTURES.map(|(name, fields)| {
            let groups = fields.split("; ").filter_map(|group| group.split_once(' '));
            let fields =
                groups.flat_map(|(ty, names)| names.split(' ').map(|name| (name.into(), parse_type(ty))));
            Type::structure(name.into(), fields.collect(), Vec::new()).expect("built-in structures are small")
        })
    });
    STRUCTURES.iter().position(|(known, _)| *known == name).map(|index| TYPES[index].clone())
}

/// Reads a type as the tables here write it: `vec4`, `vec4[8]`, `vec4[]` or a built-in structure.
pub fn parse_type(text: &str) -> Type {
    let (base, len) = text.split_once('[').map_or((text, None), |(base, len)| (base, Some(len)));
    let ty = Type::named(base).or_else(|| any_structure(base)).expect("the tables name known types");
    len.map_or(ty.clone(), |len| Type::Array(ty.into(), len.trim_end_matches(']').parse().ok()))
}
