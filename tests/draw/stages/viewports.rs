//! Primitives that choose their viewport and their layer, or that are culled by a distance.

use super::*;

/// Draws `count` triangles that each cover their viewport, into two layers of four pixels. `body` ends the vertex
/// shader, and can read the triangle's number as `n`. A pixel holds one more than that number, and the depth.
fn drawn(parameters: &Parameters, count: u32, body: &str) -> [[[f32; 2]; 4]; 2] {
    let vertex = format!(
        "#version 450\n#extension GL_ARB_shader_viewport_layer_array : require
         void main() {{
             int n = gl_VertexID / 3, corner = gl_VertexID % 3;
             gl_Position = vec4(corner == 1 ? 3 : -1, corner == 2 ? 3 : -1, 0, 1); {body}
         }}"
    );
    let fragment =
        "#version 450\nout vec2 color; void main() { color = vec2(gl_PrimitiveID + 1, gl_FragCoord.z); }";
    let pipeline = Pipeline::with_program(&State::default(), &Program::new(&vertex, fragment).unwrap());
    let mut layers = [(); 2].map(|()| {
        let mut layer = Framebuffer::empty();
        layer.attach(Attachment::Color(0), Image::new(Format::F32X2, 4, 1).unwrap()).unwrap();
        layer
    });
    let (draw, destination) = (Draw::new(&pipeline, parameters, &[]), &mut Destination::new(&mut layers));
    renderer(Backend::Verify, 1).stream_arrays(destination, &draw, Mode::Triangles, 0..3 * count).unwrap();
    layers.map(|mut layer| bytemuck::pod_read_unaligned(&layer.read_color(Rows::BOTTOM_UP).unwrap()))
}

fn numbers(pixels: [[f32; 2]; 4]) -> [f32; 4] {
    pixels.map(|[number, _]| number)
}

#[test]
fn viewports_that_overlap_keep_the_order_of_their_primitives() {
    let mut parameters = Parameters::new(2, 1);
    let second = &mut parameters.other_viewports[0];
    (second.rect, second.scissor, second.depth_range) =
        (Rect { x: 1, ..Rect::sized(3, 1) }, Rect::sized(3, 1), [0.0, 0.5]);
    let [first, _] = drawn(&parameters, 2, "gl_ViewportIndex = 1 - n;");
    assert_eq!(first, [[2.0, 0.5], [2.0, 0.5], [1.0, 0.25], [0.0; 2]]);
    assert_eq!(numbers(drawn(&parameters, 1, "gl_ViewportIndex = -7;")[0]), [1.0, 1.0, 0.0, 0.0]);
}

#[test]
fn a_vertex_shader_chooses_the_layer() {
    assert_eq!(drawn(&Parameters::new(4, 1), 3, "gl_Layer = n % 2;").map(numbers), [[3.0; 4], [2.0; 4]]);
}

#[test]
fn a_cull_distance_drops_whole_primitives_and_cuts_none() {
    let body = "gl_CullDistance[0] = corner == 0 ? -9.0 : 1.0; gl_CullDistance[1] = corner == 1 || n == 1 ? -1.0 : 1.0;";
    assert_eq!(numbers(drawn(&Parameters::new(4, 1), 2, body)[0]), [1.0; 4]);
}

#[test]
fn a_long_stipple_does_not_depend_on_the_threads() {
    const SIDE: u32 = 128;
    let vertex = "#version 450\n#extension GL_ARB_shader_viewport_layer_array : require
        void main() {
            int row = gl_VertexID / 128, column = row % 2 == 0 ? gl_VertexID % 128 : 127 - gl_VertexID % 128;
            gl_Position = vec4((vec2(column, row) + 0.5) / 64.0 - 1.0, 0, 1); gl_ViewportIndex = 0;
        }";
    let program =
        Program::new(vertex, "#version 450\nout vec4 color; void main() { color = vec4(1); }").unwrap();
    let (mut state, mut parameters) = (State::default(), Parameters::new(SIDE, SIDE));
    (state.raster.line_stipple, parameters.line_stipple) = (true, LineStipple { pattern: 0x00ff, factor: 3 });
    let pipeline = Pipeline::with_program(&state, &program);
    let [alone, shared] = [1, 3].map(|threads| {
        let mut framebuffer = Framebuffer::empty();
        framebuffer.attach(Attachment::Color(0), Image::new(Format::RGBA8, SIDE, SIDE).unwrap()).unwrap();
        let draw = Draw::new(&pipeline, &parameters, &[]);
        renderer(Backend::Jit, threads)
            .draw_arrays(&mut framebuffer, &draw, Mode::LineStrip, 0..SIDE * SIDE)
            .unwrap();
        framebuffer.read_color(Rows::BOTTOM_UP).unwrap()
    });
    assert!(alone == shared);
    let lit = alone.iter().filter(|byte| **byte != 0).count();
    assert!(lit.abs_diff(alone.len() / 2) < alone.len() / 50, "{lit} bytes are set");
}
