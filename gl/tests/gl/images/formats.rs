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
fn rgtc_blocks_are_decoded_and_made() {
    unsafe {
        let (_canvas, mut blocks) = (Canvas::core(), [0u8; 8]);
        // The ends are 70 and 0, and the first row has the codes 0, 1, 2 and 7.
        let block = [70u8, 0, 0b1000_1000, 0b1110, 0, 0, 0, 0];
        glCompressedTexImage2D(TEXTURE_2D, 0, COMPRESSED_RED_RGTC1, 4, 1, 0, 8, address(&block));
        let row: [u8; 4] = texels(TEXTURE_2D, 0, RED, UNSIGNED_BYTE);
        assert_eq!(row, [70, 0, 60, 10]);
        glTexSubImage2D(TEXTURE_2D, 0, 0, 0, 4, 1, RED, UNSIGNED_BYTE, address(&[0u8, 70, 21, 48]));
        assert_texels(TEXTURE_2D, 0, RED, UNSIGNED_BYTE, [0u8, 70, 20, 50]);
        glGetCompressedTexImage(TEXTURE_2D, 0, blocks.as_mut_ptr().cast());
        assert_eq!(blocks[..3], [70, 0, 0b1000_0001]);
        glCompressedTexImage2D(TEXTURE_2D, 0, COMPRESSED_RED_RGTC1, 8, 1, 0, 8, address(&block));
        assert_error(INVALID_VALUE);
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
            &[&|| glBindTexture(TEXTURE_3D, 0), &|| {
                glTexParameteri(TEXTURE_2D, TEXTURE_WRAP_S, CLAMP_TO_BORDER as i32)
            }],
        );
    }
}
