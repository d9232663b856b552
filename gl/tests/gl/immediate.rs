//! `glBegin` and `glEnd`, whose blocks are batched, and evaluators.

use crate::support::*;

#[test]
fn batched_blocks_keep_their_own_attributes_modes_and_order() {
    unsafe {
        let _canvas = Canvas::new();
        block(TRIANGLE_FAN, &square(0.0));
        block(TRIANGLE_FAN, &square(4.0));
        glColor3f(1.0, 0.0, 0.0);
        block(QUADS, &[&square(1.0)[..], &[[8.0, 8.0]]].concat());
        glColor3ub(0, 255, 0);
        block(QUADS, &square(5.0));
        glColor3d(0.0, 0.0, 1.0);
        block(POINTS, &[[5.5, 0.5]]);
        assert_picture(&["wrr.wgg", "wrr.wbg"]);
    }
}

#[test]
fn a_change_of_state_does_not_reach_earlier_blocks() {
    unsafe {
        let _canvas = Canvas::new();
        glEnable(LIGHTING);
        glLightModelfv(LIGHT_MODEL_AMBIENT, [0.0; 4].as_ptr());
        for emission in [[1.0, 0.0, 0.0, 1.0], [0.0, 1.0, 0.0, 1.0]] {
            glMaterialfv(FRONT, EMISSION, emission.as_ptr());
            glRectf(4.0 * emission[1], 0.0, 4.0 * emission[1] + 1.0, 1.0);
        }
        glTranslatef(1.0, 1.0, 0.0);
        glRecti(0, 0, 1, 1);
        assert_picture(&[".g", "r...g"]);
    }
}

#[test]
fn materials_can_change_within_a_block() {
    unsafe {
        let _canvas = Canvas::new();
        glEnable(LIGHTING);
        glLightModelfv(LIGHT_MODEL_AMBIENT, [0.0; 4].as_ptr());
        let draw = || {
            glBegin(POINTS);
            glVertex2f(0.5, 0.5);
            glMaterialfv(FRONT, EMISSION, [0.0, 0.0, 1.0, 1.0].as_ptr());
            glVertex2f(1.5, 0.5);
            glEnd();
        };
        for listed in [false, true] {
            clear();
            glMaterialfv(FRONT, EMISSION, [1.0, 0.0, 0.0, 1.0].as_ptr());
            if listed {
                glCallList(list(draw))
            } else {
                draw()
            }
            assert_picture(&["rb"]);
        }
    }
}

#[test]
fn every_form_of_a_command_converts_its_numbers() {
    unsafe {
        let _canvas = Canvas::new();
        glColor4b(127, -128, 0, 127);
        assert_eq!(floats(CURRENT_COLOR), [1.0, -1.0, 0.0, 1.0]);
        glColor3uiv([u32::MAX, 0, 0].as_ptr());
        assert_eq!(integers(CURRENT_COLOR), [i32::MAX, 0, 0, i32::MAX]);
        glTexCoord2s(3, -4);
        assert_eq!(floats(CURRENT_TEXTURE_COORDS), [3.0, -4.0, 0.0, 1.0]);
        glTexCoordP3ui(INT_2_10_10_10_REV, 5 << 20 | 0x3ff);
        assert_eq!(floats(CURRENT_TEXTURE_COORDS), [-1.0, 0.0, 5.0, 1.0]);
        let mut value = [0; 4];
        glVertexAttribI2i(3, -7, i32::MAX);
        glGetVertexAttribIiv(3, CURRENT_VERTEX_ATTRIB, value.as_mut_ptr());
        assert_eq!(value, [-7, i32::MAX, 0, 1]);
    }
}

#[test]
fn an_evaluated_surface_has_its_maps_values_and_leaves_the_current_ones() {
    unsafe {
        let _canvas = Canvas::new();
        let corners = [[1f32, 0.0, 0.0], [1.0, 2.0, 0.0], [5.0, 0.0, 0.0], [5.0, 2.0, 0.0]];
        glMap2f(MAP2_VERTEX_3, 0.0, 1.0, 6, 2, 0.0, 1.0, 3, 2, corners.as_ptr().cast());
        glMap2d(MAP2_COLOR_4, 0.0, 1.0, 4, 1, 0.0, 1.0, 4, 1, [0.0, 1.0, 1.0, 1.0].as_ptr());
        glEnable(MAP2_VERTEX_3);
        glEnable(MAP2_COLOR_4);
        glMapGrid2f(4, 0.0, 1.0, 2, 0.0, 1.0);
        glEvalMesh2(FILL, 0, 3, 0, 2);
        assert_picture(&[".ccc", ".ccc"]);
        assert_eq!(floats(CURRENT_COLOR), [1.0; 4]);
    }
}

#[test]
fn a_curve_follows_its_bernstein_polynomials() {
    unsafe {
        let _canvas = Canvas::new();
        let points = [[0.5f32, 0.5, 0.0], [2.5, 4.5, 0.0], [4.5, 0.5, 0.0]];
        glCallList(list(|| glMap1f(MAP1_VERTEX_3, 2.0, 4.0, 3, 3, points.as_ptr().cast())));
        glEnable(MAP1_VERTEX_3);
        glMapGrid1f(2, 2.0, 4.0);
        glEvalMesh1(POINT, 0, 2);
        assert_picture(&["..w", "", "w...w"]);
        let mut stored = [[0f32; 3]; 3];
        glGetMapfv(MAP1_VERTEX_3, COEFF, stored.as_mut_ptr().cast());
        assert_eq!(stored, points);
    }
}

#[test]
fn a_block_after_others_draws_what_it_draws_alone() {
    let vertices = [
        ([0.3, 0.2], 1),
        ([6.6, 0.9], 2),
        ([7.4, 5.1], 4),
        ([3.2, 7.7], 3),
        ([0.6, 6.2], 5),
        ([0.1, 3.3], 6),
    ];
    unsafe {
        let _canvas = Canvas::new();
        for (mode, shading) in (POINTS..=POLYGON).flat_map(|mode| [(mode, FLAT), (mode, SMOOTH)]) {
            glShadeModel(shading);
            let draw = |company: bool| {
                if company {
                    block(TRIANGLES, &[[-9.0; 2]; 3]);
                }
                glBegin(mode);
                for (position, bits) in vertices {
                    glColor3fv([1, 2, 4].map(|bit| f32::from(bits & bit != 0)).as_ptr());
                    glVertex2fv(position.as_ptr());
                }
                glEnd();
            };
            let ways: [&dyn Fn(); 3] =
                [&|| draw(false), &|| draw(true), &|| glCallList(list(|| draw(false)))];
            let [alone, joined, listed] = ways.map(|way| {
                clear();
                way();
                pixels()
            });
            assert!(alone == joined && alone == listed, "mode {mode}, shading {shading:#x}");
        }
    }
}

#[test]
fn a_long_block_loses_and_repeats_no_primitive() {
    unsafe {
        let _canvas = Canvas::new();
        glEnable(COLOR_LOGIC_OP);
        glLogicOp(XOR);
        glBegin(TRIANGLES);
        for n in 0..10_001 {
            glColor3f(f32::from(n % 2 == 0), f32::from(n % 2 == 1), 0.0);
            [[0.0, 0.0], [4.0, 0.0], [0.0, 2.0]].iter().for_each(|corner| glVertex2fv(corner.as_ptr()));
        }
        glEnd();
        assert_picture(&["r", "rrr"]);
    }
}
