//! The pipelines of a program's passes, the modes that fit them, and how a pass runs.

use std::sync::Arc;

use kiln_glsl::stages::{Geometry, Pass, Stages, Tessellation};
use kiln_glsl::{Primitive, limits};
use kiln_pipeline::{Job, Shaders, Shape, SharedShader};
use kiln_queue::Threads;

use crate::draw::Instances;
use crate::renderer::call::Vertices;
use crate::renderer::capture::Words;
use crate::renderer::prepare::Inputs;
use crate::{Attribute, Draw, Error, Format, Mode, Pipeline, Renderer, Result, State, VertexArray};

/// The size of a batch. On one thread it stays in the cache; with more, it is worth waking them for.
const BATCH_WORDS: usize = 16 << 10;
const SHARED_BATCH_WORDS: usize = 512 << 10;

/// A pipeline for each pass that a program has.
#[derive(Debug)]
pub(crate) struct Passes {
    pub(super) stages: Arc<Stages>,
    pub(super) vertex: Pipeline,
    pub(super) control: Option<Pipeline>,
    evaluation: Option<Pipeline>,
    geometry: Option<Pipeline>,
    pub(super) rasterized: Option<Pipeline>,
}

impl Passes {
    pub fn new(state: &State, shaders: &Shaders, stages: Arc<Stages>) -> Self {
        let behind = |vertex: &SharedShader| {
            Pipeline::with_shaders(state, Shaders { vertex: Some(vertex.clone()), ..shaders.clone() })
        };
        let pipeline = |pass: &Pass| behind(&pass.shader);
        let tessellation = stages.tessellation.as_ref();
        Self {
            vertex: pipeline(&stages.vertex),
            control: tessellation.and_then(|shaders| shaders.control.as_ref()).map(pipeline),
            evaluation: tessellation.map(|shaders| pipeline(&shaders.evaluation)),
            geometry: stages.geometry.as_ref().map(|shader| pipeline(&shader.pass)),
            rasterized: stages.rasterized.as_ref().map(behind),
            stages,
        }
    }

    /// Whether there is a stage after the vertex shader, or primitives choose a layer or a viewport.
    pub fn has_later_stage(&self) -> bool {
        self.rasterized.is_some()
    }

    pub(super) fn tessellation(&self) -> Option<(&Tessellation, &Pipeline)> {
        self.stages.tessellation.as_ref().zip(self.evaluation.as_ref())
    }

    pub(super) fn geometry(&self) -> Option<(&Geometry, &Pipeline)> {
        self.stages.geometry.as_ref().zip(self.geometry.as_ref())
    }

    pub(super) fn check_textures(&self, draw: &Draw<'_>, rasterizes: bool, mode: Mode) -> Result<()> {
        let captures = [&self.control, &self.evaluation, &self.geometry].map(|pass| (pass, Job::Capture));
        for (pipeline, job) in
            captures.into_iter().chain(rasterizes.then_some((&self.rasterized, Job::Draw(mode))))
        {
            if let Some(pipeline) = pipeline {
                Inputs::of(&Draw { pipeline, arrays: &[], ..*draw }, job)?;
            }
        }
        Ok(())
    }
}

/// What a geometry shader would have to take for `mode`; it cannot take quads.
fn geometry_input(mode: Mode) -> Primitive {
    use Mode::*;
    match mode {
        Points => Primitive::Points,
        Lines | LineStrip | LineLoop => Primitive::Lines,
        Triangles | TriangleStrip | TriangleFan => Primitive::Triangles,
        LinesAdjacency | LineStripAdjacency => Primitive::LinesAdjacency,
        TrianglesAdjacency | TriangleStripAdjacency => Primitive::TrianglesAdjacency,
        _ => Primitive::Quads,
    }
}

pub(super) fn shape_of(primitive: Primitive) -> Shape {
    match primitive {
        Primitive::Points => Shape::Point,
        Primitive::Isolines | Primitive::LineStrip => Shape::Line,
        _ => Shape::Triangle,
    }
}

pub(super) fn independent_mode(shape: Shape) -> Mode {
    [Mode::Points, Mode::Lines, Mode::Triangles][shape as usize]
}

impl Pipeline {
    /// What a draw in `mode` yields after the last stage: [`Mode::Points`], `Lines` or `Triangles`.
    ///
    /// It is an error if the stages cannot take that mode.
    pub fn output_mode(&self, mut mode: Mode) -> Result<Mode> {
        let passes = self.passes();
        match (passes.and_then(Passes::tessellation), mode) {
            (Some((Tessellation { info, .. }, _)), Mode::Patches(size)) => {
                if !(1..=limits::PATCH_VERTICES).contains(&size.into()) {
                    return Err(Error::Mismatch("a patch has from 1 to 32 vertices"));
                }
                mode = if info.point_mode { Mode::Points } else { independent_mode(shape_of(info.domain)) };
            }
            (Some(_), _) => return Err(Error::Mismatch("tessellation shaders take only patches")),
            (None, Mode::Patches(_)) => return Err(Error::Mismatch("patches need a tessellation shader")),
            (None, _) => {}
        }
        match passes.and_then(Passes::geometry) {
            None => Ok(independent_mode(Shape::of(mode))),
            Some((Geometry { info, .. }, _)) if info.input == geometry_input(mode) => {
                Ok(independent_mode(shape_of(info.output)))
            }
            Some(_) => Err(Error::Mismatch("the primitives are not those that the geometry shader takes")),
        }
    }
}

/// Runs the passes of one draw.
pub(super) struct Runner<'a> {
    pub renderer: &'a mut Renderer,
    pub draw: &'a Draw<'a>,
    pub passes: &'a Passes,
    pub threads: Threads,
    pub statistics: crate::stages::StageStatistics,
}

impl<'a> Runner<'a> {
    pub fn new(
        renderer: &'a mut Renderer,
        draw: &'a Draw<'a>,
        passes: &'a Passes,
        statistics: crate::stages::StageStatistics,
    ) -> Self {
        Self { threads: Threads(renderer.threads()), renderer, draw, passes, statistics }
    }

    /// How many things of `words` words each make a batch.
    pub fn batch_len(&self, words: usize) -> usize {
        let budget = if self.threads.0 > 1 { SHARED_BATCH_WORDS } else { BATCH_WORDS };
        (budget / words).max(1).next_multiple_of(4)
    }

    /// Calls `work` with a draw of `pipeline` whose vertices are `elements`.
    pub fn over<T>(
        &mut self,
        pipeline: &Pipeline,
        elements: &[u32],
        element_words: usize,
        work: impl FnOnce(&mut Renderer, &Draw<'_>) -> T,
    ) -> T {
        let array = VertexArray::new(Attribute::POSITION, Format::F32X4, elements);
        let (arrays, instances) =
            (&[array.stride(4 * element_words as u32)], Instances { first: 0, count: 1, base: 0 });
        work(self.renderer, &Draw { pipeline, arrays, instances, ..*self.draw })
    }

    /// Runs a pass on each of `elements`, and appends its outputs.
    pub fn shade(
        &mut self,
        pipeline: &Pipeline,
        elements: &[u32],
        element_words: usize,
        outputs: &mut Words,
    ) -> Result<()> {
        let all = Vertices::range(Mode::Points, 0..(elements.len() / element_words) as u32);
        self.over(pipeline, elements, element_words, |renderer, draw| renderer.capture(draw, all, outputs))
            .map(drop)
    }
}
