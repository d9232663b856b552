//! The texture environments of the fixed-function units.

use gl::*;
use kiln::{CombineArgument, CombineOp, CombineSource, Combiner, FIXED_TEXTURE_UNITS, TexEnv, TexGen};

use crate::prelude::*;
use crate::tables::limits::TEXTURE_UNITS;

pub const CLASSIC_MODES: [(GLenum, TexEnv); 5] = [
    (MODULATE, TexEnv::Modulate),
    (REPLACE, TexEnv::Replace),
    (DECAL, TexEnv::Decal),
    (BLEND, TexEnv::Blend),
    (ADD, TexEnv::Add),
];

#[derive(Clone, Copy)]
pub struct Unit {
    pub mode: GLenum,
    /// For colour and for alpha.
    pub combiners: [Combiner; 2],
    /// As given; the parameters get it clamped.
    pub color: [f32; 4],
    pub generate: [TexGen; 4],
}

impl Unit {
    pub fn env(&self) -> TexEnv {
        let [color, alpha] = self.combiners;
        CLASSIC_MODES
            .iter()
            .find(|mode| mode.0 == self.mode)
            .map_or(TexEnv::Combine { color, alpha }, |mode| mode.1)
    }
}

#[derive(Clone, Copy)]
pub struct Texturing {
    pub units: [Unit; FIXED_TEXTURE_UNITS],
    pub lod_bias: [f32; TEXTURE_UNITS],
}

impl Default for Texturing {
    fn default() -> Self {
        let combiner = |alpha| {
            let argument = |source, alpha| CombineArgument { source, alpha, complement: false };
            let arguments = [
                argument(CombineSource::Texture, alpha),
                argument(CombineSource::Previous, alpha),
                argument(CombineSource::Constant, true),
            ];
            Combiner { op: CombineOp::Modulate, arguments, scale: 1 }
        };
        let unit = Unit {
            mode: MODULATE,
            combiners: [false, true].map(combiner),
            color: [0.0; 4],
            generate: [TexGen::EyeLinear; 4],
        };
        Self { units: [unit; FIXED_TEXTURE_UNITS], lod_bias: [0.0; TEXTURE_UNITS] }
    }
}
