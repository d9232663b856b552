//! Displays: one for each platform, native display and screen.

use std::ffi::{CStr, c_char};
use std::sync::{Arc, Mutex, OnceLock};

use super::objects::{EglConfig, EglContext, Surface};
use super::{Boolean, Outcome, UNKNOWN_ATTRIBUTE, call, narrowed, require, succeeds};
use crate::arguments::pointers::{In, Out};
use crate::egl::*;
use crate::objects::egl_image::EGL_IMAGES;
use crate::objects::registry::{Registry, lock};
use crate::platform::x11::{Connection, Visual, XDisplay};

pub const DEVICE: usize = 0x200;
// These are newer than the registry that the other names come from.
const PLATFORM_XCB_EXT: i32 = 0x31dc;
const PLATFORM_XCB_SCREEN_EXT: i32 = 0x31de;

pub const CLIENT_EXTENSIONS: &CStr = c"EGL_EXT_client_extensions EGL_EXT_device_base EGL_EXT_device_enumeration \
    EGL_EXT_device_query EGL_EXT_platform_base EGL_EXT_platform_device EGL_EXT_platform_x11 EGL_EXT_platform_xcb \
    EGL_KHR_client_get_all_proc_addresses EGL_KHR_platform_x11 EGL_MESA_platform_surfaceless";
const DISPLAY_EXTENSIONS: &CStr = c"EGL_EXT_create_context_robustness EGL_KHR_context_flush_control \
    EGL_KHR_create_context EGL_KHR_create_context_no_error EGL_KHR_fence_sync EGL_KHR_get_all_proc_addresses \
    EGL_KHR_gl_colorspace EGL_KHR_gl_renderbuffer_image EGL_KHR_gl_texture_2D_image EGL_KHR_gl_texture_3D_image \
    EGL_KHR_gl_texture_cubemap_image EGL_KHR_image_base EGL_KHR_no_config_context EGL_KHR_surfaceless_context \
    EGL_KHR_wait_sync EGL_MESA_configless_context";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Platform {
    Surfaceless,
    Device,
    Xlib,
    Xcb,
}

/// What a program asked for. Asking again gives the same display.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Address {
    platform: Platform,
    native: usize,
    screen: Option<usize>,
}

/// The X screen that a display's windows are on.
pub struct Screen {
    pub connection: Arc<Connection>,
    pub visual: Visual,
    pub translucent_visual: Option<Visual>,
}

impl Screen {
    fn new(connection: Arc<Connection>, number: usize) -> Option<Self> {
        let visuals = connection.visuals(number);
        let visual = *visuals.first()?;
        let translucent_visual = visuals.into_iter().find(|other| other.is_translucent_beside(&visual));
        Some(Self { connection, visual, translucent_visual })
    }
}

/// An initialised display, with the objects that end when it is terminated.
pub struct Display {
    pub handle: usize,
    address: Address,
    screen: OnceLock<Option<Screen>>,
    pub contexts: Registry<EglContext>,
    pub surfaces: Registry<Surface>,
    pub syncs: Registry<kiln::Fence>,
}

/// By handle, from [`FIRST_HANDLE`] on. Handles stay valid for good.
static DISPLAYS: Mutex<Vec<(Address, Option<Arc<Display>>)>> = Mutex::new(Vec::new());
/// Below every heap, since under libglvnd no other vendor's display may have the same handle.
const FIRST_HANDLE: usize = 0x30_0000;

impl Display {
    fn new(handle: usize, address: Address) -> Outcome<Arc<Self>> {
        let (contexts, surfaces, syncs) = (Registry::new(), Registry::new(), Registry::new());
        let display = Self { handle, address, screen: OnceLock::new(), contexts, surfaces, syncs };
        let is_programs = matches!(address.platform, Platform::Xlib | Platform::Xcb) && address.native != 0;
        require(!is_programs || display.screen().is_some(), NOT_INITIALIZED, "the X screen cannot be used")?;
        Ok(Arc::new(display))
    }

    pub fn platform(&self) -> Platform {
        self.address.platform
    }

    /// The default display connects only here, so that a program without windows never waits for a server.
    pub fn screen(&self) -> Option<&Screen> {
        let Address { platform, native, screen } = self.address;
        let connect = || {
            let (connection, default_screen) = match platform {
                Platform::Surfaceless | Platform::Device => return None,
                _ if native == 0 => Connection::open()?,
                Platform::Xlib => {
                    XDisplay(native).open().map(|xlib| (xlib.connection.clone(), xlib.default_screen))?
                }
                Platform::Xcb => {
                    // SAFETY: the program named it as its connection.
                    (unsafe { Connection::borrow(std::ptr::with_exposed_provenance_mut(native)) }?, 0)
                }
            };
            Screen::new(connection, screen.unwrap_or(default_screen))
        };
        self.screen.get_or_init(connect).as_ref()
    }

    /// The configuration whose id and handle this is. Those with a translucent visual follow the others.
    pub fn config(&self, id: usize) -> Outcome<EglConfig> {
        let config = EglConfig::all().nth(id.wrapping_sub(1));
        config.filter(|config| self.offers(config)).ok_or((BAD_CONFIG, "there is no such configuration"))
    }

    pub fn offers(&self, config: &EglConfig) -> bool {
        !config.is_translucent || self.visual(config).is_some()
    }

