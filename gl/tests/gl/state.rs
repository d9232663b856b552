//! Queries of state, the stacks, and the reasons for errors.

use std::ffi::{c_char, c_void};

use crate::support::*;

#[test]
fn state_is_converted_to_the_type_that_is_asked_for() {
    unsafe {
        let _canvas = Canvas::new();
        glLineWidth(2.6);
        glDepthRange(-3.0, 1.0);
        let (mut flag, mut wide) = (0, 0.0);
        glGetBooleanv(LINE_WIDTH, &mut flag);
        glGetDoublev(DEPTH_FUNC, &mut wide);
        assert_eq!((flag, wide, integers(LINE_WIDTH)), (1, f64::from(LESS), [3]));
        assert_eq!((integers(DEPTH_RANGE), integers(STENCIL_WRITEMASK)), ([0, i32::MAX], [-1]));
        assert_eq!(integers(TEXTURE_MIN_FILTER), [i32::MIN]);
        assert_error(INVALID_ENUM);
    }
}

#[test]
fn matrices_multiply_on_the_right() {
    unsafe {
        let _canvas = Canvas::new();
        glTranslatef(1.0, 2.0, 3.0);
        glRotated(90.0, 0.0, 0.0, 5.0);
        glScalef(2.0, 3.0, 4.0);
        assert_eq!(integers(MODELVIEW_MATRIX), [0, 2, 0, 0, -3, 0, 0, 0, 0, 0, 4, 0, 1, 2, 3, 1]);
        glLoadIdentity();
        glFrustum(-1.0, 1.0, 0.0, 1.0, 1.0, 3.0);
        assert_eq!(integers(TRANSPOSE_MODELVIEW_MATRIX), [1, 0, 0, 0, 0, 2, 1, 0, 0, 0, -2, -3, 0, 0, -1, 0]);
    }
}

#[test]
fn lights_and_planes_are_stored_in_eye_space() {
    unsafe {
        let _canvas = Canvas::new();
        glTranslatef(5.0, 0.0, 0.0);
        let (mut position, mut plane) = ([0.0; 4], [0.0; 4]);
        glLightiv(LIGHT3, POSITION, [1, 2, 3, 1].as_ptr());
        glClipPlane(CLIP_PLANE2, [1.0, 0.0, 0.0, 0.0].as_ptr());
        glGetLightfv(LIGHT3, POSITION, position.as_mut_ptr());
        glGetClipPlane(CLIP_PLANE2, plane.as_mut_ptr());
        assert_eq!((position, plane), ([6.0, 2.0, 3.0, 1.0], [1.0, 0.0, 0.0, -5.0]));
    }
}

#[test]
fn stacks_refuse_to_overflow_and_underflow() {
    unsafe {
        let _canvas = Canvas::new();
        let stacks: [(&dyn Fn(), &dyn Fn(), i32); 3] = [
            (&|| glPushMatrix(), &|| glPopMatrix(), integers::<1>(MAX_MODELVIEW_STACK_DEPTH)[0] - 1),
            (&|| glPushAttrib(0), &|| glPopAttrib(), integers::<1>(MAX_ATTRIB_STACK_DEPTH)[0]),
            (
                &|| glPushClientAttrib(0),
                &|| glPopClientAttrib(),
                integers::<1>(MAX_CLIENT_ATTRIB_STACK_DEPTH)[0],
            ),
        ];
        for (push, pop, room) in stacks {
            for (step, error) in [(push, STACK_OVERFLOW), (pop, STACK_UNDERFLOW)] {
                (0..room).for_each(|_| step());
                assert_error(NO_ERROR);
                step();
                assert_error(error);
            }
        }
    }
}

#[test]
fn a_pop_restores_its_own_group_and_no_other() {
    unsafe {
        let groups: [(u32, u32, &dyn Fn()); 14] = [
            (COLOR_BUFFER_BIT, BLEND_SRC, &|| glBlendFunc(SRC_ALPHA, ONE)),
            (CURRENT_BIT, CURRENT_FOG_COORD, &|| glFogCoordf(4.0)),
            (DEPTH_BUFFER_BIT, DEPTH_WRITEMASK, &|| glDepthMask(0)),
            (ENABLE_BIT, PROGRAM_POINT_SIZE, &|| glEnable(PROGRAM_POINT_SIZE)),
            (FOG_BIT, FOG_END, &|| glFogi(FOG_END, 9)),
            (HINT_BIT, FOG_HINT, &|| glHint(FOG_HINT, NICEST)),
            (LIGHTING_BIT, SHADE_MODEL, &|| glShadeModel(FLAT)),
            (LINE_BIT, LINE_WIDTH, &|| glLineWidth(3.0)),
            (LIST_BIT, LIST_BASE, &|| glListBase(3)),
            (POINT_BIT, POINT_SIZE, &|| glPointSize(3.0)),
            (POLYGON_BIT, FRONT_FACE, &|| glFrontFace(CW)),
            (STENCIL_BUFFER_BIT, STENCIL_BACK_REF, &|| glStencilFunc(EQUAL, 3, 1)),
            (TEXTURE_BIT, ACTIVE_TEXTURE, &|| glActiveTexture(TEXTURE2)),
            (TRANSFORM_BIT, MATRIX_MODE, &|| glMatrixMode(PROJECTION)),
        ];
        for (pushed, ..) in groups {
            let _canvas = Canvas::new();
            let before = groups.map(|(_, pname, _)| integers::<1>(pname));
            glPushAttrib(pushed);
            groups.iter().for_each(|(.., change)| change());
            glPopAttrib();
            for ((group, pname, _), before) in groups.into_iter().zip(before) {
                assert_eq!(
                    integers(pname) == before,
                    group == pushed,
                    "{pname:#x} after popping {pushed:#x}"
                );
            }
        }
    }
}

