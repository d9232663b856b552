//! What each mode draws.

use crate::support::*;

const RED: [u8; 3] = [255, 0, 0];
const GREEN: [u8; 3] = [0, 255, 0];

/// For each mode, vertices that draw the picture, with one left over where the mode can have that.
pub const SAMPLES: [(u32, &[[f32; 2]], [&str; 2]); 10] = [
    (POINTS, &[[0.5, 0.5], [2.5, 1.5]], ["..w", "w"]),
    (LINES, &[[0.0, 0.5], [2.0, 0.5], [2.0, 1.5], [4.0, 1.5], [7.0, 7.0]], ["..ww", "ww"]),
    (LINE_STRIP, &[[0.5, 0.5], [3.5, 0.5], [3.5, 1.5], [0.5, 1.5]], [".www", "wwww"]),
    (LINE_LOOP, &[[0.5, 0.5], [3.5, 0.5], [3.5, 1.5], [0.5, 1.5]], ["wwww", "wwww"]),
    (TRIANGLES, &[[0.0, 0.0], [4.0, 0.0], [0.0, 2.0], [8.0, 8.0], [0.0, 8.0]], ["w", "www"]),
    (TRIANGLE_STRIP, &[[0.0, 0.0], [0.0, 2.0], [4.0, 0.0], [4.0, 2.0]], ["wwww", "wwww"]),
    (TRIANGLE_FAN, &[[2.0, 0.0], [4.0, 0.0], [4.0, 2.0], [0.0, 2.0], [0.0, 0.0]], ["wwww", "wwww"]),
    (
        QUADS,
        &[[0.0, 0.0], [3.0, 0.0], [3.0, 2.0], [0.0, 2.0], [8.0, 0.0], [8.0, 8.0], [0.0, 8.0]],
        ["www", "www"],
    ),
    (QUAD_STRIP, &[[0.0, 0.0], [0.0, 2.0], [2.0, 0.0], [2.0, 2.0], [8.0, 8.0]], ["ww", "ww"]),
    (POLYGON, &[[0.0, 0.0], [2.0, 0.0], [5.0, 0.0], [5.0, 2.0], [0.0, 2.0]], ["wwwww", "wwwww"]),
];

/// Each way to draw the first `count` vertices of the enabled arrays.
pub const WAYS: [(&str, unsafe fn(u32, i32)); 9] = [
    ("arrays", |mode, count| unsafe { glDrawArrays(mode, 0, count) }),
    ("bytes", |mode, count| unsafe {
        glDrawElements(mode, count, UNSIGNED_BYTE, address(&[0u8, 1, 2, 3, 4, 5, 6, 7]));
    }),
    ("shorts in a wrong range", |mode, count| unsafe {
        glDrawRangeElements(mode, 1, 2, count, UNSIGNED_SHORT, address(&[0u16, 1, 2, 3, 4, 5, 6, 7]));
    }),
    ("several sets of ints", |mode, count| unsafe {
        let indices = [null(), address(&[0u32, 1, 2, 3, 4, 5, 6, 7])];
        glMultiDrawElements(mode, [0, count].as_ptr(), UNSIGNED_INT, indices.as_ptr(), 2);
    }),
    ("several ranges", |mode, count| unsafe {
        glMultiDrawArrays(mode, [0, 1].as_ptr(), [count, 0].as_ptr(), 2)
    }),
    ("base vertex", |mode, count| unsafe {
        glDrawElementsBaseVertex(mode, count, UNSIGNED_BYTE, address(&[9u8, 10, 11, 12, 13, 14, 15, 16]), -9);
    }),
    ("elements", |mode, count| unsafe { elements(mode, count) }),
    ("listed arrays", |mode, count| unsafe { glCallList(list(|| glDrawArrays(mode, 0, count))) }),
    ("listed elements", |mode, count| unsafe { glCallList(list(|| elements(mode, count))) }),
];

unsafe fn elements(mode: u32, count: i32) {
    glBegin(mode);
    (0..count).for_each(|index| glArrayElement(index));
    glEnd();
}

#[test]
fn every_way_draws_every_mode_and_drops_leftover_vertices() {
    unsafe {
        let _canvas = Canvas::new();
        for ((mode, positions, expected), (way, draw)) in
            SAMPLES.iter().flat_map(|sample| WAYS.map(|way| (sample, way)))
        {
            println!("mode {mode} from {way}");
            clear();
            use_positions(positions);
            draw(*mode, positions.len() as i32);
            assert_picture(expected);
        }
    }
}

#[test]
fn flat_shading_takes_the_provoking_vertex_also_after_clipping() {
    let triangle = [[-40.0, -40.0], [90.0, -40.0], [4.0, 90.0], [0.0; 2]];
    let quad = [[-40.0, -40.0], [50.0, -40.0], [50.0, 50.0], [-40.0, 50.0]];
    let strip = [quad[0], quad[1], quad[3], quad[2]];
    let line = [[-40.0, 4.5], [50.0, 4.5], [0.0; 2], [0.0; 2]];
    // With the provoking vertex under the first and under the last convention.
    let cases = [
        (LINES, &line[..2], [0, 1]),
        (LINE_STRIP, &line[..2], [0, 1]),
        (TRIANGLES, &triangle[..3], [0, 2]),
        (TRIANGLE_STRIP, &triangle[..3], [0, 2]),
        (TRIANGLE_FAN, &triangle[..3], [1, 2]),
        (QUADS, &quad[..], [0, 3]),
        (QUAD_STRIP, &strip[..], [0, 3]),
        (POLYGON, &quad[..], [0, 0]),
    ];
    unsafe {
        let _canvas = Canvas::new();
        glShadeModel(FLAT);
        glEnableClientState(COLOR_ARRAY);
        for (mode, positions, provoking) in cases {
            for (convention, provoking) in
                [FIRST_VERTEX_CONVENTION, LAST_VERTEX_CONVENTION].into_iter().zip(provoking)
            {
                let colors: [_; 4] =
                    std::array::from_fn(|vertex| if vertex == provoking { GREEN } else { RED });
                glProvokingVertex(convention);
                glColorPointer(3, UNSIGNED_BYTE, 0, address(&colors));
                use_positions(positions);
                for (way, draw) in WAYS {
                    clear();
                    draw(mode, positions.len() as i32);
                    assert_eq!(picture()[3], "gggggggg", "mode {mode} from {way} under {convention:#x}");
                }
            }
        }
    }
}