    pub fn visual(&self, config: &EglConfig) -> Option<Visual> {
        self.screen().and_then(|screen| {
            if config.is_translucent { screen.translucent_visual } else { Some(screen.visual) }
        })
    }

    pub fn context(&self, id: usize) -> Outcome<Arc<EglContext>> {
        self.contexts.get(id).ok_or((BAD_CONTEXT, "there is no such context"))
    }

    pub fn surface(&self, id: usize) -> Outcome<Arc<Surface>> {
        self.surfaces.get(id).ok_or((BAD_SURFACE, "there is no such surface"))
    }

    /// Whether the program has closed its connection, whose address may now be another's.
    fn is_orphaned(&self) -> bool {
        self.screen.get().and_then(Option::as_ref).is_some_and(|screen| !screen.connection.is_open())
    }
}

/// Works on the entry of a display that need not be initialised.
fn with_entry<T>(handle: usize, work: impl FnOnce(&mut (Address, Option<Arc<Display>>)) -> T) -> Outcome<T> {
    let mut displays = lock(&DISPLAYS);
    let entry = displays.get_mut(handle.wrapping_sub(FIRST_HANDLE));
    entry.map(work).ok_or((BAD_DISPLAY, "there is no such display"))
}

pub fn check_handle(handle: usize) -> Outcome {
    with_entry(handle, |_| ())
}

pub fn find_display(handle: usize) -> Outcome<Arc<Display>> {
    with_entry(handle, |entry| entry.1.clone())?.ok_or((NOT_INITIALIZED, "the display is not initialised"))
}

fn handle_of(address: Address) -> usize {
    let mut displays = lock(&DISPLAYS);
    let known = displays.iter().position(|entry| entry.0 == address);
    FIRST_HANDLE
        + known.unwrap_or_else(|| {
            displays.push((address, None));
            displays.len() - 1
        })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglGetDisplay(native: usize) -> usize {
    call(|| {
        let platform = match std::env::var("EGL_PLATFORM").unwrap_or_default().as_str() {
            "surfaceless" => Platform::Surfaceless,
            "device" => Platform::Device,
            "xcb" => Platform::Xcb,
            _ if native == 0 || XDisplay(native).is_xlib() => Platform::Xlib,
            // A display of another window system serves for all but windows.
            _ => Platform::Surfaceless,
        };
        let native = if platform == Platform::Device { DEVICE } else { native };
        Ok(handle_of(Address { platform, native, screen: None }))
    })
}

fn platform_display(
    platform: i32,
    native: usize,
    attributes: impl Iterator<Item = (i32, i32)>,
) -> Outcome<usize> {
    let platform = match (platform, native) {
        (PLATFORM_SURFACELESS_MESA, 0) => Platform::Surfaceless,
        (PLATFORM_DEVICE_EXT, DEVICE) => Platform::Device,
        (PLATFORM_X11_KHR, _) => Platform::Xlib,
        (PLATFORM_XCB_EXT, _) => Platform::Xcb,
        _ => return Err((BAD_PARAMETER, "the platforms are X11, XCB, surfaceless and device")),
    };
    let mut screen = None;
    for (name, value) in attributes {
        match (platform, name, value) {
            (Platform::Xlib, PLATFORM_X11_SCREEN_KHR, 0..)
            | (Platform::Xcb, PLATFORM_XCB_SCREEN_EXT, 0..) => screen = Some(value as usize),
            _ => return Err(UNKNOWN_ATTRIBUTE),
        }
    }
    Ok(handle_of(Address { platform, native, screen }))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglGetPlatformDisplay(platform: i32, native: usize, attributes: In<isize>) -> usize {
    call(|| platform_display(platform, native, narrowed(attributes)))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglGetPlatformDisplayEXT(platform: i32, native: usize, attributes: In<i32>) -> usize {
    call(|| platform_display(platform, native, attributes.pairs(NONE)))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglInitialize(handle: usize, major: Out<i32>, minor: Out<i32>) -> Boolean {
    succeeds(|| {
        if find_display(handle).is_ok_and(|display| display.is_orphaned()) {
            terminate(handle)?;
        }
        if let (address, None) = with_entry(handle, |entry| entry.clone())? {
            let display = Display::new(handle, address)?;
            with_entry(handle, |entry| _ = entry.1.get_or_insert(display))?;
        }
        major.set(1);
        minor.set(5);
        Ok(())
    })
}

/// What is current on some thread lives on until it is released.
fn terminate(handle: usize) -> Outcome {
    drop(with_entry(handle, |entry| entry.1.take())?);
    EGL_IMAGES.remove_if(|image| image.display == handle);
    Ok(())
}

#[unsafe(no_mangle)]
pub extern "C" fn eglTerminate(handle: usize) -> Boolean {
    succeeds(|| terminate(handle))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglQueryString(display: usize, name: i32) -> *const c_char {
    call(|| {
        if display != 0 || !matches!(name, EXTENSIONS | VERSION) {
            find_display(display)?;
        }
        let string = match name {
            EXTENSIONS if display == 0 => CLIENT_EXTENSIONS,
            EXTENSIONS => DISPLAY_EXTENSIONS,
            VENDOR => c"kiln",
            VERSION => c"1.5 kiln",
            CLIENT_APIS => c"OpenGL OpenGL_ES",
            _ => return Err((BAD_PARAMETER, "there is no such string")),
        };
        Ok(string.as_ptr())
    })
}
