//! Query objects and fences.

use foldhash::HashSet;
use gl::*;
use kiln::MAX_STREAMS;

use crate::features::{ALL, DESKTOP, ES};
use crate::prelude::*;

/// The targets of pipeline statistics.
pub const STATISTICS: [GLenum; 11] = [
    VERTICES_SUBMITTED,
    PRIMITIVES_SUBMITTED,
    VERTEX_SHADER_INVOCATIONS,
    TESS_CONTROL_SHADER_PATCHES,
    TESS_EVALUATION_SHADER_INVOCATIONS,
    GEOMETRY_SHADER_INVOCATIONS,
    GEOMETRY_SHADER_PRIMITIVES_EMITTED,
    CLIPPING_INPUT_PRIMITIVES,
    CLIPPING_OUTPUT_PRIMITIVES,
    FRAGMENT_SHADER_INVOCATIONS,
    COMPUTE_SHADER_INVOCATIONS,
];

/// What a query measures.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Counter {
    pub target: GLenum,
    pub stream: usize,
}

impl Counter {
    pub fn new(version: Version, target: GLenum, stream: usize) -> Result<Self> {
        let (apis, streams) = match target {
            ANY_SAMPLES_PASSED | TIME_ELAPSED => (ALL, 1),
            ANY_SAMPLES_PASSED_CONSERVATIVE => (Feature::ConservativeOcclusion.apis().or(ES), 1),
            SAMPLES_PASSED => (DESKTOP, 1),
            PRIMITIVES_GENERATED => (DESKTOP, MAX_STREAMS),
            TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN => (Feature::TransformFeedback.apis(), MAX_STREAMS),
            TRANSFORM_FEEDBACK_OVERFLOW => (Feature::FeedbackOverflow.apis(), 1),
            TRANSFORM_FEEDBACK_STREAM_OVERFLOW => (Feature::FeedbackOverflow.apis(), MAX_STREAMS),
            _ if STATISTICS.contains(&target) => (Feature::PipelineStatistics.apis(), 1),
            _ => return Err(bad_enum("query target", target)),
        };
        if !apis.includes(version) {
            return Err(bad_enum("query target", target));
        }
        ensure!(stream < streams, INVALID_VALUE, "this target has no index {stream}");
        Ok(Self { target, stream })
    }

    pub fn is_occlusion(self) -> bool {
        matches!(self.target, SAMPLES_PASSED | ANY_SAMPLES_PASSED | ANY_SAMPLES_PASSED_CONSERVATIVE)
    }

    pub fn is_overflow(self) -> bool {
        matches!(self.target, TRANSFORM_FEEDBACK_OVERFLOW | TRANSFORM_FEEDBACK_STREAM_OVERFLOW)
    }

    /// Whether it yields only 0 or 1.
    pub fn is_boolean(self) -> bool {
        self.is_overflow() || self.is_occlusion() && self.target != SAMPLES_PASSED
    }

    /// Whether the two cannot be active together.
    pub fn excludes(self, other: Self) -> bool {
        self == other || self.is_occlusion() && other.is_occlusion()
    }
}

pub struct Query {
    pub counter: Counter,
    /// While it is active, the total at its start.
    pub result: u64,
}

/// The fences of a share group. All of them are signalled.
#[derive(Default)]
pub struct Fences {
    pub live: HashSet<usize>,
    pub last: usize,
}
