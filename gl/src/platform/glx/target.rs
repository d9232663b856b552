//! What GLX's ids of drawables stand for.

use std::sync::Arc;
use std::sync::atomic::AtomicU32;

use super::screen::FbConfig;
use super::{BAD_MATCH, BAD_PIXMAP, BAD_WINDOW, Outcome, Xid};
use crate::objects::config::{Buffering, Config};
use crate::objects::drawable::Drawable;
use crate::platform::x11::{Connection, NativeKind, X11Presenter};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// An X window that was made current as it is.
    PlainWindow,
    Window,
    Pixmap,
    Pbuffer {
        largest: bool,
    },
}

pub struct Target {
    pub kind: Kind,
    /// The X window or pixmap, or 0.
    pub native: u32,
    pub config: FbConfig,
    pub drawable: Arc<Drawable>,
    /// The events that `glXSelectEvent` chose. None ever occurs, since nothing takes a pbuffer's memory away.
    pub event_mask: AtomicU32,
}

impl Target {
    pub fn new(kind: Kind, native: u32, config: FbConfig, drawable: Arc<Drawable>) -> Arc<Self> {
        Arc::new(Self { kind, native, config, drawable, event_mask: 0.into() })
    }

    /// One that shows in a window or a pixmap.
    pub fn native(connection: &Arc<Connection>, kind: Kind, id: Xid, config: FbConfig) -> Outcome<Arc<Self>> {
        let (native_kind, buffers, missing) = match kind {
            Kind::Pixmap => {
                (NativeKind::Pixmap, Config { buffering: Buffering::Single, ..config.config }, BAD_PIXMAP)
            }
            _ => (NativeKind::Window, config.config, BAD_WINDOW),
        };
        let presenter =
            X11Presenter::new(connection, id as u32, native_kind, buffers.alpha).ok_or_else(|| {
                match connection.kind_of(id as u32) == Some(native_kind) {
                    true => BAD_MATCH.about(id, "its pixels do not hold red, green and blue"),
                    false => missing.about(id, "there is no such window or pixmap"),
                }
            })?;
        Ok(Self::new(kind, id as u32, config, presenter.into_drawable(buffers)?))
    }

    pub fn is_window(&self) -> bool {
        matches!(self.kind, Kind::PlainWindow | Kind::Window)
    }
}
