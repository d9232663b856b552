//! What the stages draw, on both back ends and any number of threads.

use super::*;
use crate::support::{Dice, Snapshot, setting};

const SIZE: u32 = 48;
const VERTEX: (Stage, &str) = (
    Stage::Vertex,
    "in vec4 given; out Data { flat vec4 color; } data;
     void main() {
         gl_Position = vec4(given.xyz + vec3(0.1 * gl_InstanceID, 0, 0), 1);
         data.color = vec4(given.w, fract(0.37 * gl_VertexID), 1, 1);
     }",
);
const FRAGMENT: (Stage, &str) = (
    Stage::Fragment,
    "in Data { flat vec4 color; } data; out vec4 result;
     void main() { result = data.color * vec4(1, 1, fract(0.11 * gl_PrimitiveID), 1); }",
);

/// A seeded draw: a random walk, in order or through indices that are dense, sparse or have restarts.
struct Scene {
    state: State,
    vertices: Vec<[f32; 4]>,
    indices: Option<Vec<u16>>,
    instances: u32,
}

impl Scene {
    fn new(dice: &mut Dice, most: u32) -> Self {
        let mut state = State::default();
        state.count_samples = true;
        state.raster.provoking_vertex = dice.pick(&[ProvokingVertex::First, ProvokingVertex::Last]);
        let count = dice.pick(&[60, most]);
        let (spread, restarts) = (dice.pick(&[1, 1, 5]), dice.pick(&[0.0, 0.05]));
        let mut at = [0.0; 4];
        let mut step = |_| {
            at = at.map(|x| (x + dice.float(-0.1..0.1)).clamp(-1.1, 1.1));
            at
        };
        let vertices = (0..count * spread).map(&mut step).collect();
        let index = |dice: &mut Dice, n: u32| {
            if dice.chance(restarts) { u16::MAX } else { ((n ^ 1) * spread) as u16 }
        };
        let indices = dice.maybe(0.7, |dice| (0..count).map(|n| index(dice, n)).collect());
        Self { state, vertices, indices, instances: dice.number(1..=3) }
    }

    fn draw(&self, mut renderer: Renderer, program: &Program, mode: Mode, layers: usize) -> Vec<Snapshot> {
        let (pipeline, parameters) =
            (Pipeline::with_program(&self.state, program), Parameters::new(SIZE, SIZE));
        let arrays = [VertexArray::new(program.attribute("given").unwrap(), Format::F32X4, &self.vertices)];
        let draw = Draw::new(&pipeline, &parameters, &arrays).instances(self.instances, 0);
        let mut layers: Vec<_> = (0..layers).map(|_| Framebuffer::new(SIZE, SIZE).unwrap()).collect();
        let destination = &mut Destination::new(&mut layers);
        let drawn = match &self.indices {
            Some(indices) => {
                let indices =
                    Indices::new(IndexType::U16, bytemuck::cast_slice(indices), Some(u16::MAX.into()));
                renderer.stream_elements(destination, &draw, mode, &indices)
            }
            None => renderer.stream_arrays(destination, &draw, mode, 0..self.vertices.len() as u32),
        };
        drawn.unwrap();
        let DrawStatistics { jit_draws, fallback_draws, .. } = renderer.statistics();
        let compiles = renderer.backend() == Backend::Jit;
        assert_eq!((jit_draws > 0, fallback_draws > 0), (compiles, !compiles));
        assert!(layers.iter_mut().all(|layer| layer.samples_passed() > 0), "a layer is empty");
        layers.iter_mut().map(Snapshot::of).collect()
    }
}

#[track_caller]
fn assert_same(found: &[Snapshot], expected: &[Snapshot], case: &str) {
    let difference = found.iter().zip(expected).find_map(|(found, expected)| found.difference(expected));
    assert_eq!(difference, None, "{case}");
}

#[test]
fn a_geometry_shader_that_passes_primitives_on_changes_nothing() {
    use Mode::*;
    let kinds: [(_, _, _, &[Mode]); 5] = [
        ("points", "points", "0; i < 1; i++", &[Points]),
        ("lines", "line_strip", "0; i < 2; i++", &[Lines, LineStrip, LineLoop]),
        ("lines_adjacency", "line_strip", "1; i < 3; i++", &[LinesAdjacency, LineStripAdjacency]),
        ("triangles", "triangle_strip", "0; i < 3; i++", &[Triangles, TriangleStrip, TriangleFan]),
        ("triangles_adjacency", "triangle_strip", "0; i < 6; i += 2", &[TrianglesAdjacency]),
    ];
    let (plain, mut dice) = (builder(&[VERTEX, FRAGMENT]).build().unwrap(), Dice::new(2));
    for (input, output, range, modes) in kinds {
        let source = format!(
            "layout({input}) in; layout({output}, max_vertices = 3) out;
             in Data {{ flat vec4 color; }} given[]; out Data {{ flat vec4 color; }} data;
             void main() {{
                 for (int i = {range}) {{
                     gl_Position = gl_in[i].gl_Position;
                     data.color = given[i].color;
                     gl_PrimitiveID = gl_PrimitiveIDIn;
                     EmitVertex();
                 }}
             }}"
        );
        let with_geometry = builder(&[VERTEX, (Stage::Geometry, &source), FRAGMENT]).build().unwrap();
        for (mode, threads) in modes.iter().flat_map(|mode| [1, 1, 2, 3].map(|threads| (*mode, threads))) {
            let scene = Scene::new(&mut dice, 9000);
            let expected = scene.draw(renderer(Backend::Jit, 1), &plain, mode, 1);
            let found = scene.draw(renderer(Backend::Jit, threads), &with_geometry, mode, 1);
            assert_same(&found, &expected, &format!("{mode:?} on {threads} threads"));
        }
    }
}

