//! OSMesa, EGL and GLX.

use std::ffi::{c_char, c_void};

use crate::support::*;

unsafe extern "C" {
    fn OSMesaGetCurrentContext() -> usize;
    fn OSMesaPixelStore(pname: i32, value: i32);
    fn OSMesaGetDepthBuffer(
        context: usize,
        width: &mut i32,
        height: &mut i32,
        bytes: &mut i32,
        values: &mut *const u32,
    ) -> bool;
    fn OSMesaGetProcAddress(name: *const c_char) -> *const c_void;
    fn eglGetProcAddress(name: *const c_char) -> *const c_void;
    fn eglGetError() -> i32;
    fn eglGetCurrentContext() -> usize;
    fn eglCreateWindowSurface(display: usize, config: usize, window: usize, attributes: *const i32) -> usize;
    fn glXGetProcAddressARB(name: *const c_char) -> *const c_void;
    fn glXQueryVersion(display: usize, major: *mut i32, minor: *mut i32) -> i32;
}

const OSMESA_ROW_LENGTH: i32 = 0x10;
const OSMESA_Y_UP: i32 = 0x11;

/// Draws orange into the bottom row of a 1 x 2 buffer, with `prepare` run before.
unsafe fn osmesa_bytes(format: u32, kind: u32, prepare: impl FnOnce()) -> Vec<u8> {
    let mut bytes = vec![0xee; 40];
    let context = OSMesaCreateContextExt(format, 24, 0, 0, 0);
    assert!(OSMesaMakeCurrent(context, bytes.as_mut_ptr().cast(), kind, 1, 2));
    prepare();
    clear();
    glColor4ub(255, 51, 0, 102);
    glRectf(-1.0, -1.0, 1.0, 0.0);
    glFinish();
    OSMesaDestroyContext(context);
    assert_eq!(OSMesaGetCurrentContext(), 0);
    bytes.truncate(bytes.iter().rposition(|&byte| byte != 0xee).unwrap() + 1);
    bytes
}

#[test]
fn osmesa_writes_every_format_and_type() {
    let cases: [(u32, u32, &[u8]); 8] = [
        (RGBA, UNSIGNED_BYTE, &[255, 51, 0, 102]),
        (1, UNSIGNED_BYTE, &[0, 51, 255, 102]),
        (2, UNSIGNED_BYTE, &[102, 255, 51, 0]),
        (RGB, UNSIGNED_BYTE, &[255, 51, 0]),
        (4, UNSIGNED_BYTE, &[0, 51, 255]),
        (5, UNSIGNED_SHORT_5_6_5, &(31u16 << 11 | 13 << 5).to_ne_bytes()),
        (RGB, UNSIGNED_SHORT, bytemuck::cast_slice(&[0xffffu16, 0x3333, 0])),
        (RGBA, FLOAT, bytemuck::cast_slice(&[1f32, 0.2, 0.0, 0.4])),
    ];
    for (format, kind, orange) in cases {
        assert_eq!(
            unsafe { osmesa_bytes(format, kind, || {}) },
            [orange, &vec![0; orange.len()]].concat(),
            "{format:#x}"
        );
    }
}

#[test]
fn osmesa_follows_the_row_length_and_direction() {
    for (format, orange) in [(RGBA, &[255, 51, 0, 102][..]), (RGB, &[255, 51, 0])] {
        let bytes = unsafe {
            osmesa_bytes(format, UNSIGNED_BYTE, || {
                OSMesaPixelStore(OSMESA_ROW_LENGTH, 2);
                OSMesaPixelStore(OSMESA_Y_UP, 0);
            })
        };
        assert_eq!(bytes, [&vec![0; orange.len()], &vec![0xee; orange.len()], orange].concat());
    }
}

#[test]
fn osmesa_keeps_the_depth_buffer_that_it_handed_out_up_to_date() {
    unsafe {
        let (mut pixels, mut size, mut depths) = ([0u32; 2], [0; 3], null());
        let context = OSMesaCreateContextExt(RGBA, 24, 8, 0, 0);
        OSMesaMakeCurrent(context, pixels.as_mut_ptr().cast(), UNSIGNED_BYTE, 1, 2);
        let [width, height, bytes] = &mut size;
        assert!(OSMesaGetDepthBuffer(context, width, height, bytes, &mut depths));
        clear();
        glEnable(DEPTH_TEST);
        glRectf(-1.0, -1.0, 1.0, 0.0);
        glFlush();
        assert_eq!((size, depths.cast::<[u32; 2]>().read()), ([1, 2, 4], [0x80_0000, 0xff_ffff]));
        OSMesaDestroyContext(context);
    }
}

