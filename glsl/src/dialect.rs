//! Language versions, extensions and the words that they reserve.

use std::fmt;
use std::ops::Range;
use std::sync::LazyLock;

use foldhash::HashMap;

use crate::error::{ensure, fail};
pub use crate::extension::{Extension, NEVER};
use crate::{Result, extension};

/// The family of OpenGL that a shader is compiled for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Profile {
    /// Every version; without `#version`, GLSL 1.10. Fixed-function state is visible up to 1.40, and in
    /// later versions that ask for `compatibility`.
    Compatibility,
    /// The same, but fixed-function state is visible only up to 1.30.
    Core,
    /// GLSL ES alone; without `#version`, 1.00.
    Es,
}

/// The desktop and the ES version from which words are reserved. Qualifiers and names of types that the
/// dialect has are reserved too.
const RESERVED: &[(u16, u16, &str)] = &[
    (
        110,
        100,
        "attribute const uniform varying break continue do for while if else in out inout true false \
         discard return struct asm class union enum typedef template this goto switch default \
         inline noinline volatile public static extern external interface long short double half fixed \
         unsigned input output hvec2 hvec3 hvec4 dvec2 dvec3 dvec4 fvec2 fvec3 fvec4 sampler1D sampler3D \
         sampler1DShadow sampler2DShadow sampler2DRect sampler3DRect sampler2DRectShadow sizeof cast \
         namespace using",
    ),
    (120, 100, "invariant lowp mediump highp precision"),
    (120, 300, "centroid"),
    (130, 100, "flat superp"),
    (
        130,
        300,
        "smooth noperspective case common partition active filter image1D image2D image3D imageCube \
         iimage1D iimage2D iimage3D iimageCube uimage1D uimage2D uimage3D uimageCube image1DArray \
         image2DArray iimage1DArray iimage2DArray uimage1DArray uimage2DArray imageBuffer iimageBuffer \
         uimageBuffer samplerBuffer",
    ),
    (140, 300, "layout"),
    (
        420,
        300,
        "coherent restrict readonly writeonly resource atomic_uint patch sample subroutine sampler1DArray \
         sampler1DArrayShadow isampler1D isampler1DArray usampler1D usampler1DArray isampler2DRect \
         usampler2DRect isamplerBuffer usamplerBuffer sampler2DMS isampler2DMS usampler2DMS \
         sampler2DMSArray isampler2DMSArray usampler2DMSArray",
    ),
    (420, 310, "image2DMS iimage2DMS uimage2DMS image2DMSArray iimage2DMSArray uimage2DMSArray"),
];

/// Words that later versions set free: the desktop and the ES versions that reserve them.
const ONCE_RESERVED: &[(Range<u16>, Range<u16>, &str)] = &[
    (110..420, 100..300, "packed"),
    (130..420, 0..0, "row_major"),
    (130..420, 300..310, "image1DShadow image2DShadow image1DArrayShadow image2DArrayShadow"),
];

const DESKTOP_VERSIONS: &[u16] = &[110, 120, 130, 140, 150, 330, 400, 410, 420, 430, 440, 450];
const ES_VERSIONS: &[u16] = &[100, 300, 310];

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
    extensions: u64,
}

impl Dialect {
    /// The dialect of a shader without `#version`.
    pub fn default_for(profile: Profile) -> Self {
        Self::new(if profile == Profile::Es { 100 } else { 110 }, false)
    }

    fn new(version: u16, compatibility_profile: bool) -> Self {
        let es = ES_VERSIONS.contains(&version);
        let extensions = u64::from(!es) << Extension::TextureRectangle as u32;
        Self {
            version,
            es,
            compatibility: compatibility_profile || (!es && version < 140),
            offers_compatibility: false,
            all_invariant: false,
            extensions,
        }
    }

    pub fn from_directive(profile: Profile, version: &str, suffix: Option<&str>) -> Result<Self> {
        let supported = [if profile == Profile::Es { &[] } else { DESKTOP_VERSIONS }, ES_VERSIONS].concat();
        let Some(number) = version.parse().ok().filter(|number| supported.contains(number)) else {
            return fail!("version {version} is not supported; these are: {supported:?}");
        };
        if matches!(number, 300 | 310) {
            ensure!(suffix == Some("es"), "version {version} must be followed by `es`");
            return Ok(Self::new(number, false));
        }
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

    /// Whether this is a desktop version from `desktop` on, or an ES version from `es` on.
    pub fn at_least(self, desktop: u16, es: u16) -> bool {
        self.version >= if self.es { es } else { desktop }
    }

    /// Whether the shader enabled `extension`, or its version is one that took it in.
    pub fn has(self, extension: Extension) -> bool {
        let (desktop, es) = extension.core_since();
        self.at_least(desktop, es) || self.enabled(extension)
    }

    /// Whether it has the language features that GLSL 4.20 added.
    pub fn has_420pack(self) -> bool {
        self.has(Extension::ShadingLanguage420Pack)
    }

    /// Whether qualifiers can come in any order, and layouts several times.
    pub fn has_free_qualifiers(self) -> bool {
        self.has_420pack() || self.at_least(NEVER, 310)
    }

    pub fn enabled(self, extension: Extension) -> bool {
        self.extensions >> extension as u32 & 1 != 0
    }

    pub fn set_extension(&mut self, extension: Extension, enabled: bool) {
        for extension in extension.implied().iter().chain([&extension]) {
            let bit = *extension as u32;
            self.extensions = self.extensions & !(1 << bit) | u64::from(enabled) << bit;
        }
    }

    pub fn known_extensions(self) -> impl Iterator<Item = (&'static str, Extension)> {
        let table = if self.es { extension::ES } else { extension::DESKTOP };
        table.iter().filter(move |row| self.version >= row.2).map(|&(name, extension, _)| (name, extension))
    }

    /// Refuses `feature` unless the dialect `has` it.
    pub fn check(self, has: bool, feature: impl fmt::Display) -> Result<()> {
        ensure!(has, "{self} does not have {feature}");
        Ok(())
    }

    /// Refuses `feature` before the desktop version `version`, and before ES 3.00.
    pub fn require(self, version: u16, feature: impl fmt::Display) -> Result<()> {
        self.check(self.at_least(version, 300), feature)
    }

    pub fn reserves(self, word: &str) -> bool {
        type Versions = [Range<u16>; 2];
        static WORDS: LazyLock<HashMap<&str, Versions>> = LazyLock::new(|| {
            let lasting = RESERVED.iter().map(|&(desktop, es, words)| ([desktop..NEVER, es..NEVER], words));
            let freed =
                ONCE_RESERVED.iter().map(|(desktop, es, words)| ([desktop.clone(), es.clone()], *words));
            lasting
                .chain(freed)
                .flat_map(|(versions, words)| words.split(' ').map(move |word| (word, versions.clone())))
                .collect()
        });
        WORDS.get(word).is_some_and(|versions| versions[usize::from(self.es)].contains(&self.version))
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "GLSL {}{}.{:02}", if self.es { "ES " } else { "" }, self.version / 100, self.version % 100)
    }
}
