//! The extensions of OpenGL ES 2.0.

use super::*;

const COVERING: &str = "attribute vec4 corner; void main() { gl_Position = corner; }";
static WHOLE_CANVAS: [[f32; 2]; 3] = [[-1.0, -1.0], [3.0, -1.0], [-1.0, 3.0]];

unsafe fn es_with(extensions: &str) -> Canvas {
    let (canvas, listed) = (Canvas::es(), text(glGetString(EXTENSIONS)));
    for name in extensions.split(' ') {
        assert!(listed.contains(&format!("GL_{name} ")), "{name}");
    }
    glVertexAttribPointer(0, 2, FLOAT, 0, 0, address(&WHOLE_CANVAS));
    glEnableVertexAttribArray(0);
    canvas
}

unsafe fn cover(fragment_shader: &str) {
    use_program(&[(VERTEX_SHADER, COVERING), (FRAGMENT_SHADER, fragment_shader)]);
    glDrawArrays(TRIANGLES, 0, 3);
}

/// Attaches a new texture of the canvas's size, and returns the framebuffer's status.
unsafe fn attach_texture(point: u32, internal: u32, format: u32, ty: u32) -> u32 {
    let name = texture(TEXTURE_2D);
    glTexImage2D(TEXTURE_2D, 0, internal as i32, SIZE as i32, SIZE as i32, 0, format, ty, null());
    glFramebufferTexture2D(FRAMEBUFFER, point, TEXTURE_2D, name, 0);
    assert_error(NO_ERROR);
    glCheckFramebufferStatus(FRAMEBUFFER)
}

#[test]
fn each_output_goes_to_the_attachment_of_its_number() {
    unsafe {
        let _canvas = es_with("EXT_draw_buffers NV_draw_buffers NV_read_buffer");
        assert_eq!(
            [MAX_DRAW_BUFFERS, MAX_COLOR_ATTACHMENTS, DRAW_BUFFER0].map(|pname| integers(pname)),
            [[8], [8], [BACK as i32]]
        );
        let draw_to = |buffers: &[u32]| glDrawBuffersEXT(buffers.len() as i32, buffers.as_ptr());
        assert_refused(
            INVALID_OPERATION,
            &[&|| draw_to(&[BACK, NONE]), &|| draw_to(&[COLOR_ATTACHMENT0]), &|| draw_to(&[])],
        );
        framebuffer(0, &[(COLOR_ATTACHMENT0, RGBA8)]);
        assert_eq!(attach_texture(COLOR_ATTACHMENT2, RGBA, RGBA, UNSIGNED_BYTE), FRAMEBUFFER_COMPLETE);
        assert_refused(INVALID_OPERATION, &[&|| draw_to(&[COLOR_ATTACHMENT2]), &|| draw_to(&[BACK])]);
        assert_refused(INVALID_ENUM, &[&|| draw_to(&[FRONT_LEFT])]);
        draw_to(&[COLOR_ATTACHMENT0, NONE, COLOR_ATTACHMENT2]);
        assert_eq!(integers(DRAW_BUFFER2), [COLOR_ATTACHMENT2 as i32]);
        cover(
            "#extension GL_EXT_draw_buffers : require
             void main() { gl_FragData[0] = vec4(1, 0, 0, 1); gl_FragData[2] = vec4(0, gl_MaxDrawBuffers == 8, 0, 1); }",
        );
        assert_read(1, RGBA, UNSIGNED_BYTE, RED_PIXEL);
        glReadBufferNV(COLOR_ATTACHMENT2);
        assert_read(1, RGBA, UNSIGNED_BYTE, GREEN_PIXEL);
        glDrawBuffersNV(1, &NONE);
        assert_eq!(
            [READ_BUFFER, DRAW_BUFFER0].map(|pname| integers(pname)),
            [[COLOR_ATTACHMENT2 as i32], [0]]
        );
        glBindFramebuffer(FRAMEBUFFER, 0);
        cover("uniform sampler2D s; void main() { gl_FragColor = texture2D(s, vec2(0)); }");
        assert_read(1, RGBA, UNSIGNED_BYTE, GREEN_PIXEL);
    }
}

