//! The GL side of EGL's images, and of pbuffers that serve as textures.

use std::sync::Arc;

use crate::context::Context;
use crate::formats::internal::Base;
use crate::objects::drawable::Drawable;
use crate::objects::egl_image::{EGL_IMAGES, ImageSource, SourceFlaw};
use crate::objects::framebuffer::{Attachment, Owner};
use crate::objects::storage::Storage;
use crate::objects::storage::siblings::SharedImage;
use crate::prelude::*;
use crate::tables::targets::Target;

fn find_image(id: usize) -> Result<Arc<SharedImage>> {
    let Some(image) = EGL_IMAGES.get(id) else { refuse!(INVALID_VALUE, "{id:#x} is not an EGL image") };
    Ok(image.pixels.clone())
}

impl Context {
    fn find_source(&self, source: &ImageSource) -> Option<Attachment> {
        let images = &self.shared.images;
        match *source {
            ImageSource::Renderbuffer(name) => {
                let handle = images.renderbuffers.find(name)?;
                images.renderbuffers[handle].storage.as_ref()?;
                Some(Attachment::renderbuffer(handle.clone()))
            }
            ImageSource::Texture { target, name, level, layer } => {
                let handle = images.textures.find(name)?;
                let texture = &images.textures[handle];
                let fits = Target::new(target, Version::FULL).is_ok_and(|target| target == texture.target);
                (fits && texture.can_be_image(level)).then(|| Attachment {
                    owner: Owner::Texture(handle.clone()),
                    level,
                    layer,
                    layered: false,
                })
            }
        }
    }

    pub fn share_image(&mut self, source: &ImageSource) -> Result<Arc<SharedImage>, SourceFlaw> {
        self.reclaim_images();
        let member = self.find_source(source).ok_or(SourceFlaw::Unsuitable)?;
        let images = &mut self.shared.images;
        let (storage, layer) = images.attached_mut(&member).ok_or(SourceFlaw::NoSuchLevel)?;
        let shape = storage.shape;
        if shape.is_empty() || shape.samples > 0 || shape.border != [0; 3] || shape.format.is_compressed() {
            return Err(SourceFlaw::Unsuitable);
        }
        let image = storage.share(layer).or(Err(SourceFlaw::Unsuitable))?.ok_or(SourceFlaw::AlreadyShared)?;
        images.add_sibling(member);
        Ok(image)
    }

    /// Makes `storage` the only level of the bound 2D texture.
    fn adopt_as_texture(&mut self, storage: Storage) -> Result {
        self.reclaim_images();
        let handle = self.images.units[self.active_texture].textures[Target::D2 as usize].clone();
        let images = &mut self.shared.images;
        images.textures[&handle].replace_levels(storage)?;
        images.add_sibling(Attachment { owner: Owner::Texture(handle), level: 0, layer: 0, layered: false });
        Ok(())
    }

    #[doc(alias = "glEGLImageTargetTexture2DOES")]
    pub fn egl_image_target_texture(&mut self, target: GLenum, image: usize) -> Result {
        if target != gl::TEXTURE_2D {
            return Err(bad_enum("target", target));
        }
        let storage = Storage::sibling_of(&find_image(image)?)?;
        ensure!(storage.shape.format.base != Base::Stencil, INVALID_OPERATION, "stencil cannot be sampled");
        self.adopt_as_texture(storage)
    }

    #[doc(alias = "glEGLImageTargetRenderbufferStorageOES")]
    pub fn egl_image_target_renderbuffer(&mut self, target: GLenum, image: usize) -> Result {
        self.find_renderbuffer(Subject::Bound(target))?;
        self.reclaim_images();
        self.find_renderbuffer(Subject::Bound(target))?.storage =
            Some(Storage::sibling_of(&find_image(image)?)?);
        let member = self.images.renderbuffer.clone().map(Attachment::renderbuffer);
        self.shared.images.add_sibling(member.expect("a renderbuffer is bound"));
        Ok(())
    }

    /// Makes the bound 2D texture show the colours of a pbuffer.
    pub fn bind_drawable_to_texture(&mut self, drawable: &Drawable, alpha: bool) -> Result {
        self.reclaim_images();
        let mut storage = Storage::sibling_of(drawable.color())?;
        if !alpha {
            storage.shape.format.base = Base::Rgb;
        }
        self.adopt_as_texture(storage)
    }

    pub fn release_drawable_from_textures(&mut self, drawable: &Drawable) {
        self.shared.images.orphan_siblings(drawable.color());
    }
}
