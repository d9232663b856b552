//! The blend functions and equations of each draw buffer.

use std::ops::Range;

use kiln::{BlendFactor, BlendOp, MAX_TARGETS};

use super::output::draw_buffer;
use crate::context::Context;
use crate::prelude::*;
use crate::tables::names::Named;

const ALL_BUFFERS: Range<usize> = 0..MAX_TARGETS;

impl Context {
    fn set_blend_factors(&mut self, buffers: Range<usize>, names: [GLenum; 4]) -> Result {
        let [source, destination, source_alpha, destination_alpha] = std::array::from_fn(|n| {
            let exists = match names[n] {
                gl::SRC_ALPHA_SATURATE => n % 2 == 0 || self.version.has(Feature::SaturatedDestination),
                gl::SRC1_COLOR | gl::SRC1_ALPHA | gl::ONE_MINUS_SRC1_COLOR | gl::ONE_MINUS_SRC1_ALPHA => {
                    self.version.has(Feature::DualSourceBlending)
                }
                _ => true,
            };
            if exists { BlendFactor::from_name(names[n]) } else { Err(bad_enum("blend factor", names[n])) }
        });
        let (color, alpha) = ((source?, destination?), (source_alpha?, destination_alpha?));
        for blend in &mut self.settings.color.blends[buffers] {
            (blend.color.source, blend.color.destination) = color;
            (blend.alpha.source, blend.alpha.destination) = alpha;
        }
        Ok(())
    }

    fn set_blend_ops(&mut self, buffers: Range<usize>, color: GLenum, alpha: GLenum) -> Result {
        let ops = (BlendOp::from_name(color)?, BlendOp::from_name(alpha)?);
        self.settings.color.blends[buffers]
            .iter_mut()
            .for_each(|blend| (blend.color.op, blend.alpha.op) = ops);
        Ok(())
    }

    #[doc(alias = "glBlendFunc{,Separate}")]
    pub fn blend_func(&mut self, factors: Numbers) -> Result {
        self.set_blend_factors(ALL_BUFFERS, repeated(factors))
    }

    #[doc(alias = "glBlendFunc{,Separate}i")]
    pub fn blend_func_for(&mut self, index: usize, factors: Numbers) -> Result {
        self.set_blend_factors(draw_buffer(index)?..index + 1, repeated(factors))
    }

    #[doc(alias = "glBlendEquation{,Separate}")]
    pub fn blend_equation(&mut self, ops: Numbers) -> Result {
        let [color, alpha] = repeated(ops);
        self.set_blend_ops(ALL_BUFFERS, color, alpha)
    }

    #[doc(alias = "glBlendEquation{,Separate}i")]
    pub fn blend_equation_for(&mut self, index: usize, ops: Numbers) -> Result {
        let [color, alpha] = repeated(ops);
        self.set_blend_ops(draw_buffer(index)?..index + 1, color, alpha)
    }

    pub(super) fn blend_value(&self, pname: GLenum, index: usize) -> Option<Value> {
        let blend = self.settings.color.blends[index];
        Some(Value::from(match pname {
            gl::BLEND_SRC | gl::BLEND_SRC_RGB => blend.color.source.name(),
            gl::BLEND_DST | gl::BLEND_DST_RGB => blend.color.destination.name(),
            gl::BLEND_SRC_ALPHA => blend.alpha.source.name(),
            gl::BLEND_DST_ALPHA => blend.alpha.destination.name(),
            gl::BLEND_EQUATION_RGB => blend.color.op.name(),
            gl::BLEND_EQUATION_ALPHA => blend.alpha.op.name(),
            _ => return None,
        }))
    }
}

/// The enums for colour and for alpha. A command without `Separate` gives the same for both.
fn repeated<const N: usize>(names: Numbers) -> [GLenum; N] {
    std::array::from_fn(|n| names.int(n % names.len()) as GLenum)
}
