//! EGL's displays, configurations, contexts, surfaces and syncs.

use crate::support::*;

unsafe extern "C" {
    pub fn eglGetError() -> i32;
    fn eglGetCurrentContext() -> usize;
    fn eglGetPlatformDisplay(platform: i32, native: usize, attributes: *const isize) -> usize;
    fn eglQueryDevicesEXT(room: i32, devices: &mut usize, count: &mut i32) -> u32;
    fn eglTerminate(display: usize) -> u32;
    fn eglGetConfigAttrib(display: usize, config: usize, name: i32, value: &mut i32) -> u32;
    fn eglCreateWindowSurface(display: usize, config: usize, window: usize, attributes: *const i32) -> usize;
    fn eglSwapBuffers(display: usize, surface: usize) -> u32;
    fn eglSurfaceAttrib(display: usize, surface: usize, name: i32, value: i32) -> u32;
    fn eglQuerySurface(display: usize, surface: usize, name: i32, value: &mut i32) -> u32;
    fn eglCreateSync(display: usize, kind: i32, attributes: *const isize) -> usize;
    fn eglClientWaitSync(display: usize, sync: usize, flags: i32, timeout: u64) -> i32;
    fn eglDestroySync(display: usize, sync: usize) -> u32;
}

#[test]
fn a_pbuffer_keeps_its_pixels_from_one_context_to_the_next() {
    unsafe {
        let (first, second) = (Canvas::new(), Canvas::new());
        glRecti(0, 0, 1, 1);
        first.make_current();
        assert_picture(&[]);
        eglMakeCurrent(first.display, second.surface, second.surface, first.context);
        assert_picture(&["w"]);
        eglMakeCurrent(first.display, 0, 0, first.context);
        assert_eq!(glCheckFramebufferStatus(FRAMEBUFFER), FRAMEBUFFER_UNDEFINED);
    }
}

#[test]
fn egl_says_why_it_refuses() {
    unsafe {
        let canvas = Canvas::new();
        let Canvas { display, config, context, surface } = canvas;
        let too_new = [egl::CONTEXT_MAJOR_VERSION, 4, egl::CONTEXT_MINOR_VERSION, 6, egl::NONE];
        assert_eq!(
            (eglCreateContext(display, config, 0, too_new.as_ptr()), eglGetError()),
            (0, egl::BAD_MATCH)
        );
        assert_eq!(
            (eglCreateWindowSurface(display, config, 1, null()), eglGetError()),
            (0, egl::BAD_NATIVE_WINDOW)
        );
        assert_eq!((eglMakeCurrent(display, surface, surface, 1), eglGetError()), (0, egl::BAD_CONTEXT));
        assert_eq!((eglGetCurrentContext(), eglGetError()), (context, egl::SUCCESS));
        let elsewhere = std::thread::spawn(move || (eglMakeCurrent(display, 0, 0, context), eglGetError()));
        assert_eq!(elsewhere.join().unwrap(), (0, egl::BAD_ACCESS));
    }
}

#[test]
fn the_default_display_works_when_its_server_does_not() {
    in_own_process(&[("DISPLAY", ":32123")], || unsafe {
        let (canvas, mut count) = (Canvas::new(), 1);
        glRecti(0, 0, 1, 1);
        assert_picture(&["w"]);
        let windows = [egl::SURFACE_TYPE, egl::WINDOW_BIT, egl::NONE];
        assert_eq!(
            (eglChooseConfig(canvas.display, windows.as_ptr(), null_mut(), 0, &mut count), count),
            (1, 0)
        );
    });
}

#[test]
fn terminating_one_display_leaves_the_others_alone() {
    unsafe {
        let (canvas, mut device) = (Canvas::new(), 0);
        eglQueryDevicesEXT(1, &mut device, &mut 0);
        let other = eglGetPlatformDisplay(egl::PLATFORM_DEVICE_EXT, device, null());
        eglInitialize(other, null_mut(), null_mut());
        assert_eq!((eglMakeCurrent(other, 0, 0, canvas.context), eglGetError()), (0, egl::BAD_CONTEXT));
        assert_eq!(eglTerminate(other), 1);
        canvas.make_current();
    }
}