const CONTROL: &str = "layout(vertices = 3) out;
    in Data { flat vec4 color; } given[]; patch out vec4 tint;
    void main() {
        gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
        gl_TessLevelOuter[gl_InvocationID] = 0.5 + 5 * given[gl_InvocationID].color.y;
        barrier();
        gl_TessLevelOuter[3] = gl_TessLevelInner[0] = gl_TessLevelInner[1] = gl_TessLevelOuter[1];
        tint = given[0].color;
    }";

#[test]
fn all_stages_together_give_the_same_bits_everywhere() {
    for seed in 0..setting("KILN_TEST_STAGE_CASES", 12) {
        let dice = &mut Dice::new(seed);
        let domains = [("triangles", "triangles"), ("quads, cw", "triangles"), ("isolines", "lines")];
        let (domain, input) = dice.pick(&[&domains[..], &[("quads, point_mode", "points")]].concat());
        let spacing = dice.pick(&["equal", "fractional_even", "fractional_odd"]);
        let evaluation = format!(
            "layout({domain}, {spacing}_spacing) in; patch in vec4 tint; out Data {{ flat vec4 color; }} data;
             void main() {{
                 vec4 a = gl_in[0].gl_Position, b = gl_in[1].gl_Position, c = gl_in[2].gl_Position;
                 gl_Position = a + gl_TessCoord.x * (b - a) + sin(gl_TessCoord.y) * (c - a);
                 data.color = tint * gl_TessCoord.xyxy;
             }}"
        );
        let (output, count) =
            (dice.pick(&["points", "line_strip", "triangle_strip"]), dice.pick(&["4", "n % 9"]));
        let geometry = format!(
            "layout({input}) in; layout({output}, max_vertices = 7) out;
             in Data {{ flat vec4 color; }} given[]; out Data {{ flat vec4 color; }} data;
             void main() {{
                 int n = gl_PrimitiveIDIn;
                 for (int i = 0; i < {count}; i++) {{
                     gl_Position = gl_in[i % gl_in.length()].gl_Position + 0.05 * vec4(i / 2, i % 2, 0, 0);
                     data.color = given[0].color + 0.1 * i;
                     gl_Layer = n % 4;
                     gl_PrimitiveID = n;
                     EmitVertex();
                     if (i == 3) EndPrimitive();
                 }}
             }}"
        );
        let mut shaders = vec![
            VERTEX,
            (Stage::TessellationControl, CONTROL),
            (Stage::TessellationEvaluation, &evaluation),
            FRAGMENT,
        ];
        let layered = dice.chance(0.7);
        shaders.extend(layered.then_some((Stage::Geometry, &*geometry)));
        let (program, scene) = (builder(&shaders).build().unwrap(), Scene::new(dice, 150));
        let draw = |renderer| scene.draw(renderer, &program, Mode::Patches(3), if layered { 3 } else { 1 });
        let expected = draw(renderer(Backend::Fallback, 1));
        for threads in [1, 2, 4] {
            assert_same(
                &draw(renderer(Backend::Jit, threads)),
                &expected,
                &format!("seed {seed}, {threads} threads"),
            );
        }
    }
}

#[test]
fn curved_patches_with_different_levels_leave_no_cracks() {
    let control = "layout(vertices = 3) out;
        void main() {
            int i = gl_InvocationID;
            gl_out[gl_InvocationID].gl_Position = gl_in[i].gl_Position;
            vec4 edge = gl_in[(i + 1) % 3].gl_Position + gl_in[(i + 2) % 3].gl_Position;
            gl_TessLevelOuter[i] = 1 + 6 * fract(0.37 * edge.x + 0.61 * edge.y + 0.3);
            gl_TessLevelInner[0] = 1 + gl_PrimitiveID;
        }";
    let evaluation = "layout(triangles, fractional_odd_spacing) in;
        void main() {
            vec2 at = mat3x2(gl_in[0].gl_Position.xy, gl_in[1].gl_Position.xy, gl_in[2].gl_Position.xy) * gl_TessCoord;
            gl_Position = vec4(at + 0.1 * sin(5 * at.yx), 0, 1);
        }";
    let program = builder(&[
        (
            Stage::Vertex,
            "void main() { gl_Position = vec4(gl_VertexID % 3 * 2 - 2, gl_VertexID / 3 * 2 - 2, 0, 1); }",
        ),
        (Stage::TessellationControl, control),
        (Stage::TessellationEvaluation, evaluation),
        (Stage::Fragment, "out vec4 result; void main() { result = vec4(1); }"),
    ]);
    let pipeline = Pipeline::with_program(&State::default(), &program.build().unwrap());
    let (parameters, mut framebuffer) = (Parameters::new(512, 512), Framebuffer::new(512, 512).unwrap());
    let indices = [0u8, 1, 3, 4].map(|corner| [0, 1, 4, 3, 0, 4].map(|step| corner + step));
    let (draw, indices) = (Draw::new(&pipeline, &parameters, &[]), Indices::from(indices.as_flattened()));
    renderer(Backend::Jit, 1).draw_elements(&mut framebuffer, &draw, Mode::Patches(3), &indices).unwrap();
    assert!(framebuffer.read_color(Rows::BOTTOM_UP).unwrap().iter().all(|byte| *byte == 255));
}
