//! Drawing while the dynamic loader holds its lock, and while a thread or the process ends.

use std::ffi::c_void;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use super::*;

static HAS_DRAWN: AtomicBool = AtomicBool::new(false);

extern "C" fn draw() {
    unsafe {
        let frame = Frame::new();
        frame.draw_lit();
        frame.draw_shaded(GREEN_SHADER);
    }
    HAS_DRAWN.store(true, SeqCst);
}

/// Loads a plug-in whose static constructor calls [`draw`].
unsafe fn draw_inside_dlopen() {
    let library = format!("{}/plug-in-{}.so", env!("CARGO_TARGET_TMPDIR"), std::process::id());
    let source = library.replace(".so", ".c");
    let call = format!("((void (*)(void)){:p})()", draw as extern "C" fn());
    std::fs::write(&source, format!("__attribute__((constructor)) static void start(void) {{ {call}; }}"))
        .unwrap();
    // Rust links with this compiler, so it is there.
    let built = std::process::Command::new("cc").args(["-shared", "-fPIC", &source, "-o", &library]).status();
    assert!(built.unwrap().success());
    // It ends a deadlock.
    libc::alarm(120);
    assert!(!libc::dlopen(c_text(&library).as_ptr(), libc::RTLD_NOW).is_null());
    assert!(HAS_DRAWN.load(SeqCst));
    [library, source].into_iter().for_each(|path| std::fs::remove_file(path).unwrap());
}

const THREADED: &[(&str, &str)] = &[("KILN_BACKEND", "jit"), ("KILN_THREADS", "3")];

#[test]
fn a_constructor_can_compile_and_start_the_workers() {
    in_own_process(THREADED, || unsafe { draw_inside_dlopen() });
}

#[test]
fn a_constructor_can_draw_with_workers_that_have_only_cleared() {
    in_own_process(THREADED, || unsafe {
        let mut renderer_of_clears = Frame::new();
        renderer_of_clears.pixels.resize(2048 * 2048, [0; 4]);
        let Frame { context, pixels } = &mut renderer_of_clears;
        assert!(OSMesaMakeCurrent(*context, pixels.as_mut_ptr().cast(), UNSIGNED_BYTE, 2048, 2048));
        // A framebuffer learns of the threads from a draw, and one this small stays on the caller.
        block(POINTS, &[[0.0; 2]]);
        glClearColor(1.0, 1.0, 0.0, 1.0);
        clear();
        glFinish();
        await_workers(2);
        draw_inside_dlopen();
    });
}

#[test]
fn an_exit_handler_can_compile_and_draw() {
    extern "C" fn at_exit() {
        draw();
        eprintln!("drew at exit");
    }
    let stderr = in_own_process(THREADED, || assert_eq!(unsafe { libc::atexit(at_exit) }, 0));
    assert!(stderr.is_none_or(|stderr| stderr.contains("drew at exit")));
}

#[test]
fn a_thread_can_draw_after_its_thread_locals_are_gone() {
    extern "C" fn at_thread_end(_: *mut c_void) {
        HAS_DRAWN.store(false, SeqCst);
        draw();
        eprintln!("drew at the end");
    }
    let stderr = in_own_process(THREADED, || {
        let thread = std::thread::spawn(|| unsafe {
            draw();
            // The C library runs these destructors after those of thread-locals.
            let mut key = 0;
            assert_eq!(libc::pthread_key_create(&mut key, Some(at_thread_end)), 0);
            libc::pthread_setspecific(key, offset(1));
        });
        thread.join().unwrap();
    });
    assert!(stderr.is_none_or(|stderr| stderr.contains("drew at the end")));
}
