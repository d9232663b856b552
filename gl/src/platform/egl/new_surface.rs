//! Making windows, pixmaps and pbuffers.

use std::ffi::c_ulong;
use std::sync::{Arc, Mutex};

use super::config::attribute;
use super::display::{Display, Platform, find_display};
use super::objects::{EglConfig, Surface, SurfaceKind, SurfaceState};
use super::{Outcome, UNKNOWN_ATTRIBUTE, call, narrowed, no_room, require};
use crate::arguments::pointers::In;
use crate::egl::*;
use crate::objects::config::{Buffering, Channels, Config};
use crate::objects::drawable::Drawable;
use crate::platform::x11::{NativeKind, X11Presenter};

/// The state that the attributes give to a surface, and the size that they give to a pbuffer.
#[allow(non_upper_case_globals, reason = "EGL spells a name so")]
fn parse(
    kind: SurfaceKind,
    attributes: impl Iterator<Item = (i32, i32)>,
) -> Outcome<(SurfaceState, [u32; 2])> {
    use SurfaceKind::*;
    let (mut state, mut size) = (SurfaceState::default(), [0; 2]);
    if kind == Pixmap {
        state.set(RENDER_BUFFER, SINGLE_BUFFER);
    }
    for (name, value) in attributes {
        match (kind, name, value) {
            (Pbuffer, WIDTH | HEIGHT, ..0) => return Err((BAD_PARAMETER, "the size is negative")),
            (Pbuffer, WIDTH | HEIGHT, _) => size[usize::from(name == HEIGHT)] = value as u32,
            (Pbuffer, LARGEST_PBUFFER | MIPMAP_TEXTURE, _) => state.set(name, (value != 0).into()),
            (Pbuffer, TEXTURE_FORMAT, NO_TEXTURE | TEXTURE_RGB | TEXTURE_RGBA)
            | (Pbuffer, TEXTURE_TARGET, NO_TEXTURE | TEXTURE_2D)
            | (Window, RENDER_BUFFER, BACK_BUFFER | SINGLE_BUFFER)
            | (_, GL_COLORSPACE, GL_COLORSPACE_LINEAR | GL_COLORSPACE_SRGB)
            | (_, VG_COLORSPACE, VG_COLORSPACE_sRGB)
            | (_, VG_ALPHA_FORMAT, VG_ALPHA_FORMAT_NONPRE) => state.set(name, value),
            (_, VG_COLORSPACE, VG_COLORSPACE_LINEAR) | (_, VG_ALPHA_FORMAT, VG_ALPHA_FORMAT_PRE) => {
                return Err((BAD_MATCH, "no configuration serves OpenVG"));
            }
            _ => return Err(UNKNOWN_ATTRIBUTE),
        }
    }
    Ok((state, size))
}

fn buffers(kind: SurfaceKind, config: &EglConfig, state: &SurfaceState) -> Config {
    let channels =
        if state.get(GL_COLORSPACE) == Some(GL_COLORSPACE_SRGB) { Channels::Srgb } else { Channels::Bytes };
    let buffering = match kind {
        SurfaceKind::Pbuffer => Buffering::BackOnly,
        _ if state.get(RENDER_BUFFER) == Some(SINGLE_BUFFER) => Buffering::Single,
        _ => Buffering::Double,
    };
    Config { channels, buffering, ..config.config }
}

