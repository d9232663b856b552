//! The versions that contexts get, and the state that OpenGL 4 and ES 3 add.

use crate::support::*;

const RED: (u32, &str) =
    (FRAGMENT_SHADER, "#version 450\nout vec4 color; void main() { color = vec4(1, 0, 0, 1); }");

/// A core context with a vertex array object, whose name is returned, and a program.
unsafe fn canvas_with(shaders: &[(u32, &str)]) -> (Canvas, u32) {
    let (canvas, mut object) = (Canvas::core(), 0);
    glCreateVertexArrays(1, &mut object);
    glBindVertexArray(object);
    use_program(shaders);
    (canvas, object)
}

unsafe fn stored<T: ?Sized>(data: &T, flags: u32) -> u32 {
    let mut name = 0;
    glCreateBuffers(1, &mut name);
    glNamedBufferStorage(name, size_of_val(data) as isize, address(data), flags);
    name
}

unsafe fn words<const N: usize>(buffer: u32) -> [u32; N] {
    let mut words = [0; N];
    glGetNamedBufferSubData(buffer, 0, 4 * N as isize, words.as_mut_ptr().cast());
    words
}

/// Draws a pixel of the bottom row at `x`, an expression of `inputs`.
fn pixel_at(inputs: &str, x: &str) -> String {
    format!(
        "#version 450\n{inputs}\nvoid main() {{ gl_Position = vec4((float({x}) + 0.5) / 4.0 - 1.0, -0.875, 0, 1); }}"
    )
}

#[test]
fn variables_cap_the_versions() {
    in_own_process(&[("KILN_GL_VERSION", "3.3"), ("KILN_GLES_VERSION", "2.0")], || unsafe {
        let canvas = Canvas::new();
        assert!(text(glGetString(VERSION)).starts_with("3.3 "));
        assert_eq!(text(glGetString(SHADING_LANGUAGE_VERSION)), "3.30");
        assert!(!text(glGetString(EXTENSIONS)).contains("buffer_storage"));
        glBindBuffer(SHADER_STORAGE_BUFFER, 0);
        assert_error(INVALID_ENUM);
        let newer = [egl::CONTEXT_MAJOR_VERSION, 4, egl::NONE];
        assert_eq!(eglCreateContext(canvas.display, canvas.config, 0, newer.as_ptr()), 0);
        let _canvas = Canvas::es();
        assert!(text(glGetString(VERSION)).starts_with("OpenGL ES 2.0 "));
    });
}

#[test]
fn a_persistent_mapping_stays_in_place_while_draws_read_it() {
    unsafe {
        let (_canvas, object) = canvas_with(&[(VERTEX_SHADER, &pixel_at("in float x;", "x")), RED]);
        let access = MAP_WRITE_BIT | MAP_PERSISTENT_BIT | MAP_COHERENT_BIT;
        let buffer = stored(&[0.0f32], access);
        let x = glMapNamedBufferRange(buffer, 0, 4, access).cast::<f32>();
        assert_eq!(x.addr() % integers::<1>(MIN_MAP_BUFFER_ALIGNMENT)[0] as usize, 0);
        glVertexArrayVertexBuffer(object, 0, buffer, 0, 4);
        glVertexArrayAttribFormat(object, 0, 1, FLOAT, 0, 0);
        glEnableVertexArrayAttrib(object, 0);
        for column in [1.0f32, 3.0] {
            x.write(column);
            glDrawArrays(POINTS, 0, 1);
            glFinish();
        }
        glClearNamedBufferData(buffer, R32F, RED_INTEGER, INT, null());
        assert_error(INVALID_OPERATION);
        glClearNamedBufferData(buffer, R32F, gl::RED, UNSIGNED_BYTE, address(&255u8));
        assert_eq!(x.read(), 1.0);
        assert_picture(&[".r.r"]);
        glNamedBufferSubData(buffer, 0, 4, address(&0));
        assert_error(INVALID_OPERATION);
    }
}

