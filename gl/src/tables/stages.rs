//! The stages of shaders, and their names.

use kiln_glsl::Stage;

use crate::prelude::*;

const STAGES: [(GLenum, Stage); 6] = [
    (gl::VERTEX_SHADER, Stage::Vertex),
    (gl::FRAGMENT_SHADER, Stage::Fragment),
    (gl::GEOMETRY_SHADER, Stage::Geometry),
    (gl::TESS_CONTROL_SHADER, Stage::TessellationControl),
    (gl::TESS_EVALUATION_SHADER, Stage::TessellationEvaluation),
    (gl::COMPUTE_SHADER, Stage::Compute),
];

pub fn stage_exists(stage: Stage, version: Version) -> bool {
    match stage {
        Stage::Vertex | Stage::Fragment => true,
        Stage::TessellationControl | Stage::TessellationEvaluation => version.has(Feature::Tessellation),
        Stage::Geometry => version.has(Feature::GeometryShaders),
        Stage::Compute => version.has(Feature::Compute),
    }
}

pub fn stage_named(kind: GLenum, version: Version) -> Result<Stage> {
    let found = STAGES.iter().find(|(name, stage)| *name == kind && stage_exists(*stage, version));
    found.map(|(_, stage)| *stage).ok_or_else(|| bad_enum("shader type", kind))
}
