//! Pbuffers, and the refusals of every other kind of surface.

use std::sync::{Arc, Mutex};

use super::config::window_config;
use super::display::check_display;
use super::{Boolean, Outcome, UNKNOWN_ATTRIBUTE, call, context, require, succeeds};
use crate::abi::{In, Out};
use crate::egl::*;
use crate::images::Window;
use crate::platform::current::Registry;

pub struct Surface {
    pub id: usize,
    pub config: usize,
    pub size: [u32; 2],
    /// A context holds the images while the surface is current.
    pub window: Mutex<Option<Window>>,
}

pub static SURFACES: Registry<Surface> = Registry::new();

pub fn find_surface(display: usize, id: usize) -> Outcome<Arc<Surface>> {
    check_display(display)?;
    SURFACES.get(id).ok_or((BAD_SURFACE, "there is no such surface"))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglCreatePbufferSurface(display: usize, config: usize, attributes: In<i32>) -> usize {
    call(|| {
        let window_config = check_display(display).and(window_config(config))?;
        let (mut size, mut largest) = ([0; 2], false);
        for (name, value) in attributes.pairs(NONE) {
            match (name, value) {
                (WIDTH | HEIGHT, ..0) => return Err((BAD_PARAMETER, "the size is negative")),
                (WIDTH | HEIGHT, _) => size[usize::from(name == HEIGHT)] = value as u32,
                (LARGEST_PBUFFER, _) => largest = value != 0,
                (TEXTURE_FORMAT | TEXTURE_TARGET, NO_TEXTURE)
                | (MIPMAP_TEXTURE, 0)
                | (GL_COLORSPACE, GL_COLORSPACE_LINEAR) => {}
                _ => return Err(UNKNOWN_ATTRIBUTE),
            }
        }
        require(
            largest || size.iter().all(|&side| side <= kiln::MAX_SIZE),
            BAD_ALLOC,
            "the pbuffer is too large",
        )?;
        let size = size.map(|side| side.min(kiln::MAX_SIZE));
        let window = Mutex::new(Some(Window::new(window_config, size[0], size[1])));
        Ok(SURFACES.add(|id| Surface { id, config, size, window }))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglDestroySurface(display: usize, id: usize) -> Boolean {
    succeeds(|| find_surface(display, id).map(|_| drop(SURFACES.remove(id))))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglQuerySurface(display: usize, id: usize, name: i32, value: Out<i32>) -> Boolean {
    const UNKNOWN: i32 = -1;
    succeeds(|| {
        let surface = find_surface(display, id)?;
        value.set(match name {
            WIDTH => surface.size[0] as i32,
            HEIGHT => surface.size[1] as i32,
            CONFIG_ID => surface.config as i32,
            RENDER_BUFFER => BACK_BUFFER,
            SWAP_BEHAVIOR => BUFFER_PRESERVED,
            MULTISAMPLE_RESOLVE => MULTISAMPLE_RESOLVE_DEFAULT,
            TEXTURE_FORMAT | TEXTURE_TARGET => NO_TEXTURE,
            LARGEST_PBUFFER | MIPMAP_TEXTURE | MIPMAP_LEVEL => 0,
            HORIZONTAL_RESOLUTION | VERTICAL_RESOLUTION | PIXEL_ASPECT_RATIO => UNKNOWN,
            _ => return Err(UNKNOWN_ATTRIBUTE),
        });
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglSurfaceAttrib(display: usize, id: usize, name: i32, value: i32) -> Boolean {
    succeeds(|| match (find_surface(display, id)?, name, value) {
        (_, SWAP_BEHAVIOR, BUFFER_PRESERVED | BUFFER_DESTROYED)
        | (_, MULTISAMPLE_RESOLVE, MULTISAMPLE_RESOLVE_DEFAULT) => Ok(()),
        _ => Err(UNKNOWN_ATTRIBUTE),
    })
}

/// A pbuffer has nothing to swap, so this only finishes the drawing.
#[unsafe(no_mangle)]
pub extern "C" fn eglSwapBuffers(display: usize, id: usize) -> Boolean {
    succeeds(|| find_surface(display, id).map(|_| context::finish_current()))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglSwapInterval(display: usize, _interval: i32) -> Boolean {
    succeeds(|| check_display(display))
}

/// Functions that fail whatever their other arguments are, which C's calling conventions let them ignore.
macro_rules! refused {
    ($($($function:ident)* => $code:ident $reason:literal;)*) => {$($(
        #[unsafe(no_mangle)]
        pub extern "C" fn $function(display: usize) -> usize {
            call(|| check_display(display).and(Err(($code, $reason))))
        }
    )*)*};
}

refused! {
    eglCreateWindowSurface eglCreatePlatformWindowSurfaceEXT => BAD_NATIVE_WINDOW "there is no window system";
    eglCreatePixmapSurface eglCreatePlatformPixmapSurfaceEXT eglCopyBuffers => BAD_NATIVE_PIXMAP "there is no window system";
    eglCreatePbufferFromClientBuffer => BAD_PARAMETER "there is no OpenVG";
    eglBindTexImage eglReleaseTexImage => BAD_MATCH "a pbuffer cannot be a texture";
}
