//! Listing and choosing configurations and visuals.

use std::cmp::Reverse;

use x11_dl::xlib::XVisualInfo;

use super::config::attribute;
use super::display::Display;
use super::screen::FbConfig;
use super::{Opcode, call};
use crate::arguments::pointers::{In, Out};
use crate::glx::*;
use crate::platform::configs::Wishes;
use crate::platform::x11::XDisplay;

/// The configurations that meet the wishes, in the order of GLX 1.4's table 3.4.
fn choose(display: &Display, screen: i32, wishes: &Wishes) -> Vec<FbConfig> {
    let meets =
        |config: &&FbConfig| wishes.are_met(FBCONFIG_ID, |name| attribute(config, name)) == Some(true);
    let all = display.screen(screen).map_or(&[][..], |screen| &screen.configs);
    let mut chosen: Vec<_> = all.iter().filter(meets).copied().collect();
    chosen.sort_by_cached_key(|config| {
        let value = |name| attribute(config, name).map_or(0, |found| found.0);
        (
            wishes.most_bits([RED_SIZE, GREEN_SIZE, BLUE_SIZE, ALPHA_SIZE], value),
            [BUFFER_SIZE, DOUBLEBUFFER, SAMPLES].map(value),
            // No depth buffer is best where that will do, and otherwise the deepest.
            (value(DEPTH_SIZE) > 0, Reverse(value(DEPTH_SIZE))),
            value(STENCIL_SIZE),
            wishes.most_bits([ACCUM_RED_SIZE, ACCUM_GREEN_SIZE, ACCUM_BLUE_SIZE, ACCUM_ALPHA_SIZE], value),
        )
    });
    chosen
}

/// An array of handles that the program frees with `XFree`, or null if there are none.
fn hand_out(configs: &[FbConfig], count: Out<i32>) -> *mut usize {
    let array: *mut usize = match configs.len() {
        0 => std::ptr::null_mut(),
        // SAFETY: it only allocates.
        len => unsafe { libc::calloc(len, size_of::<usize>()) }.cast(),
    };
    // SAFETY: the array is null, or has this length.
    let handles = unsafe { crate::arguments::pointers::slice_mut(array, configs.len()) };
    handles.iter_mut().zip(configs).for_each(|(handle, config)| *handle = config.handle());
    count.set(handles.len() as i32);
    array
}

/// The wishes of a list for `glXChooseVisual`, in which flags have no value and count even when absent.
fn visual_wishes(list: In<i32>) -> Wishes {
    let mut words = (1..).map_while(|len| list.slice(len).last().copied());
    let mut wishes = vec![(RENDER_TYPE, COLOR_INDEX_BIT), (DOUBLEBUFFER, 0)];
    while let Some(name) = words.next().filter(|name| *name != 0) {
        wishes.push(match name {
            RGBA => (RENDER_TYPE, RGBA_BIT),
            USE_GL | DOUBLEBUFFER | STEREO => (name, 1),
            _ => (name, words.next().unwrap_or_default()),
        });
    }
    // The size of the buffer only concerns colour indices.
    Wishes::new(wishes.into_iter().filter(|wish| wish.0 != BUFFER_SIZE))
}

#[unsafe(no_mangle)]
pub extern "C" fn glXChooseVisual(display: XDisplay, screen: i32, list: In<i32>) -> *mut XVisualInfo {
    call(display, Opcode::GetFBConfigs, |display| {
        let chosen = choose(display, screen, &visual_wishes(list));
        Ok(chosen.first().map(|config| display.visual_of_config(*config)).unwrap_or_default())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn glXChooseFBConfig(
    display: XDisplay,
    screen: i32,
    list: In<i32>,
    count: Out<i32>,
) -> *mut usize {
    let chosen = call(display, Opcode::GetFBConfigs, |display| {
        Ok(choose(display, screen, &Wishes::new(list.pairs(0))))
    });
    hand_out(&chosen, count)
}

#[unsafe(no_mangle)]
pub extern "C" fn glXChooseFBConfigSGIX(
    display: XDisplay,
    screen: i32,
    list: In<i32>,
    count: Out<i32>,
) -> *mut usize {
    glXChooseFBConfig(display, screen, list, count)
}

#[unsafe(no_mangle)]
pub extern "C" fn glXGetFBConfigs(display: XDisplay, screen: i32, count: Out<i32>) -> *mut usize {
    let all = call(display, Opcode::GetFBConfigs, |display| {
        Ok(display.screen(screen).map(|screen| screen.configs.clone()))
    });
    hand_out(&all.unwrap_or_default(), count)
}
