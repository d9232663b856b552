//! The way from a drawable to the server's pixels.

use crate::server::*;

#[test]
fn frames_arrive_at_every_depth_and_without_any_extension() {
    let cases: [(u32, &[&str], [u32; 2]); 5] = [
        (24, &[], [ORANGE, BLUE]),
        (24, &["MIT-SHM", "GLX"], [ORANGE, BLUE]),
        (16, &[], [31 << 11 | 32 << 5, 31]),
        (16, &["MIT-SHM"], [31 << 11 | 32 << 5, 31]),
        (30, &[], [1023 << 20 | 514 << 10, 1023]),
    ];
    for (depth, without, [orange, blue]) in cases {
        with_server_of(depth, without, |x| unsafe {
            let window = x.start();
            for (colors, pixels) in [([ORANGE, BLUE], [orange, blue]), ([BLUE, ORANGE], [blue, orange])] {
                paint(SIZE, colors);
                glXSwapBuffers(x.display, window);
                x.assert_painted(window, SIZE, pixels);
            }
        });
    }
}

#[test]
fn a_visual_of_32_bits_gets_alpha() {
    with_server(|x| unsafe {
        let is_deep = |config: &usize| (*x.visual(x.attribute(*config, glx::VISUAL_ID))).depth == 32;
        let window = x.start_with(x.configs(&[glx::DOUBLEBUFFER, 1]).into_iter().find(is_deep).unwrap());
        paint(SIZE, [0x8040_2010, 0x2010_0804]);
        glXSwapBuffers(x.display, window);
        x.assert_painted(window, SIZE, [0x8040_2010, 0x2010_0804]);
    });
}

#[test]
fn a_swap_resolves_samples() {
    with_server(|x| unsafe {
        let window = x.start_with(x.configs(&[glx::DOUBLEBUFFER, 1, glx::SAMPLES, 2])[0]);
        glClear(gl::COLOR_BUFFER_BIT);
        glRectf(-1.0, -1.0, 0.0, 1.0);
        glXSwapBuffers(x.display, window);
        assert_eq!(x.pixels(window, SIZE)[99..102], [0xff_ffff, 0x80_8080, 0]);
    });
}

#[test]
fn the_first_frame_after_a_resize_fills_the_window_and_takes_no_event() {
    with_server(|x| unsafe {
        let window = x.start();
        (X.XSelectInput)(x.display, window, x11_dl::xlib::StructureNotifyMask);
        for size in [[333, 250], [120, 400], [640, 100]] {
            (X.XResizeWindow)(x.display, window, size[0], size[1]);
            paint(size, [GREEN, BLUE]);
            glXSwapBuffers(x.display, window);
            x.assert_painted(window, size, [GREEN, BLUE]);
        }
        assert_eq!((X.XPending)(x.display), 3);
    });
}

#[test]
fn the_front_buffer_is_a_buffer_of_its_own() {
    with_server(|x| unsafe {
        let window = x.start();
        paint(SIZE, [ORANGE, BLUE]);
        glXSwapBuffers(x.display, window);
        paint(SIZE, [GREEN, ORANGE]);
        glFinish();
        x.assert_painted(window, SIZE, [ORANGE, BLUE]);
        glReadBuffer(gl::FRONT);
        assert_eq!(read_painted(), [ORANGE, BLUE]);

        glDrawBuffer(gl::FRONT);
        paint(SIZE, [BLUE, GREEN]);
        glFlush();
        x.assert_painted(window, SIZE, [BLUE, GREEN]);
        glXSwapBuffers(x.display, window);
        assert_eq!(read_painted(), [GREEN, ORANGE]);

        glDrawBuffer(gl::FRONT_AND_BACK);
        paint(SIZE, [ORANGE, GREEN]);
        glFlush();
        x.assert_painted(window, SIZE, [ORANGE, GREEN]);
        glReadBuffer(gl::BACK);
        assert_eq!(read_painted(), [ORANGE, GREEN]);
    });
}

#[test]
fn a_single_buffer_shows_at_a_flush_and_at_a_release_that_flushes() {
    with_server(|x| unsafe {
        let config = x.configs(&[glx::DOUBLEBUFFER, 0])[0];
        let window = x.start_with(config);
        paint(SIZE, [ORANGE, BLUE]);
        glFlush();
        x.assert_painted(window, SIZE, [ORANGE, BLUE]);
        paint(SIZE, [GREEN, BLUE]);
        let quiet = x.context(config, &[glx::CONTEXT_RELEASE_BEHAVIOR_ARB, 0]);
        glXMakeContextCurrent(x.display, window, window, quiet);
        x.assert_painted(window, SIZE, [GREEN, BLUE]);
        paint(SIZE, [BLUE, ORANGE]);
        glXMakeContextCurrent(x.display, 0, 0, 0);
        x.assert_painted(window, SIZE, [GREEN, BLUE]);
    });
}
