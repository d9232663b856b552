//! The extensions and the shading languages of each API and version.

use std::ffi::CStr;

use crate::features::{ALL, Apis, DESKTOP, ES, ES30, ES31, GL40, GL41, GL42, GL43, GL44, GL45, LEGACY};

/// Extensions, each group as names without their `GL_`, separated by white space.
pub type Extensions = &'static [(Apis, &'static str)];

pub const EXTENSIONS: Extensions = &[
    // State, buffers and draws
    (ALL, "EXT_blend_minmax KHR_context_flush_control KHR_debug KHR_no_error"),
    (DESKTOP, "ARB_robustness"),
    (ES, "EXT_robustness OES_EGL_sync"),
    (GL45.or(ES30), "EXT_polygon_offset_clamp KHR_robust_buffer_access_behavior KHR_robustness"),
    (GL40, "ARB_draw_buffers_blend ARB_sample_shading ARB_texture_gather ARB_texture_query_lod"),
    (GL41, "ARB_vertex_attrib_64bit ARB_viewport_array"),
    (GL42, "ARB_map_buffer_alignment"),
    (GL43, "ARB_ES3_compatibility ARB_clear_buffer_object ARB_robust_buffer_access_behavior ARB_texture_query_levels"),
    (GL44, "ARB_buffer_storage ARB_multi_bind ARB_query_buffer_object ARB_vertex_type_10f_11f_11f_rev"),
    (GL45, "ARB_conditional_render_inverted ARB_direct_state_access ARB_indirect_parameters ARB_pipeline_statistics_query
         ARB_polygon_offset_clamp ARB_ES3_1_compatibility ARB_cull_distance ARB_shader_draw_parameters"),
    (ES30, "EXT_base_instance EXT_draw_buffers_indexed EXT_map_buffer_range OES_draw_buffers_indexed"),
    (ES31, "EXT_buffer_storage"),
    (
        DESKTOP,
        "ARB_base_instance ARB_blend_func_extended ARB_clip_control ARB_copy_buffer ARB_debug_output
         ARB_depth_clamp ARB_draw_elements_base_vertex ARB_draw_indirect ARB_draw_instanced
         ARB_half_float_vertex ARB_instanced_arrays ARB_map_buffer_range ARB_multi_draw_indirect
         ARB_occlusion_query2 ARB_point_sprite ARB_provoking_vertex ARB_sync ARB_timer_query
         ARB_vertex_array_bgra ARB_vertex_array_object ARB_vertex_attrib_binding
         ARB_vertex_type_2_10_10_10_rev EXT_blend_equation_separate EXT_draw_buffers2 EXT_draw_instanced
         EXT_provoking_vertex EXT_timer_query EXT_vertex_array_bgra NV_conditional_render NV_depth_clamp",
    ),
    (
        LEGACY,
        "ARB_compatibility ARB_multisample ARB_multitexture ARB_occlusion_query ARB_point_parameters
         ARB_texture_env_add ARB_texture_env_combine ARB_texture_env_crossbar ARB_texture_env_dot3
         ARB_transpose_matrix ARB_vertex_buffer_object ARB_window_pos EXT_blend_color
         EXT_blend_func_separate EXT_blend_subtract EXT_draw_range_elements EXT_fog_coord
         EXT_multi_draw_arrays EXT_point_parameters EXT_rescale_normal EXT_secondary_color
         EXT_separate_specular_color EXT_stencil_wrap EXT_texture_env_add EXT_texture_env_combine
         EXT_texture_lod_bias EXT_vertex_array NV_blend_square NV_primitive_restart
         NV_texgen_reflection",
    ),
    (
        ES,
        "ANGLE_instanced_arrays EXT_disjoint_timer_query EXT_draw_elements_base_vertex EXT_draw_instanced
         EXT_instanced_arrays EXT_multi_draw_arrays EXT_occlusion_query_boolean OES_draw_elements_base_vertex
         OES_element_index_uint OES_mapbuffer OES_surfaceless_context OES_vertex_array_object
         OES_vertex_half_float",
    ),
    // Textures and framebuffers
    (
        ALL,
        "ANGLE_texture_compression_dxt3 ANGLE_texture_compression_dxt5 EXT_texture_compression_dxt1 \
         EXT_texture_compression_s3tc EXT_texture_filter_anisotropic OES_EGL_image",
    ),
    (LEGACY.or(ES), "OES_read_format"),
    (
        DESKTOP,
        "ARB_color_buffer_float ARB_depth_buffer_float ARB_draw_buffers ARB_framebuffer_object \
         ARB_framebuffer_sRGB ARB_half_float_pixel ARB_pixel_buffer_object ARB_sampler_objects \
         ARB_seamless_cube_map ARB_texture_buffer_object ARB_texture_compression_rgtc \
         ARB_texture_filter_anisotropic ARB_texture_float \
         ARB_texture_multisample ARB_texture_non_power_of_two ARB_texture_rectangle ARB_texture_rg \
         ARB_texture_rgb10_a2ui ARB_texture_storage ARB_texture_swizzle EXT_abgr EXT_framebuffer_blit \
         EXT_framebuffer_multisample EXT_framebuffer_object EXT_framebuffer_sRGB EXT_packed_depth_stencil \
         EXT_packed_float EXT_pixel_buffer_object EXT_texture_array EXT_texture_compression_rgtc \
         EXT_texture_integer EXT_texture_sRGB EXT_texture_sRGB_decode EXT_texture_shared_exponent \
         EXT_texture_snorm EXT_texture_swizzle",
    ),
    (
        LEGACY,
        "ARB_depth_texture ARB_shadow ARB_texture_border_clamp ARB_texture_compression ARB_texture_cube_map \
         ARB_texture_mirrored_repeat EXT_bgra EXT_copy_texture EXT_packed_pixels EXT_shadow_funcs \
         EXT_subtexture EXT_texture EXT_texture3D EXT_texture_cube_map EXT_texture_edge_clamp \
         EXT_texture_object EXT_texture_rectangle NV_packed_depth_stencil NV_texture_rectangle \
         SGIS_generate_mipmap SGIS_texture_border_clamp SGIS_texture_edge_clamp SGIS_texture_lod",
    ),
    (
        ES,
        "OES_compressed_ETC1_RGB8_texture EXT_discard_framebuffer EXT_color_buffer_float EXT_color_buffer_half_float EXT_draw_buffers EXT_float_blend \
         EXT_read_format_bgra EXT_sRGB EXT_sRGB_write_control EXT_texture_compression_s3tc_srgb \
         EXT_texture_format_BGRA8888 EXT_texture_rg EXT_unpack_subimage NV_draw_buffers NV_fbo_color_attachments \
         NV_generate_mipmap_sRGB NV_pack_subimage NV_packed_float NV_read_buffer \
         OES_depth24 OES_depth_texture OES_depth_texture_cube_map OES_fbo_render_mipmap \
         OES_packed_depth_stencil OES_required_internalformat OES_rgb8_rgba8 OES_texture_float \
         OES_texture_float_linear OES_texture_half_float OES_texture_half_float_linear OES_texture_npot",
    ),
    (ES30, "EXT_copy_image EXT_texture_border_clamp EXT_texture_sRGB_decode OES_copy_image OES_texture_border_clamp"),
    (ES31, "OES_shader_image_atomic OES_texture_stencil8"),
    (GL40, "ARB_texture_buffer_object_rgb32 ARB_texture_cube_map_array"),
    (GL42, "ARB_compressed_texture_pixel_storage ARB_internalformat_query ARB_texture_compression_bptc"),
    (
        GL43,
        "ARB_copy_image ARB_framebuffer_no_attachments ARB_internalformat_query2 ARB_invalidate_subdata \
         ARB_stencil_texturing ARB_texture_buffer_range ARB_texture_storage_multisample ARB_texture_view",
    ),
    (
        GL44,
        "AMD_seamless_cubemap_per_texture ARB_clear_texture ARB_seamless_cubemap_per_texture \
         ARB_texture_mirror_clamp_to_edge ARB_texture_stencil8",
    ),
    (GL45, "ARB_get_texture_sub_image ARB_texture_barrier NV_texture_barrier"),
    // Shaders
    (LEGACY, "ARB_fragment_shader ARB_shading_language_100 ARB_vertex_shader"),
    (
        DESKTOP,
        "ARB_ES2_compatibility ARB_explicit_attrib_location ARB_fragment_coord_conventions \
         ARB_shader_bit_encoding ARB_shader_objects ARB_shader_texture_lod ARB_shading_language_420pack \
         ARB_uniform_buffer_object EXT_shader_integer_mix",
    ),
    (GL40, "ARB_gpu_shader5 ARB_gpu_shader_fp64 ARB_shader_subroutine"),
    (GL41, "ARB_get_program_binary ARB_separate_shader_objects ARB_shader_precision"),
    (
        GL42,
        "ARB_conservative_depth ARB_shader_atomic_counters ARB_shader_image_load_store \
         ARB_shading_language_packing",
    ),
    (
        GL43,
        "ARB_arrays_of_arrays ARB_compute_shader ARB_explicit_uniform_location ARB_program_interface_query \
         ARB_shader_image_size ARB_shader_storage_buffer_object",
    ),
    (GL44, "ARB_enhanced_layouts"),
    (GL45, "ARB_derivative_control ARB_shader_atomic_counter_ops ARB_shader_texture_image_samples"),
    (ES, "EXT_frag_depth EXT_shader_texture_lod OES_fragment_precision_high OES_standard_derivatives"),
    // Stages and transform feedback
    (DESKTOP, "ARB_tessellation_shader EXT_transform_feedback"),
    (GL40, "ARB_transform_feedback2 ARB_transform_feedback3"),
    (GL41, "AMD_vertex_shader_layer AMD_vertex_shader_viewport_index ARB_shader_viewport_layer_array"),
    (GL42, "ARB_transform_feedback_instanced"),
    (GL43, "ARB_fragment_layer_viewport"),
    (GL45, "ARB_transform_feedback_overflow_query"),
];

pub const ES_1_EXTENSIONS: &CStr = c"GL_KHR_debug GL_OES_EGL_image GL_OES_EGL_sync GL_OES_byte_coordinates \
    GL_OES_compressed_ETC1_RGB8_texture GL_OES_compressed_paletted_texture GL_OES_element_index_uint \
    GL_OES_point_sprite GL_OES_read_format GL_OES_surfaceless_context GL_OES_texture_npot ";

/// The languages that each version of GLSL adds. The empty one stands for a shader without `#version`.
pub const LANGUAGES: &[(i32, &[&CStr])] = &[
    (450, &[c"450 core", c"450 compatibility", c"450", c"310 es"]),
    (440, &[c"440 core", c"440 compatibility", c"440"]),
    (430, &[c"430 core", c"430 compatibility", c"430", c"300 es"]),
    (420, &[c"420 core", c"420 compatibility", c"420"]),
    (410, &[c"410 core", c"410 compatibility", c"410"]),
    (400, &[c"400 core", c"400 compatibility", c"400"]),
    (330, &[c"330 core", c"330 compatibility", c"330", c"150 core", c"150 compatibility", c"150"]),
    (140, &[c"140", c"130", c"120", c"110", c"100", c""]),
];
