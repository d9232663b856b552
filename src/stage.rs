//! Which language a shader is written in, and for which stage.

use std::fmt;

use kiln_glsl as glsl;

/// A programmable stage of a draw, in the order in which stages run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[allow(missing_docs, reason = "these are OpenGL's stages")]
pub enum Stage {
    Vertex,
    TessellationControl,
    TessellationEvaluation,
    Geometry,
    Fragment,
}

impl Stage {
    /// Every stage, in order.
    pub const ALL: [Self; 5] = [
        Self::Vertex,
        Self::TessellationControl,
        Self::TessellationEvaluation,
        Self::Geometry,
        Self::Fragment,
    ];

    pub(crate) fn internal(self) -> glsl::Stage {
        glsl::Stage::ALL[self as usize]
    }

    /// `None` for the compute stage.
    pub(crate) fn of(stage: glsl::Stage) -> Option<Self> {
        Self::ALL.get(stage as usize).copied()
    }
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.internal().fmt(f)
    }
}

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

impl Profile {
    pub(crate) fn internal(self) -> glsl::Profile {
        match self {
            Self::Compatibility => glsl::Profile::Compatibility,
            Self::Core => glsl::Profile::Core,
            Self::Es => glsl::Profile::Es,
        }
    }
}
