//! Texture objects, their images and their sampling.

use super::*;

#[test]
fn a_change_to_a_texture_reaches_only_later_draws() {
    unsafe {
        let _canvas = Canvas::new();
        texture(TEXTURE_2D);
        upload(0, RGBA8, &FOUR_COLORS);
        draw_texture(0.0);
        glTexSubImage2D(TEXTURE_2D, 0, 1, 1, 1, 1, RGBA, UNSIGNED_BYTE, address(&RED_PIXEL));
        draw_texture(3.0);
        assert_picture(&["bw.br", "rg.rg"]);
    }
}

#[test]
fn a_texture_applies_once_its_levels_are_complete() {
    unsafe {
        let _canvas = Canvas::new();
        texture(TEXTURE_2D);
        glTexParameteri(TEXTURE_2D, TEXTURE_MIN_FILTER, NEAREST_MIPMAP_NEAREST as i32);
        upload(0, RGBA8, &[RED_PIXEL; 4]);
        draw_texture(0.0);
        upload(1, RGBA8, &[GREEN_PIXEL]);
        draw_texture(2.0);
        glTexParameteri(TEXTURE_2D, TEXTURE_BASE_LEVEL, 1);
        draw_texture(4.0);
        glTexParameteri(TEXTURE_2D, TEXTURE_MAX_LEVEL, 0);
        draw_texture(6.0);
        assert_picture(&["wwrrggww", "wwrrggww"]);
    }
}

#[test]
fn a_sampler_object_overrides_the_parameters_of_the_texture() {
    unsafe {
        let (_canvas, mut sampler) = (Canvas::new(), 0);
        texture(TEXTURE_2D);
        upload(0, RGBA8, &[RED_PIXEL; 4]);
        glGenSamplers(1, &mut sampler);
        glBindSampler(0, sampler);
        draw_texture(0.0);
        glSamplerParameteri(sampler, TEXTURE_MIN_FILTER, LINEAR as i32);
        draw_texture(2.0);
        glTexParameteriv(TEXTURE_2D, TEXTURE_SWIZZLE_RGBA, [ZERO, ONE, RED, ALPHA].as_ptr().cast());
        draw_texture(4.0);
        assert_picture(&["wwrrcc", "wwrrcc"]);
    }
}

#[test]
fn mipmaps_are_means_on_request_and_after_each_change() {
    unsafe {
        let _canvas = Canvas::new();
        texture(TEXTURE_3D);
        let volume = [0u8, 8, 16, 24, 32, 40, 48, 56];
        glPixelStorei(UNPACK_ALIGNMENT, 1);
        glTexImage3D(TEXTURE_3D, 0, R8 as i32, 2, 2, 2, 0, RED, UNSIGNED_BYTE, address(&volume));
        glGenerateMipmap(TEXTURE_3D);
        assert_texels(TEXTURE_3D, 1, RED, UNSIGNED_BYTE, [28u8]);

        texture(TEXTURE_2D);
        glTexParameteri(TEXTURE_2D, GENERATE_MIPMAP, 1);
        upload(0, RGBA8, &FOUR_COLORS);
        assert_texels(TEXTURE_2D, 1, RGB, UNSIGNED_BYTE, [128u8; 3]);
        upload(0, SRGB8, &FOUR_COLORS);
        assert_texels(TEXTURE_2D, 1, RGB, UNSIGNED_BYTE, [188u8; 3]);
    }
}

#[test]
fn depth_is_compared_and_shown_as_its_mode_says() {
    unsafe {
        let _canvas = Canvas::new();
        texture(TEXTURE_2D);
        let depths = [0.0f32, 0.5, 0.5, 0.0];
        glTexImage2D(
            TEXTURE_2D,
            0,
            DEPTH_COMPONENT as i32,
            2,
            2,
            0,
            DEPTH_COMPONENT,
            FLOAT,
            address(&depths),
        );
        glTexParameteri(TEXTURE_2D, TEXTURE_COMPARE_MODE, COMPARE_REF_TO_TEXTURE as i32);
        glTexParameteri(TEXTURE_2D, TEXTURE_COMPARE_FUNC, LESS as i32);
        draw_texture(0.0);
        glTexParameteri(TEXTURE_2D, DEPTH_TEXTURE_MODE, RED as i32);
        draw_texture(2.0);
        assert_picture(&["w.r.", ".w.r"]);
    }
}

#[test]
fn a_border_is_kept_but_lies_outside_the_texture() {
    unsafe {
        let _canvas = Canvas::new();
        texture(TEXTURE_2D);
        glTexImage2D(TEXTURE_2D, 0, RGBA as i32, 4, 4, 1, RGBA, UNSIGNED_BYTE, address(&[BLUE_PIXEL; 16]));
        glTexSubImage2D(TEXTURE_2D, 0, -1, -1, 2, 2, RGBA, UNSIGNED_BYTE, address(&[RED_PIXEL; 4]));
        draw_texture(0.0);
        assert_picture(&["bb", "rb"]);
        assert_eq!(texels::<[u8; 4], 16>(TEXTURE_2D, 0, RGBA, UNSIGNED_BYTE)[1..3], [RED_PIXEL, BLUE_PIXEL]);
    }
}

