//! Transform feedback, and what geometry and tessellation shaders need of a draw.

pub mod naming;
pub mod recording;
pub mod tessellation;

use gl::*;
use kiln::Destination;
use kiln::reflection::limits;

use super::draw::Drawer;
use crate::context::Context;
use crate::context::stages::State;
use crate::prelude::*;
use crate::vertices::call::{Call, Vertices};

/// The limits of geometry and tessellation shaders.
fn limit(pname: GLenum) -> Option<u32> {
    Some(match pname {
        MAX_GEOMETRY_TEXTURE_IMAGE_UNITS
        | MAX_TESS_CONTROL_TEXTURE_IMAGE_UNITS
        | MAX_TESS_EVALUATION_TEXTURE_IMAGE_UNITS => limits::STAGE_SAMPLERS,
        MAX_GEOMETRY_UNIFORM_COMPONENTS
        | MAX_TESS_CONTROL_UNIFORM_COMPONENTS
        | MAX_TESS_EVALUATION_UNIFORM_COMPONENTS => limits::UNIFORM_COMPONENTS,
        MAX_GEOMETRY_UNIFORM_BLOCKS
        | MAX_TESS_CONTROL_UNIFORM_BLOCKS
        | MAX_TESS_EVALUATION_UNIFORM_BLOCKS => limits::STAGE_UNIFORM_BLOCKS,
        MAX_COMBINED_GEOMETRY_UNIFORM_COMPONENTS
        | MAX_COMBINED_TESS_CONTROL_UNIFORM_COMPONENTS
        | MAX_COMBINED_TESS_EVALUATION_UNIFORM_COMPONENTS => {
            limits::UNIFORM_COMPONENTS + limits::STAGE_UNIFORM_BLOCKS * limits::UNIFORM_BLOCK_BYTES / 4
        }
        MAX_GEOMETRY_INPUT_COMPONENTS
        | MAX_GEOMETRY_OUTPUT_COMPONENTS
        | MAX_TESS_CONTROL_INPUT_COMPONENTS
        | MAX_TESS_CONTROL_OUTPUT_COMPONENTS
        | MAX_TESS_EVALUATION_INPUT_COMPONENTS
        | MAX_TESS_EVALUATION_OUTPUT_COMPONENTS => limits::VARYING_COMPONENTS,
        MAX_GEOMETRY_OUTPUT_VERTICES => limits::GEOMETRY_VERTICES,
        MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS => limits::GEOMETRY_COMPONENTS,
        MAX_TESS_CONTROL_TOTAL_OUTPUT_COMPONENTS => limits::CONTROL_COMPONENTS,
        MAX_TESS_PATCH_COMPONENTS => limits::PATCH_COMPONENTS,
        MAX_PATCH_VERTICES => limits::PATCH_VERTICES,
        MAX_TESS_GEN_LEVEL => limits::TESSELLATION_LEVEL,
        _ => return None,
    })
}

impl Context {
    pub fn stages_value(&self, pname: GLenum) -> Option<Value> {
        let (outer, inner) = self.parameters.tessellation_levels.split_at(4);
        Some(match pname {
            _ if !self.version.has(Feature::TransformFeedback) => return None,
            MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS => limits::RECORDING_BUFFERS.into(),
            MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS | MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS => {
                limits::RECORDED_COMPONENTS.into()
            }
            TRANSFORM_FEEDBACK_BINDING if self.version.has(Feature::FeedbackObjects) => {
                self.stages.feedback.bound.name().into()
            }
            TRANSFORM_FEEDBACK_ACTIVE | TRANSFORM_FEEDBACK_PAUSED
                if self.version.has(Feature::FeedbackObjects) =>
            {
                self.feedback_object_value(&self.stages.feedback.bound, pname)?
            }
            MAX_TRANSFORM_FEEDBACK_BUFFERS if self.version.has(Feature::VertexStreams) => {
                limits::RECORDING_BUFFERS.into()
            }
            MAX_VERTEX_STREAMS if self.version.has(Feature::VertexStreams) => limits::VERTEX_STREAMS.into(),
            MAX_GEOMETRY_SHADER_INVOCATIONS if self.version.has(Feature::GpuShader5) => {
                limits::GEOMETRY_INVOCATIONS.into()
            }
            _ if !self.version.has(Feature::GeometryShaders) => return None,
            PATCH_VERTICES => self.stages.patch_vertices().into(),
            PATCH_DEFAULT_OUTER_LEVEL => outer.into(),
            PATCH_DEFAULT_INNER_LEVEL => inner.into(),
            PRIMITIVE_RESTART_FOR_PATCHES_SUPPORTED => true.into(),
            _ => limit(pname)?.into(),
        })
    }

    /// Whether the program in use has a stage between the vertex and the fragment shader.
    fn has_later_stage(&self) -> bool {
        self.current_reflection()
            .is_some_and(|program| program.geometry.is_some() || program.tessellation.is_some())
    }

