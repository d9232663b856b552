//! Signals, small stacks and a small address space.

use kiln::reflection::limits::{CONTROL_NESTING, EXPRESSION_NESTING, NESTING};

use super::*;

#[test]
fn workers_block_signals_and_the_callers_mask_stays() {
    in_own_process(&[("KILN_BACKEND", "jit"), ("KILN_THREADS", "3")], || unsafe {
        let blocked = |status: &str| u64::from_str_radix(field(status, "SigBlk"), 16).unwrap();
        let own = || blocked(&std::fs::read_to_string("/proc/thread-self/status").unwrap());
        let before = own();
        Frame::new().draw_lit();
        assert_eq!(own(), before);
        for worker in await_workers(2) {
            let blocks = |signal: i32| blocked(&worker) >> (signal - 1) & 1 != 0;
            let sent =
                [libc::SIGINT, libc::SIGTERM, libc::SIGCHLD, libc::SIGALRM, libc::SIGUSR1, libc::SIGRTMIN()];
            assert!(sent.into_iter().all(blocks) && !blocks(libc::SIGSEGV), "{worker}");
        }
    });
}

/// Runs `work` with each back end, each time on a thread with a stack of this size.
fn on_small_stack(kibibytes: usize, work: unsafe fn()) {
    for (backend, threads) in [("auto", "1"), ("jit", "3"), ("fallback", "1")] {
        in_own_process(&[("KILN_BACKEND", backend), ("KILN_THREADS", threads)], || {
            let thread = std::thread::Builder::new().stack_size(kibibytes << 10);
            thread.spawn(move || unsafe { work() }).unwrap().join().unwrap();
        });
    }
}

#[test]
fn fixed_function_draws_on_a_stack_of_64_kibibytes() {
    on_small_stack(64, || unsafe {
        let frame = Frame::new();
        glCallList(list(|| {
            [FOG, DEPTH_TEST, CLIP_PLANE0].into_iter().for_each(|capability| glEnable(capability))
        }));
        clear();
        frame.draw_lit();
        crate::random::run_sequences(3..5);
    });
}

#[test]
fn the_deepest_shaders_draw_on_a_stack_of_128_kibibytes() {
    on_small_stack(128, || unsafe {
        let nest = |before: &str, inner: &str, after: &str, limit: u32| {
            let levels = limit as usize - 8;
            before.repeat(levels) + inner + &after.repeat(levels)
        };
        let calls: String = (0..CONTROL_NESTING / 2 - 8)
            .map(|n| format!("void f{}() {{ if (x < 0.0) return; if (x > y) f{n}(); }}\n", n + 1))
            .collect();
        let bodies = [
            ("", format!("y = {} / x;", nest("abs(", "x", ")", EXPRESSION_NESTING))),
            ("", format!("y = sign({});", nest("", "x", " + x", EXPRESSION_NESTING))),
            ("", nest("{", "y = 1.0;", "}", NESTING)),
            ("", nest("if (x++ > y) ", "y = 1.0;", "", CONTROL_NESTING)),
            ("", nest("while (x++ > 0.0 && y < 0.5) ", "y = 1.0;", "", CONTROL_NESTING / 2)),
            (&calls, format!("f{}();", CONTROL_NESTING / 2 - 8)),
        ];
        let frame = Frame::new();
        for (functions, body) in bodies {
            // The second finds the first's code in the cache.
            for _ in 0..2 {
                frame.draw_shaded(&format!(
                    "float x, y = 0.0; void f0() {{ y = 1.0; }} {functions}
                     void main() {{ x = gl_FragCoord.x; {body} gl_FragColor = vec4(0, y, 0, 1); }}"
                ));
            }
        }
    });
}

#[test]
fn shaders_and_many_threads_work_in_a_small_address_space() {
    in_own_process(&[("KILN_BACKEND", "jit"), ("KILN_THREADS", "64")], || unsafe {
        let status = std::fs::read_to_string("/proc/self/status").unwrap();
        let used: u64 = field(&status, "VmSize").trim_end_matches(" kB").parse().unwrap();
        let cap = (used << 10) + (24 << 20);
        assert_eq!(libc::setrlimit(libc::RLIMIT_AS, &libc::rlimit { rlim_cur: cap, rlim_max: cap }), 0);
        let frame = Frame::new();
        frame.draw_lit();
        frame.draw_shaded(GREEN_SHADER);
        // kiln has left the program some of it.
        assert!(Vec::<u8>::new().try_reserve(8 << 20).is_ok());
    });
}
