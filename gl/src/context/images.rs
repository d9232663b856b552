//! The texture units, and the rest of a context's state that concerns images.

use std::cell::RefMut;

use foldhash::HashMap;

use super::framebuffers::{ClearValues, DrawTarget, Framebuffers, Window};
use super::image_units::ImageUnit;
use super::share::Shared;
use crate::formats::store::PixelStore;
use crate::formats::transfer::Transfer;
use crate::objects::framebuffer::Renderbuffer;
use crate::objects::sampler::SamplerState;
use crate::objects::storage::Shape;
use crate::objects::table::{Handle, Objects};
use crate::objects::texture::Texture;
use crate::prelude::*;
use crate::tables::limits::{IMAGE_UNITS, TEXTURE_UNITS};
use crate::tables::targets::Target;

/// What each context has for itself.
pub struct State {
    pub units: Vec<Unit>,
    /// The textures of the name 0.
    pub default_unit: Unit,
    pub image_units: Vec<ImageUnit>,
    /// By target and level.
    pub proxies: HashMap<(usize, u32), Option<Shape>>,
    /// The textures of the prepared draw.
    pub slots: Vec<Option<kiln::Texture>>,
    /// For each target, what stands in for an incomplete texture.
    pub black: [Option<kiln::Texture>; Target::COUNT],
    pub framebuffers: Framebuffers,
    pub renderbuffer: Option<Handle<Renderbuffer>>,
    pub target: DrawTarget,
    pub window: Option<Window>,
    /// The first window decides the initial draw and read buffer.
    pub had_window: bool,
    pub clear: ClearValues,
    pub pack: PixelStore,
    pub unpack: PixelStore,
    pub transfer: Transfer,
    pub zoom: [f32; 2],
}

impl State {
    pub fn new(shared: &mut Shared, version: Version) -> Self {
        let default_unit = Unit::with_defaults(&mut shared.images.textures);
        Self {
            units: vec![default_unit.clone(); TEXTURE_UNITS],
            default_unit,
            image_units: vec![ImageUnit::new(version); IMAGE_UNITS],
            proxies: HashMap::default(),
            slots: Vec::new(),
            black: Default::default(),
            framebuffers: Framebuffers::default(),
            renderbuffer: None,
            target: DrawTarget::new(shared),
            window: None,
            had_window: false,
            clear: ClearValues::default(),
            pack: PixelStore::default(),
            unpack: PixelStore::default(),
            transfer: Transfer::default(),
            zoom: [1.0; 2],
        }
    }
}

/// What is bound to one texture unit.
#[derive(Clone)]
pub struct Unit {
    pub textures: [Handle<Texture>; Target::COUNT],
    pub sampler: Option<Handle<SamplerState>>,
}

impl Unit {
    /// A unit with new textures of the name 0.
    pub fn with_defaults(textures: &mut Objects<Texture>) -> Self {
        Self {
            textures: Target::all().map(|target| textures.create_unnamed(Texture::new(target))),
            sampler: None,
        }
    }
}

impl State {
    /// Where a draw goes, once its target has been prepared and its images are held.
    #[inline]
    pub fn draw_framebuffer<'a>(&self, shared: &'a Shared) -> RefMut<'a, kiln::Framebuffer> {
        shared.held_images[&self.target.held].framebuffer.borrow_mut()
    }

    /// The textures of the prepared draw.
    #[inline]
    pub fn draw_textures(&self) -> &[Option<kiln::Texture>] {
        &self.slots
    }
}
