//! Invocations and vertex streams of geometry shaders, and how buffers are laid out.

use super::*;

fn modern(shaders: &[(Stage, &str)]) -> ProgramBuilder {
    shaders.iter().fold(Program::builder(), |builder, (stage, source)| {
        builder.shader(Shader::new(*stage, &format!("#version 450\n{source}")).unwrap())
    })
}

const TWO_STREAMS: (Stage, &str) = (
    Stage::Geometry,
    "layout(points, invocations = 3) in; layout(points, max_vertices = 2) out;
     in int id[]; out int first; layout(stream = 2) out double second;
     void main() {
         first = 10 * id[0] + gl_InvocationID; EmitVertex();
         if (gl_InvocationID > id[0]) { second = gl_InvocationID; EmitStreamVertex(2); }
     }",
);

#[test]
fn each_invocation_emits_to_its_streams_in_order() {
    let program =
        modern(&[NUMBERED, TWO_STREAMS]).record(["first", "gl_NextBuffer", "second"]).build().unwrap();
    let (pipeline, parameters) = (Pipeline::with_program(&State::default(), &program), Parameters::new(0, 0));
    for backend in BACKENDS {
        let mut buffers = [Vec::new(), Vec::new()];
        let mut destination = Destination::new(&mut []).record_streams(&mut buffers, [9, 0, 2, 0]);
        let draw = Draw::new(&pipeline, &parameters, &[]);
        renderer(backend, 1).stream_arrays(&mut destination, &draw, Mode::Points, 0..2).unwrap();
        let counts =
            [0, 1, 2].map(|stream| (destination.generated_in(stream), destination.recorded_in(stream)));
        assert_eq!(counts, [(6, 6), (0, 0), (3, 2)]);
        let statistics = destination.statistics();
        assert_eq!(
            (statistics.vertices, statistics.geometry_invocations, statistics.geometry_primitives),
            (2, 6, 9)
        );
        assert_eq!(buffers[0], [0, 1, 2, 10, 11, 12]);
        assert_eq!(bytemuck::pod_collect_to_vec::<u32, f64>(&buffers[1]), [1.0, 2.0]);
    }
}

#[test]
fn a_buffer_takes_one_stream() {
    let built = modern(&[NUMBERED, TWO_STREAMS]).record(["first", "second"]).build();
    assert!(matches!(built, Err(Error::Link(log)) if log.contains("two streams")));
}

#[test]
fn qualifiers_order_the_outputs_and_override_the_list() {
    let source =
        "layout(xfb_offset = 16) out int late; layout(xfb_offset = 4) out int early[2][1]; out int other;
         void main() { late = 3; early[0][0] = 1; early[1][0] = 2; other = 4; }";
    let program = modern(&[(Stage::Vertex, source)]).record(["other"]).build().unwrap();
    let recorder =
        Recorder { program, state: State::default(), parameters: Parameters::new(0, 0), instances: 1 };
    assert_eq!(recorder.run(Mode::Points, 0..1), [1, 2, 3]);
}

#[test]
fn a_vertex_shader_reads_the_parameters_of_its_draw() {
    let source = "#extension GL_ARB_shader_draw_parameters : require
         out ivec3 seen; void main() { seen = ivec3(gl_BaseVertexARB, gl_BaseInstanceARB, gl_DrawIDARB); }";
    let mut recorder = Recorder::new(&[(Stage::Vertex, source)], &["seen"]);
    let parameters = &mut recorder.parameters;
    (parameters.base_vertex, parameters.base_instance, parameters.draw_id) = (4, 5, 6);
    assert_eq!(recorder.run(Mode::Points, 0..1), [4, 5, 6]);
}
