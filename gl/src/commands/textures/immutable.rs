//! The commands that give a texture images without texels: `glTexStorage` and `glTexImage*Multisample`.

use super::specify::{Definition, check_size};
use crate::commands::framebuffers::renderbuffers::{renderable_format, stored_samples};
use crate::context::Context;
use crate::formats::es;
use crate::formats::internal::InternalFormat;
use crate::objects::storage::Shape;
use crate::prelude::*;
use crate::tables::targets::{ImageName, Target};

impl Context {
    #[doc(alias = "glTex{,ture}Storage1D")]
    pub fn tex_storage_1d(&mut self, subject: Subject, levels: u32, internal: GLenum, width: u32) -> Result {
        self.tex_storage(Definition::new(subject, 0, internal, [width], 0), levels)
    }

    #[doc(alias = "glTex{,ture}Storage2D")]
    pub fn tex_storage_2d(
        &mut self,
        subject: Subject,
        levels: u32,
        internal: GLenum,
        width: u32,
        height: u32,
    ) -> Result {
        self.tex_storage(Definition::new(subject, 0, internal, [width, height], 0), levels)
    }

    #[doc(alias = "glTex{,ture}Storage3D")]
    pub fn tex_storage_3d(
        &mut self,
        subject: Subject,
        levels: u32,
        internal: GLenum,
        width: u32,
        height: u32,
        depth: u32,
    ) -> Result {
        self.tex_storage(Definition::new(subject, 0, internal, [width, height, depth], 0), levels)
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
        self.tex_image_multisample(
            Definition::new(Subject::Bound(target), 0, internal, [width, height], 0),
            samples,
            fixed,
        )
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
            Definition::new(Subject::Bound(target), 0, internal, [width, height, depth], 0),
            samples,
            fixed,
        )
    }

    #[doc(alias = "glTex{,ture}Storage2DMultisample")]
    pub fn tex_storage_2d_multisample(
        &mut self,
        subject: Subject,
        samples: u32,
        internal: GLenum,
        width: u32,
        height: u32,
        fixed: bool,
    ) -> Result {
        self.tex_storage_multisample(
            Definition::new(subject, 0, internal, [width, height], 0),
            samples,
            fixed,
        )
    }

    #[doc(alias = "glTex{,ture}Storage3DMultisample")]
    pub fn tex_storage_3d_multisample(
        &mut self,
        subject: Subject,
        samples: u32,
        internal: GLenum,
        width: u32,
        height: u32,
        depth: u32,
        fixed: bool,
    ) -> Result {
        self.tex_storage_multisample(
            Definition::new(subject, 0, internal, [width, height, depth], 0),
            samples,
            fixed,
        )
    }

    fn tex_storage(&mut self, definition: Definition, levels: u32) -> Result {
        let accepts = |image: ImageName| {
            image.target.takes_pixels()
                && image.target.dimensions() == definition.dimensions
                && image.face.is_none()
        };
        let image = match definition.subject {
            Subject::Bound(gl::TEXTURE_CUBE_MAP) if definition.dimensions == 2 => {
                ImageName { target: Target::Cube, name: 0, face: None, level: 0, is_proxy: false }
            }
            subject => self.find_image(subject, 0, accepts)?,
        };
        let (target, internal) = (image.target, definition.internal);
        let format = match self.version.has(Feature::EmbeddedFormats) {
            true => es::storage_format(internal, self.version),
            false => InternalFormat::for_texture(internal, self.version)
                .filter(|_| InternalFormat::is_sized(internal)),
        };
        let shape = definition.shape(
            target,
            format.ok_or_else(|| bad_enum("sized format", internal))?,
            self.version,
        )?;
        ensure!(levels > 0 && !shape.is_empty(), INVALID_VALUE, "the texture would be empty");
        ensure!(
            levels <= target.levels_below(shape.size) + 1,
            INVALID_OPERATION,
            "{levels} levels are too many"
        );
        if image.is_proxy {
            let shape_at = |level| Shape { size: target.shrunk(shape.size, level), ..shape };
            return (0..levels)
                .try_for_each(|level| self.define_image(ImageName { level, ..image }, shape_at(level)));
        }
        self.make_immutable(image, shape, levels)
    }

    fn make_immutable(&mut self, image: ImageName, shape: Shape, levels: u32) -> Result {
        check_size(image, &shape)?;
        ensure!(
            self.handle_of(image).name() != 0,
            INVALID_OPERATION,
            "the default texture cannot be immutable"
        );
        ensure!(self.texture_of(image).immutable_levels == 0, INVALID_OPERATION, "the texture is immutable");
        self.reclaim_images();
        self.texture_of_mut(image).allocate(shape, levels)
    }

    fn multisample_image(&self, definition: Definition, samples: u32) -> Result<(ImageName, Shape)> {
        let image = self.find_image(definition.subject, 0, |image| {
            image.target.is_multisampled() && image.target.dimensions() == definition.dimensions
        })?;
        ensure!(samples > 0, INVALID_VALUE, "there must be a sample");
        let format = renderable_format(definition.internal, self.version)?;
        ensure!(format.name != gl::RGB9_E5, INVALID_ENUM, "RGB9_E5 cannot be drawn to");
        Ok((image, definition.shape(image.target, format, self.version)?))
    }

    fn tex_image_multisample(&mut self, definition: Definition, samples: u32, fixed: bool) -> Result {
        let (image, shape) = self.multisample_image(definition, samples)?;
        match stored_samples(samples) {
            Err(_) if image.is_proxy => drop(self.images.proxies.remove(&(image.target as usize, 0))),
            samples => self.define_image(image, Shape { samples: samples?, ..shape })?,
        }
        if !image.is_proxy {
            self.texture_of_mut(image).fixed_sample_locations = fixed;
        }
        Ok(())
    }

    fn tex_storage_multisample(&mut self, definition: Definition, samples: u32, fixed: bool) -> Result {
        let (image, shape) = self.multisample_image(definition, samples)?;
        ensure!(InternalFormat::is_sized(definition.internal), INVALID_ENUM, "the format is not sized");
        ensure!(!shape.is_empty(), INVALID_VALUE, "the texture would be empty");
        if image.is_proxy {
            return self.tex_image_multisample(definition, samples, fixed);
        }
        self.make_immutable(image, Shape { samples: stored_samples(samples)?, ..shape }, 1)?;
        self.texture_of_mut(image).fixed_sample_locations = fixed;
        Ok(())
    }
}
