//! The pipelines of a program's passes, and the modes that fit them.

use std::sync::Arc;

use kiln_glsl::stages::{Geometry, Pass, Stages, Tessellation};
use kiln_glsl::{Primitive, limits};
use kiln_pipeline::{Shaders, Shape, SharedShader};

use crate::{Error, Mode, Pipeline, Result, State};

/// A pipeline for each pass that a program has.
#[derive(Debug)]
pub(crate) struct Passes {
    pub stages: Arc<Stages>,
    pub vertex: Pipeline,
    pub control: Option<Pipeline>,
    pub evaluation: Option<Pipeline>,
    pub geometry: Option<Pipeline>,
    pub rasterized: Option<Pipeline>,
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

    pub fn tessellation(&self) -> Option<(&Tessellation, &Pipeline)> {
        self.stages.tessellation.as_ref().zip(self.evaluation.as_ref())
    }

    pub fn geometry(&self) -> Option<(&Geometry, &Pipeline)> {
        self.stages.geometry.as_ref().zip(self.geometry.as_ref())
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

pub fn shape_of(primitive: Primitive) -> Shape {
    match primitive {
        Primitive::Points => Shape::Point,
        Primitive::Isolines | Primitive::LineStrip => Shape::Line,
        _ => Shape::Triangle,
    }
}

pub fn independent_mode(shape: Shape) -> Mode {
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
