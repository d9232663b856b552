//! Transform feedback, and what geometry and tessellation shaders need of a draw.

mod recording;
mod tessellation;

use gl::*;
use kiln::reflection::limits;
use kiln::{Destination, Framebuffer, Mode};

use crate::draw::{Call, Drawer, Vertices};
use crate::extensions::{DESKTOP, Extensions};
use crate::prelude::*;
use crate::state::Named;
use recording::Recording;

pub const EXTENSIONS: Extensions = &[(DESKTOP, "ARB_tessellation_shader EXT_transform_feedback")];

/// What each context has for itself.
pub struct State {
    patch_vertices: u8,
    /// While transform feedback is active.
    recording: Option<Recording>,
    /// During draws that choose their layer, a framebuffer for each.
    layers: Vec<Framebuffer>,
}

impl Default for State {
    fn default() -> Self {
        Self { patch_vertices: 3, recording: None, layers: Vec::new() }
    }
}

impl State {
    pub fn patch_vertices(&self) -> usize {
        self.patch_vertices.into()
    }

    fn mode(&self, mode: GLenum) -> Mode {
        if mode == PATCHES { Mode::Patches(self.patch_vertices) } else { Mode::NAMES[mode as usize].1 }
    }
}

/// The limits of the stages, and of transform feedback.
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
        MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS => limits::RECORDING_BUFFERS,
        MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS | MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS => {
            limits::RECORDED_COMPONENTS
        }
        _ => return None,
    })
}

impl Context {
    pub fn stages_value(&self, pname: GLenum) -> Option<Value> {
        let (outer, inner) = self.parameters.tessellation_levels.split_at(4);
        Some(match pname {
            _ if self.api == Api::Es => return None,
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

    /// When the draw state is derived: whether draws go through [`Drawer::draw_staged`].
    pub fn uses_stages(&self) -> bool {
        self.stages.recording.is_some() || self.has_later_stage()
    }

    /// Before each such draw: refuses a mode that does not fit the stages or transform feedback.
    pub fn check_staged_mode(&self, mode: GLenum) -> Result {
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

    /// Runs such draws. They cannot change shared objects, so what they need is lent before and settled after.
    #[cold]
    pub fn with_staged_drawer<T>(&mut self, draws: impl FnOnce(&mut Drawer) -> Result<T>) -> Result<T> {
        self.measure_recording_room()?;
        if self
            .current_reflection()
            .and_then(|program| program.geometry)
            .is_some_and(|shader| shader.writes_layer)
        {
            self.stages.layers = self.lend_layers()?;
        }
        let drawn = draws(&mut self.drawer());
        let layers = std::mem::take(&mut self.stages.layers);
        self.return_layers(layers);
        self.store_recorded().and(drawn)
    }
}

impl Drawer<'_> {
    /// Draws, and adds to the counts of primitives. `draw` lacks its textures.
    pub fn draw_staged(&mut self, draw: kiln::Draw, call: &Call) -> kiln::Result<()> {
        let (mode, State { recording, layers, .. }) = (self.stages.mode(call.mode), &mut *self.stages);
        let (mut framebuffer, textures) =
            (self.images.draw_framebuffer(self.shared), self.images.draw_textures());
        let mut destination = Destination::new(match &mut layers[..] {
            _ if self.derived.discards || self.feedback.is_active() => &mut [],
            [] => std::slice::from_mut(&mut *framebuffer),
            layers => layers,
        });
        if let Some(recording) = recording {
            destination = destination.record(&mut recording.pending, recording.room);
        }
        let textured = draw.textures(textures);
        let drawn = match &call.vertices {
            Vertices::Range(range) => {
                self.renderer.stream_arrays(&mut destination, &textured, mode, range.clone())
            }
            Vertices::Indexed(elements) => {
                self.renderer.stream_elements(&mut destination, &textured, mode, &elements.indices)
            }
        };
        let recorded = destination.recorded();
        self.queries.primitives_generated += destination.generated();
        self.queries.primitives_written += recorded;
        if let Some(recording) = recording {
            recording.note(recorded);
        }
        drawn?;
        drop(framebuffer);
        if self.feedback.is_active() { self.report_primitives(draw, call) } else { Ok(()) }
    }
}
