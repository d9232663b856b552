//! The versions of OpenGL, and what each of them has.

/// The family of OpenGL that a context follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Api {
    Compatibility,
    Core,
    /// OpenGL ES 2.0 and later.
    Es,
}

/// A major and a minor version.
pub type Number = [i32; 2];

const NEWEST_DESKTOP: Number = [4, 5];

const NEWEST_ES: Number = [3, 1];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Version {
    pub api: Api,
    pub number: Number,
}

impl Version {
    /// Has every feature of desktop OpenGL.
    pub const FULL: Self = Self { api: Api::Compatibility, number: NEWEST_DESKTOP };

    /// What every context of `api` gets: the newest version that the environment allows.
    pub fn offered(api: Api) -> Self {
        static NUMBERS: std::sync::LazyLock<[Number; 2]> = std::sync::LazyLock::new(|| {
            [
                capped("KILN_GL_VERSION", &[[3, 3], [4, 0], [4, 1], [4, 2], [4, 3], [4, 4]], NEWEST_DESKTOP),
                capped("KILN_GLES_VERSION", &[[2, 0], [3, 0]], NEWEST_ES),
            ]
        });
        Self { api, number: NUMBERS[usize::from(api == Api::Es)] }
    }

    #[inline]
    pub fn has(self, feature: Feature) -> bool {
        feature.apis().includes(self)
    }

    /// The newest version of the shading language, as in `#version`.
    pub fn glsl(self) -> i32 {
        if self.number == [2, 0] { 100 } else { self.number[0] * 100 + self.number[1] * 10 }
    }
}

fn capped(variable: &str, older: &[Number], newest: Number) -> Number {
    let Some(text) = std::env::var(variable).ok().filter(|text| !text.is_empty()) else { return newest };
    let name = |[major, minor]: &Number| format!("{major}.{minor}");
    let known = || older.iter().chain([&newest]);
    known().find(|number| name(number) == text).map_or_else(
        || {
            let names: Vec<_> = known().map(name).collect();
            eprintln!("kiln: {variable}={text} is ignored; it can be {}", names.join(", "));
            newest
        },
        |number| newest.min(*number),
    )
}

/// A set of contexts: for each [`Api`], the first version, as ten times the major plus the minor.
#[derive(Clone, Copy)]
pub struct Apis([u8; 3]);

const NEVER: u8 = u8::MAX;

impl Apis {
    const fn since(desktop: u8, es: u8) -> Self {
        Self([desktop, desktop, es])
    }

    #[inline]
    pub fn includes(self, version: Version) -> bool {
        version.number[0] * 10 + version.number[1] >= self.0[version.api as usize].into()
    }

    /// The contexts that are in either set.
    pub const fn or(mut self, other: Self) -> Self {
        let mut api = 0;
        while api < self.0.len() {
            if other.0[api] < self.0[api] {
                self.0[api] = other.0[api];
            }
            api += 1;
        }
        self
    }
}

pub const ALL: Apis = Apis::since(33, 20);

pub const LEGACY: Apis = Apis([33, NEVER, NEVER]);

pub const DESKTOP: Apis = Apis::since(33, NEVER);

pub const GL40: Apis = Apis::since(40, NEVER);

pub const GL41: Apis = Apis::since(41, NEVER);

pub const GL42: Apis = Apis::since(42, NEVER);

pub const GL43: Apis = Apis::since(43, NEVER);

pub const GL44: Apis = Apis::since(44, NEVER);

pub const GL45: Apis = Apis::since(45, NEVER);

pub const ES: Apis = Apis::since(NEVER, 20);

pub const ES30: Apis = Apis::since(NEVER, 30);

pub const ES31: Apis = Apis::since(NEVER, 31);

macro_rules! features {
    ($($name:ident $compatibility:tt $core:tt $es:tt,)*) => {
        /// Something that not every context has.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Feature { $($name),* }

        impl Feature {
            /// The contexts that have it.
            #[inline]
            pub const fn apis(self) -> Apis {
                match self { $(Self::$name => Apis([$compatibility, $core, $es])),* }
            }
        }
    };
}

