//! X11, as far as GLX and EGL need it: the core protocol and MIT-SHM, over the program's own connection.
//!
//! Requests go through XCB, where each error comes back to its sender. So the program's event queue and error
//! handler never see them, and Xlib needs no locking. The libraries are loaded on first use.

mod connection;
mod font;
mod pixels;
mod presenter;
mod segment;
mod xlib;

pub use connection::{Connection, NativeKind, Visual};
pub use font::glyphs;
pub use presenter::X11Presenter;
pub use xlib::{XDisplay, XError, XlibDisplay};
