//! `glGenerateMipmap`, and the levels that `GENERATE_MIPMAP` keeps up to date.

use crate::context::Context;
use crate::formats::es;
use crate::formats::external::Class;
use crate::prelude::*;
use crate::tables::targets::Target;

impl Context {
    #[doc(alias = "glGenerate{,Texture}Mipmap")]
    pub fn generate_mipmap(&mut self, subject: Subject) -> Result {
        let (handle, version) = (self.find_texture(subject, Target::has_mipmaps)?, self.version);
        self.reclaim_images();
        let texture = &mut self.shared.images.textures[&handle];
        let target = texture.target;
        if let Some(storage) =
            texture.storage(0, texture.level_range()[0]).filter(|_| version.has(Feature::EmbeddedFormats))
        {
            let format = storage.shape.format;
            ensure!(!format.is_compressed(), INVALID_OPERATION, "ES makes no levels of a compressed texture");
            let is_fit = es::sized_format(format.name, version)
                .is_none_or(|format| format.is_color_renderable(version) && format.class() == Class::Color);
            ensure!(
                is_fit,
                INVALID_OPERATION,
                "ES makes levels only of colours that can be drawn to and filtered"
            );
        }
        let Some(shape) = texture.shape_of_all_faces(texture.level_range()[0]) else {
            ensure!(!target.is_cube(), INVALID_OPERATION, "the faces of the cube differ");
            return Ok(());
        };
        let filterable = matches!(shape.format.class(), Class::Color | Class::Depth);
        ensure!(filterable, INVALID_OPERATION, "integers and stencil cannot be filtered");
        (0..target.faces()).try_for_each(|face| texture.generate_mipmaps(face))
    }
}
