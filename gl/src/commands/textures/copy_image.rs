//! `glCopyImageSubData`, which moves bits without converting them.

use kiln::Rect;

use super::specify::Part;
use crate::context::Context;
use crate::formats::internal::{Base, Encoding, InternalFormat};
use crate::objects::framebuffer::Attachment;
use crate::objects::storage::{Region, Shape};
use crate::prelude::*;
use crate::tables::targets::Target;

/// The formats of ETC2 and EAC have no views, but those that differ only in sRGB or in sign can be copied.
fn etc_class(format: InternalFormat) -> Option<(Base, bool)> {
    match format.encoding {
        Encoding::Etc { punch_through, .. } => Some((format.base, punch_through)),
        Encoding::Eac { .. } => Some((format.base, false)),
        _ => None,
    }
}

fn are_compatible(one: InternalFormat, other: InternalFormat) -> bool {
    let carries_blocks = |plain: InternalFormat, compressed: InternalFormat| {
        !plain.is_compressed() && plain.view_class().is_some() && compressed.is_compressed()
    };
    let same_size = one.texel_bytes() == other.texel_bytes();
    let same_numbers = (one.base, one.encoding) == (other.base, other.encoding);
    let is_unsized = |format: InternalFormat| !InternalFormat::is_sized(format.name);
    same_size
        && (one.can_be_viewed_as(other)
            || etc_class(one).is_some_and(|class| etc_class(other) == Some(class))
            || carries_blocks(one, other)
            || carries_blocks(other, one))
        || same_numbers && (is_unsized(one) || is_unsized(other))
}

/// Where `size` texels at `offset` lie. The layers of a 1D array are counted by the third number here.
fn locate(shape: &Shape, offset: [i32; 3], size: [u32; 3]) -> Result<Region> {
    let region = Part::new(Subject::Named(0), 0, offset, size).region(Target::D3, shape);
    region.map_err(|error| Error::new(gl::INVALID_VALUE, error.reason()))
}

/// A name that was generated and never bound counts as an incomplete object.
fn missing(is_generated: bool, name: u32) -> Error {
    Error::new(
        if is_generated { gl::INVALID_OPERATION } else { gl::INVALID_VALUE },
        format!("{name} has no image"),
    )
}

impl Context {
    #[doc(alias = "glCopyImageSubData")]
    pub fn copy_image_sub_data(
        &mut self,
        name: u32,
        target: GLenum,
        level: u32,
        x: i32,
        y: i32,
        z: i32,
        to_name: u32,
        to_target: GLenum,
        to_level: u32,
        to_x: i32,
        to_y: i32,
        to_z: i32,
        width: u32,
        height: u32,
        depth: u32,
    ) -> Result {
        let (source, from) = self.copied_image(name, target, level)?;
        let (destination, to) = self.copied_image(to_name, to_target, to_level)?;
        let read = locate(&from, [x, y, z], [width, height, depth])?;
        let (from_side, to_side) = (from.format.block_side(), to.format.block_side());
        let to_len = |len: u32, start: i32, axis: usize| {
            let (len, room) = (len.div_ceil(from_side) * to_side, to.size[axis].saturating_sub(start as u32));
            // The last block of a compressed image may reach beyond it.
            if len == room.next_multiple_of(to_side) { room } else { len }
        };
        let written =
            locate(&to, [to_x, to_y, to_z], [to_len(width, to_x, 0), to_len(height, to_y, 1), depth])?;
        ensure!(are_compatible(from.format, to.format), INVALID_OPERATION, "the formats are not compatible");
        ensure!(from.samples == to.samples, INVALID_OPERATION, "the images differ in samples");
        self.reclaim_images();
        let (images, Rect { x, y, .. }) = (&mut self.shared.images, written.rect);
        for (from, to) in read.layers().zip(written.layers()).filter(|_| !read.rect.is_empty()) {
            let Some((storage, layer)) = images.attached(&source.at_layer(from)) else { continue };
            let bits = storage.read_bits(layer, read.rect)?;
            if let Some((storage, layer)) = images.attached_mut(&destination.at_layer(to)) {
                storage.write_bits(layer, [x, y], bits)?;
            }
        }
        Ok(())
    }

    fn copied_image(&self, name: u32, target: GLenum, level: u32) -> Result<(Attachment, Shape)> {
        let images = &self.shared.images;
        if target == gl::RENDERBUFFER {
            let Some(handle) = images.renderbuffers.find(name) else {
                return Err(missing(images.renderbuffers.is_reserved(name), name));
            };
            let Some(storage) = &images.renderbuffers[handle].storage else {
                refuse!(INVALID_OPERATION, "the renderbuffer has no storage")
            };
            ensure!(level == 0, INVALID_VALUE, "a renderbuffer has only level 0");
            return Ok((Attachment::renderbuffer(handle.clone()), storage.shape));
        }
        let kind = Target::new(target, self.version)?;
        ensure!(kind != Target::Buffer, INVALID_ENUM, "a buffer texture cannot be copied");
        let Some(texture) = images.textures.get(name) else {
            return Err(missing(images.textures.is_reserved(name), name));
        };
        ensure!(texture.target == kind, INVALID_ENUM, "texture {name} has another target");
        let image = self.find_image(Subject::Named(name), level, |_| true)?;
        ensure!(
            texture.has_levels_for(&texture.state.sampler),
            INVALID_OPERATION,
            "the texture is incomplete"
        );
        let shape = self.shape_of(image).map_err(|error| Error::new(gl::INVALID_VALUE, error.reason()))?;
        Ok((self.layers_of(image), shape))
    }
}
