//! Transform feedback.

use kiln::Mode::*;
use kiln::ProvokingVertex::{First, Last};

use super::*;

const OUTPUTS: (Stage, &str) = (
    Stage::Vertex,
    "in vec2 given;
     struct Pair { int a; int b[2]; };
     out Pair pairs[2]; out int list[3]; out Block { int member; } block;
     void main() {
         pairs = Pair[](Pair(1, int[](2, 3)), Pair(4, int[](5, 6)));
         list = int[](7, 8, 9);
         block.member = int(given.x);
     }",
);

#[test]
fn polygons_become_triangles_that_keep_their_winding_and_provoking_vertex() {
    let cases: [(_, _, _, &[u32]); 10] = [
        (TriangleStrip, 4, First, &[0, 1, 2, 1, 3, 2]),
        (TriangleFan, 4, First, &[1, 2, 0, 2, 3, 0]),
        (Quads, 5, First, &[0, 1, 2, 0, 2, 3]),
        (Quads, 4, Last, &[0, 1, 3, 1, 2, 3]),
        (QuadStrip, 4, First, &[0, 1, 3, 0, 3, 2]),
        (QuadStrip, 4, Last, &[2, 0, 3, 0, 1, 3]),
        (Polygon, 4, First, &[0, 1, 2, 0, 2, 3]),
        (Polygon, 4, Last, &[1, 2, 0, 2, 3, 0]),
        (LinesAdjacency, 4, Last, &[1, 2]),
        (TrianglesAdjacency, 6, Last, &[0, 2, 4]),
    ];
    let mut recorder = Recorder::new(&[NUMBERED], &["id"]);
    for (mode, count, provoking, expected) in cases {
        recorder.state.raster.provoking_vertex = provoking;
        assert_eq!(recorder.run(mode, 0..count), expected, "{mode:?} {provoking:?}");
    }
}

#[test]
fn names_reach_into_arrays_structures_and_blocks() {
    let recorder = Recorder::new(&[OUTPUTS], &["pairs[1].b[0]", "list", "pairs[0].b", "Block.member"]);
    assert_eq!(recorder.run(Points, 0..1), [5, 7, 8, 9, 2, 3, 0]);
    for names in [&["missing"][..], &["pairs[0]"], &["list[3]"], &["member"], &["list", "list[1]"]] {
        let built = builder(&[OUTPUTS]).record(names.iter().copied()).build();
        assert!(matches!(built, Err(Error::Link(_))), "{names:?}");
    }
}

#[test]
fn only_whole_primitives_are_recorded_and_nothing_of_a_refused_draw() {
    let program = builder(&[OUTPUTS]).record_separately(["Block.member", "list[1]"]).build().unwrap();
    let (pipeline, parameters) = (Pipeline::with_program(&State::default(), &program), Parameters::new(0, 0));
    let given = [10.0f32, 11.0, 12.0, 13.0];
    let arrays = [VertexArray::new(program.attribute("given").unwrap(), Format::F32, &given)];
    let (draw, mut renderer) = (Draw::new(&pipeline, &parameters, &arrays), Renderer::new());

    let mut buffers = [Vec::new(), Vec::new()];
    let mut too_few = Destination::new(&mut []).record(&mut buffers[..1], 5);
    assert!(matches!(renderer.stream_arrays(&mut too_few, &draw, Points, 0..4), Err(Error::Mismatch(_))));
    let mut destination = Destination::new(&mut []).record(&mut buffers, 5);
    let beyond = renderer.stream_arrays(&mut destination, &draw, LineStrip, 0..5);
    assert!(matches!(beyond, Err(Error::IndexOutOfRange { index: 4, .. })));
    renderer.stream_arrays(&mut destination, &draw, LineStrip, 0..4).unwrap();
    assert_eq!((destination.generated(), destination.recorded()), (3, 2));
    assert_eq!(buffers, [[10, 11, 11, 12], [8; 4]]);
}
