//! Contexts, and making them current.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::config::window_config;
use super::display::{DISPLAY, check_display};
use super::surface::{Surface, find_surface};
use super::{Boolean, Outcome, UNKNOWN_ATTRIBUTE, call, require, succeeds};
use crate::abi::{In, Out};
use crate::context::{Api, Context};
use crate::egl::*;
use crate::gl;
use crate::platform::current::{self, Registry, Slot, lock};
use crate::platform::desktop_api;

pub struct EglContext {
    id: usize,
    slot: Arc<Slot>,
    api: Api,
    /// 0 if it was made without one.
    config: usize,
    is_current: AtomicBool,
}

pub static CONTEXTS: Registry<EglContext> = Registry::new();

thread_local! {
    static BOUND_API: Cell<i32> = const { Cell::new(OPENGL_ES_API) };
}

/// A thread's hold on a context and a surface. Dropping it gives both back.
pub struct Binding {
    context: Arc<EglContext>,
    surface: Option<Arc<Surface>>,
}

impl Binding {
    fn acquire(context: Arc<EglContext>, surface: Option<Arc<Surface>>) -> Outcome<Self> {
        require(
            !context.is_current.swap(true, Ordering::Acquire),
            BAD_ACCESS,
            "the context is current on another thread",
        )?;
        let mut binding = Self { context, surface: None };
        if let Some(surface) = surface {
            let window = lock(&surface.window)
                .take()
                .ok_or((BAD_ACCESS, "the surface is current on another thread"))?;
            binding.slot().attach(window, surface.size[0], surface.size[1]);
            binding.surface = Some(surface);
        }
        Ok(binding)
    }

    pub fn slot(&self) -> &Slot {
        &self.context.slot
    }
}

impl Drop for Binding {
    fn drop(&mut self) {
        if let Some(surface) = &self.surface {
            *lock(&surface.window) = self.slot().with(|gl| gl.replace_window(None)).flatten();
        }
        self.context.is_current.store(false, Ordering::Release);
    }
}

/// This thread's context and surface.
fn current_pair() -> Option<(Arc<EglContext>, Option<Arc<Surface>>)> {
    current::inspect(|binding| match binding {
        current::Binding::Egl(binding) => Some((binding.context.clone(), binding.surface.clone())),
        current::Binding::OsMesa(_) => None,
    })
}

pub fn finish_current() {
    current_pair().and_then(|(context, _)| context.slot.with(Context::finish));
}

fn release_current() {
    if current_pair().is_some() {
        current::release();
    }
}

fn find_context(display: usize, id: usize) -> Outcome<Arc<EglContext>> {
    check_display(display)?;
    CONTEXTS.get(id).ok_or((BAD_CONTEXT, "there is no such context"))
}

