//! Query objects and fences.

use std::sync::LazyLock;
use std::time::Instant;

use foldhash::HashMap;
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

    /// Shading a fragment leaves no other trace than its samples, so these stand for the invocations too.
    pub fn counts_samples(self) -> bool {
        self.is_occlusion() || self.target == FRAGMENT_SHADER_INVOCATIONS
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

/// A counter's total at some point of the commands, which workers may not have reached yet.
#[derive(Clone)]
pub enum Total {
    Known(u64),
    /// With a number to add.
    Samples(kiln::Query<u64>, u64),
    Time(kiln::Query<Instant>),
}

/// Nanoseconds since the process first asked.
pub fn nanoseconds_at(time: Instant) -> u64 {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    time.saturating_duration_since(*START).as_nanos() as u64 + 1
}

impl Total {
    fn is_available(&self) -> bool {
        match self {
            Self::Known(_) => true,
            Self::Samples(query, _) => query.try_get().is_some(),
            Self::Time(query) => query.try_get().is_some(),
        }
    }

    fn get(&self) -> u64 {
        match self {
            Self::Known(total) => *total,
            Self::Samples(query, more) => query.get() + more,
            Self::Time(query) => nanoseconds_at(query.get()),
        }
    }
}

pub struct Query {
    pub counter: Counter,
    pub start: Total,
    pub end: Total,
}

impl Query {
    pub fn new(counter: Counter) -> Self {
        Self { counter, start: Total::Known(0), end: Total::Known(0) }
    }

    pub fn is_available(&self) -> bool {
        self.start.is_available() && self.end.is_available()
    }

    /// It waits for the commands that it measures.
    pub fn result(&self) -> u64 {
        let count = self.end.get().saturating_sub(self.start.get());
        if self.counter.is_boolean() { count.min(1) } else { count }
    }
}

/// The fences of a share group.
#[derive(Default)]
pub struct Fences {
    pub live: HashMap<usize, kiln::Fence>,
    pub last: usize,
}
