//! Query objects, and the totals that they measure.
//!
//! Whatever ends a query first completes the draws before it, so results are never late.

mod commands;
mod sync;

pub use sync::Fences;

use gl::*;
use kiln::MAX_STREAMS;

use crate::features::{ALL, DESKTOP};
use crate::objects::{Handle, Objects};
use crate::prelude::*;

/// The targets of pipeline statistics.
const STATISTICS: [GLenum; 11] = [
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
struct Counter {
    target: GLenum,
    stream: usize,
}

impl Counter {
    fn new(version: Version, target: GLenum, stream: usize) -> Result<Self> {
        let (apis, streams) = match target {
            ANY_SAMPLES_PASSED | TIME_ELAPSED => (ALL, 1),
            ANY_SAMPLES_PASSED_CONSERVATIVE => {
                (Feature::ConservativeOcclusion.apis().or(crate::features::ES), 1)
            }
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

    fn is_occlusion(self) -> bool {
        matches!(self.target, SAMPLES_PASSED | ANY_SAMPLES_PASSED | ANY_SAMPLES_PASSED_CONSERVATIVE)
    }

    fn is_overflow(self) -> bool {
        matches!(self.target, TRANSFORM_FEEDBACK_OVERFLOW | TRANSFORM_FEEDBACK_STREAM_OVERFLOW)
    }

    /// Whether it yields only 0 or 1.
    fn is_boolean(self) -> bool {
        self.is_overflow() || self.is_occlusion() && self.target != SAMPLES_PASSED
    }

    /// Whether the two cannot be active together.
    fn excludes(self, other: Self) -> bool {
        self == other || self.is_occlusion() && other.is_occlusion()
    }
}

struct Query {
    counter: Counter,
    /// While it is active, the total at its start.
    result: u64,
}

/// The running totals of one vertex stream.
#[derive(Clone, Copy, Default)]
pub struct StreamTotals {
    pub generated: u64,
    pub written: u64,
    /// The primitives that transform feedback had no room for.
    pub dropped: u64,
}

#[derive(Default)]
pub struct State {
    objects: Objects<Query>,
    active: Vec<(Counter, Handle<Query>)>,
    /// During conditional rendering, whether the condition holds.
    condition: Option<bool>,
    /// Totals need to grow only while a query counts them.
    pub streams: [StreamTotals; MAX_STREAMS],
    statistics: [u64; STATISTICS.len()],
}

impl State {
    fn is_counting(&self, test: impl Fn(Counter) -> bool) -> bool {
        self.active.iter().any(|active| test(active.0))
    }

    pub fn counts_samples(&self) -> bool {
        self.is_counting(Counter::is_occlusion)
    }

    pub fn counts(&self, target: GLenum) -> bool {
        self.is_counting(|counter| counter.target == target)
    }

    pub fn counts_statistics(&self) -> bool {
        self.is_counting(|counter| STATISTICS.contains(&counter.target))
    }

    /// Adds to the total of a pipeline statistic.
    pub fn count(&mut self, target: GLenum, more: u64) {
        if let Some(position) = STATISTICS.iter().position(|&known| known == target) {
            self.statistics[position] = self.statistics[position].wrapping_add(more);
        }
    }

    pub fn condition_failed(&self) -> bool {
        self.condition == Some(false)
    }

    /// The query of this name, if it exists and is not active.
    fn finished(&self, name: u32) -> Option<&Query> {
        let handle = self.objects.find(name)?;
        self.active.iter().all(|active| active.1 != *handle).then(|| &self.objects[handle])
    }
}