    /// When the draw state is derived: whether draws go through [`Drawer::draw_streamed`].
    pub fn uses_stages(&self) -> bool {
        let chooses_target =
            self.current_reflection().is_some_and(|program| program.writes_layer || program.writes_viewport);
        self.stages.recording.is_some()
            || self.has_later_stage()
            || chooses_target
            || self.queries.counts_statistics()
    }

    /// Before each such draw: refuses a mode that does not fit the stages or transform feedback.
    pub fn check_streamed_mode(&self, mode: GLenum) -> Result {
        let output = self.derived.pipeline.output_mode(self.stages.mode(mode))?;
        let fits = self.stages.recording.as_ref().is_none_or(|recording| recording.mode == output);
        ensure!(fits, INVALID_OPERATION, "the primitives are not those that transform feedback records");
        let reports = self.feedback.is_active() && self.has_later_stage();
        ensure!(
            !reports,
            INVALID_OPERATION,
            "selection and feedback take no geometry or tessellation shader"
        );
        Ok(())
    }

    /// Runs such draws. They cannot change shared objects, so what they need is taken before and put back after.
    #[cold]
    pub fn with_streaming_drawer<T>(&mut self, draws: impl FnOnce(&mut Drawer) -> Result<T>) -> Result<T> {
        self.measure_recording_room()?;
        let first =
            self.stages.recording.as_ref().map_or_else(Default::default, |recording| recording.stored);
        let drawn = match self.draw_executable().filter(|_| self.derived.uses_storage) {
            Some(executable) => {
                self.with_storage(self.storage_of(executable), true, |gl| gl.with_layered_drawer(draws))
            }
            None => self.with_layered_drawer(draws),
        };
        self.store_recorded(first).and(drawn)
    }

    fn with_layered_drawer<T>(&mut self, draws: impl FnOnce(&mut Drawer) -> Result<T>) -> Result<T> {
        if self.current_reflection().is_some_and(|program| program.writes_layer) {
            self.stages.layers = self.take_layers()?;
        }
        let drawn = draws(&mut self.drawer());
        let layers = std::mem::take(&mut self.stages.layers);
        self.return_layers(layers);
        drawn
    }
}

impl Drawer<'_> {
    /// Draws, and adds to the counts of primitives. `draw` lacks its textures.
    pub fn draw_streamed(&mut self, draw: kiln::Draw, call: &Call) -> kiln::Result<()> {
        let (mode, State { recording, layers, .. }) = (self.stages.mode(call.mode), &mut *self.stages);
        let (mut framebuffer, textures) =
            (self.images.draw_framebuffer(self.shared), self.images.draw_textures());
        let mut destination = Destination::new(match &mut layers[..] {
            _ if self.derived.discards || self.feedback.is_active() => &mut [],
            [] => std::slice::from_mut(&mut *framebuffer),
            layers => layers,
        });
        if let Some(recording) = recording {
            destination = destination.record_streams(&mut recording.pending, recording.room);
        }
        let fragments = std::sync::atomic::AtomicU32::new(0);
        let textured = draw.textures(textures).fragment_counter(&fragments);
        let drawn = match &call.vertices {
            Vertices::Range(range) => {
                self.renderer.stream_arrays(&mut destination, &textured, mode, range.clone())
            }
            Vertices::Indexed(elements) => {
                self.renderer.stream_elements(&mut destination, &textured, mode, &elements.indices)
            }
        };
        let counts: [_; kiln::MAX_STREAMS] =
            std::array::from_fn(|stream| [destination.generated_in(stream), destination.recorded_in(stream)]);
        let work = destination.statistics();
        for (stream, [generated, written]) in counts.into_iter().enumerate() {
            let totals = &mut self.queries.streams[stream];
            totals.generated += generated;
            if let Some(recording) = recording.as_mut().filter(|recording| recording.takes(stream)) {
                totals.written += written;
                totals.dropped += generated - written;
                recording.room[stream] -= written as usize * recording.corners;
                recording.stored[stream] += written as usize * recording.corners;
            }
        }
        // A clipped primitive counts as one, whatever is left of it.
        let clipped = if self.derived.discards { 0 } else { counts[0][0] };
        let statistics = [
            (VERTICES_SUBMITTED, work.vertices),
            (PRIMITIVES_SUBMITTED, work.primitives),
            (VERTEX_SHADER_INVOCATIONS, work.vertices),
            (TESS_CONTROL_SHADER_PATCHES, work.control_patches),
            (TESS_EVALUATION_SHADER_INVOCATIONS, work.evaluation_invocations),
            (GEOMETRY_SHADER_INVOCATIONS, work.geometry_invocations),
            (GEOMETRY_SHADER_PRIMITIVES_EMITTED, work.geometry_primitives),
            (CLIPPING_INPUT_PRIMITIVES, clipped),
            (CLIPPING_OUTPUT_PRIMITIVES, clipped),
            (FRAGMENT_SHADER_INVOCATIONS, fragments.into_inner().into()),
        ];
        statistics.into_iter().for_each(|(target, more)| self.queries.count(target, more));
        drawn?;
        drop(framebuffer);
        if self.feedback.is_active() { self.report_primitives(draw, call) } else { Ok(()) }
    }
}
