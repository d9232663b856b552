//! Reading, drawing and copying rectangles of pixels.

use super::*;

#[test]
fn drawn_pixels_are_zoomed_and_pass_through_the_fragment_operations() {
    unsafe {
        let _canvas = Canvas::new();
        glWindowPos2i(1, 2);
        glPixelZoom(2.0, -1.0);
        glDrawPixels(2, 2, RGBA, UNSIGNED_BYTE, address(&FOUR_COLORS));
        glEnable(BLEND);
        glBlendFunc(ONE, ONE);
        glWindowPos2i(2, 0);
        glPixelZoom(1.0, 1.0);
        glCopyPixels(3, 1, 2, 1, COLOR);
        assert_picture(&[".rrgg", ".bcww"]);
    }
}

#[test]
fn a_bitmap_takes_the_raster_colour_and_moves_the_raster_position() {
    unsafe {
        let _canvas = Canvas::new();
        glColor3f(1.0, 0.0, 0.0);
        glWindowPos2i(1, 0);
        glColor3f(0.0, 1.0, 0.0);
        glPixelStorei(UNPACK_ALIGNMENT, 1);
        glBitmap(3, 2, 1.0, 0.0, 4.0, 0.0, [0b1010_0000, 0b0100_0000].as_ptr());
        glPixelStorei(UNPACK_LSB_FIRST, 1);
        glPixelStorei(UNPACK_SKIP_PIXELS, 1);
        glBitmap(2, 1, 0.0, 0.0, 0.0, 0.0, &0b0101);
        assert_picture(&[".r", "r.r...r"]);
    }
}

#[test]
fn depth_pixels_are_tested_and_stencil_pixels_are_masked() {
    unsafe {
        let _canvas = Canvas::new();
        glEnable(DEPTH_TEST);
        glDrawPixels(2, 1, DEPTH_COMPONENT, FLOAT, address(&[0.25f32, 0.75]));
        glDrawPixels(2, 1, DEPTH_COMPONENT, FLOAT, address(&[0.5f32, 0.5]));
        assert_read(2, DEPTH_COMPONENT, FLOAT, [0.25f32, 0.5]);
        glStencilMask(0x3c);
        glPixelTransferi(INDEX_SHIFT, 1);
        glDrawPixels(2, 1, STENCIL_INDEX, UNSIGNED_SHORT, address(&[0x1ffu16, 3]));
        glPixelTransferi(INDEX_SHIFT, 0);
        assert_read(2, STENCIL_INDEX, UNSIGNED_BYTE, [0x3cu8, 4]);
    }
}

#[test]
fn reading_follows_the_pack_parameters_and_skips_what_is_outside() {
    unsafe {
        let (_canvas, mut shorts) = (Canvas::new(), [7u16; 12]);
        glDrawPixels(2, 1, RED, UNSIGNED_BYTE, address(&[1u8, 2]));
        glPixelStorei(PACK_ROW_LENGTH, 5);
        glPixelStorei(PACK_SKIP_PIXELS, 1);
        glReadPixels(-1, -1, 3, 2, RED, UNSIGNED_SHORT, shorts.as_mut_ptr().cast());
        assert_eq!(shorts, [7, 7, 7, 7, 7, 7, 7, 7, 0x0101, 0x0202, 7, 7]);
        glPixelStorei(PACK_SKIP_PIXELS, 0);
        glPixelStorei(PACK_SWAP_BYTES, 1);
        assert_read(1, DEPTH_COMPONENT, FLOAT, [1f32.to_bits().swap_bytes()]);
        glReadPixels(i32::MAX, i32::MIN, 1, 1, RGBA, UNSIGNED_BYTE, shorts.as_mut_ptr().cast());
        assert_eq!(shorts[..2], [7, 7]);
    }
}

