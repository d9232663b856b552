//! Texture objects.

pub mod buffer;
pub mod mipmaps;
pub mod parameters;
pub mod sampling;

use buffer::Source;
use parameters::TextureState;
use sampling::Cached;

use super::storage::{Shape, Storage};
use crate::prelude::*;
use crate::tables::targets::Target;

/// The part of the first texture that an immutable one shows: all of itself, unless it is a view.
#[derive(Clone, Copy, Default)]
pub struct View {
    pub min_level: u32,
    pub min_layer: u32,
    pub layers: u32,
    pub original_levels: u32,
}

pub struct Texture {
    pub target: Target,
    pub state: TextureState,
    /// Level by level, and within a level face by face.
    pub images: Vec<Option<Storage>>,
    /// How many levels `glTexStorage` gave it for good, or 0.
    pub immutable_levels: u32,
    pub view: View,
    pub fixed_sample_locations: bool,
    pub buffer: Source,
    /// These hold clones of the images, so they must go before an image changes.
    cache: Vec<Cached>,
}

impl Texture {
    pub fn new(target: Target) -> Self {
        Self {
            target,
            state: TextureState::new(target),
            images: Vec::new(),
            immutable_levels: 0,
            view: View::default(),
            fixed_sample_locations: true,
            buffer: Source::default(),
            cache: Vec::new(),
        }
    }

    pub fn index(&self, face: u32, level: u32) -> usize {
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

    pub fn set_storage(&mut self, face: u32, level: u32, storage: Storage) {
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

    /// Gives it these levels for good.
    pub fn allocate(&mut self, shape: Shape, levels: u32) -> Result {
        let (target, faces) = (self.target, self.target.faces());
        let images = (0..levels * faces).map(|index| {
            Storage::new(Shape { size: target.shrunk(shape.size, index / faces), ..shape }).map(Some)
        });
        (self.images, self.immutable_levels) = (images.collect::<Result<_>>()?, levels);
        let layers = if target.is_array() { shape.size[2] } else { faces };
        self.view = View { layers, original_levels: levels, ..View::default() };
        self.cache.clear();
        Ok(())
    }
}
