//! Texture views. Each layer of a view is a [sibling](crate::objects::storage::siblings) of the layer that it shows.

use super::specify::check_size;
use crate::context::Context;
use crate::formats::internal::InternalFormat;
use crate::objects::framebuffer::{Attachment, Owner};
use crate::objects::storage::Shape;
use crate::objects::texture::{Texture, View};
use crate::prelude::*;
use crate::tables::targets::{ImageName, Target};

fn can_view(original: Target, view: Target) -> bool {
    use Target::*;
    match original {
        D1 | D1Array => matches!(view, D1 | D1Array),
        D2 => matches!(view, D2 | D2Array),
        Cube | D2Array | CubeArray => matches!(view, D2 | D2Array | Cube | CubeArray),
        Multisample | MultisampleArray => view.is_multisampled(),
        D3 | Rectangle => view == original,
        Buffer => false,
    }
}

impl Context {
    #[doc(alias = "glTextureView")]
    pub fn texture_view(
        &mut self,
        name: u32,
        target: GLenum,
        original: u32,
        internal: GLenum,
        min_level: u32,
        levels: u32,
        min_layer: u32,
        layers: u32,
    ) -> Result {
        let textures = &self.shared.images.textures;
        ensure!(name != 0, INVALID_VALUE, "the view needs a name");
        let Some(handle) = textures.find(original).cloned() else {
            refuse!(INVALID_VALUE, "{original} is not a texture")
        };
        let source = &textures[&handle];
        let shape_at = |level| source.storage(0, level).map(|storage| storage.shape);
        let Some(first) = shape_at(0).filter(|_| source.immutable_levels > 0) else {
            refuse!(INVALID_OPERATION, "texture {original} is not immutable")
        };
        ensure!(
            textures.is_reserved(name) && textures.find(name).is_none(),
            INVALID_OPERATION,
            "{name} is no unused name from glGenTextures"
        );
        let Some(target) =
            Target::new(target, self.version).ok().filter(|target| can_view(source.target, *target))
        else {
            refuse!(INVALID_OPERATION, "the texture has no view with that target")
        };
        let Some(format) = InternalFormat::find(internal)
            .filter(|format| InternalFormat::is_sized(internal) && first.format.can_be_viewed_as(*format))
        else {
            refuse!(INVALID_OPERATION, "the texture has no view with that format")
        };
        let Some(shape) = shape_at(min_level).filter(|_| min_layer < source.view.layers) else {
            refuse!(INVALID_VALUE, "the texture has no such level or layer")
        };
        let kept_layers = layers.min(source.view.layers - min_layer);
        let fits = match target {
            Target::Cube => kept_layers == 6,
            Target::CubeArray => kept_layers.is_multiple_of(6),
            _ => target.is_array() || layers == 1,
        };
        ensure!(fits, INVALID_VALUE, "the target cannot have {kept_layers} layers");
        let [width, height, depth] = shape.size;
        ensure!(!target.is_cube() || width == height, INVALID_OPERATION, "the faces of a cube are square");
        let depth = match target {
            Target::D3 => depth,
            Target::Cube => 1,
            _ => kept_layers,
        };
        let shape = Shape { format, size: [width, height, depth], ..shape };
        check_size(ImageName { target, name, face: None, level: 0, is_proxy: false }, &shape)?;
        let mut view = Texture::new(target);
        view.allocate(shape, levels.min(source.immutable_levels - min_level))?;
        view.fixed_sample_locations = source.fixed_sample_locations;
        view.view = View {
            min_level: source.view.min_level + min_level,
            min_layer: source.view.min_layer + min_layer,
            layers: kept_layers,
            ..source.view
        };

        self.reclaim_images();
        let (images, levels) = (&mut self.shared.images, view.immutable_levels);
        let view = images.textures.find_or_create(name, || view);
        let member =
            |handle, level, layer| Attachment { owner: Owner::Texture(handle), level, layer, layered: false };
        for level in 0..levels {
            for layer in 0..target.shrunk(shape.size, level)[2] * target.faces() {
                images.alias(
                    member(handle.clone(), min_level + level, min_layer + layer),
                    member(view.clone(), level, layer),
                )?;
            }
        }
        Ok(())
    }
}
