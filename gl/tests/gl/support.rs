//! Contexts to test in, and ways to look at what they drew.

use std::ffi::{CString, c_char, c_void};
use std::process::Command;

pub use kiln_gl::gl::*;
pub use kiln_gl::{egl, *};
pub use std::ptr::{null, null_mut};

/// The width and the height of a [`Canvas`].
pub const SIZE: usize = 8;

unsafe extern "C" {
    pub fn OSMesaCreateContextExt(format: u32, depth: i32, stencil: i32, accum: i32, share: usize) -> usize;
    pub fn OSMesaCreateContextAttribs(attributes: *const i32, share: usize) -> usize;
    pub fn OSMesaMakeCurrent(context: usize, buffer: *mut c_void, kind: u32, width: i32, height: i32)
    -> bool;
    pub fn OSMesaDestroyContext(context: usize);
    pub fn eglGetDisplay(native: usize) -> usize;
    pub fn eglInitialize(display: usize, major: *mut i32, minor: *mut i32) -> u32;
    pub fn eglBindAPI(api: i32) -> u32;
    pub fn eglChooseConfig(
        display: usize,
        wishes: *const i32,
        configs: *mut usize,
        room: i32,
        count: *mut i32,
    ) -> u32;
    pub fn eglCreateContext(display: usize, config: usize, share: usize, attributes: *const i32) -> usize;
    pub fn eglCreatePbufferSurface(display: usize, config: usize, attributes: *const i32) -> usize;
    pub fn eglMakeCurrent(display: usize, draw: usize, read: usize, context: usize) -> u32;
    pub fn eglDestroyContext(display: usize, context: usize) -> u32;
    pub fn eglDestroySurface(display: usize, surface: usize) -> u32;
}

/// A current context with a small, black default framebuffer.
pub struct Canvas {
    pub display: usize,
    pub config: usize,
    pub context: usize,
    pub surface: usize,
}

impl Canvas {
    /// The compatibility profile, with vertices in pixels.
    pub unsafe fn new() -> Self {
        Self::sharing(0)
    }

    pub unsafe fn sharing(other: usize) -> Self {
        let canvas = Self::create(egl::OPENGL_API, [1, 0], other);
        glMatrixMode(PROJECTION);
        glOrtho(0.0, SIZE as f64, 0.0, SIZE as f64, -1.0, 1.0);
        glMatrixMode(MODELVIEW);
        canvas
    }

    pub unsafe fn core() -> Self {
        Self::create(egl::OPENGL_API, [3, 3], 0)
    }

    pub unsafe fn es() -> Self {
        Self::create(egl::OPENGL_ES_API, [2, 0], 0)
    }

    unsafe fn create(api: i32, [major, minor]: [i32; 2], share: usize) -> Self {
        let (display, mut config, mut count) = (eglGetDisplay(0), 0, 0);
        assert_eq!(eglInitialize(display, null_mut(), null_mut()) & eglBindAPI(api), 1);
        let wishes = [
            egl::SURFACE_TYPE,
            egl::PBUFFER_BIT,
            egl::ALPHA_SIZE,
            8,
            egl::DEPTH_SIZE,
            24,
            egl::STENCIL_SIZE,
            8,
            egl::NONE,
        ];
        assert_eq!(eglChooseConfig(display, wishes.as_ptr(), &mut config, 1, &mut count), 1);
        let version = [egl::CONTEXT_MAJOR_VERSION, major, egl::CONTEXT_MINOR_VERSION, minor, egl::NONE];
        let context = eglCreateContext(display, config, share, version.as_ptr());
        let size = [egl::WIDTH, SIZE as i32, egl::HEIGHT, SIZE as i32, egl::NONE];
        let canvas = Self {
            display,
            config,
            context,
            surface: eglCreatePbufferSurface(display, config, size.as_ptr()),
        };
        canvas.make_current();
        clear();
        canvas
    }

    pub unsafe fn make_current(&self) {
        assert_eq!(eglMakeCurrent(self.display, self.surface, self.surface, self.context), 1);
    }
}

impl Drop for Canvas {
    fn drop(&mut self) {
        crate::backends::assert_draws_were_compiled();
        unsafe {
            eglMakeCurrent(self.display, 0, 0, 0);
            eglDestroyContext(self.display, self.context);
            eglDestroySurface(self.display, self.surface);
        }
    }
}

pub unsafe fn clear() {
    glClear(COLOR_BUFFER_BIT | DEPTH_BUFFER_BIT | STENCIL_BUFFER_BIT);
}

/// The canvas's pixels, bottom row first.
pub unsafe fn pixels() -> [[[u8; 4]; SIZE]; SIZE] {
    let mut pixels = [[[0; 4]; SIZE]; SIZE];
    glReadPixels(0, 0, SIZE as i32, SIZE as i32, RGBA, UNSIGNED_BYTE, pixels.as_mut_ptr().cast());
    pixels
}