#[test]
fn transfer_scales_and_maps_values() {
    unsafe {
        let (_canvas, mut table) = (Canvas::new(), [0u16; 2]);
        glPixelMapfv(PIXEL_MAP_I_TO_G, 2, [0.0, 2.0].as_ptr());
        glGetPixelMapusv(PIXEL_MAP_I_TO_G, table.as_mut_ptr());
        assert_eq!(table, [0, u16::MAX]);
        glDrawPixels(3, 1, COLOR_INDEX, UNSIGNED_BYTE, address(&[1u8, 2, 3]));
        assert_picture(&["g.g"]);
        glPixelTransferf(GREEN_SCALE, 0.5);
        glPixelTransferf(RED_BIAS, 0.25);
        assert_read(2, LUMINANCE, FLOAT, [0.75f32, 0.25]);
    }
}

#[test]
fn pixel_buffers_are_used_only_within_their_size() {
    unsafe {
        let _canvas = Canvas::new();
        let name = buffer(PIXEL_UNPACK_BUFFER, &FOUR_COLORS);
        glDrawPixels(2, 1, RGBA, UNSIGNED_BYTE, offset(8));
        glBindBuffer(PIXEL_PACK_BUFFER, name);
        glReadPixels(1, 0, 1, 1, RGBA, UNSIGNED_BYTE, null_mut());
        assert_refused(
            INVALID_OPERATION,
            &[
                &|| glDrawPixels(2, 1, RGBA, UNSIGNED_BYTE, offset(9)),
                &|| glDrawPixels(1, 1, RED, FLOAT, offset(2)),
                &|| glReadPixels(0, 0, 1, 1, RGBA, UNSIGNED_BYTE, offset(usize::MAX).cast_mut()),
            ],
        );
        glBindBuffer(PIXEL_PACK_BUFFER, 0);
        glWindowPos2i(0, 1);
        glDrawPixels(2, 1, RGBA, UNSIGNED_BYTE, null());
        assert_picture(&["wg", "bw"]);
    }
}

#[test]
fn the_polygon_stipple_comes_back_in_the_order_asked_for() {
    unsafe {
        let (_canvas, mut back) = (Canvas::new(), [0u8; 128]);
        glEnable(POLYGON_STIPPLE);
        glPolygonStipple([0b1000_0000; 128].as_ptr());
        block(QUADS, &square(0.0));
        assert_picture(&["w", "w"]);
        glPixelStorei(PACK_LSB_FIRST, 1);
        glGetPolygonStipple(back.as_mut_ptr());
        assert_eq!(back, [1; 128]);
    }
}

#[test]
fn the_accumulation_buffer_sums_frames() {
    unsafe {
        let (context, mut colors) = (OSMesaCreateContextExt(RGBA, 0, 0, 16, 0), [0u8; 4]);
        assert!(OSMesaMakeCurrent(context, colors.as_mut_ptr().cast(), UNSIGNED_BYTE, 1, 1));
        for (operation, red) in [(LOAD, 1.0), (ACCUM, 0.6)] {
            glClearColor(red, 0.0, 0.0, 1.0);
            clear();
            glAccum(operation, 0.25);
        }
        glAccum(ADD, 0.1);
        glAccum(RETURN, 0.4);
        assert_read(1, RGB, UNSIGNED_BYTE, [51u8, 10, 10]);
        OSMesaDestroyContext(context);
    }
}

#[test]
fn depth_with_stencil_has_types_of_its_own() {
    unsafe {
        let (_canvas, mut room) = (Canvas::core(), [0u32; 2]);
        let out = room.as_mut_ptr().cast();
        let read = |format, ty| glReadPixels(0, 0, 1, 1, format, ty, out);
        for ty in [FLOAT, UNSIGNED_SHORT_5_6_5, UNSIGNED_INT_2_10_10_10_REV, UNSIGNED_INT_5_9_9_9_REV] {
            assert_refused(INVALID_ENUM, &[&|| read(DEPTH_STENCIL, ty)]);
        }
        assert_refused(INVALID_OPERATION, &[&|| read(RG, UNSIGNED_INT_24_8)]);
    }
}
