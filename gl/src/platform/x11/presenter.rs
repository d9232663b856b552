//! Shows pictures in a window or a pixmap.

use std::sync::Arc;

use kiln::{Image, Rect};
use x11rb::connection::{Connection as _, RequestConnection as _};
use x11rb::protocol::shm::ConnectionExt as _;
use x11rb::protocol::xproto::{ChangeGCAux, ConnectionExt as _, CreateGCAux, ImageFormat, Rectangle};
use x11rb::xcb_ffi::XCBConnection;

use super::pixels::PixelFormat;
use super::segment::Segment;
use super::{Connection, NativeKind};
use crate::objects::config::Config;
use crate::objects::drawable::{Drawable, Presenter};
use crate::prelude::*;

/// A picture as it travels: the server fills what is only cleared, and gets pixels for the rest.
#[derive(Clone, Copy)]
struct Frame {
    whole: Rect,
    background: Option<[u8; 4]>,
    drawn: Rect,
}

impl Frame {
    /// A part of the picture, in the server's coordinates, which run downward.
    fn place(&self, rect: Rect) -> Rectangle {
        let y = self.whole.height as i32 - rect.y - rect.height as i32;
        Rectangle { x: rect.x as i16, y: y as i16, width: rect.width as u16, height: rect.height as u16 }
    }

    /// What lies below, above, left and right of the drawn part.
    fn margins(&self) -> [Rectangle; 4] {
        let (whole, drawn) = (self.whole, self.drawn);
        let (right, top) = (drawn.x + drawn.width as i32, drawn.y + drawn.height as i32);
        let margins = [
            Rect { height: drawn.y as u32, ..whole },
            Rect { y: top, height: whole.height - top as u32, ..whole },
            Rect { x: 0, width: drawn.x as u32, ..drawn },
            Rect { x: right, width: whole.width - right as u32, ..drawn },
        ];
        margins.map(|margin| self.place(margin))
    }
}

/// Errors are dropped: they only say that the window is gone, which is the program's right.
pub struct X11Presenter {
    connection: Arc<Connection>,
    target: u32,
    kind: NativeKind,
    first_size: [u32; 2],
    graphics: u32,
    format: PixelFormat,
    segment: Option<Segment>,
    /// The picture whose drawn part is in the segment.
    last: Option<Frame>,
    /// The server may still be working on it.
    is_under_way: bool,
    is_gone: bool,
}

impl X11Presenter {
    /// `None` unless `target` is of this kind, and its pixels hold red, green and blue.
    pub fn new(connection: &Arc<Connection>, target: u32, kind: NativeKind, alpha: bool) -> Option<Self> {
        let ((first_size, depth), own_visual) = (connection.geometry(target)?, connection.visual_of(target));
        let mut visuals = (0..connection.setup.roots.len()).flat_map(|screen| connection.visuals(screen));
        let visual = match (kind, own_visual) {
            (NativeKind::Window, Some(id)) => visuals.find(|visual| visual.id == id)?,
            (NativeKind::Pixmap, None) => visuals.find(|visual| visual.depth == depth)?,
            _ => return None,
        };
        let format = PixelFormat::new(&connection.setup, &visual, alpha)?;
        let graphics = connection.with(|xcb| {
            let id = xcb.generate_id().ok()?;
            xcb.create_gc(id, target, &CreateGCAux::new().graphics_exposures(0)).ok()?.ignore_error();
            Some(id)
        })?;
        let connection = connection.clone();
        Some(Self {
            connection,
            target,
            kind,
            first_size,
            graphics,
            format,
            segment: None,
            last: None,
            is_under_way: false,
            is_gone: false,
        })
    }

    /// A drawable that shows here. That of a pixmap starts with the pixmap's pixels.
    pub fn into_drawable(self, config: Config) -> Result<Arc<Drawable>> {
        let (kind, size) = (self.kind, self.first_size.map(|side| side.min(kiln::MAX_SIZE)));
        let drawable = Drawable::new(config, size, Some(Box::new(self)))?;
        if kind == NativeKind::Pixmap {
            drawable.read_back()?;
        }
        Ok(drawable)
    }

    /// Fits the segment to pictures of this size, so that dragging a window's corner seldom makes a new one.
    fn reserve(&mut self, whole: Rect) -> Result {
        let len = self.format.stride(whole.width) * whole.height as usize;
        if self.segment.as_ref().is_none_or(|segment| !(len..=4 * len).contains(&segment.bytes.len())) {
            let room = if self.segment.take().is_some() { len + len / 4 } else { len };
            self.segment = Some(Segment::new(&self.connection, room).ok_or(kiln::Error::OutOfMemory)?);
        }
        Ok(())
    }

