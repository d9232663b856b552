//! The shapes of the public types of release 0.1.0, as a program written against it may rely on them.
//!
//! This stops compiling if an exhaustive enum gains a variant, if a struct that a literal can build gains a
//! field, or if a variant or field is lost. cargo-semver-checks does not see items that are re-exported from
//! another crate. Do not adapt this file to a change: put the new ability beside the old one.

use std::ops::Range;
use std::time::Duration;

use kiln::reflection::*;
use kiln::*;

/// Names each variant of enums without fields, and checks the numbers that `as` gives.
macro_rules! numbered {
    ($($name:ident: $($variant:ident)*;)*) => {$(
        let numbers = [$($name::$variant as usize),*];
        assert!(numbers.into_iter().eq(0..numbers.len()), "{} is numbered {numbers:?}", stringify!($name));
    )*};
}

/// [`numbered`], and a match without a wildcard.
macro_rules! exhaustive {
    ($($name:ident: $($variant:ident)*;)*) => {$(
        let _ = |value: $name| match value { $($name::$variant => {})* };
        numbered! { $name: $($variant)*; }
    )*};
}

/// Reads each field as its type.
macro_rules! readable {
    ($($name:ident { $($field:ident: $kind:ty),* })*) => {$(
        const _: fn(&$name) = |value| { $(let _: &$kind = &value.$field;)* };
    )*};
}

#[test]
fn enums_without_fields_keep_their_variants_and_numbers() {
    exhaustive! {
        BlendFactor: Zero One SourceColor OneMinusSourceColor SourceAlpha OneMinusSourceAlpha DestinationColor
            OneMinusDestinationColor DestinationAlpha OneMinusDestinationAlpha ConstantColor
            OneMinusConstantColor ConstantAlpha OneMinusConstantAlpha SecondColor OneMinusSecondColor
            SecondAlpha OneMinusSecondAlpha SourceAlphaSaturate;
        BlendOp: Add Subtract ReverseSubtract Min Max;
        ColorMaterial: Ambient Diffuse AmbientAndDiffuse Specular Emission;
        CombineOp: Replace Modulate Add AddSigned Interpolate Subtract Dot3Rgb Dot3Rgba;
        Compare: Never Less Equal LessEqual Greater NotEqual GreaterEqual Always;
        Component: U8 I8 U16 I16 U32 I32 F16 F32 F64 Fixed PackedU10 PackedI10;
        Conversion: Float Normalized Integer;
        Faces: Front Back Both;
        Filter: Nearest Linear;
        FogMode: Linear Exp Exp2;
        LogicOp: Clear And AndReverse Copy AndInverted Noop Xor Or Nor Equiv Invert OrReverse CopyInverted
            OrInverted Nand Set;
        MaterialProperty: Ambient Diffuse Specular Emission Shininess;
        Normals: Unchanged Rescaled Normalized;
        PolygonMode: Point Line Fill;
        Primitive: Points Lines LinesAdjacency Triangles TrianglesAdjacency LineStrip TriangleStrip Quads
            Isolines;
        Profile: Compatibility Core Es;
        ProvokingVertex: First Last;
        Scalar: Float Int Uint Bool;
        Spacing: Equal FractionalEven FractionalOdd;
        Stage: Vertex TessellationControl TessellationEvaluation Geometry Fragment;
        StencilOp: Keep Zero Replace Increment Decrement Invert IncrementWrap DecrementWrap;
        Swizzle: Red Green Blue Alpha Zero One;
        TexGen: ObjectLinear EyeLinear SphereMap ReflectionMap NormalMap;
        TextureChannels: Alpha Color ColorAndAlpha Intensity;
        IndexType: U8 U16 U32;
    }
    numbered! {
        Backend: Auto Jit Fallback Verify;
        InstructionSet: Host Sse41 Portable;
        TextureKind: D1 D2 D3 Cube Rectangle D1Array D2Array Buffer;
        Wrap: Repeat MirroredRepeat ClampToEdge ClampToBorder Clamp;
    }
}

