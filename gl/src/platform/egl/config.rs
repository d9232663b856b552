//! The two configurations: RGBA8 with depth and stencil, without and with multisampling.

use super::display::check_display;
use super::{Boolean, Outcome, UNKNOWN_ATTRIBUTE, require, succeeds};
use crate::abi::{In, Out};
use crate::egl::*;
use crate::images::Config;

/// A configuration's handle is its id.
const CONFIGS: [usize; 2] = [1, MULTISAMPLED];
const MULTISAMPLED: usize = 2;

/// How `eglChooseConfig` compares a wish with a configuration's value.
#[derive(Clone, Copy)]
enum Criterion {
    AtLeast,
    Exact,
    Mask,
    Ignored,
}

fn attribute(config: usize, name: i32) -> Outcome<(i32, Criterion)> {
    use Criterion::*;
    let multisampled = i32::from(config == MULTISAMPLED);
    Ok(match name {
        CONFIG_ID => (config as i32, Exact),
        BUFFER_SIZE => (32, AtLeast),
        RED_SIZE | GREEN_SIZE | BLUE_SIZE | ALPHA_SIZE | STENCIL_SIZE => (8, AtLeast),
        DEPTH_SIZE => (24, AtLeast),
        LUMINANCE_SIZE | ALPHA_MASK_SIZE => (0, AtLeast),
        SAMPLE_BUFFERS => (multisampled, AtLeast),
        SAMPLES => (4 * multisampled, AtLeast),
        SURFACE_TYPE => (PBUFFER_BIT, Mask),
        RENDERABLE_TYPE | CONFORMANT => (OPENGL_BIT | OPENGL_ES2_BIT, Mask),
        COLOR_BUFFER_TYPE => (RGB_BUFFER, Exact),
        CONFIG_CAVEAT | TRANSPARENT_TYPE => (NONE, Exact),
        LEVEL | NATIVE_RENDERABLE | BIND_TO_TEXTURE_RGB | BIND_TO_TEXTURE_RGBA => (0, Exact),
        MIN_SWAP_INTERVAL | MAX_SWAP_INTERVAL => (1, Exact),
        MAX_PBUFFER_WIDTH | MAX_PBUFFER_HEIGHT => (kiln::MAX_SIZE as i32, Ignored),
        MAX_PBUFFER_PIXELS => (kiln::MAX_SIZE.pow(2) as i32, Ignored),
        NATIVE_VISUAL_TYPE => (NONE, Ignored),
        NATIVE_VISUAL_ID | TRANSPARENT_RED_VALUE | TRANSPARENT_GREEN_VALUE | TRANSPARENT_BLUE_VALUE => {
            (0, Ignored)
        }
        _ => return Err(UNKNOWN_ATTRIBUTE),
    })
}

/// Without a wish for a type of surface, EGL looks for windows. Programs that forget it are served anyway.
fn satisfies(config: usize, wishes: In<i32>) -> Outcome<bool> {
    const DONT_CARE: i32 = -1;
    if let Some((_, id)) = wishes.pairs(NONE).find(|&(name, id)| name == CONFIG_ID && id != DONT_CARE) {
        return Ok(id as usize == config);
    }
    wishes.pairs(NONE).try_fold(true, |so_far, (name, wish)| {
        let fits = match attribute(config, name)? {
            (value, Criterion::AtLeast) => value >= wish,
            (value, Criterion::Exact) => value == wish,
            (value, Criterion::Mask) => value & wish == wish,
            (_, Criterion::Ignored) => true,
        };
        Ok(so_far && (fits || wish == DONT_CARE))
    })
}

pub fn window_config(config: usize) -> Outcome<Config> {
    require(CONFIGS.contains(&config), BAD_CONFIG, "there is no such configuration")?;
    let multisampled = config == MULTISAMPLED;
    Ok(Config {
        alpha: true,
        depth_bits: 24,
        stencil_bits: 8,
        accum_bits: 0,
        multisampled,
        back_buffer: true,
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglGetConfigs(display: usize, configs: Out<usize>, room: i32, count: Out<i32>) -> Boolean {
    succeeds(|| check_display(display).and_then(|()| list(&CONFIGS, configs, room, count)))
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
        check_display(display)?;
        let chosen = CONFIGS
            .iter()
            .filter_map(|&config| satisfies(config, wishes).map(|fits| fits.then_some(config)).transpose());
        list(&chosen.collect::<Outcome<Vec<_>>>()?, configs, room, count)
    })
}

fn list(found: &[usize], configs: Out<usize>, room: i32, count: Out<i32>) -> Outcome {
    require(!count.is_null(), BAD_PARAMETER, "there is no place for the count")?;
    let len = if configs.is_null() { found.len() } else { found.len().min(room.max(0) as usize) };
    configs.slice(len).iter_mut().zip(found).for_each(|(slot, config)| *slot = *config);
    count.set(len as i32);
    Ok(())
}

#[unsafe(no_mangle)]
pub extern "C" fn eglGetConfigAttrib(display: usize, config: usize, name: i32, value: Out<i32>) -> Boolean {
    succeeds(|| {
        check_display(display).and(window_config(config))?;
        attribute(config, name).map(|found| value.set(found.0))
    })
}
