//! The enums that name GLSL's types.

use gl::*;
use kiln::TextureKind;
use kiln_glsl::{SamplerType, Scalar, UniformType};

use crate::prelude::*;

/// For float, int, uint, bool and double, by size.
const VECTORS: [[GLenum; 4]; 5] = [
    [FLOAT, FLOAT_VEC2, FLOAT_VEC3, FLOAT_VEC4],
    [INT, INT_VEC2, INT_VEC3, INT_VEC4],
    [UNSIGNED_INT, UNSIGNED_INT_VEC2, UNSIGNED_INT_VEC3, UNSIGNED_INT_VEC4],
    [BOOL, BOOL_VEC2, BOOL_VEC3, BOOL_VEC4],
    [DOUBLE, DOUBLE_VEC2, DOUBLE_VEC3, DOUBLE_VEC4],
];

/// By columns, then rows.
const MATRICES: [[GLenum; 3]; 3] = [
    [FLOAT_MAT2, FLOAT_MAT2x3, FLOAT_MAT2x4],
    [FLOAT_MAT3x2, FLOAT_MAT3, FLOAT_MAT3x4],
    [FLOAT_MAT4x2, FLOAT_MAT4x3, FLOAT_MAT4],
];

const DOUBLE_MATRICES: [[GLenum; 3]; 3] = [
    [DOUBLE_MAT2, DOUBLE_MAT2x3, DOUBLE_MAT2x4],
    [DOUBLE_MAT3x2, DOUBLE_MAT3, DOUBLE_MAT3x4],
    [DOUBLE_MAT4x2, DOUBLE_MAT4x3, DOUBLE_MAT4],
];

/// The targets in the order of the enums of images: those for floats, then for ints, then for uints.
const IMAGE_TARGETS: [GLenum; 11] = [
    TEXTURE_1D,
    TEXTURE_2D,
    TEXTURE_3D,
    TEXTURE_RECTANGLE,
    TEXTURE_CUBE_MAP,
    TEXTURE_BUFFER,
    TEXTURE_1D_ARRAY,
    TEXTURE_2D_ARRAY,
    TEXTURE_CUBE_MAP_ARRAY,
    TEXTURE_2D_MULTISAMPLE,
    TEXTURE_2D_MULTISAMPLE_ARRAY,
];

/// The texture target, and the float, int, uint and shadow sampler of it.
#[rustfmt::skip]
fn sampler_enums(sampler: SamplerType) -> (GLenum, [GLenum; 4]) {
    match (sampler.kind, sampler.multisample) {
        (TextureKind::D1, _) => (TEXTURE_1D, [SAMPLER_1D, INT_SAMPLER_1D, UNSIGNED_INT_SAMPLER_1D, SAMPLER_1D_SHADOW]),
        (TextureKind::D3, _) => (TEXTURE_3D, [SAMPLER_3D, INT_SAMPLER_3D, UNSIGNED_INT_SAMPLER_3D, NONE]),
        (TextureKind::Cube, _) =>
            (TEXTURE_CUBE_MAP, [SAMPLER_CUBE, INT_SAMPLER_CUBE, UNSIGNED_INT_SAMPLER_CUBE, SAMPLER_CUBE_SHADOW]),
        (TextureKind::Rectangle, _) =>
            (TEXTURE_RECTANGLE, [SAMPLER_2D_RECT, INT_SAMPLER_2D_RECT, UNSIGNED_INT_SAMPLER_2D_RECT, SAMPLER_2D_RECT_SHADOW]),
        (TextureKind::Buffer, _) =>
            (TEXTURE_BUFFER, [SAMPLER_BUFFER, INT_SAMPLER_BUFFER, UNSIGNED_INT_SAMPLER_BUFFER, NONE]),
        (TextureKind::D1Array, _) =>
            (TEXTURE_1D_ARRAY, [SAMPLER_1D_ARRAY, INT_SAMPLER_1D_ARRAY, UNSIGNED_INT_SAMPLER_1D_ARRAY, SAMPLER_1D_ARRAY_SHADOW]),
        (TextureKind::D2Array, false) =>
            (TEXTURE_2D_ARRAY, [SAMPLER_2D_ARRAY, INT_SAMPLER_2D_ARRAY, UNSIGNED_INT_SAMPLER_2D_ARRAY, SAMPLER_2D_ARRAY_SHADOW]),
        (TextureKind::D2Array, true) => (
            TEXTURE_2D_MULTISAMPLE_ARRAY,
            [SAMPLER_2D_MULTISAMPLE_ARRAY, INT_SAMPLER_2D_MULTISAMPLE_ARRAY, UNSIGNED_INT_SAMPLER_2D_MULTISAMPLE_ARRAY, NONE],
        ),
        (TextureKind::CubeArray, _) => (
            TEXTURE_CUBE_MAP_ARRAY,
            [SAMPLER_CUBE_MAP_ARRAY, INT_SAMPLER_CUBE_MAP_ARRAY, UNSIGNED_INT_SAMPLER_CUBE_MAP_ARRAY, SAMPLER_CUBE_MAP_ARRAY_SHADOW],
        ),
        (_, false) => (TEXTURE_2D, [SAMPLER_2D, INT_SAMPLER_2D, UNSIGNED_INT_SAMPLER_2D, SAMPLER_2D_SHADOW]),
        (_, true) => (
            TEXTURE_2D_MULTISAMPLE,
            [SAMPLER_2D_MULTISAMPLE, INT_SAMPLER_2D_MULTISAMPLE, UNSIGNED_INT_SAMPLER_2D_MULTISAMPLE, NONE],
        ),
    }
}

pub fn texture_target(sampler: SamplerType) -> GLenum {
    sampler_enums(sampler).0
}

pub fn type_enum(ty: UniformType) -> GLenum {
    match ty {
        UniformType::Value(ty) if ty.columns == 1 => VECTORS[ty.scalar as usize][usize::from(ty.rows) - 1],
        UniformType::Value(ty) => {
            let matrices = if ty.scalar == Scalar::Double { DOUBLE_MATRICES } else { MATRICES };
            matrices[usize::from(ty.columns) - 2][usize::from(ty.rows) - 2]
        }
        UniformType::Image(ty) => {
            let earlier = IMAGE_TARGETS.iter().take_while(|target| **target != texture_target(ty)).count();
            IMAGE_1D + (ty.result as usize * IMAGE_TARGETS.len() + earlier) as GLenum
        }
        UniformType::AtomicCounter => UNSIGNED_INT_ATOMIC_COUNTER,
        UniformType::Sampler(ty) => sampler_enums(ty).1[if ty.shadow { 3 } else { ty.result as usize }],
    }
}