#[test]
fn enums_with_fields_match_without_a_wildcard() {
    let color_number = |attachment| match attachment {
        Attachment::Color(number) => Some(number),
        Attachment::Depth | Attachment::Stencil => None,
    };
    assert_eq!(color_number(Attachment::Color(3)), Some(3usize));

    let unit = |source| match source {
        CombineSource::Unit(unit) => Some(unit),
        CombineSource::Texture | CombineSource::Constant => None,
        CombineSource::Primary | CombineSource::Previous => None,
    };
    assert_eq!(unit(CombineSource::Unit(2)), Some(2u8));

    let combiners = |env| match env {
        TexEnv::Combine { color, alpha } => Some::<[Combiner; 2]>([color, alpha]),
        TexEnv::Replace | TexEnv::Modulate | TexEnv::Decal | TexEnv::Blend | TexEnv::Add => None,
    };
    assert_eq!(combiners(TexEnv::default()), None);

    let scalar = |ty| match ty {
        UniformType::Value(ValueType { scalar, columns: _, rows: _ }) => scalar,
        UniformType::Sampler(SamplerType { result, kind: _, shadow: _, multisample: _ }) => result,
    };
    assert_eq!(
        scalar(UniformType::Value(ValueType { scalar: Scalar::Int, columns: 1, rows: 2 })),
        Scalar::Int
    );

    let start = |place| match place {
        UniformPlace::Word(word) => Some(4 * word),
        UniformPlace::Block { offset, block: _, array_stride: _, matrix_stride: _, row_major: _ } => {
            Some(offset as usize)
        }
        UniformPlace::Parameters => None,
    };
    let place =
        UniformPlace::Block { block: 0, offset: 16, array_stride: 0, matrix_stride: 0, row_major: false };
    assert_eq!(start(place), Some(16));
}

#[test]
fn literals_build_what_the_constructors_do() {
    assert_eq!(Rect { x: 0, y: 0, width: 3, height: 2 }, Parameters::new(3, 2).viewport);
    assert_eq!(Rows { stride: None, top_first: true }, Rows::TOP_DOWN);
    assert_eq!(StencilValues { reference: 0, compare_mask: 0, write_mask: 0 }, StencilValues::default());
    assert_eq!(LineStipple { pattern: 0xffff, factor: 1 }, Parameters::new(1, 1).line_stipple);
    let sum = BlendEquation { source: BlendFactor::One, destination: BlendFactor::One, op: BlendOp::Add };
    assert_eq!(Blend { color: sum, alpha: sum }, Blend::sum(BlendFactor::One, BlendFactor::One));

    let ty = SamplerType { kind: TextureKind::D2, result: Scalar::Uint, shadow: false, multisample: false };
    assert_eq!(ty.to_string(), "usampler2D");
    assert_eq!(ValueType { scalar: Scalar::Float, columns: 1, rows: 3 }.to_string(), "vec3");
}

#[test]
fn a_state_takes_literals() {
    let mut state = State::default();
    let keep = StencilOp::Keep;
    let argument = CombineArgument { source: CombineSource::Texture, alpha: false, complement: true };
    let combiner = Combiner { op: CombineOp::Add, arguments: [argument; 3], scale: 1 };
    state.depth = Some(DepthTest { compare: Compare::Less, write: true });
    state.stencil = Some([Stencil { compare: Compare::Equal, fail: keep, depth_fail: keep, pass: keep }; 2]);
    state.fixed.units[0].env = Some(TexEnv::Combine { color: combiner, alpha: combiner });
    assert_ne!(state, State::default());
}

#[test]
fn constants_that_size_arrays_keep_their_values() {
    assert_eq!([FIXED_TEXTURE_UNITS, MAX_LIGHTS, MAX_TARGETS, MAX_TEXTURES], [8, 8, 8, 32]);
}

// The types below are `#[non_exhaustive]`: they may gain variants and fields, but lose none.

const _: fn(Mode) -> bool = |mode| {
    use Mode::*;
    matches!(mode, Points | Lines | LineStrip | LineLoop | Triangles | TriangleStrip | TriangleFan)
        || matches!(mode, Quads | QuadStrip | Polygon | Patches(1u8..))
        || matches!(mode, LinesAdjacency | LineStripAdjacency | TrianglesAdjacency | TriangleStripAdjacency)
};

const _: fn(Attribute, Format, Rect, UniformType) -> Vec<Error> = |attribute, format, rect, ty| {
    vec![
        Error::IndexOutOfRange { attribute, index: 0i64, len: 0usize },
        Error::DuplicateArray(attribute),
        Error::MissingTexture(0usize),
        Error::TooLarge { width: 0u32, height: 0u32 },
        Error::OutOfMemory,
        Error::WrongFormat { format, purpose: "" },
        Error::OutsideImage(rect),
        Error::ShortSlice { needed: 0usize, len: 0usize },
        Error::Mismatch(""),
        Error::Shader { stage: Stage::Vertex, log: String::new() },
        Error::Link(String::new()),
        Error::UnknownName { what: "", name: String::new() },
        Error::UniformMismatch { name: String::new(), ty },
        Error::Compile(String::new()),
        Error::BackendsDiffer(String::new()),
    ]
};

type Color = [f32; 4];

