//! The attributes of configurations, and choosing among them.

use super::display::{Display, find_display};
use super::objects::EglConfig;
use super::{Boolean, Outcome, UNKNOWN_ATTRIBUTE, require, succeeds};
use crate::arguments::pointers::{In, Out};
use crate::egl::*;
use crate::features::{Api, Version};
use crate::platform::configs::{self, COLOR_BITS, Criterion, Wishes};
use crate::platform::x11::NativeKind;

pub const MAX_INTERVAL: i32 = 1;
const NATIVE_BITS: i32 = WINDOW_BIT | PIXMAP_BIT;

/// Without `display`, it answers as if there were no window system, and so does not connect to one.
pub fn attribute(display: Option<&Display>, of: &EglConfig, name: i32) -> Option<(i32, Criterion)> {
    use Criterion::*;
    let (config, visual) = (of.config, || display?.visual(of));
    Some(match name {
        CONFIG_ID => (of.id as i32, Exact),
        BUFFER_SIZE => (configs::buffer_bits(config), AtLeast),
        RED_SIZE | GREEN_SIZE | BLUE_SIZE => (COLOR_BITS, AtLeast),
        ALPHA_SIZE => (configs::alpha_bits(config), AtLeast),
        DEPTH_SIZE => (config.depth_bits.into(), AtLeast),
        STENCIL_SIZE => (configs::stencil_bits(config), AtLeast),
        LUMINANCE_SIZE | ALPHA_MASK_SIZE => (0, AtLeast),
        SAMPLE_BUFFERS => (config.multisampled.into(), AtLeast),
        SAMPLES => (config.samples() as i32, AtLeast),
        SURFACE_TYPE => {
            let native = visual().map_or(0, |_| NATIVE_BITS);
            (native | PBUFFER_BIT | SWAP_BEHAVIOR_PRESERVED_BIT | MULTISAMPLE_RESOLVE_BOX_BIT, Mask)
        }
        RENDERABLE_TYPE | CONFORMANT => {
            let es_3 = if Version::offered(Api::Es).number >= [3, 0] { OPENGL_ES3_BIT } else { 0 };
            (OPENGL_BIT | OPENGL_ES_BIT | OPENGL_ES2_BIT | es_3, Mask)
        }
        COLOR_BUFFER_TYPE => (RGB_BUFFER, Exact),
        CONFIG_CAVEAT | TRANSPARENT_TYPE => (NONE, Exact),
        LEVEL | MIN_SWAP_INTERVAL => (0, Exact),
        MAX_SWAP_INTERVAL => (MAX_INTERVAL, Exact),
        BIND_TO_TEXTURE_RGB => ((!config.multisampled).into(), Exact),
        BIND_TO_TEXTURE_RGBA => ((!config.multisampled && config.alpha).into(), Exact),
        NATIVE_RENDERABLE => (visual().is_some().into(), Exact),
        NATIVE_VISUAL_TYPE => visual().map_or((NONE, Ignored), |_| (x11_dl::xlib::TrueColor, Exact)),
        NATIVE_VISUAL_ID => (visual().map_or(0, |visual| visual.id as i32), Ignored),
        MAX_PBUFFER_WIDTH | MAX_PBUFFER_HEIGHT => (kiln::MAX_SIZE as i32, Ignored),
        MAX_PBUFFER_PIXELS => (kiln::MAX_SIZE.pow(2) as i32, Ignored),
        TRANSPARENT_RED_VALUE | TRANSPARENT_GREEN_VALUE | TRANSPARENT_BLUE_VALUE => (0, Ignored),
        _ => return None,
    })
}

/// Whether an attribute can have this value at all.
fn is_legal(name: i32, value: i32) -> bool {
    match name {
        _ if value == configs::DONT_CARE => name != LEVEL,
        CONFIG_CAVEAT => matches!(value, NONE | SLOW_CONFIG | NON_CONFORMANT_CONFIG),
        COLOR_BUFFER_TYPE => matches!(value, RGB_BUFFER | LUMINANCE_BUFFER),
        TRANSPARENT_TYPE => matches!(value, NONE | TRANSPARENT_RGB),
        BIND_TO_TEXTURE_RGB | BIND_TO_TEXTURE_RGBA | NATIVE_RENDERABLE => matches!(value, 0 | 1),
        BUFFER_SIZE..=STENCIL_SIZE | SAMPLES | SAMPLE_BUFFERS | LUMINANCE_SIZE | ALPHA_MASK_SIZE => {
            value >= 0
        }
        _ => true,
    }
}

