//! Pixel formats, and their attributes.

use std::sync::LazyLock;

use windows_sys::Win32::Foundation::{ERROR_INVALID_PARAMETER, ERROR_INVALID_PIXEL_FORMAT};
use windows_sys::Win32::Graphics::OpenGL::{
    PFD_DOUBLEBUFFER, PFD_DRAW_TO_BITMAP, PFD_DRAW_TO_WINDOW, PFD_SUPPORT_COMPOSITION, PFD_SUPPORT_GDI,
    PFD_SUPPORT_OPENGL, PFD_SWAP_COPY, PFD_TYPE_RGBA, PIXELFORMATDESCRIPTOR,
};

use super::call::{Bool, Outcome, call, require, succeeds};
use super::gdi::DeviceContext;
use crate::objects::config::{ACCUMULATION_BITS, Buffering, Channels, Config};
use crate::platform::configs::{self, COLOR_BITS, Criterion};
use crate::prelude::{In, Out};
use crate::wgl::*;

/// A format's number is its place here, from 1 on.
pub static FORMATS: LazyLock<Vec<Config>> = LazyLock::new(configs::table);

pub const UNKNOWN_ATTRIBUTE: (u32, &str) = (ERROR_INVALID_PARAMETER, "an attribute or its value is unknown");

pub fn find_format(number: i32) -> Outcome<Config> {
    let config = FORMATS.get((number as usize).wrapping_sub(1));
    config.copied().ok_or((ERROR_INVALID_PIXEL_FORMAT, "there is no such pixel format"))
}

pub fn attribute(config: Config, name: i32) -> Option<(i32, Criterion)> {
    use Criterion::*;
    let is_double = config.buffering == Buffering::Double;
    let accumulation = ACCUMULATION_BITS as i32 * i32::from(config.accumulation);
    Some(match name {
        NUMBER_PIXEL_FORMATS_ARB => (FORMATS.len() as i32, Ignored),
        DRAW_TO_WINDOW_ARB | SUPPORT_OPENGL_ARB => (1, Exact),
        DRAW_TO_BITMAP_ARB | SUPPORT_GDI_ARB => ((!is_double).into(), Exact),
        DOUBLE_BUFFER_ARB => (is_double.into(), Exact),
        // Toolkits take any other format for Microsoft's OpenGL 1.1, and pass it over.
        ACCELERATION_ARB => (FULL_ACCELERATION_ARB, Exact),
        SWAP_METHOD_ARB => (if is_double { SWAP_COPY_ARB } else { SWAP_UNDEFINED_ARB }, Exact),
        PIXEL_TYPE_ARB => (TYPE_RGBA_ARB, Exact),
        FRAMEBUFFER_SRGB_CAPABLE_ARB => ((config.channels == Channels::Srgb).into(), Exact),
        NEED_PALETTE_ARB | NEED_SYSTEM_PALETTE_ARB | SWAP_LAYER_BUFFERS_ARB | STEREO_ARB => (0, Exact),
        SHARE_DEPTH_ARB | SHARE_STENCIL_ARB | SHARE_ACCUM_ARB => (1, Exact),
        NUMBER_OVERLAYS_ARB | NUMBER_UNDERLAYS_ARB | AUX_BUFFERS_ARB => (0, AtLeast),
        TRANSPARENT_ARB | TRANSPARENT_RED_VALUE_ARB..=TRANSPARENT_INDEX_VALUE_ARB => (0, Ignored),
        COLOR_BITS_ARB => (configs::buffer_bits(config), AtLeast),
        RED_BITS_ARB | GREEN_BITS_ARB | BLUE_BITS_ARB => (COLOR_BITS, AtLeast),
        ALPHA_BITS_ARB => (configs::alpha_bits(config), AtLeast),
        BLUE_SHIFT_ARB => (0, Ignored),
        GREEN_SHIFT_ARB => (COLOR_BITS, Ignored),
        RED_SHIFT_ARB => (2 * COLOR_BITS, Ignored),
        ALPHA_SHIFT_ARB => (3 * configs::alpha_bits(config), Ignored),
        ACCUM_BITS_ARB => (4 * accumulation, AtLeast),
        ACCUM_RED_BITS_ARB..=ACCUM_ALPHA_BITS_ARB => (accumulation, AtLeast),
        DEPTH_BITS_ARB => (config.depth_bits.into(), AtLeast),
        STENCIL_BITS_ARB => (configs::stencil_bits(config), AtLeast),
        SAMPLE_BUFFERS_ARB => (config.multisampled.into(), AtLeast),
        SAMPLES_ARB => (config.samples() as i32, AtLeast),
        _ => return None,
    })
}

