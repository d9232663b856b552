//! Compressed textures.

use super::*;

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

/// A colour block with these 5-6-5 ends, whose rows all have the codes 0, 1, 2 and 3.
fn color_block(first: u16, second: u16) -> Vec<u8> {
    [first.to_le_bytes(), second.to_le_bytes(), [0b1110_0100; 2], [0b1110_0100; 2]].concat()
}

unsafe fn first_row(format: u32, block: &[u8]) -> [[u8; 4]; 4] {
    glCompressedTexImage2D(TEXTURE_2D, 0, format, 4, 1, 0, block.len() as i32, address(block));
    texels(TEXTURE_2D, 0, RGBA, UNSIGNED_BYTE)
}

#[test]
fn s3tc_blocks_are_decoded() {
    const RED_565: u16 = 0xf800;
    let (thirds, halves) = (color_block(RED_565, 0), color_block(0, 0x4000));
    let reds = |reds: [u8; 4], alphas: [u8; 4]| std::array::from_fn(|at| [reds[at], 0, 0, alphas[at]]);
    unsafe {
        let _canvas = Canvas::core();
        assert_eq!(first_row(COMPRESSED_RGBA_S3TC_DXT1_EXT, &thirds), reds([255, 0, 170, 85], [255; 4]));
        assert_eq!(first_row(COMPRESSED_RGB_S3TC_DXT1_EXT, &halves), reds([0, 66, 33, 0], [255; 4]));
        assert_eq!(
            first_row(COMPRESSED_RGBA_S3TC_DXT1_EXT, &halves),
            reds([0, 66, 33, 0], [255, 255, 255, 0])
        );
        // With a block of alpha, colours always come in thirds.
        let explicit = [&[0x10, 0xf8, 0, 0, 0, 0, 0, 0], &halves[..]].concat();
        assert_eq!(
            first_row(COMPRESSED_RGBA_S3TC_DXT3_EXT, &explicit),
            reds([0, 66, 22, 44], [0, 17, 136, 255])
        );
        let interpolated = [&[70, 0, 0b1000_1000, 0b1110, 0, 0, 0, 0], &halves[..]].concat();
        assert_eq!(
            first_row(COMPRESSED_RGBA_S3TC_DXT5_EXT, &interpolated),
            reds([0, 66, 22, 44], [70, 0, 60, 10])
        );
    }
}

#[test]
fn s3tc_changes_by_whole_blocks_and_gives_them_back() {
    let solid = |color: u16| [color, color, 0, 0];
    unsafe {
        let (_canvas, format) = (Canvas::new(), COMPRESSED_RGB_S3TC_DXT1_EXT);
        texture(TEXTURE_2D);
        glCompressedTexImage2D(TEXTURE_2D, 0, format, 6, 5, 0, 32, address(&[solid(0xf800); 4]));
        glCompressedTexSubImage2D(TEXTURE_2D, 0, 4, 4, 2, 1, format, 8, address(&solid(0x07e0)));
        let all: [[u8; 4]; 30] = texels(TEXTURE_2D, 0, RGBA, UNSIGNED_BYTE);
        assert_eq!(all, std::array::from_fn(|at| if at < 28 { RED_PIXEL } else { GREEN_PIXEL }));
        let mut blocks = [[0u16; 4]; 4];
        glGetCompressedTexImage(TEXTURE_2D, 0, blocks.as_mut_ptr().cast());
        assert_eq!(blocks, [0xf800, 0xf800, 0xf800, 0x07e0].map(solid));
        glCompressedTexSubImage2D(TEXTURE_2D, 0, 2, 0, 4, 4, format, 8, address(&solid(0)));
        assert_error(INVALID_OPERATION);
    }
}

#[test]
fn texels_are_compressed_on_their_way_in() {
    let picture: [[u8; 4]; 16] = std::array::from_fn(|at| if at % 3 == 0 { BLUE_PIXEL } else { WHITE_PIXEL });
    unsafe {
        let _canvas = Canvas::core();
        for format in
            [COMPRESSED_RGB_S3TC_DXT1_EXT, COMPRESSED_RGBA_S3TC_DXT3_EXT, COMPRESSED_SRGB_ALPHA_S3TC_DXT5_EXT]
        {
            upload(0, format, &picture);
            assert_eq!(level_parameter(TEXTURE_2D, 0, TEXTURE_COMPRESSED), 1);
            assert_texels(TEXTURE_2D, 0, RGBA, UNSIGNED_BYTE, picture);
        }
    }
}

#[test]
fn srgb_blocks_are_sampled_as_linear_colours() {
    unsafe {
        let _canvas = Canvas::new();
        texture(TEXTURE_2D);
        // A red of 132.
        let block = [0x8000u16, 0, 0, 0];
        glCompressedTexImage2D(TEXTURE_2D, 0, COMPRESSED_SRGB_S3TC_DXT1_EXT, 4, 4, 0, 8, address(&block));
        draw_texture(0.0);
        assert_eq!(pixels()[0][0], [59, 0, 0, 255]);
    }
}

#[test]
fn es_has_its_own_errors() {
    unsafe {
        let (_canvas, block) = (Canvas::es(), [0u8; 8]);
        let define = |border| {
            glCompressedTexImage2D(
                TEXTURE_2D,
                0,
                COMPRESSED_RGB_S3TC_DXT1_EXT,
                4,
                4,
                border,
                8,
                address(&block),
            )
        };
        assert_refused(INVALID_VALUE, &[&|| define(1)]);
        define(0);
        assert_error(NO_ERROR);
        assert_refused(INVALID_OPERATION, &[&|| glGenerateMipmap(TEXTURE_2D)]);
    }
}
