//! What EGL's handles stand for.

use std::rc::Rc;
use std::sync::{Arc, LazyLock, Mutex};

use crate::egl::*;
use crate::objects::config::{Buffering, Channels, Config};
use crate::objects::drawable::Drawable;
use crate::objects::registry::lock;
use crate::platform::slot::Slot;
use crate::platform::{configs, current};

#[derive(Clone, Copy)]
pub struct EglConfig {
    pub id: usize,
    /// A surface decides its buffering and its colour space itself.
    pub config: Config,
    /// Its windows have a visual with alpha.
    pub is_translucent: bool,
}

impl EglConfig {
    pub fn all() -> impl Iterator<Item = Self> {
        static TABLE: LazyLock<Vec<Config>> = LazyLock::new(|| {
            let is_plain = |config: &Config| {
                (config.buffering, config.channels, config.accumulation)
                    == (Buffering::Double, Channels::Bytes, false)
            };
            configs::table().into_iter().filter(is_plain).collect()
        });
        let translucent = TABLE.iter().filter(|config| config.alpha).map(|config| (config, true));
        let all = TABLE.iter().map(|config| (config, false)).chain(translucent);
        all.zip(1..).map(|((&config, is_translucent), id)| Self { id, config, is_translucent })
    }
}

pub struct EglContext {
    pub id: usize,
    pub slot: Arc<Slot>,
    /// 0 if it was made without one.
    pub config: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SurfaceKind {
    Window,
    Pixmap,
    Pbuffer,
}

pub struct Surface {
    pub id: usize,
    pub kind: SurfaceKind,
    /// The X window or pixmap, or 0.
    pub native: u32,
    pub config: EglConfig,
    pub drawable: Arc<Drawable>,
    pub state: Mutex<SurfaceState>,
}

pub struct SurfaceState {
    /// The attributes that a program gives, and can read back.
    attributes: [(i32, i32); 11],
    /// The context that it is current with, or 0.
    pub user: usize,
    pub is_texture: bool,
}

impl Default for SurfaceState {
    fn default() -> Self {
        let attributes = [
            (GL_COLORSPACE, GL_COLORSPACE_LINEAR),
            (VG_COLORSPACE, VG_COLORSPACE_sRGB),
            (VG_ALPHA_FORMAT, VG_ALPHA_FORMAT_NONPRE),
            (RENDER_BUFFER, BACK_BUFFER),
            (SWAP_BEHAVIOR, BUFFER_PRESERVED),
            (MULTISAMPLE_RESOLVE, MULTISAMPLE_RESOLVE_DEFAULT),
            (LARGEST_PBUFFER, 0),
            (TEXTURE_FORMAT, NO_TEXTURE),
            (TEXTURE_TARGET, NO_TEXTURE),
            (MIPMAP_TEXTURE, 0),
            (MIPMAP_LEVEL, 0),
        ];
        Self { attributes, user: 0, is_texture: false }
    }
}

impl SurfaceState {
    pub fn get(&self, name: i32) -> Option<i32> {
        self.attributes.iter().find(|attribute| attribute.0 == name).map(|attribute| attribute.1)
    }

    pub fn set(&mut self, name: i32, value: i32) {
        self.attributes
            .iter_mut()
            .filter(|attribute| attribute.0 == name)
            .for_each(|attribute| attribute.1 = value);
    }
}

/// What a thread has made current.
pub struct Handles {
    pub display: usize,
    pub context: Arc<EglContext>,
    /// What is drawn to, and what is read.
    pub surfaces: Option<[Arc<Surface>; 2]>,
}

impl Handles {
    pub fn current() -> Option<Rc<Self>> {
        current::handles()
    }

    pub fn draw_surface(&self) -> Option<&Arc<Surface>> {
        self.surfaces.as_ref().map(|[draw, _]| draw)
    }

    /// Marks the surfaces as this context's.
    pub fn occupy_surfaces(&self) {
        self.surfaces.iter().flatten().for_each(|surface| lock(&surface.state).user = self.context.id);
    }
}

impl Drop for Handles {
    fn drop(&mut self) {
        for surface in self.surfaces.iter().flatten() {
            let user = &mut lock(&surface.state).user;
            if *user == self.context.id {
                *user = 0;
            }
        }
    }
}
