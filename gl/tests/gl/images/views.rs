//! Views and copies, which keep the bits of texels, and the rules of immutable textures.

use super::*;

unsafe fn immutable(format: u32, levels: i32, side: i32) -> u32 {
    let name = texture(TEXTURE_2D);
    glTexStorage2D(TEXTURE_2D, levels, format, side, side);
    name
}

unsafe fn copy_corner(from: u32, to: u32, target: u32, side: i32) {
    glCopyImageSubData(from, target, 0, 0, 0, 0, to, target, 0, 0, 0, 0, side, side, 1);
}

#[test]
fn a_view_and_a_copy_show_the_bits_that_were_given() {
    unsafe {
        let _canvas = Canvas::core();
        // As `RGB9_E5` it has a larger exponent than it needs.
        let word = 0x7804_0603u32;
        for (internal, format, ty) in [
            (RGBA8, RGBA, UNSIGNED_BYTE),
            (RG16F, RG, HALF_FLOAT),
            (RGB10_A2, RGBA, UNSIGNED_INT_2_10_10_10_REV),
            (RGB10_A2UI, RGBA_INTEGER, UNSIGNED_INT_2_10_10_10_REV),
            (R11F_G11F_B10F, RGB, UNSIGNED_INT_10F_11F_11F_REV),
            (RGB9_E5, RGB, UNSIGNED_INT_5_9_9_9_REV),
        ] {
            let (original, mut view) = (immutable(internal, 1, 1), 0);
            glTexSubImage2D(TEXTURE_2D, 0, 0, 0, 1, 1, format, ty, address(&word));
            assert_texels(TEXTURE_2D, 0, format, ty, [word]);
            copy_corner(original, immutable(R32UI, 1, 1), TEXTURE_2D, 1);
            assert_texels(TEXTURE_2D, 0, RED_INTEGER, UNSIGNED_INT, [word]);
            glGenTextures(1, &mut view);
            glTextureView(view, TEXTURE_2D, original, R32UI, 0, 1, 0, 1);
            glBindTexture(TEXTURE_2D, view);
            assert_texels(TEXTURE_2D, 0, RED_INTEGER, UNSIGNED_INT, [word]);
            glClearTexImage(view, 0, RED_INTEGER, UNSIGNED_INT, address(&(word + 1)));
            glBindTexture(TEXTURE_2D, original);
            assert_texels(TEXTURE_2D, 0, format, ty, [word + 1]);
        }
    }
}

#[test]
fn a_copy_to_another_format_keeps_each_sample() {
    unsafe {
        let _canvas = Canvas::new();
        let [numbers, colors] = [RGBA8UI, RGBA8].map(|format| {
            framebuffer(4, &[(COLOR_ATTACHMENT0, format)]);
            integers::<1>(RENDERBUFFER_BINDING)[0] as u32
        });
        glEnable(SAMPLE_MASK);
        glSampleMaski(0, 0b0100);
        block(QUADS, &square(0.0));
        copy_corner(colors, numbers, RENDERBUFFER, 2);
        clear();
        copy_corner(numbers, colors, RENDERBUFFER, 2);
        glBindFramebuffer(DRAW_FRAMEBUFFER, 0);
        glBlitFramebuffer(0, 0, 2, 2, 0, 0, 2, 2, COLOR_BUFFER_BIT, NEAREST);
        glBindFramebuffer(FRAMEBUFFER, 0);
        assert_read(1, RGBA, UNSIGNED_BYTE, [64u8; 4]);
    }
}

#[test]
fn etc_is_copied_between_its_srgb_and_signed_forms() {
    unsafe {
        let _canvas = Canvas::es();
        for (from, to, error) in [
            (COMPRESSED_RGB8_ETC2, COMPRESSED_SRGB8_ETC2, NO_ERROR),
            (COMPRESSED_R11_EAC, COMPRESSED_SIGNED_R11_EAC, NO_ERROR),
            (COMPRESSED_R11_EAC, COMPRESSED_RGB8_ETC2, INVALID_OPERATION),
        ] {
            copy_corner(immutable(from, 1, 4), immutable(to, 1, 4), TEXTURE_2D, 4);
            assert_error(error);
        }
    }
}

#[test]
fn an_immutable_texture_has_no_other_levels() {
    unsafe {
        let _canvas = Canvas::core();
        let name = immutable(RGBA8, 2, 8);
        for pname in [TEXTURE_BASE_LEVEL, TEXTURE_MAX_LEVEL] {
            let mut level = 0;
            glTextureParameteri(name, pname, 5);
            glGetTextureParameteriv(name, pname, &mut level);
            assert_eq!(level, 1);
        }
        framebuffer(0, &[]);
        assert_refused(INVALID_VALUE, &[&|| glFramebufferTexture(FRAMEBUFFER, COLOR_ATTACHMENT0, name, 2)]);
    }
}

#[test]
fn what_is_missing_or_has_no_sampler_is_refused() {
    unsafe {
        let _canvas = Canvas::core();
        let (name, mut unbound, mut multisampled) = (immutable(RGBA8, 1, 1), 0, 0);
        glGenTextures(1, &mut unbound);
        glCreateTextures(TEXTURE_2D_MULTISAMPLE, 1, &mut multisampled);
        assert_refused(
            INVALID_OPERATION,
            &[
                &|| copy_corner(unbound, name, TEXTURE_2D, 1),
                &|| glGetTextureSubImage(99, 0, 0, 0, 0, 1, 1, 1, RGBA, UNSIGNED_BYTE, 0, null_mut()),
                &|| glTextureParameteri(multisampled, TEXTURE_WRAP_S, REPEAT as i32),
            ],
        );
        assert_refused(
            INVALID_VALUE,
            &[&|| copy_corner(99, name, TEXTURE_2D, 1), &|| {
                glClearBufferData(ARRAY_BUFFER, R8, RED, UNSIGNED_BYTE, null())
            }],
        );
        assert_refused(INVALID_ENUM, &[&|| glTexParameteri(TEXTURE_2D_MULTISAMPLE, TEXTURE_MIN_LOD, 0)]);
    }
}