#[test]
fn attributes_can_be_doubles_and_small_floats() {
    unsafe {
        let inputs = "layout(location = 0) in dvec4 big; layout(location = 1) in vec3 small;";
        let _canvas =
            canvas_with(&[(VERTEX_SHADER, &pixel_at(inputs, "big.w - big.x + small.y * small.z")), RED]);
        buffer(ARRAY_BUFFER, &[1e12f64, 0.0, 0.0, 1e12 + 1.0]);
        glVertexAttribLPointer(0, 4, DOUBLE, 0, null());
        glEnableVertexAttribArray(0);
        glDrawArrays(POINTS, 0, 1);
        // 2 and 1.5.
        buffer(ARRAY_BUFFER, &(0x400u32 << 11 | 0x1f0 << 22));
        glVertexAttribPointer(1, 3, UNSIGNED_INT_10F_11F_11F_REV, 0, 0, null());
        glEnableVertexAttribArray(1);
        glDrawArrays(POINTS, 0, 1);
        glDisableVertexAttribArray(0);
        glVertexAttribL4d(0, 1e12, 0.0, 0.0, 1e12 + 3.0);
        glDrawArrays(POINTS, 0, 1);
        assert_picture(&[".r..r.r"]);
    }
}

#[test]
fn a_parameter_buffer_counts_draws_that_know_their_number() {
    unsafe {
        let shader = pixel_at(
            "#extension GL_ARB_shader_draw_parameters : require",
            "gl_DrawIDARB + gl_BaseInstanceARB",
        );
        let _canvas = canvas_with(&[(VERTEX_SHADER, &shader), RED]);
        buffer(DRAW_INDIRECT_BUFFER, &[[1u32, 1, 0, 2]; 3]);
        buffer(PARAMETER_BUFFER, &[9u32, 2]);
        glMultiDrawArraysIndirectCountARB(POINTS, null(), 4, 3, 0);
        assert_picture(&["..rr"]);
    }
}

#[test]
fn a_feedback_object_pauses_overflows_and_draws_what_it_took() {
    unsafe {
        let source = "#version 450\nlayout(xfb_offset = 4) out int id; void main() { id = gl_VertexID; }";
        let _canvas = canvas_with(&[(VERTEX_SHADER, source), RED]);
        let (recorded, results) = (stored(&[9u32; 6], 0), stored(&[9u32; 2], 0));
        let (mut object, mut queries) = (0, [0; 2]);
        glCreateTransformFeedbacks(1, &mut object);
        glTransformFeedbackBufferBase(object, 0, recorded);
        glBindTransformFeedback(TRANSFORM_FEEDBACK, object);
        glGenQueries(2, queries.as_mut_ptr());
        glBeginQuery(TRANSFORM_FEEDBACK_OVERFLOW, queries[0]);
        glBeginQuery(VERTICES_SUBMITTED, queries[1]);
        glEnable(RASTERIZER_DISCARD);
        glBeginTransformFeedback(POINTS);
        glDrawArrays(POINTS, 1, 1);
        glPauseTransformFeedback();
        glDrawArrays(LINES, 2, 2);
        glResumeTransformFeedback();
        glDrawArrays(POINTS, 5, 3);
        glEndTransformFeedback();
        glEndQuery(TRANSFORM_FEEDBACK_OVERFLOW);
        glEndQuery(VERTICES_SUBMITTED);
        glGetQueryBufferObjectuiv(queries[0], results, QUERY_RESULT, 0);
        glGetQueryBufferObjectuiv(queries[1], results, QUERY_RESULT, 4);
        assert_eq!((words(recorded), words(results)), ([9, 1, 9, 5, 9, 6], [1, 6]));

        glDisable(RASTERIZER_DISCARD);
        use_program(&[(VERTEX_SHADER, &pixel_at("", "gl_VertexID")), RED]);
        glBeginConditionalRender(queries[0], QUERY_WAIT_INVERTED);
        glDrawArrays(POINTS, 5, 1);
        glEndConditionalRender();
        glDrawTransformFeedback(POINTS, object);
        assert_picture(&["rrr"]);
    }
}