readable! {
    State {
        fixed: FixedFunction, raster: Raster, alpha_test: Option<Compare>, stencil: Option<[Stencil; 2]>,
        depth: Option<DepthTest>, targets: [TargetState; 8], logic_op: Option<LogicOp>,
        clamp_fragment_color: bool, count_samples: bool
    }
    FixedFunction {
        lighting: Option<Lighting>, two_sided: bool, unclamped_colors: bool, normals: Normals,
        units: [TextureUnit; 8], color_sum: bool, fog: Option<FogMode>, fog_from_coord: bool
    }
    Lighting {
        lights: [bool; 8], local_viewer: bool, separate_specular: bool,
        color_material: Option<(Faces, ColorMaterial)>
    }
    TextureUnit { env: Option<TexEnv>, channels: TextureChannels, generate: [Option<TexGen>; 4] }
    Raster {
        cull: Option<Faces>, front_is_clockwise: bool, flat_shading: bool, provoking_vertex: ProvokingVertex,
        polygon_modes: [PolygonMode; 2], polygon_offset: [bool; 3], polygon_stipple: bool, line_stipple: bool,
        line_smooth: bool, points: PointState, clip_planes: u8, depth_clamp: bool, depth_zero_to_one: bool,
        flip_y: bool, single_sample: bool, alpha_to_coverage: bool, alpha_to_one: bool, mask_samples: bool
    }
    PointState {
        smooth: bool, sprite: bool, replace_coords: u8, origin_lower_left: bool, size_from_shader: bool
    }
    TargetState { blend: Option<Blend>, write: [bool; 4], srgb: bool }
    Parameters {
        model_view: Matrix, projection: Matrix, viewport: Rect, scissor: Rect, depth_range: [f32; 2],
        current: [[f32; 4]; Attribute::WITH_CURRENT_VALUE], lights: [Light; 8], scene_ambient: Color,
        materials: [Material; 2], units: [UnitParameters; 8], lod_bias: [f32; 32], fog: Fog,
        clip_planes: [[f32; 4]; 8], point: PointParameters, line_width: f32, line_stipple: LineStipple,
        polygon_stipple: [u32; 32], polygon_offset: PolygonOffset, alpha_reference: f32, sample_mask: u32,
        stencil: [StencilValues; 2], blend_color: Color, tessellation_levels: [f32; 6]
    }
    Light {
        ambient: Color, diffuse: Color, specular: Color, position: [f32; 4], spot_direction: [f32; 3],
        spot_exponent: f32, spot_cutoff: f32, attenuation: [f32; 3]
    }
    Material { ambient: Color, diffuse: Color, specular: Color, emission: Color, shininess: f32 }
    UnitParameters { matrix: Matrix, object_planes: [[f32; 4]; 4], eye_planes: [[f32; 4]; 4], color: Color }
    Fog { color: Color, density: f32, start: f32, end: f32 }
    PointParameters { size: f32, min_size: f32, max_size: f32, fade_threshold: f32, attenuation: [f32; 3] }
    PolygonOffset { factor: f32, units: f32, step: f32 }
    Sampler {
        magnify: Filter, minify: Filter, mipmap: Option<Filter>, wrap: [Wrap; 3], compare: Option<Compare>,
        seamless: bool, srgb: bool, swizzle: [Swizzle; 4], border: Color, lod_bias: f32, lod_range: [f32; 2]
    }
    Blit {
        from: [[i32; 2]; 2], to: [[i32; 2]; 2], scissor: Rect, filter: Filter, first_sample: bool,
        from_srgb: bool, swizzle: [Swizzle; 4], to_srgb: bool
    }
    CacheStatistics {
        hits: u64, misses: u64, evictions: u64, kernels: usize, compiled: u64, compile_time: Duration,
        code_bytes: u64
    }
    DrawStatistics { jit_draws: u64, fallback_draws: u64 }
    Explanation { key: String, shader_ir: String, cranelift_ir: String, assembly: String }
    TransformedVertex {
        clip: [f32; 4], color: Color, secondary_color: Color, back_color: Color, tex_coords: [[f32; 4]; 8],
        fog: f32, clip_distances: [f32; 8]
    }
    Reflection {
        attributes: Vec<AttributeInfo>, uniforms: Vec<UniformInfo>, blocks: Vec<BlockInfo>,
        samplers: Vec<SamplerInfo>, outputs: Vec<OutputInfo>, tessellation: Option<TessellationInfo>,
        geometry: Option<GeometryInfo>, recorded: Vec<RecordedInfo>
    }
    AttributeInfo { name: String, ty: ValueType, array_len: Option<u32>, attribute: Option<Attribute> }
    UniformInfo { name: String, ty: UniformType, array_len: Option<u32>, place: UniformPlace }
    BlockInfo { name: String, bytes: u32, uniforms: Range<usize>, stages: Vec<Stage> }
    SamplerInfo { ty: SamplerType, word: usize, texture: usize }
    OutputInfo { name: String, array_len: Option<u32>, location: u32, index: u32 }
    RecordedInfo { name: String, ty: ValueType, len: u32, buffer: usize }
    GeometryInfo { input: Primitive, output: Primitive, max_vertices: u32, writes_layer: bool }
    TessellationInfo {
        control_vertices: Option<u32>, domain: Primitive, spacing: Spacing, clockwise: bool, point_mode: bool
    }
}
