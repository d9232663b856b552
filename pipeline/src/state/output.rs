//! The tests and operations that put a fragment into the framebuffer.

/// When a test of an incoming value against a stored one passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Compare {
    Never,
    Less,
    Equal,
    LessEqual,
    Greater,
    NotEqual,
    GreaterEqual,
    Always,
}

impl Compare {
    /// Every comparison, in OpenGL's order.
    pub const ALL: [Self; 8] = {
        use Compare::*;
        [Never, Less, Equal, LessEqual, Greater, NotEqual, GreaterEqual, Always]
    };
}

/// The depth test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DepthTest {
    /// Of the fragment's depth with the stored one.
    pub compare: Compare,
    /// Whether a fragment that passes stores its depth.
    pub write: bool,
}

impl DepthTest {
    /// The usual test: the nearest fragment wins.
    pub const LESS: Self = Self { compare: Compare::Less, write: true };
}

/// What happens to a stored stencil value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "these are OpenGL's operations")]
pub enum StencilOp {
    Keep,
    Zero,
    Replace,
    Increment,
    Decrement,
    Invert,
    IncrementWrap,
    DecrementWrap,
}

/// The stencil test of one face. Its numbers are in [`Parameters::stencil`](crate::Parameters::stencil).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Stencil {
    /// Of the reference with the stored value.
    pub compare: Compare,
    /// When the stencil test fails.
    pub fail: StencilOp,
    /// When it passes and the depth test fails.
    pub depth_fail: StencilOp,
    /// When both pass.
    pub pass: StencilOp,
}

impl Default for Stencil {
    fn default() -> Self {
        Self {
            compare: Compare::Always,
            fail: StencilOp::Keep,
            depth_fail: StencilOp::Keep,
            pass: StencilOp::Keep,
        }
    }
}

/// What blending multiplies the source or the destination by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "these are OpenGL's factors")]
pub enum BlendFactor {
    Zero,
    One,
    SourceColor,
    OneMinusSourceColor,
    SourceAlpha,
    OneMinusSourceAlpha,
    DestinationColor,
    OneMinusDestinationColor,
    DestinationAlpha,
    OneMinusDestinationAlpha,
    ConstantColor,
    OneMinusConstantColor,
    ConstantAlpha,
    OneMinusConstantAlpha,
    SecondColor,
    OneMinusSecondColor,
    SecondAlpha,
    OneMinusSecondAlpha,
    SourceAlphaSaturate,
}

/// How blending combines its two terms. `Min` and `Max` ignore the factors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "these are OpenGL's equations")]
pub enum BlendOp {
    Add,
    Subtract,
    ReverseSubtract,
    Min,
    Max,
}

/// `op(source * fragment, destination * stored)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BlendEquation {
    /// The fragment's factor.
    pub source: BlendFactor,
    /// The stored colour's factor.
    pub destination: BlendFactor,
    /// How the products combine.
    pub op: BlendOp,
}

/// How a fragment's colour is mixed with the stored one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Blend {
    /// For red, green and blue.
    pub color: BlendEquation,
    /// For alpha.
    pub alpha: BlendEquation,
}

impl Blend {
    /// Ordinary transparency.
    pub const ALPHA: Self = Self::sum(BlendFactor::SourceAlpha, BlendFactor::OneMinusSourceAlpha);

    /// Adds the two terms, with the same factors for all channels.
    pub const fn sum(source: BlendFactor, destination: BlendFactor) -> Self {
        let equation = BlendEquation { source, destination, op: BlendOp::Add };
        Self { color: equation, alpha: equation }
    }
}

/// A bitwise function of the source and the destination, in OpenGL's order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "these are OpenGL's operations")]
pub enum LogicOp {
    Clear,
    And,
    AndReverse,
    Copy,
    AndInverted,
    Noop,
    Xor,
    Or,
    Nor,
    Equiv,
    Invert,
    OrReverse,
    CopyInverted,
    OrInverted,
    Nand,
    Set,
}

impl LogicOp {
    /// Every operation, in OpenGL's order.
    pub const ALL: [Self; 16] = {
        use LogicOp::*;
        [
            Clear,
            And,
            AndReverse,
            Copy,
            AndInverted,
            Noop,
            Xor,
            Or,
            Nor,
            Equiv,
            Invert,
            OrReverse,
            CopyInverted,
            OrInverted,
            Nand,
            Set,
        ]
    };
}

/// How one colour target is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct TargetState {
    /// Ignored for integer targets.
    pub blend: Option<Blend>,
    /// Which of red, green, blue and alpha change.
    pub write: [bool; 4],
    /// An RGBA8 target holds sRGB: decode it before blending and encode what is written.
    pub srgb: bool,
    /// A float target stands for one without signs: what is negative after blending is stored as zero.
    pub unsigned: bool,
}

impl Default for TargetState {
    fn default() -> Self {
        Self { blend: None, write: [true; 4], srgb: false, unsigned: false }
    }
}
