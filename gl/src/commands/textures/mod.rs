//! Texture objects and their bindings.

pub mod buffer;
pub mod clear;
pub mod compressed;
pub mod copy;
pub mod copy_image;
pub mod image_units;
pub mod immutable;
pub mod mipmaps;
pub mod paletted;
pub mod parameters;
pub mod queries;
pub mod read;
pub mod samplers;
pub mod sampling;
pub mod specify;
pub mod subject;
pub mod views;

use crate::context::Context;
use crate::context::image_units::ImageUnit;
use crate::error::try_all;
use crate::objects::framebuffer::Owner;
use crate::objects::table::Handle;
use crate::objects::texture::Texture;
use crate::prelude::*;
use crate::tables::targets::Target;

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
        try_all(units.zip(names), |(unit, name)| bind(self, unit, *name))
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
            let known = self.version.has(Feature::UngeneratedNames) || textures.is_reserved(name);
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
                *unit = ImageUnit::new(self.version);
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
