//! Draws that are refused draw nothing.

use crate::support::*;

const INDICES: [u8; 4] = [0, 1, 2, 3];

/// A canvas on which `glDrawArrays(QUADS, 0, 4)` would draw.
unsafe fn ready() -> Canvas {
    let canvas = Canvas::new();
    use_positions(const { &square(0.0) });
    canvas
}

#[track_caller]
unsafe fn assert_refused(error: u32, calls: &[&dyn Fn()]) {
    for (number, call) in calls.iter().enumerate() {
        call();
        assert_eq!(glGetError(), error, "call {number}");
    }
    assert_picture(&[]);
}

unsafe fn assert_both_refused(error: u32, mode: u32) {
    assert_refused(
        error,
        &[&|| glDrawArrays(mode, 0, 4), &|| glDrawElements(mode, 4, UNSIGNED_BYTE, address(&INDICES))],
    );
}

#[test]
fn the_mode_and_the_index_type_must_be_known() {
    unsafe {
        let _canvas = ready();
        assert_both_refused(INVALID_ENUM, PATCHES + 1);
        for kind in [BYTE, SHORT, INT, FLOAT] {
            assert_refused(INVALID_ENUM, &[&|| glDrawElements(QUADS, 4, kind, address(&[0u32; 4]))]);
        }
        assert_refused(INVALID_ENUM, &[&|| glBegin(0x20)]);
        assert_both_refused(INVALID_OPERATION, PATCHES);
    }
}

#[test]
fn core_and_es_have_only_their_own_modes() {
    unsafe {
        let _core = Canvas::core();
        [QUADS, QUAD_STRIP, POLYGON].into_iter().for_each(|mode| assert_both_refused(INVALID_ENUM, mode));
        let _es = Canvas::es();
        (QUADS..=PATCHES).for_each(|mode| assert_both_refused(INVALID_ENUM, mode));
    }
}

#[test]
fn counts_must_not_be_negative() {
    unsafe {
        let _canvas = ready();
        let indices = address(&INDICES);
        assert_refused(
            INVALID_VALUE,
            &[
                &|| glDrawArrays(QUADS, 0, -1),
                &|| glDrawArrays(QUADS, -1, 5),
                &|| glDrawElements(QUADS, -1, UNSIGNED_BYTE, indices),
                &|| glDrawRangeElements(QUADS, 3, 0, 4, UNSIGNED_BYTE, indices),
                &|| glDrawArraysInstanced(QUADS, 0, 4, -1),
                &|| glMultiDrawArrays(QUADS, [0, 0].as_ptr(), [4, -1].as_ptr(), 2),
                &|| glMultiDrawElements(QUADS, [4, -1].as_ptr(), UNSIGNED_BYTE, [indices; 2].as_ptr(), 2),
            ],
        );
    }
}

#[test]
fn nothing_is_drawn_between_begin_and_end() {
    unsafe {
        let _canvas = ready();
        let inside = |call: &dyn Fn()| {
            glBegin(POINTS);
            call();
            glEnd();
        };
        let arrays = || glDrawArrays(QUADS, 0, 4);
        let listed = list(arrays);
        assert_refused(
            INVALID_OPERATION,
            &[&|| inside(&arrays), &|| inside(&|| glCallList(listed)), &|| glEnd()],
        );
    }
}

#[test]
fn no_buffer_of_an_enabled_array_may_be_mapped() {
    unsafe {
        let _canvas = ready();
        // Lighting is off, so the draw would not even read these.
        buffer(ARRAY_BUFFER, &[0f32; 12]);
        glNormalPointer(FLOAT, 0, null());
        glEnableClientState(NORMAL_ARRAY);
        glMapBuffer(ARRAY_BUFFER, READ_ONLY);
        assert_both_refused(INVALID_OPERATION, QUADS);
        glDisableClientState(NORMAL_ARRAY);
        buffer(ELEMENT_ARRAY_BUFFER, &INDICES);
        glMapBuffer(ELEMENT_ARRAY_BUFFER, READ_ONLY);
        assert_refused(INVALID_OPERATION, &[&|| glDrawElements(QUADS, 4, UNSIGNED_BYTE, null())]);
        glDrawArrays(QUADS, 0, 4);
        assert_picture(&["ww", "ww"]);
    }
}

#[test]
fn the_framebuffer_must_be_complete() {
    unsafe {
        let _canvas = ready();
        let mut framebuffer = 0;
        glGenFramebuffers(1, &mut framebuffer);
        glBindFramebuffer(DRAW_FRAMEBUFFER, framebuffer);
        assert_ne!(glCheckFramebufferStatus(DRAW_FRAMEBUFFER), FRAMEBUFFER_COMPLETE);
        assert_both_refused(INVALID_FRAMEBUFFER_OPERATION, QUADS);
        assert_refused(INVALID_FRAMEBUFFER_OPERATION, &[&|| glBegin(QUADS)]);
    }
}

#[test]
fn a_refused_pointer_leaves_the_array_as_it_was() {
    unsafe {
        let _canvas = ready();
        assert_refused(
            INVALID_VALUE,
            &[&|| glVertexPointer(1, FLOAT, 0, null()), &|| glVertexPointer(2, FLOAT, -1, null())],
        );
        assert_refused(INVALID_ENUM, &[&|| glVertexPointer(2, UNSIGNED_BYTE, 0, null())]);
        assert_refused(
            INVALID_OPERATION,
            &[&|| glVertexPointer(3, INT_2_10_10_10_REV, 0, null()), &|| {
                glColorPointer(BGRA as i32, FLOAT, 0, null())
            }],
        );
        glDrawArrays(QUADS, 0, 4);
        assert_picture(&["ww", "ww"]);
    }
}

#[test]
fn the_core_profile_has_no_legacy_commands_and_no_default_array_object() {
    unsafe {
        let _canvas = Canvas::core();
        assert_refused(
            INVALID_OPERATION,
            &[&|| glBegin(POINTS), &|| glLoadIdentity(), &|| glDrawArrays(POINTS, 0, 1)],
        );
        assert_refused(INVALID_ENUM, &[&|| glEnable(LIGHTING), &|| _ = integers::<1>(MATRIX_MODE)]);
    }
}

#[test]
fn es_draws_nothing_without_a_program() {
    unsafe {
        let _canvas = Canvas::es();
        glVertexAttribPointer(0, 2, FLOAT, 0, 0, address(const { &square(-1.0) }));
        glEnableVertexAttribArray(0);
        glDrawArrays(TRIANGLE_FAN, 0, 4);
        assert_picture(&[]);
        assert_refused(INVALID_ENUM, &[&|| glVertexAttribPointer(0, 2, DOUBLE, 0, 0, null())]);
    }
}