#[test]
fn the_smallest_configuration_that_will_do_comes_first() {
    let cases: [(&[i32], [i32; 4]); 4] = [
        (&[], [0, 0, 0, 0]),
        (&[egl::ALPHA_SIZE, 1, egl::DEPTH_SIZE, 1], [8, 16, 0, 0]),
        (&[egl::DEPTH_SIZE, 25, egl::STENCIL_SIZE, 1], [0, 32, 8, 0]),
        (&[egl::SAMPLES, 2, egl::MATCH_NATIVE_PIXMAP, egl::NONE], [0, 0, 0, 4]),
    ];
    for (wishes, expected) in cases {
        unsafe {
            let (canvas, mut config) = (Canvas::new(), 0);
            let wishes = [wishes, &[egl::SURFACE_TYPE, egl::PBUFFER_BIT, egl::NONE]].concat();
            eglChooseConfig(canvas.display, wishes.as_ptr(), &mut config, 1, &mut 0);
            let said = [egl::ALPHA_SIZE, egl::DEPTH_SIZE, egl::STENCIL_SIZE, egl::SAMPLES].map(|name| {
                let mut value = -1;
                eglGetConfigAttrib(canvas.display, config, name, &mut value);
                value
            });
            let surface = eglCreatePbufferSurface(
                canvas.display,
                config,
                [egl::WIDTH, 1, egl::HEIGHT, 1, egl::NONE].as_ptr(),
            );
            eglMakeCurrent(canvas.display, surface, surface, canvas.context);
            let found = [ALPHA_BITS, DEPTH_BITS, STENCIL_BITS, SAMPLES].map(|name| integers::<1>(name)[0]);
            assert_eq!([said, found], [expected; 2]);
        }
    }
}

#[test]
fn a_context_reads_one_surface_and_swaps_only_the_other() {
    unsafe {
        let (read, draw) = (Canvas::new(), Canvas::new());
        glRecti(0, 0, 1, 1);
        eglMakeCurrent(draw.display, read.surface, draw.surface, draw.context);
        glRecti(0, 0, 3, 1);
        assert_picture(&["w"]);
        assert_eq!((eglSwapBuffers(draw.display, draw.surface), eglGetError()), (0, egl::BAD_SURFACE));
        assert_eq!(eglSwapBuffers(draw.display, read.surface), 1);
        read.make_current();
        assert_picture(&["www"]);
    }
}

#[test]
fn a_surface_keeps_its_attributes_and_a_fence_is_signalled() {
    unsafe {
        let (canvas, mut value) = (Canvas::new(), 0);
        eglSurfaceAttrib(canvas.display, canvas.surface, egl::SWAP_BEHAVIOR, egl::BUFFER_DESTROYED);
        eglQuerySurface(canvas.display, canvas.surface, egl::SWAP_BEHAVIOR, &mut value);
        assert_eq!(value, egl::BUFFER_DESTROYED);
        let sync = eglCreateSync(canvas.display, egl::SYNC_FENCE, null());
        assert_eq!(eglClientWaitSync(canvas.display, sync, 0, 0), egl::CONDITION_SATISFIED);
        eglDestroySync(canvas.display, sync);
        assert_eq!((eglClientWaitSync(canvas.display, sync, 0, 0), eglGetError()), (0, egl::BAD_PARAMETER));
    }
}

#[test]
fn a_context_has_the_options_that_were_asked_for() {
    unsafe {
        let canvas = Canvas::new();
        let attributes =
            [egl::CONTEXT_OPENGL_NO_ERROR_KHR, 1, egl::CONTEXT_RELEASE_BEHAVIOR_KHR, 0, egl::NONE];
        let create = |share| eglCreateContext(canvas.display, canvas.config, share, attributes.as_ptr());
        assert_eq!((create(canvas.context), eglGetError()), (0, egl::BAD_MATCH));
        assert_eq!(integers(CONTEXT_RELEASE_BEHAVIOR), [CONTEXT_RELEASE_BEHAVIOR_FLUSH as i32]);
        eglMakeCurrent(canvas.display, 0, 0, create(0));
        glCullFace(TEXTURE_2D);
        assert_error(NO_ERROR);
        assert_eq!(
            [integers(CONTEXT_FLAGS), integers(CONTEXT_RELEASE_BEHAVIOR)],
            [[CONTEXT_FLAG_NO_ERROR_BIT as i32], [0]]
        );
    }
}

#[test]
fn samples_are_counted_where_no_buffer_is_drawn_to() {
    unsafe {
        let (_canvas, mut samples) = (Canvas::new(), 0);
        glBindRenderbuffer(RENDERBUFFER, 1);
        glRenderbufferStorage(RENDERBUFFER, RGBA8, 4, 3);
        glBindFramebuffer(FRAMEBUFFER, 1);
        glFramebufferRenderbuffer(FRAMEBUFFER, COLOR_ATTACHMENT0, RENDERBUFFER, 1);
        glDrawBuffer(NONE);
        glBeginQuery(SAMPLES_PASSED, 1);
        glRecti(0, 0, 8, 8);
        glEndQuery(SAMPLES_PASSED);
        glGetQueryObjectuiv(1, QUERY_RESULT, &mut samples);
        assert_eq!(samples, 12);
    }
}
