//! The bitmaps of a device context's font.

use windows_sys::Win32::Foundation::{
    ERROR_INVALID_HANDLE, ERROR_INVALID_OPERATION, ERROR_NOT_SUPPORTED, SIZE,
};
use windows_sys::Win32::Graphics::Gdi::*;

use super::call::{Bool, require, succeeds};
use super::gdi::DeviceContext;
use crate::context::status;
use crate::platform::current;
use crate::platform::font::{Glyph, compile};

/// A device context of the library's own, which writes in white with another's font.
struct Scratch(HDC, TEXTMETRICW);

impl Scratch {
    fn new(device: DeviceContext) -> Option<Self> {
        // SAFETY: GDI checks the handles, and fills the metrics, for which zeros are valid too.
        unsafe {
            let mut scratch = Self(CreateCompatibleDC(device.handle()), std::mem::zeroed());
            let font = GetCurrentObject(device.handle(), OBJ_FONT as u32);
            SelectObject(scratch.0, font);
            SetTextColor(scratch.0, 0xff_ffff);
            SetBkMode(scratch.0, TRANSPARENT as i32);
            (!font.is_null() && GetTextMetricsW(scratch.0, &mut scratch.1) != 0).then_some(scratch)
        }
    }

    /// Has GDI draw a character, and reads it back. Unlike asking for its outline, that serves every kind of font.
    fn glyph(&self, code: u16, is_unicode: bool) -> Glyph {
        let (Self(device, metrics), byte, mut extent) = (self, code as u8, SIZE { cx: 0, cy: 0 });
        // Slanted characters reach out of their cells.
        let (margin, height) = (metrics.tmHeight / 2, metrics.tmHeight);
        // SAFETY: each text has one character, and `bits` has as many bytes as the bitmap.
        unsafe {
            match is_unicode {
                true => GetTextExtentPoint32W(*device, &code, 1, &mut extent),
                false => GetTextExtentPoint32A(*device, &byte, 1, &mut extent),
            };
            // GDI pads rows to 16 bits.
            let width = ((extent.cx + 2 * margin).max(1) as usize).next_multiple_of(16);
            let mut bits = vec![0u8; width / 8 * height as usize];
            let bitmap = CreateBitmap(width as i32, height, 1, 1, bits.as_ptr().cast());
            let before = SelectObject(*device, bitmap);
            match is_unicode {
                true => TextOutW(*device, margin, 0, &code, 1),
                false => TextOutA(*device, margin, 0, &byte, 1),
            };
            SelectObject(*device, before);
            GetBitmapBits(bitmap, bits.len() as i32, bits.as_mut_ptr().cast());
            DeleteObject(bitmap);
            Glyph {
                size: [width as u16, height as u16],
                origin: [margin as i16, metrics.tmDescent as i16],
                advance: extent.cx as i16,
                bits: bits.rchunks(width / 8).flatten().copied().collect(),
            }
        }
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // SAFETY: it is the library's own.
        unsafe { DeleteDC(self.0) };
    }
}

fn use_bitmaps(device: DeviceContext, [first, count, first_list]: [u32; 3], is_unicode: bool) -> Bool {
    succeeds(|| {
        let is_ready = current::with(|gl| gl.status & status::COMPILING == 0) == Some(true);
        require(is_ready, ERROR_INVALID_OPERATION, "no context is current, or a display list is open")?;
        let scratch = Scratch::new(device).ok_or((ERROR_INVALID_HANDLE, "the device context has no font"))?;
        let codes = (first..first.saturating_add(count)).map_while(|code| u16::try_from(code).ok());
        compile(&Vec::from_iter(codes.map(|code| scratch.glyph(code, is_unicode))), first_list);
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn wglUseFontBitmapsA(device: DeviceContext, first: u32, count: u32, first_list: u32) -> Bool {
    use_bitmaps(device, [first, count, first_list], false)
}

#[unsafe(no_mangle)]
extern "C" fn wglUseFontBitmapsW(device: DeviceContext, first: u32, count: u32, first_list: u32) -> Bool {
    use_bitmaps(device, [first, count, first_list], true)
}

#[unsafe(no_mangle)]
extern "C" fn wglUseFontOutlinesA() -> Bool {
    succeeds(|| Err((ERROR_NOT_SUPPORTED, "kiln does not implement wglUseFontOutlines")))
}

#[unsafe(no_mangle)]
extern "C" fn wglUseFontOutlinesW() -> Bool {
    wglUseFontOutlinesA()
}
