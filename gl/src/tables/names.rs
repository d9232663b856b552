//! OpenGL's names for the values of kiln's enums.

use kiln::*;

use crate::error::Result;
use crate::prelude::{GLenum, bad_enum, gl};

/// A type whose values have names in OpenGL.
pub trait Named: Copy + PartialEq + 'static {
    /// What an error calls it.
    const NOUN: &str;
    const NAMES: &[(GLenum, Self)];

    #[inline]
    fn from_name(name: GLenum) -> Result<Self> {
        Self::NAMES
            .iter()
            .find(|entry| entry.0 == name)
            .map(|entry| entry.1)
            .ok_or_else(|| bad_enum(Self::NOUN, name))
    }

    fn name(self) -> GLenum {
        Self::NAMES.iter().find(|entry| entry.1 == self).map_or(gl::NONE, |entry| entry.0)
    }
}

macro_rules! named {
    ($($ty:ident $noun:literal { $($name:ident $variant:ident),* })*) => {$(
        impl Named for $ty {
            const NOUN: &str = $noun;
            const NAMES: &[(GLenum, Self)] = &[$((gl::$name, Self::$variant)),*];
        }
    )*};
}

/// When colours are clamped to [0, 1].
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Clamp {
    Never,
    Always,
    FixedOnly,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MatrixMode {
    ModelView,
    Projection,
    Texture,
}

named! {
    Clamp "clamp" { FALSE Never, TRUE Always, FIXED_ONLY FixedOnly }
    MatrixMode "matrix mode" { MODELVIEW ModelView, PROJECTION Projection, TEXTURE Texture }
    Mode "mode" {
        POINTS Points, LINES Lines, LINE_LOOP LineLoop, LINE_STRIP LineStrip, TRIANGLES Triangles,
        TRIANGLE_STRIP TriangleStrip, TRIANGLE_FAN TriangleFan, QUADS Quads, QUAD_STRIP QuadStrip,
        POLYGON Polygon, LINES_ADJACENCY LinesAdjacency, LINE_STRIP_ADJACENCY LineStripAdjacency,
        TRIANGLES_ADJACENCY TrianglesAdjacency, TRIANGLE_STRIP_ADJACENCY TriangleStripAdjacency
    }
    IndexType "index type" { UNSIGNED_BYTE U8, UNSIGNED_SHORT U16, UNSIGNED_INT U32 }
    Component "type" {
        FLOAT F32, UNSIGNED_BYTE U8, BYTE I8, UNSIGNED_SHORT U16, SHORT I16, UNSIGNED_INT U32, INT I32,
        DOUBLE F64, HALF_FLOAT F16, HALF_FLOAT_OES F16, FIXED Fixed,
        UNSIGNED_INT_2_10_10_10_REV PackedU10, INT_2_10_10_10_REV PackedI10
    }
    Compare "comparison" {
        NEVER Never, LESS Less, EQUAL Equal, LEQUAL LessEqual, GREATER Greater, NOTEQUAL NotEqual,
        GEQUAL GreaterEqual, ALWAYS Always
    }
    StencilOp "stencil operation" {
        KEEP Keep, ZERO Zero, REPLACE Replace, INCR Increment, DECR Decrement, INVERT Invert,
        INCR_WRAP IncrementWrap, DECR_WRAP DecrementWrap
    }
    BlendFactor "blend factor" {
        ZERO Zero, ONE One, SRC_COLOR SourceColor, ONE_MINUS_SRC_COLOR OneMinusSourceColor,
        SRC_ALPHA SourceAlpha, ONE_MINUS_SRC_ALPHA OneMinusSourceAlpha,
        DST_COLOR DestinationColor, ONE_MINUS_DST_COLOR OneMinusDestinationColor,
        DST_ALPHA DestinationAlpha, ONE_MINUS_DST_ALPHA OneMinusDestinationAlpha,
        CONSTANT_COLOR ConstantColor, ONE_MINUS_CONSTANT_COLOR OneMinusConstantColor,
        CONSTANT_ALPHA ConstantAlpha, ONE_MINUS_CONSTANT_ALPHA OneMinusConstantAlpha,
        SRC1_COLOR SecondColor, ONE_MINUS_SRC1_COLOR OneMinusSecondColor,
        SRC1_ALPHA SecondAlpha, ONE_MINUS_SRC1_ALPHA OneMinusSecondAlpha,
        SRC_ALPHA_SATURATE SourceAlphaSaturate
    }
    BlendOp "blend equation" {
        FUNC_ADD Add, FUNC_SUBTRACT Subtract, FUNC_REVERSE_SUBTRACT ReverseSubtract, MIN Min, MAX Max
    }
    LogicOp "logic operation" {
        CLEAR Clear, AND And, AND_REVERSE AndReverse, COPY Copy, AND_INVERTED AndInverted, NOOP Noop,
        XOR Xor, OR Or, NOR Nor, EQUIV Equiv, INVERT Invert, OR_REVERSE OrReverse,
        COPY_INVERTED CopyInverted, OR_INVERTED OrInverted, NAND Nand, SET Set
    }
    Faces "face" { FRONT Front, BACK Back, FRONT_AND_BACK Both }
    PolygonMode "polygon mode" { POINT Point, LINE Line, FILL Fill }
    ProvokingVertex "convention" { FIRST_VERTEX_CONVENTION First, LAST_VERTEX_CONVENTION Last }
    ColorMaterial "material colour" {
        AMBIENT Ambient, DIFFUSE Diffuse, AMBIENT_AND_DIFFUSE AmbientAndDiffuse, SPECULAR Specular,
        EMISSION Emission
    }
    MaterialProperty "material parameter" {
        AMBIENT Ambient, DIFFUSE Diffuse, SPECULAR Specular, EMISSION Emission, SHININESS Shininess
    }
    FogMode "fog mode" { LINEAR Linear, EXP Exp, EXP2 Exp2 }
    TexGen "generation mode" {
        OBJECT_LINEAR ObjectLinear, EYE_LINEAR EyeLinear, SPHERE_MAP SphereMap,
        REFLECTION_MAP ReflectionMap, NORMAL_MAP NormalMap
    }
    CombineOp "combiner" {
        REPLACE Replace, MODULATE Modulate, ADD Add, ADD_SIGNED AddSigned, INTERPOLATE Interpolate,
        SUBTRACT Subtract, DOT3_RGB Dot3Rgb, DOT3_RGBA Dot3Rgba, DOT3_RGB_EXT Dot3Rgb, DOT3_RGBA_EXT Dot3Rgba
    }
}

impl Named for CombineSource {
    const NOUN: &str = "combiner source";
    const NAMES: &[(GLenum, Self)] = &[
        (gl::TEXTURE, Self::Texture),
        (gl::CONSTANT, Self::Constant),
        (gl::PRIMARY_COLOR, Self::Primary),
        (gl::PREVIOUS, Self::Previous),
        (gl::TEXTURE0, Self::Unit(0)),
        (gl::TEXTURE1, Self::Unit(1)),
        (gl::TEXTURE2, Self::Unit(2)),
        (gl::TEXTURE3, Self::Unit(3)),
        (gl::TEXTURE4, Self::Unit(4)),
        (gl::TEXTURE5, Self::Unit(5)),
        (gl::TEXTURE6, Self::Unit(6)),
        (gl::TEXTURE7, Self::Unit(7)),
    ];
}

/// A setting with two values, which is kept as a flag: the names for false and for true.
#[derive(Clone, Copy)]
pub struct Flag(&'static str, [GLenum; 2]);

impl Flag {
    pub const CLOCKWISE: Self = Self("winding", [gl::CCW, gl::CW]);
    pub const FLAT: Self = Self("shade model", [gl::SMOOTH, gl::FLAT]);
    pub const CLIP_UPPER_LEFT: Self = Self("origin", [gl::LOWER_LEFT, gl::UPPER_LEFT]);
    pub const SPRITE_LOWER_LEFT: Self = Self("origin", [gl::UPPER_LEFT, gl::LOWER_LEFT]);
    pub const ZERO_TO_ONE: Self = Self("depth mode", [gl::NEGATIVE_ONE_TO_ONE, gl::ZERO_TO_ONE]);
    pub const SEPARATE_SPECULAR: Self =
        Self("colour control", [gl::SINGLE_COLOR, gl::SEPARATE_SPECULAR_COLOR]);
    pub const FOG_FROM_COORD: Self = Self("fog source", [gl::FRAGMENT_DEPTH, gl::FOG_COORD]);

    pub fn parse(self, name: GLenum) -> Result<bool> {
        if self.1.contains(&name) { Ok(name == self.1[1]) } else { Err(bad_enum(self.0, name)) }
    }

    pub fn name(self, flag: bool) -> GLenum {
        self.1[usize::from(flag)]
    }
}

/// 0 for the front and 1 for the back, as far as `faces` includes them.
pub fn sides(faces: Faces) -> impl Iterator<Item = usize> {
    (0..2).filter(move |&side| faces.includes(side == 1))
}
