//! Making, querying and destroying windows, pixmaps and pbuffers.

use std::ffi::c_ulong;
use std::sync::atomic::Ordering;

use x11_dl::xlib::XVisualInfo;

use super::display::Display;
use super::make_current::MAX_SWAP_INTERVAL;
use super::screen::FbConfig;
use super::target::{Kind, Target};
use super::{
    BAD_ALLOC, BAD_MATCH, BAD_VALUE, Code, GLX_BAD_PBUFFER, GLX_BAD_PIXMAP, GLX_BAD_WINDOW, Opcode, Outcome,
    Xid, call, call_if_open, require,
};
use crate::arguments::pointers::{In, Out};
use crate::glx::*;
use crate::objects::drawable::Drawable;
use crate::platform::x11::XDisplay;

#[unsafe(no_mangle)]
pub extern "C" fn glXCreateWindow(
    display: XDisplay,
    config: usize,
    window: Xid,
    _attributes: In<i32>,
) -> Xid {
    call(display, Opcode::CreateWindow, |display| {
        let target = Target::native(display.connection(), Kind::Window, window, display.config(config)?)?;
        let is_taken = display.known_target(window).is_some_and(|earlier| earlier.kind == Kind::Window);
        require(!is_taken, BAD_ALLOC, "the window has a GLX window already")?;
        display.remove(window);
        display.forget_destroyed_windows();
        display.add(target)
    })
}

fn create_pixmap(display: &Display, config: FbConfig, pixmap: Xid) -> Outcome<Xid> {
    let depth = display.connection().geometry(pixmap as u32).map(|geometry| geometry.1);
    let fits = |depth| {
        depth == config.visual.depth
            || i32::from(depth) == crate::platform::configs::buffer_bits(config.config)
    };
    require(depth.is_none_or(fits), BAD_MATCH, "the pixmap has another depth than the configuration")?;
    display.add(Target::native(display.connection(), Kind::Pixmap, pixmap, config)?)
}

#[unsafe(no_mangle)]
pub extern "C" fn glXCreatePixmap(
    display: XDisplay,
    config: usize,
    pixmap: Xid,
    _attributes: In<i32>,
) -> Xid {
    glXCreateGLXPixmapWithConfigSGIX(display, config, pixmap)
}

#[unsafe(no_mangle)]
pub extern "C" fn glXCreateGLXPixmapWithConfigSGIX(display: XDisplay, config: usize, pixmap: Xid) -> Xid {
    call(display, Opcode::CreatePixmap, |display| create_pixmap(display, display.config(config)?, pixmap))
}

