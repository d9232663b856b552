//! Texture objects and their bindings.

mod buffer;
mod compressed;
mod copy;
mod es;
mod immutable;
mod mipmaps;
mod paletted;
mod parameters;
mod queries;
mod samplers;
mod sampling;
mod specify;
mod targets;

pub use buffer::MAX_BUFFER_TEXELS;
pub use paletted::FORMATS as PALETTED_FORMATS;
pub use parameters::TextureState;
pub use samplers::SamplerState;
pub use targets::{ImageName, MAX_LAYERS, MAX_VOLUME_SIZE, Target};

use super::framebuffers::Owner;
use super::storage::Storage;
use crate::objects::{Handle, Objects};
use crate::prelude::*;

pub struct Texture {
    pub target: Target,
    pub state: TextureState,
    /// Level by level, and within a level face by face.
    images: Vec<Option<Storage>>,
    /// How many levels `glTexStorage` gave it for good, or 0.
    immutable_levels: u32,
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
    fn bound_texture(&self, target: Target) -> &Texture {
        &self.shared.images.textures[&self.images.units[self.active_texture].textures[target as usize]]
    }

    fn bound_texture_mut(&mut self, target: Target) -> &mut Texture {
        &mut self.shared.images.textures[&self.images.units[self.active_texture].textures[target as usize]]
    }

    #[doc(alias = "glGenTextures{,EXT}")]
    pub fn gen_textures(&mut self, names: &mut [u32]) {
        self.shared.images.textures.generate(names);
    }

    #[doc(alias = "glIsTexture{,EXT}")]
    pub fn is_texture(&mut self, name: u32) -> bool {
        self.shared.images.textures.find(name).is_some()
    }

    #[doc(alias = "glBindTexture")]
    pub fn bind_texture(&mut self, target: GLenum, name: u32) -> Result {
        let target = Target::new(target, self.api)?;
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
