//! What a program may count on from a library in its process.

mod floats;
mod loader;
mod resources;

use crate::support::*;

const SIDE: usize = 256;

/// A current OSMesa context, large enough for draws to be compiled and shared among threads.
struct Frame {
    context: usize,
    pixels: Vec<[u8; 4]>,
}

impl Frame {
    unsafe fn new() -> Self {
        let (context, mut pixels) = (OSMesaCreateContextExt(RGBA, 24, 8, 0, 0), vec![[0; 4]; SIDE * SIDE]);
        assert!(OSMesaMakeCurrent(
            context,
            pixels.as_mut_ptr().cast(),
            UNSIGNED_BYTE,
            SIDE as i32,
            SIDE as i32
        ));
        Self { context, pixels }
    }

    /// Covers the frame with lit, green squares, many times over.
    unsafe fn draw_lit(&self) {
        [LIGHTING, LIGHT0, COLOR_MATERIAL].into_iter().for_each(|capability| glEnable(capability));
        glColor3f(0.0, 1.0, 0.0);
        (0..200).for_each(|_| glRectf(-1.0, -1.0, 1.0, 1.0));
        self.assert_green();
    }

    /// Covers the frame with a shader that must give green.
    unsafe fn draw_shaded(&self, source: &str) {
        clear();
        let program = use_program(&[(FRAGMENT_SHADER, source)]);
        glScissor(0, 0, 4, 4);
        glEnable(SCISSOR_TEST);
        glRectf(-1.0, -1.0, 1.0, 1.0);
        glDisable(SCISSOR_TEST);
        self.assert_green();
        glUseProgram(0);
        glDeleteProgram(program);
    }

    #[track_caller]
    unsafe fn assert_green(&self) {
        glFinish();
        assert_error(NO_ERROR);
        assert_eq!(self.pixels.as_ptr().add(SIDE + 1).read_volatile(), [0, 255, 0, 255]);
    }
}

impl Drop for Frame {
    fn drop(&mut self) {
        unsafe { OSMesaDestroyContext(self.context) };
    }
}

const GREEN_SHADER: &str = "void main() { gl_FragColor = vec4(0, 1, 0, 1); }";

/// The `status` file of each worker thread.
fn workers() -> Vec<String> {
    let tasks = std::fs::read_dir("/proc/self/task").unwrap();
    let statuses = tasks.filter_map(|task| std::fs::read_to_string(task.unwrap().path().join("status")).ok());
    statuses.filter(|status| status.starts_with("Name:\tkiln-")).collect()
}

/// Workers name themselves once they run.
fn await_workers(count: usize) -> Vec<String> {
    for _ in 0..1200 {
        if workers().len() == count {
            break;
        }
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    assert_eq!(workers().len(), count);
    workers()
}

fn field<'a>(status: &'a str, name: &str) -> &'a str {
    status.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(':')).unwrap().trim()
}
