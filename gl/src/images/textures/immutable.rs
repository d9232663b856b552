//! The commands that give a texture images without texels: `glTexStorage` and `glTexImage*Multisample`.

use super::specify::{Definition, check_size};
use super::{ImageName, Target};
use crate::images::formats::InternalFormat;
use crate::images::framebuffers::{renderable_format, stored_samples};
use crate::images::storage::{Shape, Storage};
use crate::prelude::*;

impl Context {
    #[doc(alias = "glTexStorage1D")]
    pub fn tex_storage_1d(&mut self, target: GLenum, levels: u32, internal: GLenum, width: u32) -> Result {
        self.tex_storage(Definition::new(target, 0, internal, [width], 0), levels)
    }

    #[doc(alias = "glTexStorage2D")]
    pub fn tex_storage_2d(
        &mut self,
        target: GLenum,
        levels: u32,
        internal: GLenum,
        width: u32,
        height: u32,
    ) -> Result {
        self.tex_storage(Definition::new(target, 0, internal, [width, height], 0), levels)
    }

    #[doc(alias = "glTexStorage3D")]
    pub fn tex_storage_3d(
        &mut self,
        target: GLenum,
        levels: u32,
        internal: GLenum,
        width: u32,
        height: u32,
        depth: u32,
    ) -> Result {
        self.tex_storage(Definition::new(target, 0, internal, [width, height, depth], 0), levels)
    }

    #[doc(alias = "glTexImage2DMultisample")]
    pub fn tex_image_2d_multisample(
        &mut self,
        target: GLenum,
        samples: u32,
        internal: GLenum,
        width: u32,
        height: u32,
        fixed: bool,
    ) -> Result {
        self.tex_image_multisample(Definition::new(target, 0, internal, [width, height], 0), samples, fixed)
    }

    #[doc(alias = "glTexImage3DMultisample")]
    pub fn tex_image_3d_multisample(
        &mut self,
        target: GLenum,
        samples: u32,
        internal: GLenum,
        width: u32,
        height: u32,
        depth: u32,
        fixed: bool,
    ) -> Result {
        self.tex_image_multisample(
            Definition::new(target, 0, internal, [width, height, depth], 0),
            samples,
            fixed,
        )
    }

    fn tex_storage(&mut self, mut definition: Definition, levels: u32) -> Result {
        let whole_cube = definition.target == gl::TEXTURE_CUBE_MAP;
        if whole_cube {
            definition.target = gl::TEXTURE_CUBE_MAP_POSITIVE_X;
        }
        let (image, internal) = (definition.image(self.api, true)?, definition.internal);
        let target = image.target;
        ensure!(
            target != Target::Cube || whole_cube || image.is_proxy,
            INVALID_ENUM,
            "a face has no storage of its own"
        );
        let format =
            InternalFormat::for_texture(internal, self.api).filter(|_| InternalFormat::is_sized(internal));
        let shape =
            definition.shape(target, format.ok_or_else(|| bad_enum("sized format", internal))?, self.api)?;
        ensure!(levels > 0 && !shape.is_empty(), INVALID_VALUE, "the texture would be empty");
        ensure!(
            levels <= target.levels_below(shape.size) + 1,
            INVALID_OPERATION,
            "{levels} levels are too many"
        );
        let shape_at = |level| Shape { size: target.shrunk(shape.size, level), ..shape };
        if image.is_proxy {
            return (0..levels)
                .try_for_each(|level| self.define_image(ImageName { level, ..image }, shape_at(level)));
        }
        check_size(image, &shape)?;
        let name = self.images.units[self.active_texture].textures[target as usize].name();
        ensure!(name != 0, INVALID_OPERATION, "the default texture cannot be immutable");
        ensure!(
            self.bound_texture(target).immutable_levels == 0,
            INVALID_OPERATION,
            "the texture is immutable"
        );
        let images = (0..levels * target.faces())
            .map(|index| Storage::new(shape_at(index / target.faces())).map(Some));
        let images = images.collect::<Result<_>>()?;
        self.reclaim_images();
        let texture = self.bound_texture_mut(target);
        (texture.images, texture.immutable_levels) = (images, levels);
        texture.cache.clear();
        Ok(())
    }

    fn tex_image_multisample(&mut self, definition: Definition, samples: u32, fixed: bool) -> Result {
        let image = ImageName::new(definition.target, 0, self.api, |image| {
            image.target.is_multisampled() && image.target.dimensions() == definition.dimensions
        })?;
        ensure!(samples > 0, INVALID_VALUE, "there must be a sample");
        let format = renderable_format(definition.internal, self.api)?;
        let shape = definition.shape(image.target, format, self.api)?;
        match stored_samples(samples) {
            Err(_) if image.is_proxy => drop(self.images.proxies.remove(&(image.target as usize, 0))),
            samples => self.define_image(image, Shape { samples: samples?, ..shape })?,
        }
        if !image.is_proxy {
            self.bound_texture_mut(image.target).fixed_sample_locations = fixed;
        }
        Ok(())
    }
}
