//! What each format makes of the numbers that it is given.

use super::*;

/// What a texture of the `internal` format gives back for one texel.
unsafe fn stored(internal: u32, texel: [f32; 4]) -> [f32; 4] {
    glTexImage2D(TEXTURE_2D, 0, internal as i32, 1, 1, 0, RGBA, FLOAT, address(&texel));
    texels(TEXTURE_2D, 0, RGBA, FLOAT)
}

#[test]
fn each_format_keeps_its_channels_range_and_precision() {
    unsafe {
        let _canvas = Canvas::new();
        let texel = [0.2, -1.5, 3.0, 0.4];
        for (internal, expected) in [
            (RGBA32F, texel),
            (RGB8, [0.2, 0.0, 1.0, 1.0]),
            (ALPHA16, [0.0, 0.0, 0.0, 0.4]),
            (INTENSITY8, [0.2, 0.0, 0.0, 1.0]),
            (LUMINANCE8_ALPHA8, [0.2, 0.0, 0.0, 0.4]),
            (RG8_SNORM, [25.0 / 127.0, -1.0, 0.0, 1.0]),
            (R16F, [1638.0 / 8192.0, 0.0, 0.0, 1.0]),
            (R11F_G11F_B10F, [102.0 / 512.0, 0.0, 3.0, 1.0]),
            (RGB9_E5, [26.0 / 128.0, 0.0, 3.0, 1.0]),
        ] {
            assert_eq!(stored(internal, texel), expected, "{internal:#x}");
        }
        assert_eq!(stored(RGB10_A2, texel)[3], 1.0 / 3.0);
    }
}

#[test]
fn packed_types_put_each_channel_in_its_field() {
    unsafe {
        let _canvas = Canvas::new();
        stored(RGBA32F, [1.0, 0.0, 0.5, 1.0]);
        for (format, ty, expected) in [
            (RGB, UNSIGNED_BYTE_3_3_2, 0b1110_0010),
            (RGB, UNSIGNED_SHORT_5_6_5_REV, 0x801f),
            (BGRA, UNSIGNED_SHORT_4_4_4_4, 0x80ff),
            (RGBA, UNSIGNED_SHORT_1_5_5_5_REV, 0xc01f),
            (ABGR_EXT, UNSIGNED_INT_8_8_8_8, 0xff80_00ff),
            (RGBA, UNSIGNED_INT_2_10_10_10_REV, 0xe000_03ff),
            (RGB, UNSIGNED_INT_10F_11F_11F_REV, 15 << 6 | 14 << 27),
            (RGB, UNSIGNED_INT_5_9_9_9_REV, 256 | 128 << 18 | 16 << 27),
        ] {
            assert_eq!(texels::<u32, 1>(TEXTURE_2D, 0, format, ty), [expected], "{ty:#x}");
        }
    }
}

#[test]
fn integers_are_exact_and_clamped_to_their_type() {
    unsafe {
        let _canvas = Canvas::core();
        let texel = [u32::MAX, 16_777_217, 300, 0];
        glTexImage2D(TEXTURE_2D, 0, RGBA32UI as i32, 1, 1, 0, RGBA_INTEGER, UNSIGNED_INT, address(&texel));
        assert_texels(TEXTURE_2D, 0, RGBA_INTEGER, UNSIGNED_INT, texel);
        assert_texels(TEXTURE_2D, 0, BGRA_INTEGER, SHORT, [300, i16::MAX, i16::MAX, 0]);
        assert_refused(
            INVALID_OPERATION,
            &[&|| upload(0, RGBA8UI, &FOUR_COLORS), &|| glGenerateMipmap(TEXTURE_2D)],
        );
    }
}

#[test]
fn depth_and_stencil_share_a_texel() {
    unsafe {
        let _canvas = Canvas::new();
        let texel = 0xabcd_ef42u32;
        glTexImage2D(
            TEXTURE_2D,
            0,
            DEPTH24_STENCIL8 as i32,
            1,
            1,
            0,
            DEPTH_STENCIL,
            UNSIGNED_INT_24_8,
            address(&texel),
        );
        assert_texels(TEXTURE_2D, 0, DEPTH_STENCIL, UNSIGNED_INT_24_8, [texel]);
        assert_texels(TEXTURE_2D, 0, DEPTH_COMPONENT, UNSIGNED_SHORT, [0xabcdu16]);
    }
}

#[test]
fn bytes_in_any_order_reach_their_channels() {
    let cases = [
        (RGBA8, LUMINANCE, [[1u8, 1, 1, 255], [2, 2, 2, 255]]),
        (RGBA8, LUMINANCE_ALPHA, [[1, 1, 1, 2], [3, 3, 3, 4]]),
        (RGBA8, BGR, [[3, 2, 1, 255], [6, 5, 4, 255]]),
        (RGBA8, ABGR_EXT, [[4, 3, 2, 1], [8, 7, 6, 5]]),
        (RG8, GREEN, [[0, 1, 0, 255], [0, 2, 0, 255]]),
        (ALPHA8, ALPHA, [[0, 0, 0, 1], [0, 0, 0, 2]]),
        (LUMINANCE8, LUMINANCE_ALPHA, [[1, 0, 0, 255], [3, 0, 0, 255]]),
    ];
    unsafe {
        let (_canvas, bytes) = (Canvas::new(), [1u8, 2, 3, 4, 5, 6, 7, 8]);
        for (internal, format, expected) in cases {
            glTexImage2D(TEXTURE_2D, 0, internal as i32, 2, 1, 0, format, UNSIGNED_BYTE, address(&bytes));
            assert_texels(TEXTURE_2D, 0, RGBA, UNSIGNED_BYTE, expected);
        }
    }
}

#[test]
fn each_profile_has_its_own_formats() {
    unsafe {
        let canvas = Canvas::core();
        assert_refused(
            INVALID_VALUE,
            &[&|| upload(0, LUMINANCE8, &FOUR_COLORS), &|| upload(0, 4, &FOUR_COLORS)],
        );
        drop(canvas);
        let _canvas = Canvas::es();
        assert_refused(NO_ERROR, &[&|| upload(0, RGBA, &FOUR_COLORS)]);
        assert_refused(INVALID_VALUE, &[&|| upload(0, RGBA16, &FOUR_COLORS)]);
        assert_refused(INVALID_OPERATION, &[&|| upload(0, RGB, &FOUR_COLORS)]);
        assert_refused(
            INVALID_ENUM,
            &[&|| glBindTexture(TEXTURE_1D, 0), &|| {
                glTexParameteri(TEXTURE_2D, TEXTURE_WRAP_S, CLAMP as i32)
            }],
        );
    }
}
