//! Which vertices make which primitives.

use kiln::{Mode::*, *};

use crate::support::*;

/// Its vertices in order, and the one that provokes under the first and under the last convention.
type Primitive = (&'static [usize], [usize; 2]);

/// What each mode makes of so many vertices. Some are left over.
const MODES: &[(Mode, usize, &[Primitive])] = &[
    (Points, 2, &[(&[0], [0, 0]), (&[1], [1, 1])]),
    (Lines, 5, &[(&[0, 1], [0, 1]), (&[2, 3], [2, 3])]),
    (LineStrip, 3, &[(&[0, 1], [0, 1]), (&[1, 2], [1, 2])]),
    (LineLoop, 3, &[(&[0, 1], [0, 1]), (&[1, 2], [1, 2]), (&[2, 0], [2, 0])]),
    (Triangles, 8, &[(&[0, 1, 2], [0, 2]), (&[3, 4, 5], [3, 5])]),
    (TriangleStrip, 5, &[(&[0, 1, 2], [0, 2]), (&[2, 1, 3], [1, 3]), (&[2, 3, 4], [2, 4])]),
    (TriangleFan, 5, &[(&[0, 1, 2], [1, 2]), (&[0, 2, 3], [2, 3]), (&[0, 3, 4], [3, 4])]),
    (Quads, 11, &[(&[0, 1, 2, 3], [0, 3]), (&[4, 5, 6, 7], [4, 7])]),
    (QuadStrip, 7, &[(&[0, 1, 3, 2], [0, 3]), (&[2, 3, 5, 4], [2, 5])]),
    (Polygon, 5, &[(&[0, 1, 2, 3, 4], [0, 0])]),
    (LinesAdjacency, 11, &[(&[1, 2], [1, 2]), (&[5, 6], [5, 6])]),
    (LineStripAdjacency, 5, &[(&[1, 2], [1, 2]), (&[2, 3], [2, 3])]),
    (TrianglesAdjacency, 17, &[(&[0, 2, 4], [0, 4]), (&[6, 8, 10], [6, 10])]),
    (TriangleStripAdjacency, 11, &[(&[0, 2, 4], [0, 4]), (&[4, 2, 6], [2, 6]), (&[4, 6, 8], [4, 8])]),
];

/// Places vertices so that the mode's polygons are convex, counter-clockwise and apart.
fn position(mode: Mode, vertex: usize, count: usize) -> [f32; 2] {
    let zigzag = |step: usize| [2.2 + 4.6 * step as f32, if step.is_multiple_of(2) { 27.3 } else { 3.1 }];
    let angle = std::f32::consts::TAU * vertex as f32 / count as f32;
    match mode {
        TriangleStrip | QuadStrip => zigzag(vertex),
        TriangleStripAdjacency => zigzag(vertex / 2),
        _ => [16.1 + 15.0 * angle.cos(), 15.8 + 15.0 * angle.sin()],
    }
}

fn color(vertex: usize) -> Color {
    [(vertex * 15) as f32 / 255.0, 1.0, 0.0, 1.0]
}

/// Draws each primitive alone, in its provoking vertex's colour.
fn draw_apart(canvas: &mut Canvas, positions: &[[f32; 2]], primitives: &[Primitive], convention: usize) {
    for (vertices, provoking) in primitives {
        canvas.set(Attribute::COLOR, color(provoking[convention]));
        let corners: Vec<_> = vertices.iter().map(|vertex| positions[*vertex]).collect();
        match corners[..] {
            [_] => canvas.draw(Points, &corners),
            [_, _] => canvas.draw(Lines, &corners),
            _ => corners[1..]
                .windows(2)
                .for_each(|edge| canvas.draw(Triangles, &[corners[0], edge[0], edge[1]])),
        }
    }
}

#[test]
fn each_mode_makes_its_primitives_with_their_winding_and_provoking_vertex() {
    for backend in BACKENDS {
        for (convention, provoking) in [ProvokingVertex::First, ProvokingVertex::Last].into_iter().enumerate()
        {
            for &(mode, count, primitives) in MODES {
                let positions: Vec<_> = (0..count).map(|vertex| position(mode, vertex, count)).collect();
                let [mut whole, mut apart] =
                    [backend, Backend::Fallback].map(|backend| Canvas::new(renderer(backend, 1), 32));
                whole.state.raster.flat_shading = true;
                whole.state.raster.provoking_vertex = provoking;
                whole.state.raster.cull = Some(Faces::Back);
                whole.array(Attribute::COLOR, &(0..count).map(color).collect::<Vec<_>>());
                whole.draw(mode, &positions);
                draw_apart(&mut apart, &positions, primitives, convention);
                assert!(apart.values(COLOR).iter().any(|value| *value != CLEAR));
                let difference =
                    Snapshot::of(&mut whole.framebuffer).difference(&Snapshot::of(&mut apart.framebuffer));
                assert_eq!(difference, None, "{mode:?}, {provoking:?}, {backend}");
            }
        }
    }
}

#[test]
fn too_few_vertices_draw_nothing() {
    on_both_backends(|c| {
        let positions = [[0.0, 0.0], [8.0, 0.0], [8.0, 8.0], [0.0, 8.0], [0.0, 4.0]];
        for (mode, least) in modes().into_iter().zip([1, 2, 2, 2, 3, 3, 3, 4, 4, 3, 4, 4, 6, 6]) {
            c.draw(mode, &positions[..least - 1]);
            c.assert_picture(&[]);
        }
    });
}

#[test]
fn a_restart_begins_a_new_sequence_before_the_base_vertex_is_added() {
    on_both_backends(|c| {
        let xs = [0.0, 0.0, 2.0, 5.0, 6.0];
        c.array(Attribute::POSITION, &xs.map(|x| [[x, 0.0], [x, 1.0]]).concat());
        let indices =
            Indices::new(IndexType::U8, &[0, 1, 2, 3, 9, 9, 4, 5, 6, 7, 9, 0, 7], Some(9)).base_vertex(2);
        c.submit(TriangleStrip, &[], 0..0, Some(&indices)).unwrap();
        c.assert_picture(&["##...#"]);

        c.array(
            Attribute::POSITION,
            &[[0.5, 0.5], [2.5, 0.5], [2.5, 2.5], [4.5, 0.5], [6.5, 0.5], [6.5, 2.5]],
        );
        let indices = Indices::new(IndexType::U8, &[0, 1, 2, 255, 3, 4, 5], Some(255));
        c.submit(LineLoop, &[], 0..0, Some(&indices)).unwrap();
        c.assert_picture(&["..#...#", ".##..##", "###.###"]);
    });
}

#[test]
fn nothing_wraps_at_65536() {
    const FAR: u32 = 70_000;
    on_both_backends(|c| {
        let mut positions = vec![[0.0, 0.0]; FAR as usize];
        positions.extend([[0.0, 0.0], [4.0, 0.0], [0.0, 2.0]]);
        c.array(Attribute::POSITION, &positions);
        let all: Vec<u32> = (0..FAR + 3).collect();
        let draws = [
            (Triangles, FAR..FAR + 3, None),
            (Triangles, 1..FAR + 3, None),
            (TriangleStrip, 0..FAR + 3, None),
            (TriangleFan, 0..FAR + 3, None),
            (Polygon, 0..FAR + 3, None),
            (Triangles, 0..0, Some(Indices::from(&[0, FAR + 1, FAR + 2][..]))),
            (Triangles, 0..0, Some(Indices::from(&[0u16, 1, 2][..]).base_vertex(FAR as i32))),
            (TriangleFan, 0..0, Some(Indices::from(&all[..]))),
        ];
        for (mode, vertices, indices) in draws {
            c.submit(mode, &[], vertices, indices.as_ref()).unwrap();
            c.assert_picture(&["#", "###"]);
        }
    });
}

#[test]
fn a_long_loop_closes_at_its_first_vertex() {
    on_both_backends(|c| {
        let mut positions = vec![[2.5, 0.5]; 70_000];
        positions[0] = [0.5, 0.5];
        positions.push([2.5, 2.5]);
        c.draw(LineLoop, &positions);
        c.assert_picture(&["..#", ".##", "###"]);
    });
}