/// The depth of the pixmap that the configurations must fit, if one is named.
fn pixmap_depth(display: &Display, wishes: &Wishes) -> Outcome<Option<u8>> {
    let Some(pixmap) = wishes.get(MATCH_NATIVE_PIXMAP).filter(|pixmap| *pixmap != NONE) else {
        return Ok(None);
    };
    let connection = display.screen().map(|screen| &screen.connection);
    let connection =
        connection.filter(|connection| connection.kind_of(pixmap as u32) == Some(NativeKind::Pixmap));
    let geometry = connection.and_then(|connection| connection.geometry(pixmap as u32));
    geometry.map(|geometry| Some(geometry.1)).ok_or((BAD_NATIVE_PIXMAP, "there is no such pixmap"))
}

/// The configurations that meet the wishes, in the order of EGL 1.5's table 3.4.
fn choose(display: &Display, wishes: &Wishes) -> Outcome<Vec<EglConfig>> {
    let depth = pixmap_depth(display, wishes)?;
    let is_headless = wishes.get(SURFACE_TYPE).is_some_and(|types| types & NATIVE_BITS == 0)
        && [NATIVE_RENDERABLE, NATIVE_VISUAL_TYPE, CONFIG_ID].iter().all(|name| wishes.get(*name).is_none())
        && depth.is_none();
    let native = Some(display).filter(|_| !is_headless);
    let mut chosen = Vec::new();
    for config in
        EglConfig::all().filter(|config| !config.is_translucent || !is_headless && display.offers(config))
    {
        let describe = |name| match name {
            MATCH_NATIVE_PIXMAP => Some((0, Criterion::Ignored)),
            _ => attribute(native, &config, name)
                .filter(|_| wishes.get(name).is_none_or(|wish| is_legal(name, wish))),
        };
        let fits_pixmap =
            || depth.is_none_or(|depth| display.visual(&config).is_some_and(|visual| visual.depth == depth));
        if wishes.are_met(CONFIG_ID, describe).ok_or(UNKNOWN_ATTRIBUTE)? && fits_pixmap() {
            chosen.push(config);
        }
    }
    // Without a wish for a type of surface, EGL looks for windows. Where there are none, a program that forgot
    // that wish is served anyway, and in the table's order, which starts with every buffer.
    if wishes.get(SURFACE_TYPE).is_some() || display.screen().is_some() {
        chosen.sort_by_cached_key(|config| {
            let value = |name| attribute(None, config, name).map_or(0, |found| found.0);
            let colors = wishes.most_bits([RED_SIZE, GREEN_SIZE, BLUE_SIZE, ALPHA_SIZE], value);
            (colors, [BUFFER_SIZE, SAMPLES, DEPTH_SIZE, STENCIL_SIZE].map(value))
        });
    }
    Ok(chosen)
}

fn list(found: Vec<EglConfig>, configs: Out<usize>, room: i32, count: Out<i32>) -> Outcome {
    require(!count.is_null(), BAD_PARAMETER, "there is no place for the count")?;
    let len = if configs.is_null() { found.len() } else { found.len().min(room.max(0) as usize) };
    configs.slice(len).iter_mut().zip(found).for_each(|(slot, config)| *slot = config.id);
    count.set(len as i32);
    Ok(())
}

#[unsafe(no_mangle)]
pub extern "C" fn eglGetConfigs(display: usize, configs: Out<usize>, room: i32, count: Out<i32>) -> Boolean {
    succeeds(|| {
        let display = find_display(display)?;
        list(EglConfig::all().filter(|config| display.offers(config)).collect(), configs, room, count)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglChooseConfig(
    display: usize,
    wishes: In<i32>,
    configs: Out<usize>,
    room: i32,
    count: Out<i32>,
) -> Boolean {
    succeeds(|| {
        list(choose(&*find_display(display)?, &Wishes::new(wishes.pairs(NONE)))?, configs, room, count)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglGetConfigAttrib(display: usize, config: usize, name: i32, value: Out<i32>) -> Boolean {
    succeeds(|| {
        let display = find_display(display)?;
        attribute(Some(&display), &display.config(config)?, name)
            .map(|found| value.set(found.0))
            .ok_or(UNKNOWN_ATTRIBUTE)
    })
}
