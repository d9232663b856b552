//! Texture objects and their bindings.

mod buffer;
mod clear;
mod compressed;
mod copy;
mod copy_image;
pub mod es;
mod image_units;
mod immutable;
mod mipmaps;
mod paletted;
mod parameters;
mod queries;
mod read;
mod samplers;
mod sampling;
mod specify;
mod subject;
mod targets;
mod views;

pub use buffer::{BUFFER_OFFSET_ALIGNMENT, MAX_BUFFER_TEXELS};
pub use image_units::{IMAGE_UNITS, ImageUnit, UnitImage, UnitTexels};
pub use paletted::FORMATS as PALETTED_FORMATS;
pub use parameters::TextureState;
pub use samplers::SamplerState;
pub use specify::Definition;
pub use targets::{ImageName, MAX_LAYERS, MAX_VOLUME_SIZE, Target};

use super::framebuffers::Owner;
use super::storage::Storage;
use crate::objects::{Handle, Objects};
use crate::prelude::*;

/// The part of the first texture that an immutable one shows: all of itself, unless it is a view.
#[derive(Clone, Copy, Default)]
struct View {
    min_level: u32,
    min_layer: u32,
    layers: u32,
    original_levels: u32,
}

pub struct Texture {
    pub target: Target,
    pub state: TextureState,
    /// Level by level, and within a level face by face.
    images: Vec<Option<Storage>>,
    /// How many levels `glTexStorage` gave it for good, or 0.
    immutable_levels: u32,
    view: View,
    fixed_sample_locations: bool,
    buffer: buffer::Source,
    /// These hold clones of the images, so they must go before an image changes.
    cache: Vec<sampling::Cached>,
}

impl Texture {
    fn new(target: Target) -> Self {
        Self {
            target,
            state: TextureState::new(target),
            images: Vec::new(),
            immutable_levels: 0,
            view: View::default(),
            fixed_sample_locations: true,
            buffer: buffer::Source::default(),
            cache: Vec::new(),
        }
    }

    fn index(&self, face: u32, level: u32) -> usize {
        level as usize * self.target.faces() as usize + face as usize
    }

    pub fn storage(&self, face: u32, level: u32) -> Option<&Storage> {
        self.images.get(self.index(face, level))?.as_ref()
    }

    pub fn storage_mut(&mut self, face: u32, level: u32) -> Option<&mut Storage> {
        self.cache.clear();
        let index = self.index(face, level);
        self.images.get_mut(index)?.as_mut()
    }

    fn set_storage(&mut self, face: u32, level: u32, storage: Storage) {
        self.cache.clear();
        let index = self.index(face, level);
        self.images.resize_with(self.images.len().max(index + 1), || None);
        self.images[index] = Some(storage);
    }

    /// Makes `storage` its only image.
    pub fn replace_levels(&mut self, storage: Storage) -> Result {
        ensure!(self.immutable_levels == 0, INVALID_OPERATION, "the texture is immutable");
        self.images.clear();
        self.set_storage(0, 0, storage);
        Ok(())
    }

    /// Whether EGL may make an image of `level`: a texture with more than its first level must be complete.
    pub fn can_be_image(&self, level: u32) -> bool {
        let has_mipmaps = self.images.iter().skip(self.target.faces() as usize).any(Option::is_some);
        self.complete_levels(&self.state.sampler).is_some()
            || level == 0 && !has_mipmaps && self.shape_of_all_faces(0).is_some()
    }

    pub fn set_state(&mut self, state: TextureState) {
        if self.state != state {
            self.state = state;
            self.cache.clear();
        }
    }