// The first compatibility, core and ES versions in which kiln has each, be it as an extension.
features! {
    // State, buffers and draws
    VersionQueries 33 33 30,
    BufferTargets 33 33 30,
    PackedAttributes 33 33 30,
    TransformFeedback 33 33 30,
    RasterizerDiscard 33 33 30,
    Sync 33 33 30,
    FixedIndexRestart 33 33 30,
    SaturatedDestination 33 33 30,
    FeedbackObjects 40 40 30,
    ConservativeOcclusion 43 43 30,
    DrawIndirect 33 33 31,
    VertexAttribBinding 33 33 31,
    SampleMask 33 33 31,
    MaxAttribStride 44 44 31,
    GeometryShaders 33 33 NEVER,
    Tessellation 33 33 NEVER,
    DualSourceBlending 33 33 NEVER,
    IndexedBlending 40 40 30,
    SampleShading 40 40 NEVER,
    VertexStreams 40 40 NEVER,
    ViewportArrays 41 41 NEVER,
    BufferStorage 44 44 31,
    QueryBuffers 44 44 NEVER,
    PackedFloatAttributes 44 44 NEVER,
    DirectStateAccess 45 45 NEVER,
    InvertedConditions 45 45 NEVER,
    IndirectParameters 45 45 NEVER,
    PipelineStatistics 45 45 NEVER,
    FeedbackOverflow 45 45 NEVER,
    PolygonOffsetClamp 45 45 30,
    UngeneratedNames 33 NEVER 20,
    DefaultVertexArray 33 NEVER 20,
    DefaultVertexBindings 33 NEVER NEVER,
    ExtensionString 33 NEVER 20,
    ContextFlags 33 33 NEVER,
    RestartIndex 33 33 NEVER,
    DesktopAttributes 33 33 NEVER,
    PointSizeSwitch 33 33 NEVER,
    UncheckedRecording 33 33 NEVER,

    // Textures and framebuffers
    Texture3d 33 33 30,
    TextureArrays 33 33 30,
    SizedFormats 33 33 30,
    TextureLevels 33 33 30,
    TextureSwizzle 33 33 30,
    ShadowSamplers 33 33 30,
    SamplerObjects 33 33 30,
    SeamlessCubeMaps 33 33 30,
    PixelBuffers 33 33 30,
    DepthStencilAttachment 33 33 30,
    MixedAttachmentSizes 33 33 30,
    DefaultFramebufferQueries 33 33 30,
    ReadFramebuffer 33 33 30,
    InternalFormatQuery 42 42 30,
    Etc2 43 43 30,
    MultisampleTextures 33 33 31,
    TextureGather 40 40 31,
    StencilTexturing 43 43 31,
    NoAttachments 43 43 31,
    Texture1d 33 33 NEVER,
    RectangleTextures 33 33 NEVER,
    BufferTextures 33 33 NEVER,
    ProxyTextures 33 33 NEVER,
    BorderClamp 33 33 30,
    MultisampleArrays 33 33 NEVER,
    LayeredAttachments 33 33 NEVER,
    CubeMapArrays 40 40 NEVER,
    Bptc 42 42 NEVER,
    StencilTextures 44 44 31,
    MirrorClamp 44 44 NEVER,
    SeamlessPerTexture 44 44 NEVER,
    SamplerBias 33 33 NEVER,
    SrgbDecode 33 33 30,
    Rgb32Buffers 40 40 NEVER,
    AllFormatQueries 43 43 NEVER,
    LegacyFormats 33 NEVER 20,
    SeamlessSwitch 33 33 NEVER,
    PackedVolumes 33 33 NEVER,
    SidedBuffers 33 33 NEVER,
    ReorderedDrawBuffers 33 33 NEVER,
    ConvertingBlits 33 33 NEVER,
    SeparateDepthAndStencil 33 33 NEVER,
    MutableImages 42 42 NEVER,
    AllImageFormats 42 42 NEVER,

    // Shaders
    UniformBlocks 33 33 30,
    TransposedUniforms 33 33 30,
    SeveralShadersPerStage 33 33 NEVER,
    ProgramBinary 41 41 30,
    SeparatePrograms 41 41 31,
    AtomicCounters 42 42 31,
    ShaderImages 42 42 31,
    Compute 43 43 31,
    StorageBuffers 43 43 31,
    UniformLocations 43 43 31,
    SettableImageUnits 42 42 NEVER,
    Subroutines 40 40 NEVER,
    GatherComponents 40 40 NEVER,
    InterfaceQueryExtension 43 43 NEVER,
    GpuShader5 40 40 NEVER,
    LanguageList 43 43 NEVER,
    EnhancedLayouts 44 44 NEVER,
    CullDistances 45 45 NEVER,

    // Rules that the compatibility profile lacks
    StrideLimit NEVER 44 31,
    ArraysOnlyInBuffers NEVER 33 30,
    IndirectOnlyFromBuffers NEVER NEVER 31,
    CutAtViewport NEVER NEVER 20,
    EmbeddedFormats NEVER NEVER 20,
}
