//! The commands of image units, and the texels that shaders find there.

use kiln::{Image, Rows};

use crate::context::Context;
use crate::context::image_units::{ImageUnit, UnitImage, UnitTexels};
use crate::context::storage::UsedImage;
use crate::error::EnumName;
use crate::formats::bits::reinterpret;
use crate::formats::internal::InternalFormat;
use crate::objects::framebuffer::{Attachment, Owner};
use crate::objects::storage::Plane;
use crate::objects::table::name_of;
use crate::prelude::*;
use crate::tables::limits::IMAGE_UNITS;
use crate::tables::targets::Target;

impl Context {
    #[doc(alias = "glBindImageTexture")]
    pub fn bind_image_texture(
        &mut self,
        unit: usize,
        name: u32,
        level: u32,
        layered: bool,
        layer: u32,
        access: GLenum,
        format: GLenum,
    ) -> Result {
        ensure!(unit < IMAGE_UNITS, INVALID_VALUE, "there is no image unit {unit}");
        if !matches!(access, gl::READ_ONLY | gl::WRITE_ONLY | gl::READ_WRITE) {
            return Err(bad_enum("access", access));
        }
        let Some(format) = InternalFormat::find(format).filter(|format| format.is_image_format(self.version))
        else {
            refuse!(INVALID_VALUE, "{} is not a format of images", EnumName(format))
        };
        let textures = &self.shared.images.textures;
        ensure!(name == 0 || textures.find(name).is_some(), INVALID_VALUE, "{name} is not a texture");
        let is_mutable = textures.get(name).is_some_and(|texture| texture.immutable_levels == 0);
        ensure!(
            self.version.has(Feature::MutableImages) || !is_mutable,
            INVALID_OPERATION,
            "texture {name} is not immutable"
        );
        self.images.image_units[unit] =
            ImageUnit { texture: textures.find(name).cloned(), level, layered, layer, access, format };
        Ok(())
    }

    #[doc(alias = "glBindImageTextures")]
    pub fn bind_image_textures(&mut self, first: usize, count: usize, names: In<u32>) -> Result {
        self.bind_each(first..first + count, IMAGE_UNITS, names, |gl, unit, name| {
            if name == 0 {
                gl.images.image_units[unit] = ImageUnit::new(gl.version);
                return Ok(());
            }
            let texture = &gl.shared.images.textures[gl.named_texture(name)?];
            let format = match texture.target {
                Target::Buffer => Some(texture.buffer.format),
                _ => texture
                    .storage(0, 0)
                    .filter(|storage| !storage.shape.is_empty())
                    .map(|storage| storage.shape.format),
            };
            let Some(format) = format.filter(|format| format.is_image_format(gl.version)) else {
                refuse!(INVALID_OPERATION, "texture {name} has no format of images")
            };
            gl.bind_image_texture(unit, name, 0, true, 0, gl::READ_WRITE, format.name)
        })
    }

    /// The answer to an indexed query, if `pname` asks about image units.
    pub fn image_unit_value(&self, pname: GLenum, index: usize) -> Option<Result<Value>> {
        let value: fn(&ImageUnit) -> u32 = match pname {
            _ if !self.version.has(Feature::ShaderImages) => return None,
            gl::IMAGE_BINDING_NAME => |unit| name_of(&unit.texture),
            gl::IMAGE_BINDING_LEVEL => |unit| unit.level,
            gl::IMAGE_BINDING_LAYERED => |unit| unit.layered.into(),
            gl::IMAGE_BINDING_LAYER => |unit| unit.layer,
            gl::IMAGE_BINDING_ACCESS => |unit| unit.access,
            gl::IMAGE_BINDING_FORMAT => |unit| unit.format.name,
            _ => return None,
        };
        let unit = self
            .images
            .image_units
            .get(index)
            .ok_or_else(|| Error::new(gl::INVALID_VALUE, "there is no such image unit"));
        Some(unit.map(|unit| value(unit).into()))
    }

    /// `None` if loads from the unit give zero, and stores do nothing.
    pub fn image_unit(&self, unit: usize) -> Option<UnitImage> {
        let unit = self.images.image_units.get(unit)?;
        let (handle, level) = (unit.texture.as_ref()?, unit.level);
        let texture = &self.shared.images.textures[handle];
        let target = texture.target;
        let found = |format: InternalFormat, texels| {
            let fits = format.view_class().is_some()
                && !format.is_compressed()
                && format.texel_bytes() == unit.format.texel_bytes();
            fits.then_some(UnitImage {
                format: unit.format.name,
                texture_format: format,
                writes: unit.access != gl::READ_ONLY,
                texels,
            })
        };
        if target == Target::Buffer {
            return found(texture.buffer.format, UnitTexels::Buffer(texture.buffer.binding.clone()));
        }
        let shape = texture
            .shape_of_all_faces(level)
            .filter(|shape| shape.border == [0; 3] && texture.can_bind_level(level))?;
        let count = shape.size[2] * target.faces();
        let layers = match target {
            _ if unit.layered || !target.has_layers() => 0..count,
            _ if unit.layer >= count => return None,
            _ => unit.layer..unit.layer + 1,
        };
        let layers = layers.map(|layer| Attachment {
            owner: Owner::Texture(handle.clone()),
            level,
            layer,
            layered: false,
        });
        found(shape.format, UnitTexels::Layers(layers.collect()))
    }

    /// Clones of the layers, with their bits as `format` stores them.
    pub fn unit_layers(&mut self, image: &UnitImage, format: InternalFormat) -> Result<Vec<Image>> {
        self.shared
            .release_images_of(|owner| image.layers().first().is_some_and(|layer| layer.owner == *owner));
        self.shared.images.exchange_siblings();
        let layers = image.layers().iter().map(|layer| {
            let snapshot = self.shared.images.snapshot(Some(layer), "image")?;
            reinterpret(snapshot.image(Plane::Main).clone(), snapshot.format, format)
        });
        layers.collect()
    }

    /// Drops the texture's own hold on the layers, so that writing to their clones copies nothing.
    /// [`store_unit_layers`](Self::store_unit_layers) must follow within the command.
    pub fn release_unit_layers(&mut self, image: &mut UsedImage) {
        for (layer, texels) in image.unit.layers().iter().zip(&image.layers) {
            let is_attached = self.shared.images.place(layer, Plane::Main).and_then(Option::take).is_none();
            image.attached.push(is_attached.then(|| texels.clone()));
        }
    }

    /// A layer that was also drawn into keeps what was drawn, unless shaders have changed it too.
    pub fn store_unit_layers(&mut self, UsedImage { unit, format, layers, attached }: UsedImage) -> Result {
        // Draws that sample the texture must find the new texels.
        self.stale = true;
        let bytes = |image: &Image| image.to_vec(Rows::BOTTOM_UP).ok();
        for ((member, texels), before) in unit.layers().iter().zip(layers).zip(attached) {
            if before.is_some_and(|before| bytes(&before) == bytes(&texels)) {
                continue;
            }
            let Some((storage, layer)) = self.shared.images.attached_mut(member) else { continue };
            let texels = reinterpret(texels, format, storage.shape.format)?;
            storage.place(layer, Plane::Main).into_iter().for_each(|place| *place = Some(texels.clone()));
        }
        Ok(())
    }
}
