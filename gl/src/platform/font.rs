//! Display lists that draw the characters of a window system's font.

use crate::abi::exports::*;
use crate::gl;

/// A character as `glBitmap` takes it.
#[derive(Default)]
pub struct Glyph {
    pub size: [u16; 2],
    pub origin: [i16; 2],
    pub advance: i16,
    /// Rows of whole bytes from the bottom up, with the leftmost pixel in the highest bit.
    pub bits: Vec<u8>,
}

pub fn compile(glyphs: &[Glyph], first_list: u32) {
    // SAFETY: with this way of unpacking, `glBitmap` reads the bits that a glyph has.
    unsafe {
        glPushClientAttrib(gl::CLIENT_PIXEL_STORE_BIT);
        glBindBuffer(gl::PIXEL_UNPACK_BUFFER, 0);
        glPixelStorei(gl::UNPACK_ALIGNMENT, 1);
        for name in
            [gl::UNPACK_LSB_FIRST, gl::UNPACK_ROW_LENGTH, gl::UNPACK_SKIP_ROWS, gl::UNPACK_SKIP_PIXELS]
        {
            glPixelStorei(name, 0);
        }
        for (index, Glyph { size: [width, height], origin: [x, y], advance, bits }) in (0..).zip(glyphs) {
            glNewList(first_list.wrapping_add(index), gl::COMPILE);
            glBitmap(
                (*width).into(),
                (*height).into(),
                (*x).into(),
                (*y).into(),
                (*advance).into(),
                0.0,
                bits.as_ptr(),
            );
            glEndList();
        }
        glPopClientAttrib();
    }
}
