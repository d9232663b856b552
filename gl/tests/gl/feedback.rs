//! What draws report: feedback, selection, queries and the raster position.

use crate::support::*;

unsafe fn feedback(kind: u32, draw: impl FnOnce()) -> Vec<f32> {
    let mut values = vec![0.0; 64];
    glFeedbackBuffer(64, kind, values.as_mut_ptr());
    glRenderMode(FEEDBACK);
    draw();
    values.truncate(glRenderMode(RENDER).try_into().unwrap());
    values
}

unsafe fn query(target: u32, draw: impl FnOnce()) -> (u32, u64) {
    let (mut name, mut result) = (0, 0);
    glGenQueries(1, &mut name);
    glBeginQuery(target, name);
    draw();
    glEndQuery(target);
    glGetQueryObjectui64v(name, QUERY_RESULT, &mut result);
    (name, result)
}

#[test]
fn feedback_reports_clipped_and_culled_primitives_and_draws_nothing() {
    unsafe {
        let _canvas = Canvas::new();
        glEnable(CULL_FACE);
        let values = feedback(_2D, || {
            block(LINE_STRIP, &[[-8.0, 1.0], [4.0, 1.0], [4.0, 3.0]]);
            glPassThrough(0.25);
            block(TRIANGLES, &[[0.0, 0.0], [0.0, 2.0], [2.0, 0.0], [0.0, 0.0], [2.0, 0.0], [0.0, 2.0]]);
            glDrawArrays(POINTS, 0, 1);
        });
        let expected: [&[f32]; 4] = [
            &[LINE_RESET_TOKEN as f32, 0.0, 1.0, 4.0, 1.0],
            &[LINE_TOKEN as f32, 4.0, 1.0, 4.0, 3.0],
            &[PASS_THROUGH_TOKEN as f32, 0.25],
            &[POLYGON_TOKEN as f32, 3.0, 0.0, 0.0, 2.0, 0.0, 0.0, 2.0],
        ];
        assert_eq!(values, expected.concat());
        assert_picture(&[]);
    }
}

#[test]
fn feedback_reports_colours_and_texture_coordinates() {
    unsafe {
        let _canvas = Canvas::new();
        glColor3f(0.5, 2.0, 0.0);
        glTexCoord2f(3.0, 4.0);
        let values = feedback(_4D_COLOR_TEXTURE, || block(POINTS, &[[1.0, 2.0]]));
        assert_eq!(values, [POINT_TOKEN as f32, 1.0, 2.0, 0.5, 1.0, 0.5, 1.0, 0.0, 1.0, 3.0, 4.0, 0.0, 1.0]);
    }
}

#[test]
fn selection_records_names_and_depths_and_never_overruns_its_buffer() {
    unsafe {
        let _canvas = Canvas::new();
        let select = |room: i32| {
            let mut records = [7u32; 6];
            glSelectBuffer(room, records.as_mut_ptr());
            glRenderMode(SELECT);
            glPushName(1);
            block(QUADS, &square(20.0));
            glPushName(2);
            glBegin(LINES);
            glVertex3f(1.0, 1.0, 3.0);
            glVertex3f(1.0, 1.0, -1.0);
            glEnd();
            (glRenderMode(RENDER), records)
        };
        assert_eq!(select(6), (1, [2, 0, u32::MAX, 1, 2, 7]));
        assert_eq!(select(2), (-1, [2, 0, 7, 7, 7, 7]));
    }
}

#[test]
fn the_raster_position_is_transformed_and_clipped() {
    unsafe {
        let _canvas = Canvas::new();
        glColor3f(0.0, 1.0, 0.0);
        glTranslatef(1.0, 0.0, 0.0);
        glRasterPos3f(2.0, 4.0, -0.5);
        assert_eq!(
            (floats(CURRENT_RASTER_POSITION), floats(CURRENT_RASTER_COLOR)),
            ([3.0, 4.0, 0.75, 1.0], [0.0, 1.0, 0.0, 1.0])
        );
        glRasterPos2i(8, 0);
        assert_eq!(integers(CURRENT_RASTER_POSITION_VALID), [0]);
        glWindowPos2i(-5, 20);
        assert_eq!(
            (integers(CURRENT_RASTER_POSITION), integers(CURRENT_RASTER_POSITION_VALID)),
            ([-5, 20, 0, 1], [1])
        );
    }
}

#[test]
fn queries_count_only_what_lies_between_their_ends() {
    unsafe {
        let _canvas = Canvas::new();
        let draw = || block(QUADS, &square(-1.0));
        draw();
        assert_eq!(query(SAMPLES_PASSED, draw).1, 2);
        assert_eq!(query(ANY_SAMPLES_PASSED, draw).1, 1);
        glEnable(RASTERIZER_DISCARD);
        assert_eq!(query(SAMPLES_PASSED, draw).1, 0);
        assert_eq!(query(PRIMITIVES_GENERATED, || block(TRIANGLE_STRIP, &square(0.0))).1, 2);
        assert!(
            query(TIME_ELAPSED, || std::thread::sleep(std::time::Duration::from_millis(1))).1 >= 1_000_000
        );
        assert_error(NO_ERROR);
    }
}

#[test]
fn conditional_rendering_follows_its_query() {
    unsafe {
        let _canvas = Canvas::new();
        let queries = [20.0, 0.0].map(|x| query(SAMPLES_PASSED, || block(QUADS, &square(x))).0);
        for (name, x) in queries.into_iter().zip([3.0, 6.0]) {
            glBeginConditionalRender(name, QUERY_WAIT);
            block(QUADS, &square(x));
            glEndConditionalRender();
        }
        assert_picture(&["ww....ww", "ww....ww"]);
    }
}

#[test]
fn a_fence_is_signalled_until_it_is_deleted() {
    unsafe {
        let _canvas = Canvas::core();
        let fence = glFenceSync(SYNC_GPU_COMMANDS_COMPLETE, 0);
        assert_eq!(glClientWaitSync(fence, 0, 0), ALREADY_SIGNALED);
        glDeleteSync(fence);
        assert_eq!(glClientWaitSync(fence, 0, 0), WAIT_FAILED);
        assert_error(INVALID_VALUE);
    }
}
