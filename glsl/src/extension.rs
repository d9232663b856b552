//! The extensions of the language: their names, and the versions that took them in.

use Extension::*;

/// The version of a feature that a family never got.
pub const NEVER: u16 = u16::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extension {
    ArraysOfArrays,
    AtomicCounterOps,
    AtomicCounters,
    Compute,
    ConservativeDepth,
    CubeMapArray,
    CullDistance,
    DerivativeControl,
    DrawBuffers,
    DrawInstanced,
    DrawParameters,
    EnhancedLayouts,
    Es31Compatibility,
    ExplicitAttribLocation,
    ExplicitUniformLocation,
    Fp64,
    FragDepth,
    FragmentCoordConventions,
    FragmentLayerViewport,
    GpuShader5,
    ImageAtomic,
    ImageLoadStore,
    ImageSize,
    MultisampleArray,
    MultisampleInterpolation,
    Packing,
    SampleShading,
    SeparateShaderObjects,
    ShaderBitEncoding,
    ShaderIntegerMix,
    ShaderPrecision,
    ShaderTextureLod,
    ShadingLanguage420Pack,
    StandardDerivatives,
    StorageBuffer,
    Subroutine,
    Tessellation,
    TextureArray,
    TextureGather,
    TextureImageSamples,
    TextureMultisample,
    TextureQueryLevels,
    TextureQueryLod,
    TextureRectangle,
    UniformBufferObject,
    VertexAttrib64,
    VertexLayer,
    VertexViewportIndex,
    ViewportArray,
    ViewportLayerArray,
}

impl Extension {
    /// The desktop and the ES version from which the language has it.
    pub fn core_since(self) -> (u16, u16) {
        match self {
            DrawBuffers | FragDepth | StandardDerivatives => (110, 300),
            TextureArray => (130, 300),
            TextureRectangle => (140, NEVER),
            UniformBufferObject => (140, 300),
            FragmentCoordConventions => (150, NEVER),
            TextureMultisample => (150, 310),
            MultisampleArray => (150, NEVER),
            ExplicitAttribLocation | ShaderBitEncoding => (330, 300),
            TextureGather => (400, 310),
            CubeMapArray
            | Fp64
            | GpuShader5
            | MultisampleInterpolation
            | SampleShading
            | Subroutine
            | Tessellation
            | TextureQueryLod => (400, NEVER),
            SeparateShaderObjects => (410, 310),
            ShaderPrecision | VertexAttrib64 | ViewportArray => (410, NEVER),
            Packing => (420, 300),
            AtomicCounters | ImageLoadStore => (420, 310),
            ConservativeDepth | ImageAtomic | ShadingLanguage420Pack => (420, NEVER),
            ArraysOfArrays | Compute | ExplicitUniformLocation | ImageSize | StorageBuffer => (430, 310),
            FragmentLayerViewport | TextureQueryLevels => (430, NEVER),
            EnhancedLayouts => (440, NEVER),
            Es31Compatibility | ShaderIntegerMix => (450, 310),
            CullDistance | DerivativeControl | TextureImageSamples => (450, NEVER),
            AtomicCounterOps | DrawInstanced | DrawParameters | ShaderTextureLod | VertexLayer
            | VertexViewportIndex | ViewportLayerArray => (NEVER, NEVER),
        }
    }

    /// What enabling it brings along.
    pub fn implied(self) -> &'static [Self] {
        match self {
            GpuShader5 => &[MultisampleInterpolation],
            ImageLoadStore => &[ImageAtomic],
            TextureMultisample => &[MultisampleArray],
            _ => &[],
        }
    }
}