fn add(
    display: &Display,
    (kind, native): (SurfaceKind, u32),
    config: EglConfig,
    drawable: Arc<Drawable>,
    state: SurfaceState,
) -> usize {
    display.surfaces.add(|id| Surface { id, kind, native, config, drawable, state: Mutex::new(state) })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglCreatePbufferSurface(display: usize, config: usize, attributes: In<i32>) -> usize {
    call(|| {
        let display = find_display(display)?;
        let (config, kind) = (display.config(config)?, SurfaceKind::Pbuffer);
        let (state, size) = parse(kind, attributes.pairs(NONE))?;
        let [has_format, has_target] =
            [TEXTURE_FORMAT, TEXTURE_TARGET].map(|name| state.get(name) != Some(NO_TEXTURE));
        require(has_format == has_target, BAD_MATCH, "a texture needs both a format and a target")?;
        let can_bind = attribute(None, &config, BIND_TO_TEXTURE_RGB).is_some_and(|found| found.0 == 1);
        require(can_bind || !has_format, BAD_ATTRIBUTE, "the configuration cannot be a texture")?;
        let largest = state.get(LARGEST_PBUFFER) == Some(1);
        let drawable = Drawable::pbuffer(buffers(kind, &config, &state), size, largest).map_err(no_room)?;
        Ok(add(&display, (kind, 0), config, drawable, state))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglCreatePbufferFromClientBuffer(
    display: usize,
    _kind: i32,
    _buffer: usize,
    config: usize,
    _attributes: In<i32>,
) -> usize {
    call(|| find_display(display)?.config(config).and(Err((BAD_PARAMETER, "only OpenVG has such buffers"))))
}

/// How a program names a window or a pixmap.
#[derive(Clone, Copy)]
enum Native<'a> {
    Id(c_ulong),
    /// Of a `Window` for Xlib, and of an `xcb_window_t`, which is shorter, for XCB.
    Pointer(In<'a, u8>),
}

impl Native<'_> {
    fn id(self, platform: Platform) -> u32 {
        match self {
            Self::Id(id) => id as u32,
            Self::Pointer(pointer) if platform == Platform::Xcb => {
                pointer.slice(size_of::<u32>()).try_into().map_or(0, u32::from_ne_bytes)
            }
            Self::Pointer(pointer) => {
                pointer.slice(size_of::<c_ulong>()).try_into().map_or(0, c_ulong::from_ne_bytes) as u32
            }
        }
    }
}

fn missing(kind: NativeKind) -> (i32, &'static str) {
    match kind {
        NativeKind::Window => (BAD_NATIVE_WINDOW, "there is no such window"),
        NativeKind::Pixmap => (BAD_NATIVE_PIXMAP, "there is no such pixmap"),
    }
}

/// A presenter for a window or a pixmap of the display's screen.
pub fn presenter(display: &Display, id: u32, kind: NativeKind, alpha: bool) -> Outcome<X11Presenter> {
    let connection = &display.screen().ok_or(missing(kind))?.connection;
    X11Presenter::new(connection, id, kind, alpha).ok_or_else(|| match connection.kind_of(id) == Some(kind) {
        true => (BAD_MATCH, "its pixels do not hold red, green and blue"),
        false => missing(kind),
    })
}

fn create_native(
    display: usize,
    config: usize,
    kind: NativeKind,
    native: Native,
    attributes: impl Iterator<Item = (i32, i32)>,
) -> usize {
    call(|| {
        let display = find_display(display)?;
        display.screen().ok_or(missing(kind))?;
        let (config, id) = (display.config(config)?, native.id(display.platform()));
        let surface_kind = if kind == NativeKind::Window { SurfaceKind::Window } else { SurfaceKind::Pixmap };
        let (state, _) = parse(surface_kind, attributes)?;
        let presenter = presenter(&display, id, kind, config.config.alpha)?;
        require(
            !display.surfaces.any(|surface| surface.native == id),
            BAD_ALLOC,
            "it has a surface already",
        )?;
        let drawable = presenter.into_drawable(buffers(surface_kind, &config, &state)).map_err(no_room)?;
        Ok(add(&display, (surface_kind, id), config, drawable, state))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglCreateWindowSurface(
    display: usize,
    config: usize,
    window: c_ulong,
    attributes: In<i32>,
) -> usize {
    create_native(display, config, NativeKind::Window, Native::Id(window), attributes.pairs(NONE))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglCreatePlatformWindowSurface(
    display: usize,
    config: usize,
    window: In<u8>,
    attributes: In<isize>,
) -> usize {
    create_native(display, config, NativeKind::Window, Native::Pointer(window), narrowed(attributes))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglCreatePlatformWindowSurfaceEXT(
    display: usize,
    config: usize,
    window: In<u8>,
    attributes: In<i32>,
) -> usize {
    create_native(display, config, NativeKind::Window, Native::Pointer(window), attributes.pairs(NONE))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglCreatePixmapSurface(
    display: usize,
    config: usize,
    pixmap: c_ulong,
    attributes: In<i32>,
) -> usize {
    create_native(display, config, NativeKind::Pixmap, Native::Id(pixmap), attributes.pairs(NONE))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglCreatePlatformPixmapSurface(
    display: usize,
    config: usize,
    pixmap: In<u8>,
    attributes: In<isize>,
) -> usize {
    create_native(display, config, NativeKind::Pixmap, Native::Pointer(pixmap), narrowed(attributes))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglCreatePlatformPixmapSurfaceEXT(
    display: usize,
    config: usize,
    pixmap: In<u8>,
    attributes: In<i32>,
) -> usize {
    create_native(display, config, NativeKind::Pixmap, Native::Pointer(pixmap), attributes.pairs(NONE))
}