pub fn descriptor(config: Config) -> PIXELFORMATDESCRIPTOR {
    let value = |name| attribute(config, name).map_or(0, |found| found.0 as u8);
    let buffering = match config.buffering {
        Buffering::Double => PFD_DOUBLEBUFFER | PFD_SWAP_COPY | PFD_SUPPORT_COMPOSITION,
        _ => PFD_DRAW_TO_BITMAP | PFD_SUPPORT_GDI,
    };
    PIXELFORMATDESCRIPTOR {
        nSize: size_of::<PIXELFORMATDESCRIPTOR>() as u16,
        nVersion: 1,
        dwFlags: PFD_DRAW_TO_WINDOW | PFD_SUPPORT_OPENGL | buffering,
        iPixelType: PFD_TYPE_RGBA,
        cColorBits: value(COLOR_BITS_ARB),
        cRedBits: value(RED_BITS_ARB),
        cRedShift: value(RED_SHIFT_ARB),
        cGreenBits: value(GREEN_BITS_ARB),
        cGreenShift: value(GREEN_SHIFT_ARB),
        cBlueBits: value(BLUE_BITS_ARB),
        cBlueShift: value(BLUE_SHIFT_ARB),
        cAlphaBits: value(ALPHA_BITS_ARB),
        cAlphaShift: value(ALPHA_SHIFT_ARB),
        cAccumBits: value(ACCUM_BITS_ARB),
        cAccumRedBits: value(ACCUM_RED_BITS_ARB),
        cAccumGreenBits: value(ACCUM_GREEN_BITS_ARB),
        cAccumBlueBits: value(ACCUM_BLUE_BITS_ARB),
        cAccumAlphaBits: value(ACCUM_ALPHA_BITS_ARB),
        cDepthBits: value(DEPTH_BITS_ARB),
        cStencilBits: value(STENCIL_BITS_ARB),
        cAuxBuffers: 0,
        iLayerType: 0,
        bReserved: 0,
        dwLayerMask: 0,
        dwVisibleMask: 0,
        dwDamageMask: 0,
    }
}

/// Gives the number of formats.
#[unsafe(no_mangle)]
extern "C" fn wglDescribePixelFormat(
    _device: DeviceContext,
    number: i32,
    room: u32,
    description: Out<PIXELFORMATDESCRIPTOR>,
) -> i32 {
    call(|| {
        if !description.is_null() {
            let fits = room as usize >= size_of::<PIXELFORMATDESCRIPTOR>();
            require(fits, ERROR_INVALID_PARAMETER, "there is no room for the description")?;
            description.set(descriptor(find_format(number)?));
        }
        Ok(FORMATS.len() as i32)
    })
}

fn answer<T>(number: i32, layer: i32, names: &[i32], values: Out<T>, convert: fn(i32) -> T) -> Bool {
    succeeds(|| {
        require(layer == 0, ERROR_INVALID_PARAMETER, "there are no overlays and underlays")?;
        for (value, &name) in values.slice(names.len()).iter_mut().zip(names) {
            let config = if name == NUMBER_PIXEL_FORMATS_ARB { configs::USUAL } else { find_format(number)? };
            *value = convert(attribute(config, name).ok_or(UNKNOWN_ATTRIBUTE)?.0);
        }
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn wglGetPixelFormatAttribivARB(
    _device: DeviceContext,
    number: i32,
    layer: i32,
    count: u32,
    names: In<i32>,
    values: Out<i32>,
) -> Bool {
    answer(number, layer, names.slice(count as usize), values, |value| value)
}

#[unsafe(no_mangle)]
pub extern "C" fn wglGetPixelFormatAttribfvARB(
    _device: DeviceContext,
    number: i32,
    layer: i32,
    count: u32,
    names: In<i32>,
    values: Out<f32>,
) -> Bool {
    answer(number, layer, names.slice(count as usize), values, |value| value as f32)
}
