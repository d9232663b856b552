//! Draws what can be drawn when some vertices lie outside a buffer.

use kiln::{Attribute, VertexArray};

use super::Drawer;
use crate::prelude::*;
use crate::vertices::call::{Call, Vertices};
use crate::vertices::primitives::for_each_primitive;
use crate::vertices::runs::Runs;

/// An array that is too short for a draw.
#[derive(Clone, Copy)]
pub struct Shortfall {
    pub attribute: Attribute,
    pub len: usize,
}

impl Drawer<'_> {
    /// Each round leaves out what one array lacks, and `draw` comes back here if another is shorter still.
    #[cold]
    pub(super) fn salvage(&mut self, arrays: &[VertexArray], call: &Call, shortfall: Shortfall) -> Result {
        let len = u32::try_from(shortfall.len).unwrap_or(u32::MAX);
        let divisor = self.object.divisor(shortfall.attribute);
        let instances = len.saturating_sub(call.base_instance).saturating_mul(divisor);
        if divisor != 0 && instances < call.instances {
            return if instances == 0 {
                Ok(())
            } else {
                self.draw(arrays, &Call { instances, ..call.clone() })
            };
        }
        let valid = 0..i64::from(if divisor == 0 { len } else { u32::MAX });
        if call.vertices.bounds().is_none_or(|bounds| bounds.iter().all(|bound| valid.contains(bound))) {
            return Ok(());
        }
        let mode = if call.mode == gl::LINE_LOOP { gl::LINE_STRIP } else { call.mode };
        match &call.vertices {
            Vertices::Range(_) if mode == gl::POLYGON => Ok(()),
            Vertices::Range(range) if range.start >= len => Ok(()),
            Vertices::Range(range) => {
                self.draw(arrays, &Call { mode, vertices: Vertices::Range(range.start..len), ..*call })
            }
            Vertices::Indexed(_) => {
                let kept = self.primitives_within(call, mode, valid)?;
                kept.iter().try_for_each(|run| {
                    let vertices = kept.vertices(run);
                    self.draw(arrays, &Call { mode, vertices, ..*call })
                })
            }
        }
    }

    fn primitives_within(&self, call: &Call, mode: GLenum, valid: std::ops::Range<i64>) -> Result<Runs> {
        let (mut kept, mut outcome) = (Runs::default(), Ok(()));
        let provoking = self.derived.state.raster.provoking_vertex;
        for sequence in call.vertices.sequences() {
            let mut keep = |corners: &[usize]| {
                let vertices = corners.iter().map(|corner| call.vertices.get(sequence.start + corner));
                if outcome.is_ok() && vertices.clone().all(|vertex| valid.contains(&vertex)) {
                    outcome = kept.push(mode, vertices.map(|vertex| vertex as u32));
                }
            };
            match call.mode {
                gl::PATCHES => (0..sequence.len())
                    .collect::<Vec<_>>()
                    .chunks_exact(self.stages.patch_vertices())
                    .for_each(keep),
                _ => for_each_primitive(call.mode, sequence.len(), provoking, &mut keep),
            }
        }
        outcome.map(|()| kept)
    }
}