    pub fn has_fixed_sample_locations(&self) -> bool {
        self.fixed_sample_locations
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

impl Context {
    /// The texture that is bound to `target` of the active unit.
    fn bound_handle(&self, target: Target) -> &Handle<Texture> {
        &self.images.units[self.active_texture].textures[target as usize]
    }

    /// Binds a name, or 0 if there are none, to each of the `units`. One that is refused does not stop the rest.
    fn bind_each(
        &mut self,
        units: std::ops::Range<usize>,
        limit: usize,
        names: In<u32>,
        bind: impl Fn(&mut Self, usize, u32) -> Result,
    ) -> Result {
        ensure!(units.end <= limit, INVALID_OPERATION, "there are only {limit} units");
        let names = names.slice(units.len()).iter().chain(std::iter::repeat(&0));
        crate::error::try_all(units.zip(names), |(unit, name)| bind(self, unit, *name))
    }

    #[doc(alias = "glBindTextures")]
    pub fn bind_textures(&mut self, first: usize, count: usize, names: In<u32>) -> Result {
        self.bind_each(first..first + count, self.images.units.len(), names, Self::bind_texture_unit)
    }

    #[doc(alias = "glBindTextureUnit")]
    pub fn bind_texture_unit(&mut self, unit: usize, name: u32) -> Result {
        ensure!(unit < self.images.units.len(), INVALID_VALUE, "there is no texture unit {unit}");
        if name == 0 {
            self.images.units[unit].textures = self.images.default_unit.textures.clone();
            return Ok(());
        }
        let handle = self.named_texture(name)?.clone();
        let target = self.shared.images.textures[&handle].target;
        self.images.units[unit].textures[target as usize] = handle;
        Ok(())
    }

    #[doc(alias = "glGenTextures{,EXT}")]
    pub fn gen_textures(&mut self, names: &mut [u32]) {
        self.shared.images.textures.generate(names);
    }

    #[doc(alias = "glCreateTextures")]
    pub fn create_textures(&mut self, target: GLenum, names: &mut [u32]) -> Result {
        let target = Target::new(target, self.version)?;
        self.shared.images.textures.create(names, || Texture::new(target));
        Ok(())
    }

    #[doc(alias = "glIsTexture{,EXT}")]
    pub fn is_texture(&mut self, name: u32) -> bool {
        self.shared.images.textures.find(name).is_some()
    }

    #[doc(alias = "glBindTexture")]
    pub fn bind_texture(&mut self, target: GLenum, name: u32) -> Result {
        let target = Target::new(target, self.version)?;
        let handle = if name == 0 {
            self.images.default_unit.textures[target as usize].clone()
        } else {
            let textures = &mut self.shared.images.textures;
            let known = self.api != Api::Core || textures.is_reserved(name);
            ensure!(known, INVALID_OPERATION, "{name} did not come from glGenTextures");
            let handle = textures.find_or_create(name, || Texture::new(target));
            ensure!(
                textures[&handle].target == target,
                INVALID_OPERATION,
                "texture {name} has another target"
            );
            handle
        };
        self.images.units[self.active_texture].textures[target as usize] = handle;
        Ok(())
    }

    #[doc(alias = "glDeleteTextures{,EXT}")]
    pub fn delete_textures(&mut self, names: &[u32]) {
        self.reclaim_images();
        for &name in names {
            let Some(deleted) = self.shared.images.textures.delete(name) else { continue };
            let target = self.shared.images.textures[&deleted].target as usize;
            for unit in self.images.units.iter_mut().filter(|unit| unit.textures[target] == deleted) {
                unit.textures[target] = self.images.default_unit.textures[target].clone();
            }
            for unit in
                self.images.image_units.iter_mut().filter(|unit| unit.texture.as_ref() == Some(&deleted))
            {
                *unit = ImageUnit::new(self.api);
            }
            self.detach_everywhere(&Owner::Texture(deleted));
        }
        self.shared.images.textures.sweep();
    }

    /// Every texture is resident, in which case the answers are left as they are.
    #[doc(alias = "glAreTexturesResident{,EXT}")]
    pub fn are_textures_resident(&mut self, names: &[u32], _answers: Out<u8>) -> Result<bool> {
        for &name in names {
            ensure!(self.is_texture(name), INVALID_VALUE, "{name} is not a texture");
        }
        Ok(true)
    }

    #[doc(alias = "glPrioritizeTextures")]
    pub fn prioritize_textures(&mut self, names: &[u32], priorities: &[f32]) {
        for (&name, priority) in names.iter().zip(priorities) {
            if let Some(texture) = self.shared.images.textures.get_mut(name) {
                texture.state.priority = priority.clamp(0.0, 1.0);
            }
        }
    }
}