#[test]
fn osmesa_leaves_the_buffer_alone_while_only_framebuffer_objects_are_drawn_to() {
    unsafe {
        let (mut pixel, mut framebuffer, mut renderbuffer) = ([7f32; 4], 0, 0);
        let context = OSMesaCreateContextExt(RGBA, 24, 8, 0, 0);
        OSMesaMakeCurrent(context, pixel.as_mut_ptr().cast(), FLOAT, 1, 1);
        glGenFramebuffers(1, &mut framebuffer);
        glGenRenderbuffers(1, &mut renderbuffer);
        glBindFramebuffer(FRAMEBUFFER, framebuffer);
        glBindRenderbuffer(RENDERBUFFER, renderbuffer);
        glRenderbufferStorage(RENDERBUFFER, RGBA8, 1, 1);
        glFramebufferRenderbuffer(FRAMEBUFFER, COLOR_ATTACHMENT0, RENDERBUFFER, renderbuffer);
        glRectf(-1.0, -1.0, 1.0, 1.0);
        assert_error(NO_ERROR);
        assert!(OSMesaMakeCurrent(0, null_mut(), 0, 0, 0));
        assert_eq!(pixel, [7.0; 4]);
        OSMesaDestroyContext(context);
    }
}

#[test]
fn osmesa_refuses_bad_requests_and_keeps_its_context() {
    const PROFILE_AND_VERSION: [i32; 6] = [0x33, 0x34, 0x36, 3, 0x37, 3];
    unsafe {
        let mut pixel = 0u32;
        let buffer = (&raw mut pixel).cast();
        let context = OSMesaCreateContextAttribs([&PROFILE_AND_VERSION[..], &[0]].concat().as_ptr(), 0);
        assert!(OSMesaMakeCurrent(context, buffer, UNSIGNED_BYTE, 1, 1));
        assert_eq!(OSMesaCreateContextAttribs([0x36, 4, 0].as_ptr(), 0), 0);
        assert_eq!(OSMesaCreateContextExt(COLOR_INDEX, 0, 0, 0, 0), 0);
        assert!(!OSMesaMakeCurrent(context, null_mut(), UNSIGNED_BYTE, 1, 1));
        assert!(!OSMesaMakeCurrent(context, buffer, UNSIGNED_BYTE, 16385, 1));
        assert!(!OSMesaMakeCurrent(context, buffer, DOUBLE, 1, 1));
        assert!(text(glGetString(VERSION)).starts_with("3.3 (Core Profile) kiln"));
        OSMesaDestroyContext(context);
        assert!(!OSMesaMakeCurrent(context, buffer, UNSIGNED_BYTE, 1, 1));
        assert!(glGetString(VERSION).is_null());
    }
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
        let too_new = [egl::CONTEXT_MAJOR_VERSION, 4, egl::NONE];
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
        let mut count = 1;
        eglChooseConfig(
            display,
            [egl::SURFACE_TYPE, egl::WINDOW_BIT, egl::NONE].as_ptr(),
            null_mut(),
            0,
            &mut count,
        );
        assert_eq!(count, 0);
    }
}

#[test]
fn every_lookup_finds_every_function_and_glx_reports_failure() {
    unsafe {
        for lookup in [OSMesaGetProcAddress, eglGetProcAddress, glXGetProcAddressARB] {
            for name in ["glDrawArrays", "glBindBufferARB", "eglQueryDevicesEXT", "OSMesaMakeCurrent"] {
                assert!(!lookup(c_text(name).as_ptr()).is_null(), "{name}");
            }
            assert!(lookup(c"glDispatchCompute".as_ptr()).is_null() && lookup(null()).is_null());
        }
        assert_eq!(glXQueryVersion(0, &mut 0, &mut 0), 0);
    }
}

#[test]
fn every_function_of_the_reported_versions_and_extensions_exists() {
    let xml = std::str::from_utf8(khronos_api::GL_XML).unwrap().trim_start_matches('\u{feff}');
    let registry = roxmltree::Document::parse(xml).unwrap();
    let mut missing = Vec::new();
    for (api, version, canvas) in
        [("gl", "3.3", Canvas::new as unsafe fn() -> Canvas), ("gles2", "2.0", Canvas::es)]
    {
        let (_canvas, extensions) = unsafe { (canvas(), text(glGetString(EXTENSIONS))) };
        let is_promised = |group: roxmltree::Node| match group.attribute("number") {
            Some(number) => group.attribute("api") == Some(api) && number <= version,
            None => extensions.split(' ').any(|name| group.attribute("name") == Some(name)),
        };
        let requirements = registry.descendants().filter(|node| {
            node.has_tag_name("require")
                && node.attribute("api").is_none_or(|only| only == api)
                && node.parent().is_some_and(is_promised)
        });
        let commands =
            requirements.flat_map(|node| node.children()).filter(|node| node.has_tag_name("command"));
        let names = commands.filter_map(|command| command.attribute("name"));
        missing.extend(names.filter(|name| unsafe { eglGetProcAddress(c_text(name).as_ptr()) }.is_null()));
    }
    assert!(missing.is_empty(), "{missing:?}");
}
