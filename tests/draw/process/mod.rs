//! What kiln does to the process that it runs in. Each test has a process of its own.

mod code_pages;
#[cfg(target_arch = "x86_64")]
mod floats;
mod guard_pages;
mod memory;

use kiln::{Backend, Mode};

use crate::support::*;

/// Draws enough to wake the workers, and checks that all of it arrived.
fn draws_on_threads(canvas: &mut Canvas) -> bool {
    canvas.state.count_samples = true;
    let before = canvas.framebuffer.samples_passed();
    let square = |[x, y]: [f32; 2]| [[x, y], [x + 2.0, y], [x + 2.0, y + 2.0], [x, y + 2.0]];
    let squares: Vec<_> =
        (0..256 * 256).flat_map(|i| square([i % 256, i / 256].map(|step| 2.0 * step as f32))).collect();
    canvas.draw(Mode::Quads, &squares);
    canvas.framebuffer.samples_passed() - before == 512 * 512
}

#[test]
fn idle_workers_sleep() {
    isolated(|| {
        assert!(draws_on_threads(&mut Canvas::new(renderer(Backend::Jit, 3), 512)));
        let workers = || -> Vec<String> {
            let tasks = std::fs::read_dir("/proc/self/task").unwrap();
            let states =
                tasks.map(|task| std::fs::read_to_string(task.unwrap().path().join("stat")).unwrap());
            states.filter(|state| state.contains("(kiln-")).collect()
        };
        let fell_asleep = (0..600).any(|_| {
            std::thread::sleep(std::time::Duration::from_millis(50));
            workers().iter().filter(|state| state.contains(") S ")).count() == 2
        });
        assert!(fell_asleep, "{:?}", workers());
    });
}

#[test]
fn a_child_forked_after_rendering_can_render() {
    isolated(|| {
        let mut inherited = Canvas::new(renderer(Backend::Jit, 2), 512);
        assert!(draws_on_threads(&mut inherited));
        // SAFETY: the child only draws and exits; that this works is what is tested.
        let child = unsafe { libc::fork() };
        if child == 0 {
            // SAFETY: it takes no pointer. It ends a child that waits for workers which it does not have.
            unsafe { libc::alarm(120) };
            let mut fresh = Canvas::new(renderer(Backend::Jit, 2), 512);
            fresh.state.raster.cull = Some(kiln::Faces::Back);
            let drew = draws_on_threads(&mut inherited) && draws_on_threads(&mut fresh);
            drop((inherited, fresh));
            // SAFETY: it takes no pointer, and does not return.
            unsafe { libc::_exit((!drew).into()) };
        }
        let mut status = -1;
        // SAFETY: `status` outlives the call.
        assert_eq!(unsafe { libc::waitpid(child, &mut status, 0) }, child);
        assert_eq!(status, 0, "the child's wait status");
        assert!(draws_on_threads(&mut inherited));
    });
}
