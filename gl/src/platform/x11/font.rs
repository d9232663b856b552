//! The bitmaps of the server's fonts.

use x11rb::connection::Connection as _;
use x11rb::protocol::xproto::{
    Char2b, Charinfo, ConnectionExt as _, CreateGCAux, ImageFormat, ImageOrder, QueryFontReply, Rectangle,
    Setup,
};
use x11rb::xcb_ffi::XCBConnection;

use super::Connection;
use crate::platform::font::Glyph;

/// The characters of these codes, or `None` if there is no such font. Those that it lacks are empty.
pub fn glyphs(connection: &Connection, font: u32, codes: std::ops::Range<i32>) -> Option<Vec<Glyph>> {
    connection.with(|xcb| {
        let description = xcb.query_font(font).ok()?.reply().ok()?;
        let glyph = |code| {
            let code = u16::try_from(code).ok()?;
            draw(xcb, font, code, metrics(&description, code)?)
        };
        Some(codes.map(|code| glyph(code).unwrap_or_default()).collect())
    })
}

fn metrics(font: &QueryFontReply, code: u16) -> Option<Charinfo> {
    let (row, column) = if font.max_byte1 == 0 { (0, code) } else { (code >> 8, code & 0xff) };
    let (rows, columns) =
        (u16::from(font.min_byte1)..=font.max_byte1.into(), font.min_char_or_byte2..=font.max_char_or_byte2);
    if !rows.contains(&row) || !columns.contains(&column) {
        return None;
    }
    let index = usize::from(row - rows.start()) * columns.len() + usize::from(column - columns.start());
    // A font whose characters are all alike lists none.
    Some(*font.char_infos.get(index).unwrap_or(&font.max_bounds))
}

/// Has the server draw a character, and reads it back.
fn draw(xcb: &XCBConnection, font: u32, code: u16, metrics: Charinfo) -> Option<Glyph> {
    let size = [metrics.right_side_bearing - metrics.left_side_bearing, metrics.ascent + metrics.descent];
    let [width, height] = size.map(|side| side.max(0) as u16);
    let glyph = Glyph { advance: metrics.character_width, ..Glyph::default() };
    if width == 0 || height == 0 {
        return Some(glyph);
    }
    let (pixmap, graphics) = (xcb.generate_id().ok()?, xcb.generate_id().ok()?);
    let ([byte1, byte2], left) = (code.to_be_bytes(), -metrics.left_side_bearing);
    let requests = [
        xcb.create_pixmap(1, pixmap, xcb.setup().roots.first()?.root, width, height),
        xcb.create_gc(graphics, pixmap, &CreateGCAux::new().font(font).foreground(0).background(0)),
        xcb.poly_fill_rectangle(pixmap, graphics, &[Rectangle { x: 0, y: 0, width, height }]),
        xcb.change_gc(graphics, &x11rb::protocol::xproto::ChangeGCAux::new().foreground(1)),
        xcb.image_text16(pixmap, graphics, left, metrics.ascent, &[Char2b { byte1, byte2 }]),
    ];
    let image = xcb.get_image(ImageFormat::Z_PIXMAP, pixmap, 0, 0, width, height, 1);
    let cleanup = [xcb.free_gc(graphics), xcb.free_pixmap(pixmap)];
    requests.into_iter().chain(cleanup).flatten().for_each(|cookie| cookie.ignore_error());
    let data = image.ok()?.reply().ok()?.data;
    let rows = data.chunks_exact(data.len() / usize::from(height)).rev();
    let bits = rows
        .flat_map(|row| (0..usize::from(width.div_ceil(8))).map(|index| byte_of(xcb.setup(), row, index)));
    Some(Glyph { size: [width, height], origin: [left, metrics.descent], bits: bits.collect(), ..glyph })
}

/// Eight pixels of a row, with the leftmost in the highest bit.
fn byte_of(setup: &Setup, row: &[u8], index: usize) -> u8 {
    let is_swapped = setup.image_byte_order != setup.bitmap_format_bit_order;
    let byte = row
        [if is_swapped { index ^ (usize::from(setup.bitmap_format_scanline_unit / 8) - 1) } else { index }];
    if setup.bitmap_format_bit_order == ImageOrder::LSB_FIRST { byte.reverse_bits() } else { byte }
}
