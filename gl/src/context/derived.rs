//! What draws derive from the rest of the state.

use kiln::{Pipeline, State};

use crate::vertices::runs::Joins;

pub struct Derived {
    pub state: State,
    /// The program's, or 0.
    pub serial: u64,
    pub pipeline: Pipeline,
    pub has_vertex_shader: bool,
    /// The array slots that the shading reads.
    pub slots: u32,
    pub joins: Joins,
    /// Draws make pixels and do nothing else. None of the flags below is set.
    pub is_plain: bool,
    /// Draws do nothing at all.
    pub is_skipped: bool,
    /// Draws need transform feedback, or a stage between the vertex and the fragment shader.
    pub is_streamed: bool,
    /// Shaders use storage buffers, atomic counters or images. Such draws count as streamed.
    pub uses_storage: bool,
    /// Primitives end before the rasterizer.
    pub discards: bool,
}

impl Default for Derived {
    fn default() -> Self {
        let state = State::default();
        Self {
            pipeline: Pipeline::new(&state),
            state,
            serial: 0,
            has_vertex_shader: false,
            slots: 0,
            joins: Joins::default(),
            is_plain: true,
            is_skipped: false,
            is_streamed: false,
            uses_storage: false,
            discards: false,
        }
    }
}
