//! An X server for each test, and ways to draw to it and look at it.

use std::cell::RefCell;
use std::ffi::CString;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
pub use std::ptr::{null, null_mut};
use std::sync::LazyLock;

use x11_dl::xlib::{self, Display, XErrorEvent, XVisualInfo, Xlib};

pub use crate::functions::*;

/// The width is odd, so that rows need padding, and both sides span several cells of an image.
pub const SIZE: [u32; 2] = [201, 150];
pub const ORANGE: u32 = 0xff8000;
pub const GREEN: u32 = 0x00ff00;
pub const BLUE: u32 = 0x0000ff;

pub static X: LazyLock<Xlib> = LazyLock::new(|| unsafe {
    extern "C" fn note(_display: *mut Display, error: *mut XErrorEvent) -> i32 {
        ERRORS.with_borrow_mut(|errors| errors.push(unsafe { (*error).error_code }));
        0
    }
    let xlib = Xlib::open().unwrap();
    (xlib.XInitThreads)();
    (xlib.XSetErrorHandler)(Some(note));
    xlib
});

thread_local!(static ERRORS: RefCell<Vec<u8>> = RefCell::default());

pub struct Server {
    process: Child,
    pub name: CString,
    pub display: *mut Display,
}

/// Runs `test` on a server of 24 bits.
pub fn with_server(test: impl FnOnce(&mut Server)) {
    with_server_of(24, &[], test);
}

/// Runs `test` on a server that lacks the extensions `without`. The test must leave no X error unread.
pub fn with_server_of(depth: u32, without: &[&str], test: impl FnOnce(&mut Server)) {
    let mut command = Command::new("Xvfb");
    command.args([
        "-displayfd",
        "1",
        "-nolisten",
        "tcp",
        "-noreset",
        "-screen",
        "0",
        &format!("640x480x{depth}"),
    ]);
    command.args(without.iter().flat_map(|name| ["-extension", name])).env_remove("LD_LIBRARY_PATH");
    let Ok(mut process) = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn() else {
        // Unlike `eprintln`, this is not captured.
        let name = std::thread::current().name().unwrap_or_default().to_owned();
        let _ = writeln!(std::io::stderr(), "note: there is no Xvfb, so {name} is skipped");
        return;
    };
    let mut number = String::new();
    BufReader::new(process.stdout.take().unwrap()).read_line(&mut number).unwrap();
    let mut server =
        Server { process, name: CString::new(format!(":{}", number.trim())).unwrap(), display: null_mut() };
    server.open();
    test(&mut server);
    assert_eq!(server.errors(), []);
}

impl Drop for Server {
    fn drop(&mut self) {
        unsafe {
            glXMakeContextCurrent(self.display, 0, 0, 0);
            self.close();
            libc::kill(self.process.id() as i32, libc::SIGTERM);
        }
        self.process.wait().unwrap();
    }
}

impl Server {
    pub fn open(&mut self) {
        self.display = unsafe { (X.XOpenDisplay)(self.name.as_ptr()) };
        assert!(!self.display.is_null(), "Xvfb did not start");
    }

    pub unsafe fn close(&mut self) {
        if !self.display.is_null() {
            (X.XCloseDisplay)(std::mem::take(&mut self.display));
        }
    }

    /// The codes that the error handler got since the last call.
    pub fn errors(&self) -> Vec<u8> {
        unsafe { (X.XSync)(self.display, 0) };
        ERRORS.take()
    }

    pub unsafe fn visual(&self, id: i32) -> *mut XVisualInfo {
        let mut pattern = XVisualInfo { visualid: id as Xid, ..std::mem::zeroed() };
        (X.XGetVisualInfo)(self.display, xlib::VisualIDMask, &mut pattern, &mut 0)
    }

    pub unsafe fn window(&self, visual: i32) -> Xid {
        let (visual, root) = (*self.visual(visual), (X.XDefaultRootWindow)(self.display));
        let colormap = (X.XCreateColormap)(self.display, root, visual.visual, xlib::AllocNone);
        let mut attributes = xlib::XSetWindowAttributes { colormap, ..std::mem::zeroed() };
        let (class, mask) =
            (xlib::InputOutput as u32, xlib::CWColormap | xlib::CWBorderPixel | xlib::CWBackPixel);
        let window = (X.XCreateWindow)(
            self.display,
            root,
            0,
            0,
            SIZE[0],
            SIZE[1],
            0,
            visual.depth,
            class,
            visual.visual,
            mask,
            &mut attributes,
        );
        (X.XMapWindow)(self.display, window);
        window
    }

