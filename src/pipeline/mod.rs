//! Prepared state.

mod passes;

use std::sync::{Arc, OnceLock};

use kiln_pipeline::{Job, Shaders, Shading, Shape};

use crate::State;
pub(crate) use passes::{Passes, independent_mode, shape_of};

/// A [`State`], prepared for drawing. Cloning is cheap.
///
/// Make one when the state changes, not for each draw: a draw that repeats the last one's pipeline and
/// formats finds its kernel without hashing.
#[derive(Clone, Debug)]
pub struct Pipeline {
    inner: Arc<Inner>,
}

#[derive(Debug)]
struct Inner {
    state: State,
    shaders: Shaders,
    passes: Option<Passes>,
    /// For points, lines, triangles and captures.
    shadings: [OnceLock<Arc<Shading>>; 4],
}

impl Pipeline {
    /// A pipeline with fixed-function shading.
    pub fn new(state: &State) -> Self {
        Self::with_shaders(state, Shaders::default())
    }

    pub(crate) fn with_shaders(state: &State, shaders: Shaders) -> Self {
        Self::with_passes(state, shaders, None)
    }

    pub(crate) fn with_passes(state: &State, shaders: Shaders, passes: Option<Passes>) -> Self {
        Self {
            inner: Arc::new(Inner { state: state.clone(), shaders, passes, shadings: Default::default() }),
        }
    }

    pub(crate) fn passes(&self) -> Option<&Passes> {
        self.inner.passes.as_ref()
    }

    /// Whether it has a stage between the vertex and the fragment shader.
    #[inline]
    pub(crate) fn has_later_stages(&self) -> bool {
        self.passes().is_some_and(Passes::has_later_stage)
    }

    /// The state that it was made from.
    pub fn state(&self) -> &State {
        &self.inner.state
    }

    #[inline]
    pub(crate) fn shading(&self, job: Job) -> &Arc<Shading> {
        let Inner { state, shaders, shadings, .. } = &*self.inner;
        match job {
            Job::Draw(mode) => {
                let shape = Shape::of(mode);
                shadings[shape as usize].get_or_init(|| Arc::new(Shading::for_drawing(state, shaders, shape)))
            }
            Job::Capture | Job::Compute(_) => {
                shadings[3].get_or_init(|| Arc::new(Shading::for_capture(state, shaders)))
            }
        }
    }
}
