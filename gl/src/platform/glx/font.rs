//! Display lists that draw the characters of an X font.

use super::context::Handles;
use super::{BAD_FONT, GLX_BAD_CONTEXT_STATE, Opcode, Xid, call, require};
use crate::platform::current;
use crate::platform::font::compile;
use crate::platform::x11;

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
