//! Requests that are too large, and memory over many contexts.

use crate::support::*;

/// The size of the process's address space, and its resident part, in bytes.
fn memory() -> [usize; 2] {
    let text = std::fs::read_to_string("/proc/self/statm").unwrap();
    let mut pages = text.split(' ').map(|number| number.parse::<usize>().unwrap());
    [(); 2].map(|()| pages.next().unwrap() * unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize)
}

#[test]
fn requests_beyond_a_limit_or_the_memory_raise_errors_and_lose_nothing() {
    // A worker that starts late would reserve a heap of its own, which can be larger than the cap's margin.
    in_own_process(&[("MALLOC_ARENA_MAX", "1")], || unsafe {
        let _canvas = Canvas::new();
        let mut renderbuffer = 0;
        glGenRenderbuffers(1, &mut renderbuffer);
        glBindRenderbuffer(RENDERBUFFER, renderbuffer);
        buffer(ARRAY_BUFFER, &square(0.0));
        glEnableClientState(VERTEX_ARRAY);
        glVertexPointer(2, FLOAT, 0, null());
        glDrawArrays(QUADS, 0, 4);
        clear();
        glFinish();
        let cap = (memory()[0] + (100 << 20)) as libc::rlim_t;
        assert_eq!(libc::setrlimit(libc::RLIMIT_AS, &libc::rlimit { rlim_cur: cap, rlim_max: cap }), 0);
        let texture = |side| glTexImage2D(TEXTURE_2D, 0, RGBA32F as i32, side, side, 0, RGBA, FLOAT, null());
        let endless_block = || {
            glBegin(POLYGON);
            (0..1 << 24).for_each(|_| glVertex2f(5.5, 5.5));
            glEnd();
        };
        let requests: [(&dyn Fn(), u32); 8] = [
            (&|| glBufferData(ARRAY_BUFFER, 1 << 30, null(), STATIC_DRAW), OUT_OF_MEMORY),
            (&|| glBufferData(ARRAY_BUFFER, isize::MAX, null(), STATIC_DRAW), OUT_OF_MEMORY),
            (&|| texture(16384), OUT_OF_MEMORY),
            (&|| texture(16385), INVALID_VALUE),
            (&|| glRenderbufferStorage(RENDERBUFFER, RGBA8, 16384, 16384), OUT_OF_MEMORY),
            (&|| glRenderbufferStorage(RENDERBUFFER, RGBA8, 1, 16385), INVALID_VALUE),
            (&|| assert_eq!(glGenLists(i32::MAX), 0), OUT_OF_MEMORY),
            (&endless_block, OUT_OF_MEMORY),
        ];
        for (number, (request, error)) in requests.into_iter().enumerate() {
            request();
            assert_eq!(glGetError(), error, "request {number}");
        }
        glDrawArrays(QUADS, 0, 4);
        assert_picture(&["ww", "ww"]);
    });
}

#[test]
fn memory_stays_flat_over_a_thousand_contexts() {
    let round = || unsafe {
        let canvas = Canvas::new();
        buffer(ARRAY_BUFFER, &[1u8; 4096]);
        glTexImage2D(TEXTURE_2D, 0, RGBA as i32, 32, 32, 0, RGBA, UNSIGNED_BYTE, address(&[1u8; 4096]));
        glCallList(list(|| block(QUADS, &square(0.0))));
        assert_picture(&["ww", "ww"]);
        drop(canvas);
        let (context, mut pixels) = (OSMesaCreateContextExt(RGBA, 24, 8, 0, 0), [0u32; 1024]);
        assert!(OSMesaMakeCurrent(context, pixels.as_mut_ptr().cast(), UNSIGNED_BYTE, 32, 32));
        glRecti(-1, -1, 1, 1);
        glFinish();
        OSMesaDestroyContext(context);
    };
    // With one back end and one thread, everything that is kept on purpose exists after the first rounds.
    in_own_process(&[("KILN_BACKEND", "jit"), ("KILN_THREADS", "1")], || {
        (0..20).for_each(|_| round());
        let before = memory()[1];
        (0..500).for_each(|_| round());
        let growth = memory()[1].saturating_sub(before);
        assert!(growth < 256 << 10, "the process grew by {growth} bytes");
    });
}
