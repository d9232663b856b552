//! GLX's drawables and contexts.

use crate::server::*;

#[test]
fn gl_and_x_take_turns_on_a_pixmap() {
    with_server(|x| unsafe {
        let (config, pixmap) = (x.double_buffered(), x.pixmap());
        x.fill(pixmap, GREEN);
        let drawable = glXCreatePixmap(x.display, config, pixmap, null());
        glXMakeContextCurrent(x.display, drawable, drawable, x.context(config, &[]));
        assert_eq!(read_painted(), [GREEN; 2]);
        paint(SIZE, [ORANGE, BLUE]);
        glXWaitGL();
        x.assert_painted(pixmap, SIZE, [ORANGE, BLUE]);
        x.fill(pixmap, GREEN);
        glXWaitX();
        glRecti(70, 67, 101, 90);
        glXWaitGL();
        x.assert_painted(pixmap, SIZE, [GREEN, BLUE]);
    });
}

#[test]
fn a_context_reads_a_pbuffer_and_draws_to_a_window() {
    with_server(|x| unsafe {
        let (window, [width, height]) = (x.start(), SIZE.map(|side| side as i32));
        let attributes = [glx::PBUFFER_WIDTH, width, glx::PBUFFER_HEIGHT, height, 0];
        let pbuffer = glXCreatePbuffer(x.display, x.double_buffered(), attributes.as_ptr());
        glXMakeContextCurrent(x.display, pbuffer, pbuffer, glXGetCurrentContext());
        paint(SIZE, [ORANGE, BLUE]);
        glXMakeContextCurrent(x.display, window, pbuffer, glXGetCurrentContext());
        glXDestroyPbuffer(x.display, pbuffer);
        glWindowPos2i(0, 0);
        glCopyPixels(0, 0, width, height, gl::COLOR);
        glXSwapBuffers(x.display, window);
        x.assert_painted(window, SIZE, [ORANGE, BLUE]);
    });
}

#[test]
fn threads_draw_to_one_window_and_leave_their_context_free_when_they_end() {
    with_server(|x| unsafe {
        let (window, other) = (x.start(), x.context(x.double_buffered(), &[]));
        paint(SIZE, [GREEN, GREEN]);
        glFinish();
        let display = x.display.expose_provenance();
        let draw = move || {
            assert_eq!(
                glXMakeContextCurrent(std::ptr::with_exposed_provenance_mut(display), window, window, other),
                1
            );
            glOrtho(0.0, SIZE[0].into(), 0.0, SIZE[1].into(), -1.0, 1.0);
            glRecti(70, 67, 101, 90);
        };
        std::thread::spawn(draw).join().unwrap();
        glXSwapBuffers(x.display, window);
        x.assert_painted(window, SIZE, [GREEN, 0xff_ffff]);
        assert_eq!(glXMakeContextCurrent(x.display, window, window, other), 1);
    });
}

#[test]
fn a_font_draws_what_x_draws() {
    with_server(|x| unsafe {
        let (window, pixmap, text) = (x.start(), x.pixmap(), b"Wig, q!");
        let (font, graphics) = ((X.XLoadFont)(x.display, c"fixed".as_ptr()), (X.XDefaultGC)(x.display, 0));
        x.fill(pixmap, 0);
        (X.XSetFont)(x.display, graphics, font);
        (X.XSetForeground)(x.display, graphics, 0xff_ffff);
        (X.XDrawString)(
            x.display,
            pixmap,
            graphics,
            10,
            SIZE[1] as i32 - 20,
            text.as_ptr().cast(),
            text.len() as i32,
        );
        glXUseXFont(font, 0, 128, 1000);
        glClear(gl::COLOR_BUFFER_BIT);
        glWindowPos2i(10, 20);
        glListBase(1000);
        glCallLists(text.len() as i32, gl::UNSIGNED_BYTE, text.as_ptr().cast());
        glXSwapBuffers(x.display, window);
        let drawn = x.pixels(window, SIZE);
        assert!(drawn.contains(&0xff_ffff) && drawn == x.pixels(pixmap, SIZE));
        assert_eq!(integer(gl::UNPACK_ALIGNMENT), 4);
    });
}

#[test]
fn copying_a_context_takes_the_chosen_groups() {
    with_server(|x| unsafe {
        let (window, target) = (x.start(), x.context(x.double_buffered(), &[]));
        glDepthFunc(gl::GREATER);
        glCullFace(gl::FRONT);
        glXCopyContext(x.display, glXGetCurrentContext(), target, gl::DEPTH_BUFFER_BIT.into());
        glXMakeContextCurrent(x.display, window, window, target);
        assert_eq!(
            [gl::DEPTH_FUNC, gl::CULL_FACE_MODE].map(|name| integer(name) as u32),
            [gl::GREATER, gl::BACK]
        );
        let mut interval = 0;
        glXSwapIntervalEXT(x.display, window, 3);
        glXQueryDrawable(x.display, window, glx::SWAP_INTERVAL_EXT, &mut interval);
        assert_eq!(interval, 3);
    });
}

#[test]
fn windows_contexts_and_displays_end_in_any_order() {
    with_server(|x| unsafe {
        for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
            let (window, context, display) = (x.start(), glXGetCurrentContext(), x.display);
            for step in order {
                paint(SIZE, [GREEN, BLUE]);
                if !x.display.is_null() {
                    glXSwapBuffers(display, window);
                }
                match step {
                    0 if !x.display.is_null() => drop((X.XDestroyWindow)(display, window)),
                    1 => glXDestroyContext(display, context),
                    _ => x.close(),
                }
            }
            paint(SIZE, [ORANGE, BLUE]);
            assert_eq!(read_painted(), [ORANGE, BLUE]);
            assert_eq!(glXMakeContextCurrent(display, 0, 0, 0), 1);
            x.open();
        }
    });
}
