//! Xlib's displays: the connections beneath them, their ends, and their error handler.

use std::any::Any;
use std::ffi::{c_int, c_ulong, c_void};
use std::sync::{Arc, LazyLock, Mutex, OnceLock};

use x11_dl::xlib::{self, XErrorEvent, XVisualInfo, Xlib};
use x11_dl::xlib_xcb::Xlib_xcb;

use super::Connection;
use crate::objects::registry::lock;

/// A `Display *` from the program, which promises that it is null or open while a call uses it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[repr(transparent)]
pub struct XDisplay(pub usize);

/// What the server would have said of a request that failed.
pub struct XError {
    pub code: u8,
    /// The major and the minor opcode.
    pub request: [u8; 2],
    pub resource: c_ulong,
}

/// What is known of a display, until `XCloseDisplay`. The next display may get the same address.
pub struct XlibDisplay {
    pub handle: XDisplay,
    pub connection: Arc<Connection>,
    pub default_screen: usize,
    /// What GLX keeps for it.
    pub extension: OnceLock<Arc<dyn Any + Send + Sync>>,
    xlib: &'static Xlib,
}

static OPEN: Mutex<Vec<Arc<XlibDisplay>>> = Mutex::new(Vec::new());

fn libraries() -> Option<&'static (Xlib, Xlib_xcb)> {
    static LIBRARIES: LazyLock<Option<Box<(Xlib, Xlib_xcb)>>> = LazyLock::new(|| {
        let loaded = Xlib::open().and_then(|xlib| Ok(Box::new((xlib, Xlib_xcb::open()?))));
        loaded.inspect_err(|error| log::warn!("windows need libX11 and libX11-xcb: {error}")).ok()
    });
    LIBRARIES.as_deref()
}

type ErrorHandler = unsafe extern "C" fn(*mut xlib::Display, *mut XErrorEvent) -> c_int;

/// The handle of libX11, or null if the process has not loaded it.
fn loaded_xlib() -> *mut c_void {
    // SAFETY: nothing is loaded, so no code runs.
    unsafe { libc::dlopen(c"libX11.so.6".as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD) }
}

extern "C" fn closing(display: *mut xlib::Display, _codes: *mut xlib::XExtCodes) -> c_int {
    crate::platform::contained(|| {
        let closed: Vec<_> = lock(&OPEN).extract_if(.., |open| open.handle.0 == display.addr()).collect();
        closed.iter().for_each(|display| display.connection.close());
    });
    0
}

impl XDisplay {
    fn pointer(self) -> *mut xlib::Display {
        std::ptr::with_exposed_provenance_mut(self.0)
    }

    /// The display, if the library has met it and it is still open. The pointer may dangle.
    pub fn known(self) -> Option<Arc<XlibDisplay>> {
        lock(&OPEN).iter().find(|open| open.handle == self).cloned()
    }

    pub fn open(self) -> Option<Arc<XlibDisplay>> {
        self.known().or_else(|| {
            let (xlib, bridge) = libraries().filter(|_| self.0 != 0)?;
            let display = self.pointer();
            // SAFETY: the display is open, and `closing` stays valid since the library is never unloaded.
            let (connection, default_screen) = unsafe {
                let connection = Connection::borrow((bridge.XGetXCBConnection)(display))?;
                let codes = (xlib.XAddExtension)(display).as_ref()?;
                (xlib.XESetCloseDisplay)(display, codes.extension, Some(closing));
                (connection, (xlib.XDefaultScreen)(display) as usize)
            };
            let extension = OnceLock::new();
            lock(&OPEN).push(Arc::new(XlibDisplay {
                handle: self,
                connection,
                default_screen,
                extension,
                xlib,
            }));
            // Of two threads that get here at once, both take the first one's.
            self.known()
        })
    }

    /// Whether a native display of unknown kind is Xlib's. Those of Wayland and GBM start with an address
    /// within their library, and Xlib's does not.
    pub fn is_xlib(self) -> bool {
        const FIRST_PAGE: usize = 4096;
        if self.0 < FIRST_PAGE || loaded_xlib().is_null() {
            return false;
        }
        // SAFETY: a native display of any kind starts with a pointer, which `dladdr` only looks up.
        unsafe { libc::dladdr(self.pointer().cast::<*const c_void>().read(), &mut std::mem::zeroed()) == 0 }
    }
}

impl XlibDisplay {
    pub fn all() -> Vec<Arc<Self>> {
        lock(&OPEN).clone()
    }

    /// Xlib's description of a visual, which the program frees, or null.
    pub fn visual_info(&self, screen: usize, id: u32) -> *mut XVisualInfo {
        let mask = xlib::VisualIDMask | xlib::VisualScreenMask;
        // SAFETY: the display is open, and Xlib reads only the two fields of the pattern.
        unsafe {
            let mut pattern =
                XVisualInfo { visualid: id.into(), screen: screen as c_int, ..std::mem::zeroed() };
            (self.xlib.XGetVisualInfo)(self.handle.pointer(), mask, &mut pattern, &mut 0)
        }
    }

    /// Calls the program's error handler, after those calls that earlier requests have earned. The handler may
    /// call back, or end the process, so no lock may be held.
    pub fn report(&self, error: &XError) {
        let (xlib, display) = (self.xlib, self.handle.pointer());
        // SAFETY: the display is open, and the handler is called as Xlib calls it.
        unsafe {
            // The error takes this request's serial number, by which toolkits know whom it concerns.
            (xlib.XSync)(display, xlib::False);
            let mut event = XErrorEvent {
                type_: 0,
                display,
                resourceid: error.resource,
                serial: (xlib.XLastKnownRequestProcessed)(display),
                error_code: error.code,
                request_code: error.request[0],
                minor_code: error.request[1],
            };
            // `XSetErrorHandler` would tell too, but only by taking the handler from other threads for a moment.
            let handler =
                libc::dlsym(loaded_xlib(), c"_XErrorFunction".as_ptr()).cast::<Option<ErrorHandler>>();
            if let Some(Some(handler)) = handler.as_ref() {
                handler(display, &mut event);
            }
        }
    }
}
