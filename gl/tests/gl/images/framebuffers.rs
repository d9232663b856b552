//! Framebuffer objects, clears and blits.

use super::*;

pub unsafe fn attach_texture(name: u32) {
    framebuffer(0, &[]);
    glFramebufferTexture2D(FRAMEBUFFER, COLOR_ATTACHMENT0, TEXTURE_2D, name, 0);
}

unsafe fn blit_whole(mask: u32) {
    let size = SIZE as i32;
    glBlitFramebuffer(0, 0, size, size, 0, 0, size, size, mask, NEAREST);
}

#[test]
fn what_is_drawn_to_a_texture_is_sampled_next() {
    unsafe {
        let _canvas = Canvas::new();
        let name = texture(TEXTURE_2D);
        upload(0, RGBA8, &FOUR_COLORS);
        draw_texture(0.0);
        attach_texture(name);
        glColor3f(1.0, 1.0, 0.0);
        block(QUADS, &square(1.0));
        glBindFramebuffer(FRAMEBUFFER, 0);
        glColor3f(1.0, 1.0, 1.0);
        draw_texture(3.0);
        assert_picture(&["bw.by", "rg.ry"]);
    }
}

#[test]
fn a_draw_that_samples_its_own_target_sees_the_texels_from_before() {
    unsafe {
        let _canvas = Canvas::new();
        let name = texture(TEXTURE_2D);
        upload(0, RGBA8, &FOUR_COLORS);
        attach_texture(name);
        draw_texture(1.0);
        assert_texels(TEXTURE_2D, 0, RGBA, UNSIGNED_BYTE, [RED_PIXEL, RED_PIXEL, BLUE_PIXEL, BLUE_PIXEL]);
    }
}

#[test]
fn a_sharing_context_sees_what_was_drawn_before_the_switch() {
    unsafe {
        let first = Canvas::new();
        let name = texture(TEXTURE_2D);
        upload(0, RGBA8, &FOUR_COLORS);
        attach_texture(name);
        block(QUADS, &square(1.0));
        let _second = Canvas::sharing(first.context);
        glBindTexture(TEXTURE_2D, name);
        draw_texture(0.0);
        assert_picture(&["bw", "rw"]);
    }
}

#[test]
fn a_deleted_texture_stays_in_a_framebuffer_that_is_not_bound() {
    unsafe {
        let _canvas = Canvas::new();
        let name = texture(TEXTURE_2D);
        upload(0, RGBA8, &FOUR_COLORS);
        attach_texture(name);
        let [unbound] = integers(FRAMEBUFFER_BINDING);
        attach_texture(name);
        glDeleteTextures(1, &name);
        assert_eq!(glCheckFramebufferStatus(FRAMEBUFFER), FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT);
        glBindFramebuffer(FRAMEBUFFER, unbound as u32);
        assert_read(2, RGBA, UNSIGNED_BYTE, [RED_PIXEL, GREEN_PIXEL]);
    }
}

