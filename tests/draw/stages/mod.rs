//! Geometry and tessellation shaders, layers and transform feedback.

mod geometry;
mod pictures;
mod recording;
mod streams;
mod tessellation;
mod viewports;

use kiln::*;

use crate::support::{BACKENDS, renderer};

/// Passes each vertex's number on.
pub const NUMBERED: (Stage, &str) = (Stage::Vertex, "out int id; void main() { id = gl_VertexID; }");

pub fn builder(shaders: &[(Stage, &str)]) -> ProgramBuilder {
    shaders.iter().fold(Program::builder(), |builder, (stage, source)| {
        let source = format!("#version 150\n#extension GL_ARB_tessellation_shader : enable\n{source}");
        builder.shader(Shader::new(*stage, &source).unwrap())
    })
}

/// A program that records its outputs, and the state to run it with.
pub struct Recorder {
    program: Program,
    pub state: State,
    pub parameters: Parameters,
    pub instances: u32,
}

impl Recorder {
    pub fn new(shaders: &[(Stage, &str)], outputs: &[&str]) -> Self {
        let program = builder(shaders).record(outputs.iter().copied()).build().unwrap();
        Self { program, state: State::default(), parameters: Parameters::new(0, 0), instances: 1 }
    }

    /// What both back ends record for these indices, of which `u32::MAX` is a restart.
    pub fn run(&self, mode: Mode, indices: impl IntoIterator<Item = u32>) -> Vec<u32> {
        let indices: Vec<u32> = indices.into_iter().collect();
        let indices = Indices::new(IndexType::U32, bytemuck::cast_slice(&indices), Some(u32::MAX));
        let (pipeline, uniforms) =
            (Pipeline::with_program(&self.state, &self.program), Uniforms::new(&self.program));
        let blocks = uniforms.blocks();
        let draw =
            Draw::new(&pipeline, &self.parameters, &[]).uniform_blocks(&blocks).instances(self.instances, 0);
        let [interpreted, compiled] = BACKENDS.map(|backend| {
            let (mut renderer, mut buffers) = (renderer(backend, 1), [Vec::new()]);
            let mut destination = Destination::new(&mut []).record(&mut buffers, usize::MAX);
            renderer.stream_elements(&mut destination, &draw, mode, &indices).unwrap();
            assert_eq!(destination.generated(), destination.recorded());
            assert_eq!(renderer.statistics().jit_draws > 0, backend == Backend::Jit);
            buffers.into_iter().next().unwrap()
        });
        assert_eq!(interpreted, compiled);
        compiled
    }
}
