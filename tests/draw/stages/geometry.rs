//! What a geometry shader is given, and what becomes of the vertices that it emits.

use kiln::Mode::*;
use kiln::ProvokingVertex::{First, Last};

use super::*;

fn geometry(input: &str, output: &str, most: u32, body: &str) -> Recorder {
    let source = format!(
        "layout({input}) in; layout({output}, max_vertices = {most}) out;
         in int id[]; out int seen;
         void emit(int value) {{ seen = value; EmitVertex(); }}
         void main() {{ {body} }}"
    );
    Recorder::new(&[NUMBERED, (Stage::Geometry, &source)], &["seen"])
}

fn corners(input: &str) -> Recorder {
    geometry(input, "points", 6, "for (int i = 0; i < id.length(); i++) emit(id[i]);")
}

#[test]
fn each_mode_gives_its_corners_in_order() {
    let cases: [(_, _, _, &[u32]); 10] = [
        ("points", Points, 2, &[0, 1]),
        ("lines", Lines, 5, &[0, 1, 2, 3]),
        ("lines", LineStrip, 3, &[0, 1, 1, 2]),
        ("lines", LineLoop, 3, &[0, 1, 1, 2, 2, 0]),
        ("triangles", Triangles, 7, &[0, 1, 2, 3, 4, 5]),
        ("triangles", TriangleStrip, 5, &[0, 1, 2, 2, 1, 3, 2, 3, 4]),
        ("triangles", TriangleFan, 4, &[0, 1, 2, 0, 2, 3]),
        ("lines_adjacency", LinesAdjacency, 9, &[0, 1, 2, 3, 4, 5, 6, 7]),
        ("lines_adjacency", LineStripAdjacency, 5, &[0, 1, 2, 3, 1, 2, 3, 4]),
        ("triangles_adjacency", TrianglesAdjacency, 11, &[0, 1, 2, 3, 4, 5]),
    ];
    for (input, mode, count, expected) in cases {
        assert_eq!(corners(input).run(mode, 0..count), expected, "{mode:?}");
    }
}

#[test]
fn a_strip_with_adjacency_follows_the_table_under_both_conventions() {
    // The specification counts vertices from 1.
    let (only, first) = ([1, 2, 3, 6, 5, 4], [1, 2, 3, 7, 5, 4]);
    let (odd, last_odd, last_even) = ([5, 1, 3, 6, 7, 9], [5, 1, 3, 6, 7, 8], [5, 3, 7, 10, 9, 8]);
    let mut recorder = corners("triangles_adjacency");
    for provoking in [First, Last] {
        recorder.state.raster.provoking_vertex = provoking;
        assert_eq!(recorder.run(TriangleStripAdjacency, 1..=7), only);
        assert_eq!(recorder.run(TriangleStripAdjacency, 1..=8), [first, last_odd].concat());
        assert_eq!(recorder.run(TriangleStripAdjacency, 1..=10), [first, odd, last_even].concat());
    }
}

#[test]
fn primitives_are_numbered_across_restarts_and_anew_in_each_instance() {
    let mut recorder = geometry("lines", "points", 1, "emit(gl_PrimitiveIDIn);");
    recorder.instances = 2;
    assert_eq!(recorder.run(LineStrip, [0, 1, 2, u32::MAX, 3, u32::MAX, 4, 5]), [0, 1, 2, 0, 1, 2]);
}

#[test]
fn strips_end_where_they_are_cut_and_short_ones_vanish() {
    let body =
        "emit(0); emit(1); EndPrimitive(); emit(2); emit(3); emit(4); emit(5); EndPrimitive(); emit(6);";
    let mut triangles = geometry("points", "triangle_strip", 7, body);
    assert_eq!(triangles.run(Points, 0..2), [2, 3, 4, 4, 3, 5].repeat(2));
    triangles.state.raster.provoking_vertex = First;
    assert_eq!(triangles.run(Points, 0..1), [2, 3, 4, 3, 5, 4]);
    assert_eq!(geometry("points", "line_strip", 7, body).run(Points, 0..1), [0, 1, 2, 3, 3, 4, 4, 5]);
}

#[test]
fn each_invocation_emits_its_own_count_up_to_the_maximum() {
    let counted = geometry("points", "points", 3, "for (int i = 0; i < id[0]; i++) emit(10 * id[0] + i);");
    assert_eq!(counted.run(Points, 0..6), [10, 20, 21, 30, 31, 32, 40, 41, 42, 50, 51, 52]);
    let odd = geometry("points", "line_strip", 2, "if (id[0] % 2 == 1) { emit(id[0]); emit(0); emit(9); }");
    assert_eq!(odd.run(Points, 0..5), [1, 0, 3, 0]);
    assert_eq!(geometry("points", "points", 0, "emit(1);").run(Points, 0..5), [0; 0]);
}

#[test]
fn a_mode_that_does_not_fit_is_refused() {
    let pipeline = Pipeline::with_program(&State::default(), &corners("triangles").program);
    let (parameters, mut framebuffer) = (Parameters::new(4, 4), Framebuffer::new(4, 4).unwrap());
    for mode in [Points, Lines, Quads, TrianglesAdjacency, Patches(3)] {
        let drawn = Renderer::new().draw_arrays(
            &mut framebuffer,
            &Draw::new(&pipeline, &parameters, &[]),
            mode,
            0..0,
        );
        assert!(matches!(drawn, Err(Error::Mismatch(_))), "{mode:?}");
    }
    assert_eq!(pipeline.output_mode(TriangleFan), Ok(Points));
}
