//! Images and framebuffers that several contexts use.

use super::framebuffers::attach_texture;
use super::*;

/// Runs `work` on a thread whose context shares with `canvas`, which stays current here.
unsafe fn in_other_context(canvas: &Canvas, work: impl FnOnce() + Send) {
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let _other = Canvas::sharing(canvas.context);
            work();
            assert_error(NO_ERROR);
        });
    });
}

/// Draws white to the pixel of this number in a target of 2 x 2, and does not flush.
unsafe fn draw_pixel(pixel: i32) {
    glRecti(pixel % 2, pixel / 2, pixel % 2 + 1, pixel / 2 + 1);
    // A change of state ends the batch.
    glDepthFunc(LEQUAL);
}

#[test]
fn an_image_that_one_context_draws_to_serves_another_too() {
    unsafe {
        let canvas = Canvas::new();
        let name = texture(TEXTURE_2D);
        upload(0, RGBA8, &[RED_PIXEL; 4]);
        attach_texture(name);
        draw_pixel(0);
        in_other_context(&canvas, || {
            glBindTexture(TEXTURE_2D, name);
            draw_texture(0.0);
            assert_picture(&["rr", "wr"]);
        });
        draw_pixel(0);
        in_other_context(&canvas, || {
            glBindTexture(TEXTURE_2D, name);
            glTexSubImage2D(TEXTURE_2D, 0, 1, 0, 1, 1, RGBA, UNSIGNED_BYTE, address(&BLUE_PIXEL));
        });
        draw_pixel(0);
        in_other_context(&canvas, || {
            attach_texture(name);
            glColor3f(0.0, 1.0, 0.0);
            draw_pixel(2);
        });
        draw_pixel(3);
        assert_texels(
            TEXTURE_2D,
            0,
            RGBA,
            UNSIGNED_BYTE,
            [WHITE_PIXEL, BLUE_PIXEL, GREEN_PIXEL, WHITE_PIXEL],
        );
    }
}

#[test]
fn only_framebuffers_that_the_extension_bound_are_shared() {
    unsafe {
        let (canvas, mut names) = (Canvas::new(), [0; 2]);
        let name = texture(TEXTURE_2D);
        upload(0, RGBA8, &FOUR_COLORS);
        glGenFramebuffers(2, names.as_mut_ptr());
        glBindFramebuffer(FRAMEBUFFER, names[0]);
        glBindFramebufferEXT(FRAMEBUFFER, names[1]);
        glFramebufferTexture2D(FRAMEBUFFER, COLOR_ATTACHMENT0, TEXTURE_2D, name, 0);
        in_other_context(&canvas, || {
            assert_eq!(names.map(|name| glIsFramebuffer(name)), [0, 1]);
            let mut own = 0;
            glGenFramebuffers(1, &mut own);
            assert_ne!(own, names[1]);
            glBindFramebufferEXT(FRAMEBUFFER, names[1]);
            assert_read(2, RGBA, UNSIGNED_BYTE, [RED_PIXEL, GREEN_PIXEL]);
            glDrawBuffer(NONE);
        });
        glBindFramebufferEXT(FRAMEBUFFER, names[1]);
        assert_eq!(integers(DRAW_BUFFER), [NONE as i32]);
        in_other_context(&canvas, || glDeleteFramebuffers(2, names.as_ptr()));
        assert_eq!(names.map(|name| glIsFramebuffer(name)), [1, 0]);
    }
}
