//! OSMesa.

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
    fn OSMesaGetColorBuffer(
        context: usize,
        width: &mut i32,
        height: &mut i32,
        format: &mut i32,
        address: &mut usize,
    ) -> bool;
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
        assert_eq!(OSMesaCreateContextAttribs([0x36, 4, 0x37, 6, 0].as_ptr(), 0), 0);
        assert_eq!(OSMesaCreateContextExt(COLOR_INDEX, 0, 0, 0, 0), 0);
        assert!(!OSMesaMakeCurrent(context, null_mut(), UNSIGNED_BYTE, 1, 1));
        assert!(!OSMesaMakeCurrent(context, buffer, UNSIGNED_BYTE, 16385, 1));
        assert!(!OSMesaMakeCurrent(context, buffer, DOUBLE, 1, 1));
        assert!(text(glGetString(VERSION)).starts_with("4.5 (Core Profile) kiln"));
        OSMesaDestroyContext(context);
        assert!(!OSMesaMakeCurrent(context, buffer, UNSIGNED_BYTE, 1, 1));
        assert!(glGetString(VERSION).is_null());
    }
}

#[test]
fn osmesa_buffers_of_shorts_and_floats_have_their_full_precision() {
    unsafe {
        let (context, mut shorts, mut floats) =
            (OSMesaCreateContextExt(RGBA, 0, 0, 0, 0), [0u16; 4], [0f32; 4]);
        OSMesaMakeCurrent(context, shorts.as_mut_ptr().cast(), UNSIGNED_SHORT, 1, 1);
        glColor4us(1, 300, 65534, 7);
        glRecti(-1, -1, 1, 1);
        glFinish();
        assert_eq!((shorts, integers(RED_BITS)), ([1, 300, 65534, 7], [16]));
        OSMesaMakeCurrent(context, floats.as_mut_ptr().cast(), FLOAT, 1, 1);
        glDrawBuffer(BACK);
        glClearColor(0.001, 7.5, -2.0, 1.0);
        clear();
        glFinish();
        assert_eq!((floats, glGetError()), ([0.001, 7.5, -2.0, 1.0], NO_ERROR));
        OSMesaDestroyContext(context);
    }
}

#[test]
fn osmesa_depths_have_24_bits_at_most_and_start_at_the_bottom() {
    unsafe {
        let (context, mut pixels, mut depths) =
            (OSMesaCreateContextExt(RGBA, 32, 0, 0, 0), [0u32; 2], null());
        OSMesaMakeCurrent(context, pixels.as_mut_ptr().cast(), UNSIGNED_BYTE, 1, 2);
        OSMesaPixelStore(OSMESA_Y_UP, 0);
        clear();
        glEnable(DEPTH_TEST);
        glRectf(-1.0, -1.0, 1.0, 0.0);
        assert!(OSMesaGetDepthBuffer(context, &mut 0, &mut 0, &mut 0, &mut depths));
        assert_eq!((integers(DEPTH_BITS), depths.cast::<[u32; 2]>().read()), ([24], [0x80_0000, 0xff_ffff]));
        OSMesaDestroyContext(context);
    }
}

#[test]
fn osmesa_delivers_the_picture_only_to_the_thread_that_draws() {
    unsafe {
        let (context, mut pixel) = (OSMesaCreateContextExt(RGBA, 0, 0, 0, 0), 0u32);
        let buffer = &raw mut pixel;
        OSMesaMakeCurrent(context, buffer.cast(), UNSIGNED_BYTE, 1, 1);
        glRecti(-1, -1, 1, 1);
        let ask = move || OSMesaGetColorBuffer(context, &mut 0, &mut 0, &mut 0, &mut 0);
        assert_eq!((std::thread::spawn(ask).join().unwrap(), buffer.read()), (true, 0));
        assert_eq!((ask(), buffer.read()), (true, u32::MAX));
        OSMesaDestroyContext(context);
    }
}

#[test]
fn a_context_draws_in_destructors_and_exit_handlers() {
    struct Local;
    impl Drop for Local {
        fn drop(&mut self) {
            draw();
        }
    }
    thread_local!(static LOCAL: Local = const { Local });
    extern "C" fn draw() {
        let mut pixel = 0u32;
        unsafe {
            clear();
            glRecti(-1, -1, 1, 1);
            glReadPixels(0, 0, 1, 1, RGBA, UNSIGNED_BYTE, (&raw mut pixel).cast());
        }
        eprintln!("drew {pixel:x}");
    }
    let log = in_own_process(&[], || unsafe {
        LOCAL.with(|_| ());
        let buffer = Box::into_raw(Box::new(0u32));
        OSMesaMakeCurrent(OSMesaCreateContextExt(RGBA, 0, 0, 0, 0), buffer.cast(), UNSIGNED_BYTE, 1, 1);
        libc::atexit(draw);
        println!(" 1 passed");
        libc::exit(0);
    });
    assert_eq!(log.unwrap().matches("drew ffffffff").count(), 2);
}
