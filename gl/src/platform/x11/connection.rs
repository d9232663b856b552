//! A connection to an X server, which its owner may close at any time.

use std::ffi::c_void;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, RawFd};
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

use x11rb::connection::{Connection as _, RequestConnection};
use x11rb::protocol::shm::{self, ConnectionExt as _};
use x11rb::protocol::xproto::{ConnectionExt as _, Setup, VisualClass};
use x11rb::xcb_ffi::{XCBConnection, load_libxcb};

/// A visual whose pixels hold red, green and blue.
#[derive(Clone, Copy)]
pub struct Visual {
    pub id: u32,
    pub depth: u8,
    pub masks: [u32; 3],
    pub is_true_color: bool,
}

impl Visual {
    /// The bits that hold no colour, which compositors read as alpha.
    pub fn alpha_mask(&self) -> u32 {
        self.masks.iter().fold(u32::MAX >> (32 - self.depth), |rest, mask| rest & !mask)
    }

    /// Whether it offers the alpha that the screen's `usual` visual lacks.
    pub fn is_translucent_beside(&self, usual: &Self) -> bool {
        self.is_true_color && self.alpha_mask() != 0 && self.depth > usual.depth
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NativeKind {
    Window,
    Pixmap,
}

pub struct Connection {
    xcb: RwLock<Option<XCBConnection>>,
    /// The socket's descriptor and identity. XCB tells nobody that it has disconnected, but these do.
    socket: (RawFd, Option<[u64; 2]>),
    pub setup: Setup,
    shares_memory: OnceLock<bool>,
}

fn identity(socket: RawFd) -> Option<[u64; 2]> {
    // SAFETY: `fstat` only reports an error for a descriptor that has been closed.
    let status = rustix::fs::fstat(unsafe { BorrowedFd::borrow_raw(socket) }).ok()?;
    Some([status.st_dev as _, status.st_ino as _])
}

fn has_libxcb() -> bool {
    load_libxcb().inspect_err(|error| log::info!("there are no windows without libxcb: {error}")).is_ok()
}

impl Connection {
    fn new(xcb: XCBConnection) -> Option<Arc<Self>> {
        let socket = xcb.has_error().is_none().then(|| (xcb.as_raw_fd(), identity(xcb.as_raw_fd())))?;
        let setup = xcb.setup().clone();
        Some(Arc::new(Self { xcb: RwLock::new(Some(xcb)), socket, setup, shares_memory: OnceLock::new() }))
    }

    /// A connection of the library's own to the server that `DISPLAY` names, and the screen that it names.
    pub fn open() -> Option<(Arc<Self>, usize)> {
        std::env::var_os("DISPLAY").filter(|name| !name.is_empty() && has_libxcb())?;
        let opened = XCBConnection::connect(None);
        let (xcb, screen) =
            opened.inspect_err(|error| log::info!("DISPLAY does not answer: {error}")).ok()?;
        Some((Self::new(xcb)?, screen))
    }

    /// # Safety
    /// `xcb` is an `xcb_connection_t`, which is not disconnected during a call of this library.
    pub unsafe fn borrow(xcb: *mut c_void) -> Option<Arc<Self>> {
        // SAFETY: it is valid now, and `with` does not use it once its socket is gone.
        Self::new(has_libxcb().then(|| unsafe { XCBConnection::from_raw_xcb_connection(xcb, false) })?.ok()?)
    }

    /// Waits for the requests that are under way, and allows no more.
    pub fn close(&self) {
        *self.xcb.write().unwrap_or_else(PoisonError::into_inner) = None;
    }

    /// Makes requests, unless the connection is closed. It must not be nested.
    pub(super) fn with<T>(&self, work: impl FnOnce(&XCBConnection) -> Option<T>) -> Option<T> {
        let xcb = self.xcb.read().unwrap_or_else(PoisonError::into_inner);
        work(xcb.as_ref().filter(|_| identity(self.socket.0) == self.socket.1)?)
    }

    pub fn is_open(&self) -> bool {
        self.with(|_| Some(())).is_some()
    }

    /// Returns when the server has done all that it was asked.
    pub fn synchronize(&self) {
        self.with(|xcb| xcb.get_input_focus().ok()?.reply().ok());
    }

    /// An id that no resource on the server has.
    pub fn new_id(&self) -> Option<u32> {
        self.with(|xcb| xcb.generate_id().ok())
    }

    /// The opcode, first event and first error of an extension that the server has.
    pub fn extension_codes(&self, name: &'static str) -> Option<[u8; 3]> {
        let codes = self.with(|xcb| xcb.extension_information(name).ok()?)?;
        Some([codes.major_opcode, codes.first_event, codes.first_error])
    }

    /// The size and depth of a window or pixmap that exists.
    pub fn geometry(&self, drawable: u32) -> Option<([u32; 2], u8)> {
        let reply = self.with(|xcb| xcb.get_geometry(drawable).ok()?.reply().ok())?;
        Some(([reply.width.into(), reply.height.into()], reply.depth))
    }

    /// The visual of a window that exists.
    pub fn visual_of(&self, window: u32) -> Option<u32> {
        Some(self.with(|xcb| xcb.get_window_attributes(window).ok()?.reply().ok())?.visual)
    }

    /// What a drawable is, if it exists.
    pub fn kind_of(&self, drawable: u32) -> Option<NativeKind> {
        self.geometry(drawable)?;
        Some(if self.visual_of(drawable).is_some() { NativeKind::Window } else { NativeKind::Pixmap })
    }

    /// Whether the server takes shared memory as a file descriptor. System V segments are never used: across
    /// containers, their id can name someone else's.
    pub(super) fn shares_memory(&self) -> bool {
        let ask = |xcb: &XCBConnection| {
            let address = rustix::net::getsockname(xcb.as_fd()).ok()?;
            xcb.extension_information(shm::X11_EXTENSION_NAME).ok()??;
            let version = xcb.shm_query_version().ok()?.reply().ok()?;
            let is_local = address.address_family() == rustix::net::AddressFamily::UNIX;
            Some(is_local && (version.major_version, version.minor_version) >= (1, 2))
        };
        *self.shares_memory.get_or_init(|| self.with(ask) == Some(true))
    }

    /// The visuals of a screen that pictures can be shown in. The screen's default comes first, then the
    /// other TrueColor visuals of its depth, and then the deepest of the rest.
    pub fn visuals(&self, screen: usize) -> Vec<Visual> {
        let Some(screen) = self.setup.roots.get(screen) else { return Vec::new() };
        let mut visuals = Vec::new();
        for depth in &screen.allowed_depths {
            let has_colors = |class| matches!(class, VisualClass::TRUE_COLOR | VisualClass::DIRECT_COLOR);
            visuals.extend(depth.visuals.iter().filter(|visual| has_colors(visual.class)).map(|visual| {
                Visual {
                    id: visual.visual_id,
                    depth: depth.depth,
                    masks: [visual.red_mask, visual.green_mask, visual.blue_mask],
                    is_true_color: visual.class == VisualClass::TRUE_COLOR,
                }
            }));
        }
        visuals.sort_by_key(|visual| {
            let is_other = (visual.id != screen.root_visual, visual.depth != screen.root_depth);
            (!visual.is_true_color, is_other, visual.alpha_mask() != 0, std::cmp::Reverse(visual.depth))
        });
        visuals
    }
}
