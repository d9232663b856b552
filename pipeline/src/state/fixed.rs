//! The switches of fixed-function shading.

use super::Faces;

/// How many lights there are.
pub const MAX_LIGHTS: usize = 8;
/// How many textures fixed-function shading can combine.
pub const FIXED_TEXTURE_UNITS: usize = 8;

/// Which material properties take the vertex colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the fields of `Material` explain them")]
pub enum ColorMaterial {
    Ambient,
    Diffuse,
    AmbientAndDiffuse,
    Specular,
    Emission,
}

/// Per-vertex lighting.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Lighting {
    /// Which of [`Parameters::lights`](crate::Parameters::lights) shine.
    pub lights: [bool; MAX_LIGHTS],
    /// Highlights are seen from the eye's position, not from infinitely far along z.
    pub local_viewer: bool,
    /// Highlights are added after texturing.
    pub separate_specular: bool,
    /// The materials and properties that take the vertex colour.
    pub color_material: Option<(Faces, ColorMaterial)>,
}

/// What is done to normals once they are in eye space.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Normals {
    /// Nothing.
    #[default]
    Unchanged,
    /// The model-view matrix's uniform scale is undone.
    Rescaled,
    /// They get unit length.
    Normalized,
}

/// How one texture coordinate is generated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "these are OpenGL's modes")]
pub enum TexGen {
    ObjectLinear,
    EyeLinear,
    SphereMap,
    ReflectionMap,
    NormalMap,
}

/// Which channels a texture supplies. The classic functions leave the others as they were.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum TextureChannels {
    /// Alpha only.
    Alpha,
    /// Colour only: an RGB or luminance texture.
    Color,
    /// Both.
    #[default]
    ColorAndAlpha,
    /// Both, with alpha treated like a colour channel.
    Intensity,
}

/// Where an argument of a combiner comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CombineSource {
    /// This unit's texture.
    Texture,
    /// Another unit's texture.
    Unit(u8),
    /// The unit's constant colour.
    Constant,
    /// The colour before texturing.
    Primary,
    /// The result of the unit before.
    Previous,
}

/// One argument of a combiner.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CombineArgument {
    /// Which colour.
    pub source: CombineSource,
    /// Takes its alpha for every channel.
    pub alpha: bool,
    /// Takes one minus that.
    pub complement: bool,
}

/// What a combiner computes from its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "these are OpenGL's functions")]
pub enum CombineOp {
    Replace,
    Modulate,
    Add,
    AddSigned,
    Interpolate,
    Subtract,
    Dot3Rgb,
    Dot3Rgba,
}

/// The colour half or the alpha half of [`TexEnv::Combine`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Combiner {
    /// The function.
    pub op: CombineOp,
    /// As many as it takes.
    pub arguments: [CombineArgument; 3],
    /// Multiplies the result: 1, 2 or 4.
    pub scale: u8,
}

/// How a texture's colour is applied to the fragment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "these are OpenGL's functions")]
pub enum TexEnv {
    Replace,
    #[default]
    Modulate,
    Decal,
    Blend,
    Add,
    Combine {
        color: Combiner,
        alpha: Combiner,
    },
}

/// One fixed-function texture unit. It samples the draw's texture of the same number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct TextureUnit {
    /// How the texture is applied; `None` turns the unit off.
    pub env: Option<TexEnv>,
    /// Which channels the texture supplies.
    pub channels: TextureChannels,
    /// For s, t, r and q; `None` takes the vertex's own coordinate.
    pub generate: [Option<TexGen>; 4],
}

/// How fog thickens with distance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "these are OpenGL's modes")]
pub enum FogMode {
    Linear,
    Exp,
    Exp2,
}

/// The shading of each stage that has no shader.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct FixedFunction {
    /// Replaces the vertex colour with a lit one.
    pub lighting: Option<Lighting>,
    /// Back faces show the back colours, from lighting or from a vertex shader.
    pub two_sided: bool,
    /// Vertex colours may leave [0, 1].
    pub unclamped_colors: bool,
    /// What is done to normals.
    pub normals: Normals,
    /// Applied in order.
    pub units: [TextureUnit; FIXED_TEXTURE_UNITS],
    /// Adds the secondary colour after texturing. Lighting decides this for itself.
    pub color_sum: bool,
    /// Blends toward the fog colour.
    pub fog: Option<FogMode>,
    /// Fog's distance is the fog coordinate, not the depth in eye space.
    pub fog_from_coord: bool,
}