#[test]
fn each_viewport_and_draw_buffer_has_its_own_state() {
    unsafe {
        let source = "#version 450
            #extension GL_ARB_shader_viewport_layer_array : require
            void main() { gl_Position = vec4(0, 0, 0, 1); gl_ViewportIndex = gl_VertexID; }";
        let _canvas = canvas_with(&[(VERTEX_SHADER, source), RED]);
        glViewportArrayv(
            0,
            3,
            [[1.0, 0.0, 1.0, 1.0], [3.0, 0.0, 1.0, 1.0], [5.0f32, 0.0, 1.0, 1.0]].as_ptr().cast(),
        );
        glScissorIndexed(1, 0, 0, 1, 1);
        glEnablei(SCISSOR_TEST, 1);
        glEnable(BLEND);
        glBlendFunci(1, ZERO, ZERO);
        glDrawArrays(POINTS, 0, 3);
        assert_picture(&[".r...r"]);
        let mut factor = -1;
        glGetIntegeri_v(BLEND_SRC_ALPHA, 1, &mut factor);
        assert_eq!((factor, integers(BLEND_SRC_ALPHA)), (ZERO as i32, [ONE as i32]));
    }
}

#[test]
fn a_bad_name_among_several_spoils_only_its_own_binding() {
    unsafe {
        let (_canvas, name) = (Canvas::core(), stored(&[0u32; 4], 0));
        glBindBuffersBase(SHADER_STORAGE_BUFFER, 1, 3, [name, 99, name].as_ptr());
        assert_error(INVALID_OPERATION);
        let mut bound = [-1; 4];
        (0..)
            .zip(&mut bound)
            .for_each(|(index, place)| glGetIntegeri_v(SHADER_STORAGE_BUFFER_BINDING, index, place));
        assert_eq!((bound, integers(SHADER_STORAGE_BUFFER_BINDING)), ([0, name as i32, 0, name as i32], [0]));
    }
}

#[test]
fn an_index_and_the_base_vertex_add_up_in_32_bits() {
    unsafe {
        let _canvas = canvas_with(&[(VERTEX_SHADER, &pixel_at("in float x;", "x")), RED]);
        buffer(ARRAY_BUFFER, &[0f32, 3.0]);
        glVertexAttribPointer(0, 1, FLOAT, 0, 0, null());
        glEnableVertexAttribArray(0);
        buffer(ELEMENT_ARRAY_BUFFER, &[u32::MAX - 1]);
        glDrawElementsBaseVertex(POINTS, 1, UNSIGNED_INT, null(), 3);
        assert_picture(&["...r"]);
    }
}

#[test]
fn fragments_are_among_the_statistics() {
    unsafe {
        let _canvas = canvas_with(&[(VERTEX_SHADER, &pixel_at("", "gl_VertexID")), RED]);
        let mut count = 0;
        let mut query = 0;
        glCreateQueries(FRAGMENT_SHADER_INVOCATIONS, 1, &mut query);
        glBeginQuery(FRAGMENT_SHADER_INVOCATIONS, query);
        glDrawArrays(POINTS, 5, 6);
        glEndQuery(FRAGMENT_SHADER_INVOCATIONS);
        glGetQueryObjectuiv(query, QUERY_RESULT, &mut count);
        assert_eq!(count, 3);
    }
}

#[test]
fn a_depth_range_is_reported_as_it_was_given() {
    unsafe {
        let (_canvas, mut range) = (Canvas::new(), [0.0; 2]);
        glDepthRangeIndexed(3, 0.1, 7.0);
        glPushAttrib(VIEWPORT_BIT);
        glDepthRange(0.0, 0.5);
        glPopAttrib();
        glGetDoublei_v(DEPTH_RANGE, 3, range.as_mut_ptr());
        assert_eq!(range, [0.1, 1.0]);
    }
}