    fn send(&self, xcb: &XCBConnection, frame: &Frame) -> Option<()> {
        if let Some(color) = frame.background.filter(|_| frame.drawn != frame.whole) {
            let foreground = ChangeGCAux::new().foreground(self.format.pixel(color));
            xcb.change_gc(self.graphics, &foreground).ok()?.ignore_error();
            xcb.poly_fill_rectangle(self.target, self.graphics, &frame.margins()).ok()?.ignore_error();
        }
        if !frame.drawn.is_empty() {
            self.send_pixels(xcb, self.segment.as_ref()?, frame.place(frame.drawn))?;
        }
        xcb.flush().ok()
    }

    fn send_pixels(&self, xcb: &XCBConnection, segment: &Segment, place: Rectangle) -> Option<()> {
        const REQUEST_HEADER: usize = 32;
        let Rectangle { x, y, width, height } = place;
        let (target, graphics, depth, layout) =
            (self.target, self.graphics, self.format.depth, ImageFormat::Z_PIXMAP);
        if let Some(id) = segment.id {
            let request = xcb.shm_put_image(
                target,
                graphics,
                width,
                height,
                0,
                0,
                width,
                height,
                x,
                y,
                depth,
                layout.into(),
                false,
                id,
                0,
            );
            return request.ok().map(|cookie| cookie.ignore_error());
        }
        let stride = self.format.stride(width.into());
        let rows = (xcb.maximum_request_bytes().saturating_sub(REQUEST_HEADER) / stride).max(1);
        for (band, bytes) in segment.bytes[..stride * usize::from(height)].chunks(rows * stride).enumerate() {
            let (y, height) = (y + (band * rows) as i16, (bytes.len() / stride) as u16);
            xcb.put_image(layout, target, graphics, width, height, x, y, 0, depth, bytes)
                .ok()?
                .ignore_error();
        }
        Some(())
    }
}

impl Presenter for X11Presenter {
    fn show(&mut self, colors: &Image) -> Result {
        let (whole, cleared) = (colors.rect(), colors.background());
        let frame = Frame {
            whole,
            background: cleared.map(|found| found.0),
            drawn: cleared.map_or(whole, |found| found.1),
        };
        self.wait();
        self.last = None;
        if !frame.drawn.is_empty() {
            self.reserve(whole)?;
            let segment = self.segment.as_mut().expect("it was just reserved");
            self.format.encode(colors, frame.drawn, &mut segment.bytes)?;
        }
        self.connection.with(|xcb| self.send(xcb, &frame));
        (self.last, self.is_under_way) = (Some(frame), true);
        Ok(())
    }

    fn size(&mut self) -> Option<[u32; 2]> {
        if self.kind == NativeKind::Pixmap {
            return None;
        }
        let geometry = self.connection.geometry(self.target);
        (self.is_under_way, self.is_gone) = (false, geometry.is_none());
        Some(geometry?.0)
    }

    fn is_gone(&self) -> bool {
        self.is_gone
    }

    fn wait(&mut self) {
        if std::mem::take(&mut self.is_under_way) {
            self.connection.synchronize();
        }
    }

    fn recall(&mut self, colors: &mut Image) -> Result {
        let Some(frame) = self.last.filter(|frame| frame.whole == colors.rect()) else { return Ok(()) };
        if let Some(color) = frame.background {
            colors.fill(frame.whole, &color, &[0xff; 4])?;
        }
        let segment = self.segment.as_ref().filter(|_| !frame.drawn.is_empty());
        segment.map_or(Ok(()), |segment| self.format.restore(&segment.bytes, colors, frame.drawn))
    }

    /// A window that is not wholly on the screen cannot be read, and then GL's own picture stays.
    fn read_back(&mut self, colors: &mut Image) -> Result {
        let (width, height) = (colors.width() as u16, colors.height() as u16);
        let image = self.connection.with(|xcb| {
            xcb.get_image(ImageFormat::Z_PIXMAP, self.target, 0, 0, width, height, u32::MAX)
                .ok()?
                .reply()
                .ok()
        });
        image.map_or(Ok(()), |image| self.format.decode(&image.data, colors, colors.rect()))
    }
}

impl Drop for X11Presenter {
    fn drop(&mut self) {
        self.connection.with(|xcb| xcb.free_gc(self.graphics).ok().map(|cookie| cookie.ignore_error()));
    }
}
