//! A software OpenGL rasterizer that compiles each vertex format into one fused SIMD kernel.
//!
//! A [`Renderer`] draws into a [`Framebuffer`]. Each [`Draw`] names a [`Pipeline`] (the [`State`] that is
//! compiled in), [`Parameters`] (the numbers that are not), and [`VertexArray`]s borrowed from slices.
//! Conventions are OpenGL's: row 0 is the bottom, and matrices are given column by column.
//!
//! ```
//! use kiln::{Attribute, Draw, Format, Framebuffer, Mode, Parameters, Pipeline, Renderer, Rows, State, VertexArray};
//!
//! let positions = [[-1.0f32, -1.0], [1.0, -1.0], [0.0, 1.0]];
//! let colors = [[255u8, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255]];
//! let arrays = [
//!     VertexArray::new(Attribute::POSITION, Format::F32X2, &positions),
//!     VertexArray::new(Attribute::COLOR, Format::RGBA8, &colors),
//! ];
//! let pipeline = Pipeline::new(&State::default());
//! let parameters = Parameters::new(64, 64);
//!
//! let mut framebuffer = Framebuffer::new(64, 64)?;
//! let draw = Draw::new(&pipeline, &parameters, &arrays);
//! Renderer::new().draw_arrays(&mut framebuffer, &draw, Mode::Triangles, 0..3)?;
//!
//! let pixels = framebuffer.read_color(Rows::BOTTOM_UP)?;
//! assert_eq!(pixels[..4], [252, 1, 2, 255]);
//! # Ok::<(), kiln::Error>(())
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod aligned;
mod batch;
mod buffer;
mod cache;
mod call;
mod draw;
mod error;
mod fence;
mod framebuffer;
mod image;
mod indices;
mod pipeline;
mod program;
pub mod reflection;
mod renderer;
mod stage;
mod storage;
mod texture;
mod vertex_array;
mod workspace;

pub use buffer::Buffer;
pub use cache::{CacheStatistics, KernelCache};
pub use draw::Draw;
pub use error::{Error, Result};
pub use fence::{Fence, Query};
pub use framebuffer::{Attachment, Framebuffer};
pub use image::{Blit, Image, Rgba, Rows, linear_to_srgb, srgb_to_linear};
pub use indices::Indices;
pub use kiln_jit::InstructionSet;
pub use kiln_pipeline::{
    Attribute, Blend, BlendEquation, BlendFactor, BlendOp, ColorMaterial, CombineArgument, CombineOp,
    CombineSource, Combiner, Compare, Component, Conversion, DepthTest, FIXED_TEXTURE_UNITS, Faces, Filter,
    FixedFunction, Fog, FogMode, Format, IDENTITY, IndexType, Light, Lighting, LineStipple, LogicOp,
    MAX_ANISOTROPY, MAX_LIGHTS, MAX_POINT_SIZE, MAX_SIZE, MAX_TARGETS, MAX_TEXTURES, MAX_VIEWPORTS, Material,
    MaterialProperty, Matrix, Mode, Normals, Parameters, PointParameters, PointState, PolygonMode,
    PolygonOffset, ProvokingVertex, Raster, Rect, Sampler, State, Stencil, StencilOp, StencilValues, Swizzle,
    TargetState, TexEnv, TexGen, TextureChannels, TextureKind, TextureUnit, UnitParameters, Viewport, Wrap,
};
pub use pipeline::Pipeline;
pub use program::{Program, ProgramBuilder, Shader, UniformValue, Uniforms};
pub use renderer::{
    Backend, Destination, Dispatch, DrawStatistics, Explanation, MAX_STREAMS, Renderer, RendererBuilder,
    StageStatistics, TransformedVertex,
};
pub use stage::{Profile, Stage};
pub use storage::{Storage, StorageBuffer, StorageImage};
pub use texture::Texture;
pub use vertex_array::VertexArray;
