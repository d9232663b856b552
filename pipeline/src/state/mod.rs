//! The state that decides what code a draw runs. Numbers that vary are in [`Parameters`](crate::Parameters).

mod canonical;
mod fixed;
mod output;
mod raster;

pub use fixed::*;
pub use output::*;
pub use raster::*;

/// How many colour targets a draw can write.
pub const MAX_TARGETS: usize = 8;

/// Everything about a draw that is compiled into its kernel, apart from formats and the mode.
///
/// The default draws filled, unlit, smooth-shaded primitives with no test and no blending.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct State {
    /// The shading of each stage that has no shader.
    pub fixed: FixedFunction,
    /// How primitives become fragments.
    pub raster: Raster,
    /// Compares a fragment's alpha with [`Parameters::alpha_reference`](crate::Parameters::alpha_reference).
    pub alpha_test: Option<Compare>,
    /// The stencil test of front and of back faces. Points and lines face the front.
    pub stencil: Option<[Stencil; 2]>,
    /// The depth test. Without it, depth is not written either.
    pub depth: Option<DepthTest>,
    /// How each colour target is written.
    pub targets: [TargetState; MAX_TARGETS],
    /// Replaces blending on normalised and integer targets.
    pub logic_op: Option<LogicOp>,
    /// Clamps fragment colours, and each step of texturing, to [0, 1] even for float and signed targets.
    pub clamp_fragment_color: bool,
    /// Adds the samples that pass every test to the framebuffer's count.
    pub count_samples: bool,
    /// Adds the fragments that are shaded to the draw's counter. Unless the shader asks for early tests, that is all
    /// which are rasterized.
    pub count_fragments: bool,
}