#[test]
fn a_fragment_shader_chooses_a_level() {
    unsafe {
        let _canvas = es_with("EXT_shader_texture_lod");
        texture(TEXTURE_2D);
        glTexParameteri(TEXTURE_2D, TEXTURE_MIN_FILTER, NEAREST_MIPMAP_NEAREST as i32);
        upload(0, RGBA, &[RED_PIXEL; 16]);
        upload(1, RGBA, &[GREEN_PIXEL; 4]);
        upload(2, RGBA, &[BLUE_PIXEL]);
        for (lookup, expected) in [
            ("texture2DLodEXT(s, vec2(0), 1.0)", GREEN_PIXEL),
            ("texture2DGradEXT(s, vec2(0), vec2(1, 0), vec2(0))", BLUE_PIXEL),
        ] {
            cover(&format!(
                "#extension GL_EXT_shader_texture_lod : require\nuniform sampler2D s; void main() {{ gl_FragColor = {lookup}; }}"
            ));
            assert_read(1, RGBA, UNSIGNED_BYTE, expected);
        }
    }
}

#[test]
fn float_targets_keep_and_blend_values_beyond_one() {
    unsafe {
        let _canvas = es_with("EXT_color_buffer_half_float EXT_color_buffer_float EXT_float_blend");
        glEnable(BLEND);
        glBlendFunc(ONE, ONE);
        let check = || {
            glClearColor(4.0, -1.0, 0.0, 1.0);
            clear();
            cover("void main() { gl_FragColor = vec4(100, -2, 0.25, 1); }");
            assert_read(1, RGBA, FLOAT, [104f32, -3.0, 0.25, 2.0]);
        };
        for internal in [RGBA16F, RGBA32F] {
            framebuffer(0, &[(COLOR_ATTACHMENT0, internal)]);
            check();
        }
        for (internal, ty) in [(RGBA32F, FLOAT), (RGBA16F, FLOAT), (RGBA, HALF_FLOAT_OES)] {
            assert_eq!(attach_texture(COLOR_ATTACHMENT0, internal, RGBA, ty), FRAMEBUFFER_COMPLETE);
            check();
            glTexSubImage2D(TEXTURE_2D, 0, 0, 0, 1, 1, RGBA, FLOAT, address(&[2f32; 4]));
            assert_read(1, RGBA, HALF_FLOAT_OES, [0x4000u16; 4]);
        }
    }
}

#[test]
fn some_formats_can_only_be_sampled() {
    unsafe {
        let _canvas = Canvas::es();
        framebuffer(0, &[]);
        for (format, ty) in [(RGBA, FLOAT), (RGB, FLOAT), (SRGB, UNSIGNED_BYTE)] {
            assert_eq!(
                attach_texture(COLOR_ATTACHMENT0, format, format, ty),
                FRAMEBUFFER_INCOMPLETE_ATTACHMENT
            );
        }
    }
}

#[test]
fn unsized_half_float_rgb_is_a_target_in_es_3() {
    unsafe {
        let _canvas = es_with("EXT_color_buffer_half_float");
        framebuffer(0, &[]);
        assert_eq!(attach_texture(COLOR_ATTACHMENT0, RGB, RGB, HALF_FLOAT_OES), FRAMEBUFFER_COMPLETE);
        cover("void main() { gl_FragColor = vec4(100, -2, 0.25, 0.5); }");
        assert_read(1, RGBA, FLOAT, [100f32, -2.0, 0.25, 1.0]);
    }
}

