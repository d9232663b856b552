//! The effects of draws: in every stage, once for each invocation, and never for a helper.

use std::sync::atomic::AtomicU32;

use super::*;

const SIDE: u32 = 24;
/// Its slanted edge cuts quads in two.
const HALF: &str = "gl_Position = vec4(gl_VertexID == 1 ? 1 : -1, gl_VertexID == 2 ? 0.9 : -1, 0, 1);";

fn shader(stage: Stage, declarations: &str, body: &str) -> Shader {
    let source = format!(
        "#version 450\nlayout(std430) buffer Made {{ uint made[]; }}; {declarations} void main() {{ {body} }}"
    );
    Shader::new(stage, &source).unwrap()
}

/// Draws three vertices at depth 0.5, and gives `check` the buffer, the passing samples and the counted fragments.
fn draw(program: &Program, state: &State, mode: Mode, stored_depth: f32, check: impl Fn(&[u32], u32, u32)) {
    for mut renderer in every_renderer() {
        let (mut made, mut storage, fragments) = ([0; 5], Storage::new(program), AtomicU32::new(0));
        storage.set_buffer("Made", StorageBuffer::new(&mut made).unwrap()).unwrap();
        let mut framebuffer = Framebuffer::new(SIDE, SIDE).unwrap();
        framebuffer.clear_depth(stored_depth).unwrap();
        let (pipeline, parameters) = (Pipeline::with_program(state, program), Parameters::new(SIDE, SIDE));
        let draw = Draw::new(&pipeline, &parameters, &[]).storage(&storage).fragment_counter(&fragments);
        renderer.draw_arrays(&mut framebuffer, &draw, mode, 0..3).unwrap();
        assert_compiled_at_full_width(&renderer);
        check(&made, framebuffer.samples_passed() as u32, fragments.into_inner());
    }
}

#[test]
fn fragments_have_their_effects_whatever_befalls_them_later() {
    let mut state = State::default();
    (state.count_samples, state.count_fragments, state.depth) = (true, true, Some(DepthTest::LESS));
    let is_covered =
        |n: &u32| ((n % SIDE) as f32 + 0.5) * 0.95 + (n / SIDE) as f32 + 0.5 < SIDE as f32 * 0.95;
    let [all, left] =
        [SIDE, 5].map(|end| (0..SIDE * SIDE).filter(is_covered).filter(|n| n % SIDE < end).count() as u32);
    let body = "atomicAdd(made[0], 1); if (gl_FragCoord.x > 5) discard;
        atomicAdd(made[1], uint(dFdy(gl_FragCoord.y))); if (gl_HelperInvocation) made[2] = 1;";
    let early = "layout(early_fragment_tests) in;";
    // The layout and the stored depth; then how many start, go on, and pass.
    let cases = [
        ("", 1.0, [all, left, left]),
        ("", 0.0, [all, left, 0]),
        (early, 1.0, [all, left, all]),
        (early, 0.0, [0; 3]),
    ];
    for (layout, depth, [started, kept, passed]) in cases {
        let program = Program::builder().shader(shader(Stage::Vertex, "", HALF)).shader(shader(
            Stage::Fragment,
            layout,
            body,
        ));
        draw(&program.build().unwrap(), &state, Mode::Triangles, depth, |made, samples, fragments| {
            assert_eq!(
                (&made[..3], samples, fragments),
                (&[started, kept, 0][..], passed, started),
                "{layout} {depth}"
            )
        });
    }
}

#[test]
fn every_stage_counts_its_invocations() {
    let levels = "gl_TessLevelOuter = float[](1, 1, 1, 1); gl_TessLevelInner[0] = 1;";
    let stages = [
        (Stage::Vertex, "", HALF),
        (Stage::TessellationControl, "layout(vertices = 4) out;", levels),
        (Stage::TessellationEvaluation, "layout(triangles, point_mode) in;", ""),
        (
            Stage::Geometry,
            "layout(points, invocations = 2) in; layout(points, max_vertices = 1) out;",
            "gl_Position = vec4(0.02, 0.02, 0, 1); EmitVertex();",
        ),
        (Stage::Fragment, "", ""),
    ];
    let program =
        stages.iter().enumerate().fold(Program::builder(), |builder, (number, (stage, layout, body))| {
            builder.shader(shader(*stage, layout, &format!("atomicAdd(made[{number}], 1); {body}")))
        });
    draw(&program.build().unwrap(), &State::default(), Mode::Patches(3), 1.0, |made, _, _| {
        assert_eq!(made, [3, 4, 3, 6, 6])
    });
}

#[test]
fn lanes_that_fill_up_a_vertex_shaders_loop_have_no_effects() {
    let body = format!("for (int i = 0; i <= gl_VertexID; i++) atomicAdd(made[i], 1); {HALF}");
    let program = Program::builder().shader(shader(Stage::Vertex, "", &body)).build().unwrap();
    draw(&program, &State::default(), Mode::Triangles, 1.0, |made, _, _| assert_eq!(made, [3, 2, 1, 0, 0]));
}

#[test]
fn a_clipped_or_culled_vertex_is_shaded_once() {
    let vertex = shader(
        Stage::Vertex,
        "",
        &format!("atomicAdd(made[gl_VertexID], 1); {HALF} gl_Position.z = 3 * gl_Position.x;"),
    );
    let (program, mut state) = (Program::builder().shader(vertex).build().unwrap(), State::default());
    for faces in [None, Some(Faces::Both)] {
        state.raster.cull = faces;
        draw(&program, &state, Mode::Triangles, 1.0, |made, _, _| assert_eq!(made, [1, 1, 1, 0, 0]));
    }
}

#[test]
fn draws_keep_the_buffer_that_they_read_as_it_was() {
    let vertex = "gl_Position = vec4((made[0] + 0.5) / 4 - 1, 0, 0, 1); gl_PointSize = 1;";
    let fragment = "color = vec4(made[0] + made[1] + made[2]) / 255;";
    let program = Program::builder()
        .shader(shader(Stage::Vertex, "", vertex))
        .shader(shader(Stage::Fragment, "out vec4 color;", fragment))
        .build()
        .unwrap();
    let (pipeline, parameters) = (Pipeline::with_program(&State::default(), &program), Parameters::new(8, 1));
    for mut renderer in every_renderer() {
        let mut framebuffer = Framebuffer::new(8, 1).unwrap();
        let mut buffer = kiln::Buffer::new(&[0u32, 0, 100, 50]).unwrap();
        for x in 0..8u32 {
            buffer.write(4, &x.to_ne_bytes()).unwrap();
            let mut storage = Storage::new(&program);
            storage.set_buffer("Made", StorageBuffer::from_buffer(&buffer).range(4..12).unwrap()).unwrap();
            let draw = Draw::new(&pipeline, &parameters, &[]).storage(&storage);
            renderer.draw_arrays(&mut framebuffer, &draw, Mode::Points, 0..1).unwrap();
        }
        let pixels =
            framebuffer.image(kiln::Attachment::Color(0)).unwrap().to_vec(kiln::Rows::BOTTOM_UP).unwrap();
        assert!(pixels.iter().step_by(4).copied().eq(100..108), "{pixels:?}");
    }
}