#[test]
fn outlines_show_no_inner_edges_and_follow_edge_flags() {
    unsafe {
        let _canvas = Canvas::new();
        glPolygonMode(FRONT_AND_BACK, LINE);
        use_positions(&[[0.5, 0.5], [4.5, 0.5], [4.5, 3.5], [0.5, 3.5]]);
        glEdgeFlagPointer(0, address(&[1u8, 0, 1, 1]));
        for (mode, (_, draw)) in [QUADS, POLYGON].into_iter().flat_map(|mode| WAYS.map(|way| (mode, way))) {
            clear();
            glDisableClientState(EDGE_FLAG_ARRAY);
            glEdgeFlag(1);
            draw(mode, 4);
            assert_picture(&["wwwww", "w...w", "w...w", "wwwww"]);
            clear();
            glEnableClientState(EDGE_FLAG_ARRAY);
            draw(mode, 4);
            assert_picture(&["wwwww", "w", "w", "wwww"]);
        }
    }
}

#[test]
fn triangles_that_share_an_edge_touch_each_pixel_once() {
    unsafe {
        let _canvas = Canvas::new();
        glEnable(COLOR_LOGIC_OP);
        glLogicOp(XOR);
        block(
            TRIANGLE_FAN,
            &[[3.5, 3.5], [0.0, 0.0], [3.5, 0.0], [8.0, 0.0], [8.0, 3.5], [8.0, 8.0], [0.0, 8.0], [0.0, 0.0]],
        );
        assert_picture(&["wwwwwwww"; 8]);
    }
}

#[test]
fn nothing_wraps_at_65536() {
    const FAR: usize = 70_000;
    let mut positions = vec![[0.0; 2]; FAR];
    positions.extend(square(0.0));
    unsafe {
        let _canvas = Canvas::new();
        use_positions(&positions);
        let indices = [0, 1, 2, 3].map(|corner| FAR as u32 + corner);
        let draws: [&dyn Fn(); 5] = [
            &|| glDrawArrays(QUADS, FAR as i32, 4),
            &|| glDrawElements(QUADS, 4, UNSIGNED_INT, address(&indices)),
            &|| glDrawArrays(TRIANGLE_FAN, 0, FAR as i32 + 4),
            &|| block(POLYGON, &positions),
            &|| glCallList(list(|| block(POLYGON, &positions))),
        ];
        for draw in draws {
            clear();
            draw();
            assert_picture(&["ww", "ww"]);
        }
    }
}

#[test]
fn wild_coordinates_spoil_no_other_primitive() {
    unsafe {
        let _canvas = Canvas::new();
        for wild in [f32::NAN, f32::INFINITY, f32::MAX, 1e20] {
            let positions =
                [[[-wild, -5.0], [-20.0, -wild], [-wild, -wild], [-9.0, -9.0]], square(2.0)].concat();
            use_positions(&positions);
            for (_, draw) in WAYS {
                clear();
                draw(QUADS, 8);
                assert_picture(&["..ww", "..ww"]);
            }
        }
    }
}

#[test]
fn adjacent_vertices_are_ignored_without_a_geometry_shader() {
    const FAR: [f32; 2] = [7.5, 7.5];
    let triangle = [[0.0, 0.0], FAR, [4.0, 0.0], FAR, [0.0, 2.0], FAR];
    let line = [FAR, [0.0, 0.5], [3.0, 0.5], FAR];
    unsafe {
        let _canvas = Canvas::new();
        for (mode, positions, expected) in [
            (LINES_ADJACENCY, &line[..], &["www"][..]),
            (LINE_STRIP_ADJACENCY, &line, &["www"]),
            (TRIANGLES_ADJACENCY, &triangle, &["w", "www"]),
            (TRIANGLE_STRIP_ADJACENCY, &triangle, &["w", "www"]),
        ] {
            use_positions(positions);
            for (_, draw) in WAYS {
                clear();
                draw(mode, positions.len() as i32);
                assert_picture(expected);
            }
        }
    }
}

#[test]
fn a_restart_index_starts_a_new_primitive() {
    unsafe {
        let _canvas = Canvas::new();
        let positions = [square(0.0), square(4.0)].concat();
        use_positions(&positions);
        glPrimitiveRestartIndex(99);
        for (capability, restart) in [(PRIMITIVE_RESTART, 99u8), (PRIMITIVE_RESTART_FIXED_INDEX, 255)] {
            let draw = || {
                glDrawElements(TRIANGLE_FAN, 9, UNSIGNED_BYTE, address(&[0, 1, 2, 3, restart, 4, 5, 6, 7]))
            };
            glEnable(capability);
            for listed in [false, true] {
                clear();
                if listed {
                    glCallList(list(draw))
                } else {
                    draw()
                }
                assert_picture(&["ww..ww", "ww..ww"]);
            }
        }
    }
}
