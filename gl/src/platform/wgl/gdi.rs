//! Windows and bitmaps, and the presenter that shows pictures in them.

use std::ffi::c_void;

use kiln::{Format, Image, Rows};
use windows_sys::Win32::Foundation::RECT;
use windows_sys::Win32::Graphics::Gdi::*;
use windows_sys::Win32::UI::WindowsAndMessaging::GetClientRect;

use crate::objects::drawable::Presenter;
use crate::prelude::*;

const PIXELS: Format = Format::RGBA8.bgra();

/// An `HDC`. Windows checks its handles, so a wrong one only makes calls fail.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[repr(transparent)]
pub struct DeviceContext(usize);

/// What a device context draws to. A window has many of those, which come and go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Window(usize),
    Bitmap(DeviceContext),
}

fn handle(number: usize) -> *mut c_void {
    std::ptr::with_exposed_provenance_mut(number)
}

impl DeviceContext {
    pub fn handle(self) -> HDC {
        handle(self.0)
    }

    pub fn place(self) -> Option<Place> {
        // SAFETY: both only answer.
        let (window, kind) = unsafe { (WindowFromDC(self.handle()), GetObjectType(self.handle())) };
        match window.is_null() {
            false => Some(Place::Window(window.expose_provenance())),
            true => (kind == OBJ_MEMDC as u32).then_some(Place::Bitmap(self)),
        }
    }
}

impl Place {
    /// `None` once it has been destroyed. A minimised window counts as one pixel.
    pub fn size(self) -> Option<[u32; 2]> {
        // SAFETY: each call fills a structure of the size that it expects, for which zeros are valid too.
        let size = unsafe {
            match self {
                Self::Window(window) => {
                    let mut rect: RECT = std::mem::zeroed();
                    (GetClientRect(handle(window), &mut rect) != 0).then_some([rect.right, rect.bottom])?
                }
                Self::Bitmap(device) => {
                    let mut bitmap: BITMAP = std::mem::zeroed();
                    let object = GetCurrentObject(device.handle(), OBJ_BITMAP as u32);
                    let len = GetObjectW(object, size_of::<BITMAP>() as i32, (&raw mut bitmap).cast());
                    (len != 0).then_some([bitmap.bmWidth, bitmap.bmHeight])?
                }
            }
        };
        Some(size.map(|side| side.unsigned_abs().clamp(1, kiln::MAX_SIZE)))
    }

    /// Draws rows of [`PIXELS`], the bottom one first, at the top left.
    fn draw(self, pixels: &[u8], [width, height]: [u32; 2]) {
        assert!(pixels.len() >= width as usize * height as usize * PIXELS.bytes());
        // SAFETY: GDI reads as many pixels as the header says, and the window's device context is given back.
        unsafe {
            let mut info: BITMAPINFO = std::mem::zeroed();
            let header = &mut info.bmiHeader;
            header.biSize = size_of::<BITMAPINFOHEADER>() as u32;
            (header.biWidth, header.biHeight) = (width as i32, height as i32);
            (header.biPlanes, header.biBitCount, header.biCompression) = (1, 32, BI_RGB);
            let device = match self {
                Self::Window(window) => GetDC(handle(window)),
                Self::Bitmap(device) => device.handle(),
            };
            let bits = pixels.as_ptr().cast();
            SetDIBitsToDevice(device, 0, 0, width, height, 0, 0, 0, height, bits, &info, DIB_RGB_COLORS);
            GdiFlush();
            if let Self::Window(window) = self {
                ReleaseDC(handle(window), device);
            }
        }
    }
}

/// Failures are dropped: they only say that the window is gone, which is the program's right.
pub struct GdiPresenter {
    place: Place,
    /// The last picture.
    pixels: Vec<u8>,
    size: [u32; 2],
}

impl GdiPresenter {
    pub fn new(place: Place) -> Self {
        Self { place, pixels: Vec::new(), size: [0; 2] }
    }
}

impl Presenter for GdiPresenter {
    fn show(&mut self, colors: &Image) -> Result {
        let len = colors.width() as usize * colors.height() as usize * PIXELS.bytes();
        if len != self.pixels.len() {
            self.pixels = bytemuck::allocation::try_zeroed_vec(len).or(Err(kiln::Error::OutOfMemory))?;
        }
        self.size = [colors.width(), colors.height()];
        colors.read_as(PIXELS, colors.rect(), &mut self.pixels, Rows::BOTTOM_UP)?;
        self.place.draw(&self.pixels, self.size);
        Ok(())
    }

    fn size(&mut self) -> Option<[u32; 2]> {
        self.place.size()
    }

    fn recall(&mut self, colors: &mut Image) -> Result {
        if self.size == [colors.width(), colors.height()] {
            colors.write_as(PIXELS, colors.rect(), &self.pixels, Rows::BOTTOM_UP)?;
        }
        Ok(())
    }
}
