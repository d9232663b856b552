//! Textures, framebuffers, and the commands that move pixels.

mod compression;
mod es;
mod formats;
mod framebuffers;
mod lookups;
mod pixels;
mod sampling;
mod sharing;
mod textures;
mod views;

use crate::support::*;

const RED_PIXEL: [u8; 4] = [255, 0, 0, 255];
const GREEN_PIXEL: [u8; 4] = [0, 255, 0, 255];
const BLUE_PIXEL: [u8; 4] = [0, 0, 255, 255];
const WHITE_PIXEL: [u8; 4] = [255; 4];
/// A picture of 2 x 2, which shows as `["bw", "rg"]`.
const FOUR_COLORS: [[u8; 4]; 4] = [RED_PIXEL, GREEN_PIXEL, BLUE_PIXEL, WHITE_PIXEL];

const ES_2: &[(&str, &str)] = &[("KILN_GLES_VERSION", "2.0")];

trait Number: Copy + Default + PartialEq + std::fmt::Debug {}

impl<T: Copy + Default + PartialEq + std::fmt::Debug> Number for T {}

/// Makes a texture that takes the nearest texel of its first level, and binds it.
unsafe fn texture(target: u32) -> u32 {
    let mut name = 0;
    glGenTextures(1, &mut name);
    glBindTexture(target, name);
    glTexParameteri(target, TEXTURE_MIN_FILTER, NEAREST as i32);
    glTexParameteri(target, TEXTURE_MAG_FILTER, NEAREST as i32);
    name
}

/// Gives the bound 2D texture a square level of RGBA bytes.
unsafe fn upload(level: i32, internal: u32, texels: &[[u8; 4]]) {
    let side = texels.len().isqrt() as i32;
    glTexImage2D(TEXTURE_2D, level, internal as i32, side, side, 0, RGBA, UNSIGNED_BYTE, address(texels));
}

unsafe fn texels<T: Number, const N: usize>(target: u32, level: i32, format: u32, ty: u32) -> [T; N] {
    let mut texels = [T::default(); N];
    glGetTexImage(target, level, format, ty, texels.as_mut_ptr().cast());
    assert_error(NO_ERROR);
    texels
}

#[track_caller]
unsafe fn assert_texels<T: Number, const N: usize>(
    target: u32,
    level: i32,
    format: u32,
    ty: u32,
    expected: [T; N],
) {
    assert_eq!(texels::<T, N>(target, level, format, ty), expected);
}

unsafe fn level_parameter(target: u32, level: i32, pname: u32) -> i32 {
    let mut value = -1;
    glGetTexLevelParameteriv(target, level, pname, &mut value);
    value
}

/// Draws the whole 2D texture over [`square`].
unsafe fn draw_texture(x: f32) {
    glEnable(TEXTURE_2D);
    glBegin(QUADS);
    for corner in square(x) {
        glTexCoord2f((corner[0] - x) / 2.0, corner[1] / 2.0);
        glVertex2fv(corner.as_ptr());
    }
    glEnd();
    glDisable(TEXTURE_2D);
}

/// Makes and binds a framebuffer of the canvas's size, with a renderbuffer for each point and format.
unsafe fn framebuffer(samples: i32, attachments: &[(u32, u32)]) -> u32 {
    let (mut name, mut renderbuffer) = (0, 0);
    glGenFramebuffers(1, &mut name);
    glBindFramebuffer(FRAMEBUFFER, name);
    for &(point, format) in attachments {
        glGenRenderbuffers(1, &mut renderbuffer);
        glBindRenderbuffer(RENDERBUFFER, renderbuffer);
        glRenderbufferStorageMultisample(RENDERBUFFER, samples, format, SIZE as i32, SIZE as i32);
        glFramebufferRenderbuffer(FRAMEBUFFER, point, RENDERBUFFER, renderbuffer);
    }
    name
}

/// Compares `width` pixels from the bottom left corner.
#[track_caller]
unsafe fn assert_read<T: Number, const N: usize>(width: i32, format: u32, ty: u32, expected: [T; N]) {
    let mut numbers = [T::default(); N];
    glReadPixels(0, 0, width, 1, format, ty, numbers.as_mut_ptr().cast());
    assert_error(NO_ERROR);
    assert_eq!(numbers, expected);
}

#[track_caller]
unsafe fn assert_refused(error: u32, calls: &[&dyn Fn()]) {
    for (index, call) in calls.iter().enumerate() {
        call();
        assert_eq!(glGetError(), error, "call {index}");
    }
}