#[test]
fn the_rows_of_a_copy_become_the_layers_of_an_array() {
    unsafe {
        let _canvas = Canvas::new();
        glDrawPixels(2, 2, RGBA, UNSIGNED_BYTE, address(&FOUR_COLORS));
        texture(TEXTURE_1D_ARRAY);
        glCopyTexImage2D(TEXTURE_1D_ARRAY, 0, RGBA8, 0, 0, 2, 2, 0);
        glCopyTexSubImage2D(TEXTURE_1D_ARRAY, 0, 0, 0, -1, -1, 2, 2);
        let expected = [RED_PIXEL, GREEN_PIXEL, BLUE_PIXEL, RED_PIXEL];
        assert_texels(TEXTURE_1D_ARRAY, 0, RGBA, UNSIGNED_BYTE, expected);
    }
}

#[test]
fn a_buffer_texture_follows_its_buffer() {
    unsafe {
        let _canvas = Canvas::new();
        let name = buffer(TEXTURE_BUFFER, &FOUR_COLORS);
        glTexBuffer(TEXTURE_BUFFER, RGBA8, name);
        let shader =
            "#version 140\nuniform samplerBuffer t; out vec4 c; void main() { c = texelFetch(t, 2); }";
        use_program(&[(FRAGMENT_SHADER, shader)]);
        block(QUADS, &square(0.0));
        glBufferSubData(TEXTURE_BUFFER, 8, 4, address(&GREEN_PIXEL));
        block(QUADS, &square(2.0));
        assert_picture(&["bbgg", "bbgg"]);
    }
}

#[test]
fn a_display_list_keeps_the_texels_that_it_was_compiled_with() {
    unsafe {
        let (_canvas, mut colors) = (Canvas::new(), FOUR_COLORS);
        texture(TEXTURE_2D);
        let name = list(|| upload(0, RGBA8, &colors));
        assert_eq!(level_parameter(TEXTURE_2D, 0, TEXTURE_WIDTH), 0);
        colors.fill(RED_PIXEL);
        glPixelStorei(UNPACK_SKIP_ROWS, 1);
        glCallList(name);
        draw_texture(0.0);
        assert_picture(&["bw", "rg"]);
    }
}

#[test]
fn the_attribute_stack_restores_bindings_and_parameters() {
    unsafe {
        let (_canvas, mut filter) = (Canvas::new(), 0);
        let first = texture(TEXTURE_2D);
        glPushAttrib(TEXTURE_BIT);
        glTexParameteri(TEXTURE_2D, TEXTURE_MIN_FILTER, LINEAR as i32);
        texture(TEXTURE_2D);
        glPopAttrib();
        glGetTexParameteriv(TEXTURE_2D, TEXTURE_MIN_FILTER, &mut filter);
        assert_eq!((integers(TEXTURE_BINDING_2D), filter), ([first as i32], NEAREST as i32));
    }
}

#[test]
fn sizes_beyond_the_limits_are_refused_and_lose_nothing() {
    unsafe {
        let _canvas = Canvas::new();
        texture(TEXTURE_2D);
        upload(0, RGBA8, &FOUR_COLORS);
        let define = |target, level, width, height| {
            glTexImage2D(target, level, RGBA8 as i32, width, height, 0, RGBA, UNSIGNED_BYTE, address(&0))
        };
        assert_refused(
            INVALID_VALUE,
            &[
                &|| define(TEXTURE_2D, 0, i32::MAX, i32::MAX),
                &|| define(TEXTURE_2D, 1, 16384, 1),
                &|| define(TEXTURE_2D, 15, 1, 1),
                &|| define(TEXTURE_2D, 0, -1, 1),
                &|| define(TEXTURE_CUBE_MAP_POSITIVE_X, 0, 2, 1),
                &|| glTexSubImage2D(TEXTURE_2D, 0, i32::MAX, 0, 1, 1, RGBA, UNSIGNED_BYTE, address(&0)),
                &|| glCopyTexImage2D(TEXTURE_2D, 0, RGBA, 0, 0, i32::MAX, 1, 0),
            ],
        );
        glTexImage3D(TEXTURE_3D, 0, RGBA32F as i32, 2048, 2048, 2048, 0, RGBA, FLOAT, null());
        assert_error(OUT_OF_MEMORY);
        for (width, answer) in [(16384, 16384), (16385, 0)] {
            define(PROXY_TEXTURE_2D, 0, width, 1);
            assert_eq!(level_parameter(PROXY_TEXTURE_2D, 0, TEXTURE_WIDTH), answer);
        }
        assert_texels(TEXTURE_2D, 0, RGBA, UNSIGNED_BYTE, FOUR_COLORS);
    }
}

#[test]
fn immutable_storage_has_all_its_levels_and_keeps_them() {
    unsafe {
        let _canvas = Canvas::core();
        texture(TEXTURE_2D);
        assert_refused(INVALID_ENUM, &[&|| glTexStorage2D(TEXTURE_2D, 1, RGBA, 8, 2)]);
        glTexStorage2D(TEXTURE_2D, 3, RGBA8, 8, 2);
        assert_refused(INVALID_OPERATION, &[&|| upload(0, RGBA8, &FOUR_COLORS)]);
        assert_eq!([0, 1, 2, 3].map(|level| level_parameter(TEXTURE_2D, level, TEXTURE_WIDTH)), [8, 4, 2, 0]);
    }
}