#[test]
fn unsized_half_float_rgb_is_no_target_in_es_2() {
    in_own_process(ES_2, || unsafe {
        let _canvas = Canvas::es();
        framebuffer(0, &[]);
        let status = attach_texture(COLOR_ATTACHMENT0, RGB, RGB, HALF_FLOAT_OES);
        assert_eq!(status, FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
    });
}

#[test]
fn srgb_is_decoded_and_encoded_without_being_asked() {
    unsafe {
        let _canvas = es_with("EXT_sRGB EXT_sRGB_write_control");
        texture(TEXTURE_2D);
        let define = |format| {
            glTexImage2D(
                TEXTURE_2D,
                0,
                SRGB_ALPHA as i32,
                1,
                1,
                0,
                format,
                UNSIGNED_BYTE,
                address(&[188u8; 4]),
            )
        };
        assert_refused(INVALID_OPERATION, &[&|| define(RGBA)]);
        define(SRGB_ALPHA);
        let copy = || cover("uniform sampler2D s; void main() { gl_FragColor = texture2D(s, vec2(0)); }");
        copy();
        assert_read(1, RGBA, UNSIGNED_BYTE, [128u8, 128, 128, 188]);
        framebuffer(0, &[(COLOR_ATTACHMENT0, SRGB8_ALPHA8)]);
        copy();
        assert_read(1, RGBA, UNSIGNED_BYTE, [188u8; 4]);
        glDisable(FRAMEBUFFER_SRGB);
        copy();
        assert_read(1, RGBA, UNSIGNED_BYTE, [128u8, 128, 128, 188]);
    }
}

#[test]
fn instances_have_numbers_and_attributes() {
    unsafe {
        let _canvas = es_with("ANGLE_instanced_arrays EXT_instanced_arrays EXT_draw_instanced");
        let vertex = "#extension GL_EXT_draw_instanced : require
            attribute vec4 color; varying vec4 c;
            void main() { c = color; gl_PointSize = 1.0; gl_Position = vec4(float(gl_InstanceIDEXT) - 3.5, -3.5, 0, 4); }";
        use_program(&[
            (VERTEX_SHADER, vertex),
            (FRAGMENT_SHADER, "varying lowp vec4 c; void main() { gl_FragColor = c; }"),
        ]);
        glVertexAttribPointer(0, 4, UNSIGNED_BYTE, 1, 0, address(&FOUR_COLORS));
        glVertexAttribDivisorANGLE(0, 2);
        glDrawArraysInstancedANGLE(POINTS, 0, 1, 5);
        assert_picture(&["rrggb"]);
    }
}

#[test]
fn queries_tell_whether_anything_was_drawn_and_how_long_it_took() {
    unsafe {
        let _canvas = es_with("EXT_occlusion_query_boolean EXT_disjoint_timer_query");
        let result = |target, body: &str| {
            let (mut query, mut result) = (0, u32::MAX);
            glGenQueriesEXT(1, &mut query);
            glBeginQueryEXT(target, query);
            cover(&format!("void main() {{ {body} }}"));
            glEndQueryEXT(target);
            glGetQueryObjectuivEXT(query, QUERY_RESULT, &mut result);
            assert_error(NO_ERROR);
            result
        };
        for target in [ANY_SAMPLES_PASSED, ANY_SAMPLES_PASSED_CONSERVATIVE] {
            assert_eq!([result(target, "discard;"), result(target, "gl_FragColor = vec4(1);")], [0, 1]);
        }
        assert!(result(TIME_ELAPSED, "") > 0);
        assert_eq!(integers(GPU_DISJOINT_EXT), [0]);
    }
}

#[test]
fn es_2_refuses_transposing_whatever_the_uniform() {
    in_own_process(ES_2, || unsafe {
        let _canvas = es_with("EXT_frag_depth");
        cover("uniform lowp vec4 u; void main() { gl_FragColor = u; }");
        assert_refused(INVALID_VALUE, &[&|| glUniformMatrix2fv(0, 1, 1, [0.0; 4].as_ptr())]);
    });
}

#[test]
fn only_s3tc_is_compressed_on_its_way_in() {
    unsafe {
        let _canvas = Canvas::es();
        texture(TEXTURE_2D);
        upload(0, COMPRESSED_RGBA_S3TC_DXT5_EXT, &[RED_PIXEL; 16]);
        assert_error(NO_ERROR);
        let sizes = [TEXTURE_GREEN_SIZE, TEXTURE_ALPHA_SIZE].map(|size| level_parameter(TEXTURE_2D, 0, size));
        assert_eq!(sizes, [6, 8]);
        assert_refused(INVALID_VALUE, &[&|| upload(0, COMPRESSED_RGBA8_ETC2_EAC, &[RED_PIXEL; 16])]);
    }
}

#[test]
fn stencil_alone_is_a_renderbuffer_or_a_texture() {
    unsafe {
        let _canvas = es_with("OES_texture_stencil8");
        framebuffer(0, &[(STENCIL_ATTACHMENT, STENCIL_INDEX8)]);
        let status = attach_texture(STENCIL_ATTACHMENT, STENCIL_INDEX8, STENCIL_INDEX, UNSIGNED_BYTE);
        assert_eq!(status, FRAMEBUFFER_COMPLETE);
    }
}

#[test]
fn samples_resolve_only_to_their_own_format() {
    unsafe {
        let _canvas = Canvas::es();
        let source = framebuffer(4, &[(COLOR_ATTACHMENT0, RGBA4)]);
        for (format, error) in [(RGBA4, NO_ERROR), (RGBA8, INVALID_OPERATION)] {
            framebuffer(0, &[(COLOR_ATTACHMENT0, format)]);
            glBindFramebuffer(READ_FRAMEBUFFER, source);
            glBlitFramebuffer(0, 0, 2, 2, 0, 0, 2, 2, COLOR_BUFFER_BIT, NEAREST);
            assert_error(error);
        }
    }
}