/// The canvas as text, top row first: a letter for each full colour, `.` for black and `?` for the rest.
pub unsafe fn picture() -> Vec<String> {
    let letter =
        |&[r, g, b, _]: &[u8; 4]| match [r, g, b].iter().all(|&channel| channel == 0 || channel == 255) {
            true => char::from(b".rgybmcw"[usize::from(r & 1 | g & 2 | b & 4)]),
            false => '?',
        };
    pixels().iter().rev().map(|row| row.iter().map(letter).collect()).collect()
}

/// Compares the bottom rows of the canvas, demands that the rest is black, and that there was no error.
#[track_caller]
pub unsafe fn assert_picture(bottom_rows: &[&str]) {
    let mut expected = vec![".".repeat(SIZE); SIZE - bottom_rows.len()];
    expected.extend(bottom_rows.iter().map(|row| format!("{row:.<SIZE$}")));
    assert_error(NO_ERROR);
    assert_eq!(picture(), expected);
}

#[track_caller]
pub unsafe fn assert_error(expected: u32) {
    let error = glGetError();
    assert!(error == expected, "the error is {error:#x}, not {expected:#x}");
}

pub unsafe fn integers<const N: usize>(pname: u32) -> [i32; N] {
    let mut values = [i32::MIN; N];
    glGetIntegerv(pname, values.as_mut_ptr());
    values
}

pub unsafe fn floats<const N: usize>(pname: u32) -> [f32; N] {
    let mut values = [f32::NAN; N];
    glGetFloatv(pname, values.as_mut_ptr());
    values
}

pub fn address<T: ?Sized>(data: &T) -> *const c_void {
    std::ptr::from_ref(data).cast()
}

pub fn offset(bytes: usize) -> *const c_void {
    std::ptr::without_provenance(bytes)
}

/// The corners of the rectangle from `x` to `x + 2` and 0 to 2, counter-clockwise.
pub const fn square(x: f32) -> [[f32; 2]; 4] {
    [[x, 0.0], [x + 2.0, 0.0], [x + 2.0, 2.0], [x, 2.0]]
}

/// Enables the vertex array, with these positions.
pub unsafe fn use_positions(positions: &[[f32; 2]]) {
    glEnableClientState(VERTEX_ARRAY);
    glVertexPointer(2, FLOAT, 0, address(positions));
}

/// A `glBegin` block of these positions.
pub unsafe fn block(mode: u32, positions: &[[f32; 2]]) {
    glBegin(mode);
    positions.iter().for_each(|position| glVertex2fv(position.as_ptr()));
    glEnd();
}

/// Makes a buffer of `data` and binds it.
pub unsafe fn buffer<T: ?Sized>(target: u32, data: &T) -> u32 {
    let mut name = 0;
    glGenBuffers(1, &mut name);
    glBindBuffer(target, name);
    glBufferData(target, size_of_val(data) as isize, address(data), STATIC_DRAW);
    name
}

pub unsafe fn list(commands: impl FnOnce()) -> u32 {
    let name = glGenLists(1);
    glNewList(name, COMPILE);
    commands();
    glEndList();
    name
}

pub fn c_text(text: &str) -> CString {
    CString::new(text).unwrap()
}

pub unsafe fn text(string: *const impl Sized) -> String {
    assert!(!string.is_null());
    std::ffi::CStr::from_ptr(string.cast::<c_char>()).to_string_lossy().into_owned()
}

/// Runs the calling test again in a process of its own, with these variables, and there runs `body`.
/// Gives the test's own process that process's stderr.
pub fn in_own_process(variables: &[(&str, &str)], body: impl FnOnce()) -> Option<String> {
    const CHILD: &str = "KILN_TEST_CHILD";
    if std::env::var_os(CHILD).is_some() {
        body();
        return None;
    }
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args(["--exact", std::thread::current().name().unwrap(), "--nocapture"]);
    let child = command.env(CHILD, "1").envs(variables.iter().copied()).output().unwrap();
    let [stdout, stderr] =
        [child.stdout, child.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert!(child.status.success() && stdout.contains(" 1 passed"), "{}\n{stdout}\n{stderr}", child.status);
    Some(stderr)
}

/// Links a program from the source of each stage, and uses it.
pub unsafe fn use_program(shaders: &[(u32, &str)]) -> u32 {
    let (program, mut linked) = (glCreateProgram(), 0);
    for &(stage, source) in shaders {
        let shader = glCreateShader(stage);
        glShaderSource(shader, 1, &c_text(source).as_ptr(), null());
        glCompileShader(shader);
        glAttachShader(program, shader);
    }
    glLinkProgram(program);
    glGetProgramiv(program, LINK_STATUS, &mut linked);
    assert_eq!(linked, 1);
    glUseProgram(program);
    program
}