#[test]
fn an_incomplete_framebuffer_says_why_and_is_refused() {
    unsafe {
        let _canvas = Canvas::new();
        framebuffer(0, &[(COLOR_ATTACHMENT0, DEPTH_COMPONENT16)]);
        assert_eq!(glCheckFramebufferStatus(FRAMEBUFFER), FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
        framebuffer(0, &[(COLOR_ATTACHMENT0, RGBA8), (DEPTH_ATTACHMENT, DEPTH_COMPONENT16)]);
        assert_eq!(glCheckFramebufferStatus(FRAMEBUFFER), FRAMEBUFFER_COMPLETE);
        glRenderbufferStorageMultisample(RENDERBUFFER, 2, DEPTH_COMPONENT16, 8, 8);
        assert_eq!(glCheckFramebufferStatus(FRAMEBUFFER), FRAMEBUFFER_INCOMPLETE_MULTISAMPLE);
        assert_refused(
            INVALID_FRAMEBUFFER_OPERATION,
            &[
                &|| clear(),
                &|| blit_whole(COLOR_BUFFER_BIT),
                &|| glReadPixels(0, 0, 1, 1, RGBA, UNSIGNED_BYTE, null_mut()),
                &|| glDrawPixels(1, 1, RGBA, UNSIGNED_BYTE, address(&RED_PIXEL)),
            ],
        );
    }
}

#[test]
fn a_resolve_averages_colour_and_takes_one_depth() {
    unsafe {
        let _canvas = Canvas::new();
        let attachments = [(COLOR_ATTACHMENT0, RGBA8), (DEPTH_STENCIL_ATTACHMENT, DEPTH32F_STENCIL8)];
        let resolved = framebuffer(0, &attachments);
        framebuffer(4, &attachments);
        clear();
        glEnable(DEPTH_TEST);
        glRectf(0.0, 0.0, 1.5, 1.0);
        glBindFramebuffer(DRAW_FRAMEBUFFER, resolved);
        blit_whole(COLOR_BUFFER_BIT | DEPTH_BUFFER_BIT);
        glBindFramebuffer(READ_FRAMEBUFFER, resolved);
        assert_read(3, RED, UNSIGNED_BYTE, [255u8, 128, 0]);
        assert_read(3, DEPTH_COMPONENT, FLOAT, [0.5f32, 0.5, 1.0]);
    }
}

#[test]
fn a_blit_mirrors_stretches_and_obeys_the_scissor() {
    unsafe {
        let _canvas = Canvas::new();
        glDrawPixels(2, 2, RGBA, UNSIGNED_BYTE, address(&FOUR_COLORS));
        glEnable(SCISSOR_TEST);
        glScissor(0, 0, 6, 8);
        glBlitFramebuffer(0, 0, 2, 2, 7, 0, 3, 2, COLOR_BUFFER_BIT, NEAREST);
        assert_picture(&["bw.wwb", "rg.ggr"]);
    }
}

#[test]
fn clears_obey_the_scissor_and_the_masks() {
    unsafe {
        let _canvas = Canvas::new();
        glEnable(SCISSOR_TEST);
        glScissor(1, 0, 2, 1);
        glColorMask(1, 0, 1, 1);
        glStencilMask(0x0f);
        glDepthMask(0);
        glClearColor(1.0, 1.0, 1.0, 1.0);
        glClearStencil(0x1ff);
        glClearDepth(0.0);
        clear();
        assert_picture(&[".mm"]);
        assert_read(2, STENCIL_INDEX, UNSIGNED_BYTE, [0u8, 0x0f]);
        assert_read(2, DEPTH_COMPONENT, FLOAT, [1f32; 2]);
    }
}

#[test]
fn each_draw_buffer_is_cleared_in_its_own_kind_of_number() {
    unsafe {
        let _canvas = Canvas::core();
        framebuffer(
            0,
            &[(COLOR_ATTACHMENT0, RG32I), (COLOR_ATTACHMENT1, RGBA16F), (COLOR_ATTACHMENT2, SRGB8_ALPHA8)],
        );
        glDrawBuffers(3, [COLOR_ATTACHMENT2, COLOR_ATTACHMENT1, COLOR_ATTACHMENT0].as_ptr());
        glEnable(FRAMEBUFFER_SRGB);
        glClearBufferfv(COLOR, 0, [0.5; 4].as_ptr());
        glClearBufferfv(COLOR, 1, [-2.0, 0.5, 7.0, 1.0].as_ptr());
        glClearBufferiv(COLOR, 2, [i32::MIN + 1, 5, 6, 7].as_ptr());
        assert_read(1, RGBA_INTEGER, INT, [i32::MIN + 1, 5, 0, 1]);
        glReadBuffer(COLOR_ATTACHMENT1);
        assert_read(1, RGB, FLOAT, [-2f32, 0.5, 7.0]);
        glClampColor(CLAMP_READ_COLOR, 1);
        assert_read(1, RGB, FLOAT, [0f32, 0.5, 1.0]);
        glReadBuffer(COLOR_ATTACHMENT2);
        assert_read(1, RGBA, UNSIGNED_BYTE, [188u8, 188, 188, 128]);
    }
}

#[test]
fn a_clear_reaches_every_layer_of_a_layered_attachment() {
    unsafe {
        let _canvas = Canvas::core();
        let name = texture(TEXTURE_2D_ARRAY);
        glTexStorage3D(TEXTURE_2D_ARRAY, 1, RGBA8, 1, 1, 3);
        framebuffer(0, &[]);
        glFramebufferTexture(FRAMEBUFFER, COLOR_ATTACHMENT0, name, 0);
        glClearBufferfv(COLOR, 0, [1.0; 4].as_ptr());
        glFramebufferTextureLayer(FRAMEBUFFER, COLOR_ATTACHMENT0, name, 0, 1);
        glClearBufferfv(COLOR, 0, [1.0, 0.0, 0.0, 1.0].as_ptr());
        assert_texels(TEXTURE_2D_ARRAY, 0, RGBA, UNSIGNED_BYTE, [WHITE_PIXEL, RED_PIXEL, WHITE_PIXEL]);
    }
}

#[test]
fn a_target_without_alpha_is_opaque_to_blending_and_reading() {
    unsafe {
        let _canvas = Canvas::new();
        framebuffer(0, &[(COLOR_ATTACHMENT0, RGB8)]);
        clear();
        glEnable(BLEND);
        glBlendFunc(DST_ALPHA, ZERO);
        glColor4f(0.0, 1.0, 0.0, 0.0);
        block(QUADS, &square(0.0));
        assert_read(1, RGBA, UNSIGNED_BYTE, GREEN_PIXEL);
    }
}

#[test]
fn packed_floats_keep_nothing_negative_that_is_drawn() {
    unsafe {
        let _canvas = Canvas::new();
        framebuffer(0, &[(COLOR_ATTACHMENT0, R11F_G11F_B10F)]);
        glBlendFunc(ONE, ONE);
        for color in ["-4, 1, 2", "1, 1, -3"] {
            use_program(&[(FRAGMENT_SHADER, &format!("void main() {{ gl_FragColor = vec4({color}, 1); }}"))]);
            block(QUADS, &square(0.0));
            glEnable(BLEND);
        }
        assert_read(1, RGB, FLOAT, [1.0f32, 2.0, 0.0]);
    }
}

#[test]
fn samples_are_counted_where_no_buffer_is_drawn_to() {
    unsafe {
        let (_canvas, mut query, mut samples) = (Canvas::new(), 0, 0);
        glGenQueries(1, &mut query);
        for (count, expected) in [(0, 4), (4, 16)] {
            framebuffer(count, &[(COLOR_ATTACHMENT0, RGBA8)]);
            glDrawBuffer(NONE);
            glBeginQuery(SAMPLES_PASSED, query);
            block(QUADS, &square(0.0));
            glEndQuery(SAMPLES_PASSED);
            glGetQueryObjectuiv(query, QUERY_RESULT, &mut samples);
            assert_eq!(samples, expected);
        }
    }
}
