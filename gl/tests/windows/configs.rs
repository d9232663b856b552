//! The table of configurations, as GLX offers it.

use crate::server::*;

#[test]
fn a_window_has_what_its_configuration_says() {
    with_server(|x| unsafe {
        let names = [
            (glx::ALPHA_SIZE, gl::ALPHA_BITS),
            (glx::DEPTH_SIZE, gl::DEPTH_BITS),
            (glx::STENCIL_SIZE, gl::STENCIL_BITS),
            (glx::SAMPLES, gl::SAMPLES),
            (glx::DOUBLEBUFFER, gl::DOUBLEBUFFER),
            (glx::ACCUM_RED_SIZE, gl::ACCUM_RED_BITS),
            (glx::FRAMEBUFFER_SRGB_CAPABLE_ARB, gl::FRAMEBUFFER_SRGB_CAPABLE_EXT),
        ];
        let mut kinds = std::collections::BTreeSet::new();
        for config in x.configs(&[]) {
            let window = x.start_with(config);
            let values = names.map(|(name, _)| x.attribute(config, name));
            assert_eq!(names.map(|(_, name)| integer(name)), values);
            kinds.insert(values);
            glXDestroyContext(x.display, glXGetCurrentContext());
            (X.XDestroyWindow)(x.display, window);
        }
        assert_eq!(kinds.len(), 4 << 6);
    });
}

#[test]
fn the_best_configuration_comes_first() {
    with_server(|x| unsafe {
        let cases: [(&[i32], [i32; 5]); 4] = [
            (&[], [0, 0, 0, 0, 0]),
            (&[glx::ALPHA_SIZE, 1, glx::DEPTH_SIZE, 1], [8, 32, 0, 0, 0]),
            (&[glx::ALPHA_SIZE, -1, glx::STENCIL_SIZE, 1, glx::DOUBLEBUFFER, 1], [0, 0, 8, 0, 1]),
            (&[glx::SAMPLES, 2], [0, 0, 0, 4, 0]),
        ];
        for (wishes, expected) in cases {
            let names =
                [glx::ALPHA_SIZE, glx::DEPTH_SIZE, glx::STENCIL_SIZE, glx::SAMPLES, glx::DOUBLEBUFFER];
            assert_eq!(names.map(|name| x.attribute(x.configs(wishes)[0], name)), expected, "{wishes:x?}");
        }
        assert_eq!([x.configs(&[glx::STEREO, 1]), x.configs(&[0x7777, 1])], [[]; 2]);
    });
}

#[test]
fn one_visual_serves_several_configurations() {
    with_server_of(24, &["GLX"], |x| unsafe {
        let lists = [[glx::RGBA, glx::DOUBLEBUFFER, 0], [glx::RGBA, 0, 0]];
        let visuals = lists.map(|list| glXChooseVisual(x.display, 0, list.as_ptr()));
        assert_eq!((*visuals[0]).visualid, (*visuals[1]).visualid);
        for (visual, is_double) in visuals.into_iter().zip([1, 0]) {
            let (window, mut said) = (x.window((*visual).visualid as i32), -1);
            glXGetConfig(x.display, visual, glx::DOUBLEBUFFER, &mut said);
            glXMakeContextCurrent(x.display, window, window, glXCreateContext(x.display, visual, 0, 1));
            assert_eq!([said, integer(gl::DOUBLEBUFFER)], [is_double; 2]);
        }
        assert!(glXChooseVisual(x.display, 0, [glx::DOUBLEBUFFER, 0].as_ptr()).is_null());
    });
}

#[test]
fn the_least_polygon_offset_tells_at_every_depth() {
    with_server(|x| unsafe {
        for bits in [16, 24, 32] {
            let config =
                x.configs(&[]).into_iter().find(|config| x.attribute(*config, glx::DEPTH_SIZE) == bits);
            x.start_with(config.unwrap());
            [gl::DEPTH_TEST, gl::POLYGON_OFFSET_FILL].into_iter().for_each(|capability| glEnable(capability));
            glClear(gl::DEPTH_BUFFER_BIT);
            let depths = [0.0, -1.0].map(|units| {
                let mut depth = 0.0f32;
                glPolygonOffset(0.0, units);
                glRectf(-1.0, -1.0, 1.0, 1.0);
                glReadPixels(0, 0, 1, 1, gl::DEPTH_COMPONENT, gl::FLOAT, (&raw mut depth).cast());
                depth
            });
            assert!(depths[0] == 0.5 && (0.499..0.5).contains(&depths[1]), "{bits} bits: {depths:?}");
        }
    });
}
