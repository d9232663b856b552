//! A software OpenGL rasterizer that compiles each vertex format into one fused SIMD kernel.

#![warn(missing_docs)]
#![allow(dead_code)]

mod buffer;
mod error;
mod image;
mod indices;
mod texture;
mod threads;
mod vertex_array;

pub use buffer::Buffer;
pub use error::{Error, Result};
pub use image::{Blit, Image, Rgba, Rows, linear_to_srgb, srgb_to_linear};
pub use indices::Indices;
pub use kiln_pipeline::{
    Attribute, Blend, BlendEquation, BlendFactor, BlendOp, ColorMaterial, CombineArgument, CombineOp,
    CombineSource, Combiner, Compare, Component, Conversion, DepthTest, FIXED_TEXTURE_UNITS, Faces, Filter,
    FixedFunction, Fog, FogMode, Format, IDENTITY, IndexType, Light, Lighting, LineStipple, LogicOp,
    MAX_LIGHTS, MAX_POINT_SIZE, MAX_SIZE, MAX_TARGETS, MAX_TEXTURES, Material, MaterialProperty, Matrix,
    Mode, Normals, Parameters, PointParameters, PointState, PolygonMode, PolygonOffset, ProvokingVertex,
    Raster, Rect, Sampler, State, Stencil, StencilOp, StencilValues, Swizzle, TargetState, TexEnv, TexGen,
    TextureChannels, TextureKind, TextureUnit, UnitParameters, Wrap,
};
pub use texture::Texture;
pub use vertex_array::VertexArray;
