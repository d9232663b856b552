//! OpenGL ES 1.0.

use crate::support::*;

const ONE: i32 = 1 << 16;

unsafe fn es_1() -> Canvas {
    let mut canvas = Canvas::es();
    eglDestroyContext(canvas.display, canvas.context);
    canvas.context = eglCreateContext(canvas.display, canvas.config, 0, null());
    canvas.make_current();
    glOrthox(0, SIZE as i32 * ONE, 0, SIZE as i32 * ONE, -ONE, ONE);
    glEnableClientState(VERTEX_ARRAY);
    canvas
}

#[test]
fn fixed_point_numbers_are_scaled_and_enums_are_not() {
    unsafe {
        let (_canvas, mut color) = (es_1(), [7; 5]);
        assert!(text(glGetString(VERSION)).starts_with("OpenGL ES-CM 1.0 kiln"));
        glFogx(FOG_MODE, LINEAR as i32);
        glFogxv(FOG_COLOR, [ONE / 2, 0, ONE, ONE / 4].as_ptr());
        glGetFixedv(FOG_COLOR, color.as_mut_ptr());
        assert_eq!((integers(FOG_MODE), floats(FOG_COLOR)), ([LINEAR as i32], [0.5, 0.0, 1.0, 0.25]));
        assert_eq!(color, [ONE / 2, 0, ONE, ONE / 4, 7]);
        let corners = square(0.0).map(|corner| corner.map(|at| at as i32 * ONE));
        glVertexPointer(2, FIXED, 0, address(&corners));
        glTranslatex(ONE, 0, 0);
        glColor4x(0, ONE, 0, ONE);
        glDrawArrays(TRIANGLE_FAN, 0, 4);
        assert_picture(&[".gg", ".gg"]);
    }
}

#[test]
fn a_paletted_texture_has_all_its_levels() {
    unsafe {
        let (_canvas, mut palette) = (es_1(), [0u16; 16]);
        palette[1..4].copy_from_slice(&[0xf800, 0x07e0, 0x001f]);
        let data = [bytemuck::cast_slice(&palette), &[0x12u8, 0x31, 0x20]].concat();
        glCompressedTexImage2D(TEXTURE_2D, -1, PALETTE4_R5_G6_B5_OES, 2, 2, 0, 34, address(&data[..]));
        assert_error(INVALID_VALUE);
        glCompressedTexImage2D(TEXTURE_2D, -1, PALETTE4_R5_G6_B5_OES, 2, 2, 0, 35, address(&data[..]));
        let (corners, coordinates) = ([0i8, 0, 2, 0, 2, 2, 0, 2], [0i8, 0, 1, 0, 1, 1, 0, 1]);
        glVertexPointer(2, BYTE, 0, address(&corners));
        glTexCoordPointer(2, BYTE, 0, address(&coordinates));
        glEnableClientState(TEXTURE_COORD_ARRAY);
        glTexParameterx(TEXTURE_2D, TEXTURE_MAG_FILTER, NEAREST as i32);
        glEnable(TEXTURE_2D);
        glDrawArrays(TRIANGLE_FAN, 0, 4);
        assert_picture(&["br", "rg"]);
    }
}