/// Each extension's name, and the oldest version that can enable it.
pub const DESKTOP: &[(&str, Extension, u16)] = &[
    ("GL_AMD_conservative_depth", ConservativeDepth, 110),
    ("GL_AMD_vertex_shader_layer", VertexLayer, 110),
    ("GL_AMD_vertex_shader_viewport_index", VertexViewportIndex, 110),
    ("GL_ARB_ES3_1_compatibility", Es31Compatibility, 110),
    ("GL_ARB_arrays_of_arrays", ArraysOfArrays, 110),
    ("GL_ARB_compute_shader", Compute, 110),
    ("GL_ARB_conservative_depth", ConservativeDepth, 110),
    ("GL_ARB_cull_distance", CullDistance, 110),
    ("GL_ARB_derivative_control", DerivativeControl, 110),
    ("GL_ARB_draw_buffers", DrawBuffers, 110),
    ("GL_ARB_draw_instanced", DrawInstanced, 110),
    ("GL_ARB_enhanced_layouts", EnhancedLayouts, 110),
    ("GL_ARB_explicit_attrib_location", ExplicitAttribLocation, 110),
    ("GL_ARB_explicit_uniform_location", ExplicitUniformLocation, 110),
    ("GL_ARB_fragment_coord_conventions", FragmentCoordConventions, 110),
    ("GL_ARB_fragment_layer_viewport", FragmentLayerViewport, 110),
    ("GL_ARB_gpu_shader5", GpuShader5, 110),
    ("GL_ARB_gpu_shader_fp64", Fp64, 110),
    ("GL_ARB_sample_shading", SampleShading, 110),
    ("GL_ARB_separate_shader_objects", SeparateShaderObjects, 110),
    ("GL_ARB_shader_atomic_counter_ops", AtomicCounterOps, 140),
    ("GL_ARB_shader_atomic_counters", AtomicCounters, 110),
    ("GL_ARB_shader_bit_encoding", ShaderBitEncoding, 110),
    ("GL_ARB_shader_draw_parameters", DrawParameters, 110),
    ("GL_ARB_shader_image_load_store", ImageLoadStore, 110),
    ("GL_ARB_shader_image_size", ImageSize, 110),
    ("GL_ARB_shader_precision", ShaderPrecision, 110),
    ("GL_ARB_shader_storage_buffer_object", StorageBuffer, 110),
    ("GL_ARB_shader_subroutine", Subroutine, 110),
    ("GL_ARB_shader_texture_image_samples", TextureImageSamples, 110),
    ("GL_ARB_shader_texture_lod", ShaderTextureLod, 110),
    ("GL_ARB_shader_viewport_layer_array", ViewportLayerArray, 110),
    ("GL_ARB_shading_language_420pack", ShadingLanguage420Pack, 110),
    ("GL_ARB_shading_language_packing", Packing, 110),
    ("GL_ARB_tessellation_shader", Tessellation, 110),
    ("GL_ARB_texture_cube_map_array", CubeMapArray, 110),
    ("GL_ARB_texture_gather", TextureGather, 110),
    ("GL_ARB_texture_multisample", TextureMultisample, 110),
    ("GL_ARB_texture_query_levels", TextureQueryLevels, 110),
    ("GL_ARB_texture_query_lod", TextureQueryLod, 110),
    ("GL_ARB_texture_rectangle", TextureRectangle, 110),
    ("GL_ARB_uniform_buffer_object", UniformBufferObject, 110),
    ("GL_ARB_vertex_attrib_64bit", VertexAttrib64, 110),
    ("GL_ARB_viewport_array", ViewportArray, 110),
    ("GL_EXT_shader_integer_mix", ShaderIntegerMix, 110),
    ("GL_EXT_texture_array", TextureArray, 110),
];

pub const ES: &[(&str, Extension, u16)] = &[
    ("GL_EXT_draw_buffers", DrawBuffers, 100),
    ("GL_EXT_draw_instanced", DrawInstanced, 100),
    ("GL_EXT_frag_depth", FragDepth, 100),
    ("GL_EXT_shader_integer_mix", ShaderIntegerMix, 300),
    ("GL_EXT_shader_texture_lod", ShaderTextureLod, 100),
    ("GL_NV_draw_buffers", DrawBuffers, 100),
    ("GL_OES_sample_variables", SampleShading, 300),
    ("GL_OES_shader_image_atomic", ImageAtomic, 310),
    ("GL_OES_shader_multisample_interpolation", MultisampleInterpolation, 300),
    ("GL_OES_standard_derivatives", StandardDerivatives, 100),
    ("GL_OES_texture_storage_multisample_2d_array", MultisampleArray, 310),
];