/// The kind of context that the attributes ask for, and its `GL_CONTEXT_FLAGS`.
fn parse_request(attributes: In<i32>) -> Outcome<(Api, u32)> {
    const DEBUG: i32 = CONTEXT_OPENGL_DEBUG_BIT_KHR;
    const FORWARD: i32 = CONTEXT_OPENGL_FORWARD_COMPATIBLE_BIT_KHR;
    let (mut version, mut profile, mut flags) = ([1, 0], CONTEXT_OPENGL_CORE_PROFILE_BIT, 0);
    for (name, value) in attributes.pairs(NONE) {
        match (name, value) {
            (CONTEXT_MAJOR_VERSION, _) => version[0] = value,
            (CONTEXT_MINOR_VERSION, _) => version[1] = value,
            (CONTEXT_OPENGL_PROFILE_MASK, _) => profile = value,
            (CONTEXT_FLAGS_KHR, _) if value & !(DEBUG | FORWARD) == 0 => flags |= value,
            (CONTEXT_OPENGL_DEBUG, 0 | 1) => flags |= value * DEBUG,
            (CONTEXT_OPENGL_FORWARD_COMPATIBLE, 0 | 1) => flags |= value * FORWARD,
            (CONTEXT_OPENGL_ROBUST_ACCESS, 0)
            | (CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY, NO_RESET_NOTIFICATION) => {}
            _ => return Err(UNKNOWN_ATTRIBUTE),
        }
    }
    let api = match BOUND_API.get() {
        OPENGL_API => desktop_api(version, profile == CONTEXT_OPENGL_CORE_PROFILE_BIT, flags & FORWARD != 0),
        _ => (version == Api::Es.version()).then_some(Api::Es),
    };
    let api = api.ok_or((BAD_MATCH, "the versions are OpenGL up to 3.3, and OpenGL ES 2.0"))?;
    let flag = |egl_bit: i32, gl_bit: u32| if flags & egl_bit != 0 { gl_bit } else { 0 };
    let forward = if api == Api::Core { gl::CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT } else { 0 };
    Ok((api, flag(DEBUG, gl::CONTEXT_FLAG_DEBUG_BIT) | flag(FORWARD, forward)))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglBindAPI(api: i32) -> Boolean {
    succeeds(|| {
        require(api == OPENGL_API || api == OPENGL_ES_API, BAD_PARAMETER, "there is no such API")
            .map(|()| BOUND_API.set(api))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglQueryAPI() -> i32 {
    call(|| Ok(BOUND_API.get()))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglCreateContext(
    display: usize,
    config: usize,
    share: usize,
    attributes: In<i32>,
) -> usize {
    call(|| {
        check_display(display)?;
        (config != 0).then(|| window_config(config)).transpose()?;
        let share_with = (share != 0).then(|| find_context(display, share)).transpose()?;
        let (api, flags) = parse_request(attributes)?;
        let slot = Slot::new(api, flags, share_with.as_ref().map(|other| &*other.slot));
        Ok(CONTEXTS.add(|id| EglContext { id, slot, api, config, is_current: AtomicBool::new(false) }))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglDestroyContext(display: usize, id: usize) -> Boolean {
    succeeds(|| find_context(display, id).map(|_| drop(CONTEXTS.remove(id))))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglMakeCurrent(display: usize, draw: usize, read: usize, id: usize) -> Boolean {
    succeeds(|| {
        if id == 0 {
            require(display == DISPLAY, BAD_DISPLAY, "there is no such display")?;
            return require(draw == 0 && read == 0, BAD_MATCH, "surfaces need a context")
                .map(|()| release_current());
        }
        let context = find_context(display, id)?;
        let surface = (draw != 0).then(|| find_surface(display, draw)).transpose()?;
        require(draw == read, BAD_MATCH, "the read surface must be the draw surface")?;
        let bind = |(context, surface)| {
            Binding::acquire(context, surface).map(|binding| current::bind(current::Binding::Egl(binding)))
        };
        let before = current_pair();
        current::release();
        // A call that fails leaves the thread as it was.
        bind((context, surface)).map(drop).inspect_err(|_| _ = before.map(bind))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglGetCurrentContext() -> usize {
    call(|| Ok(current_pair().map_or(0, |(context, _)| context.id)))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglGetCurrentSurface(role: i32) -> usize {
    call(|| {
        require(role == DRAW || role == READ, BAD_PARAMETER, "a surface is for drawing or for reading")?;
        Ok(current_pair().and_then(|(_, surface)| surface).map_or(0, |surface| surface.id))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglGetCurrentDisplay() -> usize {
    call(|| Ok(current_pair().map_or(0, |_| DISPLAY)))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglQueryContext(display: usize, id: usize, name: i32, value: Out<i32>) -> Boolean {
    succeeds(|| {
        let context = find_context(display, id)?;
        value.set(match name {
            CONFIG_ID => context.config as i32,
            CONTEXT_CLIENT_TYPE if context.api == Api::Es => OPENGL_ES_API,
            CONTEXT_CLIENT_TYPE => OPENGL_API,
            CONTEXT_CLIENT_VERSION => context.api.version()[0],
            RENDER_BUFFER
                if current_pair().is_some_and(|(current, surface)| current.id == id && surface.is_some()) =>
            {
                BACK_BUFFER
            }
            RENDER_BUFFER => NONE,
            _ => return Err(UNKNOWN_ATTRIBUTE),
        });
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglReleaseThread() -> Boolean {
    succeeds(|| {
        release_current();
        BOUND_API.set(OPENGL_ES_API);
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglWaitClient() -> Boolean {
    succeeds(|| {
        finish_current();
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglWaitGL() -> Boolean {
    eglWaitClient()
}

#[unsafe(no_mangle)]
pub extern "C" fn eglWaitNative(engine: i32) -> Boolean {
    succeeds(|| require(engine == CORE_NATIVE_ENGINE, BAD_PARAMETER, "there is no such engine"))
}
