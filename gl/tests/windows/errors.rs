//! GLX's errors, as the program's handler gets them.

use x11_dl::xlib::{BadAccess, BadFont, BadMatch, BadValue};

use crate::server::*;

#[test]
fn each_refusal_is_one_x_error_and_changes_nothing() {
    for without in [&[][..], &["GLX"]] {
        with_server_of(24, without, |x| unsafe {
            let (window, config, context, mut first) =
                (x.start(), x.double_buffered(), glXGetCurrentContext(), 0);
            glXQueryExtension(x.display, &mut first, &mut 0);
            let [bad_context, bad_drawable, bad_config, bad_pbuffer, bad_profile] =
                [0, 2, 9, 10, 13].map(|offset| first as u8 + offset);
            let requests: [(&[i32], u8); 6] = [
                (&[glx::CONTEXT_MAJOR_VERSION_ARB, 9], BadMatch),
                (&[glx::CONTEXT_MAJOR_VERSION_ARB, 4, glx::CONTEXT_MINOR_VERSION_ARB, 6], bad_config),
                (&[glx::CONTEXT_FLAGS_ARB, glx::CONTEXT_FORWARD_COMPATIBLE_BIT_ARB], BadMatch),
                (
                    &[
                        glx::CONTEXT_FLAGS_ARB,
                        glx::CONTEXT_DEBUG_BIT_ARB,
                        glx::CONTEXT_OPENGL_NO_ERROR_ARB,
                        1,
                    ],
                    BadMatch,
                ),
                (&[glx::CONTEXT_PROFILE_MASK_ARB, 3], bad_profile),
                (&[glx::WIDTH, 1], BadValue),
            ];
            for (attributes, code) in requests {
                assert_eq!((x.context(config, attributes), x.errors()), (0, vec![code]), "{attributes:x?}");
            }
            assert_eq!((x.context(0xdead, &[]), x.errors()), (0, vec![bad_config]));
            let bindings = [
                ([window, window], 1, bad_context),
                ([7, 7], context, bad_drawable),
                ([window, 0], context, BadMatch),
            ];
            for ([draw, read], context, code) in bindings {
                assert_eq!(
                    (glXMakeContextCurrent(x.display, draw, read, context), x.errors()),
                    (0, vec![code])
                );
            }
            glXDestroyPbuffer(x.display, window);
            glXUseXFont(7, 0, 1, 1);
            glXCopyContext(x.display, context, context, 1);
            assert_eq!(x.errors(), [bad_pbuffer, BadFont, BadAccess]);
            paint(SIZE, [GREEN, BLUE]);
            glXSwapBuffers(x.display, window);
            x.assert_painted(window, SIZE, [GREEN, BLUE]);
        });
    }
}

#[test]
fn a_glx_window_ends_with_its_x_window() {
    with_server_of(24, &[], |x| unsafe {
        let (window, config, mut first) = (x.start(), x.double_buffered(), 0);
        glXMakeContextCurrent(x.display, 0, 0, 0);
        glXQueryExtension(x.display, &mut first, &mut 0);
        let create = || glXCreateWindow(x.display, config, window, std::ptr::null());
        glXDestroyWindow(x.display, create());
        assert_eq!(x.errors(), []);
        let last = create();
        (X.XDestroyWindow)(x.display, window);
        glXDestroyWindow(x.display, last);
        let bad_window = first as u8 + 12;
        assert_eq!(x.errors(), [bad_window]);
    });
}
