//! Pixels that several objects have in common.

use super::egl_objects::eglGetError;
use crate::support::*;

unsafe extern "C" {
    fn eglCreateImage(
        display: usize,
        context: usize,
        target: i32,
        name: usize,
        attributes: *const isize,
    ) -> usize;
    fn eglDestroyImage(display: usize, image: usize) -> u32;
    fn eglBindTexImage(display: usize, surface: usize, buffer: i32) -> u32;
}

const RED_TEXEL: [u8; 4] = [255, 0, 0, 255];

unsafe fn show_texture(name: u32) {
    glBindTexture(TEXTURE_2D, name);
    glTexParameteri(TEXTURE_2D, TEXTURE_MIN_FILTER, NEAREST as i32);
    glEnable(TEXTURE_2D);
    glRecti(0, 0, 1, 1);
    glDisable(TEXTURE_2D);
}

unsafe fn define_red_texture(name: u32) {
    glBindTexture(TEXTURE_2D, name);
    glTexImage2D(TEXTURE_2D, 0, RGBA as i32, 1, 1, 0, RGBA, UNSIGNED_BYTE, address(&RED_TEXEL));
}

#[test]
fn siblings_see_each_others_changes_until_one_is_specified_again() {
    unsafe {
        let first = Canvas::new();
        define_red_texture(1);
        let create = |name| eglCreateImage(first.display, first.context, egl::GL_TEXTURE_2D, name, null());
        let image = create(1);
        assert_eq!(
            [(create(1), eglGetError()), (create(9), eglGetError())],
            [(0, egl::BAD_ACCESS), (0, egl::BAD_PARAMETER)]
        );

        let second = Canvas::new();
        glBindTexture(TEXTURE_2D, 5);
        glEGLImageTargetTexture2DOES(TEXTURE_2D, image);
        glBindRenderbuffer(RENDERBUFFER, 1);
        glEGLImageTargetRenderbufferStorageOES(RENDERBUFFER, image);
        eglDestroyImage(first.display, image);
        show_texture(5);
        assert_picture(&["r"]);
        glBindFramebuffer(FRAMEBUFFER, 1);
        glFramebufferRenderbuffer(FRAMEBUFFER, COLOR_ATTACHMENT0, RENDERBUFFER, 1);
        glClearColor(0.0, 1.0, 0.0, 1.0);
        clear();
        glBindFramebuffer(FRAMEBUFFER, 0);
        show_texture(5);
        assert_picture(&["g"]);

        first.make_current();
        show_texture(1);
        assert_picture(&["g"]);
        define_red_texture(1);
        second.make_current();
        show_texture(5);
        assert_picture(&["g"]);
    }
}

#[test]
fn a_pbuffer_serves_as_a_texture() {
    unsafe {
        let canvas = Canvas::new();
        let attributes = [
            egl::WIDTH,
            1,
            egl::HEIGHT,
            1,
            egl::TEXTURE_FORMAT,
            egl::TEXTURE_RGB,
            egl::TEXTURE_TARGET,
            egl::TEXTURE_2D,
            egl::NONE,
        ];
        let pbuffer = eglCreatePbufferSurface(canvas.display, canvas.config, attributes.as_ptr());
        eglMakeCurrent(canvas.display, pbuffer, pbuffer, canvas.context);
        glClearColor(0.0, 0.0, 1.0, 0.0);
        clear();
        canvas.make_current();
        let bind = |surface| (eglBindTexImage(canvas.display, surface, egl::BACK_BUFFER), eglGetError());
        assert_eq!(
            [canvas.surface, pbuffer, pbuffer].map(bind),
            [(0, egl::BAD_MATCH), (1, egl::SUCCESS), (0, egl::BAD_ACCESS)]
        );
        show_texture(0);
        assert_eq!(pixels()[0][0], [0, 0, 255, 255]);
    }
}
