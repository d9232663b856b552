//! Geometry and tessellation shaders, layered framebuffers and transform feedback.

use crate::support::*;

const VERTEX: (u32, &str) = (VERTEX_SHADER, "#version 330\nout int id; void main() { id = gl_VertexID; }");
const RED: (u32, &str) =
    (FRAGMENT_SHADER, "#version 330\nout vec4 color; void main() { color = vec4(1, 0, 0, 1); }");

/// Makes a column of two pixels of each point, in the layer of its number.
const COLUMNS: (u32, &str) = (
    GEOMETRY_SHADER,
    "#version 330
     layout(points) in; layout(points, max_vertices = 2) out;
     in int id[];
     void main() {
         for (int y = 0; y < 2; y++) {
             gl_Position = vec4((vec2(id[0], y) + 0.5) / 4.0 - 1.0, 0, 1);
             gl_Layer = id[0];
             EmitVertex();
         }
     }",
);

/// Puts a pixel at each point of lines that are four pixels long.
const ISOLINES: (u32, &str) = (
    TESS_EVALUATION_SHADER,
    "#version 330
     #extension GL_ARB_tessellation_shader : require
     layout(isolines, point_mode) in;
     void main() { gl_Position = vec4(gl_TessCoord.xy - 0.875, 0, 1); }",
);

unsafe fn canvas_with(shaders: &[(u32, &str)]) -> (Canvas, u32) {
    let (canvas, mut object) = (Canvas::core(), 0);
    glGenVertexArrays(1, &mut object);
    glBindVertexArray(object);
    (canvas, use_program(shaders))
}

unsafe fn counted(target: u32, draws: impl FnOnce()) -> u32 {
    let (mut query, mut count) = (0, 0);
    glGenQueries(1, &mut query);
    glBeginQuery(target, query);
    draws();
    glEndQuery(target);
    glGetQueryObjectuiv(query, QUERY_RESULT, &mut count);
    count
}

#[test]
fn a_geometry_shader_draws_and_refuses_other_modes() {
    unsafe {
        let _canvas = canvas_with(&[VERTEX, COLUMNS, RED]);
        for mode in [LINES, TRIANGLES_ADJACENCY, PATCHES] {
            glDrawArrays(mode, 0, 6);
            assert_error(INVALID_OPERATION);
        }
        assert_eq!(counted(PRIMITIVES_GENERATED, || glDrawArrays(POINTS, 1, 2)), 4);
        glEnable(RASTERIZER_DISCARD);
        assert_eq!(counted(PRIMITIVES_GENERATED, || glDrawArrays(POINTS, 4, 3)), 6);
        assert_picture(&[".rr", ".rr"]);
    }
}

#[test]
fn primitives_go_to_the_layer_that_they_name() {
    unsafe {
        let _canvas = canvas_with(&[VERTEX, COLUMNS, RED]);
        let (mut texture, mut framebuffer) = (0, 0);
        glGenTextures(1, &mut texture);
        glBindTexture(TEXTURE_2D_ARRAY, texture);
        glTexImage3D(TEXTURE_2D_ARRAY, 0, RGBA8 as i32, 8, 8, 3, 0, RGBA, UNSIGNED_BYTE, null());
        glGenFramebuffers(1, &mut framebuffer);
        glBindFramebuffer(FRAMEBUFFER, framebuffer);
        glFramebufferTexture(FRAMEBUFFER, COLOR_ATTACHMENT0, texture, 0);
        clear();
        assert_eq!(counted(SAMPLES_PASSED, || glDrawArrays(POINTS, 0, 3)), 6);
        for (layer, row) in (0..).zip(["r", ".r", "..r"]) {
            glFramebufferTextureLayer(FRAMEBUFFER, COLOR_ATTACHMENT0, texture, 0, layer);
            assert_picture(&[row, row]);
        }
    }
}

#[test]
fn patches_without_a_control_shader_take_the_default_levels() {
    unsafe {
        let _canvas = canvas_with(&[VERTEX, ISOLINES, RED]);
        for size in [-1, 0, 33] {
            glPatchParameteri(PATCH_VERTICES, size);
            assert_error(INVALID_VALUE);
        }
        glDrawArrays(TRIANGLES, 0, 3);
        assert_error(INVALID_OPERATION);
        glPatchParameteri(PATCH_VERTICES, 5);
        glPatchParameterfv(PATCH_DEFAULT_OUTER_LEVEL, [2.0, 2.0, 3.0, 4.0].as_ptr());
        assert_eq!(floats(PATCH_DEFAULT_OUTER_LEVEL), [2.0, 2.0, 3.0, 4.0]);
        assert_eq!(counted(PRIMITIVES_GENERATED, || glDrawArrays(PATCHES, 0, 14)), 2 * 6);
        assert_picture(&["r.r.r", "", "r.r.r"]);
    }
}

#[test]
fn transform_feedback_appends_whole_primitives_within_its_range() {
    unsafe {
        let (_canvas, program) = canvas_with(&[VERTEX, RED]);
        glTransformFeedbackVaryings(program, 1, &c"id".as_ptr(), INTERLEAVED_ATTRIBS);
        glLinkProgram(program);
        glBeginTransformFeedback(LINES);
        assert_error(INVALID_OPERATION);
        let mut words = [-1; 9];
        glBindBufferRange(TRANSFORM_FEEDBACK_BUFFER, 0, buffer(TRANSFORM_FEEDBACK_BUFFER, &words), 4, 28);
        glBeginTransformFeedback(LINES);
        let refused: [&dyn Fn(); 4] =
            [&|| glDrawArrays(POINTS, 0, 1), &|| glUseProgram(0), &|| glLinkProgram(program), &|| {
                glBindBufferBase(TRANSFORM_FEEDBACK_BUFFER, 0, 0)
            }];
        for command in refused {
            command();
            assert_error(INVALID_OPERATION);
        }
        let written = counted(TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, || {
            glDrawArrays(LINES, 7, 3);
            assert_eq!(counted(PRIMITIVES_GENERATED, || glDrawArrays(LINE_LOOP, 1, 3)), 3);
        });
        glEndTransformFeedback();
        glGetBufferSubData(TRANSFORM_FEEDBACK_BUFFER, 0, 36, words.as_mut_ptr().cast());
        assert_error(NO_ERROR);
        assert_eq!((written, words), (3, [-1, 7, 8, 1, 2, 2, 3, -1, -1]));
    }
}
