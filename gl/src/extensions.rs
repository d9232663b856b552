//! The strings that say what a context can do.

use std::ffi::{CStr, CString};
use std::sync::OnceLock;

use crate::prelude::*;
use crate::{images, shaders, stages};

pub use crate::features::{ALL, Apis, DESKTOP, ES, LEGACY};
use crate::features::{ES30, GL40, GL41, GL42, GL43, GL44, GL45};

/// Extensions, each group as names without their `GL_`, separated by white space.
pub type Extensions = &'static [(Apis, &'static str)];

const EXTENSIONS: Extensions = &[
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
    (ES30, "EXT_base_instance EXT_map_buffer_range"),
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
];

const ES_1_VERSION: &CStr = match CStr::from_bytes_with_nul(
    concat!("OpenGL ES-CM 1.0 kiln ", env!("CARGO_PKG_VERSION"), "\0").as_bytes(),
) {
    Ok(text) => text,
    Err(_) => panic!("the text ends with its only zero byte"),
};
const ES_1_EXTENSIONS: &CStr = c"GL_KHR_debug GL_OES_EGL_image GL_OES_EGL_sync GL_OES_byte_coordinates \
    GL_OES_compressed_paletted_texture GL_OES_element_index_uint GL_OES_point_sprite GL_OES_read_format \
    GL_OES_surfaceless_context GL_OES_texture_npot ";

/// The languages that each version of GLSL adds. The empty one stands for a shader without `#version`.
const LANGUAGES: &[(i32, &[&CStr])] = &[
    (450, &[c"450 core", c"450 compatibility", c"450", c"310 es"]),
    (440, &[c"440 core", c"440 compatibility", c"440"]),
    (430, &[c"430 core", c"430 compatibility", c"430", c"300 es"]),
    (420, &[c"420 core", c"420 compatibility", c"420"]),
    (410, &[c"410 core", c"410 compatibility", c"410"]),
    (400, &[c"400 core", c"400 compatibility", c"400"]),
    (330, &[c"330 core", c"330 compatibility", c"330", c"150 core", c"150 compatibility", c"150"]),
    (140, &[c"140", c"130", c"120", c"110", c"100", c""]),
];

struct Strings {
    version: CString,
    language: CString,
    extensions: Vec<CString>,
    all_extensions: CString,
}

impl Strings {
    fn of(api: Api) -> &'static Self {
        static STRINGS: [OnceLock<Strings>; 3] = [const { OnceLock::new() }; 3];
        STRINGS[api as usize].get_or_init(|| Self::new(api))
    }

    fn new(api: Api) -> Self {
        let offered = Version::offered(api);
        let groups =
            [EXTENSIONS, images::EXTENSIONS, shaders::EXTENSIONS, stages::EXTENSIONS].into_iter().flatten();
        let listed =
            groups.filter(|(apis, _)| apis.includes(offered)).flat_map(|(_, names)| names.split_whitespace());
        let mut names: Vec<_> = listed.map(|name| format!("GL_{name}")).collect();
        names.sort();
        names.dedup();
        let [major, minor] = offered.number;
        let version = match api {
            Api::Compatibility => format!("{major}.{minor} (Compatibility Profile)"),
            Api::Core => format!("{major}.{minor} (Core Profile)"),
            Api::Es => format!("OpenGL ES {major}.{minor}"),
        };
        let c_string = |text: String| CString::new(text).expect("the text has no zero byte");
        let prefix = if api == Api::Es { "OpenGL ES GLSL ES " } else { "" };
        Self {
            language: c_string(format!("{prefix}{}.{:02}", offered.glsl() / 100, offered.glsl() % 100)),
            version: c_string(format!("{version} kiln {}", env!("CARGO_PKG_VERSION"))),
            all_extensions: c_string(names.join(" ") + " "),
            extensions: names.into_iter().map(c_string).collect(),
        }
    }
}

impl Context {
    #[doc(alias = "glGetString")]
    pub fn get_string(&mut self, name: GLenum) -> Result<*const std::ffi::c_char> {
        let string = match name {
            gl::VENDOR | gl::RENDERER => c"kiln",
            gl::VERSION if self.options.is_es_1 => ES_1_VERSION,
            gl::EXTENSIONS if self.options.is_es_1 => ES_1_EXTENSIONS,
            gl::VERSION => &Strings::of(self.api).version,
            gl::SHADING_LANGUAGE_VERSION => &Strings::of(self.api).language,
            gl::EXTENSIONS if self.api != Api::Core => &Strings::of(self.api).all_extensions,
            _ => return Err(bad_enum("string", name)),
        };
        Ok(string.as_ptr())
    }

    #[doc(alias = "glGetStringi")]
    pub fn get_indexed_string(&mut self, name: GLenum, index: usize) -> Result<*const std::ffi::c_char> {
        if name == gl::SHADING_LANGUAGE_VERSION && self.version.has(Feature::LanguageList) {
            let Some(language) = self.languages().nth(index) else {
                refuse!(INVALID_VALUE, "there is no language {index}")
            };
            return Ok(language.as_ptr());
        }
        if name != gl::EXTENSIONS {
            return Err(bad_enum("indexed string", name));
        }
        let Some(extension) = Strings::of(self.api).extensions.get(index) else {
            refuse!(INVALID_VALUE, "there is no extension {index}")
        };
        Ok(extension.as_ptr())
    }

    /// What can follow `#version`.
    fn languages(&self) -> impl Iterator<Item = &'static CStr> {
        let usable =
            |text: &&CStr| self.api == Api::Compatibility || !text.to_bytes().ends_with(b"compatibility");
        LANGUAGES
            .iter()
            .filter(|row| row.0 <= self.version.glsl())
            .flat_map(|row| row.1)
            .copied()
            .filter(usable)
    }

    pub fn version_value(&self, pname: GLenum) -> Option<Value> {
        Some(match pname {
            gl::CONTEXT_RELEASE_BEHAVIOR if self.options.flushes_on_release => {
                gl::CONTEXT_RELEASE_BEHAVIOR_FLUSH.into()
            }
            gl::CONTEXT_RELEASE_BEHAVIOR => gl::NONE.into(),
            gl::RESET_NOTIFICATION_STRATEGY if self.options.reports_resets => {
                gl::LOSE_CONTEXT_ON_RESET.into()
            }
            gl::RESET_NOTIFICATION_STRATEGY => gl::NO_RESET_NOTIFICATION.into(),
            gl::CONTEXT_ROBUST_ACCESS => {
                (self.options.flags & gl::CONTEXT_FLAG_ROBUST_ACCESS_BIT != 0).into()
            }
            _ if self.options.is_es_1 || !self.version.has(Feature::VersionQueries) => return None,
            gl::MAJOR_VERSION => self.version.number[0].into(),
            gl::MINOR_VERSION => self.version.number[1].into(),
            gl::NUM_EXTENSIONS => Strings::of(self.api).extensions.len().into(),
            _ if self.api == Api::Es => return None,
            gl::NUM_SHADING_LANGUAGE_VERSIONS if self.version.has(Feature::LanguageList) => {
                self.languages().count().into()
            }
            gl::CONTEXT_FLAGS => self.options.flags.into(),
            gl::CONTEXT_PROFILE_MASK if self.api == Api::Core => gl::CONTEXT_CORE_PROFILE_BIT.into(),
            gl::CONTEXT_PROFILE_MASK => gl::CONTEXT_COMPATIBILITY_PROFILE_BIT.into(),
            _ => return None,
        })
    }
}
