//! The platform functions that the tests call.

use std::ffi::c_ulong;

pub use kiln_gl::{egl, gl, glx, *};
use x11_dl::xlib::{Display, XVisualInfo};

pub type Xid = c_ulong;

unsafe extern "C" {
    pub fn glXQueryExtension(display: *mut Display, first_error: &mut i32, first_event: &mut i32) -> i32;
    pub fn glXChooseVisual(display: *mut Display, screen: i32, wishes: *const i32) -> *mut XVisualInfo;
    pub fn glXGetConfig(display: *mut Display, visual: *mut XVisualInfo, name: i32, value: &mut i32) -> i32;
    pub fn glXChooseFBConfig(
        display: *mut Display,
        screen: i32,
        wishes: *const i32,
        count: &mut i32,
    ) -> *mut usize;
    pub fn glXGetFBConfigAttrib(display: *mut Display, config: usize, name: i32, value: &mut i32) -> i32;
    pub fn glXCreateContext(
        display: *mut Display,
        visual: *mut XVisualInfo,
        share: usize,
        direct: i32,
    ) -> usize;
    pub fn glXCreateContextAttribsARB(
        display: *mut Display,
        config: usize,
        share: usize,
        direct: i32,
        attributes: *const i32,
    ) -> usize;
    pub fn glXDestroyContext(display: *mut Display, context: usize);
    pub fn glXCopyContext(display: *mut Display, source: usize, target: usize, mask: c_ulong);
    pub fn glXMakeContextCurrent(display: *mut Display, draw: Xid, read: Xid, context: usize) -> i32;
    pub fn glXGetCurrentContext() -> usize;
    pub fn glXSwapBuffers(display: *mut Display, drawable: Xid);
    pub fn glXCreateWindow(display: *mut Display, config: usize, window: Xid, attributes: *const i32) -> Xid;
    pub fn glXDestroyWindow(display: *mut Display, window: Xid);
    pub fn glXCreatePixmap(display: *mut Display, config: usize, pixmap: Xid, attributes: *const i32) -> Xid;
    pub fn glXCreatePbuffer(display: *mut Display, config: usize, attributes: *const i32) -> Xid;
    pub fn glXDestroyPbuffer(display: *mut Display, pbuffer: Xid);
    pub fn glXQueryDrawable(display: *mut Display, drawable: Xid, name: i32, value: &mut u32);
    pub fn glXSwapIntervalEXT(display: *mut Display, drawable: Xid, interval: i32);
    pub fn glXUseXFont(font: Xid, first: i32, count: i32, first_list: u32);
    pub fn glXWaitGL();
    pub fn glXWaitX();

    pub fn eglGetError() -> i32;
    pub fn eglGetDisplay(native: *mut Display) -> usize;
    pub fn eglGetPlatformDisplay(platform: i32, native: usize, attributes: *const isize) -> usize;
    pub fn eglInitialize(display: usize, major: *mut i32, minor: *mut i32) -> u32;
    pub fn eglTerminate(display: usize) -> u32;
    pub fn eglBindAPI(api: i32) -> u32;
    pub fn eglChooseConfig(
        display: usize,
        wishes: *const i32,
        configs: &mut usize,
        room: i32,
        count: &mut i32,
    ) -> u32;
    pub fn eglGetConfigAttrib(display: usize, config: usize, name: i32, value: &mut i32) -> u32;
    pub fn eglCreateContext(display: usize, config: usize, share: usize, attributes: *const i32) -> usize;
    pub fn eglCreateWindowSurface(
        display: usize,
        config: usize,
        window: Xid,
        attributes: *const i32,
    ) -> usize;
    pub fn eglCreatePlatformWindowSurface(
        display: usize,
        config: usize,
        window: &u32,
        attributes: *const isize,
    ) -> usize;
    pub fn eglCreatePixmapSurface(
        display: usize,
        config: usize,
        pixmap: Xid,
        attributes: *const i32,
    ) -> usize;
    pub fn eglQuerySurface(display: usize, surface: usize, name: i32, value: &mut i32) -> u32;
    pub fn eglMakeCurrent(display: usize, draw: usize, read: usize, context: usize) -> u32;
    pub fn eglSwapBuffers(display: usize, surface: usize) -> u32;
    pub fn eglCopyBuffers(display: usize, surface: usize, pixmap: Xid) -> u32;
    pub fn eglWaitClient() -> u32;
}
