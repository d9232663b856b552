//! Language versions, extensions and the words that they reserve.

use std::fmt;
use std::sync::LazyLock;

use foldhash::HashMap;

use crate::Result;
use crate::Stage;
use crate::error::{ensure, fail};

/// The family of OpenGL that a shader is compiled for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Profile {
    /// Every version; without `#version`, GLSL 1.10. Fixed-function state is visible up to 1.40, and in
    /// later versions that ask for `compatibility`.
    Compatibility,
    /// The same, but fixed-function state is visible only up to 1.30.
    Core,
    /// GLSL ES 1.00 alone, with or without `#version`.
    Es,
}

/// The version of a feature that a family never got.
pub const NEVER: u16 = u16::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extension {
    DrawBuffers,
    DrawInstanced,
    ExplicitAttribLocation,
    FragmentCoordConventions,
    ShaderBitEncoding,
    ShaderIntegerMix,
    ShaderTextureLod,
    ShadingLanguage420Pack,
    Tessellation,
    TextureArray,
    TextureMultisample,
    TextureRectangle,
    UniformBufferObject,
    FragDepth,
    StandardDerivatives,
}

const DESKTOP_EXTENSIONS: &[(&str, Extension)] = &[
    ("GL_ARB_draw_buffers", Extension::DrawBuffers),
    ("GL_ARB_draw_instanced", Extension::DrawInstanced),
    ("GL_ARB_explicit_attrib_location", Extension::ExplicitAttribLocation),
    ("GL_ARB_fragment_coord_conventions", Extension::FragmentCoordConventions),
    ("GL_ARB_shader_bit_encoding", Extension::ShaderBitEncoding),
    ("GL_ARB_shader_texture_lod", Extension::ShaderTextureLod),
    ("GL_ARB_shading_language_420pack", Extension::ShadingLanguage420Pack),
    ("GL_ARB_tessellation_shader", Extension::Tessellation),
    ("GL_ARB_texture_multisample", Extension::TextureMultisample),
    ("GL_ARB_texture_rectangle", Extension::TextureRectangle),
    ("GL_ARB_uniform_buffer_object", Extension::UniformBufferObject),
    ("GL_EXT_shader_integer_mix", Extension::ShaderIntegerMix),
    ("GL_EXT_texture_array", Extension::TextureArray),
];

const ES_EXTENSIONS: &[(&str, Extension)] = &[
    ("GL_EXT_draw_buffers", Extension::DrawBuffers),
    ("GL_EXT_draw_instanced", Extension::DrawInstanced),
    ("GL_EXT_frag_depth", Extension::FragDepth),
    ("GL_EXT_shader_texture_lod", Extension::ShaderTextureLod),
    ("GL_NV_draw_buffers", Extension::DrawBuffers),
    ("GL_OES_standard_derivatives", Extension::StandardDerivatives),
];

/// The desktop version from which words are reserved, and whether ES reserves them. Names of types
/// that the dialect has are reserved too.
const RESERVED: &[(u16, bool, &str)] = &[
    (
        110,
        true,
        "attribute const uniform varying break continue do for while if else in out inout true false \
         discard return struct asm class union enum typedef template this packed goto switch default \
         inline noinline volatile public static extern external interface long short double half fixed \
         unsigned input output hvec2 hvec3 hvec4 dvec2 dvec3 dvec4 fvec2 fvec3 fvec4 sampler1D sampler3D \
         sampler1DShadow sampler2DShadow sampler2DRect sampler3DRect sampler2DRectShadow sizeof cast \
         namespace using",
    ),
    (120, true, "invariant lowp mediump highp precision"),
    (120, false, "centroid"),
    (130, true, "flat superp"),
    (
        130,
        false,
        "smooth noperspective case common partition active filter image1D image2D image3D imageCube \
         iimage1D iimage2D iimage3D iimageCube uimage1D uimage2D uimage3D uimageCube image1DArray \
         image2DArray iimage1DArray iimage2DArray uimage1DArray uimage2DArray image1DShadow image2DShadow \
         image1DArrayShadow image2DArrayShadow imageBuffer iimageBuffer uimageBuffer samplerBuffer row_major",
    ),
    (140, false, "layout"),
];

/// The language of one shader.
#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    pub version: u16,
    pub es: bool,
    /// Fixed-function state and the variables that feed it are visible.
    pub compatibility: bool,
    /// `#extension GL_ARB_compatibility` can make them so.
    pub offers_compatibility: bool,
    /// A pragma has made every output invariant.
    pub all_invariant: bool,
    extensions: u32,
}