    pub unsafe fn pixmap(&self) -> Xid {
        (X.XCreatePixmap)(self.display, (X.XDefaultRootWindow)(self.display), SIZE[0], SIZE[1], 24)
    }

    /// Fills a drawable through X.
    pub unsafe fn fill(&self, drawable: Xid, pixel: u32) {
        let graphics = (X.XDefaultGC)(self.display, 0);
        (X.XSetForeground)(self.display, graphics, pixel.into());
        (X.XFillRectangle)(self.display, drawable, graphics, 0, 0, SIZE[0], SIZE[1]);
    }

    pub unsafe fn configs(&self, wishes: &[i32]) -> Vec<usize> {
        let mut count = 0;
        let array = glXChooseFBConfig(self.display, 0, [wishes, &[0]].concat().as_ptr(), &mut count);
        let configs = (0..count as usize).map(|index| array.add(index).read()).collect();
        (X.XFree)(array.cast());
        configs
    }

    pub unsafe fn attribute(&self, config: usize, name: i32) -> i32 {
        let mut value = -1;
        assert_eq!(glXGetFBConfigAttrib(self.display, config, name, &mut value), 0);
        value
    }

    pub unsafe fn context(&self, config: usize, attributes: &[i32]) -> usize {
        glXCreateContextAttribsARB(self.display, config, 0, 1, [attributes, &[0]].concat().as_ptr())
    }

    /// Makes a window and a context of `config` current.
    pub unsafe fn start_with(&self, config: usize) -> Xid {
        let window = self.window(self.attribute(config, glx::VISUAL_ID));
        assert_eq!(glXMakeContextCurrent(self.display, window, window, self.context(config, &[])), 1);
        window
    }

    pub unsafe fn double_buffered(&self) -> usize {
        self.configs(&[glx::DOUBLEBUFFER, 1])[0]
    }

    pub unsafe fn start(&self) -> Xid {
        self.start_with(self.double_buffered())
    }

    /// The server's pixels, top row first.
    pub unsafe fn pixels(&self, drawable: Xid, [width, height]: [u32; 2]) -> Vec<u32> {
        let image = (X.XGetImage)(self.display, drawable, 0, 0, width, height, !0, xlib::ZPixmap);
        let pixel = |n: u32| (X.XGetPixel)(image, (n % width) as i32, (n / width) as i32) as u32;
        let pixels = (0..width * height).map(pixel).collect();
        (X.XDestroyImage)(image);
        pixels
    }

    /// Demands what [`paint`] draws, in these pixel values.
    #[track_caller]
    pub unsafe fn assert_painted(&self, drawable: Xid, size: [u32; 2], [background, mark]: [u32; 2]) {
        for (n, pixel) in (0..).zip(self.pixels(drawable, size)) {
            let (x, y) = (n % size[0], size[1] - 1 - n / size[0]);
            let expected = if (70..101).contains(&x) && (67..90).contains(&y) { mark } else { background };
            assert!(pixel == expected, "the pixel at {x}, {y} is {pixel:x}, not {expected:x}");
        }
    }
}

/// Clears to one colour, and draws a rectangle that is off centre in another. The highest byte is alpha.
pub unsafe fn paint([width, height]: [u32; 2], [background, mark]: [u32; 2]) {
    let [alpha, red, green, blue] = background.to_be_bytes().map(|byte| f32::from(byte) / 255.0);
    glViewport(0, 0, width as i32, height as i32);
    glClearColor(red, green, blue, alpha);
    glClear(gl::COLOR_BUFFER_BIT);
    glLoadIdentity();
    glOrtho(0.0, width.into(), 0.0, height.into(), -1.0, 1.0);
    let [alpha, red, green, blue] = mark.to_be_bytes();
    glColor4ub(red, green, blue, alpha);
    glRecti(70, 67, 101, 90);
}

/// GL's own background and mark, without alpha.
pub unsafe fn read_painted() -> [u32; 2] {
    [0, 80].map(|at| {
        let mut pixel = 0u32;
        glReadPixels(at, at, 1, 1, gl::BGRA, gl::UNSIGNED_INT_8_8_8_8_REV, (&raw mut pixel).cast());
        pixel & 0xff_ffff
    })
}

pub unsafe fn integer(name: u32) -> i32 {
    let mut value = -1;
    glGetIntegerv(name, &mut value);
    value
}
