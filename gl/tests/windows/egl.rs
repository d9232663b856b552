//! EGL on X11.

use x11rb::xcb_ffi::XCBConnection;

use crate::server::*;

/// The first configuration of a display, its visual, and a desktop context.
unsafe fn prepare(display: usize) -> (usize, i32, usize) {
    let (mut config, mut visual) = (0, 0);
    assert_eq!(eglInitialize(display, null_mut(), null_mut()) & eglBindAPI(egl::OPENGL_API), 1);
    eglChooseConfig(display, null(), &mut config, 1, &mut 0);
    assert_eq!(eglGetConfigAttrib(display, config, egl::NATIVE_VISUAL_ID, &mut visual), 1);
    (config, visual, eglCreateContext(display, config, 0, null()))
}

#[test]
fn an_srgb_window_encodes_follows_its_size_and_tells_of_its_end() {
    with_server(|x| unsafe {
        let display = eglGetDisplay(x.display);
        let (config, visual, context) = prepare(display);
        let (window, srgb) = (x.window(visual), [egl::GL_COLORSPACE, egl::GL_COLORSPACE_SRGB, egl::NONE]);
        let (surface, mut width) = (eglCreateWindowSurface(display, config, window, srgb.as_ptr()), 0);
        assert_eq!(
            (eglCreateWindowSurface(display, config, window, null()), eglGetError()),
            (0, egl::BAD_ALLOC)
        );
        eglMakeCurrent(display, surface, surface, context);
        (X.XResizeWindow)(x.display, window, 300, 200);
        eglQuerySurface(display, surface, egl::WIDTH, &mut width);
        glEnable(gl::FRAMEBUFFER_SRGB);
        paint([300, 200], [ORANGE, 0x80]);
        assert_eq!((width, eglSwapBuffers(display, surface)), (300, 1));
        x.assert_painted(window, [300, 200], [0xff_bc00, 0xbc]);
        (X.XDestroyWindow)(x.display, window);
        paint([300, 200], [ORANGE, BLUE]);
        assert_eq!((eglSwapBuffers(display, surface), eglGetError()), (0, egl::BAD_NATIVE_WINDOW));
        x.close();
        assert_eq!(eglMakeCurrent(display, 0, 0, 0) & eglTerminate(display), 1);
        x.open();
    });
}

#[test]
fn a_pixmap_is_drawn_to_and_copied() {
    with_server(|x| unsafe {
        let (display, [pixmap, copy]) = (eglGetDisplay(x.display), [x.pixmap(), x.pixmap()]);
        let (config, _, context) = prepare(display);
        assert_eq!(
            (eglCreateWindowSurface(display, config, pixmap, null()), eglGetError()),
            (0, egl::BAD_NATIVE_WINDOW)
        );
        let surface = eglCreatePixmapSurface(display, config, pixmap, null());
        eglMakeCurrent(display, surface, surface, context);
        paint(SIZE, [ORANGE, BLUE]);
        assert_eq!(eglWaitClient() & eglCopyBuffers(display, surface, copy), 1);
        x.assert_painted(pixmap, SIZE, [ORANGE, BLUE]);
        x.assert_painted(copy, SIZE, [ORANGE, BLUE]);
        eglMakeCurrent(display, 0, 0, 0);
    });
}

#[test]
fn an_xcb_connection_serves_and_may_end_before_its_display() {
    const PLATFORM_XCB: i32 = 0x31dc;
    with_server(|x| unsafe {
        let connection = XCBConnection::connect(Some(&x.name)).unwrap().0;
        let display = eglGetPlatformDisplay(
            PLATFORM_XCB,
            connection.get_raw_xcb_connection().expose_provenance(),
            null(),
        );
        let (config, visual, context) = prepare(display);
        let window = x.window(visual);
        (X.XSync)(x.display, 0);
        let surface = eglCreatePlatformWindowSurface(display, config, &(window as u32), null());
        eglMakeCurrent(display, surface, surface, context);
        paint(SIZE, [GREEN, BLUE]);
        assert_eq!(eglSwapBuffers(display, surface) & eglWaitClient(), 1);
        x.assert_painted(window, SIZE, [GREEN, BLUE]);
        drop(connection);
        assert_eq!(eglTerminate(display) & eglMakeCurrent(display, 0, 0, 0), 1);
    });
}