#[test]
fn the_client_stack_restores_arrays() {
    unsafe {
        let _canvas = Canvas::new();
        use_positions(const { &square(0.0) });
        glPushClientAttrib(CLIENT_VERTEX_ARRAY_BIT);
        buffer(ARRAY_BUFFER, &[0u8; 4]);
        glInterleavedArrays(C4UB_V3F, 0, null());
        glPopClientAttrib();
        glDrawArrays(QUADS, 0, 4);
        assert_picture(&["ww", "ww"]);
        assert_eq!(integers(ARRAY_BUFFER_BINDING), [0]);
    }
}

#[test]
fn each_draw_buffer_has_its_own_blend_switch_and_mask() {
    unsafe {
        let _canvas = Canvas::new();
        glBlendFunc(ZERO, ZERO);
        glEnable(BLEND);
        glDisablei(BLEND, 0);
        glColorMaski(0, 1, 0, 1, 1);
        glColorMaski(1, 0, 0, 0, 0);
        glRecti(0, 0, 1, 1);
        assert_picture(&["m"]);
        assert_eq!([glIsEnabled(BLEND), glIsEnabledi(BLEND, 7)], [0, 1]);
    }
}

#[test]
fn the_blend_colour_is_clamped_for_a_normalised_target() {
    unsafe {
        let _canvas = Canvas::new();
        glEnable(BLEND);
        glBlendFunc(CONSTANT_COLOR, ZERO);
        glBlendColor(2.0, -1.0, 1.0, 1.0);
        glColor4ub(51, 51, 51, 51);
        glRecti(0, 0, 1, 1);
        assert_eq!(pixels()[0][0], [51, 0, 51, 51]);
    }
}

#[test]
fn the_debug_callback_hears_why_a_call_was_refused() {
    unsafe extern "C" fn collect(
        _: u32,
        _: u32,
        _: u32,
        _: u32,
        _: i32,
        message: *const c_char,
        heard: *const c_void,
    ) {
        (*heard.cast_mut().cast::<Vec<String>>()).push(text(message));
    }
    unsafe {
        let _canvas = Canvas::new();
        let mut heard = Vec::<String>::new();
        glDebugMessageCallback(Some(collect), (&raw mut heard).cast());
        glEnable(DEBUG_OUTPUT);
        glCullFace(TEXTURE_2D);
        glPushDebugGroup(DEBUG_SOURCE_APPLICATION, 1, -1, c"quiet".as_ptr());
        glDebugMessageControl(DEBUG_SOURCE_API, DONT_CARE, DONT_CARE, 0, null(), 0);
        glPopMatrix();
        glPopDebugGroup();
        glDrawArrays(POINTS, 0, -2);
        let expected = [
            "GL_INVALID_ENUM in glCullFace: GL_TEXTURE_2D is not a valid face",
            "quiet",
            "quiet",
            "GL_INVALID_VALUE in glDrawArrays: count is negative (-2)",
        ];
        assert_eq!(heard, expected);
        assert_error(INVALID_ENUM);
    }
}

#[test]
fn without_a_callback_messages_wait_in_the_log() {
    unsafe {
        let _canvas = Canvas::core();
        glEnable(DEBUG_OUTPUT);
        glDebugMessageInsert(
            DEBUG_SOURCE_APPLICATION,
            DEBUG_TYPE_MARKER,
            5,
            DEBUG_SEVERITY_HIGH,
            2,
            c"hi!".as_ptr(),
        );
        let (mut id, mut message) = (0, [1; 8]);
        let count = glGetDebugMessageLog(
            9,
            8,
            null_mut(),
            null_mut(),
            &mut id,
            null_mut(),
            null_mut(),
            message.as_mut_ptr(),
        );
        assert_eq!(
            (count, id, text(message.as_ptr()), integers(DEBUG_LOGGED_MESSAGES)),
            (1, 5, "hi".into(), [0])
        );
    }
}

#[test]
fn kiln_log_prints_refused_calls() {
    let stderr = in_own_process(&[("KILN_LOG", "1")], || unsafe {
        let _canvas = Canvas::new();
        glPopMatrix();
    });
    assert!(stderr.is_none_or(|stderr| stderr.contains("kiln: GL_STACK_UNDERFLOW in glPopMatrix")));
}

#[test]
fn a_mask_is_unsigned_unless_its_bits_fill_the_answer() {
    unsafe {
        let (_canvas, mut long) = (Canvas::core(), 0);
        for pname in [STENCIL_VALUE_MASK, STENCIL_BACK_VALUE_MASK, STENCIL_WRITEMASK] {
            glGetInteger64v(pname, &mut long);
            assert_eq!((integers(pname), floats(pname), long), ([-1], [u32::MAX as f32], u32::MAX.into()));
        }
    }
}

#[test]
fn the_sample_mask_reads_as_a_signed_word_at_any_size() {
    unsafe {
        let (_canvas, mut word, mut long) = (Canvas::core(), 0, 0);
        glSampleMaski(0, 0xffff_fffd);
        glGetIntegeri_v(SAMPLE_MASK_VALUE, 0, &mut word);
        glGetInteger64i_v(SAMPLE_MASK_VALUE, 0, &mut long);
        assert_eq!((word, long), (-3, -3));
    }
}
