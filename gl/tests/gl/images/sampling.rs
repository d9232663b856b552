//! The parameters that choose a level and a filter.

use super::*;

/// Draws the 2D texture over [`square`], with coordinates from 0 to `[s, t]`.
unsafe fn draw_stretched(x: f32, [s, t]: [f32; 2]) {
    glMatrixMode(TEXTURE);
    glLoadIdentity();
    glScalef(s, t, 1.0);
    draw_texture(x);
}

#[test]
fn anisotropy_keeps_the_finer_level_of_a_slanted_texture() {
    unsafe {
        let _canvas = Canvas::new();
        texture(TEXTURE_2D);
        glTexParameteri(TEXTURE_2D, TEXTURE_MIN_FILTER, LINEAR_MIPMAP_LINEAR as i32);
        upload(0, RGBA8, &[GREEN_PIXEL; 4]);
        upload(1, RGBA8, &[RED_PIXEL]);
        draw_stretched(0.0, [1.0, 8.0]);
        glTexParameterf(TEXTURE_2D, TEXTURE_MAX_ANISOTROPY, 8.0);
        draw_stretched(2.0, [1.0, 8.0]);
        draw_stretched(4.0, [8.0, 8.0]);
        assert_picture(&["rrggrr"; 2]);
    }
}

#[test]
fn anisotropy_is_from_one_to_sixteen_in_every_api() {
    for canvas in [Canvas::new, Canvas::core, Canvas::es] {
        unsafe {
            let (_canvas, mut value) = (canvas(), 0.0);
            assert_eq!(floats(MAX_TEXTURE_MAX_ANISOTROPY), [16.0]);
            for (given, error, kept) in
                [(0.5, INVALID_VALUE, 1.0), (2.5, NO_ERROR, 2.5), (99.0, NO_ERROR, 16.0)]
            {
                glTexParameterf(TEXTURE_2D, TEXTURE_MAX_ANISOTROPY, given);
                assert_error(error);
                glGetTexParameterfv(TEXTURE_2D, TEXTURE_MAX_ANISOTROPY, &mut value);
                assert_eq!(value, kept);
            }
        }
    }
}

/// Covers the canvas with `color`, an expression in a language that every context has.
unsafe fn shade(declarations: &str, color: &str) -> u32 {
    let vertex = format!(
        "#version 100\nattribute vec4 p; varying vec4 c; {declarations} void main() {{ gl_Position = p; c = {color}; }}"
    );
    let fragment = "#version 100\nvarying lowp vec4 c; void main() { gl_FragColor = c; }";
    use_program(&[(VERTEX_SHADER, &vertex), (FRAGMENT_SHADER, fragment)])
}

unsafe fn first_pixel() -> [u8; 4] {
    let corners = [[-1.0f32, -1.0], [3.0, -1.0], [-1.0, 3.0]];
    glVertexAttribPointer(0, 2, FLOAT, 0, 0, address(&corners));
    glEnableVertexAttribArray(0);
    glDrawArrays(TRIANGLES, 0, 3);
    assert_error(NO_ERROR);
    pixels()[0][0]
}

#[test]
fn es_2_magnifies_up_to_half_a_level_before_nearest_mipmaps() {
    in_own_process(ES_2, || unsafe {
        for (canvas, lod, is_filtered) in [
            (Canvas::es as unsafe fn() -> Canvas, 0.4, true),
            (Canvas::es, 0.6, false),
            (Canvas::new, 0.4, false),
        ] {
            let _canvas = canvas();
            texture(TEXTURE_2D);
            glTexParameteri(TEXTURE_2D, TEXTURE_MIN_FILTER, NEAREST_MIPMAP_NEAREST as i32);
            glTexParameteri(TEXTURE_2D, TEXTURE_MAG_FILTER, LINEAR as i32);
            upload(0, RGBA, &FOUR_COLORS);
            upload(1, RGBA, &[WHITE_PIXEL]);
            shade("uniform sampler2D t;", &format!("texture2DLod(t, vec2(0.5), {lod})"));
            assert_eq!(first_pixel() != WHITE_PIXEL, is_filtered, "at level {lod}");
        }
    });
}

#[test]
fn a_units_bias_follows_the_sampler_that_names_it() {
    unsafe {
        let _canvas = Canvas::new();
        glActiveTexture(TEXTURE0 + 70);
        texture(TEXTURE_2D);
        glTexParameteri(TEXTURE_2D, TEXTURE_MIN_FILTER, NEAREST_MIPMAP_NEAREST as i32);
        upload(0, RGBA8, &[RED_PIXEL; 4]);
        upload(1, RGBA8, &[GREEN_PIXEL]);
        let program = shade("uniform sampler2D t;", "texture2DLod(t, vec2(0.5), 0.0)");
        glUniform1i(glGetUniformLocation(program, c"t".as_ptr()), 70);
        assert_eq!(first_pixel(), RED_PIXEL);
        glTexEnvf(TEXTURE_FILTER_CONTROL, TEXTURE_LOD_BIAS, 1.0);
        assert_eq!(first_pixel(), GREEN_PIXEL);
    }
}
