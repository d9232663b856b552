//! Executable memory.

use std::sync::Mutex;

use kiln::*;

use super::draws_on_threads;
use crate::support::*;

/// From now on, this thread and those that it starts cannot get memory with all of `protection`.
fn deny(protection: i32) {
    use libc::*;
    const NUMBER: u32 = 0;
    const THIRD_ARGUMENT: u32 = 32;
    let step = |code: u32, k: u32, jt, jf| sock_filter { code: code as u16, jt, jf, k };
    let (load, equals) = (BPF_LD | BPF_W | BPF_ABS, BPF_JMP | BPF_JEQ | BPF_K);
    let mut filter = [
        step(load, NUMBER, 0, 0),
        step(equals, SYS_mmap as u32, 1, 0),
        step(equals, SYS_mprotect as u32, 0, 4),
        step(load, THIRD_ARGUMENT, 0, 0),
        step(BPF_ALU | BPF_AND | BPF_K, protection as u32, 0, 0),
        step(equals, protection as u32, 0, 1),
        step(BPF_RET, SECCOMP_RET_ERRNO | EACCES as u32, 0, 0),
        step(BPF_RET, SECCOMP_RET_ALLOW, 0, 0),
    ];
    let program = sock_fprog { len: filter.len() as u16, filter: filter.as_mut_ptr() };
    // SAFETY: the program outlives the call that copies it, and the mapping is new and never used.
    unsafe {
        assert_eq!(prctl(PR_SET_NO_NEW_PRIVS, 1usize, 0usize, 0usize, 0usize), 0);
        assert_eq!(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER as usize, &program), 0);
        assert_eq!(mmap(std::ptr::null_mut(), 1, protection, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0), MAP_FAILED);
    }
}

#[test]
fn code_is_never_writable_and_executable_at_once() {
    isolated(|| {
        deny(libc::PROT_WRITE | libc::PROT_EXEC);
        for threads in [1, 2] {
            let mut canvas = Canvas::new(renderer(Backend::Jit, threads), 512);
            assert!(draws_on_threads(&mut canvas));
            assert_eq!(canvas.renderer.statistics().jit_draws, 1);
            assert!(!std::fs::read_to_string("/proc/self/maps").unwrap().contains(" rwx"));
        }
    });
}

#[test]
fn kernels_that_share_code_may_lie_gigabytes_apart() {
    isolated(|| {
        let mut canvas = Canvas::new(renderer(Backend::Jit, 1), 8);
        canvas.state.count_samples = true;
        let corners = [[0, 0], [8, 0], [0, 8]].map(|corner: [u8; 2]| corner.map(f32::from));
        // Each stride needs a new entry, which calls the functions of the first kernel.
        for (drawn, floats) in (2..8).enumerate() {
            let positions: Vec<f32> =
                corners.iter().flat_map(|corner| corner.iter().copied().cycle().take(floats)).collect();
            let array =
                VertexArray::new(Attribute::POSITION, Format::F32X2, &positions).stride(4 * floats as u32);
            canvas.submit(Mode::Triangles, &[array], 0..3, None).unwrap();
            assert_eq!(canvas.framebuffer.samples_passed(), 28 * (drawn as u64 + 1));
            // The small mappings fill the gaps in which the next kernel could stay near.
            for bytes in std::iter::repeat_n(4096, 2000).chain([3 << 30]) {
                use libc::*;
                let flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
                // SAFETY: the mapping is new and never used.
                assert_ne!(unsafe { mmap(std::ptr::null_mut(), bytes, PROT_NONE, flags, -1, 0) }, MAP_FAILED);
            }
        }
        assert_eq!(canvas.renderer.statistics().jit_draws, 6);
        assert_compiled_at_full_width(&canvas.renderer);
    });
}

struct Warnings(Mutex<Vec<String>>);

impl log::Log for Warnings {
    fn enabled(&self, _: &log::Metadata) -> bool {
        true
    }

    fn log(&self, record: &log::Record) {
        self.0.lock().unwrap().push(record.args().to_string());
    }

    fn flush(&self) {}
}

#[test]
fn without_executable_memory_the_fallback_draws_and_kiln_says_so_once() {
    isolated(|| {
        static WARNINGS: Warnings = Warnings(Mutex::new(Vec::new()));
        log::set_logger(&WARNINGS).unwrap();
        log::set_max_level(log::LevelFilter::Warn);
        deny(libc::PROT_EXEC);
        for (backend, cull) in
            [(Backend::Auto, None), (Backend::Auto, None), (Backend::Jit, Some(Faces::Back))]
        {
            let mut canvas = Canvas::new(renderer(backend, 2), 512);
            canvas.state.raster.cull = cull;
            assert!(draws_on_threads(&mut canvas));
            assert_eq!(canvas.renderer.statistics().jit_draws, 0);
        }
        let warnings = WARNINGS.0.lock().unwrap().clone();
        assert_eq!(warnings.len(), 1, "{warnings:?}");
    });
}

#[test]
fn without_executable_memory_verify_mode_says_that_it_cannot_verify() {
    isolated(|| {
        deny(libc::PROT_EXEC);
        let mut canvas = Canvas::new(renderer(Backend::Verify, 1), 8);
        canvas.array(Attribute::POSITION, &[[0.0, 0.0], [8.0, 0.0], [0.0, 8.0]]);
        let outcome = canvas.submit(Mode::Triangles, &[], 0..3, None);
        assert!(matches!(outcome, Err(Error::Compile(_))), "{outcome:?}");
        canvas.assert_picture(&[]);
    });
}