impl Dialect {
    /// The dialect of a shader without `#version`.
    pub fn default_for(profile: Profile) -> Self {
        Self::new(if profile == Profile::Es { 100 } else { 110 }, false)
    }

    fn new(version: u16, compatibility_profile: bool) -> Self {
        let es = version == 100;
        let extensions = u32::from(!es) << Extension::TextureRectangle as u32;
        Self {
            version,
            es,
            compatibility: compatibility_profile || (!es && version < 140),
            offers_compatibility: false,
            all_invariant: false,
            extensions,
        }
    }

    pub fn from_directive(
        profile: Profile,
        stage: Stage,
        version: &str,
        suffix: Option<&str>,
    ) -> Result<Self> {
        // Programs that find the extension often go on to name the version that took it in.
        if version == "400" && matches!(stage, Stage::TessellationControl | Stage::TessellationEvaluation) {
            let mut dialect = Self::from_directive(profile, stage, "330", suffix)?;
            dialect.set_extension(Extension::Tessellation, true);
            return Ok(dialect);
        }
        let supported: &[u16] =
            if profile == Profile::Es { &[100] } else { &[100, 110, 120, 130, 140, 150, 330] };
        let Some(number) = version.parse().ok().filter(|number| supported.contains(number)) else {
            return fail!("version {version} is not supported; these are: {supported:?}");
        };
        let compatibility = match suffix {
            None => number == 140 && profile == Profile::Compatibility,
            Some("core") if number >= 150 => false,
            Some("compatibility") if number >= 150 && profile == Profile::Compatibility => true,
            Some(suffix) => return fail!("version {version} has no profile `{suffix}` here"),
        };
        let offers_compatibility = profile == Profile::Compatibility && number >= 140;
        Ok(Self { offers_compatibility, ..Self::new(number, compatibility) })
    }

    /// Whether this is a desktop version from `version` on.
    pub fn since(self, version: u16) -> bool {
        !self.es && self.version >= version
    }

    pub fn since_or_es(self, version: u16) -> bool {
        self.es || self.version >= version
    }

    /// Whether the shader enabled `extension`, or its version is one that took it in.
    pub fn has(self, extension: Extension) -> bool {
        let core_since = match extension {
            Extension::DrawBuffers | Extension::FragDepth | Extension::StandardDerivatives => 110,
            Extension::TextureArray => 130,
            Extension::TextureRectangle | Extension::UniformBufferObject => 140,
            Extension::FragmentCoordConventions | Extension::TextureMultisample => 150,
            Extension::ExplicitAttribLocation | Extension::ShaderBitEncoding => 330,
            Extension::DrawInstanced
            | Extension::ShaderIntegerMix
            | Extension::ShaderTextureLod
            | Extension::ShadingLanguage420Pack
            | Extension::Tessellation => NEVER,
        };
        self.since(core_since) || self.enabled(extension)
    }

    /// Whether it has the language features that GLSL 4.20 added.
    pub fn has_420pack(self) -> bool {
        self.has(Extension::ShadingLanguage420Pack)
    }

    pub fn enabled(self, extension: Extension) -> bool {
        self.extensions >> extension as u32 & 1 != 0
    }

    pub fn set_extension(&mut self, extension: Extension, enabled: bool) {
        self.extensions = self.extensions & !(1 << extension as u32) | u32::from(enabled) << extension as u32;
    }

    pub fn known_extensions(self) -> &'static [(&'static str, Extension)] {
        if self.es { ES_EXTENSIONS } else { DESKTOP_EXTENSIONS }
    }

    /// Refuses `feature` before the desktop version `version`.
    pub fn require(self, version: u16, feature: impl fmt::Display) -> Result<()> {
        ensure!(self.since(version), "{self} does not have {feature}");
        Ok(())
    }

    pub fn reserves(self, word: &str) -> bool {
        static WORDS: LazyLock<HashMap<&str, (u16, bool)>> = LazyLock::new(|| {
            let groups = RESERVED.iter();
            groups
                .flat_map(|&(since, es, words)| words.split(' ').map(move |word| (word, (since, es))))
                .collect()
        });
        WORDS.get(word).is_some_and(|&(since, es)| if self.es { es } else { self.version >= since })
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "GLSL {}{}.{:02}", if self.es { "ES " } else { "" }, self.version / 100, self.version % 100)
    }
}
