//! Display lists that draw the characters of an X font.

use super::context::Handles;
use super::{BAD_FONT, GLX_BAD_CONTEXT_STATE, Opcode, Xid, call, require};
use crate::abi::exports::*;
use crate::gl;
use crate::platform::current;
use crate::platform::x11::{self, Glyph};

#[unsafe(no_mangle)]
pub extern "C" fn glXUseXFont(font: Xid, first: i32, count: i32, first_list: u32) {
    let Some(display) = current::handles::<Handles>().and_then(|handles| handles.display.known()) else {
        return;
    };
    call(display.handle, Opcode::UseXFont, |display| {
        let is_compiling =
            current::with(|gl| gl.status & crate::context::status::COMPILING != 0) == Some(true);
        require(!is_compiling, GLX_BAD_CONTEXT_STATE, "a display list is open")?;
        let glyphs = x11::glyphs(display.connection(), font as u32, first..first.saturating_add(count));
        compile(&glyphs.ok_or(BAD_FONT.about(font, "there is no such font"))?, first_list);
        Ok(())
    });
}

fn compile(glyphs: &[Glyph], first_list: u32) {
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
