//! What can be done with a surface, apart from drawing to it.

use std::ffi::c_ulong;
use std::sync::Arc;

use super::display::find_display;
use super::new_surface::presenter;
use super::objects::{Handles, Surface, SurfaceKind};
use super::{Boolean, ENTRY, Outcome, UNKNOWN_ATTRIBUTE, no_room, require, succeeds};
use crate::arguments::pointers::Out;
use crate::context::Context;
use crate::egl::*;
use crate::objects::registry::lock;
use crate::platform::current;
use crate::platform::x11::NativeKind;

/// A surface that is current lives on until it is released.
#[unsafe(no_mangle)]
pub extern "C" fn eglDestroySurface(display: usize, id: usize) -> Boolean {
    succeeds(|| {
        let display = find_display(display)?;
        display.surface(id).map(|_| drop(display.surfaces.remove(id)))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglQuerySurface(display: usize, id: usize, name: i32, value: Out<i32>) -> Boolean {
    const UNKNOWN: i32 = -1;
    succeeds(|| {
        let surface = find_display(display)?.surface(id)?;
        let drawable = &surface.drawable;
        require(!value.is_null(), BAD_PARAMETER, "there is no place for the value")?;
        value.set(match name {
            WIDTH | HEIGHT => {
                drawable.native_size().unwrap_or(drawable.size())[usize::from(name == HEIGHT)] as i32
            }
            CONFIG_ID => surface.config.id as i32,
            HORIZONTAL_RESOLUTION | VERTICAL_RESOLUTION | PIXEL_ASPECT_RATIO => UNKNOWN,
            LARGEST_PBUFFER | TEXTURE_FORMAT | TEXTURE_TARGET | MIPMAP_TEXTURE | MIPMAP_LEVEL
                if surface.kind != SurfaceKind::Pbuffer =>
            {
                return Ok(());
            }
            _ => lock(&surface.state).get(name).ok_or(UNKNOWN_ATTRIBUTE)?,
        });
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglSurfaceAttrib(display: usize, id: usize, name: i32, value: i32) -> Boolean {
    succeeds(|| {
        let surface = find_display(display)?.surface(id)?;
        match (name, value) {
            (SWAP_BEHAVIOR, BUFFER_PRESERVED | BUFFER_DESTROYED)
            | (MULTISAMPLE_RESOLVE, MULTISAMPLE_RESOLVE_DEFAULT | MULTISAMPLE_RESOLVE_BOX)
            | (MIPMAP_LEVEL, _) => lock(&surface.state).set(name, value),
            (SWAP_BEHAVIOR | MULTISAMPLE_RESOLVE, _) => {
                return Err((BAD_PARAMETER, "there is no such value"));
            }
            _ => return Err(UNKNOWN_ATTRIBUTE),
        }
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglCopyBuffers(display: usize, id: usize, pixmap: c_ulong) -> Boolean {
    succeeds(|| {
        let display = find_display(display)?;
        let surface = display.surface(id)?;
        let mut presenter =
            presenter(&display, pixmap as u32, NativeKind::Pixmap, surface.config.config.alpha)?;
        current::with(Context::reclaim_images);
        surface.drawable.copy_to(&mut presenter).map_err(no_room)
    })
}

/// A pbuffer that was made to be a texture.
fn find_texture(display: usize, id: usize, buffer: i32) -> Outcome<Arc<Surface>> {
    let surface = find_display(display)?.surface(id)?;
    require(buffer == BACK_BUFFER, BAD_PARAMETER, "only the back buffer can be a texture")?;
    require(surface.kind == SurfaceKind::Pbuffer, BAD_SURFACE, "only a pbuffer can be a texture")?;
    let has_format = lock(&surface.state).get(TEXTURE_FORMAT) != Some(NO_TEXTURE);
    require(has_format, BAD_MATCH, "the pbuffer has no texture format").map(|()| surface)
}

#[unsafe(no_mangle)]
pub extern "C" fn eglBindTexImage(display: usize, id: usize, buffer: i32) -> Boolean {
    succeeds(|| {
        let surface = find_texture(display, id, buffer)?;
        if Handles::current().is_some() {
            let mut state = lock(&surface.state);
            require(!std::mem::replace(&mut state.is_texture, true), BAD_ACCESS, "it is a texture already")?;
            let alpha = state.get(TEXTURE_FORMAT) == Some(TEXTURE_RGBA);
            drop(state);
            current::run(&ENTRY, |gl| gl.bind_drawable_to_texture(&surface.drawable, alpha));
        }
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglReleaseTexImage(display: usize, id: usize, buffer: i32) -> Boolean {
    succeeds(|| {
        let surface = find_texture(display, id, buffer)?;
        lock(&surface.state).is_texture = false;
        current::with(|gl| gl.release_drawable_from_textures(&surface.drawable));
        Ok(())
    })
}