#[unsafe(no_mangle)]
pub extern "C" fn glXCreateGLXPixmap(display: XDisplay, visual: In<XVisualInfo>, pixmap: Xid) -> Xid {
    call(display, Opcode::CreateGLXPixmap, |display| {
        let config = display.config_of_visual(visual).ok_or(BAD_VALUE.because("GL cannot use the visual"))?;
        create_pixmap(display, config, pixmap)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn glXCreatePbuffer(display: XDisplay, config: usize, attributes: In<i32>) -> Xid {
    glXCreateGLXPbufferSGIX(display, config, 0, 0, attributes)
}

#[unsafe(no_mangle)]
pub extern "C" fn glXCreateGLXPbufferSGIX(
    display: XDisplay,
    config: usize,
    width: u32,
    height: u32,
    attributes: In<i32>,
) -> Xid {
    call(display, Opcode::CreatePbuffer, |display| {
        let (config, mut size, mut largest) = (display.config(config)?, [width, height], false);
        for (name, value) in attributes.pairs(0) {
            match name {
                PBUFFER_WIDTH | PBUFFER_HEIGHT if value < 0 => {
                    return Err(BAD_VALUE.because("the size is negative"));
                }
                PBUFFER_WIDTH | PBUFFER_HEIGHT => size[usize::from(name == PBUFFER_HEIGHT)] = value as u32,
                LARGEST_PBUFFER => largest = value != 0,
                // The contents are always preserved, and servers ignore what they do not know.
                _ => {}
            }
        }
        let drawable = Drawable::pbuffer(config.config, size, largest)?;
        display.add(Target::new(Kind::Pbuffer { largest }, 0, config, drawable))
    })
}

/// A drawable that is current lives on until it is released.
fn destroy(display: XDisplay, opcode: Opcode, id: Xid, code: Code, is_of_kind: fn(&Target) -> bool) {
    call_if_open(display, opcode, |display| {
        let target = display.known_target(id).filter(|target| is_of_kind(target));
        display.remove(if target.is_some() { id } else { 0 });
        // A GLX window ends with its X window.
        let exists =
            |it: &Target| it.kind != Kind::Window || display.connection().geometry(it.native).is_some();
        if target.is_some_and(|target| exists(&target)) || id == 0 {
            Ok(())
        } else {
            Err(code.about(id, "there is no such drawable"))
        }
    });
}

#[unsafe(no_mangle)]
pub extern "C" fn glXDestroyWindow(display: XDisplay, window: Xid) {
    destroy(display, Opcode::DestroyWindow, window, GLX_BAD_WINDOW, Target::is_window);
}

#[unsafe(no_mangle)]
pub extern "C" fn glXDestroyPixmap(display: XDisplay, pixmap: Xid) {
    destroy(display, Opcode::DestroyPixmap, pixmap, GLX_BAD_PIXMAP, |target| target.kind == Kind::Pixmap);
}

#[unsafe(no_mangle)]
pub extern "C" fn glXDestroyGLXPixmap(display: XDisplay, pixmap: Xid) {
    glXDestroyPixmap(display, pixmap);
}

#[unsafe(no_mangle)]
pub extern "C" fn glXDestroyPbuffer(display: XDisplay, pbuffer: Xid) {
    destroy(display, Opcode::DestroyPbuffer, pbuffer, GLX_BAD_PBUFFER, |target| {
        matches!(target.kind, Kind::Pbuffer { .. })
    });
}

#[unsafe(no_mangle)]
pub extern "C" fn glXDestroyGLXPbufferSGIX(display: XDisplay, pbuffer: Xid) {
    glXDestroyPbuffer(display, pbuffer);
}

#[unsafe(no_mangle)]
pub extern "C" fn glXQueryDrawable(display: XDisplay, id: Xid, name: i32, value: Out<u32>) {
    call(display, Opcode::GetDrawableAttributes, |display| {
        let target = display.target(id, None)?;
        let drawable = &target.drawable;
        value.set(match name {
            WIDTH | HEIGHT => drawable.native_size().unwrap_or(drawable.size())[usize::from(name == HEIGHT)],
            FBCONFIG_ID => target.config.id as u32,
            SCREEN => target.config.screen as u32,
            PRESERVED_CONTENTS => 1,
            LARGEST_PBUFFER => (target.kind == Kind::Pbuffer { largest: true }).into(),
            EVENT_MASK => target.event_mask.load(Ordering::Relaxed),
            SWAP_INTERVAL_EXT => drawable.swap_interval.load(Ordering::Relaxed),
            MAX_SWAP_INTERVAL_EXT => MAX_SWAP_INTERVAL,
            // GLX has no error for an unknown attribute.
            _ => return Ok(()),
        });
        Ok(())
    });
}

#[unsafe(no_mangle)]
pub extern "C" fn glXQueryGLXPbufferSGIX(display: XDisplay, pbuffer: Xid, name: i32, value: Out<u32>) -> i32 {
    glXQueryDrawable(display, pbuffer, name, value);
    0
}

#[unsafe(no_mangle)]
pub extern "C" fn glXSelectEvent(display: XDisplay, id: Xid, mask: c_ulong) {
    call(display, Opcode::ChangeDrawableAttributes, |display| {
        display.target(id, None).map(|target| target.event_mask.store(mask as u32, Ordering::Relaxed))
    });
}

#[unsafe(no_mangle)]
pub extern "C" fn glXSelectEventSGIX(display: XDisplay, id: Xid, mask: c_ulong) {
    glXSelectEvent(display, id, mask);
}

#[unsafe(no_mangle)]
pub extern "C" fn glXGetSelectedEvent(display: XDisplay, id: Xid, mask: Out<c_ulong>) {
    call(display, Opcode::GetDrawableAttributes, |display| {
        display.target(id, None).map(|target| mask.set(target.event_mask.load(Ordering::Relaxed).into()))
    });
}

#[unsafe(no_mangle)]
pub extern "C" fn glXGetSelectedEventSGIX(display: XDisplay, id: Xid, mask: Out<c_ulong>) {
    glXGetSelectedEvent(display, id, mask);
}
