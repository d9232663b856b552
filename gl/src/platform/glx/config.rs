//! The attributes of configurations and visuals.

use x11_dl::xlib::XVisualInfo;

use super::screen::FbConfig;
use super::{Opcode, call};
use crate::arguments::pointers::{In, Out};
use crate::glx::*;
use crate::objects::config::{ACCUMULATION_BITS, Buffering, Channels};
use crate::platform::configs::{self, COLOR_BITS, Criterion};
use crate::platform::x11::XDisplay;

pub fn attribute(of: &FbConfig, name: i32) -> Option<(i32, Criterion)> {
    use Criterion::*;
    let config = of.config;
    Some(match name {
        FBCONFIG_ID => (of.id as i32, Exact),
        BUFFER_SIZE => (configs::buffer_bits(config), AtLeast),
        RED_SIZE | GREEN_SIZE | BLUE_SIZE => (COLOR_BITS, AtLeast),
        ALPHA_SIZE => (configs::alpha_bits(config), AtLeast),
        DEPTH_SIZE => (config.depth_bits.into(), AtLeast),
        STENCIL_SIZE => (configs::stencil_bits(config), AtLeast),
        ACCUM_RED_SIZE..=ACCUM_ALPHA_SIZE => {
            (ACCUMULATION_BITS as i32 * i32::from(config.accumulation), AtLeast)
        }
        SAMPLE_BUFFERS => (config.multisampled.into(), AtLeast),
        SAMPLES => (config.samples() as i32, AtLeast),
        AUX_BUFFERS => (0, AtLeast),
        DOUBLEBUFFER => ((config.buffering == Buffering::Double).into(), Exact),
        FRAMEBUFFER_SRGB_CAPABLE_ARB => ((config.channels == Channels::Srgb).into(), Exact),
        LEVEL | STEREO => (0, Exact),
        RENDER_TYPE => (RGBA_BIT, Mask),
        DRAWABLE_TYPE => (WINDOW_BIT | PIXMAP_BIT | PBUFFER_BIT, Mask),
        X_RENDERABLE => (1, Exact),
        X_VISUAL_TYPE => (if of.visual.is_true_color { TRUE_COLOR } else { DIRECT_COLOR }, Exact),
        CONFIG_CAVEAT | TRANSPARENT_TYPE => (NONE, Exact),
        TRANSPARENT_INDEX_VALUE..=TRANSPARENT_ALPHA_VALUE => (0, Ignored),
        USE_GL | RGBA => (1, Ignored),
        VISUAL_ID => (of.visual.id as i32, Ignored),
        SCREEN => (of.screen as i32, Ignored),
        MAX_PBUFFER_WIDTH | MAX_PBUFFER_HEIGHT => (kiln::MAX_SIZE as i32, Ignored),
        MAX_PBUFFER_PIXELS => (kiln::MAX_SIZE.pow(2) as i32, Ignored),
        OPTIMAL_PBUFFER_WIDTH_SGIX | OPTIMAL_PBUFFER_HEIGHT_SGIX => (0, Ignored),
        _ => return None,
    })
}

/// Stores an attribute, and returns the status.
fn answer(config: &FbConfig, name: i32, value: Out<i32>) -> i32 {
    attribute(config, name).map_or(BAD_ATTRIBUTE, |found| {
        value.set(found.0);
        0
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn glXGetConfig(
    display: XDisplay,
    visual: In<XVisualInfo>,
    name: i32,
    value: Out<i32>,
) -> i32 {
    let status = call(display, Opcode::GetFBConfigs, |display| {
        let has_screen = visual.slice(1).iter().all(|visual| display.screen(visual.screen).is_some());
        Ok(Some(match display.config_of_visual(visual) {
            Some(config) => answer(&config, name, value),
            None if !has_screen => BAD_SCREEN,
            None if name == USE_GL => {
                value.set(0);
                0
            }
            None => BAD_VISUAL,
        }))
    });
    status.unwrap_or(NO_EXTENSION)
}

#[unsafe(no_mangle)]
pub extern "C" fn glXGetFBConfigAttrib(display: XDisplay, config: usize, name: i32, value: Out<i32>) -> i32 {
    let status = call(display, Opcode::GetFBConfigs, |display| {
        Ok(Some(display.config(config).map_or(BAD_VISUAL, |config| answer(&config, name, value))))
    });
    status.unwrap_or(NO_EXTENSION)
}

#[unsafe(no_mangle)]
pub extern "C" fn glXGetFBConfigAttribSGIX(
    display: XDisplay,
    config: usize,
    name: i32,
    value: Out<i32>,
) -> i32 {
    glXGetFBConfigAttrib(display, config, name, value)
}

#[unsafe(no_mangle)]
pub extern "C" fn glXGetVisualFromFBConfig(display: XDisplay, config: usize) -> *mut XVisualInfo {
    call(display, Opcode::GetFBConfigs, |display| {
        Ok(display.config(config).map(|config| display.visual_of_config(config)).unwrap_or_default())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn glXGetVisualFromFBConfigSGIX(display: XDisplay, config: usize) -> *mut XVisualInfo {
    glXGetVisualFromFBConfig(display, config)
}

#[unsafe(no_mangle)]
pub extern "C" fn glXGetFBConfigFromVisualSGIX(display: XDisplay, visual: In<XVisualInfo>) -> usize {
    call(display, Opcode::GetFBConfigs, |display| {
        Ok(display.config_of_visual(visual).map_or(0, |config| config.handle()))
    })
}
